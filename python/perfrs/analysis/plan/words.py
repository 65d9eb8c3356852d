"""A plan in words and tables, for the terminal, notebooks and the report."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from perfrs._checks.wording import counted, listed
from perfrs._display import digits, spell_words, worth
from perfrs._display.labels import Labels
from perfrs._display.table import Column, Row, Table, attributes
from perfrs._model.offers import Part, stated_currency
from perfrs.analysis import summary
from perfrs.analysis.plan.appraisal import Appraisal
from perfrs.result import value_estimate
from perfrs.scenario import setting_of
from perfrs.upgrades import Upgrade

if TYPE_CHECKING:
    from perfrs.analysis.plan import Plan

_MOST_OF_THE_GAIN, _MUCH_OF_THE_COST = (0.99, 0.9), 0.2
"""The gain comes early if such a share of it is had while this much of the cost is unspent."""
_SLIGHT = 0.02
"""A gain below this share of the loss that is left is why an offer was passed over."""
_PARTS_NAMED = 4
_GAINS = ("gain_alone", "gain_alone_error", "gain_at_margin", "gain_at_margin_error")


def currency(plan: "Plan") -> str:
    """That of its costs, if any is known."""
    return plan.scenario.currency or stated_currency(plan.offers)


def cost(plan: "Plan", amount: float) -> str:
    return worth.money(amount, currency(plan))


def saving(plan: "Plan", first: int = 0, last: int = -1) -> float:
    """Between two points of the curve."""
    return value_estimate(plan.curve[first].result) - value_estimate(plan.curve[last].result)


def standing(plan: "Plan") -> str:
    if plan.optimal:
        return "proved best"
    return "the best found, not proved best" + ("" if plan.converged else ": time ran out")


def terms(plan: "Plan") -> str:
    """What holds spending back, to follow a sum."""
    budget = f" of {cost(plan, plan.budget)}" if math.isfinite(plan.budget) else ""
    return budget + (f", to pay back in {plan.payback:.3g} years" if plan.payback else "")


def why_nothing(plan: "Plan") -> str:
    if not any(offer.cost <= plan.budget for offer in plan.offers):
        return f"The budget of {cost(plan, plan.budget)} buys none of the offers."
    if plan.payback:
        return f"No offer was found to pay back in {plan.payback:.3g} years."
    return "No offer within the budget was found to lower the value."


def early_gain(plan: "Plan") -> str:
    """Empty unless a good deal less would buy most of the saving."""
    whole = saving(plan)
    cheap = [at for at, p in enumerate(plan.curve) if p.cost <= (1 - _MUCH_OF_THE_COST) * plan.cost]
    enough = (
        at for most in _MOST_OF_THE_GAIN for at in cheap if 0 < most * whole <= saving(plan, 0, at)
    )
    if (at := next(enough, None)) is None or not plan.cost:
        return ""
    first, share = plan.curve[at].cost, worth.percent(saving(plan, 0, at) / whole, digits.DOWN)
    last = worth.change_in_value(plan.scenario, saving(plan, at))
    return (
        f"Most of the gain comes early: {cost(plan, first)} buys {share} of it, and the last "
        f"{cost(plan, plan.cost - first)} buys {last}."
    )


def change_at(plan: "Plan", at: int, signs: tuple[str, str] = ("+", "-")) -> str:
    """What a point of the curve buys and drops beside the one before."""
    earlier, now = plan.curve[max(at - 1, 0)].chosen, plan.curve[at].chosen
    bought = [f"{signs[0]} {each.name}" for each in now if each not in earlier]
    dropped = [f"{signs[1]} {each.name}" for each in earlier if each not in now]
    return ", ".join(bought + dropped) or "as it is"


def curve_table(plan: "Plan") -> Table[int]:
    curve = plan.curve

    def row(at: int) -> Row:
        names = "; ".join(upgrade.name for upgrade in curve[at].chosen)
        figures = summary.result_row(curve[at].result, plan.scenario)
        return {"cost": curve[at].cost, "chosen": names, **figures}

    results: list[Column[int]] = summary.result_columns(lambda at: curve[at].result, plan.scenario)
    columns: list[Column[int]] = [
        Column("Spending", lambda at: cost(plan, curve[at].cost), "right"),
        *(replace(column, align="number") for column in results),
        Column("Change", lambda at: change_at(plan, at), "left"),
    ]
    return Table(range(len(curve)), columns, row)


def chosen_table(plan: "Plan", typeset: bool = False) -> Table[Upgrade]:
    setting = setting_of(plan.scenario)
    labels = Labels(setting.topology, typeset)

    def name(part: Part) -> str:
        kind, key = part[0], cast(Any, part[1])
        if kind == "group":
            return f"risk group {setting.group_names[key]}"
        if kind == "node":
            return f"node {labels.nodes.get(key, key)}"
        return labels.link(plan.scenario.links[key])

    def effect(upgrade: Upgrade) -> str:
        changes = setting.changes(upgrade)
        built = [labels.between(*link.ends) for link in changes.new_links]
        effects = {"builds": built, "hardens": list(map(name, changes.chances))}
        for link, capacity in changes.capacities.items():
            size = worth.volume(plan.scenario, capacity)
            effects.setdefault(f"widens to {size}:", []).append(name(("link", link)))
        for part, hours in changes.hours.items():
            if part not in changes.chances:
                effects.setdefault(f"repairs in {spell_words.hours(hours)}:", []).append(name(part))
        named = ((verb, listed(all[:_PARTS_NAMED], len(all))) for verb, all in effects.items())
        return "; ".join(f"{verb} {names}" for verb, names in named if names)

    columns: list[Column[Upgrade]] = [
        Column("Upgrade", lambda upgrade: upgrade.name, "left"),
        Column("Cost", lambda upgrade: cost(plan, upgrade.cost), "right"),
        Column("What it does", effect, "left"),
    ]
    return Table(plan.chosen, columns)


def offers_table(plan: "Plan") -> Table[Appraisal]:
    """The chosen offers first, and then by what they would add for their cost."""

    def gain(amount: float, error: float) -> str:
        is_noise = error and abs(amount) <= 2 * error
        limit = worth.change_in_value(plan.scenario, amount + 2 * error, digits.UP)
        return f"< {limit}" if is_noise else worth.change_in_value(plan.scenario, amount)

    def merit(offer: Appraisal) -> tuple[bool, float, float]:
        gains = (0.0 if math.isnan(g) else g for g in (offer.gain_at_margin, offer.gain_alone))
        at_margin, alone = (gain / (offer.cost or math.ulp(1)) for gain in gains)
        return not offer.chosen, -at_margin, -alone

    columns: list[Column[Appraisal]] = [
        Column("Offer", lambda o: o.name, "left"),
        Column("Cost", lambda o: cost(plan, o.cost), "right"),
        Column("Gain alone", lambda o: gain(o.gain_alone, o.gain_alone_error)),
        Column("Gain with the plan", lambda o: gain(o.gain_at_margin, o.gain_at_margin_error)),
        Column("Verdict", lambda o: _reason(plan, o), "left"),
    ]
    return Table(sorted(plan.offers, key=merit), columns, offer_row)


def offer_row(offer: Appraisal) -> Row:
    return attributes(offer, "name", "cost", "chosen", *_GAINS)


def _reason(plan: "Plan", offer: Appraisal) -> str:
    gain = offer.gain_at_margin
    if offer.chosen:
        return "buy"
    if offer.cost > plan.budget:
        return "over budget"
    if math.isnan(gain):
        return "time ran out"
    left = abs(plan.after.value - plan.scenario.values[0])
    least_bought = min((each.gain_at_margin for each in plan.offers if each.chosen), default=left)
    is_slight = gain <= max(2 * offer.gain_at_margin_error, min(_SLIGHT * left, least_bought / 4))
    if is_slight and _SLIGHT * offer.gain_alone > max(gain, 2 * _SLIGHT * offer.gain_alone_error):
        return "the plan does its job"
    if plan.payback and gain * plan.payback < offer.cost:
        return "does not pay back"
    fits = plan.cost + offer.cost <= plan.budget
    return "gains too little" if is_slight or fits else "no room in the budget"


def verdict(plan: "Plan") -> list[list[str]]:
    """Rows for a two-column table."""
    before, after = plan.before, plan.after
    bought = f"{len(plan.chosen):,} of {counted(len(plan.offers), 'offer')}"
    rows = [
        ["Plan", f"{bought}, for {cost(plan, plan.cost)}{terms(plan)}; {standing(plan)}"],
        ["Before", f"{summary.expected_value(before)}, down {summary.downtime(before)}"],
    ]
    if plan.chosen:
        saved = worth.change_in_value(plan.scenario, saving(plan))
        if error := math.hypot(before.standard_error, after.standard_error):
            saved += f" (standard error {worth.change_in_value(plan.scenario, error, digits.UP)})"
        rows += [
            ["After", f"{summary.expected_value(after)}, down {summary.downtime(after)}"],
            ["Saving", saved],
        ]
    return rows
