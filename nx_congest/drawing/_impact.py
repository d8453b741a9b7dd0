"""A map of what failures cost."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._graph.snapshot import graph_of
from .._runs.options import one_of
from ._canvas import FAILED, Canvas, legend

_MEASURES = {"added": "demand × extra length", "worst": "largest extra length", "cut_off": "demand cut off"}
_NAMED = 5  # The worst failures of a large graph, whose nodes get labels.


def draw_impact(
    G: Any,
    impact: Mapping[Any, Mapping[str, Any]],
    measure: str = "added",
    *,
    groups: Mapping[Any, Any] | None = None,
    pos: Any = None,
    ax: Any = None,
    with_labels: bool | None = None,
) -> Any:
    """Colour each edge or node by what its failure costs. Edges that cut demand off also get a red rim.

    Parameters
    ----------
    G : NetworkX graph
        The graph.
    impact : dict
        The result of :func:`~nx_congest.failure_impact`.
    measure : {"added", "worst", "cut_off"}, optional (default="added")
        The entry to colour by.
    groups : dict, optional
        The groups, if the impact is theirs. An edge takes the colour of its costliest group.
    pos, ax, with_labels : optional
        As in :func:`draw_backup`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    graph, title = graph_of(G), _MEASURES[one_of("measure", measure, tuple(_MEASURES))]
    are_nodes = groups is None and impact.keys() == set(graph)
    drawn = list(impact.items()) if are_nodes else _by_edge(graph, impact, groups)
    drawn.sort(key=lambda pair: pair[1][measure])  # The costliest go on top.
    canvas, parts = Canvas(G, pos, ax, own=True), [part for part, _ in drawn]
    costs = np.array([float(entry[measure]) for _, entry in drawn])
    share, style = (
        costs / (costs.max(initial=0) or 1),
        {"cmap": "viridis_r", "clim": (0, costs.max(initial=0) or 1), "zorder": 3},
    )
    cutting = [part for part, entry in drawn if entry["cut_off"] > 0 and measure != "cut_off" and not are_nodes]
    if cutting:
        legend(canvas.ax, [(canvas.lines(cutting, color=FAILED, linewidth=6, zorder=2.5), "cuts demand off")])
    if are_nodes:
        coloured, worst = canvas.dots(parts, c=costs, s=25 + 130 * share, **style), parts[-_NAMED:]
    else:
        coloured = canvas.lines(parts, array=costs, linewidths=1.2 + 3.5 * share, **style)
        canvas.arrows(parts, coloured.to_rgba(costs), min(17, 200 / max(len(parts), 1) ** 0.5), 3)
        worst = [end for edge in parts[-_NAMED:] for end in edge[:2]]
    canvas.ax.figure.colorbar(coloured, ax=canvas.ax, label=title, shrink=0.8)
    canvas.name(worst, with_labels)
    return canvas.ax


def _by_edge(G: Any, impact: Mapping[Any, Any], groups: Mapping[Any, Any] | None) -> list[tuple[Any, Any]]:
    drawn = []
    for name, entry in impact.items():
        for edge in [name] if groups is None else groups.get(name, [name]):
            if not (isinstance(edge, tuple | list) and len(edge) in (2, 2 + G.is_multigraph()) and G.has_edge(*edge)):
                raise ValueError(f"{edge!r} is no edge of the graph; for the impact of groups, pass groups=")
            keys = G[edge[0]][edge[1]] if G.is_multigraph() and len(edge) == 2 else None
            drawn += [(tuple(edge), entry)] if keys is None else [((*edge, key), entry) for key in keys]
    return drawn
