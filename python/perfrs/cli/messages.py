"""What goes to stderr: errors and notices on one line each, worded in flags."""

import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from perfrs._display.labels import printable
from perfrs.errors import ConvergenceWarning, PerfrsWarning

_PHRASES = {
    "routing='best'": "--routing best",
    "routing='shortest'": "--routing shortest",
    "directed=False": "--undirected",
    "terminals='all'": "-t all",
    "the options source and target": "--source and --target",
    "both source and target": "both --source and --target",
    "give the format": "give --format",
    "the right encoding": "the right --encoding",
    "the method": "--method",
    "Each of the thresholds": "Each of --thresholds",
    "Each of the values": "Each of --values",
    "Each of the region_names": "Each of --region-names",
    "Read it with read_scenario": "Give it without --format",
    "that EdgeSets.save wrote": "that perfrs sets -o wrote",
    ", or add the percent sign in a table": ", or add the percent sign",
}
_PLAIN_WORDS = (
    "failure|reliability|thresholds|values|length|samples|threads|rtol|sampler|version|iterations|"
    "format|encoding|delimiter|decimal|columns|sheet|source|target|directed|degrees|mtbf|mttr|"
    "ignore|statuses|budget|payback|currency|targets|credits|hours|threshold|capacity|routing|metric|"
    "demands|growth|availability|routes|hazards|corridors|count"
)
_JOINED_WORDS = (
    "max_time|max_memory|max_tries|node_failure|node_reliability|region_names|merge_directions|"
    "fallback_km|route_factor|km_per_ms|km_per_yearly_cut|merge_repeats|merge_names|"
    "repair_time|node_repair_time|cost_per_km|risk_column|group_failure|group_repair_time|"
    "node_mtbf|node_mttr|failures_per_year|node_failures_per_year|fallback_capacity"
)
_ARGUMENT = re.compile(
    rf"""
      (?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")   # the user's own text, left as it is
    | (?P<phrase>{"|".join(map(re.escape, _PHRASES))})
    | (?<![\w./\\-])(?:
          (?P<assigned>{_PLAIN_WORDS}|{_JOINED_WORDS})=(?P<switch>True|False)?
        | (?P<joined>{_JOINED_WORDS})(?![\w/\\:-]|\.\w)
        | the\ option\ (?P<option>{_PLAIN_WORDS})
        | ^(?P<subject>{_PLAIN_WORDS})(?=\ (?:is|are|has|must)\ )
      )
    """,
    re.VERBOSE,
)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def in_flags(message: str) -> str:
    """One of the library's messages, with flags in place of Python's arguments."""
    return _ARGUMENT.sub(_as_flag, message)


def _as_flag(match: re.Match[str]) -> str:
    if match["phrase"]:
        return _PHRASES[match["phrase"]]
    if name := match["assigned"]:
        forms = {"True": flag(name), "False": flag(f"no_{name}")}
        return forms.get(match["switch"], f"{flag(name)} ")
    name = match["joined"] or match["option"] or match["subject"]
    return flag(name) if name else match[0]


def tell(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(printable(message), file=sys.stderr, flush=True)


@dataclass
class Notices:
    """Shows each warning once, and remembers whether a run fell short."""

    reword: Callable[[str], str]
    imprecise: bool = False
    told: list[str] = field(default_factory=list)

    def show(self, message: Warning | str, category: type[Warning], *_: object) -> None:
        text = self.reword(str(message))
        if issubclass(category, ConvergenceWarning):
            self.imprecise = True
            text = (
                "time ran out before the precision or sample count was reached. The intervals "
                "still hold. Raise --max-time, or ask for less."
            )
        elif "missing from font" in text:
            text = "the plot's font lacks some letters of the names. An .svg file keeps them."
        if text and text not in self.told:
            self.told.append(text)
            tell(f"Notice: {text}")


def told_so_far() -> list[str]:
    """The notices of this command, which every nested `notices` adds to."""
    current = getattr(warnings.showwarning, "__self__", None)
    return current.told if isinstance(current, Notices) else []


@contextmanager
def notices(reword: Callable[[str], str] = in_flags) -> Iterator[Notices]:
    given = Notices(reword, told=told_so_far())
    with warnings.catch_warnings():
        warnings.simplefilter("always", PerfrsWarning)
        warnings.showwarning = given.show  # type: ignore[assignment]
        yield given
