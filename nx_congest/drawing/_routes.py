"""Pictures of routes and cycles."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._graph.snapshot import graph_of
from ._canvas import BACKUP, ROUTE, Canvas


def draw_backup(
    G: Any,
    backups: Mapping[tuple[Any, ...], Any],
    edge: tuple[Any, ...],
    *,
    pos: Any = None,
    ax: Any = None,
    with_labels: bool | None = None,
) -> Any:
    """Draw the primary route, one failed edge of it, and the route that replaces it.

    Parameters
    ----------
    G : NetworkX graph
        The graph.
    backups : dict
        The result of :func:`~nx_congest.replacement_paths` for failures of edges, as nodes or as edges.
    edge : tuple
        One of its keys. An undirected edge may be named either way round.
    pos : dict, optional
        The nodes' positions.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    with_labels : bool, optional
        Label all nodes or none. By default, as many as can be read.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    graph, route = graph_of(G), list(backups)
    if not all(isinstance(step, tuple) and len(step) in (2, 3) and graph.has_edge(*step) for step in route):
        raise ValueError(f"backups must be by the edges of this graph that fail, but its keys are {route}")
    named = tuple(edge) if isinstance(edge, tuple | list) else (edge,)
    spellings = [named] if graph.is_directed() else [named, (*named[1::-1], *named[2:])]
    if not (matches := [step for step in route if len(named) > 1 and step[: len(named)] in spellings]):
        raise ValueError(f"edge {edge!r} is not on the primary route, whose edges are {route}")
    edge = matches[0]
    if not isinstance(backup := backups[edge], Sequence | None):
        raise TypeError(f"backups must hold paths, as replacement_paths gives them, not {backup!r}")
    canvas = Canvas(G, pos, ax)
    handles, detour = [canvas.walk(route, ROUTE, 4.5, "primary route", 3), canvas.cross(edge)], []
    if backup:
        detour = canvas.edges_of(backup, avoid=edge)
        handles.append(canvas.walk(detour, BACKUP, 2, "backup", 4))
    canvas.name((end for step in route + detour for end in step[:2]), with_labels)
    canvas.ax.legend(handles=handles, title=None if backup else "no backup", frameon=False, fontsize=9)
    return canvas.ax


def draw_cycle(
    G: Any, cycle: Sequence[Any], *, pos: Any = None, ax: Any = None, with_labels: bool | None = None
) -> Any:
    """Draw a cycle on its graph.

    Parameters
    ----------
    G : NetworkX graph
        The graph.
    cycle : list
        Its nodes, without the first one repeated, or its edges.
    pos, ax, with_labels : optional
        As in :func:`draw_backup`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    if cycle is None or not len(cycle):
        raise ValueError("there is no cycle to draw")
    canvas = Canvas(G, pos, ax)
    canvas.walk(edges := canvas.edges_of(cycle, closed=True), ROUTE, 3, "cycle", 3)
    canvas.name((edge[0] for edge in edges), with_labels)
    return canvas.ax
