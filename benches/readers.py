"""Time and memory of each reader, and of Scenario, as the network grows.

Run ``python benches/readers.py [FORMAT ...]``. Each size is read in a fresh process. A growth
near 1 means that the cost per link is the same at both sizes.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import perfrs

LINKS = 1_000_000
WORKBOOK_LINKS = 200_000
SCALE = 10

# The text before the nodes, a node, the text between, a link, the text after, and the separator.
TEMPLATES = {
    "csv": ("source,target,q", "", "\n", "{u},{v},{q}", "", "\n"),
    "edgelist": ("# source target q", "", "\n", "{u} {v} {q}", "", "\n"),
    "gml": ("graph [", "node [ id {u} ]", "\n", "edge [ source {u} target {v} q {q} ]", "]", "\n"),
    "graphml": (
        '<graphml><key id="q" for="edge" attr.type="double"/><graph>',
        '<node id="{u}"/>',
        "",
        '<edge source="{u}" target="{v}"><data key="q">{q}</data></edge>',
        "</graph></graphml>",
        "\n",
    ),
    "json": (
        '{"nodes": [',
        '{{"id": {u}}}',
        '], "links": [',
        '{{"source": {u}, "target": {v}, "q": {q}}}',
        "]}",
        ",\n",
    ),
    "sndlib": ("NODES (\n", "{u}", "\n)\nLINKS (\n", "L ( {u} {v} ) 0 0 {q} 0 ( )", "\n)", "\n"),
}


def write(path, format, size):
    """A ring with chords, two links to a node, each with its own failure probability."""
    nodes = size // 2
    links = [(i // 2, (i // 2 + 1 + 700 * (i % 2)) % nodes, (i + 1) / 1e9) for i in range(size)]
    if format == "xlsx":
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in [("source", "target", "q"), *links]:
            sheet.append(row)
        book.save(path)
        return
    start, node, middle, link, end, separator = TEMPLATES[format]
    node_text = separator.join(node.format(u=u) for u in range(nodes)) if node else ""
    link_text = separator.join(link.format(u=u, v=v, q=q) for u, v, q in links)
    path.write_text(start + node_text + middle + link_text + end)


def measure(path):
    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    before, start = peak(), time.process_time()
    graph = perfrs.read_network(path)
    read = time.process_time()
    perfrs.Scenario(graph, [0, 1], failure="routingCost" if path.endswith("sndlib") else "q")
    print(json.dumps([read - start, time.process_time() - read, peak() - before]))


def in_fresh_process(*arguments):
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def main(formats):
    print(f"In brackets, the growth per link from a network {SCALE} times smaller")
    print(f"{'format':10}{'links':>10}{'read, s':>16}{'Scenario, s':>16}{'peak, MB':>16}")
    for format in formats:
        rows = []
        links = WORKBOOK_LINKS if format == "xlsx" else LINKS
        for size in (links // SCALE, links):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"network.{format}")
                in_fresh_process("--write", path, format, size)
                rows.append(json.loads(in_fresh_process("--measure", path)))
        cells = (
            f"{large:.1f} ({large / small / SCALE:.2f})" for small, large in zip(*rows, strict=True)
        )
        print(f"{format:10}{links:10,}" + "".join(f"{cell:>16}" for cell in cells), flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--write", path, format, size]:
            write(Path(path), format, int(size))
        case ["--measure", path]:
            measure(path)
        case formats:
            main(formats or [*TEMPLATES, "xlsx"])
