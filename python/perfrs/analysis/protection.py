"""The routes that are least likely to be down together. The core's `protection/` finds them."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from perfrs import _core
from perfrs._checks.wording import counted
from perfrs._display import digits, worth
from perfrs._display.answers import Answer
from perfrs._display.labels import Labels
from perfrs._display.table import Column, Row, Table
from perfrs._engine.run import Limits
from perfrs._engine.session import Session
from perfrs._model.measures import GATEWAYS, Circuit, Distance, FixedRoutes
from perfrs._model.routes import Route
from perfrs._model.stored import Stored
from perfrs._model.topology import Link, Topology
from perfrs.analysis import summary
from perfrs.analysis.components import Kind, component_at
from perfrs.analysis.portfolio.weights import key_of
from perfrs.analysis.variants import with_arrays
from perfrs.errors import InputError
from perfrs.methods.answer import answer, settings_of
from perfrs.result import Result
from perfrs.scenario import Scenario, arrays_of, topology_of

MOST_ROUTES = 6
_WORK = (1e8, 5e8)
"""The search's budget once its routes are proved to be within the tolerance, and before that."""
_WORK_PER_SECOND = 5e8
"""A `max_time` raises the second of those."""
_SEARCH_TIME = 0.6


@dataclass(frozen=True, repr=False)
class Protection(Stored, Answer):
    """What `Estimator.routes` returns.

    Attributes
    ----------
    routes, links : tuple of tuple
        Each route as nodes, and as ``(u, v, key)``. The shortest is first. There are fewer than
        were asked for if more would be no better.
    shared, shared_kinds : tuple
        The components on more than one route, as `importance` names them; the likeliest first.
    result, unprotected, rerouted : Result
        On these routes; on the one most reliable route; and if traffic could take any path.
    optimal : bool
        It is proved that no routes are better by more than ``rtol``, apart from the components that
        every route must have.
    bound : float
        No routes are less likely than this to be down together.
    scenario : Scenario
        With these as its fixed routes, for any other analysis.
    """

    scenario: Scenario
    result: Result
    unprotected: Result
    rerouted: Result
    optimal: bool
    bound: float

    @property
    def routes(self) -> tuple[tuple[Hashable, ...], ...]:
        return tuple(self.scenario.routes or ())

    @property
    def links(self) -> tuple[tuple[Link, ...], ...]:
        links = self.scenario.links
        return tuple(tuple(links[at] for at in own) for own in circuit_of(self.scenario).links)

    @property
    def shared(self) -> tuple[Hashable, ...]:
        return tuple(component for _, component, _ in shared_parts(self.scenario))

    @property
    def shared_kinds(self) -> tuple[Kind, ...]:
        return tuple(kind for kind, _, _ in shared_parts(self.scenario))

    def _table(self) -> Table[int]:
        return route_table(self.scenario, Labels(topology_of(self.scenario)))

    def _title(self) -> str:
        return f"The routes are {standing(self)}"

    def _outline(self) -> str:
        return (
            f"<Protection: {counted(len(self.routes), 'route')}, "
            f"{counted(len(self.shared), 'shared component')}, value {summary.value(self.result)}, "
            f"{standing(self)}>"
        )


def standing(found: Protection) -> str:
    if found.optimal:
        return "proved best"
    gap = 1 - found.bound / (found.result.probabilities[-1] or 1)
    return f"not proved best, but none are better by more than {worth.percent(max(gap, 0))}"


def circuit_of(scenario: Scenario) -> Circuit:
    fixed = arrays_of(scenario).fixed
    assert fixed is not None
    return fixed.circuits[0]


