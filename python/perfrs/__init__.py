"""How likely the sites of a network are to be near, far or cut off, and what that costs."""

from perfrs import datasets
from perfrs._core import __version__
from perfrs.errors import ConvergenceWarning, InputError, InputWarning, PerfrsError, PerfrsWarning
from perfrs.scenario import RiskGroup, Scenario

__all__ = [
    "ConvergenceWarning",
    "InputError",
    "InputWarning",
    "PerfrsError",
    "PerfrsWarning",
    "RiskGroup",
    "Scenario",
    "__version__",
    "datasets",
]
