"""The formats that are read, and how each is recognised.

To add one, write a module here with ``read(text, options, tables)``, and list it in `FORMATS`.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from perfrs._checks.wording import errors_prefixed
from perfrs.errors import InputError
from perfrs.io import files
from perfrs.io.contents import Options, Tables
from perfrs.io.formats import unread


@dataclass(frozen=True)
class Format:
    reader: str
    """A module of this package, imported when needed; then ``:function`` if that is not "read"."""
    signature: str | None = None
    """A pattern that the start of such a file matches."""
    extensions: tuple[str, ...] = ()
    """These decide where no signature matches."""
    options: tuple[str, ...] = ()
    keyed: bool = False
    """It is written from a graph, with each link once, and perhaps with networkx's keys."""

    def unfit_options(self, options: Options) -> list[str]:
        """The names of the options that are set, but have no meaning in this format."""
        given = (name for name in _SPECIFIC if getattr(options, name) is not None)
        return [name for name in given if name not in self.options]

    def read(self, content: str | bytes, options: Options, tables: Tables) -> None:
        module, _, function = self.reader.partition(":")
        getattr(import_module(f"{__name__}.{module}"), function or "read")(content, options, tables)


def _after(comment: str) -> str:
    return rf"\s*+(?:(?:{comment}).*+\s*+)*+"


_HASHES = _after("#")
_XML = r"\s*+(?:(?><!--(?s:.*?)-->|<[?!](?!--)[^<>]*+>?|\]>)\s*+)*+<(?:\w++:)?"
_DOT_GAP = r"(?:\s++|//.*+|\#.*+|/\*(?s:.*?)\*/)*+"
_ENDS = ("source", "target")
_ROWS = (*_ENDS, "columns", "decimal")
# The options that only some formats take.
_SPECIFIC = (*_ENDS, "columns", "delimiter", "decimal", "sheet")

# fmt: off
FORMATS = {
    "graphml": Format("graphml", rf"{_XML}graphml[\s>/]", ("graphml",), keyed=True),
    "gexf": Format("gexf", rf"{_XML}gexf[\s>/]", ("gexf",), keyed=True),
    "kml": Format("kml", rf"{_XML}kml[\s>/]", ("kml", "kmz"), _ENDS),
    "sndlib": Format(
        "sndlib", rf"{_XML}network[\s>/]|{_HASHES}(?:\?SNDlib|(?:META|NODES)\s*+\()", keyed=True),
    "json": Format("node_link", r'\s*+(?:\[\s*+)?\{\s*+["}]', ("json",), _ENDS, keyed=True),
    # These two are distinguished from other JSON once it is parsed.
    "geojson": Format("geojson", None, ("geojson",), _ENDS),
    "gnpy": Format("gnpy"),
    "gml": Format(
        "gml", rf'(?:{_HASHES}\w++[ \t]++(?:"[^"]*+"|[\w.]++)){{0,9}}{_HASHES}graph\s*+\[',
        ("gml",), keyed=True),
    "dot": Format(
        "dot", rf'(?i){_DOT_GAP}(?:strict\s++)?(?:di)?graph\b{_DOT_GAP}(?:"[^"]*+"|[\w.-]++)?'
        rf"{_DOT_GAP}\{{(?!['}}])", ("dot", "gv")),
    "matrixmarket": Format("matrix_market", r"(?i)\s*+%%?MatrixMarket", ("mtx",)),
    "pajek": Format("pajek", rf"(?i){_after('[%#]')}\*(?:vertices|network)\b", ("paj",)),
    "dimacs": Format(
        "dimacs", rf"{_after('c|[%#]')}p[ \t]++[a-z]++[ \t]++[0-9]++[ \t]++[0-9]++[ \t0-9]*+"
        rf"(?:\n{_after('c')}(?:[aenvdx][ \t]|[0-9])|\s*+\Z)", ("col", "clq", "dimacs")),
    "rocketfuel": Format("rocketfuel", rf"{_after('[#-]')}[0-9]++\s++@\S*+[^\n(]*+\(", ("cch",)),
    "repetita": Format("repetita", rf"{_HASHES}NODES[ \t]++[0-9]++\s++label\s"),
    "tntp": Format(
        "tntp", rf"(?i){_after('~')}<(?:NUMBER OF|FIRST THRU|ORIGINAL HEADER)", ("tntp",)),
    "matpower": Format(
        "matpower", rf"{_after('[%#]')}(?:function\b[^\n=]*+=|\w++\.(?:version|baseMVA|bus)\s*+=)",
        ("m",)),
    "containerlab": Format(
        "containerlab", r"(?:.*+\n)*?topology:[ \t]*+(?:#.*+)?\n\s", ("yml", "yaml"),
        keyed=True),
    "konect": Format("published_lists:read_konect", r"\s*+%[ \t]*+(?:a?sym|bip)\b", options=_ROWS),
    "snap": Format(
        "published_lists:read_snap",
        r"(?i)\s*+(?:#.*+\s*+)*?#[ \t]*+Nodes: *+[0-9]++,?\s++Edges:.*+"
        rf"{_HASHES}[^\s,;|]++\s", options=_ROWS),
    "caida": Format(
        "published_lists:read_caida",
        rf"(?=(?s:.*?)\|-1\b){_HASHES}(?:[0-9]++\|[0-9]++\|(?:-1|0)(?:\|[\w,]*+)?\s{_HASHES})++"
        r"[-0-9|a-z]*+\Z", options=("columns",)),
    "adjlist": Format("adjacency_list", None, ("adjlist", "adj")),
    "edgelist": Format("edge_list", options=_ROWS),
    "csv": Format("delimited", options=(*_ROWS, "delimiter", "sheet")),
    "tsv": Format("delimited", options=(*_ROWS, "delimiter", "sheet")),
    "xlsx": Format("workbook", options=(*_ROWS, "sheet")),
}
# fmt: on
_SIGNATURE_CHARACTERS = 2**16


