"""`Result`: an estimate with its errors, and how it was obtained."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from perfrs._display import digits
from perfrs._display.table import CUT_SHORT, Column, Table, attributes
from perfrs._model.arrays import Floats
from perfrs._model.estimate import Estimate, Interval, Skewed
from perfrs._model.regions import names_of_losses, plain_names
from perfrs._model.stored import Stored
from perfrs.errors import InputError

_FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Stored):
    """What `Estimator.run` returns.

    Attributes
    ----------
    value, standard_error : float
        The expected value, and the estimate's standard error. The error is never less than what
        one costly sample would add.
    bounds : (low, high)
        They hold with certainty, whatever was sampled.
    probabilities, probability_errors : numpy.ndarray
        One entry per region.
    exact : bool
        Nothing was left to sampling.
    converged : bool
        The precision or sample count that was asked for was reached.
    cut_short : bool
        The time limit changed the result, so the same seed may give another.
    method : str
        What ran: "crude", "conditional", "partition", "frontier", "labelling", "enumeration",
        "cutsets" or "splitting".
    samples : int
        The samples behind the estimate. Pilot runs that were discarded count as set-up.
    seed : int
        ``rng=result.seed`` repeats the run, unless it was `cut_short`.
    seconds, setup_seconds : float
        The whole time, and the part of it that was not spent on those samples.
    thresholds, values : tuple of float
        The scenario's. A `Traffic` has no values: its `value` is the expected share lost.
    assumption : str or None
        What the interval rests on, beyond the laws of sampling. None if nothing.
    """

    exact: bool
    converged: bool
    method: str
    samples: int
    seed: int
    seconds: float = field(compare=False)
    setup_seconds: float = field(compare=False)
    thresholds: tuple[float, ...]
    values: tuple[float, ...]
    _value: Estimate
    _regions: tuple[Estimate, ...]
    assumption: str | None = None
    cut_short: bool = False

    @property
    def value(self) -> float:
        return self._value.value

    @property
    def standard_error(self) -> float:
        return self._value.standard_error

    @property
    def bounds(self) -> Interval:
        return self._with_width(self._value.least, self._value.most)

    @property
    def probabilities(self) -> Floats:
        return _frozen([estimate.value for estimate in self._regions])

    @property
    def probability_errors(self) -> Floats:
        return _frozen([estimate.standard_error for estimate in self._regions])

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for `value`, within `bounds`. It has zero width only if `exact`."""
        return self._with_width(*self._value.offsets(_checked(confidence_level)))

    def probability_intervals(self, confidence_level: float = 0.95) -> tuple[Interval, ...]:
        """An interval for each region's probability."""
        ends = (each.absolute(*each.offsets(_checked(confidence_level))) for each in self._regions)
        return tuple(Interval(max(low, 0.0), min(high, 1.0)) for low, high in ends)

    def _with_width(self, low: float, high: float) -> Interval:
        low, high = self._value.absolute(low, high)
        if low == high and not self.exact:
            return Interval(math.nextafter(low, -math.inf), math.nextafter(high, math.inf))
        return Interval(low, high)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data that `Result.from_dict` reads back. An infinite threshold is "inf"."""
        return {
            "format_version": _FORMAT_VERSION,
            "value": self.value,
            "standard_error": self.standard_error,
            "confidence_interval": list(self.confidence_interval()),
            "bounds": list(self.bounds),
            "probabilities": self.probabilities.tolist(),
            "probability_errors": self.probability_errors.tolist(),
            "probability_intervals": [list(each) for each in self.probability_intervals()],
            "thresholds": [limit if math.isfinite(limit) else "inf" for limit in self.thresholds],
            "values": list(self.values),
            **attributes(self, *_PLAIN_FIELDS),
            **({} if self.assumption is None else {"assumption": self.assumption}),
            **({"cut_short": True} if self.cut_short else {}),
            "distributions": [_as_data(each) for each in (self._value, *self._regions)],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` or ``perfrs estimate --json`` wrote."""
        version = data.get("format_version") if isinstance(data, Mapping) else None
        if version != _FORMAT_VERSION:
            raise InputError(
                f"the result's format_version is {version!r}, and this perfrs reads "
                f"{_FORMAT_VERSION}; pass what Result.to_dict() gave, or upgrade perfrs"
            )
        try:
            errors = [data["standard_error"], *data["probability_errors"]]
            value, *regions = map(_from_data, data["distributions"], errors)
            return cls(
                **{name: data[name] for name in _PLAIN_FIELDS},
                thresholds=tuple(map(float, data["thresholds"])),
                values=tuple(map(float, data["values"])),
                assumption=data.get("assumption"),
                cut_short=data.get("cut_short", False),
                _value=value,
                _regions=tuple(regions),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"the result is damaged ({error!r}); pass all that to_dict() gave"
            ) from None

    def __repr__(self) -> str:
        value, *ways = self._roundings()
        text = digits.number(self._value, self._value.offset, rounding=value)
        if self.exact:
            how = "exact"
        else:
            ends = zip(self._value.offsets(0.95), (digits.DOWN, digits.UP), strict=True)
            low, high = (digits.number(self._value, end, rounding=way) for end, way in ends)
            how = f"95% interval [{low}, {high}], {self.samples:,} samples"
        regions = ", ".join(
            digits.probability(each, each.offset, rounding=way)
            for each, way in zip(self._regions, ways, strict=True)
        )
        return (
            f"<Result value={text}, {how}, probabilities=[{regions}], {self.method}{self._warning}>"
        )

    def _repr_html_(self) -> str:
        names = ["Expected value", *plain_names(self.thresholds, "distance")]
        if not self.values:
            names = ["Expected share lost", *names_of_losses(self.thresholds)]
        estimates, ways = (self._value, *self._regions), self._roundings()
        columns: list[Column[int]] = [
            Column("", lambda at: names[at]),
            Column("Estimate", lambda at: digits.point(estimates[at], ways[at])),
            Column("95% interval", lambda at: digits.interval(estimates[at])),
        ]
        how = "exact" if self.exact else f"{self.samples:,} samples"
        caption = f"{self.method}, {how}{self._warning}. {self.assumption or ''}".strip()
        return Table(range(len(names)), columns).html(caption)

    @property
    def _warning(self) -> str:
        return f", {CUT_SHORT}" * self.cut_short + ", NOT CONVERGED" * (not self.converged)

    def _roundings(self) -> list[str]:
        """For the value and each region, the way to round that does not flatter."""
        return [digits.for_values(self.values), *map(digits.for_region, range(len(self._regions)))]


