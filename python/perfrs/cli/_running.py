"""From the flags to an `Estimator`, on this machine or on a Dask cluster."""

import logging
import secrets
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import click

from perfrs._wording import notify, shown
from perfrs.cli._messages import flag
from perfrs.cli._options import Flags, given
from perfrs.edge_sets import EdgeSets
from perfrs.errors import PerfrsError
from perfrs.estimator import Estimator
from perfrs.methods.conditional import Conditional
from perfrs.methods.options import Auto, Frontier, Partition
from perfrs.scenario import Scenario

_CAPPED = {"auto": Auto, "partition": Partition, "frontier": Frontier}
_SETTING_OF = {"sets": ["conditional"], "sampler": ["conditional"], "max_memory": list(_CAPPED)}
_CONNECT_SECONDS = 4


def seed_of(flags: Flags) -> int:
    """Drawn here, so that it can be printed."""
    return secrets.randbelow(2**31) if flags["seed"] is None else int(flags["seed"])


def configured(names: Sequence[str], flags: Flags, scenario: Scenario) -> list[Any]:
    """Each method with the settings that are its own. A setting that none takes is refused."""
    for setting in given(flags, _SETTING_OF):
        if not set(_SETTING_OF[setting]) & set(names):
            raise click.UsageError(
                f"{flag(setting)} is for --method {' or '.join(_SETTING_OF[setting])}, "
                f"not {' or '.join(names)}."
            )
    sets = None if flags.get("sets") is None else EdgeSets.load(flags["sets"], scenario)
    methods: dict[str, Any] = {"conditional": Conditional(sets, flags.get("sampler") or "auto")}
    methods |= {name: kind(**given(flags, ["max_memory"])) for name, kind in _CAPPED.items()}
    return [methods.get(name, name) for name in names]


@contextmanager
def estimator_for(flags: Flags, scenario: Scenario) -> Iterator[Estimator]:
    name = flags["method"] or ("conditional" if given(flags, ["sets", "sampler"]) else "auto")
    limits = given(flags, ["samples", "rtol", "max_time", "threads", "progress"])
    estimator = Estimator(configured([name], flags, scenario)[0], rng=seed_of(flags), **limits)
    if flags["scheduler"] is None:
        yield estimator
    else:
        with _cluster(flags["scheduler"]) as executor:
            yield replace(estimator, executor=executor)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    if not address.strip():
        raise click.UsageError("--scheduler is empty. Give an address such as tcp://HOST:8786.")
    try:
        import distributed
    except ImportError:
        raise click.UsageError(
            "--scheduler needs Dask. Install it with: pip install 'perfrs[dask]'"
        ) from None
    # Dask logs each failure with a traceback, besides raising it.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise click.UsageError(
            f"no Dask scheduler answers at {shown(address)} ({error or type(error).__name__}). "
            "Check --scheduler, which takes an address such as tcp://HOST:8786."
        ) from None
    try:
        if not client.nthreads():
            notify("the Dask cluster has no workers yet. The run waits for one.")
        yield client.get_executor()
    except PerfrsError:
        raise
    except Exception as error:
        raise PerfrsError(
            f"the run on the Dask cluster failed ({type(error).__name__}: {error}). Check that it "
            "is up, and that every worker has this release of perfrs."
        ) from None
    finally:
        client.close()
