"""The sections on what is to blame: the likeliest causes, and the components that matter."""

from dataclasses import replace
from functools import partial

from perfrs._checks.wording import counted
from perfrs._display import digits, worth
from perfrs._display.labels import Labels
from perfrs._display.table import Column, Table
from perfrs._report.analyses import Analyses
from perfrs._report.blocks import PageTable, Section
from perfrs._report.network_map import NetworkMap
from perfrs.analysis import importance_words
from perfrs.analysis.importance import Importance, Importances, share_of_loss
from perfrs.analysis.importance.causes import PROBABILITY, Cause
from perfrs.analysis.importance_words import largest_first, stands_out
from perfrs.scenario import arrays_of, values_given

_MOST_COMPONENTS = 15
_ALIKE = 0.9
"""No component is singled out if the next has this share of its gain."""


def costliest(ranking: Importances, labels: Labels) -> list[str]:
    """A sentence on the component that matters most, if any stands out."""
    ranked = largest_first(filter(stands_out, ranking), labels)
    if not ranked or not (share := share_of_loss(ranking, ranked[0])):
        return []
    first = ranked[0]
    name = f"{first.kind.replace('_', ' ')} {labels.component(first.kind, first.component)}"
    behind = f"is behind {share} of the loss"
    if any(abs(r.gain) + 2 * r.gain_error > _ALIKE * abs(first.gain) for r in ranked[1:2]):
        return [f"Several components matter about equally. The {name} {behind}."]
    return [f"The {name} matters most: it {behind}."]


def fill_causes(section: Section, found: Analyses, labels: Labels, drawn: NetworkMap) -> None:
    scenario, causes = found.scenario, found.causes
    if importance_words.may_lack_likelier(causes):
        section.cautions.append(importance_words.STOPPED_EARLY)
    section.fine_print += importance_words.completeness(scenario, causes)
    if not causes:
        section.words.append("No combination of failures was found that changes the outcome.")
        return
    regions, words = scenario.region_names, partial(importance_words.cause_words, labels=labels)
    columns: list[Column[Cause]] = [
        Column("These fail together", words, "left"),
        Column("Leads to", lambda c: regions[c.region], "left", lambda c: float(c.region)),
        Column(
            "Time a year",
            lambda c: digits.duration(c.probability * worth.SECONDS_PER_YEAR),
            order=lambda c: c.probability,
        ),
    ]
    highlights = [
        drawn.highlight(f"{words(c)}: {regions[c.region]}", zip(c.kinds, c.components, strict=True))
        for c in causes
    ]
    section.tables.append(PageTable(Table(causes, columns), highlights=highlights))
    section.details.append(PageTable(Table(causes, [columns[0], PROBABILITY])))
    section.notes.append("Choose a cause to light it up on the map.")
    if found.weights is not None:
        section.words.append("These count any one failure, however few customers it affects.")


def fill_components(
    section: Section, ranking: Importances, labels: Labels, drawn: NetworkMap
) -> None:
    shown = largest_first(filter(stands_out, ranking), labels)[:_MOST_COMPONENTS]
    if not shown:
        is_noisy = any(record.gain_error for record in ranking)
        unclear = "No component's gain stands out from its error."
        section.words.append(unclear if is_noisy else importance_words.NOTHING_MATTERS)
        return
    members = [(record.kind, record.component) for record in shown]
    highlights = [drawn.highlight(labels.with_kind(*each), [each]) for each in members]
    full, scenario = ranking._table(labels).of(shown), ranking.scenario

    def gain(record: Importance) -> str:
        return worth.change_in_value(scenario, record.gain, digits.for_values(scenario.values))

    brief = full.without("Standard error", "Cost when down")
    columns = [replace(c, text=gain) if c.heading == "Gain" else c for c in brief.columns]
    section.tables.append(PageTable(Table(shown, columns), highlights=highlights))
    section.details.append(PageTable(full.without("Share")))
    section.notes += [
        "A component's gain is what would be saved if it never failed.",
        "Components that fail together share a loss, so shares can add up to over 100%.",
    ]
    if arrays_of(scenario).traffic:
        section.fine_print.append("These figures are shares of the traffic.")
    elif not values_given(scenario):
        section.fine_print.append("These figures are probabilities of being down.")
    if rest := len(ranking) - len(shown):
        section.notes.append(
            f"Not shown: {counted(rest, 'component')} whose gain is no larger, or within its error."
        )
