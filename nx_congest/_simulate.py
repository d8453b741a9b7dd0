"""From checked edges to a network, a run on it, and its report."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from graphblas_backend.arrays import Array
from graphblas_backend.engine import Settings, Simulation
from graphblas_backend.errors import BandwidthExceeded, RoundLimitExceeded
from graphblas_backend.network import INTEGER_INFINITY, Network

from ._edges import Edges
from ._options import Options, integer_seed
from ._plans import Plan
from ._progress import progress_bar
from ._recording import recorders
from ._report import Report

_Result = TypeVar("_Result")


def network_of(edges: Edges) -> Network:
    if "network" not in edges.derived:
        _check_range(edges)
        count = len(edges.heads)
        tails = np.repeat(np.arange(len(edges.labels)), np.diff(edges.start))
        heads = np.fromiter(edges.heads, np.int64, count)
        weights = np.fromiter(edges.weights, np.int64 if edges.kind is int else np.float64, count)
        # Adding zero turns -0.0 into 0.0, whose bits sort first.
        edges.derived["network"] = Network(edges.labels, tails, heads, weights + 0, directed=edges.directed)
    return edges.derived["network"]


def _check_range(edges: Edges) -> None:
    """Refuse weights whose sums 64 bits cannot hold."""
    advice = 'leave out backend="congest" for an exact sequential answer'
    if edges.kind is object:
        weights = edges.weights
        inexact = (at for at, w in enumerate(weights) if w > 2**53 or w != float(w))
        at = next(chain(inexact, (at for at, w in enumerate(weights) if type(w) is not int)))
        raise TypeError(
            f"edge {edges.at(at)!r} has weight {edges.weights[at]!r}, which the simulator cannot add exactly; "
            f"convert all weights to int or all to float, or {advice}"
        )
    heaviest = max(edges.weights, default=0)
    if 4 * len(edges.labels) * heaviest >= (INTEGER_INFINITY if edges.kind is int else 1e307):
        edge = edges.at(edges.weights.index(heaviest))
        raise ValueError(f"edge {edge!r} has weight {heaviest}, too large for 64-bit sums of paths; {advice}")


def numbers(net: Network, lengths: Array) -> list[Any]:
    """Return lengths as Python numbers, with ``math.inf`` for none."""
    return [length if length < net.infinity else math.inf for length in lengths.tolist()]


def simulate(
    net: Network, options: Options, plan: Plan, program: Callable[[Simulation], _Result], *, built_in: bool = True
) -> tuple[_Result, Report]:
    """Run a program, and give its report to the open recorders."""
    listeners = recorders()
    # A run without coins leaves the global generator alone.
    seed = options.seed if options.seed is not None else integer_seed(None) if plan.randomised else 0
    with progress_bar(options.progress) as on_round:
        settings = Settings(
            seed=seed,
            bandwidth=options.bandwidth,
            detect=options.termination == "detect",
            max_rounds=math.inf if options.max_rounds is None else options.max_rounds,
            max_memory=options.max_memory,
            transcript=any(recorder.transcript for recorder in listeners),
            on_round=on_round,
        )
        try:
            result = program(sim := Simulation(net, settings))
        except BandwidthExceeded as error:
            if not built_in or options.bandwidth is None:
                raise
            raise _with_least_bandwidth(error, net, settings, program) from None
    report = Report(net, sim.costs(), plan.algorithm, plan.guarantee, seed, options.termination)
    for recorder in listeners:
        recorder.reports.append(report)
    return result, report


def _with_least_bandwidth(
    error: BandwidthExceeded, net: Network, settings: Settings, program: Callable[[Simulation], Any]
) -> BandwidthExceeded:
    """A later phase may have wider messages, and only a run shows which are sent."""
    try:
        program(sim := Simulation(net, replace(settings, bandwidth=None, transcript=False)))
    except (RoundLimitExceeded, MemoryError):
        return error
    least, where = sim.costs().least_bandwidth, str(error).partition("; one such")[0]
    if least <= (settings.bandwidth or 0):
        return error
    return BandwidthExceeded(f"the least that works for this run is bandwidth={least} ({where})")
