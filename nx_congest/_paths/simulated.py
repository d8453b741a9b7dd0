"""Replacement paths on the simulator."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from graphblas_backend.algorithms.algorithm import choose
from graphblas_backend.algorithms.paths.route import Ends
from graphblas_backend.algorithms.registry import PATHS
from graphblas_backend.algorithms.request import Request
from graphblas_backend.network import Network

from .._graph.edges import Edges
from .._graph.network import network_of, numbers
from .._graph.snapshot import edges_of
from .._runs.options import Options, read_options
from .._runs.simulate import simulate
from .questions import QUESTIONS, Found, Solver, answer


def network_solver(net: Network, options: Options, question: Request, caveat: str = "") -> Solver:
    """Return a solver that runs one simulation for each pair. Its reports state the ``caveat``."""
    request = options.request(routes=question.routes, only_best=question.only_best)
    algorithm = choose(PATHS, options.algorithm, net, request)
    plan = algorithm.plan(net, request)
    plan = plan._replace(guarantee=plan.guarantee + caveat)

    def run(source: int, target: int, route: list[int] | None) -> Found | None:
        ends = Ends(source, target, None if route is None else np.array(route))
        found, _ = simulate(net, options, plan, lambda sim: algorithm.run(sim, ends, request))
        if found is None:
            return None
        paths = {edge: found.path(edge).tolist() for edge in found.edges.tolist() if question.routes}
        return Found(found.route.nodes.tolist(), numbers(net, found.lengths.values), paths)

    return run


def _solver(options: Options, edges: Edges, question: Request) -> Solver:
    return network_solver(network_of(edges), options, question)


def _function(name: str) -> Callable[..., Any]:
    def function(
        G: Any, source: Any = None, target: Any = None, weight: Any = "weight", *, path: Any = None, **options: Any
    ) -> Any:
        solver = partial(_solver, read_options(options, PATHS))
        return answer(name, edges_of(G, weight), source, target, path, solver)

    function.__name__ = function.__qualname__ = name
    return function


globals().update((name, _function(name)) for name in QUESTIONS)