def _components(scenario: Scenario) -> list[set[int]]:
    """By route. Nodes and risk groups count only if they can fail."""
    arrays, topology, found = arrays_of(scenario), topology_of(scenario), []
    first_group = len(arrays.failure) - len(arrays.groups)
    for route in (Route(*each) for each in circuit_of(scenario).routes):
        links, nodes = {arc // 2 for arc in route.arcs}, set(route.nodes(topology))
        others = {len(scenario.links) + node for node in nodes if arrays.nodes_fail}
        for members, own in ((arrays.groups, links), (arrays.group_nodes, nodes)):
            others |= {first_group + at for at, of in enumerate(members) if not own.isdisjoint(of)}
        found.append(links | {index for index in others if arrays.failure[index]})
    return found


def shared_parts(scenario: Scenario) -> list[tuple[Kind, Hashable, float]]:
    """What more than one route of a circuit has, each with its failure probability."""
    uses, failure = (
        Counter(c for own in _components(scenario) for c in own),
        arrays_of(scenario).failure,
    )
    shared = sorted((c for c in uses if uses[c] > 1), key=lambda c: (-failure[c], c))
    return [(*component_at(scenario, index), float(failure[index])) for index in shared]


def _length(scenario: Scenario, links: Sequence[int]) -> float:
    lengths = arrays_of(scenario).lengths
    return len(links) if lengths is None else math.fsum(lengths[list(links)])


def route_table(scenario: Scenario, labels: Labels) -> Table[int]:
    """Its rows are a table of circuits, which `Scenario` reads back."""
    circuit, topology, arrays = circuit_of(scenario), topology_of(scenario), arrays_of(scenario)
    lengths = [_length(scenario, links) for links in circuit.links]
    weights = [
        math.fsum(
            math.log1p(-q) if q < 1 else -math.inf for q in arrays.failure[sorted(own)].tolist()
        )
        for own in _components(scenario)
    ]
    downs = [0.0 - math.expm1(weight) for weight in weights]

    def role(at: int) -> str:
        return "protection" if at else "working"

    def text(at: int) -> str:
        route = Route(*circuit.routes[at])
        steps = [labels.cell(topology.nodes[route.start])]
        for arc, node in zip(route.arcs, route.nodes(topology)[1:], strict=True):
            link = topology.links[arc // 2]
            steps += [f"#{link[2]}"] * ("link_key" in labels.cells(link))
            steps.append(labels.cell(topology.nodes[node]))
        return " > ".join(map(str, steps))

    def row(at: int) -> Row:
        name = " to ".join(topology.labels[end] for end in circuit.ends)
        return {
            "circuit": name,
            "role": role(at),
            "route": text(at),
            "length": lengths[at],
            "failure": downs[at],
        }

    columns: list[Column[int]] = [
        Column("Route", role, "left"),
        Column(scenario.length or "Hops", lambda at: digits.rounded(lengths[at], 6), "right"),
        Column(
            "Down a year", lambda at: digits.duration(downs[at] * worth.SECONDS_PER_YEAR), "right"
        ),
        Column("Path", text, "left"),
    ]
    return Table(range(len(lengths)), columns, row)


def shared_table(scenario: Scenario, labels: Labels) -> Table[tuple[Kind, Hashable, float]]:
    columns: list[Column[tuple[Kind, Hashable, float]]] = [
        Column("Still shared", lambda each: labels.with_kind(*each[:2]), "left"),
        Column(
            "Down a year", lambda each: digits.duration(each[2] * worth.SECONDS_PER_YEAR), "right"
        ),
    ]
    return Table(shared_parts(scenario), columns)


def nothing_shared(scenario: Scenario) -> str:
    if len(circuit_of(scenario).routes) == 1:
        return "There is one route, so nothing protects it."
    return "The routes share nothing that can fail."


def comparison(found: Protection) -> Table[tuple[str, Result]]:
    """The routes, between no protection and the most that any could give."""
    rows = [
        ("unprotected", found.unprotected),
        (counted(len(found.routes), "fixed route"), found.result),
        ("free rerouting", found.rerouted),
    ]
    name: Column[tuple[str, Result]] = Column("Service", lambda each: each[0], "left")
    return Table(rows, [name, *summary.result_columns(lambda each: each[1])])


def run(session: Session, scenario: Scenario, count: int) -> Protection:
    fixed = arrays_of(scenario).fixed
    if len(scenario.terminals) != 2 - bool(scenario.gateways) or (fixed and fixed.circuits[1:]):
        raise InputError(
            "the best routes are for one circuit: between two terminals, or from the gateways to "
            f"one. There are {len(scenario.terminals):,} terminals."
        )
    free, limits = with_arrays(scenario, measure=Distance()), session.limits
    system, search = arrays_of(free).system(), session.new_run(_SEARCH_TIME)
    tolerance = limits.tolerance
    most = max(_WORK[1], _WORK_PER_SECOND * (session.total_time or 0)) if tolerance else math.inf
    found = _core.best_routes(search.workers, system, count, tolerance, (_WORK[0], most))
    alone = _core.best_routes(search.workers, system, 1, tolerance, (_WORK[0] / 10, _WORK[0]))
    if found is None or alone is None:
        limit = scenario.thresholds[-1]
        within = f" within the last threshold, {limit:g}" * math.isfinite(limit)
        raise InputError(
            f"no route joins the terminals{within}, even with nothing down. perfrs info gives "
            "their distance."
        )
    protected, single = (_on_routes(free, each[0]) for each in (found, alone))
    # A few fixed routes are solved exactly, in no time worth limiting.
    exact = replace(
        session, method=settings_of("auto"), limits=Limits(None, 0.0, None), total_time=None
    )
    result, unprotected = (
        answer(exact.method, each, exact.new_run()) for each in (protected, single)
    )
    (rerouted,) = session.run_all([partial(answer, session.method, free)])
    return Protection(protected, result, unprotected, rerouted, found[2], found[1])


def _on_routes(scenario: Scenario, by_link: list[list[int]]) -> Scenario:
    arrays, topology = arrays_of(scenario), topology_of(scenario)
    terminals = tuple(arrays.terminals.tolist())
    routes = [_route(topology, links, arrays.gateways or terminals[:1]) for links in by_link]
    routes.sort(key=lambda route: _length(scenario, [arc // 2 for arc in route[1]]))
    start = GATEWAYS if arrays.gateways else terminals[0]
    circuit = Circuit(start, terminals[-1], 1.0, tuple(routes))
    return with_arrays(scenario, measure=FixedRoutes((circuit,), (key_of(scenario, terminals),)))


def _route(
    topology: Topology, links: list[int], starts: Sequence[int]
) -> tuple[int, tuple[int, ...]]:
    """With gateways, the first of the `links` is the core's own, and says which it is."""
    beyond = links[0] - len(topology.links)
    here = start = starts[max(beyond, 0)]
    arcs = []
    for link in links[beyond >= 0 :]:
        tail, head = topology.end_pairs[link]
        arcs.append(2 * link + (here != tail))
        here = head if here == tail else tail
    return start, tuple(arcs)
