"""What a column holds, as its name tells. Every table goes by these names.

A column is used by its `role_of`, which takes a plain name. `bearing_of` is far looser, and only
decides whether a column that was not used is worth a notice.
"""

import os
import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Literal

from perfrs._model import units
from perfrs._model.attributes import spellings
from perfrs._model.records import Records, Values

Role = Literal["failure", "reliability", "mtbf", "mttr", "rate", "km", "groups", "cost", "unit"]
Bearing = Literal["status", "count", "groups", "failures", "repair", "cost", "volume"]

_EVENTS = "failure|outage|fault|cut|break|incident|event"
_ROLES: dict[Role, str] = {
    "failure": "(?:failure|probability|unavailability|unreliability)(?:prob.*|failure)?|q|"
    "p(?:rob)?(?:fail|failure|down)|failprob",
    "reliability": "reliability|availability|uptime|pup",
    "mtbf": "mtbf|mttf|time(?:betweenfailures|tofailure)",
    "mttr": "mttr|(?:repair|restore|restoration)(?:time|duration)?|(?:time)?to(?:repair|restore)|"
    "outageduration",
    "km": "(?:route|fibre|fiber|cable)?(?:length|distance)|dist",
    "groups": "(?:(?:shared)?risk(?:link)?group|sharedrisk|srl?g|duct|conduit|trench)"
    "(?:e?s)?(?:ids?|names?|refs?)?",
    "cost": "(?:total|capital|oneoff|install|installation|build|quoted)?(?:cost|price)|capex",
}
_FILLERS = ("of", "in", "mean", "avg", "average", "new", "percent", "pct", "eur", "usd", "gbp")
_OWNERS = "link|circuit|span|node|site|group|duct"
_ID_COLUMN = re.compile(
    "id|cid|(?:link|cable|circuit|ckt|edge|span|branch|line|fib(?:re|er)|segment|connection|trunk)"
    "(?P<surely>id|identifier|name|no|nr|num|number|ref|code)?|name|label|ref|uu?id"
)
_BEARINGS: dict[Bearing, str] = {
    "cost": r"\b(?:costs?|price|capex|opex|rental|lease|fee|currency)\b",
    "status": r"\b(?:status|(?:in|out of) (?:service|use|operation)|\w*construct\w*|built|live|"
    r"\w*commission\w*|(?:in|de)?activ(?:e|ated)|(?:en|dis)abled|operational|planned|proposed|"
    r"future|retired|abandoned|ceased|cancell?ed|closed|open|available|exists|existing|include|"
    r"ignore|excluded?|energi[sz]ed|shutdown|end of life|withdrawn|expired|valid|^is up|^up$)\b",
    "count": r"parallel|multiplicity|^(?:quantity|qty|count)$|"
    r"^(?:(?:n|no|nr|num|number) ?(?:of )?)?(?:lag )?(?:circuits|cables|lines|links|members)$|"
    r"^(?:circuit|cable|line|link|member)s? (?:count|qty)$",
    "groups": r"\b(?:srl?gs?|(?:sub)?ducts?|conduits?|trench(?:es)?|risk groups?|shared \w+|"
    r"fate|corridor|(?:failure|fault) domain|power feed)\b"
    r"(?! (?:type|length|size|diameter|material|owner|depth|km|m)\b)",
    "repair": r"\b(?:mttr|mdt|repair|restor\w+)\b",
    "failures": r"\b(?:mtbf|mttf|fail(?:ures?)?|outages?|faults?|cuts?|breaks|(?:un)?availability|"
    r"avail|(?:un)?reliability|uptime|downtime|afr|fit|probability)\b",
    "volume": r"^(?:weight|demand|traffic|volume|value)|\b(?:traffic|volume|demand|bandwidth|bw|"
    r"customers?|users|subscribers|premises|households|[kmgt]b(?:ps|its?|/s|it/s))\b|^load\b",
}
_BEARING_OF_ROLE: dict[Role | None, Bearing] = {
    "failure": "failures",
    "reliability": "failures",
    "mtbf": "failures",
    "rate": "failures",
    "mttr": "repair",
    "groups": "groups",
    "cost": "cost",
}


def normalized(name: str) -> str:
    """The name in lower case, with no spaces or punctuation."""
    return re.sub(r"[\W_]", "", name[:100].casefold())


