import math
import random

import networkx as nx
import numpy as np
import pytest
from graphs import weighted

from nx_congest import generators

DISJOINTNESS = [getattr(generators, name) for name in generators.__all__ if "disjointness" in name]


def instance(seed):
    rng = np.random.default_rng(seed)
    k = 1 + seed // 2 % 6
    a = rng.random((k, k)) < 0.5
    b = ~a & (rng.random((k, k)) < 0.8)
    if seed % 2:
        place = tuple(rng.integers(k, size=2))
        a[place] = b[place] = True
    return k, a, b.astype(int).tolist(), bool(seed % 2)


def check_players(G, k, sink=False):
    assert G.graph["alice"] | G.graph["bob"] == set(G)
    assert not G.graph["alice"] & G.graph["bob"]
    assert len({G.nodes[node]["pos"] for node in G}) == len(G)
    assert sum((u in G.graph["bob"]) != (v in G.graph["bob"]) for u, v in G.edges) == (4 if sink else 2) * k
    assert not sink or nx.diameter(G.to_undirected()) <= 2


@pytest.mark.parametrize("seed", range(36))
def test_gaps(seed):
    k, a, b, intersect = instance(seed)
    sink, length, heavy = seed % 3 == 0, 4 + seed % 5, [2, 7, 1.1][seed % 3]

    G = generators.replacement_paths_disjointness_graph(a, b, sink=sink)
    check_players(G, k, sink)
    second = nx.second_shortest_path_length(
        G, G.graph["source"], G.graph["target"], path=G.graph["path"], backend="congest"
    )
    assert second == G.graph["threshold"] if intersect else second >= 4 * k * k + 12 * k

    G = generators.directed_cycle_disjointness_graph(a, b, length=length, sink=sink)
    check_players(G, k, sink)
    lightest = nx.minimum_weight_cycle_length(G, backend="congest")
    assert lightest == G.graph["threshold"] == length if intersect else lightest >= 2 * length
    assert nx.has_cycle_of_length(G, length, backend="congest") == intersect

    G = generators.weighted_cycle_disjointness_graph(a, b, heavy=heavy, sink=sink)
    check_players(G, k, sink)
    lightest = nx.minimum_weight_cycle_length(G, backend="congest")
    assert lightest <= G.graph["threshold"] if intersect else lightest >= 4 * heavy > G.graph["threshold"]


@pytest.mark.parametrize("generator", DISJOINTNESS)
def test_each_player_sees_only_their_own_bits(generator):
    _, a, b, _ = instance(8)
    G, other_a, other_b = generator(a, b), generator(b, b), generator(a, a)
    assert all(set(edge) <= G.graph["alice"] for edge in G.edges ^ other_a.edges)
    assert all(set(edge) <= G.graph["bob"] for edge in G.edges ^ other_b.edges)


@pytest.mark.parametrize("seed", range(12))
def test_reductions(seed):
    G, rng = weighted(nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=seed), range(9), seed), random.Random(seed)
    H = nx.create_empty_copy(G)
    H.add_edges_from(edge for edge in G.edges if rng.random() < 0.25 + seed % 2 * 0.5)
    joined = nx.has_path(H, 0, 7)

    R = generators.subgraph_connectivity_reachability_graph(G, H, 0, 7)
    assert nx.has_path(R, R.graph["source"], R.graph["target"], backend="congest") == joined
    R = generators.subgraph_connectivity_replacement_paths_graph(G, H.edges, 0, 7)
    second = nx.second_shortest_path_length(R, path=R.graph["path"], backend="congest")
    assert second <= R.graph["threshold"] if joined else second == math.inf
    assert nx.diameter(R.to_undirected()) <= nx.diameter(G) + 2
    assert all(u == v or G.has_edge(u, v) for (_, u), (_, v) in R.edges)

    R = generators.distance_second_path_graph(G, 0, 7)
    second = nx.second_shortest_path_length(R, path=R.graph["path"], backend="congest")
    assert second - R.graph["offset"] == nx.dijkstra_path_length(G, 0, 7)
    assert len(nx.get_node_attributes(R, "pos")) == len(R)


@pytest.mark.parametrize("generator", DISJOINTNESS)
@pytest.mark.parametrize(
    ("a", "cause"),
    [
        ([1, 0], "shape"),
        ([[1, 0]], "shape"),
        ([[1, 0], [1]], "rows differ"),
        (np.empty((0, 0)), "k ≥ 1"),
        ([[1]], "same shape"),
        ([[1, 2], [0, 0]], r"a\[0, 1\] is 2"),
        ([["1", "0"], ["0", "0"]], "0 or 1"),
        ([[None, 0], [0, math.nan]], "0 or 1"),
    ],
)
def test_malformed_bits(generator, a, cause):
    with pytest.raises(ValueError, match=cause):
        generator(a, [[0, 0], [0, 0]])


def test_bad_parameters():
    with pytest.raises(ValueError, match="at least 4"):
        generators.directed_cycle_disjointness_graph([[1]], [[1]], length=3)
    with pytest.raises(ValueError, match="above 1"):
        generators.weighted_cycle_disjointness_graph([[1]], [[1]], heavy=1)
    with pytest.raises(ValueError, match=r"edge \(0, 2\) of the subgraph"):
        generators.subgraph_connectivity_reachability_graph(nx.path_graph(3), [(0, 2)], 0, 2)
