"""NetworkX's shortest-path lengths on the simulator, with its results and exceptions."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from graphblas_backend.algorithms import distances
from graphblas_backend.arrays import Array
from graphblas_backend.engine import Simulation

from .._options import read_options
from .._plans import distance_plan
from .._simulate import network_of, simulate
from .._snapshot import edges_of, graph_of


class Call:
    """The checked graph and options of one call to a distance function."""

    def __init__(self, G: Any, weight: Any, options: dict[str, Any]) -> None:
        self.options = read_options(options, ["bellman_ford"])
        self.edges = edges_of(G, weight, as_distances=True)
        self.net = network_of(self.edges)
        self._labels = np.fromiter(self.edges.labels, object, self.net.n)

    def run(self, program: Callable[[Simulation], Any], *, all_sources: bool) -> Any:
        return simulate(
            self.net, self.options, distance_plan(self.net, self.options, all_sources=all_sources), program
        )[0]

    def from_one(self, source: Any, cutoff: Any = None, *, reverse: bool = False) -> dict[Any, Any]:
        program = partial(
            distances.from_one, source=self.edges.index[source], reverse=reverse, limit=self._limit(cutoff)
        )
        lengths = self.run(program, all_sources=False)
        nodes = np.flatnonzero(lengths < self.net.infinity)
        return self._nearest_first(self.edges.index[source], nodes, lengths[nodes])

    def from_all(self, cutoff: Any = None) -> Iterator[tuple[Any, dict[Any, Any]]]:
        rows = self.run(
            partial(distances.from_all, apsp=self.options.apsp, limit=self._limit(cutoff)), all_sources=True
        )
        return ((self.edges.labels[source], self._nearest_first(source, *row)) for source, row in enumerate(rows))

    def _limit(self, cutoff: Any) -> Any:
        if cutoff is None or not cutoff < self.net.longest:
            return None
        return -1 if cutoff < 0 else float(cutoff) if self.edges.kind is float else math.floor(cutoff)

    def _nearest_first(self, source: int, nodes: Array, lengths: Array) -> dict[Any, Any]:
        narrow = self.edges.kind is int and lengths.max() < 2**16  # NumPy then sorts by radix.
        order = (lengths.astype(np.uint16) if narrow else lengths).argsort(kind="stable")
        result = {self.edges.labels[source]: 0}
        result.update(zip(self._labels[nodes[order]].tolist(), lengths[order].tolist(), strict=True))
        return result


def _levels(cutoff: Any) -> Any:
    """NetworkX's breadth-first search goes on while the level is below the cutoff."""
    return math.ceil(cutoff) if cutoff is not None and math.isfinite(cutoff) else cutoff


def _require(G: Any, node: Any, message: str) -> None:
    if node not in G:
        raise nx.NodeNotFound(message.format(node))


def single_source_shortest_path_length(G: Any, source: Any, cutoff: Any = None, **options: Any) -> dict[Any, int]:
    _require(G, source, "Source {} is not in G")
    return Call(G, None, options).from_one(source, _levels(cutoff))


def single_source_dijkstra_path_length(
    G: Any, source: Any, cutoff: Any = None, weight: Any = "weight", **options: Any
) -> dict[Any, Any]:
    _require(G, source, "Node {} not found in graph")
    return Call(G, weight, options).from_one(source, cutoff)


def all_pairs_shortest_path_length(G: Any, cutoff: Any = None, **options: Any) -> Iterator[tuple[Any, dict[Any, int]]]:
    return Call(G, None, options).from_all(_levels(cutoff))


def all_pairs_dijkstra_path_length(
    G: Any, cutoff: Any = None, weight: Any = "weight", **options: Any
) -> Iterator[tuple[Any, dict[Any, Any]]]:
    return Call(G, weight, options).from_all(cutoff)


def has_path(G: Any, source: Any, target: Any, **options: Any) -> bool:
    try:
        shortest_path_length(G, source, target, **options)
    except nx.NetworkXNoPath:
        return False
    return True


def shortest_path_length(
    G: Any, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra", **options: Any
) -> Any:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    if source is None and target is None:
        return Call(G, weight, options).from_all()
    start = target if source is None else source
    _require(G, start, "Source {} is not in G" if weight is None else "Node {} not found in graph")
    if source is None:
        # NetworkX searches the reversed graph, which is what a weight function then sees.
        if callable(weight) or not G.is_directed():
            return Call(graph_of(G).reverse(copy=False) if G.is_directed() else G, weight, options).from_one(target)
        return Call(G, weight, options).from_one(target, reverse=True)
    if weight is None and target is not None:
        _require(G, target, "Target {} is not in G")
    lengths = Call(G, weight, options).from_one(source)
    if target is None:
        return lengths
    if target not in lengths:
        between = f"No path between {source} and {target}."
        raise nx.NetworkXNoPath(between if weight is None else f"Node {target} not reachable from {source}")
    return lengths[target]
