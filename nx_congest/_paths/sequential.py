"""Sequential replacement paths, from the shortest-path trees of the source and the target.

A node's path from the source *leaves* the route at some index, and its path to the target
*rejoins* it at some index. An arc from a node that leaves before an edge to one that rejoins
after it replaces that edge. In a directed graph a detour may also pass through the edge's
*middle*: the nodes whose paths in both trees use it.
"""

import math
from functools import cached_property, partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.algorithms.request import Request
from graphblas_backend.arrays import Array

from .._graph.edges import Edges
from .._graph.search import Arcs, Searched, arcs_of, climb, dijkstra, no_distance, sequential, without_rounding
from .questions import Found, Solver


def solver(edges: Edges, question: Request) -> Solver:
    return partial(_solve, edges, question)


@without_rounding()
def _solve(edges: Edges, question: Request, source: int, target: int, route: list[int] | None) -> Found | None:
    forward, backward, none = arcs_of(edges), arcs_of(edges, reverse=True), no_distance(edges.weights)
    from_source = dijkstra(forward, source)
    if not from_source.distance[target] < none:
        return None
    if route is None:
        _search_back(backward, from_source.distance, source, target, following := np.full(len(edges.labels), -1))
        route = climb(following.tolist(), source)
    trees = _Trees(edges, route, from_source, dijkstra(backward, target))
    best, detours = trees.lightest_crossings(), []
    if edges.directed:
        detours = _through_middles(forward, backward, trees.out, trees.home, none, best)
    lengths = [edges.length(length) if length < none else math.inf for length in best.length.tolist()]
    wanted = [lengths.index(min(lengths))] if question.only_best and lengths else range(len(lengths))
    paths = {edge: trees.path(best, edge, detours) for edge in wanted if question.routes and lengths[edge] < math.inf}
    return Found(route, [lengths[edge] for edge in wanted], paths)


@sequential
def _search_back(backward: Arcs, distance: Array, source: int, target: int, following: Array) -> None:
    """Point each node along a shortest path with the fewest edges, and among those to the smallest next node."""
    hops, queue, at = [-1] * len(distance), [target], 0
    hops[target] = 0
    while at < len(queue) and (hops[source] < 0 or hops[queue[at]] < hops[source]):
        v, at = queue[at], at + 1
        for arc in range(backward.start[v], backward.start[v + 1]):
            u = backward.head[arc]
            is_better = hops[u] < 0 or (hops[u] == hops[v] + 1 and v < following[u])
            if is_better and distance[u] <= distance[v] and distance[u] + backward.weight[arc] == distance[v]:
                if hops[u] < 0:
                    queue.append(u)
                hops[u], following[u] = hops[v] + 1, v


class _Side(NamedTuple):
    """One of the two trees. ``meets`` is where a node's path meets the route, or -1."""

    distance: Array
    meets: Array


class _Best(NamedTuple):
    """For each edge, the best arc so far. ``detour`` is where the nodes before it start in a list of such, or -1."""

    length: Array
    near: Array
    far: Array
    detour: Array


