"""Every analysis of traffic, against all states and all paths of small random networks."""

import copy
import itertools
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
from tolerance import close
from traffic_oracle import Case, spells_a_year

from perfrs import Estimator, InputError, Upgrade

EXACT = Estimator(rtol=0)
CASES = [(seed, "shortest") for seed in range(10)] + [(seed, "best") for seed in (0, 1, 3, 5)]


@cache
def solved(seed, routing, links=7, failure=0.05):
    case = Case(seed, routing, links, failure)
    return case, case.traffic(), *case.states()


def assert_near(value, error, truth, rtol):
    assert abs(value - truth) <= 4.5 * error + 1e-12 * abs(truth)
    assert error <= rtol * abs(truth)


@pytest.mark.parametrize(("seed", "routing"), CASES)
def test_the_value_the_regions_and_the_gains_are_exact(seed, routing):
    case, traffic, down, masses, losses, _ = solved(seed, routing)
    ranking = Estimator().importance(traffic)
    assert ranking.result.exact
    assert ranking.result.value == close(masses @ losses, rel=1e-9)
    regions = np.searchsorted(case.thresholds, losses - 1e-12)
    assert ranking.result.probabilities == close(np.bincount(regions, masses, 4), rel=1e-9)
    gains = [
        masses @ losses - (masses * losses)[~is_down].sum() / masses[~is_down].sum()
        for is_down in down.T
    ]
    assert np.allclose(
        [r.gain for r in ranking], sorted(gains, reverse=True), rtol=1e-8, atol=1e-15
    )


def test_some_gains_are_negative():
    rankings = (Estimator().importance(solved(*case)[1]) for case in CASES)
    assert any(ranking[-1].gain < -1e-5 for ranking in rankings)


@pytest.mark.parametrize(("seed", "routing"), CASES)
def test_the_outages_are_exact(seed, routing):
    case, traffic, down, masses, losses, _ = solved(seed, routing)
    for outage in EXACT.outages(traffic):
        is_beyond = losses > outage.threshold + 1e-12
        assert outage.exact
        assert outage.probability == close(masses @ is_beyond)
        assert outage.per_year == close(spells_a_year(case, down, masses, is_beyond))


@pytest.mark.parametrize(("seed", "routing"), [CASES[0], CASES[5], CASES[7], CASES[-1]])
def test_sampled_outages_count_the_failures_that_end_spells(seed, routing):
    case, traffic, down, masses, losses, _ = solved(seed, routing)
    for outage in Estimator("crude", samples=100_000, rng=seed).outages(traffic):
        truth = spells_a_year(case, down, masses, losses > outage.threshold + 1e-12)
        if truth:
            assert_near(outage.per_year, outage.per_year_error, truth, 0.06)


@pytest.mark.parametrize(
    ("method", "routing"),
    [("crude", "shortest"), ("crude", "best"), ("cutsets", "best"), ("splitting", "best")],
)
@pytest.mark.parametrize("seed", [0, 1, 5])
def test_samples_agree_in_the_value_and_the_gains(seed, method, routing):
    _, traffic, _, masses, losses, _ = solved(seed, routing)
    exact = {record.component: record.gain for record in EXACT.importance(traffic)}
    ranking = Estimator(method, rtol=0.03, rng=seed).importance(traffic)
    assert_near(ranking.result.value, ranking.result.standard_error, masses @ losses, 0.02)
    for record in ranking:
        assert abs(record.gain - exact[record.component]) <= 4.5 * record.gain_error + 1e-15
        assert record.gain_error < 0.05 * ranking.result.value


@pytest.mark.parametrize("method", ["cutsets", "splitting"])
def test_the_methods_for_monotone_measures_refuse_shortest_paths(method):
    with pytest.raises(InputError, match="cure an overload"):
        Estimator(method).run(solved(0, "shortest")[1])


def true_loads(case, down, masses, loads, record, tail):
    number = int(case.traffic()._topology.link_ids[case.traffic().links.index(record.link)][1:])
    own = np.array([float(each.get((number, record.source), 0)) for each in loads])
    needed = min(load for load in own if masses[own > load].sum() <= tail)
    return own[0], own[down.sum(axis=1) <= 1].max(), masses @ (own > record.capacity), needed


@pytest.mark.parametrize("seed", range(10))
def test_the_loads_are_exact(seed):
    case, traffic, down, masses, _, loads = solved(seed, "shortest")
    for availability in (0.999, 0.02):
        found = Estimator().loads(traffic, availability)
        assert found.exact
        assert len(found) == len(case.links) * (2 - case.directed)
        for record in found:
            truth = true_loads(case, down, masses, loads, record, 1 - availability)
            assert (record.normal, record.worst, record.overload, record.needed) == close(truth)
            assert (record.worst_failure is None) == (record.worst == record.normal)


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_sampled_loads_hold_the_truth(seed):
    case, traffic, down, masses, _, loads = solved(seed, "shortest")
    found = Estimator("crude", samples=300_000, rng=seed).loads(traffic, 0.999)
    truths = [true_loads(case, down, masses, loads, record, 0.001) for record in found]
    for record, (*_, overload, needed) in zip(found, truths, strict=True):
        assert abs(record.overload - overload) <= 4.5 * record.overload_error < 0.005
        assert 0.999 * record.needed_interval.low <= needed <= 1.001 * record.needed_interval.high
    assert sum(r.needed_interval.low == r.needed_interval.high for r in found) > len(found) / 2


