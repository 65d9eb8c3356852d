"""Fixed routes and hazards, from a file or from Python's own objects.

Their readers are imported only when needed, since they take long to load, and one needs Shapely.
"""

import os
from collections.abc import Sequence

from perfrs._model import circuits
from perfrs._model.groups import G, on_the_map
from perfrs._model.measures import FixedRoutes
from perfrs._model.network import Network
from perfrs._model.records import Record
from perfrs._model.topology import Topology


def fixed_routes(
    given: object, topology: Topology, terminals: Sequence[int] | None, gateways: Sequence[int]
) -> FixedRoutes:
    if isinstance(given, str | os.PathLike):
        from perfrs.io.side_tables.circuits import read_circuits

        entries, unit = read_circuits(given)
        return circuits.portfolio(entries, topology, gateways, unit)
    if hasattr(given, "items"):
        return circuits.portfolio(circuits.from_mapping(given, topology), topology, gateways, None)
    return circuits.between_terminals(given, topology, terminals, gateways)


def hazards_on(
    kind: type[G], network: Network, source: object
) -> tuple[list[G], dict[str | None, Record], dict[str, bytes]]:
    """The groups of those that hit the network, and the arguments and the areas of the others.

    A link that an offer builds could cross those.
    """
    from perfrs._model.hazards import groups_of
    from perfrs.io.side_tables.hazards import read_hazards

    groups, spare, areas = [], dict[str | None, Record](), {}
    for own, footprint in groups_of(network, read_hazards(source)):
        if own["links"] or own["nodes"]:
            groups.append(on_the_map(kind, own, footprint))
        else:
            spare[own["name"]] = {key: own[key] for key in ("failure", "repair_time")}
            areas[own["name"]] = footprint.shape
    return groups, spare, areas
