"""The primary route, and the shortest-path trees that contain it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Array, raw
from ...channel import Channel
from ...engine import Simulation
from ...formats import Format
from ...messages import Batch, Inbox
from ...network import Arcs, Network
from ...protocols.casts import Wave, shared, tell
from ...protocols.delayed import Delayed
from ...protocols.pacing import SLOWDOWN, Paced
from ...protocols.search import Search
from ...protocols.shortest_paths import ONE_KEY, breadth_first_bound, single_source
from ...protocols.tree import Tree
from ...state.labels import Labels


@dataclass(frozen=True)
class Route:
    """All nodes know ``hops`` and the ``pace`` of searches. A node on the route knows its own row of the rest.

    ``index``, ``previous`` and ``following`` are -1 where they do not apply. ``prefix`` and
    ``suffix`` are the lengths of the route before and after the node. If the route was
    found in the network, every node also knows its distance ``from_source``.
    """

    net: Network
    hops: int
    index: Array
    previous: Array
    following: Array
    prefix: Array
    suffix: Array
    pace: float | None
    from_source: Array | None = None

    @cached_property
    def nodes(self) -> Array:
        nodes = np.flatnonzero(self.index >= 0)
        return nodes[np.argsort(self.index[nodes])]

    def other_arcs(self, *, reverse: bool = False, edge: int | None = None) -> Arcs:
        """Return the arcs without the route's edges, or without one of them. Parallel edges step in."""
        net, arcs = self.net, self.net.arcs
        tails = self.nodes[:-1] if edge is None else self.nodes[edge : edge + 1]
        heads = self.following[tails]
        if not net.directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
        gone, weight = arcs.link.searchsorted(net.link_between(tails, heads)), arcs.weight.copy()
        weight[gone] = net.spare[gone]
        arcs = arcs.weighted(weight).where(weight < net.infinity)
        return arcs.reversed() if reverse and net.directed else arcs


def given_route(net: Network, path: Array, pace: float | None) -> Route:
    """Return a route that the caller named, and that is therefore public."""
    index, previous, following = (np.full(net.n, -1) for _ in range(3))
    index[path], previous[path[1:]], following[path[:-1]] = np.arange(len(path)), path[:-1], path[1:]
    weight = net.arcs.weight[net.arcs.link.searchsorted(net.link_between(path[:-1], path[1:]))]
    prefix, suffix = np.zeros(net.n, net.dtype), np.zeros(net.n, net.dtype)
    prefix[path[1:]], suffix[path[-2::-1]] = np.cumsum(weight), np.cumsum(weight[::-1])
    return Route(net, len(path) - 1, index, previous, following, prefix, suffix, pace)


def find_route(sim: Simulation, tree: Tree, source: int, target: int, pace: float | None) -> Route | None:
    """Find the shortest path with the fewest edges, and among those the one with the smallest ids first."""
    net, bound = sim.net, breadth_first_bound(tree, 1)
    distance = single_source(sim, "distances from the source", tree, sim.forward, source, bound=bound, pace=pace).value[
        :-1
    ]
    hops_left, following, suffix = _search_back(sim, tree, distance, source, target, bound)
    hops = shared(tree, tell(sim, "length of the route", tree, net.id, hops_left, -1))
    if hops < 0:
        return None

    index, previous = np.full(net.n, -1), np.full(net.n, -1)
    format = Format({"index": net.id})

    def join(nodes: Array, position: Array, senders: Array | int) -> Batch | None:
        index[nodes], previous[nodes] = position, senders
        return sim.unicast(format, nodes, following[nodes], position[:, None] + 1) if nodes[0] != target else None

    if first := join(np.array([source]), np.zeros(1, np.int64), -1):
        wave = Wave(first, lambda inbox: join(inbox.receiver, inbox.field("index"), inbox.sender))
        sim.run("mark the route", wave, tree.after(hops))
    return Route(net, hops, index, previous, np.where(index >= 0, following, -1), distance, suffix, pace, distance)


def _search_back(
    sim: Simulation, tree: Tree, distance: Array, source: int, target: int, bound: Array | int
) -> tuple[Array, Array, Array]:
    """Search breadth first from the target, along the arcs that lie on shortest paths."""
    net = sim.net
    hops_left, following, suffix = np.full(net.n, -1), np.full(net.n, -1), np.zeros(net.n, net.dtype)
    format = Format({"distance": net.distance, "suffix": net.distance})

    def announce(nodes: Array, round: int) -> Batch:
        hops_left[nodes] = round
        nodes = nodes[nodes != source]
        return Batch(sim.backward, format, nodes, format.pack(len(nodes), distance[nodes], suffix[nodes]))

    def react(inbox: Inbox) -> Batch:
        nodes, weight = inbox.receiver, inbox.value
        tight = ((hops_left[nodes] < 0) & (distance[nodes] + weight == inbox.field("distance"))).nonzero()[0]
        if len(tight) > 1:
            tight = tight[np.unique(nodes[tight], return_index=True)[1]]  # The first sender has the smallest id.
        nodes = nodes[tight]
        following[nodes], suffix[nodes] = inbox.sender[tight], inbox.field("suffix")[tight] + weight[tight]
        return announce(nodes, inbox.round)

    start = np.array([target])
    sim.run("choose the route", Wave(announce(start[distance[start] < net.infinity], 0), react), tree.when_quiet(bound))
    return hops_left, following, suffix


class RouteTree(NamedTuple):
    """A shortest-path tree that contains the route.

    ``meets`` is the index of the first node of the route on the way to the root, or -1.
    It is the paper's α in the source's tree and its β in the target's.
    """

    distance: Array
    parent: Array
    meets: Array


def source_tree(sim: Simulation, tree: Tree, route: Route) -> RouteTree:
    return _grow(sim, "tree of the source", tree, route, sim.forward, route.prefix, route.previous, route.from_source)


def target_tree(sim: Simulation, tree: Tree, route: Route) -> RouteTree:
    return _grow(sim, "tree of the target", tree, route, sim.backward, route.suffix, route.following, None)


def _grow(
    sim: Simulation,
    name: str,
    tree: Tree,
    route: Route,
    channel: Channel,
    start: Array,
    along: Array,
    known: Array | None,
) -> RouteTree:
    """Search outward from all of the route at once. Its own nodes accept nothing."""
    net, on_route = sim.net, route.index >= 0
    labels = Labels(sim, net.dtype, keys=ONE_KEY, parents=True, tags=True)
    if known is not None:
        # Only an offer equal to the known distance gets under this, so each node speaks once.
        labels.bits[:-1] = np.minimum(raw(known) + 1, labels.unknown)
    search = Search(sim, channel, labels, tag=net.id, keys=(0, ~on_route))
    # A node of the route starts when a search from the root would reach it. Any earlier,
    # its labels would spread ahead of better ones, only to be corrected.
    nodes = route.nodes if along is route.previous else route.nodes[::-1]
    pace = route.pace if known is None else None

    def start_at(due: Array) -> None:
        search.seed(nodes[due], 0, start[nodes[due]], route.index[nodes[due]])

    protocol = Delayed(Paced(search, pace) if pace else search, nodes, np.arange(len(nodes)) + 1, start_at)
    sim.run(name, protocol, tree.when_quiet(SLOWDOWN * net.n if pace else breadth_first_bound(tree, 2)))
    distance = labels.value[:-1]
    meets = np.where(distance < net.infinity, labels.tag[:-1], -1)
    return RouteTree(distance, np.where(on_route, along, labels.parent[:-1]), meets)
