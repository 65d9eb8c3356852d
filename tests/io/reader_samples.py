"""One small network in every format, and what the readers' tests do with it."""

import io
import json
from itertools import pairwise

import openpyxl

LINKS = [
    ("Zürich", "Basel", 0.01),
    ("Zürich", "Bern", 0.02),
    ("Basel", "Bern", 0.05),
    ("Basel", "Genève", 0.03),
    ("Bern", "Genève", 1e-05),
]
CITIES = ["Zürich", "Basel", "Bern", "Genève"]
EXPECTED = sorted((*sorted(link[:2]), link[2]) for link in LINKS)


def lines(template):
    return "".join(template.format(u=u, v=v, q=q) + "\n" for u, v, q in LINKS)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, start=1):
            for column, cell in enumerate(row, start=1):
                value, style = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(number, column, value).number_format = style
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def summary(graph, attribute="failure"):
    name = {
        key: record.get("label", record.get("name", key)) for key, record in graph.nodes.items()
    }
    return sorted((*sorted([name[u], name[v]]), q) for u, v, q in graph.edges(data=attribute))


CSV = "source,target,failure\n" + lines("{u},{v},{q}")
TEXTS = {
    "net.csv": CSV,
    "net.tsv": CSV.replace(",", "\t"),
    "net.edges": "# source target failure\n" + lines("{u} {v} {q}"),
    "net.edgelist": lines("{u} {v} {{'failure': {q}}}"),
    "net.gml": 'Creator "x"\ngraph [\n directed 0\n'
    + "".join(f' node [ id {i} label "{c}" graphics [ x 1 y 2 ] ]\n' for i, c in enumerate(CITIES))
    + "".join(
        f" edge [ source {CITIES.index(u)} target {CITIES.index(v)} failure {q} ]\n"
        for u, v, q in LINKS
    )
    + "]\n",
    "net.graphml": '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="q" for="edge" attr.name="failure" attr.type="double"><default>0.5</default></key>'
    '<graph edgedefault="undirected">\n'
    + "".join(f'<node id="{city}"/>\n' for city in CITIES)
    + lines('<edge source="{u}" target="{v}"><data key="q">{q}</data></edge>')
    + "</graph></graphml>\n",
    "net.json": json.dumps(
        {
            "directed": False,
            "graph": {},
            "nodes": [{"id": city, "pos": [1.5, 2]} for city in CITIES],
            "links": [{"source": u, "target": v, "failure": q, "key": 0} for u, v, q in LINKS],
        },
        ensure_ascii=False,
        indent=1,
    ),
    "sndlib.txt": "?SNDlib native format; type: network; version: 1.0\n# cities\nNODES (\n"
    + "".join(f"  {city} ( 8.1 47.2 )\n" for city in CITIES)
    + ")\nLINKS (\n"
    + lines("  {u}_{v} ( {u} {v} ) 0.00 0.00 {q} 0.00 ( 40.00 7.00 )")
    + ")\nDEMANDS (\n  D ( Basel Bern ) 1 5 UNLIMITED\n)\n"
    + "ADMISSIBLE_PATHS (\n D (\n  P ( Basel_Bern )\n )\n)\n",
    "sndlib.xml": '<network xmlns="http://sndlib.zib.de/network"><networkStructure>\n'
    '<nodes coordinatesType="geographical">'
    + "".join(
        f'<node id="{city}"><coordinates><x>8</x><y>47</y></coordinates></node>\n'
        for city in CITIES
    )
    + "</nodes><links>"
    + lines(
        '<link id="{u}{v}"><source>{u}</source><target>{v}</target><routingCost>{q}</routingCost>'
        "<additionalModules><addModule><cost>1</cost></addModule></additionalModules></link>"
    )
    + "</links></networkStructure><demands><demand><source>Bern</source><target>Basel</target>"
    "</demand></demands></network>",
}


def numbered(template, start=1):
    """Like `lines`, with the cities' numbers."""
    number = {city: place for place, city in enumerate(CITIES, start)}
    return "".join(template.format(u=number[u], v=number[v], q=q) + "\n" for u, v, q in LINKS)


def each_city(template, start=1):
    return "".join(template.format(i=i, city=city) + "\n" for i, city in enumerate(CITIES, start))


def neighbours(city):
    return {v if u == city else u: q for u, v, q in LINKS if city in (u, v)}


PLACES = {"Zürich": [8.5, 47.4], "Basel": [7.6, 47.6], "Bern": [7.4, 46.9], "Genève": [6.1, 46.2]}


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def placemark(kind, places, data):
    text = " ".join(f"{x},{y}" for x, y in places)
    return f"<Placemark>{data}<{kind}><coordinates>{text}</coordinates></{kind}></Placemark>\n"


def collection(features):
    document = {"features": features, "type": "FeatureCollection"}
    return json.dumps(document, indent=1, ensure_ascii=False)


def gnpy(chains):
    """From chains of uids. Those with a colon are fibres, and end in their length in km."""
    uids = dict.fromkeys(uid for chain in chains for uid in chain)
    kinds = {"amp": "Edfa", "trx": "Transceiver"}
    elements = [
        {"uid": uid, "type": "Fiber", "params": {"length": float(uid.split(":")[1])}}
        if ":" in uid
        else {"uid": uid, "type": kinds.get(uid[:3], "Roadm")}
        for uid in uids
    ]
    connections = [{"from_node": u, "to_node": v} for one in chains for u, v in pairwise(one)]
    document = {"elements": elements, "connections": connections}
    return json.dumps(document, indent=1, ensure_ascii=False)


