"""Traffic from files to the links to widen: commands, pictures and the report."""

import csv
import shutil

import pytest
from command_line import EXAMPLES, data, output, run
from tolerance import close

import perfrs

pytestmark = pytest.mark.usefixtures("_backbone")

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
WAY = 1 - 0.99**2
LOST = WAY**2 + 2 * WAY * (1 - WAY) / 6
"""Of 12 between opposite nodes of a ring whose links carry 10, and fail with probability 0.01."""
FILES = {
    "sndlib": {
        "net.txt": "?SNDlib native format; type: network; version: 1.0\nNODES (\n"
        + "".join(f" N{node} ( 0 {node} )\n" for node in range(4))
        + ")\nLINKS (\n"
        + "".join(f" L{u} ( N{u} N{v} ) 10 0 2 0 ( )\n" for u, v in RING)
        + " L9 ( N0 N2 ) 0 0 9 0 ( )\n)\nDEMANDS (\n D1 ( N0 N2 ) 1 12 UNLIMITED\n)\n"
    },
    "repetita": {
        "net.graph": "NODES 4\nlabel x y\n"
        + "".join(f"n{node} 0 {node}\n" for node in range(4))
        + "\nEDGES 10\nlabel src dest weight bw delay\n"
        + "".join(f"e {u} {v} 2 10 1\ne {v} {u} 2 10 1\n" for u, v in RING)
        + "e 0 2 9 0 1\ne 2 0 9 0 1\n",
        "net.demands": "DEMANDS 1\nlabel src dest bw\nd0 0 2 12\n",
    },
    "tntp": {
        "net.tntp": "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 5\n<END OF METADATA>\n"
        "~ init_node term_node capacity length free_flow_time ;\n"
        + "".join(f"{u} {v} 10 1 2 ;\n" for u, v in [(1, 2), (2, 3), (1, 4), (4, 3)])
        + "1 3 0 1 9 ;\n",
        "trips.tntp": "<NUMBER OF ZONES> 4\n<TOTAL OD FLOW> 12\n<END OF METADATA>\n"
        "Origin 1\n 3 : 12.0;\n",
    },
    "table": {
        "net.csv": "from,to,Bandwidth (Gbps),OSPF cost\n"
        + "".join(f"{u},{v},10,2\n" for u, v in RING)
        + "0,2,0,9\n",
        "demands.csv": "from,to,Mbps\n0,2,12000\n",
    },
}
"""Each has a chord of no capacity, which routing by hops would take."""


