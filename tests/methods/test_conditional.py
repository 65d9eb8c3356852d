import itertools
import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from set_oracle import PAPER_CUTSETS, PAPER_PATHSETS, settled_by_enumeration
from small_models import small_model
from tolerance import close

from perfrs import (
    Conditional,
    EdgeSets,
    Estimator,
    InputError,
    Scenario,
    _core,
    datasets,
    find_sets,
)
from perfrs._engine.question import Question
from perfrs._engine.run import Limits, Run
from perfrs.methods.conditional import prepare
from perfrs.scenario import arrays_of

WORKERS = _core.Workers(1, None)
SAMPLERS = ["sequential", "table"]


def recipe(scenario, sets, sampler="auto"):
    method = Conditional(sets, sampler)
    return prepare(method, scenario, Run(Limits(10**5, None, None), 1, WORKERS))


def draw(scenario, sets, sampler, samples):
    """The settled masses, the open mass, and the share of the samples in each region."""
    built = recipe(scenario, sets, sampler)(WORKERS)
    settled, open_masses, _ = built.masses()
    shares = shares_of(built, 1, samples) if any(open_masses) else np.zeros(len(settled))
    return np.array(settled), sum(open_masses), shares


def shares_of(sampler, seed, samples, workers=WORKERS):
    count = len(sampler.masses()[0])
    seen = sampler.observe(
        workers, (seed, 0, samples), Question([0] * count, range(count)), None, None
    )
    return seen.figures()[0][1 : 1 + count] / sum(sampler.masses()[1])


def variance(values, probabilities):
    return probabilities @ (values - probabilities @ values) ** 2


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    ("reliability", "fine", "exact_variance"),
    [
        (0.9, 0.341163044589, 0.332987),
        (0.95, 0.361992753029, 0.545614),
        (0.99, 0.334558744274, 0.639534),
    ],
)
def test_the_papers_sets_give_antels_exact_fines_and_variances(
    sampler, reliability, fine, exact_variance
):
    sets = EdgeSets(datasets.antel(0.9), PAPER_PATHSETS, PAPER_CUTSETS)
    estimator = Estimator(Conditional(sets, sampler), samples=2_000_000, rng=1)
    result = estimator.run(datasets.antel(reliability))
    assert abs(result.value - fine) < 4 * result.standard_error
    assert result.standard_error**2 * result.samples == close(exact_variance, rel=0.03)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_agrees_with_enumeration(sampler):
    for seed in range(80):
        model = small_model(seed)
        scenario = model.scenario()
        # Two searches together give sets that overlap.
        one, other = (
            find_sets(scenario, version=v, iterations=3, rng=seed) for v in ("PCCP", "adaptive")
        )
        pathsets = map(tuple.__add__, one.pathsets, other.pathsets)
        sets = EdgeSets(scenario, pathsets, map(tuple.__add__, one.cutsets, other.cutsets))
        probabilities, expected = model.probabilities(), settled_by_enumeration(model, sets)
        settled, open_mass, shares = draw(scenario, sets, sampler, 20_000)
        assert settled == close(expected, rel=1e-10), seed
        left = np.maximum(probabilities - expected, 0)
        assert open_mass + sum(settled) == close(1, rel=1e-13), seed
        band = 5 * np.sqrt(left * open_mass / 20_000) + 1e-13
        assert np.all(abs(shares * open_mass - left) <= band + 1e-4 * open_mass * (left > 1e-13)), (
            seed
        )


def test_lemma_1_and_the_formula_for_the_variance_gained():
    gains = []
    for seed in range(80):
        model = small_model(seed)
        scenario = model.scenario()
        sets = find_sets(scenario, version="PC", iterations=1, rng=seed)
        values, z = np.array(scenario.values), sets.probabilities
        p = model.probabilities()
        gaps = np.subtract.outer(values, values) ** 2
        formula = (p - z) @ gaps @ z + z @ gaps @ z / 2
        _, open_mass, shares = draw(scenario, sets, "auto", 100_000)
        gained = variance(values, p) - open_mass**2 * variance(values, shares)
        # A sample variance has a standard error below (range / 2)² / sqrt(n).
        band = 5 * open_mass**2 * gaps.max() / 4 / math.sqrt(100_000)
        assert abs(gained - formula) <= band + 1e-10, seed
        assert formula >= -1e-12 * (p @ gaps @ p)
        pairs = itertools.permutations(range(len(p)), 2)
        gains.append(any(p[i] > 0 and z[j] > 0 and values[i] != values[j] for i, j in pairs))
        assert (formula > 0) == gains[-1], seed
    assert 10 < sum(gains) < 70


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_the_open_mass_keeps_its_digits(sampler):
    ring = Scenario(nx.cycle_graph(4), [0, 2], failure=1e-20)
    paths, left, right = [[], []], [(0, 1), (1, 2)], [(0, 3), (3, 2)]
    paths[0] = [left, right]
    cuts = [list(pair) for pair in itertools.product(left, right)]
    _, open_mass, shares = draw(ring, EdgeSets(ring, paths, [[], cuts[:3]]), sampler, 1000)
    assert (open_mass, shares[1]) == (close(1e-40, rel=1e-12), 1)
    result = Estimator(Conditional(EdgeSets(ring, paths, [[], cuts]), sampler)).run(ring)
    assert result.exact
    assert result.value == close(4e-40, rel=1e-12)


