"""What a `_core.Tally` of the regions is made from. The core's `engine/` has the mathematics."""

from collections.abc import Sequence
from typing import NamedTuple


class Question(NamedTuple):
    """Its quantities are the value, each region's probability, and that of passing each limit."""

    values: Sequence[float]
    possible: range
    """No other region has any probability."""
    every_threshold: bool = False
    """Whether a tolerance is for the chance of passing each threshold, and not for the value."""

    def passing(self, threshold: int) -> int:
        """The number of the quantity that is the chance of passing `threshold`."""
        return 1 + len(self.values) + threshold


class Masses(NamedTuple):
    """Per region, what is known to lie in it, and what is only known to lie in it or beyond."""

    settled: Sequence[float]
    open: Sequence[float]
    amounts: tuple[float, float] | None = None
    """If states have amounts, their part in the mean: of the settled, and at least of the open."""

    @classmethod
    def unknown(cls, region_count: int, has_amounts: bool = False) -> "Masses":
        open_masses = [1.0] + [0.0] * (region_count - 1)
        return cls([0.0] * region_count, open_masses, (0.0, 0.0) if has_amounts else None)


class Proof(NamedTuple):
    """Certain bounds on the probability of being beyond one threshold, or `within` it."""

    threshold: int
    within: bool
    low: float
    high: float