_PLAIN_FIELDS = ("exact", "converged", "method", "samples", "seed", "seconds", "setup_seconds")


def _frozen(numbers: list[float]) -> Floats:
    array = np.array(numbers)
    array.flags.writeable = False
    return array


def _checked(confidence_level: object) -> float:
    if not isinstance(confidence_level, Real) or not 0 < float(confidence_level) < 1:
        raise InputError(
            f"confidence_level is {confidence_level!r}; give a number between 0 and 1, such as 0.95"
        )
    return float(confidence_level)


def _as_data(estimate: Estimate) -> dict[str, Any]:
    """The spread is stored already, as the standard error."""
    parts = {name: v for name, v in asdict(estimate).items() if name != "spread"}
    return {name: list(v) if isinstance(v, tuple) else v for name, v in parts.items()}


def _from_data(data: Mapping[str, Any], standard_error: float) -> Estimate:
    estimate = Estimate(**data, spread=None if data["degrees"] is None else standard_error)
    if estimate.below is None or estimate.above is None:
        return estimate
    return replace(estimate, below=Skewed(*estimate.below), above=Skewed(*estimate.above))


def value_estimate(result: Result) -> Estimate:
    """The value with all its digits and its distribution."""
    return result._value


def region_estimates(result: Result) -> tuple[Estimate, ...]:
    return result._regions
