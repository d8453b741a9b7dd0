"""Sequential replacement paths, from the shortest-path trees of the source and the target."""

import math
from collections.abc import Iterator
from functools import partial
from heapq import heapify, heappop, heappush
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import Any

from graphblas_backend.algorithms.request import Request

from .._graph.edges import Edges
from .._graph.search import Rows, climb, dijkstra, without_rounding
from .questions import Found, Solver


def solver(edges: Edges, question: Request) -> Solver:
    return partial(_solve, edges, question)


@without_rounding()
def _solve(edges: Edges, question: Request, source: int, target: int, route: list[int] | None) -> Found | None:
    route = route or _primary_route(edges, source, target)
    if route is None:
        return None
    trees = _Trees(edges, route)
    best = trees.lightest_crossings()
    if edges.directed:
        for edge, middle in enumerate(trees.middles()):
            best[edge] = min(best[edge], trees.through_middle(edge, middle), key=itemgetter(0))
    lengths = [length for length, _, _ in best]
    wanted = [lengths.index(min(lengths))] if question.only_best and lengths else range(len(lengths))
    paths = {edge: trees.path(*best[edge][1:]) for edge in wanted if question.routes and best[edge][1]}
    return Found(route, [edges.length(lengths[edge]) for edge in wanted], paths)


def _primary_route(edges: Edges, source: int, target: int) -> list[int] | None:
    """Return the shortest path with the fewest edges, and among those the one with the smallest nodes first."""
    distance = dijkstra(edges.successors, {source: 0}).distance
    following, layer = {target: -1}, [target] if distance[target] < math.inf else []
    while layer and source not in following:
        found = []
        for v in sorted(layer):
            for u, weight in edges.predecessors[v]:
                if u not in following and distance[u] <= distance[v] and distance[u] + weight == distance[v]:
                    following[u] = v
                    found.append(u)
        layer = found
    return climb(following, source) if layer else None


class _Tree:
    """A shortest-path tree that contains the route. ``meets`` is the index at which a node's path meets it."""

    def __init__(self, rows: Rows, route: list[int], lengths: list[Any]) -> None:
        self.distance, self.parent, order = dijkstra(rows, dict(zip(route, lengths, strict=True)))
        self.meets = meets = [-1] * len(rows)
        for index, node in enumerate(route):
            meets[node] = index
        for node in order:
            if meets[node] < 0:
                meets[node] = meets[self.parent[node]]


_Detour = tuple[Any, list[int], int]
"""A length, nodes that lead back to the source's tree, and the node from which to head for the target."""

_NONE: _Detour = (math.inf, [], -1)


class _Trees:
    def __init__(self, edges: Edges, route: list[int]) -> None:
        self._edges, self._route = edges, route
        self._index = {node: index for index, node in enumerate(route)}
        self._used = [edges.lightest(u, v) or 0 for u, v in pairwise(route)]
        weights = edges.weights[self._used].tolist()
        self._out = _Tree(edges.successors, route, [0, *accumulate(weights)])
        self._home = _Tree(edges.predecessors, route, [0, *accumulate(reversed(weights))][::-1])
        if not edges.directed:
            # A way home that would join the route too early is no shorter than the way back.
            ways = zip(self._home.meets, self._out.meets, self._home.parent, self._out.parent, strict=True)
            self._home.parent = [back if joins < leaves else home for joins, leaves, home, back in ways]
            self._home.meets = self._out.meets

    def _crossings(self) -> Iterator[tuple[Any, int, int]]:
        out, home, rejoins = self._out, self._home.distance, self._home.meets
        for u, row in enumerate(self._edges.successors):
            if (leaves := out.meets[u]) < 0:
                continue
            if self._index.get(u, len(self._used)) < len(self._used):
                own = self._used[leaves] - self._edges.start[u]
                row = row[:own] + row[own + 1 :]
            for v, weight in row:
                if rejoins[v] > leaves:
                    yield out.distance[u] + (weight + home[v]), u, v

    def lightest_crossings(self) -> list[_Detour]:
        """Give each edge of the route the lightest arc that leaves one tree before it and joins the other after."""
        best, unserved = [_NONE] * len(self._used), list(range(len(self._route)))
        for length, u, v in sorted(self._crossings(), key=itemgetter(0)):
            edge = self._out.meets[u]
            while True:
                while unserved[edge] != edge:
                    unserved[edge] = unserved[unserved[edge]]
                    edge = unserved[edge]
                if edge >= self._home.meets[v]:
                    break
                best[edge], unserved[edge] = (length, [u], v), edge + 1
        return best

    def middles(self) -> Iterator[set[int]]:
        """Yield, for each edge, the nodes whose paths in both trees use it."""
        changes: list[list[int]] = [[] for _ in self._route]
        for node, (first, stop) in enumerate(zip(self._home.meets, self._out.meets, strict=True)):
            if 0 <= first < stop:
                changes[first].append(node)
                changes[stop].append(node)
        middle: set[int] = set()
        for changed in changes[:-1]:
            middle.symmetric_difference_update(changed)
            yield middle

    def through_middle(self, edge: int, middle: set[int]) -> _Detour:
        out, home = self._out, self._home
        arcs = ((u, weight, v) for v in middle for u, weight in self._edges.predecessors[v])
        heap = [(out.distance[u] + weight, v, u) for u, weight, v in arcs if 0 <= out.meets[u] <= edge]
        heapify(heap)
        parent: dict[int, int] = {}
        best, last = math.inf, None
        while heap:
            value, u, before = heappop(heap)
            if u in parent:
                continue
            parent[u] = before
            for v, weight in self._edges.successors[u]:
                if home.meets[v] > edge:
                    if (length := value + (weight + home.distance[v])) < best:
                        best, last = length, (u, v)
                elif v in middle and v not in parent:
                    heappush(heap, (value + weight, v, u))
        if last is None:
            return _NONE
        nodes = [last[0]]
        while nodes[-1] in parent:
            nodes.append(parent[nodes[-1]])
        return best, nodes, last[1]

    def path(self, back: list[int], onward: int) -> list[int]:
        there = back[:-1] + climb(self._out.parent, back[-1], self._index)
        home = climb(self._home.parent, onward, self._index)
        # The last way out of each node skips any loop.
        following = dict(pairwise([*there[::-1], *home, -1]))
        before, after = self._route[: self._index[there[-1]]], self._route[self._index[home[-1]] + 1 :]
        return before + climb(following, there[-1]) + after
