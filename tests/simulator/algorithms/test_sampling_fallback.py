"""On directed unweighted graphs the default is sublinear, and ordinary graphs do not pay for that."""

import math
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import networkx as nx
import pytest
from cases import call
from checks import check_replacements, measured
from graphs import DIRECTED, UNIFORM, grid, quick, small_graphs, weighted, with_long_detours
from hypothesis import given, settings

import nx_congest
from benchmarks.hard_graphs import long_detour
from benchmarks.routes import hidden_detour
from benchmarks.workloads import far_apart, road_map
from graphblas_backend.algorithms.paths import route, sampling_fallback
from graphblas_backend.protocols.single_source.bellman_ford import Budget


@contextmanager
def lowered(budget):
    """Give small graphs a budget that they can run out of."""
    with (
        patch.multiple(sampling_fallback, _FEWEST_NODES=0, pruned_budget=lambda n: budget),
        patch.object(route, "_FIRST_BUDGET", budget),
    ):
        yield


def names(report):
    return [phase.name for phase in report.phases]


def has_sampled(report):
    return report.algorithm in ("sampled_detours", "landmarks")


@pytest.mark.parametrize("budget", [Budget(1, 0), Budget(2, 5)], ids=str)
@settings(quick, max_examples=15)
@given(G=small_graphs(DIRECTED, UNIFORM, most=25))
def test_every_stage_is_exact(budget, G):
    options = [{}, {"termination": "oracle"}, {"messages_per_link": 1}][len(G) % 3]
    with lowered(budget):
        lengths = check_replacements(G, *G.graph["ends"], backend="congest", seed=len(G), **options)
    assert lengths is None or list(lengths) == list(nx.replacement_path_lengths(G, *G.graph["ends"]))


@pytest.mark.parametrize("options", [{}, {"termination": "oracle"}, {"messages_per_link": 1}, {"path": range(5)}])
@pytest.mark.parametrize(("family", "is_pruned"), [(partial(long_detour, hops=4), False), (hidden_detour, True)])
def test_a_long_detour_makes_the_default_sample(family, is_pruned, options):
    G = family(3000)
    lengths, report = measured(nx.replacement_path_lengths, G, 0, 4, seed=0, **options)
    assert lengths == nx.replacement_path_lengths(G, 0, 4)
    assert has_sampled(report)
    assert ("rejoining points" in names(report)) == is_pruned
    assert "Õ(n^(2/3) + D)" in report.guarantee
    assert report.rounds < len(G)


@pytest.mark.parametrize(
    ("G", "target", "algorithm"),
    [
        (hidden_detour(60), 4, "sampled_detours"),
        (with_long_detours(300, 140, seed=1, detours=1, sink=True), 140, "landmarks"),
    ],
    ids=["a short route", "a long route"],
)
def test_routes_and_the_second_shortest_path_after_a_switch(G, target, algorithm):
    with lowered(Budget(20, 0)), nx_congest.record() as runs:
        check_replacements(G, 0, target, backend="congest", seed=0)
    assert {run.algorithm for run in runs} == {algorithm}


@pytest.mark.parametrize("options", [{"algorithm": "auxiliary_graph"}, {"failure": "node"}, {"prune": False}])
def test_other_requests_stay_exact_and_claim_no_more(options):
    G = long_detour(600, 4)
    lengths, report = measured(nx.replacement_path_lengths, G, 0, 4, **options)
    assert set(lengths.values()) == {595}
    assert not has_sampled(report)
    assert "n^(2/3)" not in report.guarantee


def test_a_narrow_link_keeps_the_pruned_search():
    G = long_detour(520, 4)
    lengths, report = measured(nx.replacement_path_lengths, G, 0, 4, bandwidth=32)
    assert set(lengths.values()) == {515}
    assert not has_sampled(report)
    assert "n^(2/3)" not in report.guarantee


def one_way_grid(side):
    return nx.DiGraph(sorted(grid(side).edges))


@pytest.mark.parametrize("family", [partial(grid, kind=nx.DiGraph), one_way_grid, road_map])
@pytest.mark.parametrize("options", [{}, {"messages_per_link": 1}])
def test_grids_and_road_maps_never_switch(family, options):
    G = weighted(family(40), [1])
    ends = {"source": 0, "target": len(G) - 1} if family is one_way_grid else far_apart(G)
    auto, named = (
        measured(nx.replacement_path_lengths, G, **ends, algorithm=algorithm, **options)[1]
        for algorithm in ("auto", "auxiliary_graph")
    )
    assert auto.phases == named.phases


@pytest.mark.parametrize("algorithm", ["auto", "landmarks", "sampled_detours"])
@pytest.mark.parametrize("hops", [4, 700])
def test_finding_the_route_adds_rounds_only_for_its_edges(algorithm, hops):
    run = partial(measured, nx.replacement_path_lengths, long_detour(8000, hops), 0, hops, algorithm=algorithm, seed=0)
    (found, searched), (given, named) = run(), run(path=range(hops + 1))
    assert found == given
    assert searched.rounds <= named.rounds + 6 * hops + 150
    assert "finding the route adds Õ(√(n·D))" in searched.guarantee


def test_a_deep_graph_without_a_route():
    G = long_detour(600, 4)
    G.add_edge("unreached", 0)
    with pytest.raises(nx.NetworkXNoPath):
        nx.replacement_path_lengths(G, 0, "unreached", backend="congest")
    assert nx.second_shortest_path_length(G, 0, 0, backend="congest") == math.inf


def test_an_approximation_says_what_finding_the_route_adds():
    _, report = measured(nx.replacement_path_lengths, weighted(grid(3, nx.DiGraph)), 0, 8, epsilon=0.5)
    assert "without path=, finding the route adds O(H + D)" in report.guarantee


@pytest.mark.parametrize(
    ("G", "target", "budget", "phase"),
    [
        (long_detour(30, 9), 9, Budget(3, 0), "distances, further out"),
        (hidden_detour(30), 4, Budget(18, 0), "rejoining points"),
    ],
    ids=["the searches run out", "the pruned search runs out"],
)
def test_the_switch_is_honest(G, target, budget, phase):
    with lowered(budget):
        _, report = measured(nx.replacement_paths, G, 0, target, seed=0)
        assert has_sampled(report)
        assert phase in names(report)
        paths = partial(call, "replacement_paths", {"source": 0, "target": target})
        assert nx_congest.check_causality(G, paths, trials=4) >= 2
