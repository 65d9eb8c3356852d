"""``perfrs report``."""

import shlex
from functools import partial
from pathlib import Path

import click

from perfrs._checks.files import write_whole
from perfrs._checks.wording import shown
from perfrs._report.analyses import Request
from perfrs._report.compose import compose
from perfrs.analysis import summary
from perfrs.cli.breaches import CONTRACT, contract_of
from perfrs.cli.demands import DEMANDS, load_weighted
from perfrs.cli.inputs import files_read
from perfrs.cli.messages import told_so_far
from perfrs.cli.options import ESTIMATOR, WRITING, Flags, Option, command, given
from perfrs.cli.output import to_stdout, writable
from perfrs.cli.plan import OFFERS, offered, planned
from perfrs.cli.running import estimator_for
from perfrs.cli.scenario_flags import SCENARIO
from perfrs.cli.traffic_flags import TRAFFIC

_PAGE = [
    Option(WRITING, "-o --output", "FILE", str, "The page, or - for stdout. Default: report.html."),
    Option(WRITING, "--title", "TEXT", str, "The page's heading. Default: the name of NETWORK."),
]


@command(SCENARIO, CONTRACT, DEMANDS, TRAFFIC, OFFERS, ESTIMATOR, _PAGE)
def report(flags: Flags) -> None:
    """One page to send, with the answer, a map and the causes.

    Repair times add outages and breaches. Gateways, demands or more than two terminals add the
    worst sites or services. Offers and a budget add a plan. With demands, the page is about the
    average customer. With --capacity, it is about the traffic, and lists the links to widen.

    One --max-time, by default 60 s, covers all of it. Each part stops at --rtol, by default 1%.
    """
    path, contract, asked = _destination(flags), contract_of(flags), offered(flags)
    if asked.budget is None and given(flags, ["upgrades", "cost_per_km"]):
        raise click.UsageError("say how much may be spent, with --budget.")
    if "credits" in contract and "targets" not in contract:
        raise click.UsageError("--credits needs --targets.")
    everyone = {"terminals": "all"} if flags["gateways"] else {}
    scenario, weights = load_weighted(flags, asked.cost_per_km is not None, **everyone)

    def repeated(seed: int) -> str:
        typed = ["perfrs", *click.get_current_context().obj]
        # Put before a possible "--", after which it would not be a flag.
        at = typed.index("--") if "--" in typed else len(typed)
        typed[at:at] = ["--seed", str(seed)] if flags["seed"] is None else []
        return shlex.join(typed)

    title = flags["title"] or Path(flags["network"]).name
    plan = (
        None
        if asked.budget is None
        else partial(planned, flags, asked, scenario=scenario, weights=weights)
    )
    with estimator_for(flags, scenario) as estimator:
        request = Request(scenario, title, repeated, told_so_far(), contract, weights, plan)
        page, result = compose(request, estimator)
    if path is None:
        to_stdout(page, "html")
    else:
        write_whole(path, page)
        whom = f" for {summary.the_average(scenario)}" if weights else ""
        if not whom and summary.who_counts(scenario, None):
            whom = " against any one failure"
        answer = f"Availability {summary.availability(result)}{whom}"
        value = f"{summary.value_name(scenario).lower()} {summary.expected_value(result)}"
        to_stdout(f"Wrote {shown(str(path))}. {answer}, {value}.\n", "table")


def _destination(flags: Flags) -> Path | None:
    name = "report.html" if flags["output"] is None else flags["output"]
    if name == "-":
        return None
    path = writable("--output", name, files_read(flags))
    if path.suffix.lower() not in ("", ".html", ".htm"):
        raise click.UsageError(
            f"--output {shown(name)} must end in .html. For a PDF, print the page from a browser."
        )
    return path
