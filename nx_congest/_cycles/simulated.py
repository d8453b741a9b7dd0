"""Cycles on the simulator."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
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
from . import functions
from .questions import QUESTIONS, Found, answer, checked_length


def _solve(options: Options, edges: Edges, question: Request) -> Found:
    net, request = network_of(edges), options.request(question)
    algorithm = choose(CYCLES, options.algorithm, net, request)
    found, _ = simulate(net, options, algorithm.plan(net, request), partial(algorithm.run, request=request))
    lengths = numbers(net, np.array([length for length, _ in found], net.dtype))
    return [
        (length, None if cycle is None else cycle.tolist()) for length, (_, cycle) in zip(lengths, found, strict=True)
    ]


def _function(name: str) -> Callable[..., Any]:
    own = inspect.signature(public := getattr(functions, name).__wrapped__).parameters.keys() & {
        "nodes",
        "min_edges",
        "as_edges",
    }

    @wraps(public)
    def function(G: Any, weight: Any = "weight", **options: Any) -> Any:
        keywords = {key: options.pop(key) for key in own & options.keys()}
        solve = partial(_solve, read_options(options, CYCLES))
        return answer(name, edges_of(G, weight), solve, **keywords)

    return function


globals().update((name, _function(name)) for name in QUESTIONS)


def girth(G: Any, **options: Any) -> Any:
    return answer("minimum_weight_cycle_length", edges_of(G, None), partial(_solve, read_options(options, CYCLES)))


def has_cycle_of_length(G: Any, length: int, **options: Any) -> bool:
    checked, length = read_options(options, FIXED_LENGTH), checked_length(length)
    net, request = network_of(edges_of(G, None)), checked.request()
    algorithm = choose(FIXED_LENGTH, checked.algorithm, net, request)
    return simulate(net, checked, algorithm.plan(net, request), partial(algorithm.run, length=length))[0]
