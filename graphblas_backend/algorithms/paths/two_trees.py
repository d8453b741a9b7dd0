"""Undirected replacement paths, from the shortest-path trees of the source and the target."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...channel import Channel
from ...engine import Simulation
from ...formats import Format
from ...messages import Batch, Inbox
from ...network import Network
from ...protocols.casts import PING, Wave, exchange
from ...protocols.lightest import Offers
from ...protocols.shortest_paths import breadth_first_bound
from ...protocols.tree import Tree
from ..algorithm import UNDIRECTED, algorithm, always
from ..request import Request
from .answers import Replacements, Winners, choose
from .bypasses import find_crossings, trace_bypasses
from .route import Route, RouteTree, source_tree, target_tree


class Bypasses(NamedTuple):
    """For each edge served, the edge ``(near, far)`` that joins the two trees."""

    winners: Winners
    near: Array
    far: Array
    from_source: RouteTree
    toward_target: Array


def _guarantee(net: Network, request: Request) -> str:
    rounds = "O(D)" if net.unweighted else "O(H + D)" if request.only_best else "O(H + h + D)"
    return f"exact; {rounds} rounds{request.tables}"


@algorithm(guarantee=_guarantee, needs=(UNDIRECTED,), automatic=always)
def two_trees(sim: Simulation, tree: Tree, route: Route, request: Request) -> Replacements:
    winners, near, far, from_source, toward_target = lightest_bypasses(sim, tree, route, request)
    if not request.routes:
        return Replacements(route, winners.lengths)
    return trace_bypasses(sim, tree, route, winners, near, far, lambda at, _: from_source.parent[at], toward_target)


def lightest_bypasses(sim: Simulation, tree: Tree, route: Route, request: Request) -> Bypasses:
    """An edge off the route replaces the edges between the points where its two ends leave the route."""
    from_source = source_tree(sim, tree, route)
    to_target = target_tree(sim, tree, route)
    if request.routes:
        to_target = _without_turning_back(sim, tree, route, from_source, to_target)
    else:
        to_target = to_target._replace(meets=from_source.meets)
    near, far, rest, rejoins = find_crossings(sim, tree, route, to_target)
    offers = Offers(near, from_source.meets[near], rejoins, from_source.distance[near] + rest)
    winners = choose(sim, tree, route, offers, request)
    return Bypasses(winners, near[winners.offer], far[winners.offer], from_source, to_target.parent)


def _without_turning_back(
    sim: Simulation, tree: Tree, route: Route, from_source: RouteTree, to_target: RouteTree
) -> RouteTree:
    """Choose ways to the target that make every bypass a simple path.

    With zero weights, a node's way to the target can join the route before the point
    where the node left it. Its way back to that point is then as short, so it takes
    that. ``meets`` becomes the earliest leaving point of any node on the way.
    """
    net = sim.net
    onward = np.where(to_target.meets < from_source.meets, from_source.parent, to_target.parent)
    children = np.flatnonzero((route.index < 0) & (onward >= 0))
    heard = exchange(
        sim, "ways to the target", tree, sim.unicast(PING, children, onward[children], PING.pack(len(children), 1))
    )
    down = Channel.along(net.between(heard.receiver, heard.sender))
    earliest, format = from_source.meets.copy(), Format({"index": net.id})

    def react(inbox: Inbox) -> Batch:
        nodes = inbox.receiver
        earliest[nodes] = np.minimum(earliest[nodes], inbox.field("index"))
        return Batch(down, format, nodes, earliest[nodes, None])

    first = Batch(down, format, route.nodes, earliest[route.nodes, None])
    sim.run("earliest leaving points", Wave(first, react), tree.when_quiet(breadth_first_bound(tree, 2)))
    return RouteTree(to_target.distance, onward, earliest)
