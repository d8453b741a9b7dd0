"""Graphs for the tests."""

import math
import random

import networkx as nx
import topohub
from hypothesis import settings
from hypothesis import strategies as st

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
DIRECTED = [nx.DiGraph, nx.MultiDiGraph]
UNDIRECTED = [nx.Graph, nx.MultiGraph]
UNIFORM = {"unit": [1], "uniform": [2.5]}
WEIGHTS = {
    **UNIFORM,
    "ties": [1, 1, 2, 3],
    "zeros": [0, 0, 0, 1, 2],
    "all zero": [0],
    "wide": list(range(1, 100)),
    "floats": [0.0, 0.1, 0.2, 0.3, 0.7],
    "absorbed": [1e-20, 1e-17, 0.1, 1.0, 3],
    "unusable": [1, 2, 5, math.inf],
    "huge": [2**50 + 1, 2**50 + 2, 3],
}
ODD_LABELS = ["a", 0, (1, 2), -1, frozenset({1}), 2.5, "", "<b>x</b>", (), "$a_$", 7, ("a", None)]

quick = settings(max_examples=45, deadline=None, derandomize=True, database=None)


def random_graph(seed, kinds=CLASSES, weights=WEIGHTS, most=12):
    """Return a small graph, often long and thin, with loops, parallel edges and several components."""
    rng = random.Random(seed)
    G, palette, n = rng.choice(kinds)(), weights[rng.choice(list(weights))], rng.randint(1, most)
    nodes = rng.sample(ODD_LABELS if n <= len(ODD_LABELS) and rng.random() < 0.3 else range(n), n)
    G.add_nodes_from(rng.sample(nodes, n))
    span, loops = rng.choice([2, 3, n]), rng.random() < 0.3
    pairs = [(i, i + 1) for i in range(n - 1) if rng.random() < 0.9]
    for _ in range(rng.randint(0, 2 * n)):
        i = rng.randrange(n)
        pairs.append((i, min(n - 1, max(0, i + rng.randint(-span, span)))))
    for i, j in pairs:
        if i != j or loops:
            G.add_edge(nodes[i], nodes[j], weight=rng.choice(palette))
    G.graph["ends"] = (nodes[0], nodes[-1]) if rng.random() < 0.8 else (rng.choice(nodes), rng.choice(nodes))
    return G


def small_graphs(kinds=CLASSES, weights=WEIGHTS, most=12):
    return st.integers(0, 10**9).map(lambda seed: random_graph(seed, kinds, weights, most))


def random_failure(G, seed):
    """Return "edge", "node" or overlapping groups, whose edges are spelled in all the ways allowed."""
    rng, edges = random.Random(seed), list(G.edges(keys=True) if G.is_multigraph() else G.edges)

    def spelled(edge):
        ends = edge[:2] if G.is_directed() or rng.random() < 0.5 else edge[1::-1]
        return (*ends, *edge[2:]) if rng.random() < 0.7 else ends

    groups = {
        f"duct {9 - i}": list(map(spelled, rng.sample(edges, rng.randint(0, min(4, len(edges)))))) for i in range(6)
    }
    return rng.choice(["edge", "node", groups])


def weighted(G, palette=range(1, 101), seed=0):
    rng = random.Random(seed)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.choice(palette)
    return G


def grid(side, kind=nx.Graph):
    return kind(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)))


def topology(key, **options):
    return nx.node_link_graph(topohub.get(key, **options), edges="edges")


def with_long_detours(n, hops, seed, detours=3, sink=False):
    """Return a directed route on 0 .. hops, and long overlapping detours through all other nodes."""
    rng = random.Random(seed)
    G = nx.path_graph(hops + 1, nx.DiGraph)
    inner = list(range(hops + 1, n - sink))
    rng.shuffle(inner)
    for i in range(detours):
        start = rng.randrange(hops) if i else 0
        nx.add_path(G, [start, *inner[i::detours], rng.randint(start + 1, hops) if i else hops])
    for _ in range(2 * (detours - 1)):
        at = rng.randrange(len(inner) - 9)
        G.add_edge(inner[at], inner[at + rng.randint(1, 9)])
    if sink:
        G.add_edges_from((node, n - 1) for node in range(n - 1))
    return G


def thin(kind, palette, n=26, parts=1):
    """Return a graph in which news takes many rounds to get around."""
    rng, G = random.Random(n), nx.empty_graph(n, kind)
    edges = [(i, i + 1) for i in range(n - 1)]
    edges += [(i, i + 3) if rng.random() < 0.6 else (i + 3, i) for i in range(n - 3) if rng.random() < 0.7]
    if G.is_multigraph():
        edges += [(4, 5), (9, 9), (15, 14)]
    G.add_edges_from((u, v) for u, v in edges if (u * parts) ** 2 // n**2 == (v * parts) ** 2 // n**2 or parts == 1)
    return weighted(G, palette)


UNIT, INTEGERS, FLOATS = [1], [0, 1, 2, 3, 5, 9], [0.0, 0.1, 0.2, 0.7]


class Counted(nx.DiGraph):
    """A graph that counts how often it is pickled."""

    pickled = 0

    def __getstate__(self):
        Counted.pickled += 1
        return self.__dict__


class Place:
    """A label that equals no copy of itself."""
