"""Replacement paths that reach an edge off the route from the source's side, and follow a tree from there."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...channel import Channel
from ...engine import Simulation
from ...formats import Format
from ...messages import Batch
from ...protocols.casts import exchange
from ...protocols.next_hops import NextHops, Pointer
from ...protocols.tree import Tree
from .answers import Replacements, Winners
from .route import Route, RouteTree


class Crossings(NamedTuple):
    """Node ``near`` knows that by ``far`` the target is ``rest`` away, past all edges before ``rejoins``."""

    near: Array
    far: Array
    rest: Array
    rejoins: Array


def find_crossings(sim: Simulation, tree: Tree, route: Route, to_target: RouteTree) -> Crossings:
    format = Format({"distance": sim.net.distance, "rejoins": sim.net.id}, value="distance")
    nodes = np.flatnonzero(to_target.meets > 0)
    payload = format.pack(len(nodes), to_target.distance[nodes], to_target.meets[nodes])
    inbox = exchange(
        sim, "crossing edges", tree, Batch(Channel.along(route.other_arcs(reverse=True)), format, nodes, payload)
    )
    return Crossings(inbox.receiver, inbox.sender, inbox.value, inbox.field("rejoins"))


def trace_bypasses(
    sim: Simulation, tree: Tree, route: Route, winners: Winners, near: Array, far: Array, back: Pointer, onward: Array
) -> Replacements:
    """Build the tables: from ``near`` back to the source, and from ``far`` on to the route."""
    tables, edges = NextHops(sim), winners.edge
    tables.trace("tables: source side", tree, near, edges, back, backward=True, rank=0)
    tables.mark(near, edges, far, 1)
    tables.trace(
        "tables: target side", tree, near, edges, lambda at, _: np.where(route.index[at] < 0, onward[at], -1),
        backward=False, rank=2, first=far,
    )  # fmt: skip
    return Replacements(route, winners.lengths, edges, tables)