TEXTS |= {
    "net.dot": '/* cables */\ngraph "the net" {\n' + lines('{u} -- "{v}" [failure={q}];') + "}\n",
    "net.gexf": '<gexf xmlns="http://gexf.net/1.3"><graph>\n<attributes class="edge">'
    '<attribute id="0" title="failure" type="double"><default>1</default></attribute></attributes>'
    + "<nodes>"
    + each_city('<node id="{i}" label="{city}"/>')
    + "</nodes><edges>"
    + numbered(
        '<edge source="{u}" target="{v}"><attvalues><attvalue for="0" value="{q}"/></attvalues>'
        "</edge>"
    )
    + "</edges></graph></gexf>\n",
    "pajek.net": "% cables\n*Vertices 4\n"
    + each_city('{i} "{city}" 0.1 0.2 0.5 box')
    + "*Arcs\n*Edges\n"
    + numbered("{u} {v} {q} c Blue"),
    "net.mtx": "%%MatrixMarket matrix coordinate real symmetric\n% cables\n4 4 5\n"
    + numbered("{v} {u} {q}"),
    "net.col": "c cables\np edge 4 5\n" + numbered("e {u} {v} {q}"),
    "snap.txt": "# Undirected graph\n# Nodes: 4 Edges: 5\n# FromNodeId\tToNodeId\tfailure\n"
    + numbered("{u}\t{v}\t{q}"),
    "out.net": "% sym positive\n% 5 4 4\n" + numbered("{u} {v} {q}"),
    "caida.txt": "# source:topology|BGP\n" + numbered("{u}|{v}|-1|bgp"),
    "net.cch": "".join(
        f"{i} @{city},+CH + bb (2) &1 -> "
        + " ".join(f"<{CITIES.index(other)}>" for other in neighbours(city))
        + f" {{-9}} ={city}! r0\n"
        for i, city in enumerate(CITIES)
    )
    + "-9 =outside r1\n",
    "net.graph": "NODES 4\nlabel x y\n"
    + each_city("{city} 1.5 2")
    + "\nEDGES 10\nlabel src dest failure\n"
    + numbered("e {u} {v} {q}\nw {v} {u} {q}", start=0),
    "case.m": "function mpc = case4\nmpc.version = '2';\nmpc.bus = [\n"
    + each_city("\t{i}\t1\t0\t0;  % {city}")
    + "];\nmpc.branch = [\n"
    + numbered("\t{u}\t{v}\t{q}\t0 0 0 0 0 0 0 1 -360 360;")
    + "];\n",
    "lab.clab.yml": "name: lab\ntopology:\n  nodes:\n"
    + each_city("    {city}:")
    + "  links:\n"
    + lines('    - endpoints: ["{u}:to-{v}", "{v}:to-{u}"]\n      vars: {{failure: {q}}}'),
    "net.geojson": collection(
        [feature("Point", PLACES[city], name=city) for city in CITIES]
        + [feature("LineString", [PLACES[u], PLACES[v]], failure=q) for u, v, q in LINKS]
    ),
    "net.kml": "<kml><Document>\n"
    + "".join(placemark("Point", [PLACES[city]], f"<name>{city}</name>") for city in CITIES)
    + "".join(
        placemark(
            "LineString", [PLACES[u], PLACES[v]], f'<SimpleData name="failure">{q}</SimpleData>'
        )
        for u, v, q in LINKS
    )
    + "</Document></kml>\n",
    "gnpy.json": gnpy(
        [[a, f"{a}{b}:{q}", b] for u, v, q in LINKS for a, b in ((u, v), (v, u))]
        + [["trx", "Bern", "trx"]]
    ),
    "keyed.json": json.dumps(
        {
            "nodes": {city: {} for city in CITIES},
            "edges": {u + v: {"from": u, "to": v, "failure": q} for u, v, q in LINKS},
        },
        indent=1,
    ),
    "matrix.csv": f",{','.join(CITIES)}\n"
    + "".join(
        ",".join([city, *(str(neighbours(city).get(other, 0)) for other in CITIES)]) + "\n"
        for city in CITIES
    ),
    "arrows.txt": lines("{u} -- {v} {q}"),
    "lists.txt": "".join(f"{city}: {', '.join(neighbours(city))}\n" for city in CITIES),
    "net.tntp": "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 5\n<END OF METADATA>\n"
    "~ Init node\tTerm node\tCapacity\tLength ;\n" + numbered("\t{u}\t{v}\t9\t{q}\t;"),
}
# Where a format keeps each link's number, if not in "failure".
ATTRIBUTES = {
    **dict.fromkeys(("sndlib.txt", "sndlib.xml"), "routingCost"),
    **dict.fromkeys(("pajek.net", "net.mtx", "net.col", "out.net"), "weight"),
    **dict.fromkeys(("matrix.csv", "arrows.txt"), "weight"),
    **dict.fromkeys(("caida.txt", "net.cch", "lists.txt"), None),
    **{"case.m": "r", "gnpy.json": "km", "net.tntp": "length"},
}


def assert_is_the_sample(graph, name):
    attribute = ATTRIBUTES.get(name, "failure")
    assert graph.is_multigraph()
    assert graph.is_directed() == (name == "net.tntp")
    cities = {str(number): city for number, city in enumerate(CITIES, start=1)}
    found = [
        (*sorted(cities.get(str(end), end) for end in (u, v)), q)
        for u, v, q in summary(graph, attribute or "absent")
    ]
    assert sorted(found) == [(u, v, attribute and q) for u, v, q in EXPECTED]


def pairs(graph):
    """The links as one line of text, such as "a-b a-b b-c" or "a>b"."""
    if graph.is_directed():
        return " ".join(sorted(f"{u}>{v}" for u, v in graph.edges()))
    return " ".join(sorted("-".join(sorted(map(str, link))) for link in graph.edges()))
