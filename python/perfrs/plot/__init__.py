"""Pictures of results and networks. They need matplotlib: ``pip install 'perfrs[plot]'``.

Each function draws on the axes that it is given, or on a new figure, and returns the axes.
"""

from typing import TYPE_CHECKING

from perfrs._checks.exports import on_first_use

if TYPE_CHECKING:
    from perfrs.plot.circuits import routes
    from perfrs.plot.curves import convergence, regions, sweep
    from perfrs.plot.downtime import breaches
    from perfrs.plot.heat_map import pairs
    from perfrs.plot.maps import edge_sets, importance, network, sites
    from perfrs.plot.spending import plan
    from perfrs.plot.traffic import delivered, loads
else:
    _EXPORTS = {
        "circuits": ["routes"],
        "curves": ["convergence", "regions", "sweep"],
        "downtime": ["breaches"],
        "heat_map": ["pairs"],
        "maps": ["edge_sets", "importance", "network", "sites"],
        "spending": ["plan"],
        "traffic": ["delivered", "loads"],
    }
    __getattr__, __dir__ = on_first_use(__name__, _EXPORTS)

__all__ = [
    "breaches",
    "convergence",
    "delivered",
    "edge_sets",
    "importance",
    "loads",
    "network",
    "pairs",
    "plan",
    "regions",
    "routes",
    "sites",
    "sweep",
]
