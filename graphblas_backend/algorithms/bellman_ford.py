"""Distances, eccentricities, diameter and radius."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from ..engine import Simulation
from ..formats import FLAG, Field
from ..network import Network
from ..protocols.casts import agree, convergecast
from ..protocols.shortest_paths import ManySources, breadth_first_bound, many_sources_guarantee, single_source
from ..protocols.tree import Tree, spanning_tree
from .algorithm import algorithm, always
from .request import Request


def _guarantee(net: Network, request: Request) -> str:
    return (
        "exact; O(H + D) rounds for each source" if request.only_best else many_sources_guarantee(net, request.filtered)
    )


@algorithm(
    guarantee=_guarantee, automatic=always, randomised=lambda _, request: request.filtered and not request.only_best
)
def bellman_ford(sim: Simulation, question: Callable[[Simulation], Any]) -> Any:
    """Answer one of the questions below."""
    return question(sim)


def from_one(sim: Simulation, source: int, *, reverse: bool = False, limit: Any = None) -> Array:
    """Return each node's distance from the source or, with ``reverse``, to it."""
    # Here the tree serves only to detect the end, so the oracle has no use for it.
    tree = spanning_tree(sim, source) if sim.settings.detect else None
    bound = breadth_first_bound(tree, 1) if tree else sim.net.n
    channel = sim.backward if reverse else sim.forward
    return single_source(sim, "distances", tree, channel, source, limit=limit, bound=bound).value[:-1]


def from_all(sim: Simulation, apsp: str, limit: Any = None) -> list[tuple[Array, Array]]:
    """Return, for each source, the nodes that it reaches and their distances."""
    nodes = np.arange(sim.net.n)
    distances = ManySources(sim, sim.forward, nodes, apsp=apsp, limit=limit, bytes_per_label=16)
    return distances.run(spanning_tree(sim) if sim.settings.detect or apsp != "pipelined" else None).by_key(nodes)


def eccentricities(sim: Simulation, apsp: str, nodes: Array) -> Array:
    """Return each of these nodes' largest distance, which is infinite unless it reaches all."""
    net = sim.net
    if len(nodes) == net.n:
        return _all_eccentricities(sim, apsp)[1][nodes]
    result = net.no_distances(len(nodes))
    for i, node in enumerate(nodes.tolist()):
        tree = spanning_tree(sim, node)
        distance = single_source(sim, "distances", tree, sim.forward, node, bound=breadth_first_bound(tree, 1)).value[
            :-1
        ]
        reached = distance < net.infinity
        count = agree(sim, "nodes reached", tree, "plus", Field.up_to(net.n), reached, 0)
        if count[node] < net.n:  # Then no component is the whole graph, and all of them know it.
            break
        result[i] = agree(sim, "farthest node", tree, "max", net.distance, distance, 0)[node]
    return result


def extreme_eccentricity(sim: Simulation, apsp: str, operation: str) -> Any:
    """Return the max or min eccentricity, or infinity if some node does not reach all."""
    net, (tree, own) = sim.net, _all_eccentricities(sim, apsp)
    tree = tree.only(agree(sim, "any node cut off", tree, "max", FLAG, own >= net.infinity, 0) == 0)
    if not len(tree.roots):
        return net.infinity
    nothing = 0 if operation == "max" else net.infinity
    return convergecast(sim, f"{operation} eccentricity", tree, operation, net.distance, own, nothing)[tree.roots[0]]


def _all_eccentricities(sim: Simulation, apsp: str) -> tuple[Tree, Array]:
    """Search against the arcs, so that each node gets its own distances to the others."""
    distances = ManySources(sim, sim.backward, np.arange(sim.net.n), apsp=apsp, bytes_per_label=32)
    labels = distances.run(tree := spanning_tree(sim))
    nodes, _, slots = labels.entries()
    farthest = np.zeros(sim.net.n, sim.net.dtype)
    np.maximum.at(farthest, nodes, labels.value[slots])
    return tree, np.where(np.bincount(nodes, minlength=sim.net.n) == sim.net.n, farthest, sim.net.infinity)
