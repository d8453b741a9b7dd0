"""The graphs that the benchmarks run on. Weights are integers from 1 to 100."""

import random

import networkx as nx


def weighted(G: nx.Graph, seed: int = 0) -> nx.Graph:
    rng = random.Random(seed)
    nx.set_edge_attributes(G, {edge: rng.randint(1, 100) for edge in G.edges}, "weight")
    return G


def grid(side: int, directed: bool = False) -> nx.Graph:
    G = nx.grid_2d_graph(side, side)
    return weighted(G.to_directed() if directed else G)


def corners(side: int) -> dict[str, tuple[int, int]]:
    return {"source": (0, 0), "target": (side - 1, side - 1)}


def regular(degree: int, n: int) -> nx.Graph:
    return nx.random_regular_graph(degree, n, seed=0)


def deep(n: int, hops: int) -> nx.DiGraph:
    """Return a route on 0 .. hops, a detour through nearly all other nodes, and a sink that all point to.

    Every tenth edge of the route also has a short bypass, so that a long route has much to report.
    """
    G = nx.path_graph(hops + 1, nx.DiGraph)
    for start in range(9, hops, 10):
        nx.add_path(G, [start, len(G), start + 1])
    nx.add_path(G, [0, *range(len(G), n - 1), hops])
    G.add_edges_from((node, n - 1) for node in range(n - 1))
    return G
