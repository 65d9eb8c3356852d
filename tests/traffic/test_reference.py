"""The reference cases with traffic."""

import json

import pytest
from tolerance import close
from traffic import errors_of, traffic_of

from perfrs import Estimator, Upgrade

SMALL = ["hops", "nodes-and-ducts", "sites-shortest", "sites-best", "fixed-routes"]


@pytest.fixture(scope="module")
def cases(shared):
    return {
        case["name"]: case for case in json.loads((shared / "reference/traffic.json").read_text())
    }


@pytest.mark.parametrize(
    "estimator", [Estimator(rtol=0), Estimator(rng=1)], ids=["exact", "default"]
)
@pytest.mark.parametrize("name", SMALL)
def test_the_small_cases_agree_in_everything(cases, name, estimator):
    case = cases[f"small-{name}"]
    traffic, ranking = (made := traffic_of(case)), estimator.importance(made)
    ids = dict(zip(traffic.links, traffic._topology.link_ids, strict=True))
    assert ranking.result.exact
    assert max(map(abs, errors_of(case, ranking.result))) < 1
    gains = {ids[record.component]: record.gain for record in ranking if record.kind == "link"}
    # A gain of 0 is a difference of two values there, and so off by their rounding.
    assert gains == close({i: g * (abs(g) > 1e-17) for i, g in enumerate(case["gains"])})
    assert [outage.per_year for outage in estimator.outages(traffic)] == close(case["per_year"])
    if case["loads"]:
        found = {(ids[x.link], x.source, x.target): x for x in estimator.loads(traffic)}
        for row in case["loads"]:
            load = found.pop(tuple(row[:3]))
            assert [load.normal, load.overload, load.needed] == close(row[3:])
        assert not found
    if "upgrades" in case:
        plan = estimator.plan(
            traffic, [Upgrade(**each) for each in case["upgrades"]], case["budget"]
        )
        assert plan.optimal
        assert plan.after.value == close(case["best"], rel=0.01 if estimator.rtol is None else 1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "zoo-tight",
        "mesh-50",
        "mesh-50-rare-ducts",
        "sites-300",
        "generation-2850",
        "generation-1300",
    ],
)
def test_the_larger_cases_agree(cases, name):
    result = Estimator(rtol=0.05, rng=1).run(traffic_of(cases[name]))
    assert result.converged
    assert result.standard_error < 0.03 * result.value
    assert max(map(abs, errors_of(cases[name], result))) < 4.5
