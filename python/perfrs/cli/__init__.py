"""The ``perfrs`` command: its subcommands, and how each way of ending becomes an exit code."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from perfrs import __version__
from perfrs._checks.wording import shown, suggestion
from perfrs.cli.messages import in_flags, notices, tell
from perfrs.errors import InputError, PerfrsError

__all__ = ["main"]

_FAILED, _BAD_INPUT, _IMPRECISE, _INTERRUPTED = 1, 2, 3, 130
_OBJECTS_PER_COLLECTION = 100_000
"""Importing makes many objects and no garbage, so collecting during it only delays the start."""
_COMMANDS = {
    "estimate": "estimate",
    "report": "report",
    "info": "info",
    "importance": "importance",
    "outages": "outages",
    "breaches": "breaches",
    "pairs": "services",
    "sites": "services",
    "circuits": "services",
    "routes": "routes",
    "traffic": "estimate",
    "loads": "loads",
    "plan": "plan",
    "sweep": "sweep",
    "sets": "sets",
    "compare": "compare",
}
"""Each command and the module that holds it, in the order that ``--help`` lists them."""


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            ctx.fail(f"No such command {shown(cmd_name)}.{suggestion(cmd_name, _COMMANDS)}")
        module = import_module(f"{__name__}.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name)
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="perfrs %(version)s")
def _perfrs() -> None:
    """How likely the sites of a network are to be near, far or cut off, and what that costs.

    \b
    perfrs estimate antel
    perfrs info backbone.gml
    perfrs estimate backbone.gml -t Seattle -t "New York" --reliability 99.9%
    perfrs report contract.toml -o report.html

    Exit codes: 0 done, 2 bad input, 3 precision not reached, 130 interrupted.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, by default with the process's arguments, and exit."""
    if arguments is None:
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        code = _run(arguments)
    except (KeyboardInterrupt, click.Abort):
        tell("Interrupted.")
        code = _INTERRUPTED
        if arguments is None and "distributed" in sys.modules:
            # Dask's exit handlers take longer than someone who pressed Ctrl-C should wait.
            os._exit(code)
    if arguments is None:
        # The process is ending, so the collector need not search every module once more.
        gc.freeze()
    sys.exit(code)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        with notices() as given:
            # The report quotes the arguments, so that it can be made again.
            typed = sys.argv[1:] if arguments is None else list(arguments)
            _perfrs.main(
                typed, "perfrs", standalone_mode=False, windows_expand_args=False, obj=typed
            )
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _BAD_INPUT
    except click.ClickException as error:
        tell(f"Error: {error.format_message()}")
        return _BAD_INPUT
    except PerfrsError as error:
        tell(f"Error: {in_flags(str(error))}")
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except MemoryError:
        tell("Error: out of memory. Give a lower --max-memory, or fewer --threads.")
        return _FAILED
    return _IMPRECISE if given.imprecise else 0