@pytest.fixture
def _backbone(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES / "backbone", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("format", FILES)
def test_capacities_metrics_and_demands_come_from_the_files(write, format):
    network, *demands = (write(name, text).name for name, text in FILES[format].items())
    line = f"traffic {network} --failure 0.01 --rtol 0" + "".join(
        f" --demands {d}" for d in demands
    )
    assert data(line)["value"] == close(LOST)


def test_the_zoo_has_raw_speeds_with_gaps(write):
    edges = "".join(
        f'edge [ source {u} target {v} LinkSpeed "10" {"LinkSpeedRaw 10000000000.0" * bool(u)} ]'
        for u, v in RING
    )
    write("zoo.gml", f"graph [ {''.join(f'node [ id {n} ]' for n in range(4))} {edges} ]")
    write("one.csv", "from,to,Gbps\n0,2,12\n")
    line = "traffic zoo.gml --failure 0.01 --rtol 0 --demands one.csv"
    assert "--fallback-capacity" in run(line).err
    assert data(f"{line} --fallback-capacity 10Gbps")["value"] == close(LOST)
    assert "of 12 Gbit/s" in output(f"{line} --fallback-capacity 10Gbps")


def test_gravity_is_offered_and_then_named():
    assert "--demands gravity" in run("traffic links.csv --failure 0.001").err
    assert "gravity matrix" in output("traffic links.csv --failure 0.001 --demands gravity")


def test_every_command_answers_about_the_same_traffic():
    truth = perfrs.Estimator(rtol=0).run(perfrs.read_scenario("backbone.toml"))
    flags = "links.csv --km-per-yearly-cut 500 --mttr 12 --demands demands.csv --rtol 0"
    for asked in ("backbone.toml", f"{flags} --thresholds 0,5% --capacity 'Capacity (Gbps)'"):
        results = [
            data(f"estimate {asked}"),
            data(f"traffic {asked}"),
            data(f"importance {asked}")["result"],
            data(f"sweep {asked} --growth 1,2")["points"][0]["result"],
        ]
        assert [result["value"] for result in results] == close([truth.value] * 4)
        last = data(f"outages {asked}")["outages"][-1]
        assert last["probability"] == close(truth.probabilities[-1])
    assert "cut off" in output("estimate backbone.toml --demands none")


def test_the_links_to_widen_become_offers_that_give_them_room():
    output("loads backbone.toml --cost-per-unit 100 -o offers.csv")
    offers = perfrs.read_upgrades("offers.csv")
    assert [offer.cost for offer in offers] == [4570, 4940, 2200]
    widened = perfrs.read_scenario("backbone.toml").upgraded(*offers)
    assert max(load.overload for load in perfrs.Estimator().loads(widened)) <= 1e-4
    assert len(data("plan backbone.toml --offers offers.csv --budget 7200")["chosen"]) == 2


def test_parallel_links_are_one_offer_and_each_is_found_again(write):
    write("pair.csv", "from,to,capacity\na,b,10\na,b,11\na,b,40\n")
    write("one.csv", "from,to,volume\na,b,30\n")
    asked = "pair.csv --failure 0.001 --demands one.csv --capacity capacity"
    output(f"loads {asked} --cost-per-unit 1 -o offers.csv")
    (offer,) = data(f"plan {asked} --offers offers.csv --budget 9")["upgrades"]
    assert (offer["cost"], [each["value"] for each in offer["capacity"]]) == (9, [15, 15])


def test_offers_without_prices_and_plain_loads_are_not_taken_for_a_price_list():
    output("loads backbone.toml --as-offers -o blank.csv")
    assert "cost" in run("plan backbone.toml --budget 5 --offers blank.csv").err
    rows = list(csv.DictReader(output("loads backbone.toml --csv").splitlines()))
    assert len(rows) == 22
    with open("priced.csv", "w") as file:
        table = csv.DictWriter(file, ["name", "cost", *rows[0]])
        table.writeheader()
        table.writerow({"name": "x", "cost": 1} | rows[0])
    assert "--as-offers" in run("plan backbone.toml --budget 5 --offers priced.csv").err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("traffic backbone.toml --values 0,1,2", "Leave out --values"),
        ("traffic backbone.toml --routing best", "--routing best cannot take a full matrix"),
        ("loads backbone.toml --availability 1", "--availability"),
        ("loads backbone.toml --thresholds 0", "--availability"),
        ("estimate links.csv -t all --failure 0.1 --demands demands.csv", "Give --capacity too"),
        ("sweep backbone.toml --growth 1,2 --failure 0.1,0.2", "--failure"),
        ("plan backbone.toml --cost-per-km 5", "not for traffic"),
    ],
)
def test_what_cannot_be_done_is_refused(line, words):
    ran = run(line)
    assert (ran.code, words in ran.err) == (2, True), ran.err


def test_the_curve_passes_through_each_threshold():
    pytest.importorskip("matplotlib").use("agg")
    from matplotlib.figure import Figure

    result = perfrs.Estimator().run(perfrs.read_scenario("backbone.toml"))
    nines, shares = perfrs.plot.delivered(result, ax=Figure().subplots()).lines[1].get_data()
    assert 10**-nines == close([result.probabilities[1:].sum(), result.probabilities[2]])
    assert list(shares) == [100, 95]
    for command in ("traffic", "loads", "sweep --growth 1,2"):
        output(f"{command} backbone.toml --plot {command[:5]}.svg")
    with open("loads.svg") as picture:
        assert "Elder: 125%" in picture.read()


def test_the_report_colours_by_utilisation_and_lists_the_links_to_widen():
    page = output("report backbone.toml -o -")
    assert page.count('class="link shade-4"') == 3
    assert "3 links must be widened to have room 99.99% of the time" in page
    assert "Elder – Hazel: IGP metric 10, failure probability 0.000507, load 66.3%" in page
    assert "links have room for it" not in page