@pytest.mark.parametrize(("side", "failure"), [(22, 0.1), (22, 1e-4), (22, 0.9)])
def test_sets_that_are_disjoint_within_regions_are_never_refused(side, failure):
    """Every cutset crosses every pathset, so no diagram of them is small."""
    graph = nx.Graph()
    chains = [["s", *((row, step) for step in range(1, side)), "t"] for row in range(side)]
    paths = [list(itertools.pairwise(chain)) for chain in chains]
    graph.add_edges_from(itertools.chain(*paths))
    scenario = Scenario(graph, ["s", "t"], failure=failure)
    sets = EdgeSets(scenario, [paths, []], [[], list(zip(*paths, strict=True))])
    settled, open_mass, shares = draw(scenario, sets, "sequential", 512)
    q = Fraction(failure)
    cut_off, some_cut = (1 - (1 - q) ** side) ** side, 1 - (1 - q**side) ** side
    assert settled == close([float(1 - cut_off), float(some_cut)], rel=1e-10)
    assert open_mass == close(float(cut_off - some_cut), rel=1e-10)
    assert shares.tolist() == [0, 1]


def test_the_table_has_a_stated_size():
    scenario = Scenario(nx.cycle_graph(30), [0, 15], failure=0.1)
    sets = find_sets(scenario, iterations=3, rng=1)
    with pytest.raises(InputError, match=r"at most 24 .* these have 30; use sampler='sequential'"):
        Estimator(Conditional(sets, "table")).run(scenario)
    result = Estimator(Conditional(sampler="table"), samples=10**5, rng=1).run(scenario)
    assert abs(result.value - (1 - 0.9**15) ** 2) < 4 * result.standard_error


def test_no_sets_means_crude():
    antel = datasets.antel(0.9)
    crude = _core.Sampler.crude(WORKERS, arrays_of(antel).system())
    built = recipe(antel, EdgeSets(antel))(WORKERS)
    assert built.masses() == crude.masses()
    assert (shares_of(built, 1, 9999) == shares_of(crude, 1, 9999)).all()


def test_sets_for_another_scenario_are_checked_again():
    sets = EdgeSets(datasets.antel(), PAPER_PATHSETS, PAPER_CUTSETS)
    graph = nx.MultiGraph(datasets.antel().links)
    other = Scenario(graph, [4, 14], failure=0.1, thresholds=[3, 7, math.inf])
    with pytest.raises(InputError, match="do not fit this scenario"):
        Estimator(Conditional(sets)).run(other)


def test_the_recipe_travels_without_the_scenario_and_builds_the_same_sampler():
    pickled = pickle.dumps(recipe(datasets.arpanet(), None))
    assert b"Scenario" not in pickled
    one, other = pickle.loads(pickled)(WORKERS), recipe(datasets.arpanet(), None)(WORKERS)
    assert one.masses() == other.masses()
    assert (shares_of(one, 3, 10**5, _core.Workers(2, None)) == shares_of(other, 3, 10**5)).all()


@pytest.mark.parametrize(
    ("dataset", "reliability", "crude_variance", "papers_ratio"),
    [
        (datasets.antel, 0.9, 4.529392, 13.63),
        (datasets.antel, 0.95, 24.62604, 45.27),
        (datasets.antel, 0.99, 605.5741, 940.2),
        (datasets.arpanet, 0.9, 901.7, 35.25),
        (datasets.arpanet, 0.95, 13_401, 220.75),
        (datasets.arpanet, 0.99, 7.167e6, 22_480),
    ],
)
def test_found_sets_reach_the_papers_variance_ratio(
    dataset, reliability, crude_variance, papers_ratio
):
    result = Estimator("conditional", samples=4_000_000, rng=1).run(dataset(reliability))
    assert crude_variance / (result.standard_error**2 * result.samples) >= 0.95 * papers_ratio


@pytest.mark.parametrize("settings", [{"sets": [[1, 2]]}, {"sampler": "fast"}, {"sampler": None}])
def test_wrong_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        Conditional(**settings)
