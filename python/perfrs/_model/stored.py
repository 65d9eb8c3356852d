"""How public objects pickle: as a versioned plain state that names public classes only.

Private modules can then move without breaking what users have stored.
"""

from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from perfrs._model.arrays import Arrays
from perfrs._model.estimate import Estimate, Skewed
from perfrs._model.measures import Circuit, Distance, FixedRoutes, ShareLost
from perfrs._model.network import Reading
from perfrs._model.topology import Topology
from perfrs.errors import InputError

T = TypeVar("T")

_KIND = "perfrs kind"
"""The key that marks a dictionary in a stored state as the plain form of something else."""
_CLASS_OF_KIND: dict[str, type] = {
    kind.__name__: kind
    for kind in (
        Arrays,
        Circuit,
        Distance,
        Estimate,
        FixedRoutes,
        Reading,
        ShareLost,
        Skewed,
        Topology,
    )
}


class Stored:
    """A base class for whatever users get.

    The state is the instance's attributes. They may hold public objects, arrays, the classes that
    are marked `storable`, and tuples, lists and dictionaries of these. A class whose attributes
    change raises its ``_format_version`` and reads the older ones in ``_restore``.
    """

    _format_version: ClassVar[int] = 1

    def _state(self) -> dict[str, Any]:
        """The attributes to store: by default, all but the cached ones."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def _restore(self, state: dict[str, Any], version: int) -> None:
        """Take on a stored state. Version 0 is that of release 7600eb7: its bare attributes."""
        vars(self).update(state)

    def __getstate__(self) -> dict[str, Any]:
        return {"format_version": self._format_version, "state": _packed(self._state())}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        version = stored.get("format_version", 0)
        if version > self._format_version:
            raise InputError(
                f"This {type(self).__name__} was pickled in format {version} by a later perfrs, "
                f"and this one reads up to format {self._format_version}. Upgrade perfrs."
            )
        self._restore(_unpacked(stored["state"]) if version else stored, version)

    def __copy__(self) -> Self:
        """A copy shares its parts with the original, which going through the state would not."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin


def storable(kind: type[T]) -> type[T]:
    """Lets a `Stored` object hold a private dataclass or named tuple. Its name must then stay."""
    _CLASS_OF_KIND[kind.__name__] = kind
    return kind


def _packed(value: Any) -> Any:
    kind = type(value)
    if kind is np.ndarray:
        return {
            _KIND: "array",
            "type": value.dtype.str,
            "shape": value.shape,
            "bytes": value.tobytes(),
        }
    if _CLASS_OF_KIND.get(kind.__name__) is kind:
        names = [each.name for each in fields(value)] if is_dataclass(value) else value._fields
        parts = {name: getattr(value, name) for name in names}
        # A topology holds only the user's own names, and many of them.
        return {_KIND: kind.__name__} | (parts if kind is Topology else _packed(parts))
    if kind is dict:
        return {key: _packed(item) for key, item in value.items()}
    if kind is tuple or kind is list:
        return kind(map(_packed, value))
    return value


def _unpacked(value: Any) -> Any:
    if type(value) is tuple or type(value) is list:
        return type(value)(map(_unpacked, value))
    if type(value) is not dict:
        return value
    parts = dict(value)
    name = parts.pop(_KIND, None)
    if name == "array":
        return np.frombuffer(parts["bytes"], parts["type"]).reshape(parts["shape"])
    if name != Topology.__name__:
        parts = {key: _unpacked(item) for key, item in parts.items()}
    return parts if name is None else _CLASS_OF_KIND[name](**parts)
