"""Cycles on the simulator."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from graphblas_backend.algorithms.algorithm import choose
from graphblas_backend.algorithms.registry import CYCLES, FIXED_LENGTH
from graphblas_backend.algorithms.request import Request

from .._graph.edges import Edges
from .._graph.network import network_of, numbers
from .._graph.snapshot import edges_of
from .._runs.options import Options, read_options
from .._runs.simulate import simulate
from .questions import QUESTIONS, Found, answer, checked_length


def _solve(options: Options, edges: Edges, question: Request) -> Found:
    net, request = network_of(edges), options.request(routes=question.routes, only_best=question.only_best)
    algorithm = choose(CYCLES, options.algorithm, net, request)
    found, _ = simulate(net, options, algorithm.plan(net, request), partial(algorithm.run, request=request))
    lengths = numbers(net, np.array([length for length, _ in found], net.dtype))
    return [
        (length, None if cycle is None else cycle.tolist()) for length, (_, cycle) in zip(lengths, found, strict=True)
    ]


def _function(name: str) -> Callable[..., Any]:
    def function(G: Any, weight: Any = "weight", **options: Any) -> Any:
        solve = partial(_solve, read_options(options, CYCLES))
        return answer(name, edges_of(G, weight), solve)

    function.__name__ = function.__qualname__ = name
    return function


globals().update((name, _function(name)) for name in QUESTIONS)


def girth(G: Any, **options: Any) -> Any:
    return _function("minimum_weight_cycle_length")(G, None, **options)


def has_cycle_of_length(G: Any, length: int, **options: Any) -> bool:
    checked, length = read_options(options, FIXED_LENGTH), checked_length(length)
    net, request = network_of(edges_of(G, None)), checked.request()
    algorithm = choose(FIXED_LENGTH, checked.algorithm, net, request)
    return simulate(net, checked, algorithm.plan(net, request), partial(algorithm.run, length=length))[0]
