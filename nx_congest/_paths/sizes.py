"""Refuse, before they are built, the results that cannot fit in memory."""

import random
import statistics
from collections.abc import Callable, Sequence, Sized

from .._runs.machine import expect_memory

_FEW_STEPS = 1_000_000
_SAMPLES = 8


def expect_paths(
    failures: Sequence[int],
    n: int,
    path_around: Callable[[int], Sized | None],
    bytes_of_a_step: int,
    limit: float | None = None,
) -> None:
    """Refuse if the paths around these failures, in a graph of n nodes, cannot fit. A few of them tell."""
    if len(failures) > _SAMPLES and len(failures) * n > _FEW_STEPS:
        paths = map(path_around, failures[:: len(failures) // _SAMPLES])
        steps = statistics.fmean(0 if path is None else len(path) for path in paths)
        expect_memory(len(failures) * steps * bytes_of_a_step, f"{len(failures):,} replacement paths", limit)


def expect_results(
    n: int, source: int | None, target: int | None, size_of_pair: Callable[[int, int], float], limit: float | None
) -> None:
    """Refuse if the results of all pairs with these ends, or any, clearly cannot fit.

    A few pairs tell, and half of their median errs on the side of trying.
    """
    generator = random.Random(0)
    sample = ([generator.randrange(n) if end is None else end for end in (source, target)] for _ in range(5))
    pairs = n**2 if source is None and target is None else n
    size = pairs * statistics.median(size_of_pair(*pair) for pair in sample) / 2
    expect_memory(size, f"the results of {pairs:,} pairs", limit)
