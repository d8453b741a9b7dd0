"""Sequential search for a cycle of an exact length, in polynomial time by representative sets.

It applies the idea of the simulator's algorithm (Korhonen and Rybicki, OPODIS 2017) to a depth-first search. The
work grows exponentially with the length. It is plain Python, so Ctrl-C stops it at once.
"""

from collections import defaultdict
from itertools import pairwise

from .._graph.edges import Edges
from .._graph.graph import Arcs
from .._runs.machine import expect_memory
from .core import core_of

_Path = frozenset[int]
_BYTES_PER_NODE, _BYTES_PER_ARC = 500, 150  # In Python's sets.


def has_cycle(edges: Edges, length: int) -> bool:
    """Say whether some simple cycle has exactly ``length`` edges."""
    loops = int((edges.tails == edges.heads).sum())
    if length == 1:
        return loops > 0
    if length == 2 and not edges.directed:
        return len(edges.simple) + loops < len(edges.heads)
    expect_memory(_BYTES_PER_NODE * len(edges.labels) + _BYTES_PER_ARC * len(edges.simple), "the search for a cycle")
    core = _Shrinking(edges)
    for source in sorted(range(len(core.out)), key=lambda node: -len(core.out[node]) - len(core.into[node])):
        if _lies_on_cycle(core, source, length):
            return True
        core.remove(source)
    return False


class _Shrinking:
    """The neighbours of each node, among those that have enough for a cycle."""

    def __init__(self, edges: Edges) -> None:
        core = core_of(edges, turns_back=True)
        self._needed = 1 if edges.directed else 2
        self.out, self.into = _neighbour_sets(core.out), _neighbour_sets(core.into)

    def remove(self, node: int) -> None:
        """Remove a node, and all that then have too few neighbours."""
        doomed = [node]
        while doomed:
            node = doomed.pop()
            for rows, mirror in ((self.out, self.into), (self.into, self.out)):
                for other in rows[node]:
                    mirror[other].remove(node)
                    if len(mirror[other]) == self._needed - 1:
                        doomed.append(other)
                rows[node].clear()


def _neighbour_sets(arcs: Arcs) -> list[set[int]]:
    heads = arcs.head.tolist()
    return [set(heads[first:last]) for first, last in pairwise(arcs.start.tolist())]


def _lies_on_cycle(core: _Shrinking, source: int, length: int) -> bool:
    """Search depth first, but enter a node again only by a path that could end differently."""
    returns = [{source}]  # The nodes with a walk of exactly that many edges to the source.
    for _ in range(length - 1):
        returns.append({u for v in returns[-1] for u in core.into[v]} - {source})
    tried: dict[tuple[int, int], list[_Path]] = defaultdict(list)

    def extend(u: int, path: _Path, left: int) -> bool:
        for v in core.out[u]:
            if v in returns[left] and v not in path and _adds_something(path, tried[v, left], left - 1):
                tried[v, left].append(path)
                if left == 1 or extend(v, path | {v}, left - 1):
                    return True
        return False

    return extend(source, frozenset(), length - 1)


def _adds_something(path: _Path, others: list[_Path], blockers: int) -> bool:
    """Say whether that many nodes outside the path can meet all the others."""
    if not others:
        return True
    return blockers > 0 and any(
        _adds_something(path, [other for other in others if node not in other], blockers - 1)
        for node in others[0] - path
    )