@pytest.mark.parametrize("seed", [0, 2, 5, 7])
def test_causes_need_every_one_of_their_failures(seed):
    case, traffic, down, _, losses, _ = solved(seed, "shortest")
    chances = np.array([part[0] for part in case.components()])
    regions = np.searchsorted(case.thresholds, losses - 1e-12)
    causes = Estimator().causes(traffic, 1)
    for region in range(regions[0] + 1, 4):
        likeliest = max((chances[row].prod() for row in down[regions >= region]), default=0)
        if regions[np.flatnonzero([chances[row].prod() == likeliest for row in down])[0]] == region:
            assert [c.probability for c in causes if c.region == region] == close([likeliest])
    assert all(cause.region > regions[0] for cause in causes)


def offers_for(case):
    """Each with what it does to a copy of the case."""
    new = {"ends": (1, 3), "id": f"L{len(case.links)}", "km": 1, "q": 0.04, "capacity": 15}
    changes = [
        *(("capacity", number, 2 * case.links[number]["capacity"]) for number in range(4)),
        ("capacity", 0, 100),
        ("q", 1, 0.001),
    ]
    offers = {
        Upgrade(
            f"{key} {at} {to}", 2 + at % 2, **{"failure" if key == "q" else key: {f"L{at}": to}}
        ): lambda links, key=key, at=at, to=to: links[at].update({key: to})
        for key, at, to in changes
    }
    return offers | {Upgrade("build", 3, add=[(1, 3, new)]): lambda links: links.append(new)}


@pytest.mark.parametrize(("seed", "routing"), CASES[:6] + CASES[-3:])
def test_a_plan_is_the_best_of_all_affordable_choices(seed, routing):
    case, traffic, *_ = solved(seed, routing)
    offers = offers_for(case)

    def value(choice):
        changed = copy.deepcopy(case)
        for offer in choice:
            offers[offer](changed.links)
        return EXACT.run(changed.traffic()).value

    choices = (c for size in range(4) for c in itertools.combinations(offers, size))
    best = min(value(choice) for choice in choices if sum(offer.cost for offer in choice) <= 7)
    plan = EXACT.plan(traffic, list(offers), 7)
    assert plan.optimal
    assert (plan.after.value, value(plan.chosen)) == close((best, best), rel=1e-9)
    for offer in plan.offers:
        assert np.isclose(
            offer.gain_alone, value([]) - value([offer.upgrade]), rtol=1e-6, atol=1e-13
        )


def test_growth_is_the_same_as_larger_demands():
    case, traffic, *_ = solved(1, "shortest")
    sweep, grown = EXACT.sweep(traffic, growth=[1, 1.7]), copy.deepcopy(case)
    grown.demands = {key: 1.7 * volume for key, volume in case.demands.items()}
    assert sweep[1].value == close(EXACT.run(grown.traffic()).value)
    assert [row["growth"] for row in sweep.rows()] == [1, 1.7]


def test_a_sweep_shares_its_states_between_probabilities():
    case, traffic, *_ = solved(2, "shortest")
    for q, result in zip(
        (0, 1e-9, 0.2, 1), EXACT.sweep(traffic, failure=[0, 1e-9, 0.2, 1]), strict=True
    ):
        changed = copy.deepcopy(case)
        changed.links = [link | {"q": q} for link in case.links]
        _, masses, losses, _ = changed.states()
        assert result.value == close(masses @ losses)


@pytest.mark.parametrize(("seed", "routing"), [CASES[2], CASES[5], CASES[-1]])
def test_breaches_follow_the_markov_chain(seed, routing):
    """With no downtime allowed, a period is missed unless the chain stays within throughout."""
    case, traffic, down, masses, losses, _ = solved(seed, routing, failure=0.003)
    threshold = case.thresholds[-1]
    generator, states = np.zeros((len(down), len(down))), np.arange(len(down))
    for index, (q, hours, *_) in enumerate(case.components()):
        flipped = states ^ (1 << (down.shape[1] - 1 - index))
        generator[states, flipped] = np.where(down[:, index], 1, q / (1 - q)) / hours
    generator[states, states] = -generator.sum(axis=1)
    within, root = losses <= threshold, np.sqrt(masses)
    rates, vectors = np.linalg.eigh((root[:, None] * generator / root)[within][:, within])
    truth = 1 - np.exp(100 * rates) @ (root[within] @ vectors) ** 2
    (breach,) = Estimator(rtol=0.03, rng=seed).breaches(traffic, [1], hours=100)
    assert_near(breach.probability, breach.error, truth, 0.02)


def test_threads_and_executors_change_no_bit():
    traffic = Case(0, links=22, failure=0.1).traffic()

    def answers(**settings):
        estimator = Estimator(samples=4000, rng=3, **settings)
        ranking, loads = estimator.importance(traffic), estimator.loads(traffic)
        assert (ranking.result.exact, loads.exact) == (False, False)
        return ranking.result, tuple(ranking), tuple(loads), tuple(estimator.outages(traffic))

    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert answers(threads=1) == answers(threads=3) == answers(executor=pool)
