"""A run, round by round."""

import numbers
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._runs.recovery import Recovery
from .._runs.report import Report
from ._canvas import BACKUP, FAINT, INK, PLAIN, ROUTE, Canvas, legend

_CATEGORIES = 10


def animate(
    G: Any,
    run: Report | Recovery | Iterable[Any],
    *,
    pos: Any = None,
    ax: Any = None,
    with_labels: bool | None = None,
    interval: float = 300,
    color_by: str | Callable[[dict[str, Any]], Any] | None = None,
) -> Any:
    """Animate a run, a recovery, or the steps of a protocol of your own.

    Parameters
    ----------
    G : NetworkX graph
        The graph.
    run : Report, Recovery or steps
        A report or recovery must be made inside ``with nx_congest.record(transcript=True):``, and has a
        frame for each round in which something was sent. The result of :func:`~nx_congest.steps` has one
        for each step, with the nodes in colour.
    pos, ax, with_labels : optional
        As in :func:`draw_backup`.
    interval : float, optional (default=300)
        Milliseconds for each frame.
    color_by : str or callable, optional
        For steps: an attribute of the nodes' state, or a function of one node's state. By default,
        their output. Up to ten values get a legend, and more numbers a colour bar. None is grey.

    Returns
    -------
    matplotlib.animation.FuncAnimation
        Keep a reference to it, and show or save it.
    """
    if not isinstance(run, Report | Recovery):
        steps = list(run) if isinstance(run, Iterable) else [run]
        if not all(hasattr(step, "state") for step in steps):
            raise TypeError(f"run must be a report, a recovery or nx_congest.steps(G, protocol), not {run!r}")
        if not steps:
            raise ValueError("there are no steps to show: the protocol sent nothing, or the steps were read before")
        canvas = Canvas(G, pos, ax)
        show, frames = _of_steps(canvas, steps, _values(steps, color_by)), list(range(len(steps)))
        canvas.name((), with_labels)
    elif color_by is not None:
        raise ValueError("a report holds no state to colour by; pass nx_congest.steps(G, protocol) in its place")
    else:
        report = run.recovery if isinstance(run, Recovery) else run
        if report.transcript is None:
            raise ValueError(
                "an animation needs a transcript: make the run inside `with nx_congest.record(transcript=True):`"
            )
        canvas = Canvas(G, pos, ax)
        show, frames = _of_report(canvas, report, run if isinstance(run, Recovery) else None, with_labels)
    from matplotlib.animation import FuncAnimation

    return FuncAnimation(canvas.ax.figure, show, frames=frames, interval=interval)


def _of_report(
    canvas: Canvas, report: Report, recovery: Recovery | None, with_labels: bool | None
) -> tuple[Callable[[int], Any], list[int]]:
    links = defaultdict(set)
    for round, sender, receiver, _, _ in report.transcript or ():
        links[round].add((sender, receiver))
    path = canvas.edges_of(recovery.path) if recovery and recovery.path else []
    if recovery and recovery.edge:
        canvas.cross(recovery.edge)
    canvas.name((end for edge in path for end in edge[:2]), with_labels)
    route = canvas.lines([], color=BACKUP, linewidth=3, zorder=3)
    busy, heads = canvas.lines([], color=ROUTE, linewidth=2.5, zorder=4), canvas.dots([], color=ROUTE, s=45, zorder=5)
    ends = np.cumsum([phase.rounds for phase in report.phases])

    def show(round: int) -> None:
        busy.set_segments(canvas.segments(links[round]))
        heads.set_offsets(canvas.segments(links[round])[:, 1])
        # The last phase of a recovery sets up the route.
        set_up = range(report.rounds - report.phases[-1].rounds + 1, round + 1) if path and round else ()
        route.set_segments(canvas.segments(link for past in set_up for link in links[past]))
        phase = f": {report.phases[ends.searchsorted(round)].name}" if round else ""
        canvas.ax.set_title(f"round {round} of {report.rounds}{phase}", fontsize=10, **PLAIN)

    return show, list(links) or [0]


def _values(steps: list[Any], color_by: Any) -> list[dict[Any, Any]]:
    if color_by is None:
        return [step.outputs for step in steps]
    if callable(color_by):
        return [{node: color_by(own) for node, own in step.state.items()} for step in steps]
    if color_by not in (names := {name for step in steps for own in step.state.values() for name in own}):
        raise ValueError(f"no node has the attribute {color_by!r}; they have {sorted(names)}")
    return [{node: own.get(color_by) for node, own in step.state.items()} for step in steps]


def _of_steps(canvas: Canvas, steps: list[Any], values: list[dict[Any, Any]]) -> Callable[[int], None]:
    nodes = list(canvas.graph)
    colour_of = _palette(canvas, [value for frame in values for value in frame.values() if value is not None])
    busy = canvas.lines([], color=INK, linewidth=1.8, zorder=3)
    dots = canvas.dots(nodes, s=min(110, 12_000 / len(nodes)), zorder=5)

    def show(frame: int) -> None:
        busy.set_segments(canvas.segments({message[1:3] for message in steps[frame].messages}))
        dots.set_facecolor([FAINT if (value := values[frame][node]) is None else colour_of(value) for node in nodes])
        canvas.ax.set_title(f"round {steps[frame].round} of {steps[-1].round}", fontsize=10)

    return show


def _palette(canvas: Canvas, values: list[Any]) -> Callable[[Any], Any]:
    """Add a legend or a colour bar, and return the colour of a value."""
    from matplotlib import cm, colors, lines

    names, is_number = dict.fromkeys(map(str, values)), all(isinstance(value, numbers.Real) for value in values)
    if is_number and len(names) > _CATEGORIES:
        finite = [float(value) for value in values if abs(value) < 2**61]  # That stands for no distance.
        scale: Any = cm.ScalarMappable(colors.Normalize(min(finite), max(finite)), "viridis")
        canvas.ax.figure.colorbar(scale, ax=canvas.ax, shrink=0.8)
        return lambda value: scale.to_rgba(float(value)) if abs(value) < 2**61 else FAINT
    tones = [tone for at, tone in enumerate(canvas.plt.colormaps["tab10"].colors) if at != 7] + ["black"]  # 7 is grey.
    order = sorted(values) if is_number else sorted(names)
    colour = {name: tones[at % len(tones)] for at, name in enumerate(dict.fromkeys(map(str, order)))}
    if 0 < len(colour) <= _CATEGORIES:
        keys = [(lines.Line2D([], [], color=tone, marker="o", linestyle=""), name) for name, tone in colour.items()]
        legend(canvas.ax, keys, loc="upper center", bbox_to_anchor=(0.5, 0.04), ncols=5)
    return lambda value: colour[str(value)]