@contextmanager
def opened(file: Path, options: Options, notices: list[str]) -> Iterator[tuple[str | bytes, str]]:
    """A file's text, or a workbook's bytes; and its format. Errors within name the file."""
    with errors_prefixed(files.display(file)):
        held = [files.read_bytes(file)]
        # A zip archive lists its members at the end.
        ends = held[0][:_SIGNATURE_CHARACTERS] + held[0][-_SIGNATURE_CHARACTERS:]
        try:
            # The bytes are given away, so that a large file is not held twice while it is read.
            yield _decoded(held.pop(), file, options, notices)
        except InputError:
            unread.name_if_known(ends)
            raise


def _decoded(
    data: bytes, file: Path, options: Options, notices: list[str]
) -> tuple[str | bytes, str]:
    format = options.format
    is_archive = (
        data.startswith(b"PK\x03\x04") and b"xl/workbook" not in data[-_SIGNATURE_CHARACTERS:]
    )
    if is_archive and (format == "kml" or (format is None and _may_be_kmz(data, file))):
        from perfrs.io.formats.kml import unzipped

        if (document := unzipped(data, notices)) is None:
            raise InputError("it is a zip archive with no KML file in it.")
        data, format = document, "kml"
    if format == "xlsx" or (format is None and data.startswith(b"PK\x03\x04")):
        return data, "xlsx"
    text = files.decode(data, options.encoding, notices)
    return text, format or _recognised(text, file, options)


def _may_be_kmz(data: bytes, file: Path) -> bool:
    return file.suffix.lower() == ".kmz" or b".kml" in data[-_SIGNATURE_CHARACTERS:].lower()


def _recognised(text: str, file: Path, options: Options) -> str:
    head = text[:_SIGNATURE_CHARACTERS]
    extension = Path(re.sub(r"\.(gz|bz2|xz)$", "", file.name.lower())).suffix[1:]
    # The format that the extension suggests is tried first, which spares compiling the others.
    likeliest_first = sorted(FORMATS.items(), key=lambda item: extension not in item[1].extensions)
    for name, format in likeliest_first:
        # With options for its columns, a published list is a table like any other.
        fits = not (format.reader.startswith("published") and format.unfit_options(options))
        if fits and format.signature and re.match(format.signature, head):
            return name
    if ".as-rel" in file.name:
        return "caida"
    for name, format in FORMATS.items():
        if extension in format.extensions:
            return name
    if extension == "toml":
        raise InputError("it is a scenario file, not a network. Read it with read_scenario.")
    if "<!ENTITY" in head:
        return "graphml"
    if re.match(rf"{_XML}[\w.-]++(?:\s++[\w:]++=|>\s*+<)|\s*+<(?:\?xml|!doctype|html)", head, re.I):
        raise InputError(
            "it is XML, but not GraphML, GEXF, KML or SNDlib. Save it as one, or as CSV."
        )
    return _kind_of_rows(head, extension, options)


def _kind_of_rows(head: str, extension: str, options: Options) -> str:
    from perfrs.io.formats import adjacency_list, delimited, edge_list

    head = head.rpartition("\n")[0] + "\n" if len(head) == _SIGNATURE_CHARACTERS else head
    if not FORMATS["adjlist"].unfit_options(options) and adjacency_list.has_colons(head):
        return "adjlist"
    if options.delimiter is None and edge_list.has_own_syntax(head):
        return "edgelist"
    if extension in ("csv", "tsv") and delimited.has_delimiter(head):
        return extension
    return "csv" if delimited.is_table(head, options) else "edgelist"
