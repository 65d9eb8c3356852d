"""Formats that are not read. Each is named, with the way to one that is."""

import re

from perfrs.errors import InputError

AS_TABLE = "List the links in a CSV file with the columns from and to."
_AS_GEOJSON = "Convert it with QGIS, or with 'ogr2ogr -f GeoJSON network.geojson FILE'."
_AS_SHEET = "Save it as xlsx or CSV."
_FROM_ROUTERS = "List each router and its neighbour in a CSV file with the columns from and to."
_ZIP_WITH = r"\APK\x03\x04(?s:(?!.*xl/workbook\.xml).*)"

# fmt: off
_FORMATS = {
    r"\A\xd0\xcf\x11\xe0": ("an xls or password-protected workbook", _AS_SHEET),
    rf"{_ZIP_WITH}(?:vnd\.oasis|xl/workbook\.bin)": ("an ods or xlsb workbook", _AS_SHEET),
    rf"{_ZIP_WITH}\.shp|\A\x00\x00\x27\x0a": ("a shapefile", _AS_GEOJSON),
    rf"{_ZIP_WITH}visio/document": ("a Visio drawing", AS_TABLE),
    r"\ASQLite format 3": ("a GeoPackage or another SQLite database", _AS_GEOJSON),
    r"\APAR1": ("a Parquet table", _AS_SHEET),
    r"\AMATLAB [0-9.]+ MAT-file": ("a MAT-file", "Write it as a .m file with MATPOWER's savecase."),
    r"<(?:mxfile|mxGraphModel)[\s>]": ("a draw.io (diagrams.net) drawing", AS_TABLE),
    r"\A(?:%PDF-|\x89PNG|\xff\xd8\xff)|^<svg\s": ("a PDF or a picture", AS_TABLE),
    r"<osm\s": ("OpenStreetMap's XML", _AS_GEOJSON),
    r'"type"\s*+:\s*+"Topology"': ("TopoJSON", _AS_GEOJSON),
    r'"pandapowerNet"': ("a pandapower network", "Write net.line and net.trafo as one CSV file."),
    r"(?i)^ *+\[(?:JUNCTIONS|PIPES)\]": (
        "an EPANET model", "List the open pipes, pumps and valves in a CSV file with the columns "
        "Node1 and Node2."),
    r"OSPF(?:v3)? Router with ID|OSPF database, Area|LS Type: [Rr]outer[- ]L": (
        "a router's OSPF link-state database", _FROM_ROUTERS),
    r"(?i)IS-IS .{0,40}link.state database|^ *+LSP ?ID ++(?:LSP )?Seq": (
        "a router's IS-IS link-state database", _FROM_ROUTERS),
    r"^network:\s*+\n?(?:#.*+\s*+)*+(?:name|version|nodes|links|groups|adjacency):": (
        "a NetGraph scenario in YAML", "Load it in NetGraph, and write each link's source and "
        "target to a CSV file."),
}
# fmt: on


def name_if_known(ends: bytes) -> None:
    """``ends`` are the first and last bytes of a file that could not be read."""
    text = ends.decode("latin-1")
    for pattern, (name, remedy) in _FORMATS.items():
        if re.search(pattern, text, re.MULTILINE):
            raise InputError(f"it is {name}, which perfrs does not read. {remedy}") from None
