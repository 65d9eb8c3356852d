"""A progress bar on stderr that appears only once a run has lasted a second."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_DELAY = 1.0


class Progress:
    def __init__(self, forced: bool) -> None:
        from rich import console, progress

        screen = console.Console(stderr=True, force_terminal=True if forced else None)
        self.bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=screen,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self.bar.add_task("", total=1.0)

    def update(self, done: float, note: str = "") -> None:
        self.bar.update(self._task, completed=min(done, 0.999), description=note)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress_bar(wanted: bool | None) -> Iterator[Progress | None]:
    """None means: if someone is watching."""
    if not (_is_watched() if wanted is None else wanted):
        yield None
        return
    progress = Progress(forced=not _is_watched())
    timer = threading.Timer(_DELAY, progress.bar.start)
    timer.daemon = True
    timer.start()
    try:
        yield progress
    finally:
        timer.cancel()
        timer.join()
        if progress.bar.live.is_started:
            progress.bar.stop()
