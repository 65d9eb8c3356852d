"""TNTP road networks (``_net.tntp``): metadata, then one directed link to a line."""

import math
import re

from perfrs._checks.wording import notify
from perfrs.errors import InputError
from perfrs.io.contents import Options, Tables, require_count
from perfrs.io.syntax.lines import lines_of, not_like, numbers
from perfrs.io.tables.numerals import number_or_text, whole_number

_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_TOTAL_TOLERANCE = 1e-3
"""Published totals are rounded, and so are the trips."""


def read(text: str, options: Options, tables: Tables) -> None:
    counts: dict[str, int] = {}
    names, width = list(_COLUMNS), 0
    nodes: set[int] = set()
    with lines_of(text) as lines:
        for line in lines:
            if entry := re.match(r"<([^<>]*+)>\s*+([0-9]{1,18})?", line):
                counts |= {entry[1].strip().upper(): int(entry[2])} if entry[2] else {}
            elif line.startswith("~"):
                header = line.strip("~; \t").split()
                if not width and " ".join(header[:2]).lower() == "init_node term_node":
                    names = header[2:]
            elif "NUMBER OF LINKS" not in counts:
                raise InputError("<NUMBER OF LINKS> is missing. Is it a file of trips or nodes?")
            else:
                words = line.rstrip("; \t").split()
                # Between tabs, a cell may be empty.
                cells = [cell.strip() for cell in line.removesuffix("\t;").split("\t")]
                if len(words) < len(cells) == (width or len(names) + 2):
                    words = cells
                width = width or len(words)
                if len(words) < max(2, width):
                    raise not_like(line, f"a link with {max(2, width)} columns")
                source, target = (whole_number(word, "a node") for word in words[:2])
                tables.add_link(source, target, numbers(names, words[2:]))
                nodes |= {source, target}
    require_count(len(tables.added_links), counts.get("NUMBER OF LINKS", 0), "links", tables)
    # Published networks leave gaps in their numbering, so the nodes are those that links name.
    for node in sorted(nodes):
        tables.add_node(node, {})
    if (first := counts.get("FIRST THRU NODE", 1)) > 1:
        tables.notices.append(
            f"by <FIRST THRU NODE>, routes may not pass through the zones below node {first}, but "
            "here they may. Remove the links of the zones that are not terminals."
        )
    tables.set_direction(True, "as TNTP's links are")
    tables.close()


def read_trips(text: str) -> list[tuple[tuple[int, int], object]]:
    """The two zones and the volume of each entry of a ``_trips.tntp`` file."""
    trips: list[tuple[tuple[int, int], object]] = []
    origin, total = None, None
    with lines_of(text, ("~",)) as lines:
        for line in lines:
            if entry := re.match(r"<([^<>]*+)>\s*+(\S*+)", line):
                if entry[1].strip().upper() == "TOTAL OD FLOW":
                    total = number_or_text(entry[2])
            elif line[:6].lower() == "origin":
                origin = whole_number(line[6:].strip(), "an origin")
            elif origin is None:
                raise InputError("there is no 'Origin' before it. Trips are in a _trips.tntp file.")
            else:
                for trip in filter(str.strip, line.split(";")):
                    zone, colon, volume = trip.partition(":")
                    if not colon:
                        raise not_like(trip, "'zone : trips;'")
                    pair = origin, whole_number(zone.strip(), "a zone")
                    trips.append((pair, numbers(["volume"], [volume.strip()]).get("volume")))
    found = math.fsum(volume for _, volume in trips if isinstance(volume, int | float))
    if isinstance(total, int | float) and not math.isclose(found, total, rel_tol=_TOTAL_TOLERANCE):
        notify(
            f"The trips add up to {found:g}, but <TOTAL OD FLOW> is {total:g}. Are some missing?"
        )
    return trips
