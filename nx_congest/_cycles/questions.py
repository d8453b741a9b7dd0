"""The cycle questions: their arguments and results, whichever solver answers them."""

import numbers
from collections.abc import Callable
from typing import Any

from graphblas_backend.algorithms.request import Request

from .._graph.edges import Edges

LONGEST_FIXED_CYCLE = 8

Found = list[tuple[Any, list[int] | None]]
"""A length and a cycle for each node, or only the lightest."""

QUESTIONS = {
    "minimum_weight_cycle": Request(routes=True, only_best=True),
    "minimum_weight_cycle_length": Request(routes=False, only_best=True),
    "shortest_cycles": Request(routes=True, only_best=False),
    "shortest_cycle_lengths": Request(routes=False, only_best=False),
}


def answer(name: str, edges: Edges, solve: Callable[[Edges, Request], Found]) -> Any:
    question = QUESTIONS[name]
    results = [
        (cycle and edges.named(cycle)) if question.routes else edges.length(length)
        for length, cycle in solve(edges, question)
    ]
    return results[0] if question.only_best else dict(zip(edges.labels, results, strict=True))


def checked_length(length: Any) -> int:
    if isinstance(length, bool) or not isinstance(length, numbers.Integral):
        raise TypeError(f"length must be an integer, not {length!r}")
    if not 1 <= int(length) <= LONGEST_FIXED_CYCLE:
        raise ValueError(f"length must be from 1 to the limit of {LONGEST_FIXED_CYCLE} edges, not {length}")
    return int(length)
