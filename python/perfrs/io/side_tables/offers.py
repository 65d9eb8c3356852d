"""A table of offers, as the arguments of `Upgrade`.

Each row builds or widens one link, or hardens one link, node or risk group. A row without a cost
belongs to the offer that it names, or else to the one above it.
"""

from collections.abc import Sequence

from perfrs._checks.numbers import DOUBTFUL_NUMBER, probability_pair
from perfrs._checks.wording import errors_prefixed, listed_values, shown
from perfrs._model import capacities, units
from perfrs._model.attributes import Unclear
from perfrs._model.chances import failure_first
from perfrs._model.columns import id_column, named_like, normalized, role_of
from perfrs._model.offers import CHANGES, Origin
from perfrs._model.records import ByRow, Record
from perfrs._model.risk_column import group_names
from perfrs._model.row import Row
from perfrs._model.unused import ROW_REMEDIES, STATUS_REMEDY
from perfrs.errors import InputError
from perfrs.io.contents import Options
from perfrs.io.side_tables.opening import opened
from perfrs.io.tables import headers
from perfrs.io.tables.grid import Cell, cell_at

_SYNONYMS = {
    "name": ("name", "offer", "upgrade", "offername", "upgradename"),
    "action": ("action",),
    "link": ("link",),
    "key": ("linkkey",),
    "node": ("node",),
    "group": ("group",),
}
_PLAIN = ("id", "failure", "reliability", "risk_groups")
"""The attributes of a new link that `Upgrade` knows by these very names."""


def read_offers(path: object) -> tuple[list[Record], Origin]:
    with opened(path) as file:
        section = file.section(lambda one: one.holds_offers, "Offers")
        start = headers.plain_header(section.sample)
        names = [" ".join(name.split()) for name in section.grid.texts(section.start + start)]
        own = _own_columns(names)
        naming = {*own.values(), *_other_names(names).values()} - {own["name"], own["cost"]}
        subjects = [at for at, name in enumerate(names) if name in naming]

        def is_entry(cells: Sequence[Cell]) -> bool:
            return any(cell_at(cells, at) != "" for at in subjects) and list(cells) != names

        key = names.index(own["name"])
        header = headers.Header(names, key, key, was_read=True)
        text = [n for n in names if (n in naming and n.lower() != "id") or role_of(n) == "groups"]
        rows, idle = file.rows(section, start + 1, header, is_entry, "offer", text)
        reader = _Reader(own)
        for index, record in enumerate(rows.records):
            with errors_prefixed(f"line {rows.describe(index)}"):
                reader.add(record, idle[index])
        file.mention_unused(rows.records, naming, {"status": STATUS_REMEDY})
        file.mention_unused(ByRow(reader.unused), (), ROW_REMEDIES)
    offers = [offer for name, offer in reader.offers.items() if name not in reader.idle]
    return offers, Origin(file.name, tuple(reader.bare_times), reader.currency)


def _own_columns(names: list[str]) -> dict[str, str]:
    """The table's own columns, by what they hold. Any other describes a link to build."""
    own: dict[str, str] = {}
    for role, synonyms in _SYNONYMS.items():
        found = [name for name in names if normalized(name) in synonyms]
        if len(found) > 1:
            raise InputError(f"two columns give the {role}: {listed_values(found)}. Keep one.")
        own |= dict(zip([role], found, strict=False))
    if ends := headers.find_ends(names, Options()):
        own |= {"from": names[ends.source], "to": names[ends.target]}
    if {"needed", "worst_utilisation"} <= set(names):
        raise InputError(
            "it is a table of loads, whose capacities are today's. For a table of offers, run "
            "perfrs loads --as-offers."
        )
    if "name" not in own or not (cost := named_like("cost", "cost", names)):
        raise InputError(
            f"a table of offers has the columns name and cost. Found: {listed_values(names)}."
        )
    return own | {"cost": cost}


def _other_names(names: list[str]) -> dict[str, str]:
    """What is hardened may also be named as the network's own tables name it."""
    found = id_column(names), named_like("site", None, names), named_like(None, "groups", names)
    return {kind: name for kind, name in zip(CHANGES, found, strict=True) if name}


