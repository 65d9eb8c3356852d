"""The flags that commands share, in the sections that ``--help`` shows them in."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import groupby
from typing import Any

import click

from perfrs.cli import values
from perfrs.estimator import METHODS

Flags = Mapping[str, Any]
"""Every flag of a command by its Python name. One that was not given is None or ()."""


class Option(click.Option):
    def __init__(
        self,
        section: str,
        names: str,
        metavar: str | None,
        parse: Callable[[str], Any] | click.Choice[str] | None,
        help: str,
        multiple: bool = False,
    ) -> None:
        """An option with nothing to parse is a switch."""
        if parse is None:
            super().__init__(names.split(), is_flag=True, default=None, help=help)
        else:
            super().__init__(
                names.split(), type=parse, metavar=metavar, help=help, multiple=multiple
            )
        self.section = section

    def type_cast_value(self, ctx: click.Context, value: Any) -> Any:
        # A file's name must stay as the system gave it.
        return super().type_cast_value(ctx, value if self.metavar == "FILE" else _decoded(value))


def _decoded(value: Any) -> Any:
    """Under an ASCII locale, a name typed in UTF-8 arrives as escaped bytes."""
    if isinstance(value, list | tuple):
        return list(map(_decoded, value))
    if isinstance(value, str):
        with suppress(UnicodeError):
            return value.encode(errors="surrogateescape").decode()
    return value


class _Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        for section, members in groupby(options, lambda each: getattr(each, "section", "Help")):
            with formatter.section(section):
                formatter.write_dl([row for m in members if (row := m.get_help_record(ctx))])


def command(*options: Iterable[Option]) -> Callable[[Callable[[Flags], None]], click.Command]:
    """Makes a subcommand that takes NETWORK and the options, and gets them as one mapping."""

    def decorate(function: Callable[[Flags], None]) -> click.Command:
        listed = [option for group in options for option in group]
        listed.sort(key=lambda option: _SECTIONS.index(option.section))
        return _Command(
            function.__name__,
            callback=lambda **flags: function(flags),
            params=[click.Argument(["network"]), *listed],
            help=f"{function.__doc__ or ''}".rstrip(),
            epilog="NETWORK is a network file, a scenario file (.toml), antel or arpanet.",
        )

    return decorate


def only(options: Iterable[Option], *names: str) -> list[Option]:
    return [option for option in options if option.name in names]


def given(flags: Flags, names: Iterable[str]) -> dict[str, Any]:
    return {name: flags[name] for name in names if flags.get(name) not in (None, ())}


_SECTIONS = ASKED, FAILING, MEASURING, CARRYING, RUNNING, WRITING, READING = (
    "What is asked",
    "How parts fail",
    "Lengths and latency",
    "Traffic",
    "How it is run",
    "Output",
    "Reading the file",
)

# fmt: off
METHOD = [
    Option(RUNNING, "--method", "NAME", click.Choice(list(METHODS), case_sensitive=False),
           f"One of {', '.join(METHODS)}. Default: auto."),
]
METHOD_SETTINGS = [
    Option(RUNNING, "--sets", "FILE", str, "For conditional: a file from 'perfrs sets -o'."),
    Option(RUNNING, "--sampler", "NAME", click.Choice(["auto", "sequential", "table"]),
           "For conditional: auto, sequential or table."),
    Option(RUNNING, "--max-memory", "SIZE", values.size,
           "For auto, partition and frontier. Default: 2GB."),
]
LIMITS = [
    Option(RUNNING, "--rtol", "X", values.number,
           "Stop at this relative half-width of the 95% interval; 0 is exact. With no limit "
           "given, a run stops at 1% or 60 s."),
    Option(RUNNING, "--samples", "N", values.whole(1), "Draw this many samples, such as 1e6."),
    Option(RUNNING, "--max-time", "TIME", values.seconds, "Stop after it: 30, 90s, 5min, 2h."),
    Option(RUNNING, "--seed", "N", values.whole(0), "Repeats a run."),
    Option(RUNNING, "--threads", "N", values.whole(1), "Default: one per processor."),
    Option(RUNNING, "--progress/--no-progress", None, None, "Default: a bar in a terminal."),
    Option(RUNNING, "--scheduler", "ADDRESS", str, "Spread the work over this Dask cluster."),
]
OUTPUT = [
    Option(WRITING, "--json", None, None, "Print JSON."),
    Option(WRITING, "--csv", None, None, "Print CSV."),
    Option(WRITING, "-o --output", "FILE", str,
           "Write there instead. A name that ends in .json or .csv chooses that form."),
    Option(WRITING, "--plot", "FILE", str, "Also draw a picture: .png, .svg or .pdf."),
]
TOP = [
    Option(WRITING, "--top", "N", values.rows,
           "Keep the first N rows, or all. Default: 20 in a table, all in JSON and CSV."),
]
# fmt: on

ESTIMATOR = [*METHOD, *LIMITS, *METHOD_SETTINGS]
ESTIMATOR_WITHOUT_SETS = [*METHOD, *LIMITS, *only(METHOD_SETTINGS, "max_memory")]
