"""Sequential simple paths from the shortest on, by postponed node classification (Al Zoobi, Coudert and Nisse).

The paths not yet given fall into classes. A class keeps the start of a known path, and then takes
any edge but some. It is queued at the length that the tree toward the target promises, which is
a lower bound. Only if it reaches the front, and that way is not simple, is it searched.
"""

import itertools
import math
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from .._graph.edges import Edges
from .._graph.graph import arcs_of, no_distance
from .._graph.kernels import without_rounding
from .._graph.search import Barred, climb, dijkstra, guided_search
from .ends import no_path
from .one_pair import primary_route


class _Class(NamedTuple):
    """Paths that share the first ``fork`` edges of ``path``, and go on by none of ``banned``.

    Edges are positions. ``rest`` is the best way on if ``is_exact``, and else only its first edge.
    """

    path: list[int]
    fork: int
    banned: tuple[int, ...]
    rest: list[int]
    is_exact: bool


def edge_paths(edges: Edges, source: int, target: int) -> Iterator[list[int]]:
    """Yield all simple paths between two nodes, from the shortest on, each as the positions of its edges."""
    from_source = dijkstra(arcs_of(edges), source)
    if not from_source.distance[target] < no_distance(edges.weights):
        raise no_path(edges, source, target)
    path = edges.along(primary_route(edges, from_source, source, target))
    yield path
    queue, found = _Queue(edges, source, target), _Class(path, 0, (), path, True)
    while next_best := queue.after(found):
        found = next_best
        yield found.path[: found.fork] + found.rest


class _Queue:
    """The classes that are left, by the length of their best path, or a lower bound on it."""

    def __init__(self, edges: Edges, source: int, target: int) -> None:
        self._source = source
        self._target = target
        self._arcs = arcs_of(edges)
        self._start, self._head, self._weight = (column.tolist() for column in self._arcs)
        self._tree = dijkstra(arcs_of(edges, reverse=True), target)
        none = no_distance(edges.weights)
        self._remaining = [length if length < none else math.inf for length in self._tree.distance.tolist()]
        self._onward = self._tree.parent.tolist()
        nodes = self._tree.order[1:]
        edge_onward = edges.lightest_between(nodes, self._tree.parent[nodes])
        self._edge_onward = dict(zip(nodes.tolist(), edge_onward.tolist(), strict=True))
        self._heap: list[tuple[Any, int, _Class]] = []
        self._order = itertools.count()

    @without_rounding()
    def after(self, last: _Class) -> _Class | None:
        """Split the class whose best path was just given, and return the best class of all."""
        self._split(last.path[: last.fork] + last.rest, last.fork, last.banned)
        while self._heap:
            *_, best = heappop(self._heap)
            if best.is_exact:
                return best
            start = self._nodes(best.path[: best.fork])
            way = climb(self._onward, self._head[best.rest[0]])
            if set(start).isdisjoint(way):
                return best._replace(rest=best.rest + [self._edge_onward[node] for node in way[:-1]])
            barred = Barred(np.array(start), np.array(best.banned))
            if rest := guided_search(self._arcs, self._tree.distance, start[-1], self._target, barred):
                length = sum(map(self._weight.__getitem__, best.path[: best.fork] + rest))
                heappush(self._heap, (length, next(self._order), best._replace(rest=rest, is_exact=True)))
        return None

    def _nodes(self, path: list[int]) -> list[int]:
        return [self._source, *map(self._head.__getitem__, path)]

    def _split(self, path: list[int], fork: int, banned: tuple[int, ...]) -> None:
        """Queue a class for each node of a path, from its fork on: the paths that leave it there."""
        head, weight, remaining = self._head, self._weight, self._remaining
        seen: set[int] = set()
        length = 0
        for index, (node, taken) in enumerate(zip(self._nodes(path), path, strict=False)):
            seen.add(node)
            if index >= fork:
                banned = (*banned, taken) if index == fork else (taken,)
                best, first = math.inf, -1
                for at in range(self._start[node], self._start[node + 1]):
                    is_open = head[at] not in seen and at not in banned and remaining[head[at]] < best
                    if is_open and (through := weight[at] + remaining[head[at]]) < best:
                        best, first = through, at
                if first >= 0:
                    heappush(
                        self._heap, (length + best, next(self._order), _Class(path, index, banned, [first], False))
                    )
            length += weight[taken]
