"""Sequential shortest cycles: one pruned Dijkstra search for each node of the core."""

import math
from heapq import heappop, heappush
from typing import Any

from graphblas_backend.algorithms.request import Request

from .._graph.edges import Edges
from .._graph.search import climb, without_rounding
from .questions import Found

_Cycle = tuple[Any, list[int] | None]


class Core:
    """The simple graph of lightest edges, without the nodes that have too few neighbours for a cycle.

    ``local`` has each node's lightest self-loop or pair of parallel undirected edges.
    """

    def __init__(self, edges: Edges) -> None:
        self.directed = edges.directed
        self.out: list[dict[int, Any]] = [{} for _ in edges.labels]
        self.into = [{} for _ in edges.labels] if edges.directed else self.out
        self.local: list[_Cycle] = [(math.inf, None)] * len(edges.labels)
        for u, row in enumerate(edges.successors):
            lightest = self.out[u]
            for v, weight in row:
                if u == v or (v in lightest and not edges.directed):
                    length, cycle = (weight, [u]) if u == v else (weight + lightest[v], [u, v])
                    if length < self.local[u][0]:
                        self.local[u] = length, cycle
                if u != v and weight < lightest.get(v, math.inf):
                    lightest[v] = weight
                    if edges.directed:
                        self.into[v][u] = weight
        self._strip(list(range(len(self.out))))

    def _strip(self, doubtful: list[int]) -> None:
        while doubtful:
            node = doubtful.pop()
            if min(len(self.out[node]), len(self.into[node])) < (1 if self.directed else 2):
                doubtful += self._detach(node)

    def _detach(self, node: int) -> list[int]:
        touched = []
        for rows, mirror in ((self.out, self.into), (self.into, self.out)):
            for other in rows[node]:
                del mirror[other][node]
                touched.append(other)
            rows[node].clear()
        return touched

    def remove(self, node: int) -> None:
        self._strip(self._detach(node))

    def hubs_first(self) -> list[int]:
        return sorted(range(len(self.out)), key=lambda node: -len(self.out[node]) - len(self.into[node]))


@without_rounding()
def solve(edges: Edges, question: Request) -> Found:
    core = Core(edges)
    if not question.only_best:
        return [_improve(core, node, best) for node, best in enumerate(core.local)]
    best: _Cycle = min(core.local, key=lambda cycle: cycle[0], default=(math.inf, None))
    for node in core.hubs_first():
        best = _improve(core, node, best)
        core.remove(node)
    return [best]


def _improve(core: Core, source: int, best: _Cycle) -> _Cycle:
    """Return the lightest cycle through the source, if it beats ``best``."""
    bound, closing = best[0], None
    reached, parent = {source: 0}, {source: -1}
    first_hop: dict[int, int] = {}
    heap, out, directed = [(0, 0, source)], core.out, core.directed
    while heap:
        value, hops, u = heappop(heap)  # Fewest hops first keeps a search among zero weights local.
        if (value if directed else 2 * value) >= bound:
            break
        if u in first_hop:
            continue
        first_hop[u] = u if parent[u] in (-1, source) else first_hop[parent[u]]
        for v, weight in out[u].items():
            through = value + weight
            if v not in first_hop:
                if through < reached.get(v, bound):
                    reached[v], parent[v] = through, u
                    heappush(heap, (through, hops + 1, v))
            elif (v == source if directed else first_hop[v] != first_hop[u] and v != parent[u]) and through + reached[
                v
            ] < bound:
                bound, closing = through + reached[v], (u, v)
    if closing is None:
        return best
    return bound, climb(parent, closing[0])[::-1] + climb(parent, closing[1])[:-1]
