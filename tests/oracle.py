"""Brute force, sharing no code with the product. Edges are (u, v, key, weight)."""

import math
from collections import defaultdict
from itertools import pairwise

import networkx as nx
import pytest


def edge_list(G, weight="weight"):
    edges = G.edges(keys=True, data=True) if G.is_multigraph() else ((u, v, None, d) for u, v, d in G.edges(data=True))
    return [(u, v, key, w) for u, v, key, d in edges if (w := d.get(weight, 1) if weight else 1) != math.inf]


def arcs_without(G, failed=None, weight="weight"):
    """Return the lightest surviving weight from each node to each other."""
    arcs = defaultdict(dict)
    gone = failed and (*failed, None)[:3]
    for u, v, key, w in edge_list(G, weight):
        ways = [(u, v)] if G.is_directed() else [(u, v), (v, u)]
        if all((*way, key) != gone for way in ways):
            for a, b in ways:
                arcs[a][b] = min(w, arcs[a].get(b, math.inf))
    return arcs


def distance(arcs, source, target):
    """Relax until nothing changes."""
    best, changed = {source: 0}, {source}
    while changed:
        last, changed = changed, set()
        for u in last:
            for v, w in arcs[u].items():
                if best[u] + w < best.get(v, math.inf):
                    best[v] = best[u] + w
                    changed.add(v)
    return best.get(target, math.inf)


def same(length):
    return pytest.approx(length, rel=1e-12, abs=0) if isinstance(length, float) else length


def path_length(arcs, path, source, target):
    assert (path[0], path[-1]) == (source, target)
    assert len(set(path)) == len(path), f"{path} is not simple"
    return sum(arcs[u][v] for u, v in pairwise(path))


def replacement_lengths(G, source, target, route_edges, weight="weight"):
    """Check that the edges form a shortest path, and fail each in turn."""
    route, everything = [source, *(edge[1] for edge in route_edges)], arcs_without(G, None, weight)
    assert [edge[0] for edge in route_edges] == route[:-1]
    assert path_length(everything, route, source, target) == same(distance(everything, source, target))
    for edge in route_edges:
        assert (G.edges[edge].get(weight, 1) if weight else 1) == everything[edge[0]][edge[1]]
    return {edge: distance(arcs_without(G, edge, weight), source, target) for edge in route_edges}


def cycle_lengths(G, weight="weight"):
    """A cycle through a node is one of its edges, and a way back without that edge."""
    best = dict.fromkeys(G, math.inf)
    for u, v, key, w in edge_list(G, weight):
        length = w + distance(arcs_without(G, (u, v, key), weight), v, u)
        best[u], best[v] = min(best[u], length), min(best[v], length)
    return best


def cycle_weight(G, cycle, weight="weight"):
    assert len(set(cycle)) == len(cycle), f"{cycle} is not simple"
    if len(cycle) == 2 and not G.is_directed():
        first, second, *_ = sorted(w for u, v, _, w in edge_list(G, weight) if {u, v} == set(cycle))
        return first + second
    arcs = arcs_without(G, None, weight)
    return sum(arcs[u][v] for u, v in pairwise([*cycle, cycle[0]]))


def cycle_sizes(G, longest=8):
    return {len(cycle) for cycle in nx.simple_cycles(G, longest)}


def failures(G, failure):
    """Return each failure's name, and a view of the graph after it."""
    if failure == "node":
        return {node: nx.restricted_view(G, [node], []) for node in G}
    everything = list(G.edges(keys=True) if G.is_multigraph() else G.edges)
    groups = {edge: [edge] for edge in everything} if failure == "edge" else failure
    return {
        name: nx.restricted_view(G, [], [edge for edge in everything if is_among(G, edge, group)])
        for name, group in groups.items()
    }


def is_among(G, edge, group):
    spellings = [edge] if G.is_directed() else [edge, (edge[1], edge[0], *edge[2:])]
    return any(tuple(named) == spelling[: len(named)] for named in group for spelling in spellings)


def impact(G, failure="edge", demands=None):
    demands = {(s, t): 1 for s in G for t in G} if demands is None else demands
    arcs, result = arcs_without(G), {}
    before = {pair: length for pair in demands if pair[0] != pair[1] and (length := distance(arcs, *pair)) < math.inf}
    for name, H in failures(G, failure).items():
        arcs = arcs_without(H)
        after = {pair: distance(arcs, *pair) for pair in before}
        extra = {pair: after[pair] - before[pair] for pair in before if after[pair] < math.inf and demands[pair] > 0}
        result[name] = {
            "cut_off": sum(demands[pair] for pair in before if after[pair] == math.inf),
            "added": sum(demands[pair] * extra[pair] for pair in extra),
            "worst": max(extra.values(), default=0),
        }
    return result


def edges_length(G, edges, source, target):
    """Check that these edges form a simple path, or a cycle if its ends are one node."""
    nodes = [source, *(edge[1] for edge in edges)]
    assert [edge[0] for edge in edges] == nodes[:-1]
    assert nodes[-1] == target
    assert len(set(nodes[1:])) == len(edges)
    assert source == target or source not in nodes[1:]
    assert all(len(edge) == 2 + G.is_multigraph() for edge in edges)
    assert not any(is_among(G, edge, edges[:i]) for i, edge in enumerate(edges))
    return sum(G.edges[edge].get("weight", 1) for edge in edges)


def cycle_lengths_with(G, min_edges):
    """As ``cycle_lengths``, without loops, or without any way back along the same two nodes."""
    if min_edges < 3:
        return cycle_lengths(nx.restricted_view(G, [], list(nx.selfloop_edges(G, keys=True)) * (min_edges - 1)))
    best = dict.fromkeys(G, math.inf)
    for u, v, _, w in edge_list(G):
        arcs = arcs_without(G)
        arcs[v].pop(u, None)
        length = w + distance(arcs, v, u) if u != v else math.inf
        best[u], best[v] = min(best[u], length), min(best[v], length)
    return best
