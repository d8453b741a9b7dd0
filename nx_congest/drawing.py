"""Pictures of routes, cycles and runs. They need the ``plot`` extra.

Each function takes ``ax``, and those that draw a graph take ``pos``, as NetworkX's do.
Without ``pos`` they use the graph's ``pos`` attribute, or else a spring layout.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from ._graph.snapshot import graph_of

if TYPE_CHECKING:
    from ._runs.recovery import Recovery
    from ._runs.report import Report

__all__ = ["animate", "draw_backup", "draw_cycle", "draw_link_bits", "draw_messages"]

_FAINT, _INK, _ROUTE, _BACKUP, _FAILED = "#c8ccd0", "#30343a", "#0072b2", "#e69f00", "#c1121f"
_FEW_NODES = 30
_LEGEND_ROWS = 16
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def _pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'pictures need matplotlib, from the "plot" extra: run pip install ".[plot]" in the checkout'
        ) from error
    return pyplot


class _Canvas:
    """A graph in grey, to draw on."""

    def __init__(self, G: Any, pos: Any, ax: Any) -> None:
        self.plt, self.graph = _pyplot(), graph_of(G)
        self.ax = self.plt.gca() if ax is None else ax
        if pos is None or isinstance(pos, str):
            given = self.graph.graph.get(pos or "pos") or nx.get_node_attributes(self.graph, pos or "pos")
            pos = given if given or pos else nx.spring_layout(self.graph, weight=None, seed=0)
        if not isinstance(pos, Mapping):
            pos = dict(enumerate(pos))
        for node in self.graph.nodes - pos.keys():
            raise nx.NetworkXError(f"node {node!r} has no position")
        self.pos = {node: np.asarray(pos[node], float)[:2] for node in self.graph}
        self.lines(self.graph.edges(), color=_FAINT, linewidth=0.8, zorder=1)
        self.dots(self.graph, color="#8a9097", s=min(14, 4000 / max(len(self.graph), 1)), zorder=2)
        self.ax.margins(0.08)
        self.ax.set_axis_off()

    def points(self, nodes: Iterable[Any]) -> Any:
        try:
            return np.array([self.pos[node] for node in nodes]).reshape(-1, 2)
        except KeyError as error:
            raise nx.NodeNotFound(f"node {error} is not in the graph") from None

    def segments(self, edges: Iterable[Sequence[Any]]) -> Any:
        return self.points(end for edge in edges for end in edge[:2]).reshape(-1, 2, 2)

    def lines(self, edges: Iterable[Sequence[Any]], **style: Any) -> Any:
        from matplotlib.collections import LineCollection

        return self.ax.add_collection(LineCollection(self.segments(edges), **style))

    def dots(self, nodes: Iterable[Any], **style: Any) -> Any:
        return self.ax.scatter(*self.points(nodes).T, linewidths=0, **style)

    def walk(self, nodes: Sequence[Any], color: str, width: float, label: str, zorder: int) -> Any:
        points = self.points(nodes)
        (line,) = self.ax.plot(
            *points.T, color=color, linewidth=width, marker="o", markersize=width + 2.5, label=label, zorder=zorder
        )
        if self.graph.is_directed():
            arrow = {"arrowstyle": "-|>", "color": color, "linewidth": 0, "mutation_scale": 12 + 2 * width}
            for a, b in itertools.pairwise(points):
                self.ax.annotate("", 0.35 * a + 0.65 * b, a, arrowprops=arrow, zorder=zorder)
        return line

    def cross(self, edge: Sequence[Any]) -> Any:
        middle = self.points(edge[:2]).mean(axis=0)
        return self.ax.plot(
            *middle, "X", color=_FAILED, markersize=13, markeredgecolor="white", label="failed link", zorder=6
        )[0]

    def name(self, nodes: Iterable[Any], with_labels: bool | None) -> None:
        """Label all nodes of a small graph, and else only these if they are few."""
        from matplotlib.patheffects import withStroke

        nodes = set(nodes)
        if with_labels or (with_labels is None and len(self.graph) <= _FEW_NODES):
            nodes = set(self.graph)
        elif with_labels is False or len(nodes) > _FEW_NODES:
            return
        style = {
            "color": _INK,
            "fontsize": 8,
            "path_effects": [withStroke(linewidth=2.5, foreground="white")],
            "zorder": 7,
        }
        for node in filter(nodes.__contains__, self.graph):
            self.ax.annotate(str(node), self.pos[node], (5, 4), textcoords="offset points", **style, **_PLAIN)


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
        The result of :func:`~nx_congest.replacement_paths`.
    edge : tuple
        One of its keys.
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
    if edge not in backups:
        raise ValueError(f"edge {edge!r} is not on the primary route, whose edges are {list(backups)}")
    if not isinstance(backup := backups[edge], Sequence | None):
        raise TypeError(f"backups must hold paths, as replacement_paths gives them, not {backup!r}")
    canvas = _Canvas(G, pos, ax)
    route = [next(iter(backups))[0], *(step[1] for step in backups)]
    handles = [canvas.walk(route, _ROUTE, 4.5, "primary route", 3), canvas.cross(edge)]
    if backup:
        handles.append(canvas.walk(backup, _BACKUP, 2, "backup", 4))
    canvas.name([*route, *(backup or ())], with_labels)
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
        Its nodes, without the first one repeated.
    pos, ax, with_labels : optional
        As in :func:`draw_backup`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    if cycle is None or not len(cycle):
        raise ValueError("there is no cycle to draw")
    canvas = _Canvas(G, pos, ax)
    canvas.walk([*cycle, cycle[0]], _ROUTE, 3, "cycle", 3)
    if len(cycle) == 1:
        canvas.ax.plot(*canvas.pos[cycle[0]], "o", color=_ROUTE, markersize=20, markeredgewidth=2.5, fillstyle="none")
    canvas.name(cycle, with_labels)
    return canvas.ax


def draw_link_bits(G: Any, report: Report, *, pos: Any = None, ax: Any = None, with_labels: bool | None = None) -> Any:
    """Colour each link by the bits that it carried, both ways together.

    Parameters
    ----------
    G : NetworkX graph
        The graph.
    report : Report
        A run on it.
    pos, ax, with_labels : optional
        As in :func:`draw_backup`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    canvas = _Canvas(G, pos, ax)
    totals: Counter[frozenset[Any]] = Counter()
    for link, bits in report.link_bits.items():
        totals[frozenset(link)] += bits
    links = sorted(totals, key=totals.__getitem__)
    load = np.array([totals[link] for link in links])
    lines = canvas.lines(
        map(tuple, links), array=load, cmap="viridis_r", linewidths=1 + 3 * load / load.max(initial=1), zorder=1.5
    )
    canvas.ax.figure.colorbar(lines, ax=canvas.ax, label="bits on the link", shrink=0.8)
    canvas.name((), with_labels)
    return canvas.ax


