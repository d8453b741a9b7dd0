"""Replacement paths on the simulator."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from graphblas_backend.algorithms.paths import solve
from graphblas_backend.algorithms.request import Request
from graphblas_backend.network import Network

from .._edges import Edges
from .._options import PATH_ALGORITHMS, Options, read_options
from .._path_questions import Found, Question, Solver, answer
from .._plans import path_plan
from .._simulate import network_of, numbers, simulate
from .._snapshot import edges_of


def request_for(question: Question, options: Options) -> Request:
    return Request(question.routes, question.only_best, options.apsp, options.epsilon, options.prune)


def network_solver(net: Network, options: Options, question: Question) -> Solver:
    plan, request = path_plan(net, options, **question._asdict()), request_for(question, options)

    def run(source: int, target: int, route: list[int] | None) -> Found | None:
        path = None if route is None else np.array(route)
        found, _ = simulate(
            net, options, plan, lambda sim: solve.replacement_paths(sim, plan.algorithm, source, target, path, request)
        )
        if found is None:
            return None
        paths = {edge: found.path(edge).tolist() for edge in found.edges.tolist() if question.routes}
        return Found(found.route.nodes.tolist(), numbers(net, found.lengths), paths)

    return run


def _solver(options: Options, edges: Edges, question: Question) -> Solver:
    return network_solver(network_of(edges), options, question)


def _function(name: str) -> Callable[..., Any]:
    def function(
        G: Any, source: Any = None, target: Any = None, weight: Any = "weight", *, path: Any = None, **options: Any
    ) -> Any:
        solver = partial(_solver, read_options(options, PATH_ALGORITHMS))
        return answer(name, edges_of(G, weight), source, target, path, solver)

    function.__name__ = function.__qualname__ = name
    return function


replacement_paths = _function("replacement_paths")
replacement_path_lengths = _function("replacement_path_lengths")
replacement_routing_tables = _function("replacement_routing_tables")
second_shortest_path = _function("second_shortest_path")
second_shortest_path_length = _function("second_shortest_path_length")