class _Reader:
    def __init__(self, own: dict[str, str]) -> None:
        self._own, self.currency = own, ""
        self._above: Record | None = None
        self.offers: dict[str, Record] = {}
        self.idle: set[str] = set()
        """An offer is left out whole if one of its rows is."""
        self.unused: list[Record] = []
        """What is left of each row that hardens."""
        self.bare_times: dict[str, None] = {}

    def add(self, record: Record, is_idle: bool) -> None:
        given = {role: record.pop(name) for role, name in self._own.items() if name in record}
        self._above = offer = self._offer_of(given, record)
        if is_idle:
            self.idle.add(offer["name"])
            return
        action = str(given.get("action", "")).lower()
        ends = tuple(given[end] for end in ("from", "to") if end in given)
        subjects = {kind: given[kind] for kind in CHANGES if kind in given}
        if not (ends or subjects):
            subjects = {kind: str(record.pop(n)) for kind, n in _other_names(list(record)).items()}
        if len(ends) == 1 or len(subjects) + bool(ends) != 1:
            raise InputError(
                "name one thing in each row: from and to, or a link, a node or a group."
            )
        if action not in (("build", "harden", "widen") if ends else ("harden", "widen", "")):
            wanted = "build, harden or widen"
            wanted = wanted if ends else "harden or widen. A link to build needs from and to"
            raise InputError(
                f"its action is {shown(action) if action else 'missing'}. Give {wanted}."
            )
        if action == "build":
            offer["add"].append((*ends, _new_link(record)))
            return
        ends += (given["key"],) if ends and "key" in given else ()
        kind, subject = ("link", ends) if ends else subjects.popitem()
        row = Row(record, f"the {kind}")
        widens = kind == "link" and _widen(offer, subject, row)
        if action == "widen" and not widens:
            raise InputError("to widen a link, name it and give its new capacity, under capacity.")
        self._harden(offer, kind, subject, row, is_optional=widens and action != "harden")

    def _offer_of(self, given: Record, record: Record) -> Record:
        name, columns = given.get("name"), listed_values([*given, *record])
        if "cost" not in given:
            if (offer := self._above if name is None else self.offers.get(name)) is None:
                raise InputError(
                    f"an offer's first row needs its name and its cost, and this one has {columns}."
                )
            return offer
        if name is None:
            raise InputError(
                f"a row with a cost needs the offer's name, and this one has {columns}."
            )
        if name in self.offers:
            raise InputError(
                f"two upgrades are named {shown(name)}. Rename one, or leave the cost empty if "
                "this row is part of the same offer."
            )
        price = self._price(given["cost"], record, f"the cost of upgrade {shown(name)}")
        self.offers[name] = {"name": name, "cost": price, "add": []}
        return self.offers[name]

    def _price(self, cell: object, record: Record, what: str) -> float:
        """A header such as ``Cost (£k)`` multiplies the cells that have no such letter."""
        header = self._own["cost"]
        notes = (
            name for name in list(record) if name.lower() in ("currency", f"{header} unit".lower())
        )
        note = " ".join(str(record.pop(name)) for name in notes)
        scale = units.in_header(f"{header} ({note})", units.MONEY)
        if isinstance(cell, Unclear) and (
            scale or "." in cell or not DOUBTFUL_NUMBER.fullmatch(cell)
        ):
            raise cell.error(f"{what} is")
        price, currency = units.money(cell, what, scale)
        currency = currency or units.currency_in(f"{note} {header}")
        if len({currency, self.currency} - {""}) > 1:
            raise InputError(
                f"{what} is in {shown(currency)}, but those above are in {shown(self.currency)}. "
                "Write all in one currency."
            )
        self.currency = self.currency or currency
        return price

    def _harden(
        self, offer: Record, kind: str, subject: object, row: Row, is_optional: bool
    ) -> None:
        stated = row.chance()
        if not (stated or is_optional):
            raise InputError(
                f"give {row.noun}'s new probability, under failure or reliability, or its new "
                "MTTR, alone or with its MTBF."
            )
        for name, value in stated.items():
            is_time = name == "repair_time"
            if not is_time:
                value = failure_first(name, probability_pair(value, f"its {name}"))[0]
            figures = offer.setdefault(CHANGES[kind][is_time], {})
            figures[subject] = min(value, figures.get(subject, value))
        times = (name for name in row.used if role_of(name) in ("mtbf", "mttr"))
        self.bare_times |= {name: None for name in times if not row.written(name, units.TIME)[1]}
        self.unused.append({k: v for k, v in row.record.items() if k not in row.used})


def _widen(offer: Record, link: object, row: Row) -> bool:
    """Returns whether the row has a capacity."""
    names = capacities.capacity_columns(list(row.record))
    if len(names) > 1:
        names = [name for name in names if "new" in units.words_of(name)] or names
    if len(names) > 1:
        raise InputError(f"two columns give the capacity: {listed_values(names)}. Keep one.")
    for name in names:
        what, unit = f"its {shown(name)}", capacities.unit_of_column(name, row.record)
        number, unit = units.number_and_unit(row.record[name], units.BIT_RATE, unit, what)
        offer.setdefault("capacity", {})[link] = f"{number!r} {unit}" if unit else number
        row.used.add(name)
    return bool(names)


def _new_link(record: Record) -> Record:
    """Its columns get their meaning from the scenario that it is added to."""
    link = {name.lower() if name.lower() in _PLAIN else name: cell for name, cell in record.items()}
    if "risk_groups" in link:
        link["risk_groups"] = group_names(link["risk_groups"])
    return link
