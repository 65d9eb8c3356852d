"""Pictures of traffic: the share delivered against availability, and how full links get."""

import math

import numpy as np

from perfrs.analysis.traffic.loads import Loads, fullest_directions, load_in_words
from perfrs.errors import InputError
from perfrs.plot import canvas
from perfrs.plot.canvas import BLUE, Axes, axes, expect
from perfrs.plot.drawing import Drawing
from perfrs.result import Result

_MOST_NINES = 9
_RANKED = 5
_FULLEST_SHADE = 150
"""In per cent. With this end to the scale, its colours turn red where a link overflows."""


def delivered(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """The share of the traffic that is delivered, against the share of the time that it is.

    There is a step for each of the `Traffic`'s thresholds, so give it many. The band joins the
    95% intervals of the regions, and so is a little wide.

    Parameters
    ----------
    result : Result
        Of a `Traffic`.
    ax : matplotlib.axes.Axes, optional
    """
    expect(result, Result, "result", "what Estimator.run returned")
    if result.values:
        raise InputError("result is about distances; give the result of a Traffic")
    ax = axes(ax, 6.4, 4.2)
    by_region = np.column_stack([result.probabilities, result.probability_intervals()])
    beyond = np.cumsum(by_region[::-1], axis=0)[-2::-1]
    # Where no sample has shown so great a loss, only its limit is claimed.
    beyond[:, 0] = np.where(beyond[:, 0] > 0, beyond[:, 0], beyond[:, 2])
    nines, most, least = -np.log10(np.clip(beyond, 10.0**-_MOST_NINES, 1)).T
    shares = 100 * (1 - np.array(result.thresholds))
    kept = slice(np.count_nonzero(nines < _MOST_NINES) + 1)
    nines, most, least, shares = nines[kept], most[kept], least[kept], shares[kept]
    steps = np.concatenate([[0], nines]), np.concatenate([shares[:1], shares])
    (line,) = ax.plot(*steps, drawstyle="steps-pre", color=BLUE)
    ax.plot(nines, shares, "o", color=BLUE, ms=3)
    band = ax.fill_betweenx(shares, least, most, color=BLUE, alpha=0.2, linewidth=0)
    ticks = range(max(math.ceil(nines.max()), 2) + 1)
    words = [f"{100 - 10 ** (2 - n):.{max(n - 2, 0)}f}%" if n < 7 else f"{n} nines" for n in ticks]
    ax.set_xticks(ticks, words, rotation=45 * (len(ticks) > 7), fontsize=9)
    ax.set(xlim=(0, ticks[-1]), ylim=(None, 101))
    ax.set(xlabel="Availability", ylabel="Delivered at least, in % of the traffic")
    canvas.legend(
        ax, [(line, "exact")] if result.exact else [(line, "estimate"), (band, "95% interval")]
    )
    ax.grid(alpha=0.3)
    return ax


def loads(loads: Loads, *, ax: "Axes | None" = None) -> "Axes":
    """The network with links coloured by their worst utilisation under any one failure.

    The five fullest are numbered. If no link has a capacity, the colours are the loads.

    Parameters
    ----------
    loads
        What `Estimator.loads` returned.
    ax : matplotlib.axes.Axes, optional
    """
    expect(loads, Loads, "loads", "what Estimator.loads returned")
    drawing = Drawing.of(loads.scenario)
    ax = drawing.begin(ax, extra_width=1.0)
    from matplotlib import cm, colormaps, colors, lines

    ranked = list(fullest_directions(loads).values())
    is_limited = any(math.isfinite(load.capacity) for load in loads)
    sizes = np.array([100 * x.worst_utilisation if is_limited else x.worst for x in ranked])
    norm = colors.Normalize(0, _FULLEST_SHADE if is_limited else sizes.max(initial=0) or 1, True)
    shades, levels = colormaps["RdYlBu_r"], np.asarray(norm(sizes))
    indices = np.array([drawing.link_index[load.link] for load in ranked], dtype=int)
    drawing.links(ax, indices[::-1], shades(levels[::-1]), 1.5 + 2.5 * levels[::-1], zorder=2)
    title = f"Worst {'utilisation, in %,' if is_limited else 'load'} with one part down"
    ax.figure.colorbar(cm.ScalarMappable(norm, shades), ax=ax, label=title, shrink=0.6, pad=0.01)

    entries, ranks, first = [], [], []
    for rank, (load, index) in enumerate(zip(ranked[:_RANKED], indices, strict=False)):
        ranks.append((drawing.curves[index, 6], str(rank + 1)))
        first += drawing.ends[index].tolist()
        name = canvas.name(drawing.labels.arc(load.link, load.source), 50)
        swatch = lines.Line2D([], [], color=shades(levels[rank]), linewidth=4)
        entries.append(
            (swatch, f"({rank + 1})  {name}: {load_in_words(load.worst, load.capacity)}")
        )
    drawing.terminals = []
    return drawing.finish(ax, entries, first, ranks)
