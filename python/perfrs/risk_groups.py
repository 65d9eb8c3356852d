"""Risk groups, and those that a list, a link attribute or shared corridors give a scenario."""

import os

from perfrs._checks.numbers import plain, sequence
from perfrs._model.arrays import Floats
from perfrs._model.groups import Group, as_group, on_the_map
from perfrs._model.network import Network
from perfrs._model.records import Record
from perfrs._model.risk_column import groups_in_column, require_entries
from perfrs.errors import InputError


class RiskGroup(Group):
    """One event, such as a cut duct, that takes down several links or nodes at once.

    Parameters
    ----------
    links : iterable
        Each is ``(u, v)``, which covers all parallel links, ``(u, v, key)``, or a link's ``id``.
    nodes : iterable
        Named like terminals. They are down during the event, and so are all their links.
    failure, reliability : float
        Exactly one: the probability that the event is under way, or that it is not. Both can be
        read back.
    name : str, optional
        What results call the group.
    repair_time : float or str, optional
        The mean hours that the event lasts, or a time with a unit such as ``"2d"``.

    Examples
    --------
    >>> RiskGroup([("a", "b"), ("a", "c")], reliability=0.9999, name="river duct").failure
    0.0001
    """


def listed_groups(listed: object) -> list[RiskGroup]:
    if listed is None or isinstance(listed, RiskGroup):
        return [] if listed is None else [listed]
    if isinstance(listed, str):
        raise InputError("risk_groups must be a list. For an attribute's name, give risk_column.")
    return [as_group(RiskGroup, x) for x in sequence(listed, "risk_groups", "[RiskGroup(...)]")]


def column_groups(
    network: Network, column: str | None, failure: object
) -> tuple[list[RiskGroup], dict[str | None, Record]]:
    """The groups that the column names, and `Conventions.spare_groups`."""
    if (column is None) != (failure is None):
        raise InputError(
            "Give both risk_column, the link attribute that names risk groups, and group_failure, "
            "their probability or a table of them; or neither."
        )
    if column is None:
        return [], {}
    members = groups_in_column(network, column)
    spare: dict[str | None, Record] = {}
    if isinstance(failure, str | os.PathLike):
        from perfrs.io.side_tables.groups import read_groups

        table = read_groups(failure, members)
    elif hasattr(failure, "items"):
        table = {" ".join(str(plain(k)).split()): {"failure": q} for k, q in failure.items()}
    else:
        spare[None] = {"failure": plain(failure)}
        table = dict.fromkeys(members, spare[None])
    require_entries(table, list(members))
    groups = [RiskGroup(**members[name], **table[name], name=name) for name in members]
    return groups, spare | {name: table[name] for name in table if name not in members}


def corridor_groups(
    network: Network, within: object, chances: tuple[Floats, Floats], hours: Floats
) -> tuple[list[RiskGroup], tuple[Floats, Floats], Floats]:
    from perfrs._model.corridors import find

    found = find(network, within, chances, hours)
    return [on_the_map(RiskGroup, *each) for each in found.groups], found.chances, found.hours