class _Trees:
    def __init__(self, edges: Edges, route: list[int], from_source: Searched, to_target: Searched) -> None:
        self._edges, self._route, self._searched = edges, route, (from_source, to_target)
        self._places = np.full(len(edges.labels), -1)
        self._places[route] = np.arange(len(route))
        self.out = self._side(from_source)
        self.home = self._side(to_target) if edges.directed else _Side(to_target.distance, self.out.meets)

    def _side(self, tree: Searched) -> _Side:
        _inherit(tree.order, tree.parent, meets := self._places.copy())
        return _Side(tree.distance, meets)

    def lightest_crossings(self) -> _Best:
        """Give each edge of the route the lightest arc that leaves one tree before it and joins the other after."""
        edges, out, home, hops = self._edges, self.out, self.home, len(self._route) - 1
        leaves = out.meets[edges.tails]
        crosses = (leaves >= 0) & (leaves < home.meets[edges.heads])
        _drop_route(arcs_of(edges), np.array(self._route), crosses)
        at = crosses.nonzero()[0]
        near, far = edges.tails[at], edges.heads[at]
        length = out.distance[near] + (edges.weights[at] + home.distance[far])
        order = length.argsort(kind="stable")
        _first_cover(leaves[at][order], home.meets[far][order], winner := np.full(hops, -1))
        best = _Best(np.full(hops, no_distance(length), length.dtype), *np.full((3, hops), -1))
        served = winner >= 0
        won = order[winner[served]]
        best.length[served], best.near[served], best.far[served] = length[won], near[won], far[won]
        return best

    @cached_property
    def _parents(self) -> tuple[list[int], list[int], dict[int, int]]:
        (out, home), index = self._searched, {node: place for place, node in enumerate(self._route)}
        onward = home.parent
        if not self._edges.directed:  # A way home that would join the route too early is no shorter than the way back.
            onward = np.where(self._side(home).meets < self.out.meets, out.parent, onward)
        return out.parent.tolist(), onward.tolist(), index

    def path(self, best: _Best, edge: int, detours: list[int]) -> list[int]:
        (back, onward, index), first = self._parents, best.detour[edge]
        middle = detours[first : detours.index(-1, first)] if first >= 0 else []
        there, home = middle + climb(back, int(best.near[edge]), index), climb(onward, int(best.far[edge]), index)
        # The last way out of each node skips any loop.
        following = dict(pairwise([*there[::-1], *home, -1]))
        before, after = self._route[: index[there[-1]]], self._route[index[home[-1]] + 1 :]
        return before + climb(following, there[-1]) + after


@sequential
def _inherit(order: Array, parent: Array, meets: Array) -> None:
    for node in order:
        if meets[node] < 0:
            meets[node] = meets[parent[node]]


@sequential
def _drop_route(arcs: Arcs, route: Array, keep: Array) -> None:
    """Unmark the lightest arc of each step."""
    for step in range(len(route) - 1):
        lightest = -1
        for at in range(arcs.start[route[step]], arcs.start[route[step] + 1]):
            if arcs.head[at] == route[step + 1] and (lightest < 0 or arcs.weight[at] < arcs.weight[lightest]):
                lightest = at
        keep[lightest] = False


@sequential
def _first_cover(low: Array, high: Array, winner: Array) -> None:
    """Give each edge the first range ``low .. high-1`` that holds it."""
    unserved = list(range(len(winner) + 1))  # Leads to the next edge that has none yet.
    for i in range(len(low)):
        edge = low[i]
        while edge < high[i]:
            if unserved[edge] == edge:
                winner[edge], unserved[edge] = i, edge + 1
            unserved[edge] = unserved[unserved[edge]]
            edge = unserved[edge]


@sequential
def _through_middles(forward: Arcs, backward: Arcs, out: _Side, home: _Side, none: Any, best: _Best) -> list[int]:
    """Search each edge's middle. Return the detours that won, each from its end back to its start, and then -1."""
    n, detours, middle = len(out.meets), [-1], [0][:0]
    arriving = sorted([(home.meets[v], v) for v in range(n) if 0 <= home.meets[v] < out.meets[v]], reverse=True)
    settled_for, parent = [-1] * n, [-1] * n
    for edge in range(len(best.length)):
        while arriving and arriving[-1][0] == edge:
            middle.append(arriving.pop()[1])
        middle = [v for v in middle if out.meets[v] > edge]
        heap, last = [(none, -1, -1)], -1
        for v in middle:
            for at in range(backward.start[v], backward.start[v + 1]):
                u = backward.head[at]
                if 0 <= out.meets[u] <= edge:
                    heappush(heap, (out.distance[u] + backward.weight[at], v, u))
        while heap[0][0] < best.length[edge]:
            length, u, before = heappop(heap)
            if settled_for[u] == edge:
                continue
            settled_for[u], parent[u] = edge, before
            for at in range(forward.start[u], forward.start[u + 1]):
                v = forward.head[at]
                if home.meets[v] > edge:
                    total = length + (forward.weight[at] + home.distance[v])
                    if total < best.length[edge]:
                        best.length[edge], best.far[edge], last = total, v, u
                elif home.meets[v] >= 0 and out.meets[v] > edge and settled_for[v] != edge:
                    heappush(heap, (length + forward.weight[at], v, u))
        if last >= 0:
            best.detour[edge] = len(detours)
            while settled_for[last] == edge:
                detours.append(last)
                last = parent[last]
            best.near[edge] = last
            detours.append(-1)
    return detours
