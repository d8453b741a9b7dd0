"""Filtered broadcast: its answers, and the steps of the proof of its rounds."""

import math

import networkx as nx
import numpy as np
import pytest
from checks import measured
from graphs import grid, weighted
from simulations import start, table

from benchmarks.hard_graphs import ping_pong
from graphblas_backend.protocols.multi_source import filtered_broadcast, tree_flood
from graphblas_backend.protocols.multi_source.apsp import MultiSourceDistances


def exact(G):
    return {(u, v): d for u, row in nx.all_pairs_dijkstra_path_length(G) for v, d in row.items()}


def filtered(sim, tree, **options):
    return MultiSourceDistances(sim, sim.forward, sim.net.nodes, apsp="filtered_broadcast", **options).run(tree)


@pytest.mark.parametrize("palette", [range(1, 20), [0, 0, 1]])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_levels_alone_are_exact(kind, palette, monkeypatch):
    G, sim, tree = start(weighted(kind(nx.ladder_graph(60)), palette))

    def estimates():
        nodes, distance = sim.net.nodes, sim.net.distance
        return table(filtered_broadcast.estimate_by_levels(sim, tree, sim.forward, nodes, distance, dense=True))

    assert estimates() == exact(G)
    monkeypatch.setattr(tree_flood._Flood, "receive", lambda *args: None)
    assert estimates() != exact(G)


@pytest.mark.parametrize("palette", [range(1, 20), [0.0, 0.1, 0.7]])
def test_the_check_mends_what_the_sample_missed(palette, monkeypatch):
    G, sim, tree = start(weighted(grid(7, nx.DiGraph), palette))
    monkeypatch.setattr(filtered_broadcast, "hop_limit", lambda *_: 0)
    assert table(filtered(sim, tree, first_hops=True)) == exact(G)


def test_ties_do_not_multiply_the_floods():
    """All hubs tie for every pair. The filter must still leave O(log n) messages for a node, source and wave."""
    G, sim, tree = start(weighted(nx.random_regular_graph(4, 250, seed=0), [0]))
    filtered(sim, tree)
    waves = [phase.messages for phase in sim.costs().phases if "wave" in phase.name]
    assert 0 < max(waves) <= len(G) * 2 * len(G.edges) * math.log2(len(G)) / 2


@pytest.mark.parametrize("palette", [[1e-300, 3e-300, 1.0], [5e-324, 1e-20, 1e-9, 0.1, 1e300], [0.0, 0.1, 0.2, 0.3]])
def test_finer_units_give_every_float_without_polishing(palette, monkeypatch):
    G, sim, tree = start(weighted(nx.cycle_graph(4).to_directed(), palette, seed=3), detect=False)
    monkeypatch.setattr(filtered_broadcast, "polishing_rounds", lambda *_: 0)
    assert table(filtered(sim, tree)) == pytest.approx(exact(G), rel=1e-15, abs=0)


def test_one_unit_is_too_coarse_for_light_edges(monkeypatch):
    G = nx.DiGraph()
    G.add_weighted_edges_from([(0, 1, 1e-30), (1, 2, 1e-30), (0, 2, 5e-30), (2, 3, 1.0)])
    G, sim, tree = start(G)
    monkeypatch.setattr(filtered_broadcast, "polishing_rounds", lambda *_: 0)
    assert table(filtered(sim, tree))[0, 2] == 2e-30
    rounded, is_rounded = filtered_broadcast._in_units(sim.forward, -50)
    assert (rounded.weight.tolist(), is_rounded.tolist()) == ([0, 0, 0, 2**50], [True, True, True, False])
    assert np.array_equal(rounded.target, sim.forward.target)


def test_it_wins_where_it_should():
    G = ping_pong(800).reverse()
    (lengths, by_hubs), (expected, plain) = (
        measured(nx.shortest_cycle_lengths, G, algorithm="all_pairs", apsp=apsp, bandwidth=70, seed=0)
        for apsp in ("filtered_broadcast", "pipelined")
    )
    assert lengths == expected
    assert by_hubs.rounds < plain.rounds
    assert "Õ(n)" in by_hubs.guarantee
    assert "Õ(n)" not in plain.guarantee


@pytest.mark.parametrize(("weight", "apsp", "rounds_off"), [
    (0.1, "auto", True), (0.1, "filtered_broadcast", True), (0.1, "pipelined", False), (2, "filtered_broadcast", False),
])  # fmt: skip
def test_the_guarantee_admits_the_rounding_of_floats(weight, apsp, rounds_off):
    G = nx.cycle_graph(5, nx.DiGraph)
    G.add_edge(0, 2, weight=weight)
    for function, arguments in [
        (nx.shortest_cycle_lengths, ()),
        (nx.minimum_weight_cycle_length, ()),
        (nx.replacement_path_lengths, (0, 2)),
    ]:
        _, report = measured(function, G, *arguments, apsp=apsp)
        assert ("n·2⁻⁵²" in report.guarantee) == rounds_off
