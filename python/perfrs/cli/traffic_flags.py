"""The flags that turn a scenario into traffic."""

import click

from perfrs._checks.wording import listed, notify
from perfrs.cli.inputs import extras, load_inputs, load_scenario
from perfrs.cli.messages import flag
from perfrs.cli.options import CARRYING, Flags, Option, given
from perfrs.scenario import Scenario
from perfrs.scenario_file.extras import Extras
from perfrs.scenario_file.traffic import traffic_of
from perfrs.traffic import Traffic

# fmt: off
TRAFFIC = [
    Option(CARRYING, "--capacity", "SIZE", str,
           "Measure the share of the demands that is lost. Each link's capacity each way: a "
           "number, such as 10Gbps, a column, or inf. --thresholds are then shares, such as 0,1%."),
    Option(CARRYING, "--fallback-capacity", "SIZE", str, "For links whose cell is empty."),
    Option(CARRYING, "--routing", "RULE", click.Choice(["shortest", "best"], case_sensitive=False),
           "shortest, as OSPF and IS-IS route, or best, a maximum flow. Default: shortest."),
    Option(CARRYING, "--metric", "COLUMN", str,
           "What routing adds up, or hops. Default: --length, or the file's IGP weights, or hops."),
]
VOLUMES = [
    Option(CARRYING, "--demands", "FILE", str,
           "The traffic: a table of two ends, or one site, and a volume; a matrix; an SNDlib, "
           "REPETITA or TNTP file; a column of the nodes; or 'gravity' to make it up."),
]
"""For the commands that take no weights."""
# fmt: on
_OWN = [str(option.name) for option in TRAFFIC]


def wants_traffic(flags: Flags, asked: Extras) -> bool:
    return bool(given(flags, _OWN)) or (asked.traffic is not None and flags["demands"] != "none")


def load_traffic(flags: Flags, lengths_are_used: bool = False, **defaults: object) -> Traffic:
    if idle := given(flags, ["values", "region_names"]):
        unused = listed(list(map(flag, idle)))
        raise click.UsageError(f"traffic is valued by the share that is lost. Leave out {unused}.")
    if flags["terminals"] not in ((), ("all",)):
        notify("-t was not used, since the demands say who is served.")
    asked = extras(flags)
    inputs = load_inputs({**flags, "thresholds": None, "terminals": ()}, lengths_are_used)
    demands = asked.demands if flags["demands"] is None else flags["demands"]
    return traffic_of(
        inputs.scenario(terminals="all", **defaults),
        inputs.network,
        None if demands == "none" else demands,
        (asked.traffic or {}) | given(flags, [*_OWN, "thresholds"]),
    )


def load_unweighted(flags: Flags, **defaults: object) -> Scenario:
    """Traffic if the flags or the scenario file ask for it, and otherwise distances."""
    if wants_traffic(flags, extras(flags)):
        return load_traffic(flags, False, **defaults)
    if flags["demands"] not in (None, "none"):
        raise click.UsageError(
            "this command takes --demands only as traffic. Give --capacity too. For a mean "
            "weighted by demands, use perfrs pairs or perfrs sites."
        )
    return load_scenario(flags, **defaults)
