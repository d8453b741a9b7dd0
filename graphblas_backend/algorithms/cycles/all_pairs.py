"""Exact shortest cycles from all-pairs distances, as in arXiv:2205.14797."""

from typing import NamedTuple

import numpy as np

from ...arrays import NOBODY, Array, spread
from ...engine import Simulation
from ...protocols.closing import ClosingEdges, Closings, closing_arcs, local_cycles
from ...protocols.labels import Labels
from ...protocols.lightest import Lightest, Offers
from ...protocols.shortest_paths import many_sources
from ...protocols.tree import Tree, spanning_tree
from ..request import Request
from .answers import Champion, Cycle, build_cycles


class CyclesThrough(NamedTuple):
    """The length for each node and, if routes are wanted, the closing edge of each cycle."""

    lengths: Array
    won: Closings
    labels: Labels
    tree: Tree


def all_pairs(sim: Simulation, request: Request) -> Cycle:
    tree = spanning_tree(sim)
    labels, found, _ = _candidates(sim, tree, request)
    champion = Champion(sim, routes=request.routes)
    champion.consider(tree, found, labels, sim.net.id)
    return champion.read()


def shortest_cycles(sim: Simulation, request: Request) -> tuple[Array, dict[int, Array]]:
    """Return each node's length and, if routes are wanted, its cycle."""
    lengths, won, labels, tree = cycles_through(sim, request)
    if not request.routes:
        return lengths, {}
    tables = build_cycles(sim, tree, won, labels, sim.net.id)
    return lengths, {node: tables.walk(node, node, NOBODY) for node in won.key.tolist()}


def cycles_through(sim: Simulation, request: Request) -> CyclesThrough:
    tree, lengths = spanning_tree(sim), sim.net.no_distances()
    labels, found, lists = _candidates(sim, tree, request)
    if lists is None:
        won = found.lightest_per_node()
        lengths[won.node] = won.length
        return CyclesThrough(lengths, won, labels, tree)

    # A node has a label from each node of its component, so all of them number the sources alike.
    start, keys = lists
    sizes = np.diff(start)
    n = sim.net.n
    slot = (np.repeat(np.arange(n) * n, sizes) + keys).searchsorted(found.node * n + found.key) - start[found.node]
    at_roots = keys[spread(start[tree.roots], start[tree.roots + 1])[1]]
    contest = Lightest(sim, tree, Offers(found.node, slot, slot + 1, found.length), sizes, traced=request.routes)
    lengths[at_roots] = contest.run("lightest cycles").lengths
    return CyclesThrough(lengths, found.take(contest.notify(tree)[0] if request.routes else NOBODY), labels, tree)


def _candidates(sim: Simulation, tree: Tree, request: Request) -> tuple[Labels, Closings, tuple[Array, Array] | None]:
    """Return the distances, the candidate cycles, and in an undirected graph each node's sources."""
    net, nodes = sim.net, np.arange(sim.net.n)
    local = local_cycles(net, nodes)
    if net.directed:
        labels = many_sources(sim, tree, sim.backward, nodes, apsp=request.apsp, parents=request.routes)
        return labels, closing_arcs(sim, tree, net.arcs, labels, nodes, net.id, net.distance).join(local), None
    labels = many_sources(
        sim, tree, sim.forward, nodes, apsp=request.apsp, parents=True, first_hops=not request.only_best,
        bytes_per_label=8 if request.only_best else 120,
    )  # fmt: skip
    edges = ClosingEdges(sim, net.arcs.where(net.arcs.tail < net.arcs.head), labels, net.id, net.distance)
    return labels, edges.run(tree).join(local), (edges.start, edges.keys)
