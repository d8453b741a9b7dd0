"""Directed replacement paths, as one search with a source for each edge of the route.

Source j may leave the route at or before edge j, and must rejoin it after.
"""

import numpy as np

from ...arrays import Array, offsets, spread
from ...channel import Channel
from ...engine import Simulation
from ...formats import Format
from ...messages import Batch
from ...network import Network
from ...protocols.casts import exchange
from ...protocols.lightest import Offers
from ...protocols.next_hops import KEY, NextHops
from ...protocols.relay import relay
from ...protocols.search import Search
from ...protocols.shortest_paths import ManySources, many_sources_guarantee
from ...protocols.tree import Tree
from ...state.labels import Labels
from ..algorithm import DIRECTED, algorithm, always
from ..request import Request
from .answers import Replacements, choose, choose_held, trace_prefixes
from .bypasses import find_crossings, trace_bypasses
from .route import Route, RouteTree, source_tree, target_tree

_BYTES_PER_PAIR = 96


def _guarantee(net: Network, request: Request) -> str:
    if request.filtered:
        return many_sources_guarantee(net, filtered=True) + request.tables
    if request.prune:
        return f"exact; {'O(h·H + D)' if net.unweighted else 'O(h·n)'} rounds, pruned{request.tables}"
    return f"exact; {'O(H + h + D)' if net.unweighted else 'O(h·H + D)'} rounds, unpruned{request.tables}"


@algorithm(guarantee=_guarantee, needs=(DIRECTED,), automatic=always, randomised=lambda _, request: request.filtered)
def auxiliary_graph(sim: Simulation, tree: Tree, route: Route, request: Request) -> Replacements:
    search = _pruned if request.prune and request.apsp == "pipelined" else _in_full
    return search(sim, tree, route, request)


def _pruned(sim: Simulation, tree: Tree, route: Route, request: Request) -> Replacements:
    """Search for edge j only among nodes whose tree paths from the source and to the target both use it.

    Any other node knows its distance from source j, or to the target without edge j,
    from the two trees alone.
    """
    from_source = source_tree(sim, tree, route)
    to_target = target_tree(sim, tree, route)
    labels = _search_between(sim, tree, route, from_source, to_target, request)
    near, far, rest, rejoins = find_crossings(sim, tree, route, to_target)

    plain = np.flatnonzero(from_source.meets[near] >= 0)
    nodes, edges, slots = labels.entries()
    start = offsets(nodes, sim.net.n)
    sim.memory.expect(_BYTES_PER_PAIR * np.diff(start)[near].sum(), "pairs of a label and an arc")
    crossing, label = spread(start[near], start[near + 1])
    clear = edges[label] < rejoins[crossing]
    crossing, label = np.append(plain, crossing[clear]), label[clear]
    offers = Offers(
        near[crossing],
        np.append(from_source.meets[near[plain]], edges[label]),
        np.append(rejoins[plain], edges[label] + 1),
        np.append(from_source.distance[near[plain]], labels.value[slots[label]]) + rest[crossing],
    )
    winners = choose(sim, tree, route, offers, request)
    if not request.routes:
        return Replacements(route, winners.lengths)

    def back(at: Array, tokens: Array) -> Array:
        edges = tokens[:, KEY]
        return np.where(from_source.meets[at] <= edges, from_source.parent[at], labels.parents_at(at, edges))

    won = crossing[winners.offer]
    return trace_bypasses(sim, tree, route, winners, near[won], far[won], back, to_target.parent)


def _search_between(
    sim: Simulation, tree: Tree, route: Route, from_source: RouteTree, to_target: RouteTree, request: Request
) -> Labels:
    net, channel = sim.net, Channel.along(route.other_arcs())
    low, high = to_target.meets, np.where(to_target.meets >= 0, from_source.meets, -1)
    format = Format({"distance": net.distance, "leaves": net.id}, value="distance")
    nodes = np.flatnonzero(from_source.meets >= 0)
    payload = format.pack(len(nodes), from_source.distance[nodes], from_source.meets[nodes])
    inbox = exchange(sim, "entering edges", tree, Batch(channel, format, nodes, payload))

    first, stop = np.maximum(inbox.field("leaves"), low[inbox.receiver]), high[inbox.receiver]
    sim.memory.expect(_BYTES_PER_PAIR * np.maximum(stop - first, 0).sum(), "pairs of a label and an arc")
    entry, edges = spread(first, stop)
    labels = Labels(sim, net.dtype, parents=request.routes)
    search = Search(sim, channel, labels, key=net.id, keys=(low, high))
    search.seed(inbox.receiver[entry], edges, inbox.value[entry], parents=inbox.sender[entry])
    sim.run("distances between the trees", search, tree.when_quiet())
    return labels


def _in_full(sim: Simulation, tree: Tree, route: Route, request: Request) -> Replacements:
    """Search all of the paper's graph, in which edge j has a virtual source and a virtual sink."""
    net, edges = sim.net, np.arange(route.hops)
    sources, sinks = net.n + edges, net.n + route.hops + edges
    channel = _with_chains(route, sources, sinks)
    labels = ManySources(sim, channel, sources, apsp=request.apsp, parents=request.routes).run(tree)
    winners = choose_held(sim, tree, route, route.nodes[1:], labels.values_at(sinks, sources), request)
    if not request.routes:
        return Replacements(route, winners.lengths)

    def along_chain(at: Array, items: Array, _: Array) -> Array:
        came_from = labels.parents_at(sinks[route.index[at] - 1], sources[items[:, 0]])
        return np.where(came_from >= net.n, route.following[at], -1)

    def back(at: Array, tokens: Array) -> Array:
        came_from = labels.parents_at(at, sources[tokens[:, KEY]])
        return np.where(came_from < net.n, came_from, -1)

    tables, edges, format = NextHops(sim), winners.edge, Format({"edge": net.id})
    ends, items = relay(
        sim, "ends of the detours", tree.when_quiet(), format, route.nodes[edges + 1], edges[:, None], along_chain
    )
    starts, tokens = tables.trace("tables: detours", tree, ends, items[:, 0], back, backward=True, rank=1)
    trace_prefixes(tables, tree, route, starts, tokens[:, KEY])
    return Replacements(route, winners.lengths, edges, tables)


def _with_chains(route: Route, sources: Array, sinks: Array) -> Channel:
    """Add a chain of sources and a chain of sinks, both running against the route.

    The paper threads one chain through both. Two give the same distances, and no tie
    among zero weights can lead a path out through a later source.
    """
    net, arcs, before, after = route.net, route.other_arcs(), route.nodes[:-1], route.nodes[1:]
    free = np.zeros(route.hops - 1, net.dtype)
    return Channel.virtual(
        net,
        host=np.concatenate([np.arange(net.n), before, after]),
        role=np.repeat([0, 1, 2], [net.n, route.hops, route.hops]),
        crowd=3,
        tail=np.concatenate([arcs.tail, sources, sources[1:], after, sinks[1:]]),
        head=np.concatenate([arcs.head, before, sources[:-1], sinks, sinks[:-1]]),
        weight=np.concatenate([arcs.weight, route.prefix[before], free, route.suffix[after], free]),
    )
