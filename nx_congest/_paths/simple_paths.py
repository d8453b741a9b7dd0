"""Simple paths from the shortest on, each for two runs of replacement paths.

The paths not yet given fall into families. A family keeps the start of a known path
and leaves it within a range of edges, so its best member is the best replacement path
for those edges, in the graph without that start. Each such run is its own simulation.
"""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from graphblas_backend.algorithms.algorithm import choose
from graphblas_backend.algorithms.registry import PATHS
from graphblas_backend.algorithms.request import Request
from graphblas_backend.network import Network

from .._graph.edges import Edges
from .._graph.network import network_of
from .._graph.snapshot import edges_of
from .._runs.options import Options, read_options
from .questions import Found, Solver
from .simulated import network_solver

_STEERED = "; one run of shortest_simple_paths, which is steered centrally between its runs, and that is not counted"


def _solver(net: Network, options: Options) -> Solver:
    return network_solver(net, options, Request(routes=True), _STEERED)


class _Family(NamedTuple):
    """Paths that begin with ``start``, go on to none of ``banned``, and leave the route before edge ``stop``."""

    start: list[int]
    banned: frozenset[int]
    found: Found
    stop: int


def shortest_simple_paths(G: Any, source: Any, target: Any, weight: Any = None, **options: Any) -> Iterator[list[Any]]:
    for role, node in (("source", source), ("target", target)):
        if node not in G:
            raise nx.NodeNotFound(f"{role} node {node} not in graph")
    if options.get("epsilon") is not None:
        raise ValueError("shortest_simple_paths orders paths by their exact lengths, so it takes no epsilon")
    checked = replace(read_options(options, PATHS), epsilon=None)
    edges = edges_of(G, weight, as_distances=True)
    algorithm = choose(PATHS, checked.algorithm, network_of(edges), checked.request(routes=True))
    return _enumerate(edges, replace(checked, algorithm=algorithm.name), edges.index[source], edges.index[target])


def _enumerate(edges: Edges, options: Options, source: int, target: int) -> Iterator[list[Any]]:
    net, order = network_of(edges), itertools.count()
    heap: list[tuple[Any, int, _Family, list[int]]] = []

    def add(family: _Family) -> None:
        found = family.found
        if served := [edge for edge in found.paths if edge < family.stop]:
            edge = min(served, key=lambda edge: (found.lengths[edge], edge))
            steps = itertools.pairwise([*family.start, found.route[0]])
            length = sum(edges.weights[edges.lightest(u, v) or 0] for u, v in steps) + found.lengths[edge]
            heapq.heappush(heap, (length, next(order), family, found.paths[edge]))

    def explore(start: list[int], banned: frozenset[int], route: list[int], stop: int) -> None:
        if stop > 0:
            found = _solver(_without(net, start, route[0], banned), options)(route[0], target, route)
            assert found is not None
            add(_Family(start, banned, found, stop))

    first = _solver(net, options)(source, target, None)
    if first is None:
        raise nx.NetworkXNoPath(f"No path between {edges.labels[source]} and {edges.labels[target]}.")
    yield edges.named(first.route)
    add(_Family([], frozenset(), first, len(first.route) - 1))
    while heap:
        _, _, family, path = heapq.heappop(heap)
        yield edges.named(family.start + path)
        start, banned, (route, _, _), stop = family
        fork = next(i for i in itertools.count() if path[i + 1] != route[i + 1])
        add(family._replace(stop=fork))
        explore(
            start + route[:fork],
            (frozenset() if fork else banned) | {route[fork + 1]},
            path[fork:],
            len(path) - fork - 1,
        )
        explore(start + route[: fork + 1], frozenset(), route[fork + 1 :], stop - fork - 1)


def _without(net: Network, nodes: list[int], root: int, banned: frozenset[int]) -> Network:
    tail, head, others = net.arcs.tail, net.arcs.head, list(banned)
    gone = np.isin(tail, nodes) | np.isin(head, nodes) | ((tail == root) & np.isin(head, others))
    if not net.directed:
        gone |= (head == root) & np.isin(tail, others)
    return Network(net.labels, tail[~gone], head[~gone], net.arcs.weight[~gone], directed=net.directed)
