"""The section on the links that must be widened."""

from perfrs._checks.wording import counted
from perfrs._display.labels import Labels
from perfrs._report.blocks import PageTable, Section
from perfrs._report.network_map import NetworkMap
from perfrs.analysis.traffic import words
from perfrs.analysis.traffic.loads import Loads, fullest_directions, to_widen

_MOST_LINKS = 30
_FULLEST = 5
"""These many are shown if none must be widened."""


def fill_loads(section: Section, loads: Loads, labels: Labels, drawn: NetworkMap) -> None:
    short = to_widen(loads)
    shown = short[:_MOST_LINKS] or list(fullest_directions(loads).values())[:_FULLEST]
    highlights = [drawn.highlight(labels.link(x.link), [("link", x.link)]) for x in shown]
    caption = "" if short else "The fullest links"
    section.words.append(words.verdict(loads))
    section.tables.append(
        PageTable(loads._table(labels).of(shown), caption, highlights, True, True)
    )
    section.notes += [words.legend(loads), "Each link is shown in the direction that needs more."]
    if short[_MOST_LINKS:]:
        rest = counted(len(short) - _MOST_LINKS, "more link")
        section.notes.append(f"Not shown: {rest} to widen. perfrs loads lists them all.")
