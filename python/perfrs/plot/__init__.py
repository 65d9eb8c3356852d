"""Pictures of results and networks. They need matplotlib: ``pip install 'perfrs[plot]'``.

Each function draws on the axes that it is given, or on a new figure, and returns the axes.
"""

from perfrs.plot._curves import convergence, regions, sweep
from perfrs.plot._heat_map import pairs
from perfrs.plot._network import edge_sets, importance, network

__all__ = ["convergence", "edge_sets", "importance", "network", "pairs", "regions", "sweep"]
