"""The approximate minimum weight cycle of an undirected graph: Algorithms 3 and 4 of arXiv:2205.14797.

If the nodes of the lightest cycle have few others nearby, source detection finds it
exactly. If one of them has many, a sampled node is close, and its search finds a
closed walk around a cycle that is at most twice as long.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...arrays import Array
from ...channel import Channel
from ...engine import Simulation
from ...formats import Field
from ...network import Arcs, Network
from ...protocols.closing import ClosingEdges, local_cycles
from ...protocols.scaling import TOO_FINE, lightest_positive, rounding_pays, scales
from ...protocols.search import Search
from ...protocols.source_detection import nearest_sources
from ...protocols.tree import Tree, spanning_tree
from ...state.labels import Labels
from ..algorithm import ONLY_BEST, UNDIRECTED, UNWEIGHTED_OR_EPSILON, algorithm, always
from ..request import Request
from .answers import Champion, Cycle
from .bounded import bounded

Restore = Callable[[Array], Array]


def neighbourhood(n: int) -> int:
    return math.isqrt(n) + 1


def short_cycle_hops(n: int) -> int:
    return math.ceil(n**0.75)


def _guarantee(net: Network, request: Request) -> str:
    if net.unweighted or request.epsilon is None:
        return "within a factor of 2 - 1/g with high probability; Õ(√n + D) rounds"
    rounds = "Õ(n^(3/4) + n^(1/4)·H + D) rounds for constant ε and polynomial weights"
    if not rounding_pays(net, net.n, min(request.epsilon, 1) / 2):
        rounds = TOO_FINE
    return f"within a factor of 2 + {request.epsilon:g} with high probability; {rounds}"


@algorithm(
    guarantee=_guarantee,
    needs=(ONLY_BEST, UNDIRECTED, UNWEIGHTED_OR_EPSILON),
    automatic=lambda _, request: request.epsilon is not None,
    randomised=always,
)
def sampled(sim: Simulation, request: Request) -> list[Cycle]:
    net = sim.net
    hops, epsilon = short_cycle_hops(net.n), min(request.epsilon or 1.0, 1.0)
    if not net.unweighted and not rounding_pays(net, hops, epsilon / 2):
        return bounded.run(sim, request)
    tree, champion = spanning_tree(sim), Champion(sim, routes=request.routes)
    champion.consider(
        tree, local_cycles(net, net.nodes, request.min_edges), Labels(sim, np.int64, parents=True), net.id
    )
    if net.unweighted:
        _within_two(
            sim, tree, champion, net.arcs.weighted(1), net.n, lambda hops: (hops * net.heaviest).astype(net.dtype)
        )
        return champion.read()

    lightest, searching = lightest_positive(sim, tree), tree
    # Each component skips the scales below its own lightest weight.
    for scale in scales(net, lightest.min().item(), hops, epsilon / 2):
        active = searching.only((lightest < scale.radius) | (scale.radius == 0))
        _within_two(sim, active, champion, scale.round_up(net.arcs), scale.limit, partial(scale.restore, net))
        # Any cycle that the later scales could find weighs more than this radius.
        settled = (champion.length < net.infinity) & (champion.length <= 2 * scale.radius)
        if not np.count_nonzero((searching := searching.only(~(active.members & settled))).members):
            break
    _long_cycles(sim, tree.only(champion.length > 0), champion, hops)
    return champion.read()


def _within_two(sim: Simulation, tree: Tree, champion: Champion, arcs: Arcs, limit: int, restore: Restore) -> None:
    """Algorithm 3, on positive integer weights, for cycles that weigh at most ``limit``."""
    net, distance, count = sim.net, Field.up_to(limit), neighbourhood(sim.net.n)
    labels, nearest = nearest_sources(sim, tree, Channel.along(arcs), count, distance, limit)
    # Labels go both ways, so that a node just outside a neighbourhood can join two of them.
    found = ClosingEdges(sim, arcs, labels, net.id, distance, nearest).run(tree)
    champion.consider(tree, found._replace(length=restore(found.length)), labels, net.id)
    _from_sample(sim, tree, champion, arcs, count, distance, limit, restore)


def _long_cycles(sim: Simulation, tree: Tree, champion: Champion, hops: int) -> None:
    """A cycle of many edges holds a sampled node, and an exact search from there finds it."""
    _from_sample(sim, tree, champion, sim.net.arcs, hops, sim.net.distance, None, lambda length: length)


def _from_sample(
    sim: Simulation,
    tree: Tree,
    champion: Champion,
    arcs: Arcs,
    among: int,
    distance: Field,
    limit: int | None,
    restore: Restore,
) -> None:
    """Search from a sample that misses a given set of ``among`` nodes with chance at most 1/n**2."""
    net, nodes = sim.net, np.flatnonzero(tree.members)
    sources = nodes[sim.coins(f"one among {among}", nodes) < 2 * math.log(max(net.n, 2)) / among]
    reached = np.bincount(net.component, minlength=net.n)[net.component[sources]].sum()
    dense = 4 * reached >= len(sources) * net.n and (limit is None or net.unweighted)
    labels = Labels(sim, arcs.weight.dtype, keys=sources if dense else None, parents=True)
    search = Search(sim, Channel.along(arcs), labels, distance=distance, key=net.id, limit=limit)
    search.seed(sources, sources)
    search.run("distances from the sample", tree.when_quiet())
    found = ClosingEdges(sim, arcs.where(arcs.tail < arcs.head), labels, net.id, distance).run(tree)
    champion.consider(tree, found._replace(length=restore(found.length)), labels, net.id)
