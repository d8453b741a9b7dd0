"""The five replacement-path questions: their arguments and results, whichever solver answers them."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx

from graphblas_backend.algorithms.request import Request

from .._graph.edges import Edges
from .._graph.search import arcs_of, dijkstra, without_rounding


class Found(NamedTuple):
    """The primary route; a length for each edge, or only the least; and paths by edge number."""

    route: list[int]
    lengths: list[Any]
    paths: dict[int, list[int]]


Solver = Callable[[int, int, list[int] | None], Found | None]

QUESTIONS = {
    "replacement_paths": Request(routes=True, only_best=False),
    "replacement_path_lengths": Request(routes=False, only_best=False),
    "replacement_routing_tables": Request(routes=True, only_best=False),
    "second_shortest_path": Request(routes=True, only_best=True),
    "second_shortest_path_length": Request(routes=False, only_best=True),
}


def answer(
    name: str, edges: Edges, source: Any, target: Any, path: Any, solver: Callable[[Edges, Request], Solver]
) -> Any:
    s, t, route = checked_ends(edges, source, target, path)
    one_pair = partial(_one_pair, name, edges, solver(edges, QUESTIONS[name]), route)

    def targets_of(s: int) -> _ByEnd:
        return _ByEnd(name, "[target]", edges, partial(_reachable, edges, s), partial(one_pair, s))

    if s is not None:
        return targets_of(s) if t is None else one_pair(s, t)
    if t is not None:
        return _ByEnd(name, "[source]", edges, partial(_reachable, edges, t, True), lambda s: one_pair(s, t))
    return _ByEnd(name, "[source][target]", edges, lambda: set(range(len(edges.labels))), targets_of)


@without_rounding()
def _reachable(edges: Edges, start: int, reverse: bool = False) -> set[int]:
    return set(dijkstra(arcs_of(edges, reverse=reverse), start).order.tolist())


def checked_ends(edges: Edges, source: Any, target: Any, path: Any) -> tuple[int | None, int | None, list[int] | None]:
    s = None if source is None else edges.number(source, "source")
    t = None if target is None else edges.number(target, "target")
    if path is None:
        return s, t, None
    route = _checked_route(edges, path)
    for end, given, verb in ((route[0], s, "starts"), (route[-1], t, "ends")):
        if given not in (None, end):
            raise ValueError(f"path {verb} at {edges.labels[end]!r}, and not at {edges.labels[given or 0]!r}")
    return route[0], route[-1], route


def no_path(edges: Edges, source: int, target: int) -> nx.NetworkXNoPath:
    return nx.NetworkXNoPath(f"no path from {edges.labels[source]!r} to {edges.labels[target]!r}")


def route_edges(edges: Edges, route: Sequence[int]) -> list[tuple[Any, ...]]:
    if edges.keys is None:
        return list(pairwise(edges.named(list(route))))
    return [edges.at(edges.lightest(u, v) or 0) for u, v in pairwise(route)]


@without_rounding()
def _checked_route(edges: Edges, path: Any) -> list[int]:
    try:
        nodes = list(path)
    except TypeError:
        raise TypeError(f"path must be a list of nodes, not {path!r}") from None
    route = [edges.number(node, "path node") for node in nodes]
    if not route:
        raise ValueError("path is empty; it needs at least one node")
    seen, length = {route[0]}, 0
    for u, v in pairwise(route):
        if v in seen:
            raise ValueError(f"path is not simple: it visits {edges.labels[v]!r} twice")
        if (at := edges.lightest(u, v)) is None:
            raise ValueError(f"path is not a path of the graph: no usable edge {(edges.labels[u], edges.labels[v])!r}")
        seen.add(v)
        length += edges.weights.item(at)
    shortest = dijkstra(arcs_of(edges), route[0]).distance.item(route[-1])
    # Each weight was rounded to its own type, and then each sum to 64 bits.
    rounding = edges.rounding and Fraction(2 * edges.rounding + 2 * len(edges.labels) * sys.float_info.epsilon)
    if length > shortest and (not rounding or length - shortest > rounding * shortest):
        length, shortest = edges.length(length), edges.length(shortest)
        raise ValueError(f"path is not a shortest path: its length is {length}, and the shortest is {shortest}")
    return route


def _one_pair(name: str, edges: Edges, solve: Solver, route: list[int] | None, source: int, target: int) -> Any:
    found = solve(source, target, route)
    if found is None:
        raise no_path(edges, source, target)
    if name == "second_shortest_path_length":
        return min(found.lengths, default=math.inf)
    paths = {edge: edges.named(path) for edge, path in found.paths.items()}
    if name == "second_shortest_path":
        return next(iter(paths.values()), None)
    failing = route_edges(edges, found.route)
    if name == "replacement_path_lengths":
        return dict(zip(failing, found.lengths, strict=True))
    if name == "replacement_paths":
        return {edge: paths.get(number) for number, edge in enumerate(failing)}
    tables: dict[Any, dict[Any, Any]] = {node: {} for node in edges.labels}
    for number in sorted(paths):
        for node, following in pairwise(paths[number]):
            tables[node][failing[number]] = following
    return tables


class _ByEnd(Mapping[Any, Any]):
    """Results by a missing end. An entry is computed when first asked for."""

    def __init__(
        self, name: str, usage: str, edges: Edges, ends: Callable[[], set[int]], compute: Callable[[int], Any]
    ) -> None:
        self._name, self._usage, self._edges, self._find_ends, self._compute = name, usage, edges, ends, compute
        self._computed: dict[int, Any] = {}

    @cached_property
    def _ends(self) -> set[int]:
        return self._find_ends()

    def __contains__(self, node: object) -> bool:
        return self._edges.index.get(node) in self._ends

    def __getitem__(self, node: Any) -> Any:
        if node not in self:
            raise KeyError(node)
        number = self._edges.index[node]
        if number not in self._computed:
            self._computed[number] = self._compute(number)
        return self._computed[number]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._edges.named(sorted(self._ends)))

    def __len__(self) -> int:
        return len(self._ends)

    def __repr__(self) -> str:
        return f"<{self._name}, computed on demand for reachable pairs: use result{self._usage}>"
