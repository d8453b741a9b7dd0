"""Replacement paths from one router, and the segments that steer a packet along them (TI-LFA, RFC 9855).

With one first arc or its head failed, the replacement paths form a tree. A *leg* is a stretch of such a path
that a packet travels by the other routers' old tables. A leg from x to y is *safe* if it is shorter than the
best way from x to y through the failure. Since the stretch is a shortest path without the failure, all old
shortest paths from x to y then avoid the failure, and are as long as the stretch.

Every part of a safe leg is safe. So the fewest segments come from making each leg as long as it can be,
and one pass down the tree serves all destinations.

An edge fails both ways, but only the way out of the router is tested. A way back through it to the router is
longer than the stretch, or else ties with a way out.
"""

from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.local.ties import is_shorter
from graphblas_backend.support.arrays import Array
from graphblas_backend.support.jit import inlined

from .._graph.graph import Arcs
from .._graph.kernels import sequential
from .._graph.search import Searched, dijkstra
from .distances import Distances


class Steering(NamedTuple):
    """For each node of a tree of replacement paths, how a packet gets there from its parent.

    Attributes
    ----------
    entry
        The position of the arc from the parent, or -1.
    stops_at_parent, crosses_entry
        Whether this step needs a node segment to the parent, and an edge segment for the arc.
    segments
        How many the whole path needs.
    leg_start, leg_length
        Where the last leg to the node starts, and how long it is.
    """

    entry: Array
    stops_at_parent: Array
    crosses_entry: Array
    segments: Array
    leg_start: Array
    leg_length: Array


class _Failure(NamedTuple):
    """The best way from x to y through the failure has the length ``before[x] + weight + after[y]``."""

    before: Array
    weight: Any
    after: Array
    none: Any
    tolerance: Any


def find_repairs(distances: Distances, position: int, after: Array) -> tuple[Searched, Steering]:
    """Return the replacement paths, and their segments, for the first arc at this position.

    ``after`` has the distances from its head.
    """
    question = distances.question
    edges, (n, none, tolerance) = question.edges, question.lengths
    source, head, dtype = edges.tails.item(position), edges.heads.item(position), edges.weights.dtype

    # A failed arc is bent back to the source, where it is of no use. So the other arcs keep their positions.
    heads = edges.heads.copy()
    heads[heads == head if question.node_fails else position] = source
    arcs = Arcs(edges.start, heads, edges.weights)
    tree = dijkstra(arcs, source, edges.no_transit)

    if question.node_fails:
        before, weight = distances.toward(head), np.zeros(1, dtype).item()
    else:
        before = distances.toward(source) if question.carries_transit(source) else np.full(n, none, dtype)
        weight = edges.weights.item(position)
    if not question.carries_transit(head):
        after = np.full(n, none, dtype)
        after[head] = 0
    steering = Steering(
        entry=np.full(n, -1),
        stops_at_parent=np.zeros(n, bool),
        crosses_entry=np.zeros(n, bool),
        segments=np.zeros(n, np.int64),
        leg_start=np.arange(n),
        leg_length=np.zeros(n, dtype),
    )
    _steer(arcs, tree, _Failure(before, weight, after, none, tolerance), steering)
    return tree, steering


@inlined
def _is_safe(failure: _Failure, x: int, y: int, length: Any) -> bool:
    before, after = failure.before[x], failure.after[y]
    if before < failure.none and after < failure.none:
        return bool(is_shorter(length, before + failure.weight + after, failure.tolerance))
    return True


@sequential
def _steer(arcs: Arcs, tree: Searched, failure: _Failure, steering: Steering) -> None:
    start, head, weight = arcs
    entry, stops_at_parent, crosses_entry, segments, leg_start, leg_length = steering
    for u in tree.order:
        for at in range(start[u], start[u + 1]):
            v = head[at]
            if tree.parent[v] == u and (entry[v] < 0 or weight[at] < weight[entry[v]]):
                entry[v] = at
    for v in tree.order[1:]:
        u, step = tree.parent[v], weight[entry[v]]
        if u == tree.order[0]:
            continue  # The source picks its first arc itself, and the first leg starts at that arc's head.
        segments[v] = segments[u]
        if _is_safe(failure, leg_start[u], v, leg_length[u] + step):
            leg_start[v] = leg_start[u]
            leg_length[v] = leg_length[u] + step
            continue
        if leg_start[u] != u:
            stops_at_parent[v] = True
            segments[v] += 1
        if _is_safe(failure, u, v, step):
            leg_start[v] = u
            leg_length[v] = step
        else:
            crosses_entry[v] = True
            segments[v] += 1
