"""What the network does when an edge of the route fails.

The recovery is its own simulation, and reads only what the nodes kept. Each of its
phases is started by the node at which the one before ended, so none needs termination.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...channel import Channel
from ...engine import Simulation
from ...formats import Format
from ...protocols.casts import PING, seek
from ...protocols.next_hops import NextHops
from ...protocols.relay import pass_token, relay
from ...protocols.tree import Tree
from ..request import Request
from .answers import Replacements
from .route import Route
from .two_trees import lightest_bypasses


def _fail(sim: Simulation, route: Route, edge: int) -> Channel:
    """Take the edge's link down, unless another edge shares it. Return the links that still work."""
    net, (u, v) = sim.net, route.nodes[edge : edge + 2].tolist()
    links = net.link_between(np.array([u, v]), np.array([v, u]))
    if np.isin(links, route.other_arcs(edge=edge).link).any():
        return sim.neighbours
    sim.take_down(u, v)
    return Channel.along(net.links.where(~np.isin(net.links.link, links)))


@dataclass(frozen=True)
class Tables:
    """Every node keeps its routing table. A node of the route also keeps its index and neighbours."""

    route: Route
    tables: NextHops

    @classmethod
    def keep(cls, sim: Simulation, found: Replacements) -> "Tables":
        return cls(found.route, found.tables or NextHops(sim))

    def words(self) -> Array:
        route = self.route
        return 2 * self.tables.sizes() + (np.stack([route.index, route.previous, route.following]) >= 0).sum(axis=0)

    def recover(self, sim: Simulation, edge: int) -> list[int] | None:
        route, format = self.route, Format({"edge": sim.net.id})
        _fail(sim, route, edge)
        notice = np.array([[edge]])
        visited, notice = pass_token(sim, "notice", format, route.nodes[edge], notice, lambda at, _: route.previous[at])

        def onward(at: Array, items: Array) -> Array:
            return np.where(route.index[at] > items[:, 0], route.following[at], self.tables.get(at, items[:, 0]))

        path, _ = pass_token(sim, "new route", format, visited[-1], notice, onward)
        return path if len(path) > 1 else None


@dataclass(frozen=True)
class OnTheFly:
    """Every node keeps two pointers. The node before an edge keeps its bypass: ``(near, far, depth of near)``."""

    route: Route
    toward_source: Array
    toward_target: Array
    bypass: Array

    @classmethod
    def prepare(cls, sim: Simulation, tree: Tree, route: Route) -> "OnTheFly":
        id, kept = sim.net.id, np.full((sim.net.n, 3), -1)
        if not route.hops:
            return cls(route, route.previous, route.following, kept)
        winners, near, far, from_source, toward_target = lightest_bypasses(sim, tree, route, Request(routes=True))
        format = Format({"near": id, "far": id, "depth": id, "edge": id})

        def to_keeper(at: Array, items: Array, _: Array) -> Array:
            index = route.index[at]
            items[:, 2] += index < 0
            return np.where(index < 0, from_source.parent[at], np.where(index < items[:, 3], route.following[at], -1))

        items = format.pack(len(near), near, far, from_source.meets[near], winners.edge)
        keepers, items = relay(sim, "store the bypasses", tree.when_quiet(), format, near, items, to_keeper)
        kept[keepers] = items[:, :3]
        return cls(route, from_source.parent, toward_target, kept)

    def words(self) -> Array:
        return (np.column_stack([self.toward_source, self.toward_target, self.bypass]) >= 0).sum(axis=1)

    def recover(self, sim: Simulation, edge: int) -> list[int] | None:
        id, keeper = sim.net.id, self.route.nodes[edge]
        working = _fail(sim, self.route, edge)
        token, found = PING.pack(1, 1), self.bypass[keeper, 0] >= 0
        format, notice = (
            (Format({"near": id, "far": id, "depth": id}), self.bypass[[keeper]]) if found else (PING, token)
        )

        def up(at: Array, _: Array) -> Array:
            return self.toward_source[at]

        visited, notice = pass_token(sim, "notice", format, keeper, notice, up)
        source = visited[-1]
        if format is PING:
            return None
        near, far = seek(sim, "find the bypass", working, source, notice[0], self.toward_source)
        onward = self.toward_target.copy()
        onward[near] = far
        visited, _ = pass_token(sim, "back to the source", PING, near, token, up)
        onward[visited[1:]] = visited[:-1]  # Each of them points to where the token came from.
        return pass_token(sim, "new route", PING, source, token, lambda at, _: onward[at])[0]
