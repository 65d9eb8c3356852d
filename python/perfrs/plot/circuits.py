"""A circuit's fixed routes on the network, with what they share."""

from collections.abc import Hashable

from perfrs.analysis.portfolio.weights import by_service
from perfrs.analysis.protection import Protection, circuit_of, shared_parts
from perfrs.analysis.variants import between
from perfrs.errors import InputError
from perfrs.plot import canvas
from perfrs.plot.canvas import RED, Axes, LegendEntry, expect
from perfrs.plot.drawing import Drawing
from perfrs.scenario import Scenario, arrays_of

_COLOURS = ("#0b62a4", "#1a9850", "#e69f00", "#6a3d9a", "#7f8c1d", "#333333")
_NAMED = 6


def routes(
    routes: Protection | Scenario, circuit: Hashable = None, *, ax: "Axes | None" = None
) -> "Axes":
    """The network with one circuit's routes. What they still share is red.

    Parameters
    ----------
    routes
        What `Estimator.routes` returned, or a scenario with fixed routes.
    circuit : optional
        Its name, if the scenario has several. By default the first.
    ax : matplotlib.axes.Axes, optional
    """
    expect(routes, Protection | Scenario, "routes", "what Estimator.routes returned")
    scenario = routes.scenario if isinstance(routes, Protection) else routes
    if arrays_of(scenario).fixed is None:
        raise InputError("the scenario has no fixed routes; give what Estimator.routes returned")
    (number,) = [(0,)] if circuit is None else by_service(scenario, {circuit: 1})
    scenario = between(scenario, number)
    drawing, own = Drawing.of(scenario), circuit_of(scenario).links
    ax = drawing.begin(ax)
    from matplotlib.lines import Line2D

    entries: list[LegendEntry] = []
    for at, links in enumerate(own):
        colour, dashes = _COLOURS[at % len(_COLOURS)], (0, (2, 1) if at else ())
        drawing.links(ax, links, [colour], 3, zorder=2 + at / 100, linestyles=[dashes])
        swatch = Line2D([], [], color=colour, linewidth=3, linestyle=dashes)
        entries.append((swatch, "protection" if at else "working"))
    for rank, (kind, component, _) in enumerate(shared_parts(scenario)):
        places = drawing.places(kind, component)
        if kind == "node":
            xs, ys = drawing.xy[list(places)].T
            ax.scatter(xs, ys, s=300, color=RED, alpha=0.3, lw=0, zorder=1.5)
        elif kind == "risk_group" and component in drawing.footprints:
            is_area = drawing.footprints[component].kind == "hazard"
            for line in drawing.outline(component):
                ax.plot(*line.T, color=RED, alpha=0.4, linewidth=2 if is_area else 11, zorder=1.5)
        else:
            on_routes = set(places) & {link for links in own for link in links}
            drawing.links(ax, sorted(on_routes), [RED], 11, alpha=0.3, zorder=1.5)
        if rank < _NAMED:
            words = canvas.name(f"shared: {drawing.labels.with_kind(kind, component)}", 50)
            entries.append((Line2D([], [], color=RED, alpha=0.3, linewidth=8), words))
    return drawing.finish(
        ax, entries, drawing.ends[[k for links in own for k in links]].ravel().tolist()
    )
