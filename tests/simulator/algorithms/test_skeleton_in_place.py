"""The sampling algorithms keep their bounds where the skeleton is dense, or where detours share it."""

import random
from functools import partial

import networkx as nx
import pytest
from checks import check_backups, measured
from graphs import thin

import nx_congest
from benchmarks.hard_graphs import decoyed_detour, shared_detour
from graphblas_backend.algorithms.paths import sampled_detours


@pytest.fixture
def always_in_place(monkeypatch):
    monkeypatch.setattr(sampled_detours, "_are_too_many", lambda *_: True)
    monkeypatch.setattr(sampled_detours, "_FEWEST_NODES", 0)


@pytest.mark.usefixtures("always_in_place")
@pytest.mark.parametrize("palette", [[1], [0, 1, 5], [0.0, 0.1, 0.7]])
def test_it_finds_what_collecting_does(palette):
    for seed in range(12):
        rng = random.Random(seed)
        G = nx.MultiDiGraph(nx.gnm_random_graph(24, 50, seed, directed=True))
        nx.add_path(G, range(24))
        nx.set_edge_attributes(G, {edge: rng.choice(palette) for edge in G.edges}, "weight")
        options = {"algorithm": "sampled_detours", "epsilon": 1e-3, "seed": seed, "backend": "congest"}
        exact = nx.replacement_path_lengths(G, 0, 23)
        assert nx.replacement_path_lengths(G, 0, 23, **options) == pytest.approx(exact, rel=1e-3)
        check_backups(G, 0, 23, "edge", exact, nx.replacement_paths(G, 0, 23, as_edges=True, **options))


@pytest.mark.usefixtures("always_in_place")
def test_it_is_honest():
    call = partial(nx.replacement_paths, backend="congest", algorithm="sampled_detours")
    assert nx_congest.check_causality(thin(nx.DiGraph, [1]), call, trials=4, source=0, target=25) >= 2


def test_a_dense_skeleton_stays_where_it_is():
    G = decoyed_detour(6000)
    lengths, report = measured(nx.replacement_path_lengths, G, 0, 4, weight=None, seed=0)
    assert lengths == nx.replacement_path_lengths(G, 0, 4, weight=None)
    assert "search the skeleton" in [phase.name for phase in report.phases] and report.rounds < 3000


def test_detours_that_share_their_landmarks_share_their_orders():
    G, route = shared_detour(900)
    paths, report = measured(nx.replacement_paths, G, path=route, seed=0)
    assert paths == nx.replacement_paths(G, path=route)
    assert report.algorithm == "landmarks" and report.rounds < 3000