def draw_messages(report: Report, *, ax: Any = None) -> Any:
    """Plot the messages of each round, coloured by phase.

    Parameters
    ----------
    report : Report
        Without a transcript, each phase is drawn at its mean.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    plt = _pyplot()
    ax = plt.gca() if ax is None else ax
    colours = plt.colormaps["tab20"].colors
    palette = itertools.cycle(colours[::2] + colours[1::2])
    legend: dict[str, Any] = {}
    start, stacked = 0, Counter[int]()
    for number, phase in enumerate(report.phases):
        if report._transcript is None:
            bars = [(start, phase.rounds, 0, phase.messages / phase.rounds)] if phase.messages and phase.rounds else []
        else:  # Components keep their own time, so phases can share a round.
            counts = report._transcript.messages_by_round(number)
            bars = [(round - 1, 1, stacked[round], count) for round, count in counts.items()]
            stacked.update(counts)
        start += phase.rounds
        if bars:
            from matplotlib.collections import PolyCollection

            corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, w, y, h in bars]
            colour = legend[phase.name].get_facecolor() if phase.name in legend else next(palette)
            legend[phase.name] = ax.add_collection(PolyCollection(corners, color=colour, linewidths=0.3))
    ax.autoscale_view()
    ax.set(xlim=(0, max(start, 1)), ylim=(0, None), xlabel="round")
    ax.set_ylabel("messages" if report._transcript is not None else "messages in a round, mean of the phase")
    ax.set_title(report.algorithm, **_PLAIN)
    ax.spines[["top", "right"]].set_visible(False)
    if shown := list(legend)[:_LEGEND_ROWS]:
        title = f"first {len(shown)} of {len(legend)} phases" if len(shown) < len(legend) else None
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False, "fontsize": 8, "title": title}
        for text, name in zip(
            ax.legend([legend[name] for name in shown], ["-"] * len(shown), **place).get_texts(), shown, strict=True
        ):
            text.set(text=name, **_PLAIN)
    return ax


def animate(
    G: Any,
    run: Report | Recovery,
    *,
    pos: Any = None,
    ax: Any = None,
    with_labels: bool | None = None,
    interval: float = 300,
) -> Any:
    """Animate a run or a recovery, with a frame for each round in which something was sent.

    Parameters
    ----------
    G : NetworkX graph
        The graph.
    run : Report or Recovery
        Made inside ``with nx_congest.record(transcript=True):``.
    pos, ax, with_labels : optional
        As in :func:`draw_backup`.
    interval : float, optional (default=300)
        Milliseconds for each frame.

    Returns
    -------
    matplotlib.animation.FuncAnimation
        Keep a reference to it, and show or save it.
    """
    report: Report = getattr(run, "recovery", run)  # type: ignore[arg-type]
    if (transcript := report.transcript) is None:
        raise ValueError(
            "an animation needs a transcript: make the run inside `with nx_congest.record(transcript=True):`"
        )
    canvas, links = _Canvas(G, pos, ax), defaultdict(set)
    from matplotlib.animation import FuncAnimation

    for round, sender, receiver, _, _ in transcript:
        links[round].add((sender, receiver))
    path, frames = getattr(run, "path", None) or (), list(links) or [0]
    if edge := getattr(run, "edge", None):
        canvas.cross(edge)
    canvas.name(path, with_labels)
    route = canvas.lines([], color=_BACKUP, linewidth=3, zorder=3)
    busy, heads = canvas.lines([], color=_ROUTE, linewidth=2.5, zorder=4), canvas.dots([], color=_ROUTE, s=45, zorder=5)
    ends = np.cumsum([phase.rounds for phase in report.phases])

    def show(round: int) -> tuple[Any, ...]:
        busy.set_segments(canvas.segments(links[round]))
        heads.set_offsets(canvas.segments(links[round])[:, 1])
        # The last phase of a recovery sets up the route.
        set_up = range(report.rounds - report.phases[-1].rounds + 1, round + 1) if path and round else ()
        route.set_segments(canvas.segments(link for past in set_up for link in links[past]))
        phase = f": {report.phases[ends.searchsorted(round)].name}" if round else ""
        return (
            busy,
            heads,
            route,
            canvas.ax.set_title(f"round {round} of {report.rounds}{phase}", fontsize=10, **_PLAIN),
        )

    return FuncAnimation(canvas.ax.figure, show, frames=frames, interval=interval)
