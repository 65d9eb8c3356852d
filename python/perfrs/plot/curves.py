"""Plots with error bars: the regions, a sweep, and error against time."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from perfrs._display import digits
from perfrs._model.regions import names_of_losses, plain_names
from perfrs.analysis.compare import Comparison
from perfrs.analysis.sweep import Sweep
from perfrs.errors import InputError
from perfrs.plot import canvas
from perfrs.plot.canvas import BLUE, PLAIN, Axes, Style, ValueScale, axes, expect
from perfrs.result import Result, region_estimates
from perfrs.scenario import Scenario


def regions(
    result: Result, scenario: Scenario | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Each region's probability on a log scale, with its 95% interval.

    A region that no sample has shown is an arrow from its upper limit.

    Parameters
    ----------
    result : Result
    scenario : Scenario, optional
        For the regions' names. Without it they are worded from the thresholds.
    ax : matplotlib.axes.Axes, optional
    """
    expect(result, Result, "result", "what Estimator.run returned")
    expect(scenario, Scenario | None, "scenario", "the result's Scenario")
    if scenario is not None and scenario.thresholds != result.thresholds:
        raise InputError("scenario has other thresholds than result; give the one that was run")
    limits = result.thresholds
    usual = plain_names(limits, "distance") if result.values else names_of_losses(limits)
    names = scenario.region_names if scenario else usual
    ax = axes(ax, 7, 1.3 + 0.45 * len(names))
    intervals = result.probability_intervals()
    marks = [p or high for p, (_, high) in zip(result.probabilities, intervals, strict=True)]
    smallest = min(x for x in (*marks, *(low for low, _ in intervals)) if x > 0)
    left = max(min(smallest / 10, smallest**1.08), 1e-323)
    ax.set(xscale="log", xlim=(left, max(2.0, left**-0.03)), ylim=(len(names) - 0.5, -0.5))
    for row, region in enumerate(region_estimates(result)):
        low, high = intervals[row]
        if high > 0:
            ax.hlines(row, max(low, left), high, color=BLUE, linewidth=2)
        if region.value > 0:
            ax.plot([region.value], [row], "o", color=BLUE)
        elif high > 0:
            ax.plot([left], [row], "<", color=BLUE, clip_on=False)
        ends = [end for end in (low, high) if end > 0 and low < high]
        ax.plot(ends, [row] * len(ends), "|", color=BLUE, markersize=10)
        at_right = ax.get_yaxis_transform()
        text = digits.point(region, digits.for_region(row))
        ax.text(1.02, row, text, transform=at_right, va="center", fontsize=9)
    ax.set_yticks(range(len(names)), list(map(canvas.name, names)), **PLAIN)
    ax.set_xlabel("Probability (exact)" if result.exact else "Probability, with its 95% interval")
    ax.grid(alpha=0.3)
    return ax


def sweep(sweep: Sweep, *, ax: "Axes | None" = None) -> "Axes":
    """The expected value against the links' failure probability or the growth, with its 95% band.

    Parameters
    ----------
    sweep
        What `Estimator.sweep` returned.
    ax : matplotlib.axes.Axes, optional
    """
    expect(sweep, Sweep, "sweep", "what Estimator.sweep returned")
    ax = axes(ax, 6.4, 4.2)
    points = sorted(
        zip(sweep.growth or sweep.failure, sweep, strict=True), key=lambda point: point[0]
    )
    failures = np.array([q for q, _ in points])
    scale = ValueScale((result for _, result in points), sweep.scenario.values[0])
    middle, lows, highs = scale.band()
    # An unsampled point has only its band: a marker at 0 would claim too much.
    seen = [not digits.is_unsampled(each) for each in scale.estimates]
    band = ax.fill_between(failures, lows, highs, color=BLUE, alpha=0.25, linewidth=0)
    ax.vlines(failures, lows, highs, color=BLUE, linewidth=1)
    (line,) = ax.plot(failures[seen], middle[seen], "o-", color=BLUE, ms=4)
    _choose_scale(ax.set_xscale, failures.tolist())
    _choose_scale(ax.set_yscale, [*middle[seen], *highs])
    if ax.get_xscale() == "symlog":
        ax.set_xlim(left=0)
    if ax.get_yscale() == "symlog":
        ax.set_ylim(bottom=0)
    across = "Demand, as a multiple" if sweep.growth else "Failure probability of each link"
    ax.set(xlabel=across, ylabel=scale.title)
    exact = all(result.exact for result in sweep)
    canvas.legend(ax, [(line, "exact")] if exact else [(line, "estimate"), (band, "95% interval")])
    ax.grid(alpha=0.3)
    return ax


def _choose_scale(set_scale: Callable[..., None], numbers: Sequence[float]) -> None:
    if min(numbers) < 0 or not (canvas.is_wide(numbers) or 0 < max(numbers) < 1e-6):
        return
    if min(numbers) > 0:
        set_scale("log")
    else:
        set_scale("symlog", linthresh=min(number for number in numbers if number > 0))


def convergence(runs: Iterable[Result | Comparison], *, ax: "Axes | None" = None) -> "Axes":
    """The standard error against the time taken, with one line per method.

    An exact answer has no error, and is a star on the time axis.

    Parameters
    ----------
    runs : iterable
        Results, or the rows of `compare`, for one scenario. Several sample counts make a line.
    ax : matplotlib.axes.Axes, optional
    """
    expect(runs, Iterable, "runs", "a list of results, or what compare returned")
    by_method: dict[str, list[Result | Comparison]] = {}
    for run in runs:
        expect(run, Result | Comparison, "an item of runs", "results, or what compare returned")
        by_method.setdefault(run.method, []).append(run)
    if not by_method:
        raise InputError("runs is empty; give at least one result")
    ax = axes(ax, 6.4, 4.2)
    ax.set(xscale="log", yscale="log", xlabel="Seconds, set-up included", ylabel="Standard error")
    entries = []
    for index, (method, own) in enumerate(by_method.items()):
        sampled = sorted((run for run in own if run.standard_error), key=lambda run: run.samples)
        if sampled:
            errors = [run.standard_error for run in sampled]
            (line,) = ax.plot([run.seconds for run in sampled], errors, "o-", color=f"C{index}")
            entries.append((line, method))
        if exact := [run.seconds for run in own if not run.standard_error]:
            on_axis: Style = {"transform": ax.get_xaxis_transform(), "clip_on": False}
            (star,) = ax.plot([min(exact)], [0], "*", color=f"C{index}", ms=14, zorder=5, **on_axis)
            entries.append((star, f"{method}, exact"))
    if not any(run.standard_error for own in by_method.values() for run in own):
        ax.set_yscale("linear")
        ax.set(ylim=(0, 1), yticks=[0])
    canvas.legend(ax, entries)
    ax.grid(alpha=0.3)
    return ax
