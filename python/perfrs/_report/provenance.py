"""The sections that let a reader check a report: inputs, warnings, assumptions, and the command."""

from collections.abc import Sequence

from perfrs._checks.wording import counted
from perfrs._display import digits
from perfrs._model.arrays import Floats
from perfrs._report.blocks import Section
from perfrs.analysis import summary
from perfrs.result import Result, value_estimate
from perfrs.scenario import Scenario, arrays_of, reading_of

_ROUTING = {
    None: "Traffic takes the shortest working path at once, and links have room for it.",
    "shortest": "Traffic splits evenly over the shortest working paths at once, and is the same "
    "at all hours. Each path keeps the share that its fullest link passes.",
    "fixed": "A circuit switches at once to the shortest of its own routes that works.",
    "best": "Traffic is the same at all hours, and is routed as well as it could be, at once.",
}


def inputs(scenario: Scenario) -> Section:
    section, reading = Section("reading", "How the file was read"), reading_of(scenario)
    if reading is None:
        section.words.append("The network was built in, or given as a graph, so no file was read.")
    else:
        section.facts += [("File", reading.file), *reading.rows()]
    arrays, links = arrays_of(scenario), len(scenario.links)
    groups_from = len(arrays.failure) - len(arrays.groups)
    section.facts.append(("Distance", scenario.length or "hops"))
    for noun, part in (
        ("link", slice(links)),
        ("node", slice(links, groups_from)),
        ("risk group", slice(groups_from, None)),
    ):
        if len(failure := arrays.failure[part]):
            text = f"{len(failure):,}, with failure probability {_span(failure)}"
            if arrays.repair_time is not None and (arrays.repair_time[part] > 0).all():
                text += f", repaired in {_span(arrays.repair_time[part])} h on average"
            section.facts.append((f"{noun.capitalize()}s", text))
    return section


def _span(numbers: Floats) -> str:
    ends = (digits.figure(float(end), 4) for end in (numbers.min(), numbers.max()))
    return " to ".join(dict.fromkeys(ends))


def warned(texts: Sequence[str], fell_short: Sequence[str], answer: Section) -> Section:
    """The answer points to them, since a warning may mean that it is for the wrong network."""
    unique = list(dict.fromkeys(texts))
    if unique:
        count = counted(len(unique), "warning")
        answer.cautions.append(f"Before you rely on this, see Warnings below: it has {count}.")
    if fell_short:
        unique.append(f"Time ran out in these parts: {'; '.join(fell_short)}.")
    return Section("warnings", "Warnings", words=["There were none."] * (not unique), items=unique)


def assumptions(scenario: Scenario, results: Sequence[Result]) -> Section:
    arrays = arrays_of(scenario)
    shared = ", apart from the risk groups" if arrays.groups else ". No shared duct was declared"
    items = [
        f"Components fail independently{shared}.",
        *["Nodes never fail."] * (not arrays.nodes_fail),
        "The failure probabilities are taken as given. No interval allows for errors in them.",
        "Figures are long-run averages, and a year has 8,760 hours.",
        _ROUTING[arrays.traffic.routing if arrays.traffic else "fixed" if arrays.fixed else None],
    ]
    if arrays.repair_time is not None:
        items.append("Times to fail and to repair are exponential and independent.")
    return Section("assumptions", "Assumptions", items=items + summary.assumptions(results))


def repetition(command: str, result: Result, seconds: float, was_cut_short: bool) -> Section:
    section = Section("repeat", "How to repeat it", code=command)
    section.facts += summary.obtained([result], result.seconds)[:1]
    if not result.exact:
        bounds = digits.bounds(value_estimate(result))
        section.facts.append(("Certain bounds", f"{bounds}, on the expected value"))
    section.facts.append(("Whole report", f"{seconds:.2f} s"))
    section.notes.append(
        "A time limit cut this report short, so the same seed may give other figures."
        if was_cut_short
        else "The same seed and version of perfrs give the same figures."
    )
    return section
