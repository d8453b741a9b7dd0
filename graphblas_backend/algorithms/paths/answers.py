"""The last steps that all replacement-path algorithms share, and their result."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import NOBODY, Array
from ...engine import Simulation
from ...protocols.lightest import Lightest, Offers
from ...protocols.next_hops import NextHops
from ...protocols.tree import Tree
from ..request import Request
from .route import Route


@dataclass(frozen=True)
class Replacements:
    """The length for each edge, or only the least of them, and tables for the ``edges`` that have a route.

    Past the failed edge, a node of the route just follows it, and needs no entry.
    """

    route: Route
    lengths: Array
    edges: Array = field(default_factory=NOBODY.copy)
    tables: NextHops | None = None

    def path(self, edge: int) -> Array:
        assert self.tables is not None
        route = self.route
        walk = self.tables.walk(route.nodes[0], edge, route.index)
        return np.append(walk, route.nodes[route.index[walk[-1]] + 1 :])


class Winners(NamedTuple):
    """The lengths and, if routes are wanted, for each edge served the position of its offer."""

    lengths: Array
    offer: Array
    edge: Array


def choose(sim: Simulation, tree: Tree, route: Route, offers: Offers, request: Request) -> Winners:
    """Bring the source the lightest offer for each edge, or the lightest of all."""
    if request.only_best:
        valid = np.flatnonzero(offers.low < offers.high)
        contest = Lightest(sim, tree, Offers.single(offers.node[valid], offers.length[valid]), 1, traced=request.routes)
    else:
        contest = Lightest(sim, tree, offers, route.hops, traced=request.routes)
    contest.run("lightest replacements")
    if not request.routes:
        return Winners(contest.lengths, NOBODY, NOBODY)
    offer, edge = contest.notify(tree)
    return (
        Winners(contest.lengths, valid[offer], offers.low[valid[offer]])
        if request.only_best
        else Winners(contest.lengths, offer, edge)
    )


def choose_held(sim: Simulation, tree: Tree, route: Route, holders: Array, lengths: Array, request: Request) -> Winners:
    """As :func:`choose`, when ``holders[j]`` has the final length for edge j already."""
    edges = np.arange(route.hops)
    if request.only_best:
        return choose(sim, tree, route, Offers(holders, edges, edges + 1, lengths), request)
    edges = edges[lengths < sim.net.infinity]
    return Winners(lengths, edges, edges)


def trace_prefixes(tables: NextHops, tree: Tree, route: Route, starts: Array, edges: Array) -> None:
    """Mark the route from the source up to where each detour starts, with the lowest rank."""
    tables.trace(
        "tables: up to the detours", tree, starts, edges, lambda at, _: route.previous[at], backward=True, rank=0
    )
