"""Cycles on the simulator."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from graphblas_backend.algorithms.cycles import all_pairs, bounded, fixed_length, sampled

from .._cycle_questions import Found, answer, checked_length
from .._edges import Edges
from .._options import CYCLE_ALGORITHMS, Options, read_options
from .._path_questions import Question
from .._plans import FIXED_LENGTH, cycle_plan
from .._simulate import network_of, numbers, simulate
from .._snapshot import edges_of
from .replacements import request_for

_MINIMUM = {"all_pairs": all_pairs.all_pairs, "bounded": bounded.bounded, "sampled": sampled.sampled}


def _solve(options: Options, edges: Edges, question: Question) -> Found:
    net, request = network_of(edges), request_for(question, options)
    plan = cycle_plan(net, options, **question._asdict())
    if question.only_best:
        (length, cycle), _ = simulate(net, options, plan, partial(_MINIMUM[plan.algorithm], request=request))
        return [(numbers(net, np.array([length]))[0], None if cycle is None else cycle.tolist())]
    (lengths, cycles), _ = simulate(net, options, plan, partial(all_pairs.shortest_cycles, request=request))
    return [
        (length, cycles[node].tolist() if node in cycles else None) for node, length in enumerate(numbers(net, lengths))
    ]


def _function(name: str) -> Callable[..., Any]:
    def function(G: Any, weight: Any = "weight", **options: Any) -> Any:
        solve = partial(_solve, read_options(options, CYCLE_ALGORITHMS))
        return answer(name, edges_of(G, weight), solve)

    function.__name__ = function.__qualname__ = name
    return function


minimum_weight_cycle = _function("minimum_weight_cycle")
minimum_weight_cycle_length = _function("minimum_weight_cycle_length")
shortest_cycles = _function("shortest_cycles")
shortest_cycle_lengths = _function("shortest_cycle_lengths")


def girth(G: Any, **options: Any) -> Any:
    return minimum_weight_cycle_length(G, None, **options)


def has_cycle_of_length(G: Any, length: int, **options: Any) -> bool:
    checked, program = (
        read_options(options, [FIXED_LENGTH.algorithm]),
        partial(fixed_length.has_cycle_of_length, length=checked_length(length)),
    )
    return simulate(network_of(edges_of(G, None)), checked, FIXED_LENGTH, program)[0]
