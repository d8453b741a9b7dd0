"""``failure_impact`` on the simulator."""

import math
from functools import partial
from typing import Any

import numpy as np

from graphblas_backend.algorithms.algorithm import choose
from graphblas_backend.algorithms.failures.impact import find_impact
from graphblas_backend.algorithms.registry import FAILURES
from graphblas_backend.algorithms.request import Request

from .._graph.failures import groups_on, kind_of
from .._graph.network import SEQUENTIALLY, network_of
from .._runs.options import read_options
from .._runs.simulate import simulate
from .questions import Question, read_question


def failure_impact(
    G: Any, weight: Any = "weight", *, failure: Any = "edge", demands: Any = None, executor: Any = None, **options: Any
) -> dict[Any, dict[str, Any]]:
    if executor is not None:
        raise ValueError('a simulation runs in one process; leave out executor=, or else backend="congest"')
    checked, question = read_options(options, FAILURES), read_question(G, weight, failure, demands)
    net = network_of(question.edges)
    groups = groups_on(net, question.edges, question.failure)
    request = checked.request(Request(failure=kind_of(question.failure), groups=groups))
    algorithm, amounts = choose(FAILURES, checked.algorithm, net, request), _type_of_amounts(question)
    find = partial(find_impact, request=request, demands=question.demands)
    found, _ = simulate(net, checked, algorithm.plan(net, request), partial(algorithm.run, question=find))
    codes, types = _codes(question), (amounts, np.result_type(amounts, net.dtype), net.dtype)
    zeros = (np.zeros((), kind).item() for kind in types)
    return question.answer(
        *([totals.get(code, zero) for code in codes] for totals, zero in zip(found, zeros, strict=True))
    )


def _type_of_amounts(question: Question) -> Any:
    """Refuse demands whose sums at one node 64 bits might not hold. The sums over many nodes are exact."""
    edges, demands, n = question.edges, question.demands, len(question.edges.labels)
    if demands is not None and demands.amount.dtype == object:
        raise TypeError(f"the simulator takes demands that are all floats or 64-bit integers; {SEQUENTIALLY}")
    kind = np.int64 if demands is None else demands.amount.dtype
    if np.result_type(kind, edges.weights) == np.float64:
        fits = math.isfinite(4.0 * question.heaviest_load())
    else:
        arriving = n if demands is None else np.bincount(demands.target, demands.amount).max(initial=0)
        fits = float(arriving) * n * float(edges.weights.max(initial=0)) < 2**62
    if not fits:
        raise ValueError(f"demands times lengths are too large for 64-bit sums; scale them down, or {SEQUENTIALLY}")
    return kind


def _codes(question: Question) -> list[int]:
    """Return the simulator's name for each failure, or -1 for an edge that no route takes."""
    edges, sets = question.edges, question.sets
    if question.failure != "edge":
        return list(range(len(sets.names)))
    tails, heads = edges.tails[edges.simple], edges.heads[edges.simple]
    by_position, codes = np.full(len(edges.heads), -1), np.full(len(sets.names), -1)
    by_position[edges.simple] = np.where(edges.directed | (tails < heads), tails * len(edges.labels) + heads, -1)
    np.maximum.at(codes, sets.owners, by_position[sets.members])
    return list(codes.tolist())
