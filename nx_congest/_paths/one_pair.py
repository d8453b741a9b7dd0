"""Sequential replacement paths for one pair, from the shortest-path trees of the source and the target.

A node's path from the source *leaves* the route at some index, and its path to the target
*rejoins* it at some index. An arc from a node that leaves before an edge to one that rejoins
after it replaces that edge. In a directed graph a detour may also pass through the edge's
*middle*: the nodes whose paths in both trees use it. If the node after the edge fails, the arc
must rejoin one node later, and there is a middle in any graph.

Without middles this takes O(m log n) time, and with them at most h times that, for a route of h
edges. Each group of edges takes an A* search of its own.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.support.arrays import NOBODY, Array

from .._graph.edges import Edges
from .._graph.failures import EdgeSets
from .._graph.graph import Arcs, arcs_of, no_distance
from .._graph.kernels import sequential, without_rounding
from .._graph.search import WORK_IN_A_CALL, Barred, Searched, climb, dijkstra, guided_search
from .questions import Found, Question, plain_lengths, served
from .sizes import expect_paths


def solve_pair(question: Question, source: int, target: int, route: list[int] | None) -> Found | None:
    """Answer a question for one pair, along the ``route`` if one is given. Return None if there is no route."""
    edges, request = question.edges.between(source, target), question.request
    from_source = dijkstra(arcs_of(edges), source)
    if not from_source.distance[target] < no_distance(edges.weights):
        return None
    route = route or primary_route(edges, from_source, source, target)
    to_target = dijkstra(arcs_of(edges, reverse=True), target)
    if isinstance(question.failure, EdgeSets):
        return _without_groups(question, question.failure, route, to_target.distance)
    trees = _Trees(edges, route, from_source, to_target, request.gap)
    best = trees.lightest_crossings()
    detours = trees.through_middles(best) if edges.directed or request.gap else []
    lengths = plain_lengths(edges, best.length)
    wanted, path_around = served(request, lengths), partial(trees.path, best, detours)
    _expect_paths(question, wanted, path_around)
    return Found(route, lengths, {edge: path_around(edge) for edge in wanted})


def primary_route(edges: Edges, from_source: Searched, source: int, target: int) -> list[int]:
    """Return the shortest path with the fewest edges and then the smallest ids first, given the source's search."""
    following = np.full(len(edges.labels), -1)
    _search_back(arcs_of(edges, reverse=True), from_source.distance, source, target, following)
    return climb(following.tolist(), source)


@without_rounding()
def _without_groups(question: Question, groups: EdgeSets, route: list[int], remaining: Array) -> Found:
    """Search around each group on the route. ``remaining`` is infinite at the nodes that a path may not pass."""
    edges = question.edges

    def around(group: int) -> list[int] | None:
        return guided_search(arcs_of(edges), remaining, route[0], route[-1], Barred(NOBODY, groups[group]))

    touching = groups.touching(edges.along(route))
    if question.request.routes:
        _expect_paths(question, touching, around)
    lengths, paths = [], {}
    for number, group in enumerate(touching):
        found = around(group)
        lengths.append(math.inf if found is None else edges.length(sum(edges.weights[found].tolist())))
        if found is not None and question.request.routes:
            paths[number] = [route[0], *edges.heads[found].tolist()]
    return Found(route, lengths, paths)


def _expect_paths(question: Question, failures: list[int], path_around: Callable[[int], Sequence[int] | None]) -> None:
    """Refuse early if the paths around these failures cannot fit in memory, judging by a few of them."""
    in_numbers = 8  # The paths are held twice for a moment.
    expect_paths(failures, len(question.edges.labels), path_around, question.bytes_of_a_step + in_numbers)