@lru_cache(maxsize=4096)
def stem_of(name: str) -> str:
    """The name without its unit: ``mttr`` for ``Mean MTTR (min)``."""
    words = list(units.words_of(units.without_brackets(name)))
    for kind in (units.RATE, units.TIME, units.LENGTH, units.MONEY):
        for word in units.in_header(name, kind).split():
            words = [other for other in words if other != word]
    return "".join(word for word in words if word not in _FILLERS)


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    stem = stem_of(name)
    if units.words_of(name)[-1:] in (("unit",), ("units",), ("uom",)):
        return "unit"
    if units.in_header(name, units.RATE):
        is_rate = re.fullmatch(
            f"(?:{_OWNERS})?(?:(?:{_EVENTS})s?)?(?:rate|frequency)?|lambda", stem
        )
        return "rate" if is_rate else None
    if stem in ("", "route", "fibre", "fiber") and len(units.in_header(name, units.LENGTH)) > 1:
        return "km"
    roles = (role for role in _ROLES if re.fullmatch(f"(?:{_OWNERS})?(?:{_ROLES[role]})", stem))
    return next(roles, None)


def named_like(wanted: str | None, role: Role | None, names: Sequence[str]) -> str | None:
    """The column of that name, else of that name with another unit, else with that role."""
    found = spellings(wanted, names) if wanted else []
    if wanted and (stem := stem_of(wanted)):
        found += [n for n in names if stem_of(n) == stem and role_of(n) == role_of(wanted)]
    with_role = [name for name in names if role and role_of(name) == role]
    # The names that perfrs itself uses go first.
    found += sorted(with_role, key=lambda name: name.lower() not in (role, "repair_time"))
    return found[0] if found else None


def unit_column(name: str, names: Sequence[str]) -> str | None:
    """The column that gives this one's unit row by row: ``length_unit``, or else just ``unit``."""
    owners = {
        "".join(units.words_of(other)[:-1]): other for other in names if role_of(other) == "unit"
    }
    wanted = ("".join(units.words_of(name)), stem_of(name), "")
    return next((owners[owner] for owner in wanted if owner in owners), None)


def may_hold_ids(name: str) -> bool:
    return _ID_COLUMN.fullmatch(normalized(name)) is not None


def surely_holds_ids(name: str) -> bool:
    """A column called "cable" may hold each cable's id, or its make."""
    match = _ID_COLUMN.fullmatch(normalized(name))
    return match is not None and (match[0] in ("id", "cid") or match["surely"] is not None)


def id_column(names: Sequence[str]) -> str | None:
    """The column that links are named by: ``id``, or else one such as ``Circuit ID``."""
    surely = sorted(filter(surely_holds_ids, names), key=lambda name: "id" not in name.lower())
    return next(iter(spellings("id", names) + surely), None)


def bearing_of(name: str, records: Records, among: Collection[Bearing]) -> Bearing | None:
    """Which of these a column looks as if it gives, by its name and its cells."""
    role, words = role_of(name), " ".join(units.words_of(name))
    matching = (bearing for bearing in _BEARINGS if re.search(_BEARINGS[bearing], words))
    # Researchers give the name q to all sorts of things.
    bearing = _BEARING_OF_ROLE.get(role) if role and words != "q" else next(matching, None)
    if bearing is None or bearing not in among:
        return None
    values = records.values(name)
    if bearing == "status":
        texts = set(map(str, values))
        # The year in which a link was built tells nothing, but that in which it was retired does.
        has_words = any(not re.search(r"[0-9][0-9.]", text) for text in texts - {"None"})
        is_ending = re.search("decommission|retired|ceased|end of life|expired|planned", words)
        return bearing if len(texts) > 1 and (has_words or is_ending) else None
    if bearing == "count":
        return bearing if any(type(v) in (int, float) and v != 1 for v in values) else None
    return bearing if bearing in ("groups", "cost") or has_amounts(values) else None


def is_named_like(bearing: Bearing, name: str) -> bool:
    return re.search(_BEARINGS[bearing], " ".join(units.words_of(name))) is not None


def has_amounts(values: Values) -> bool:
    return any(
        units.split(value.rstrip("%").replace(",", ""))
        if isinstance(value, str)
        else type(value) is not bool
        for value in values
        if value is not None
    )


def node_column(demands: object, names: list[str]) -> str | None:
    """The attribute of the nodes that is named in place of a file of demands, if one is."""
    if not isinstance(demands, str | os.PathLike) or os.path.exists(demands):
        return None
    return next(iter(spellings(os.path.basename(demands), names)), None)
