"""One value per link or node, taken from a network's attributes and checked."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from perfrs._checks.numbers import complement, parse_number, probability_pair
from perfrs._checks.wording import counted, listed, listed_values, shown, suggestion
from perfrs._model.arrays import Floats
from perfrs._model.records import Records
from perfrs.errors import InputError

T = TypeVar("T")
_Entries = Iterable[tuple[object, object]]


class Unclear(str):
    """Text from a file that could mean two numbers. It is an error only if it is used."""

    # Pickled graphs name this class, so it goes by a module that is here to stay.
    __module__ = "perfrs.io.network"
    reason: str

    @classmethod
    def because(cls, text: str, reason: str) -> "Unclear":
        unclear = cls(text)
        unclear.reason = reason
        return unclear

    def error(self, opening: str) -> InputError:
        """The error for using this value. ``opening`` is such as "The length is"."""
        return InputError(f"{opening} {shown(str(self))}: {self.reason}.")


def spellings(wanted: str, names: Sequence[str]) -> list[str]:
    """The name itself if it is in use, else the names that differ from it in case alone."""
    if wanted in names:
        return [wanted]
    return [name for name in names if name.strip().casefold() == wanted.strip().casefold()]


@dataclass(frozen=True)
class Attributes:
    """The attributes of all links, or of all nodes."""

    noun: str
    records: Records
    describe: Callable[[int], str]
    """Words for the link or node at an index."""
    find: Callable[[object], Sequence[int]]
    """Turns a user's name for a link or a node into the indices that it covers."""

    def resolve(self, name: str, argument: str) -> str:
        """The attribute's name as the graph spells it."""
        if not isinstance(name, str):
            raise InputError(
                f"{argument} must be the name of a {self.noun} attribute, not {shown(name)}."
            )
        names = self.records.names()
        found = spellings(name, names)
        if len(found) == 1 or not self.records:
            return found[0] if found else name
        if found:
            raise InputError(
                f"{argument}={shown(name)} could be any of {listed_values(found)}. "
                "Give it in the same letter case."
            )
        hint = suggestion(name, names)
        if parse_number(name) is not None:
            hint = " If a number is meant, give it without quotes."
        raise InputError(
            f"{argument}={shown(name)}: no {self.noun} has that attribute.{hint} "
            f"The {self.noun}s have {listed_values(names) or 'no attributes'}."
        )

    def column(self, name: str) -> Sequence[object] | Floats:
        """An attribute's values. Files often hold numbers as text, so such text is converted."""
        if (floats := self.records.floats(name)) is not None:
            return floats
        values = self.records.values(name)
        for index, value in enumerate(values):
            if isinstance(value, Unclear):
                raise value.error(f"{self.subject(shown(name), index)} is")
            if isinstance(value, str):
                number = parse_number(value)
                values[index] = (value.strip() or None) if number is None else number
        self.require_all(values, f"value for {shown(name)}")
        return values

    def require_all(self, values: Sequence[object], what: str) -> None:
        self.refuse_missing([index for index, value in enumerate(values) if value is None], what)

    def refuse_missing(self, missing: Sequence[int], what: str, other_remedy: str = "") -> None:
        if missing:
            names = listed([self.describe(index) for index in missing[:5]], len(missing))
            raise InputError(
                f"There is no {what} on {counted(len(missing), self.noun)}: {names}. "
                f"Give every {self.noun} one{other_remedy}."
            )

    def probabilities(self, values: Sequence[object] | Floats, what: str) -> tuple[Floats, Floats]:
        """Checked probabilities and their complements."""
        numbers = plain_floats(values)
        usual = (numbers >= 0) & (numbers <= 1)
        complements = np.empty_like(numbers)
        complements[usual] = _complements(numbers[usual])
        for index in np.flatnonzero(~usual).tolist():
            subject = self.subject(what, index)
            numbers[index], complements[index] = probability_pair(values[index], subject)
        return np.abs(numbers), complements

    def spread(
        self, argument: str, entries: _Entries, checked: Callable[[object, object], T]
    ) -> list[T | None]:
        """A mapping's value for each link or node, or None. ``checked`` takes a key and a value."""
        values: list[T | None] = [None] * len(self.records)
        for name, given in entries:
            try:
                indices = self.find(name)
            except InputError as error:
                raise InputError(f"In the {argument} mapping: {error}") from None
            value = checked(name, given)
            for index in indices:
                if values[index] is not None and values[index] != value:
                    raise InputError(
                        f"The {argument} mapping gives {self.noun} {self.describe(index)} "
                        f"two values, {values[index]} and {value}. Keep one."
                    )
                values[index] = value
        return values

    def subject(self, what: str, index: int) -> str:
        """The opening of a message about one link's or node's value."""
        return f"The {what} of {self.noun} {self.describe(index)}"


def plain_floats(values: Sequence[object] | Floats) -> Floats:
    """NaN stands for every value that needs a closer look."""
    if isinstance(values, np.ndarray):
        return values.astype(np.float64)
    numbers = [
        value if isinstance(value, float) or (type(value) is int and abs(value) < 2**63) else np.nan
        for value in values
    ]
    return np.array(numbers, dtype=np.float64)


def _complements(numbers: Floats) -> Floats:
    # A decimal of up to 15 places is a whole number over 1e15, and both are exact in a float, so
    # one division rounds its complement correctly.
    scaled = np.rint(numbers * 1e15)
    short = scaled / 1e15 == numbers
    complements = np.where(short, (1e15 - scaled) / 1e15, 1 - numbers)
    # Below 1/2, the decimal and the float differ too little to matter unless 1 − x is near a tie.
    slack = 2.0**-54 - np.abs((1 - (1 - numbers)) - numbers)
    longer = ~short & ((numbers >= 0.5) | (slack <= np.spacing(numbers)))
    distinct, places = np.unique(numbers[longer], return_inverse=True)
    complements[longer] = np.array([complement(number) for number in distinct.tolist()])[places]
    return complements
