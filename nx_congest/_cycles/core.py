"""The core of a graph: the part that can hold cycles other than self-loops and pairs of parallel edges."""

from typing import NamedTuple

import numpy as np

from graphblas_backend.support.arrays import Array, offsets, run_starts

from .._graph.edges import Edges
from .._graph.graph import Arcs, turned_round
from .._graph.kernels import sequential

STEPS_PER_CALL = 1 << 19
"""A kernel returns after about this many steps and is called again, since compiled code cannot notice Ctrl-C."""

_NEXT_ROOT, _VISITED, _PATH_SIZE, _OPEN_SIZE = range(4)


class Core(NamedTuple):
    """The lightest edges that may lie on a cycle: those ``out`` of each node and, turned around, those ``into`` it.

    A chain is a row of nodes with two neighbours each. ``chain`` gives its nodes one number, and every other
    node a number of its own. Nodes with the same number lie on the same cycles.
    """

    out: Arcs
    into: Arcs
    chain: Array

    def degree(self) -> Array:
        """Return the number of arcs out of each node and into it."""
        return np.diff(self.out.start) + np.diff(self.into.start)


def core_of(edges: Edges, *, turns_back: bool, without: Array | None = None) -> Core:
    """Return the core of a graph, once the nodes that ``without`` marks are taken out.

    ``turns_back`` says whether two opposite arcs make a cycle. The two ways of an undirected edge never do.
    """
    n, at = len(edges.labels), edges.simple
    turns_back = turns_back and edges.directed
    if without is not None:
        at = at[~(without[edges.tails[at]] | without[edges.heads[at]])]
    tail, head = edges.tails[at], edges.heads[at]
    part = _parts(n, tail, head, undirected=not edges.directed)
    keep = part[tail] == part[head]
    if edges.directed and not turns_back:
        part = _parts(n, *_links(n, tail[keep], head[keep]), undirected=True)
        keep &= part[tail] == part[head]
    tail, head, weight = tail[keep], head[keep], edges.weights[at[keep]]

    out = into = Arcs(offsets(tail, n), head, weight)
    node, neighbour = tail, head
    if edges.directed:
        into, _ = turned_round(n, tail, head, weight)
        node, neighbour = _links(n, tail, head)
    is_chained = np.bincount(node, minlength=n) == 2
    if turns_back:  # A cycle could then turn back within a two-way chain.
        is_chained &= np.diff(out.start) + np.diff(into.start) == 2
    inside = is_chained[node] & is_chained[neighbour]
    return Core(out, into, _parts(n, node[inside], neighbour[inside], undirected=False))


def _links(n: int, tail: Array, head: Array) -> tuple[Array, Array]:
    """Return each node with each of its neighbours, whichever way their arcs point, in order."""
    codes = np.sort(np.append(tail * n + head, head * n + tail))
    return np.divmod(codes[run_starts(codes)], max(n, 1))


class _DepthFirst(NamedTuple):
    """The state of Tarjan's search between two calls.

    ``path`` is the stack of the search, and ``unassigned`` that of the visited nodes without a ``part`` yet.
    ``cursor`` is each node's next arc.
    """

    number: Array
    low: Array
    cursor: Array
    path: Array
    unassigned: Array
    counters: Array
    part: Array


def _parts(n: int, tail: Array, head: Array, *, undirected: bool) -> Array:
    """Number the strong components or, if the edges are ``undirected``, the parts between the bridges."""
    start = offsets(tail, n)
    number, low, path, unassigned, part = np.full((5, n), -1)
    search = _DepthFirst(number, low, start[:-1].copy(), path, unassigned, np.zeros(4, np.int64), part)
    while search.counters[_NEXT_ROOT] < n:
        _tarjan(start, head, undirected, STEPS_PER_CALL, search)
    return part


@sequential
def _tarjan(start: Array, head: Array, skips_parent: bool, steps: int, search: _DepthFirst) -> None:
    number, low, cursor, path, unassigned, counters, part = search
    root, visited = counters[_NEXT_ROOT], counters[_VISITED]
    depth, waiting = counters[_PATH_SIZE], counters[_OPEN_SIZE]
    while steps > 0 and root < len(part):
        steps -= 1
        if depth == 0:
            if number[root] >= 0:
                root += 1
                continue
            path[0] = root
            depth = 1
        u = path[depth - 1]
        if number[u] < 0:
            number[u] = low[u] = visited
            visited += 1
            unassigned[waiting] = u
            waiting += 1
        if cursor[u] < start[u + 1]:
            v = head[cursor[u]]
            cursor[u] += 1
            if number[v] < 0:
                path[depth] = v
                depth += 1
            elif part[v] < 0 and not (skips_parent and depth > 1 and v == path[depth - 2]):
                low[u] = min(low[u], number[v])
            continue
        depth -= 1
        while low[u] == number[u] and part[u] < 0:
            waiting -= 1
            part[unassigned[waiting]] = u
        if depth > 0:
            low[path[depth - 1]] = min(low[path[depth - 1]], low[u])
    counters[_NEXT_ROOT], counters[_VISITED] = root, visited
    counters[_PATH_SIZE], counters[_OPEN_SIZE] = depth, waiting
