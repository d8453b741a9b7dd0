"""Time a call, and find what it cost."""

import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import nx_congest


def timed(call: Callable[[], Any], repeats: int = 3, budget: float = 12) -> tuple[float, Any]:
    """Return the best of some runs, and the answer. Runs go on for a second, and stop at the budget in seconds."""
    times: list[float] = []
    while (len(times) < repeats or sum(times) < 1 < repeats) and sum(times) < budget:
        answer = None  # Two answers at once would double the peak.
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return min(times), answer


def duration(seconds: float) -> str:
    unit, scale = ("s", 1) if seconds >= 0.9995 else ("ms", 1e3) if seconds >= 0.9995e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


@dataclass
class Run:
    """The best time of a warm call on the backend, and the peak memory of the process so far."""

    seconds: float
    answer: Any
    report: Any
    gigabytes: float

    @classmethod
    def of(cls, call: Callable[[], Any], repeats: int = 5) -> "Run":
        def recorded() -> tuple[Any, Any]:
            with nx_congest.record() as runs:
                return call(), runs[0]

        seconds, (answer, report) = timed(recorded, repeats)
        return cls(seconds, answer, report, peak_gigabytes())

    def costs(self) -> list[str]:
        report = self.report
        rate = f"{report.messages / self.seconds / 1e6:.3g}"
        return [duration(self.seconds), f"{self.gigabytes:.2f}", f"{report.rounds:,}", f"{report.messages:,}", rate]


def share_in_graphblas(call: Callable[[], Any]) -> float:
    """Return the share of a call spent in products, from building the outgoing matrix to reading the result."""
    from graphblas_backend.product import LinkMatrix

    multiply, inside = LinkMatrix.multiply, [0.0]

    def clocked(*args: Any) -> Any:
        start = time.perf_counter()
        result = multiply(*args)
        inside[0] += time.perf_counter() - start
        return result

    LinkMatrix.multiply = clocked
    try:
        seconds, _ = timed(call, 1)
    finally:
        LinkMatrix.multiply = multiply
    return inside[0] / seconds


def with_one_thread(call: Callable[[], Any]) -> float:
    import graphblas as gb

    before, gb.ss.config["nthreads"] = gb.ss.config["nthreads"], 1
    try:
        return timed(call, 5)[0]
    finally:
        gb.ss.config["nthreads"] = before