@sequential
def _search_back(backward: Arcs, distance: Array, source: int, target: int, following: Array) -> None:
    """Point each node along a shortest path with the fewest edges, and among those to the smallest next node."""
    hops = [-1] * len(distance)
    hops[target] = 0
    queue, at = [target], 0
    while at < len(queue) and (hops[source] < 0 or hops[queue[at]] < hops[source]):
        v = queue[at]
        at += 1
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
    """The two trees around a route. ``gap`` is 1 if nodes fail, and 0 if edges do."""

    def __init__(self, edges: Edges, route: list[int], from_source: Searched, to_target: Searched, gap: int) -> None:
        self._edges = edges
        self._route = route
        self._from_source = from_source
        self._to_target = to_target
        self._failures = max(0, len(route) - 1 - gap)
        self._places = np.full(len(edges.labels), -1)
        self._places[route] = np.arange(len(route))
        self._out = self._side(from_source)
        rejoins = self._side(to_target).meets if edges.directed else self._out.meets
        if gap:
            rejoins = np.where(rejoins > 0, rejoins - 1, rejoins)
        self._home = _Side(to_target.distance, rejoins)

    def _side(self, tree: Searched) -> _Side:
        meets = self._places.copy()
        _inherit(tree.order, tree.parent, meets)
        return _Side(tree.distance, meets)

    def lightest_crossings(self) -> _Best:
        """Return, for each failure, the best path that goes from one tree to the other by a single arc."""
        weights, count = self._edges.weights, self._failures
        best = _Best(np.full(count, no_distance(weights), weights.dtype), *np.full((3, count), -1))
        _lightest_crossings(arcs_of(self._edges), np.array(self._route), self._out, self._home, best)
        return best

    def through_middles(self, best: _Best) -> list[int]:
        """Improve on the best by paths through the middles. Return those that won, each backward and then -1."""
        edges, out, home = self._edges, self._out, self._home
        nodes = np.flatnonzero((home.meets >= 0) & (home.meets < out.meets) & (self._places < 0))
        nodes = nodes[home.meets[nodes].argsort(kind="stable")]
        middles = _Middles(arcs_of(edges), arcs_of(edges, reverse=True), out, home, self._places, nodes)
        detours: list[int] = []
        done = 0
        while done < self._failures:
            none = no_distance(edges.weights)
            done, more = _search_middles(middles, done, len(detours), none, WORK_IN_A_CALL // 2, best)
            detours += more
        return detours

    @cached_property
    def _pointers(self) -> tuple[list[int], list[int], dict[int, int]]:
        """Each node's next toward the source and toward the target, and the index of each node of the route."""
        back, onward = self._from_source.parent, self._to_target.parent
        if not self._edges.directed:  # A way home that would join the route too early is no shorter than the way back.
            onward = np.where(self._side(self._to_target).meets < self._out.meets, back, onward)
        return back.tolist(), onward.tolist(), {node: place for place, node in enumerate(self._route)}

    def path(self, best: _Best, detours: list[int], edge: int) -> list[int]:
        """Return the nodes of the best path around one failure."""
        back, onward, index = self._pointers
        first = best.detour[edge]
        middle = detours[first : detours.index(-1, first)] if first >= 0 else []
        there = middle + climb(back, int(best.near[edge]), index)
        home = climb(onward, int(best.far[edge]), index)
        # The last way out of each node skips any loop.
        following = dict(pairwise([*there[::-1], *home, -1]))
        before, after = self._route[: index[there[-1]]], self._route[index[home[-1]] + 1 :]
        return before + climb(following, there[-1]) + after


@sequential
def _inherit(order: Array, parent: Array, meets: Array) -> None:
    """Give each node off the route the point at which its parent's path meets the route."""
    for node in order:
        if meets[node] < 0:
            meets[node] = meets[parent[node]]


@sequential
def _lightest_crossings(arcs: Arcs, route: Array, out: _Side, home: _Side, best: _Best) -> None:
    """Give each edge of the route the lightest arc that leaves one tree before it and joins the other after."""
    start, head, weight = arcs
    hops = len(best.length)
    if not hops:
        return
    # A segment tree: cell c stands for cells 2c and 2c + 1, and cell hops + e for edge e. Ties go to the first arc.
    lightest = [(best.length[0], -1, -1)] * (2 * hops)
    for u in range(len(out.meets)):
        leaves, own = out.meets[u], -1  # The route's own arc is no way round itself.
        if 0 <= leaves < len(route) - 1 and route[leaves] == u:
            for at in range(start[u], start[u + 1]):
                if head[at] == route[leaves + 1] and (own < 0 or weight[at] < weight[own]):
                    own = at
        for at in range(start[u], start[u + 1]):
            if 0 <= leaves < home.meets[head[at]] and at != own:
                offer = out.distance[u] + (weight[at] + home.distance[head[at]]), at, u
                low, high = hops + leaves, hops + home.meets[head[at]]
                while low < high:
                    if low & 1 and offer[0] < lightest[low][0]:
                        lightest[low] = offer
                    if high & 1 and offer[0] < lightest[high - 1][0]:
                        lightest[high - 1] = offer
                    low, high = (low + 1) >> 1, high >> 1
    for cell in range(2, 2 * hops):
        if lightest[cell >> 1] < lightest[cell]:
            lightest[cell] = lightest[cell >> 1]
    for edge in range(hops):
        best.length[edge], at, best.near[edge] = lightest[hops + edge]
        best.far[edge] = head[at] if at >= 0 else -1


class _Middles(NamedTuple):
    """``nodes`` are those in any middle, by the first edge whose middle they are in. ``places`` are on the route."""

    forward: Arcs
    backward: Arcs
    out: _Side
    home: _Side
    places: Array
    nodes: Array


@sequential
def _search_middles(
    middles: _Middles, edge: int, listed: int, none: Any, work: int, best: _Best
) -> tuple[int, list[int]]:
    """Search the middles from this edge on, until the work is spent. Return the next edge, and the detours that won.

    Those continue a list that has ``listed`` entries so far.
    """
    forward, backward, out, home, places, nodes = middles
    detours = [-1]
    middle = [node for node in nodes[:0]]  # noqa: C416 - an empty list whose type Numba can tell
    joined = 0
    settled_for, parent = [-1] * len(places), [-1] * len(places)
    while edge < len(best.length) and work > 0:
        while joined < len(nodes) and home.meets[nodes[joined]] <= edge:
            middle.append(nodes[joined])
            joined += 1
        middle = [v for v in middle if out.meets[v] > edge]
        heap, last = [(none, -1, -1)], -1
        for v in middle:
            work -= 1 + backward.start[v + 1] - backward.start[v]
            for at in range(backward.start[v], backward.start[v + 1]):
                u = backward.head[at]
                if 0 <= out.meets[u] <= edge:
                    heappush(heap, (out.distance[u] + backward.weight[at], v, u))
        while heap[0][0] < best.length[edge]:
            length, u, before = heappop(heap)
            if settled_for[u] == edge:
                continue
            settled_for[u], parent[u] = edge, before
            work -= 1 + forward.start[u + 1] - forward.start[u]
            for at in range(forward.start[u], forward.start[u + 1]):
                v = forward.head[at]
                if home.meets[v] > edge:
                    total = length + (forward.weight[at] + home.distance[v])
                    if total < best.length[edge]:
                        best.length[edge], best.far[edge], last = total, v, u
                elif home.meets[v] >= 0 and out.meets[v] > edge and settled_for[v] != edge and places[v] < 0:
                    heappush(heap, (length + forward.weight[at], v, u))
        if last >= 0:
            best.detour[edge] = listed + len(detours)
            while settled_for[last] == edge:
                detours.append(last)
                last = parent[last]
            best.near[edge] = last
            detours.append(-1)
        edge += 1
    return edge, detours
