"""The five replacement-path questions, and their results in the user's labels, whichever solver answers them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from graphblas_backend.algorithms.request import Request
from graphblas_backend.support.arrays import Array

from .._graph.edges import Edges
from .._graph.failures import EdgeSets, Failure, kind_of
from .._graph.graph import no_distance

QUESTIONS = {
    "replacement_paths": Request(routes=True, minimum_only=False),
    "replacement_path_lengths": Request(routes=False, minimum_only=False),
    "replacement_routing_tables": Request(routes=True, minimum_only=False),
    "second_shortest_path": Request(routes=True, minimum_only=True),
    "second_shortest_path_length": Request(routes=False, minimum_only=True),
}

# What Python takes for an entry of a dict, an element of a list, and an edge as a tuple.
_ENTRY_BYTES, _ELEMENT_BYTES, _EDGE_BYTES = 40, 8, 56


class Found(NamedTuple):
    """What a solver finds for one pair, in the nodes' numbers.

    ``lengths`` has one for each failure on the primary ``route``, or only the least if no more is wanted.
    ``paths`` has the replacement paths that are wanted and exist, by the failure's place on the route.
    """

    route: list[int]
    lengths: list[Any]
    paths: dict[int, list[int]]


@dataclass(frozen=True)
class Question:
    """A call of the function of this ``name``, without its ends. ``failure`` is "edge", "node" or the groups."""

    name: str
    edges: Edges
    failure: Failure
    as_edges: bool

    @cached_property
    def request(self) -> Request:
        """What the solver is to find."""
        if self.failure == "edge" and self.edges.no_transit is None:  # A copy would show in the time of a small call.
            return QUESTIONS[self.name]
        return replace(QUESTIONS[self.name], failure=kind_of(self.failure), no_transit=self.edges.no_transit)

    @property
    def is_second_length(self) -> bool:
        """Whether only the length of the second shortest path is wanted."""
        return self.name == "second_shortest_path_length"

    def result(self, found: Found) -> Any:
        """Return what the function gives for one pair. It shares no list or dict with anything else."""
        if self.is_second_length:
            return min(found.lengths, default=math.inf)
        keys, groups = self._failures_on(found.route)
        if self.name == "replacement_path_lengths":
            return dict(zip(keys, found.lengths, strict=True))
        paths = {number: self._spelled(found, number, groups) for number in found.paths}
        if self.name == "second_shortest_path":
            return next(iter(paths.values()), None)
        if self.name == "replacement_paths":
            return {key: paths.get(number) for number, key in enumerate(keys)}
        tables: dict[Any, dict[Any, Any]] = {node: {} for node in self.edges.labels}
        for number in sorted(paths):
            for node, following in pairwise(paths[number]):
                tables[node][keys[number]] = following
        return tables

    @property
    def bytes_of_a_step(self) -> int:
        """What one step of a path takes in the result."""
        if self.name == "replacement_routing_tables":
            return _ENTRY_BYTES
        return _ELEMENT_BYTES + (_EDGE_BYTES if self.as_edges else 0)

    def size_of_result(self, failures: int, steps: float) -> float:
        """Return about how many bytes a result takes that has so many failures, and so many steps on its paths."""
        if self.name == "replacement_routing_tables":
            return (_ENTRY_BYTES + _EDGE_BYTES) * len(self.edges.labels) + self.bytes_of_a_step * steps
        entries = 1 if self.request.minimum_only else 1 + failures
        return _ENTRY_BYTES * entries + self.bytes_of_a_step * steps

    def _failures_on(self, route: list[int]) -> tuple[list[Any], list[int]]:
        """Return the names of the failures that touch a route and, if they are groups, their numbers."""
        if isinstance(self.failure, EdgeSets):
            groups = self.failure.touching(self.edges.along(route))
            return [self.failure.names[group] for group in groups], groups
        return (self.edges.steps(route) if self.failure == "edge" else self.edges.named(route[1:-1])), []

    def _spelled(self, found: Found, number: int, groups: list[int]) -> list[Any]:
        """Return a replacement path as labels, or as edges. Among parallel ones, it takes the lightest that is left."""
        edges, path = self.edges, found.paths[number]
        if not self.as_edges:
            return edges.named(path)
        if edges.keys is None or self.failure == "node":
            return edges.steps(path)
        if isinstance(self.failure, EdgeSets):
            return edges.steps(path, self.failure[groups[number]])
        (failed,) = edges.along(found.route[number : number + 2])
        return edges.steps(path, edges.both_ways(failed))


def served(request: Request, lengths: Sequence[Any]) -> list[int]:
    """Return the places of the failures whose paths are wanted and exist, given the length for each."""
    if not (request.routes and lengths):
        return []
    wanted = [lengths.index(min(lengths))] if request.minimum_only else range(len(lengths))
    return [number for number in wanted if lengths[number] < math.inf]


def plain_lengths(edges: Edges, lengths: Array) -> list[Any]:
    """Return sums of weights in the user's type, with ``math.inf`` for none."""
    none = no_distance(edges.weights)
    plain = [length if length < none else math.inf for length in lengths.tolist()]
    return list(map(edges.length, plain)) if edges.huge_floats else plain
