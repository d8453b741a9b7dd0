"""All functions see the same next hops, also at the edge of the tolerance."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import nx_congest

PALETTES = {
    "near": [whole * (1 + step * 4e-13) for whole in (1, 2, 3) for step in range(-3, 4)],
    "huge beside small": [1.0, 1.0, 2.0, 3.0, 1e12, 1e12 + 1, 2e12],
    "near and zero": [0.0, 1e-12, 1.0, 1 + 8e-13, 1 - 8e-13, 2.0, 2 + 3e-12],
    "with a fraction": [0.1, 0.2, 0.3, 0.1 + 4e-13, Fraction(1, 10)],
}


def network(palette, seed):
    rng = random.Random(seed)
    G = rng.choice([nx.Graph, nx.DiGraph, nx.MultiGraph])()
    G.add_nodes_from(range(6))
    G.add_weighted_edges_from((*rng.sample(range(6), 2), rng.choice(palette)) for _ in range(13))
    G.nodes[0]["no_transit"] = seed % 4 == 0
    return G, {tuple(rng.sample(range(6), 2)): 1}


@pytest.mark.parametrize("palette", PALETTES)
def test_the_worst_loads_are_those_of_each_failure_by_itself(palette):
    for seed in range(120):
        G, demands = network(PALETTES[palette], seed)
        for edge in G.edges:
            loads = nx.link_loads(G, demands=demands, failed_edges=[edge])
            by_link, by_failure = nx.failure_loads(G, demands=demands, failure={"it": [edge]})
            worst = {arc: max(row["normal"], loads[arc]) for arc, row in by_link.items()}
            assert {arc: row["worst"] for arc, row in by_link.items()} == pytest.approx(worst), (seed, edge)
            assert by_failure["it"]["load"] == pytest.approx(max(loads.values()))


@pytest.mark.parametrize("palette", PALETTES)
def test_routers_have_the_next_hops_that_traffic_takes(palette):
    for seed in range(120):
        G, demands = network(PALETTES[palette], seed)
        ((source, _),) = demands
        for target, row in nx.loop_free_alternates(G, source).items():
            loads = nx.link_loads(G, demands={(source, target): 1})
            assert set(row) == {arc for arc, load in loads.items() if load and arc[0] == source}, (seed, target)


def test_a_failure_near_the_edge_of_the_tolerance():
    G = nx.Graph()
    G.add_weighted_edges_from(
        [
            (1, 4, 1.0),
            (1, 5, 2.0000000000016),
            (3, 5, 0.9999999999988),
            (3, 7, 2.9999999999964),
            (4, 7, 0.9999999999992),
            (4, 5, 0.9999999999988),
        ]
    )
    alone = nx.link_loads(G, demands={(4, 3): 1}, failed_edges=[(4, 5)])[1, 5]
    assert nx.failure_loads(G, demands={(4, 3): 1}, failure={"it": [(4, 5)]}).by_link[1, 5]["worst"] == alone


def test_an_exact_weight_elsewhere_leaves_floats_their_ties():
    G = nx.Graph()
    G.add_weighted_edges_from([("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.3), ("x", "y", Fraction(1))])
    loads = nx.link_loads(G, demands={("a", "c"): 10})
    assert (loads["a", "b"], loads["a", "c"]) == (5, 5)


def test_of_equal_utilizations_the_larger_load_is_the_busiest():
    G = nx.Graph([("a", "b", {"capacity": 1}), ("c", "d", {"capacity": 3}), ("x", "y", {"capacity": 1})])
    assert nx.failure_loads(G, demands={("a", "b"): 0.1, ("c", "d"): 0.3}).by_failure["x", "y"]["link"] == ("c", "d")


@pytest.mark.parametrize("capacity", ["capcity", 1, lambda u, v, data: data.get("capcity")])
def test_a_capacity_that_no_edge_has_gets_a_warning(capacity):
    with pytest.warns(UserWarning, match="no edge has .* so none can be overloaded"):
        nx.failure_loads(nx.Graph([(0, 1, {"capacity": 1})]), capacity=capacity)


def test_a_failure_does_not_narrow_the_messages():
    G = nx.cycle_graph(40)
    nx.set_edge_attributes(G, 1, "weight")
    G.edges[0, 1]["weight"] = 10**6
    with nx_congest.record() as runs:
        for failed in ([], [(0, 1)]):
            nx.link_loads(G, demands={(5, 9): 1}, failed_edges=failed, backend="congest")
    assert runs[0].bandwidth == runs[1].bandwidth
