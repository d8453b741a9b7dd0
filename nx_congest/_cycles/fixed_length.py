"""Sequential search for a cycle of an exact length, in polynomial time by representative sets."""

from collections import defaultdict

from .._graph.edges import Edges
from .sequential import Core

_Path = frozenset[int]


def has_cycle(edges: Edges, length: int) -> bool:
    if length == 1:
        return any(u == v for u, row in enumerate(edges.successors) for v, _ in row)
    if length == 2 and not edges.directed:
        rows = ([v for v, _ in row if v != u] for u, row in enumerate(edges.successors))
        return any(len(set(row)) < len(row) for row in rows)
    core = Core(edges)
    for source in core.hubs_first():
        if _lies_on_cycle(core, source, length):
            return True
        core.remove(source)
    return False


def _lies_on_cycle(core: Core, source: int, length: int) -> bool:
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
