"""Run a program on a network, and report what it cost."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from graphblas_backend.algorithms.algorithm import Plan
from graphblas_backend.engine import Settings, Simulation
from graphblas_backend.errors import BandwidthExceeded, RoundLimitExceeded
from graphblas_backend.network import Network

from .options import Options, integer_seed
from .probing import next_probe
from .progress import progress_bar
from .recording import recorders
from .report import Report

_Result = TypeVar("_Result")


def simulate(
    net: Network,
    options: Options,
    plan: Plan,
    program: Callable[[Simulation], _Result],
    *,
    built_in: bool = True,
    follows: bool = False,
) -> tuple[_Result, Report]:
    """Run a program, and give its report to the open recorders. One that ``follows`` uses what the last one left."""
    listeners = recorders()
    # A run without coins leaves the global generator alone.
    seed = options.seed if options.seed is not None else integer_seed(None) if plan.randomised else 0
    with progress_bar(options.progress) as on_round:
        settings = Settings(
            seed=seed,
            bandwidth=options.bandwidth,
            messages_per_link=options.messages_per_link,
            detect=options.termination == "detect",
            sssp=options.sssp,
            max_rounds=math.inf if options.max_rounds is None else options.max_rounds,
            max_memory=options.max_memory,
            transcript=any(recorder.transcript for recorder in listeners),
            on_round=on_round,
            probe=next_probe(net, follows),
        )
        try:
            result = program(sim := Simulation(net, settings))
        except BandwidthExceeded as error:
            if not built_in or options.bandwidth is None:
                raise
            raise _with_least_bandwidth(error, net, settings, program) from None
    if settings.probe:
        settings.probe.is_complete = True
    report = Report(net, sim.costs(), plan.algorithm, plan.guarantee, seed, options.termination)
    for recorder in listeners:
        recorder.reports.append(report)
    return result, report


def _with_least_bandwidth(
    error: BandwidthExceeded, net: Network, settings: Settings, program: Callable[[Simulation], Any]
) -> BandwidthExceeded:
    """A later phase may have wider messages, and only a run shows which are sent."""
    try:
        program(sim := Simulation(net, replace(settings, bandwidth=None, overlap=False, transcript=False, probe=None)))
    except (RoundLimitExceeded, MemoryError):
        return error
    least, where = sim.costs().least_bandwidth, str(error).partition("; one such")[0]
    if least <= (settings.bandwidth or 0):
        return error
    return BandwidthExceeded(f"the least that works for this run is bandwidth={least} ({where})")
