"""A graph in grey, to draw on."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .._graph.snapshot import graph_of

FAINT, GREY, INK, ROUTE, BACKUP, FAILED = "#c8ccd0", "#8a9097", "#30343a", "#0072b2", "#e69f00", "#c1121f"
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
FEW_NODES = 30
_BEND = 0.14  # Between parallel edges, as a part of their length.


def pyplot_module() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'pictures need matplotlib, from the "plot" extra: run pip install ".[plot]" in the checkout'
        ) from error
    return pyplot


def legend(ax: Any, entries: Iterable[tuple[Any, Any]], title: Any = None, **style: Any) -> None:
    """Add a legend of handles and names, which stay plain text whatever they hold."""
    handles, names = zip(*entries, strict=True)
    box = ax.legend(handles, ["-"] * len(names), frameon=False, fontsize=8, title=title and "-", **style)
    for text, name in zip([*box.get_texts(), box.get_title()], [*names, title or ""], strict=True):
        text.set(text=str(name), **PLAIN)


class Canvas:
    """Parallel edges bend apart. Opposite arcs share a line, unless each needs one of its ``own``."""

    def __init__(self, G: Any, pos: Any, ax: Any, *, own: bool = False) -> None:
        self.plt, self.graph = pyplot_module(), graph_of(G)
        self.ax = self.plt.gca() if ax is None else ax
        if pos is None or isinstance(pos, str):
            given = self.graph.graph.get(pos or "pos") or nx.get_node_attributes(self.graph, pos or "pos")
            pos = given if given or pos else nx.spring_layout(self.graph, weight=None, seed=0)
        if not isinstance(pos, Mapping):
            pos = dict(enumerate(pos))
        for node in self.graph.nodes - pos.keys():
            raise nx.NetworkXError(f"node {node!r} has no position")
        self.pos = {node: np.asarray(pos[node], float)[:2] for node in self.graph}
        self._span = np.ptp(self.points(self.graph), axis=0) if self.pos else np.ones(2)
        self._span[self._span == 0] = self._span.max() or 1
        edges = list(self.graph.edges(keys=True) if self.graph.is_multigraph() else self.graph.edges())
        self._bends = self._spread(edges, own)
        self.lines(edges, color=FAINT, linewidth=0.8, zorder=1)
        self.arrows(edges, GREY, min(7, 120 / max(len(edges), 1) ** 0.5), 1.6)
        self.dots(self.graph, color=GREY, s=min(14, 4000 / max(len(self.graph), 1)), zorder=2)
        self.ax.margins(0.08)
        self.ax.set_axis_off()

    def _spread(self, edges: list[tuple[Any, ...]], own: bool) -> dict[tuple[Any, ...], float]:
        """Return how far each edge bends to its left, for each way of naming it."""
        bends: dict[tuple[Any, ...], float] = {}
        seen: dict[tuple[Any, Any], int] = defaultdict(int)
        for u, v, *key in edges:
            number, seen[u, v] = seen[u, v], seen[u, v] + 1
            if self.graph.is_directed() or u == v:
                bends[u, v, *key] = number + (own and u != v and self.graph.has_edge(v, u)) / 2
            else:
                bends[u, v, *key] = (number + 1) // 2 * (1 if number % 2 else -1)
                bends[v, u, *key] = -bends[u, v, *key]
        return bends

    def points(self, nodes: Iterable[Any]) -> Any:
        try:
            return np.array([self.pos[node] for node in nodes]).reshape(-1, 2)
        except KeyError as error:
            raise nx.NodeNotFound(f"node {error} is not in the graph") from None

    def segments(self, edges: Iterable[Sequence[Any]]) -> Any:
        return self.points(end for edge in edges for end in edge[:2]).reshape(-1, 2, 2)

    def curve(self, edge: Sequence[Any]) -> Any:
        """Return the points along an edge. One that has no key, or is a bare link, is straight."""
        (a, b), bend = self.points(edge[:2]), self._bends.get(tuple(edge), 0)
        if edge[0] == edge[1]:
            angle, radius = np.linspace(0, 2 * np.pi, 25)[:, None], (0.035 + 0.015 * bend) * self._span
            return a + radius * np.hstack([np.sin(angle), 1 - np.cos(angle)])
        if not bend:
            return np.array([a, b])
        part, (dx, dy) = np.linspace(0, 1, 17)[:, None], (b - a) / self._span
        return a + part * (b - a) + 4 * part * (1 - part) * _BEND * bend * np.array([-dy, dx]) * self._span

    def along(self, edge: Sequence[Any], part: float) -> Any:
        points = self.curve(edge)
        return np.array([np.interp(part, np.linspace(0, 1, len(points)), column) for column in points.T])

    def lines(self, edges: Iterable[Sequence[Any]], **style: Any) -> Any:
        from matplotlib.collections import LineCollection

        return self.ax.add_collection(LineCollection(list(map(self.curve, edges)), **style))

    def arrows(self, edges: Sequence[Sequence[Any]], color: Any, size: float, zorder: float) -> None:
        """Put a head of this many points on each arc of a directed graph."""
        if self.graph.is_directed() and edges:
            tails, tips = (np.array([self.along(edge, part) for edge in edges]) for part in (0.66, 0.68))
            way = (tips - tails) / np.maximum(np.hypot(*(tips - tails).T), 1e-300)[:, None]
            shape = {"width": size / 72 / 5, "headwidth": 3.5, "headlength": 5, "headaxislength": 4, "pivot": "mid"}
            scale = {"units": "inches", "scale_units": "inches", "scale": 72 / size, "angles": "xy"}
            self.ax.quiver(*tips.T, *way.T, color=color, zorder=zorder, **shape, **scale)

    def dots(self, nodes: Iterable[Any], **style: Any) -> Any:
        return self.ax.scatter(*self.points(nodes).T, linewidths=0, **style)

    def edges_of(self, path: Sequence[Any], *, closed: bool = False, avoid: Sequence[Any] = ()) -> list[Any]:
        """Return a path of nodes or of edges as edges. Between two nodes it takes the lightest that is free."""
        G, are_edges = self.graph, all(isinstance(step, tuple) and len(step) in (2, 3) for step in path)
        if are_edges and not all(step in G for step in path):
            return list(path)
        steps: list[Any] = list(itertools.pairwise([*path, *path[:closed]]))
        for at, (u, v) in enumerate(steps if G.is_multigraph() else ()):
            used = [step for step in (tuple(avoid), steps[at - 1]) if len(step) == 3]
            used += [] if G.is_directed() else [(b, a, key) for a, b, key in used]
            parallel = G.get_edge_data(u, v, default={})
            keys = [key for key in parallel if (u, v, key) not in used]
            steps[at] = (u, v, min(keys, key=lambda key: parallel[key].get("weight", 1))) if keys else (u, v)
        return steps

    def walk(self, edges: Sequence[Sequence[Any]], color: str, width: float, label: str, zorder: int) -> Any:
        curves = [self.points(edges[0][:1]), *(self.curve(edge)[1:] for edge in edges)]
        markers = {
            "marker": "o",
            "markersize": width + 2.5,
            "markevery": (np.cumsum(list(map(len, curves))) - 1).tolist(),
        }
        (line,) = self.ax.plot(
            *np.concatenate(curves).T, color=color, linewidth=width, label=label, zorder=zorder, **markers
        )
        self.arrows(edges, color, 8 + 2 * width, zorder)
        return line

    def cross(self, edge: Sequence[Any]) -> Any:
        style = {"color": FAILED, "markersize": 13, "markeredgecolor": "white", "label": "failed link", "zorder": 6}
        return self.ax.plot(*self.along(edge, 0.5), "X", **style)[0]

    def name(self, nodes: Iterable[Any], with_labels: bool | None) -> None:
        """Label all nodes of a small graph, and else only these if they are few."""
        from ._labels import add_labels

        nodes = set(nodes)
        if with_labels or (with_labels is None and len(self.graph) <= FEW_NODES):
            nodes = set(self.graph)
        elif with_labels is False or len(nodes) > FEW_NODES:
            return
        named = [(str(node), self.pos[node]) for node in self.graph if node in nodes]
        add_labels(self.ax, named, self.points(nodes & self.pos.keys()), color=INK, fontsize=8, **PLAIN)
