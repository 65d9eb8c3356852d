"""How likely the sites of a network are to be near, far or cut off, and what that costs."""

from typing import TYPE_CHECKING

from perfrs import _compat  # noqa: F401
from perfrs._checks.exports import on_first_use
from perfrs._core import __version__
from perfrs.errors import ConvergenceWarning, InputError, InputWarning, PerfrsError, PerfrsWarning

if TYPE_CHECKING:
    from perfrs import availability, datasets, plot
    from perfrs._report.page import report
    from perfrs.comparison import compare
    from perfrs.edge_sets import EdgeSets
    from perfrs.estimator import Estimator
    from perfrs.heuristics.find import find_sets
    from perfrs.io.network import read_network
    from perfrs.methods.conditional import Conditional
    from perfrs.methods.options import Auto, Frontier, Partition
    from perfrs.result import Result
    from perfrs.risk_groups import RiskGroup
    from perfrs.scenario import Scenario
    from perfrs.scenario_file import read_scenario, read_upgrades
    from perfrs.traffic import Traffic
    from perfrs.upgrades import Upgrade
else:
    _EXPORTS = {
        "_report.page": ["report"],
        "comparison": ["compare"],
        "edge_sets": ["EdgeSets"],
        "estimator": ["Estimator"],
        "heuristics.find": ["find_sets"],
        "io.network": ["read_network"],
        "methods.conditional": ["Conditional"],
        "methods.options": ["Auto", "Frontier", "Partition"],
        "result": ["Result"],
        "risk_groups": ["RiskGroup"],
        "scenario": ["Scenario"],
        "scenario_file": ["read_scenario", "read_upgrades"],
        "traffic": ["Traffic"],
        "upgrades": ["Upgrade"],
    }
    __getattr__, __dir__ = on_first_use(__name__, _EXPORTS)

__all__ = [
    "Auto",
    "Conditional",
    "ConvergenceWarning",
    "EdgeSets",
    "Estimator",
    "Frontier",
    "InputError",
    "InputWarning",
    "Partition",
    "PerfrsError",
    "PerfrsWarning",
    "Result",
    "RiskGroup",
    "Scenario",
    "Traffic",
    "Upgrade",
    "__version__",
    "availability",
    "compare",
    "datasets",
    "find_sets",
    "plot",
    "read_network",
    "read_scenario",
    "read_upgrades",
    "report",
]
