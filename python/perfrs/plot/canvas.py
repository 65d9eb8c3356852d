"""What all plots share: matplotlib on demand, plain text, and the scale of values."""

from collections.abc import Iterable, Sequence
from types import ModuleType, UnionType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from perfrs._display.digits import rounded
from perfrs._display.labels import printable
from perfrs._model.arrays import Floats
from perfrs._model.estimate import Estimate
from perfrs.errors import InputError, MissingExtraError
from perfrs.result import Result, value_estimate

if TYPE_CHECKING:
    import matplotlib.axes
    from matplotlib.artist import Artist

Axes: TypeAlias = "matplotlib.axes.Axes"
Style = dict[str, Any]
"""Keyword arguments for matplotlib."""
LegendEntry = tuple["Artist", str]

PLAIN: Style = {"parse_math": False, "usetex": False}
"""For every text that holds a user's words."""
BLUE, RED, GREY = "#0b62a4", "#c4281c", "#b5b5b5"

_LONGEST_NAME = 40
_LOG_FROM = 20.0
"""The ratio of the largest to the smallest from which a scale is logarithmic."""


def require_matplotlib() -> ModuleType:
    try:
        import matplotlib
    except ImportError:
        raise MissingExtraError(
            "plots need matplotlib. Install the plot extra: pip install 'perfrs[plot]'"
        ) from None
    return matplotlib


def axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    """The caller's, or those of a new figure of this size in inches."""
    require_matplotlib()
    import matplotlib.axes

    if ax is not None:
        expect(ax, matplotlib.axes.Axes, "ax", "one matplotlib Axes")
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def expect(value: object, kind: type | UnionType, name: str, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} is a {type(value).__name__}; give {wanted}")


def name(text: object, longest: int = _LONGEST_NAME) -> str:
    """The middle is dropped from a long one, since names often differ at their ends."""
    whole = printable(text)
    return whole if len(whole) <= longest else f"{whole[: longest - 12]}…{whole[-11:]}"


def legend(ax: "Axes", entries: Sequence[LegendEntry], **placing: Any) -> None:
    box = ax.legend([handle for handle, _ in entries], ["-"] * len(entries), fontsize=8, **placing)
    # Set afterwards, since a legend drops a label that starts with an underscore.
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=words, **PLAIN)


def is_wide(numbers: Iterable[float]) -> bool:
    positive = [number for number in numbers if number > 0]
    return bool(positive) and max(positive) >= _LOG_FROM * min(positive)


def unit_for(largest: float) -> tuple[float, str]:
    """A divisor, and words for a title. matplotlib takes a scale that ends below 1e-287 for 0."""
    return (1e-250, ", in units of 1e-250") if 0 < largest < 1e-250 else (1.0, "")


class ValueScale:
    """Values very near the best region's, such as reliabilities, are shown by their gap to it."""

    def __init__(self, results: Iterable[Result], best: float) -> None:
        results = list(results)
        self._is_traffic = not results[0].values
        self.estimates = estimates = list(map(value_estimate, results))
        gaps = [each.origin - best + each.offset for each in estimates]
        one_sided = min(gaps) >= 0 or max(gaps) <= 0
        self.origin, self.sign = 0.0, 1.0
        if one_sided and any(0 < abs(gap) < 0.01 * abs(best) for gap in gaps):
            self.origin, self.sign = best, 1.0 if max(gaps) > 0 else -1.0

    def place(self, estimate: Estimate, offset: float) -> float:
        return self.sign * (estimate.origin - self.origin + offset)

    def band(self) -> Floats:
        """Three rows on this scale: the values, and the low and high ends of the 95% intervals."""
        values = [self.place(each, each.offset) for each in self.estimates]
        ends = [sorted(self.place(e, end) for end in e.offsets(0.95)) for e in self.estimates]
        return np.column_stack([values, ends]).T

    @property
    def title(self) -> str:
        if self._is_traffic:
            return "Share of the traffic lost"
        if self.sign < 0:
            return f"{rounded(self.origin)} − expected value"
        return f"Expected value − {rounded(self.origin)}" if self.origin else "Expected value"
