"""The cycles that pass one hub, for all nodes at once, so that the hub can then be removed.

A search from every node would scan all arcs of a hub again and again. Instead, join each node's shortest paths
to the hub and back. Once its loops are cut out, that walk is a cycle through the node, unless it leaves and
returns by the same neighbour. Where that does not count, one of the two paths must use another neighbour.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.support.arrays import Array
from graphblas_backend.support.jit import state

from .._graph.graph import Arcs, no_distance
from .._graph.kernels import sequential
from .._graph.search import Searched, climb, dijkstra
from .._runs.machine import expect_memory
from .core import STEPS_PER_CALL, Core
from .frontier import Frontier, empty_frontier

CycleOf = Callable[[int], list[int]]


def cycles_via(
    core: Core, hub: int, nodes: Array, lengths: Array, *, directed: bool, turns_back: bool, routes: bool
) -> Iterator[CycleOf]:
    """Lower the ``lengths`` of some nodes until no cycle through both the node and the hub is lighter.

    It does so in steps. After each it yields a function that, with ``routes``, maps the position of a length
    that fell to a cycle no heavier than that. ``turns_back`` says whether two opposite arcs make a cycle.
    """
    outward = dijkstra(core.out, hub)
    inward = dijkstra(core.into, hub) if directed else outward
    near = np.flatnonzero(outward.distance[nodes] < no_distance(lengths))  # Arcs of the core all lie on cycles.
    round_trip = outward.distance[nodes[near]] + inward.distance[nodes[near]]
    is_cycle = (outward.parent != inward.parent)[nodes[near]] | (turns_back and directed)
    is_gain = round_trip < lengths[near]
    lengths[near[is_gain & is_cycle]] = round_trip[is_gain & is_cycle]
    yield partial(_round_trip, outward.parent, inward.parent, nodes)

    others = near[is_gain & ~is_cycle]
    if len(others):
        yield _by_another_neighbour(core.into, outward, inward, nodes, others, lengths, routes)
    if len(others) and directed:
        mirrored = _by_another_neighbour(core.out, inward, outward, nodes, others, lengths, routes)
        yield lambda i: mirrored(i)[::-1]


def _round_trip(outward: Array, inward: Array, nodes: Array, i: int) -> list[int]:
    return _cycle(outward, inward, [outward[nodes[i]], nodes[i]])


def _cycle(outward: Array, inward: Array, approach: list[int]) -> list[int]:
    """Return the cycle that goes from a node to the hub, from there to the start of its ``approach``, and along that.

    The approach is a path that ends at the node. ``outward`` and ``inward`` are the parents in the hub's two trees.
    """
    walk = climb(inward, approach[-1]) + climb(outward, approach[0])[::-1] + approach[1:-1]
    last_visit = {node: at for at, node in enumerate(walk)}
    cycle, at = [], 0
    while at < len(walk):
        cycle.append(int(walk[at]))
        at = last_visit[walk[at]] + 1
    return cycle


class _HubTree(NamedTuple):
    """Shortest paths from the hub. The subtree of node v has the preorder numbers from ``first[v]`` to ``last[v]``."""

    distance: Array
    parent: Array
    first: Array
    last: Array


@state
class _Approaches(NamedTuple):
    """The kernel's results. ``output`` has one approach after another, each with as many nodes as ``sizes`` says."""

    frontier: Frontier
    lengths: Array
    sizes: Array
    output: Array


def _by_another_neighbour(
    into: Arcs, outward: Searched, inward: Searched, nodes: Array, which: Array, lengths: Array, routes: bool
) -> CycleOf:
    """Lower ``lengths[which]`` by the walks that reach their node from the hub by another neighbour than its parent."""
    n, none = len(outward.parent), no_distance(lengths)
    tree = _HubTree(outward.distance, outward.parent, np.zeros(n, np.int64), np.zeros(n, np.int64))
    _number_in_preorder(outward.order, tree)
    sizes, output = np.zeros(len(nodes), np.int64), np.zeros(2 * n if routes else 0, np.int64)
    found = _Approaches(empty_frontier(n, lengths), lengths, sizes, output)
    done, pieces, total = 0, [output[:0]], 0
    while done < len(which):
        done, written = _search_backward(into, tree, inward.distance, nodes, which, done, none, STEPS_PER_CALL, found)
        total += written
        expect_memory(16 * total, "the cycles")
        pieces.append(output[:written].copy())
    approaches, ends = np.concatenate(pieces), sizes.cumsum()
    return lambda i: _cycle(outward.parent, inward.parent, approaches[ends[i] - sizes[i] : ends[i]].tolist())


@sequential
def _number_in_preorder(order: Array, tree: _HubTree) -> None:
    """Fill in ``first`` and ``last``. In ``order``, a parent comes before its children."""
    _, parent, first, last = tree
    for i in range(len(order) - 1, 0, -1):  # For now, ``first`` counts the descendants.
        first[parent[order[i]]] += first[order[i]] + 1
    first[order[0]] = 0
    for i in range(1, len(order)):  # ``last`` is the last number that has been handed out below a node.
        node = order[i]
        descendants = first[node]
        first[node] = last[node] = last[parent[node]] + 1
        last[parent[node]] = first[node] + descendants


@sequential
def _search_backward(
    into: Arcs,
    tree: _HubTree,
    to_hub: Array,
    nodes: Array,
    which: Array,
    done: int,
    none: Any,
    steps: int,
    found: _Approaches,
) -> tuple[int, int]:
    """Search against the arcs from each node, by A* toward the hub, until the search leaves the node's subtree.

    From there the tree's own path avoids the node. Return how many of ``which`` are done, and how much is output.
    """
    (start, tail, weight), frontier, written = into, found.frontier, 0
    while done < len(which) and steps > 0 and written <= len(to_hub):
        i = which[done]
        node = nodes[i]
        frontier.improve_label(node, 0, -1, 0, 0, none)
        while frontier.has_queued():
            length, hops = frontier.key[1], frontier.hops[1]
            u = frontier.pop_label()
            if not tree.first[node] <= tree.first[u] <= tree.last[node]:
                found.lengths[i] = length
                while len(found.output) > 0 and u >= 0:
                    found.output[written] = u
                    found.sizes[i] += 1
                    written += 1
                    u = frontier.parent[u]
                break
            steps -= start[u + 1] - start[u]
            for at in range(start[u], start[u + 1]):
                v, through = tail[at], frontier.distance[u] + weight[at]
                length = tree.distance[v] + through + to_hub[node]
                is_tree_arc = u == node and v == tree.parent[node]
                if through < frontier.distance[v] and length < found.lengths[i] and not is_tree_arc:
                    frontier.improve_label(v, through, u, length, hops + 1, none)
        frontier.clear_labels(none)
        done += 1
    return done, written
