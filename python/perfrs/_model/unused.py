"""What each column of a file was used for, and notices of what may have been meant otherwise."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from perfrs._checks.wording import listed_values, notify, shown
from perfrs._model.arrays import Arrays
from perfrs._model.attributes import spellings
from perfrs._model.columns import Bearing, bearing_of, id_column, unit_column
from perfrs._model.coordinates import coordinate_columns
from perfrs._model.courses import GEOMETRY
from perfrs._model.derivations import notes_of
from perfrs._model.network import Network
from perfrs._model.records import Record, Records

_SEEMS_TO: dict[Bearing, str] = {
    "status": "say what is in service",
    "count": "count parallel links",
    "groups": "name risk groups",
    "failures": "say how often parts fail",
    "repair": "give repair times",
    "cost": "give costs",
    "volume": "give volumes",
}
STATUS_REMEDY = "Remove the rows that do not count, and then the column."
"""For a side table. The option ``statuses`` is only for the network's own links and nodes."""
ROW_REMEDIES: dict[Bearing, str] = {
    "count": "Give each a row of its own, and remove the column.",
    "groups": "Name the scenario's own risk groups, or remove the column.",
    "failures": "Keep one of failure, availability, MTBF and failures per year.",
    "repair": "Keep one, and call it MTTR.",
    "cost": "Add it to the column cost, or remove it.",
}
"""For a row of a table of offers or of risk groups."""
_USES = {
    "failure": "failure probability",
    "reliability": "reliability",
    "length": "length",
    "repair_time": "repair time",
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "failures_per_year": "failures a year",
    "km_per_yearly_cut": "km per yearly cut",
}
"""By the argument or the setting that names a column."""
_HOW_OFTEN = ("failure", "reliability", "mtbf", "failures_per_year", "km_per_yearly_cut")
_LIKELY_SWAPPED = 0.9
"""Nothing in a working network is down this share of the time, but much is up so."""


def unused_notices(
    records: Records, used: Collection[str], remedies: Mapping[Bearing, str], noun: str = ""
) -> Iterator[str]:
    """One for each kind of column in ``remedies``. A ``{}`` in a remedy is the column's name."""
    found: dict[Bearing, list[str]] = {}
    for name in records.names():
        if name not in used and (bearing := bearing_of(name, records, remedies)):
            found.setdefault(bearing, []).append(name)
    for bearing, names in found.items():
        subject = f"{noun} column".strip() + ("s" if len(names) > 1 else "")
        verbs = "were not used, but seem" if len(names) > 1 else "was not used, but seems"
        remedy = remedies[bearing].replace("{}", shown(names[0]))
        yield f"the {subject} {listed_values(names)} {verbs} to {_SEEMS_TO[bearing]}. {remedy}"


def _settings(network: Network, arguments: Record, noun: str) -> list[tuple[str, object]]:
    """The arguments of a scenario and of its derivations that concern links, or nodes."""
    notes, prefix = notes_of(network.attributes), "node_" * (noun == "node")
    found = {key: arguments.get(f"{prefix}{key}") for key in _USES}
    derived = notes.get(f"{prefix}failure", {}) if found["failure"] == "failure" else {}
    by_latency = notes.get("latency_ms", {}) if found["length"] == "latency_ms" else {}
    found["failure"] = None if derived else found["failure"]
    settings = [*found.items(), *derived.items(), *by_latency.items()]
    return [(key, value) for key, value in settings if key in _USES and value is not None]


