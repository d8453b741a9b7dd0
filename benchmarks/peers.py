"""What users would write without this package. Each returns the same answer as ours."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np


def networkx_loop(G: nx.Graph, route: list[Any]) -> Callable[[], list[float]]:
    H = G.copy()

    def run() -> list[float]:
        lengths = []
        for u, v in pairwise(route):
            data = H[u][v]
            H.remove_edge(u, v)
            lengths.append(nx.bidirectional_dijkstra(H, route[0], route[-1])[0])
            H.add_edge(u, v, **data)
        return lengths

    return run


def scipy_matrix(G: nx.Graph, weight: str = "weight") -> Any:
    A = nx.to_scipy_sparse_array(G, weight=weight, dtype=float, format="csr")
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    return A


def _position(A: Any, row: int, column: int) -> int:
    return A.indptr[row] + A.indices[A.indptr[row] : A.indptr[row + 1]].tolist().index(column)


def scipy_loop(G: nx.Graph, route: list[Any], weight: str = "weight") -> Callable[[], list[float]]:
    """The matrix is built beforehand, in the types that SciPy works in, and edited in place."""
    from scipy.sparse.csgraph import dijkstra

    index, A = {node: i for i, node in enumerate(G)}, scipy_matrix(G, weight)
    nodes = [index[node] for node in route]

    def run() -> list[float]:
        lengths = []
        for u, v in pairwise(nodes):
            ways = [(u, v)] if G.is_directed() else [(u, v), (v, u)]
            at = [_position(A, a, b) for a, b in ways]
            weights, A.data[at] = A.data[at], np.inf
            lengths.append(dijkstra(A, directed=True, indices=nodes[0])[nodes[-1]])
            A.data[at] = weights
        return lengths

    return run


def scipy_loop_from_networkx(G: nx.Graph, route: list[Any], weight: str) -> list[float]:
    """As :func:`scipy_loop`, with its one conversion. It is spared the search for the route."""
    return scipy_loop(G, route, weight)()


def igraph_loop(G: nx.Graph, route: list[Any]) -> Callable[[], list[float]]:
    index, graph = {node: i for i, node in enumerate(G)}, to_igraph(G)
    weights, nodes = [float(w) for *_, w in G.edges(data="weight")], [index[node] for node in route]

    def run() -> list[float]:
        lengths = []
        for u, v in pairwise(nodes):
            edge = graph.get_eid(u, v)
            weight, weights[edge] = weights[edge], math.inf
            lengths.append(graph.distances(nodes[0], nodes[-1], weights=weights)[0][0])
            weights[edge] = weight
        return lengths

    return run


def to_igraph(G: nx.Graph) -> Any:
    import igraph

    index = {node: i for i, node in enumerate(G)}
    return igraph.Graph(len(G), [(index[u], index[v]) for u, v in G.edges], directed=G.is_directed())


def python_all_pairs(G: nx.Graph, per_round: int) -> tuple[list[dict[int, int]], int]:
    """Run pipelined Bellman-Ford on nodes 0 .. n-1, with a heap for each. Return the distances and the messages.

    It keeps no accounts beyond one count, checks nothing, and detects no termination.
    """
    links = [[(v, data["weight"]) for v, data in G[u].items()] for u in range(len(G))]
    known, heaps, messages = [{u: 0} for u in range(len(G))], [[(0, u)] for u in range(len(G))], 0
    while any(heaps):
        outgoing = []
        for u, heap in enumerate(heaps):
            room = per_round
            while heap and room:
                distance, source = heapq.heappop(heap)
                if known[u][source] == distance:
                    outgoing.append((u, source, distance))
                    room -= 1
        for u, source, distance in outgoing:
            messages += len(links[u])
            for v, weight in links[u]:
                if distance + weight < known[v].get(source, math.inf):
                    known[v][source] = distance + weight
                    heapq.heappush(heaps[v], (distance + weight, source))
    return known, messages


def _without_each_link(G: nx.Graph) -> Iterator[Any]:
    """Yield SciPy's distances and predecessors, and then each undirected link with the distances without it."""
    from scipy.sparse.csgraph import dijkstra

    index, A = {node: i for i, node in enumerate(G)}, scipy_matrix(G)
    yield dijkstra(A, return_predecessors=True)
    for u, v in G.edges:
        at = [_position(A, index[a], index[b]) for a, b in ((u, v), (v, u))]
        weights, A.data[at] = A.data[at], np.inf
        yield (u, v), dijkstra(A)
        A.data[at] = weights


def scipy_all_replacements(G: nx.Graph) -> dict:
    labels, results = list(G), _without_each_link(G)
    index, predecessors, without = {node: i for i, node in enumerate(G)}, next(results)[1].tolist(), {}
    for (u, v), distances in results:
        without[index[u], index[v]] = without[index[v], index[u]] = distances.tolist()

    def lengths(s: int, t: int) -> dict:
        route = [t]
        while route[-1] != s:
            route.append(predecessors[s][route[-1]])
        return {(labels[u], labels[v]): without[u, v][s][t] for u, v in pairwise(route[::-1])}

    return {labels[s]: {labels[t]: lengths(s, t) for t in range(len(G))} for s in range(len(G))}


def scipy_impact(G: nx.Graph) -> dict:
    results, impact = _without_each_link(G), {}
    before = next(results)[0]
    for link, after in results:
        extra = (after - before)[is_served := after < np.inf]
        impact[link] = {"cut_off": int(after.size - is_served.sum()), "added": extra.sum(), "worst": extra.max()}
    return impact


def scipy_yen(G: nx.Graph, source: Any, target: Any, count: int) -> list[float]:
    """Return only the lengths, which spares it the paths."""
    from scipy.sparse.csgraph import yen

    labels = list(G)
    return yen(scipy_matrix(G), labels.index(source), labels.index(target), count).tolist()