def uses_of(network: Network, arguments: Record, noun: str) -> dict[str, str]:
    """What a scenario with these arguments takes each column of links or of nodes for."""
    records = (network.nodes if noun == "node" else network.links).records
    names, uses = records.names(), dict[str, str]()
    named = [(value, _USES[key]) for key, value in _settings(network, arguments, noun)]
    named.append((arguments.get("risk_column"), "risk groups"))
    if noun == "link":
        named.append((id_column(names), "id"))
        named.append((GEOMETRY, "course"))
        named += [(arguments.get(key), key) for key in ("capacity", "metric")]
    else:
        named += [("label", "name"), ("name", "name"), (arguments.get("demands"), "weight")]
        named += [(name, "coordinates") for name in coordinate_columns(records)]
    for wanted, use in named:
        for name in spellings(wanted, names)[:1] if isinstance(wanted, str) else ():
            uses.setdefault(name, use)
            if use in _USES.values() and (beside := unit_column(name, names)):
                uses.setdefault(beside, "unit")
    notes = notes_of(network.attributes)
    derived = ["failure"] * ("node_failure" in notes) if noun == "node" else list(notes)
    uses |= {name: f"{uses.get(name, _USES.get(name, 'length'))}, worked out" for name in derived}
    return (network.reading.uses.get(noun, {}) if network.reading else {}) | uses


def review(network: Network, arguments: Record, arrays: Arrays, is_typed: bool = False) -> None:
    """Warn of unused columns and of swapped probabilities.

    Whoever builds a graph knows its attributes, and may well study failures that are likely. So a
    graph is only searched for risk groups, unless its figures were derived or ``is_typed``.
    """
    is_plain = not (is_typed or network.reading or notes_of(network.attributes))
    where = f"{network.reading.file}:" if network.reading else "In the graph,"
    confirm = "give ignore={}." if network.reading else "remove it."
    for noun, parts in (("link", network.links), ("node", network.nodes)):
        remedies = _remedies(network, arguments, noun)
        if is_plain:
            remedies = {} if arrays.groups else {"groups": remedies["groups"]}
        remedies = {bearing: f"{text}, or {confirm}" for bearing, text in remedies.items()}
        # Whoever gave a column the name of the argument sets it aside knowingly.
        known = ("failure", "reliability") if noun == "link" else ()
        if any(unused_notices(parts.records, known, remedies)):
            used = [*known, *uses_of(network, arguments, noun)]
            for notice in unused_notices(parts.records, used, remedies, noun):
                notify(f"{where} {notice}")
    if not is_plain:
        _warn_of_swaps(arrays, notes_of(network.attributes))


def _remedies(network: Network, arguments: Record, noun: str) -> dict[Bearing, str]:
    """A column is no news where the scenario takes the same figures from another."""
    names = (network.nodes if noun == "node" else network.links).records.names()
    settings, prefix = _settings(network, arguments, noun), "node_" * (noun == "node")

    def is_one_for_all(*keys: str) -> bool:
        given = [value for key, value in settings if key in keys]
        by_part = (
            hasattr(v, "items") or (isinstance(v, str) and spellings(v, names)) for v in given
        )
        return bool(given) and not any(by_part)

    remedies: dict[Bearing, str] = {"groups": "Give risk_column={} and group_failure"}
    if column := arguments.get("risk_column"):
        remedies["groups"] = f"Put them under {shown(column)} too"
    never_fail = noun == "node" and not any(key in _HOW_OFTEN for key, _ in settings)
    if never_fail or is_one_for_all(*_HOW_OFTEN):
        remedies["failures"] = f"Take the {noun}s' failures from it"
    if is_one_for_all("mttr", "repair_time"):
        remedies["repair"] = f"Name it in place of the {prefix.replace('_', ' ')}repair time"
    return remedies


def _warn_of_swaps(arrays: Arrays, notes: Record) -> None:
    links, first_group = len(arrays.tails), len(arrays.failure) - len(arrays.groups)
    kinds = {"link": "failure", "node": "node_failure", "risk group": None}
    for noun, failure in zip(kinds, np.split(arrays.failure, [links, first_group]), strict=True):
        uncertain = failure[(failure > 0) & (failure < 1)]
        if kinds[noun] not in notes and len(uncertain) and np.median(uncertain) >= _LIKELY_SWAPPED:
            notify(
                f"Most {noun}s are down {_LIKELY_SWAPPED:.0%} of the time or more. Are their "
                "failure and their reliability, or availability, swapped?"
            )
