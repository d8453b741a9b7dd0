"""Searches from one source keep their bound on deep graphs."""

import random
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from unittest.mock import patch

import networkx as nx
import oracle
import pytest
from checks import check_backups, check_replacements, measured
from graphs import CLASSES, WEIGHTS, grid, quick, random_graph, small_graphs, thin, weighted
from hypothesis import given, settings

import nx_congest
from benchmarks.hard_graphs import decoyed_detour, hub_path, long_detour
from graphblas_backend.algorithms.paths import long_route
from graphblas_backend.algorithms.paths.origins import follow_pointers
from graphblas_backend.protocols.single_source import shortcuts
from graphblas_backend.protocols.single_source.bellman_ford import Budget

SIMULATED = {"backend": "congest"}


@contextmanager
def tight_budget(gaps_in_a_try=3, gap=4):
    """Give small graphs a few landmarks, and budgets that run out. With no gaps in a try, the passes must finish."""
    small = {"stretch": lambda n: 1, "gap": lambda tree: 0 * tree.depth + gap, "_GAPS_IN_A_TRY": gaps_in_a_try}
    small |= {"gaps_before_passes": lambda longest: gaps_in_a_try, "_FEW_LANDMARKS": 2}
    with (
        patch.multiple(shortcuts, **small, _BUDGET_STRETCHES=1, _BUDGET_PER_LEVEL=3, _FEWEST_NODES=0),
        patch.object(long_route, "stretch", lambda n: gap),
    ):
        yield


def with_hub(G):
    G = G.copy()
    heavy = 3 * max((w for *_, w in oracle.edge_list(G)), default=1) or 1
    G.add_weighted_edges_from(edge for node in list(G) for edge in [("hub", node, heavy), (node, "hub", heavy)])
    return G


@settings(quick, max_examples=30)
@given(G=small_graphs(CLASSES, {name: WEIGHTS[name] for name in ("ties", "zeros", "wide", "floats", "huge")}, most=30))
def test_shortcuts_are_exact(G):
    sssp = ["sublinear", "auto"][G.number_of_edges() % 2]
    G, ends, options = with_hub(G) if len(G) % 3 else G, G.graph["ends"], {"sssp": sssp, "seed": len(G), **SIMULATED}
    with tight_budget():
        if (lengths := check_replacements(G, *ends, **options)) is not None:
            assert list(lengths) == list(nx.replacement_path_lengths(G, *ends))
            paths = nx.replacement_paths(G, *ends, failure="node", as_edges=True, **options)
            check_backups(G, *ends, "node", nx.replacement_path_lengths(G, *ends, failure="node", **options), paths)
            again = nx.replacement_path_lengths(G, *ends, algorithm="repeated_sssp", termination="oracle", **options)
            assert again == {edge: oracle.same(length) for edge, length in lengths.items()}
        for cutoff in (None, 5, -1):
            exact = nx.single_source_dijkstra_path_length(G, ends[0], cutoff)
            found = nx.single_source_dijkstra_path_length(G, ends[0], cutoff, **options)
            assert found == {node: oracle.same(length) for node, length in exact.items()}


def test_the_passes_are_exact():
    for seed in range(24):
        G = with_hub(random_graph(seed, weights={name: WEIGHTS[name] for name in ("ties", "zeros", "wide")}, most=12))
        source, *_, target, _ = list(G) * 2
        options = {"sssp": "sublinear", "seed": seed, **SIMULATED}
        with tight_budget(gaps_in_a_try=0):
            for cutoff in (None, 5):
                exact = nx.single_source_dijkstra_path_length(G, source, cutoff)
                assert nx.single_source_dijkstra_path_length(G, source, cutoff, **options) == exact
            if seed % 4 == 0:
                check_replacements(G, source, target, **options)


@pytest.mark.parametrize("palette", [[1, 2], [0, 0, 1]])
def test_a_long_route_is_marked_in_stretches(palette):
    for seed in range(4):
        G = weighted(nx.ladder_graph(15), palette, seed)
        with tight_budget(gap=8):
            lengths, report = measured(nx.replacement_path_lengths, G, 0, 29, sssp="sublinear", seed=seed)
        assert list(lengths.items()) == list(nx.replacement_path_lengths(G, 0, 29).items())
        assert "route: down" in [phase.name for phase in report.phases]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("epsilon", [None, 0.5])
def test_a_target_in_another_component(kind, epsilon):
    G = kind()
    nx.add_path(G, range(30), weight=2)
    nx.add_path(G, range(40, 50), weight=3)
    with pytest.raises(nx.NetworkXNoPath):
        nx.replacement_path_lengths(G, 0, 45, sssp="sublinear", epsilon=epsilon, **SIMULATED)


def ladder_with_hub(n):
    G = weighted(nx.circular_ladder_graph(n // 2), [0, 1, 2, 3])
    G.add_weighted_edges_from(("hub", node, 3 * n) for node in range(n))
    return G


def directed_hub_path(n):
    return hub_path(n).to_directed()


@pytest.mark.parametrize(
    ("family", "failure"),
    [(hub_path, "edge"), (ladder_with_hub, "node"), (directed_hub_path, "edge"), (directed_hub_path, "node")],
)
def test_the_default_switches_on_a_deep_graph(family, failure):
    G = family(20_000)
    lengths, report = measured(nx.replacement_path_lengths, G, 0, 2, failure=failure, seed=0)
    assert list(lengths.items()) == list(nx.replacement_path_lengths(G, 0, 2, failure=failure).items())
    assert any(phase.name.startswith("shortcuts") for phase in report.phases)
    assert ("√(n·D)" in report.guarantee) == (not G.is_directed())
    plain = measured(nx.replacement_path_lengths, G, 0, 2, failure=failure, sssp="bellman_ford")[1]
    assert "√(n·D)" not in plain.guarantee
    assert report.rounds < 0.8 * plain.rounds


@pytest.mark.parametrize("termination", ["detect", "oracle"])
@pytest.mark.parametrize("G", [grid(50), nx.path_graph(2500), nx.random_regular_graph(3, 2500, seed=0)], ids=str)
def test_auto_costs_ordinary_graphs_nothing(G, termination):
    state, G = random.getstate(), weighted(G.copy())
    auto, plain = (
        measured(nx.replacement_paths, G, 0, 2499, sssp=sssp, termination=termination)[1]
        for sssp in ("auto", "bellman_ford")
    )
    assert auto.phases == plain.phases
    assert random.getstate() == state


def test_a_switch_draws_a_seed_and_a_zero_weight_keeps_it_sublinear():
    G = hub_path(12_000)
    G.add_weighted_edges_from([(0, "a", 1), ("a", 1, 1), (5, "z", 0)])
    (paths, first), (_, second) = (measured(nx.replacement_paths, G, 0, 1) for _ in range(2))
    assert paths == {(0, 1): [0, "a", 1]}
    assert first.seed != second.seed
    assert measured(nx.replacement_paths, G, 0, 1, seed=first.seed)[1].phases == first.phases
    assert max(phase.rounds for phase in first.phases) < len(G) / 3


def test_the_root_stops_at_a_circle_of_pointers():
    above = {1: 2, 2: 3, 4: 5, 5: 6, 6: 5, 7: 1, 8: 9}
    assert follow_pointers(above, {3: 0}) == {1: 0, 2: 0, 7: 0}


def test_sssp_has_three_values():
    with pytest.raises(ValueError, match="sssp must be one of"):
        nx.replacement_paths(grid(3), 0, 8, sssp="fast", **SIMULATED)


LONG_WEIGHTS = [[0.1, 0.2, 0.3, 0.0], [1e-30, 0.7, 3e20], [5e-324, 1e-310], [0.5], [2**54 + 1, 2**54, 1, 0]]


@pytest.mark.parametrize("palette", LONG_WEIGHTS, ids=str)
def test_digits_give_the_exact_sum_rounded_once(palette):
    for seed, kind in enumerate([nx.Graph, nx.DiGraph, nx.DiGraph]):
        G = weighted(nx.gnm_random_graph(16, 30, seed, directed=kind is nx.DiGraph), palette, seed)
        exact = nx.single_source_dijkstra_path_length(G, 0, weight=lambda u, v, data: Fraction(data["weight"]))
        with tight_budget(), patch.object(shortcuts, "Budget", lambda *_: Budget(1, 0)):
            found, report = measured(nx.single_source_dijkstra_path_length, G, 0, seed=seed)
            check_replacements(G, 0, max(exact), seed=seed, **SIMULATED)
        assert found == {node: type(palette[0])(length) for node, length in exact.items()}
        assert "shortcuts: unit: up" in [phase.name for phase in report.phases] or (palette, kind) == ([0.5], nx.Graph)


def test_the_passes_serve_digits_too():
    G = weighted(nx.DiGraph(hub_path(24)), [1e-4, 0.2, 0.0])
    G.add_weighted_edges_from((23, v, 9.5) for v in range(23))
    with tight_budget(0), patch.object(shortcuts, "Budget", lambda *_: Budget(1, 0)):
        found, report = measured(nx.single_source_dijkstra_path_length, G, 0, seed=0)
    assert found == pytest.approx(nx.single_source_dijkstra_path_length(G, 0), rel=1e-14)
    assert "shortcuts: totals" in [phase.name for phase in report.phases]


def test_floats_take_the_square_root_unless_links_are_narrow():
    G, rng = decoyed_detour(16_000), random.Random(0)
    G.add_weighted_edges_from((v, v + 1, rng.choice([0.0, rng.random()])) for v in range(5, 11_999))
    found, report = measured(nx.single_source_dijkstra_path_length, G, 0, seed=0)
    assert found == pytest.approx(nx.single_source_dijkstra_path_length(G, 0), rel=1e-12)
    assert report.rounds < 6000 and "√(n·D)" in report.guarantee
    _, narrow = measured(nx.single_source_dijkstra_path_length, G, 0, bandwidth=70)
    assert narrow.rounds > 11_000 and "√" not in narrow.guarantee


def test_decoys_that_fill_the_first_try_are_beaten_by_the_second():
    G = nx.path_graph(9000, nx.DiGraph)
    G.add_edges_from((v, "sink") for v in range(9000))
    tree = nx.relabel_nodes(nx.full_rary_tree(4, 3000), lambda v: ("decoy", v))
    G.add_edges_from(tree.to_directed().edges)
    G.add_edges_from((("decoy", v // 3), v) for v in range(9000))
    found, report = measured(nx.single_source_shortest_path_length, G, 0, seed=0)
    assert found == nx.single_source_shortest_path_length(G, 0)
    assert [phase.name for phase in report.phases].count("shortcuts: pieces") == 2 and report.rounds < 5000


def test_a_hub_does_not_pass_on_the_labels_of_all_landmarks():
    G = hub_path(8000)
    _, report = measured(nx.single_source_dijkstra_path_length, G, 0, seed=0)
    assert report.messages < 200 * len(G)


@pytest.mark.parametrize("palette", [[3], [0, 1, 7]])
def test_the_passes_alone_are_exact_and_never_walk_the_long_path(palette):
    G, rng = decoyed_detour(2048), random.Random(0)
    G.add_weighted_edges_from((v, v + 1, rng.choice(palette)) for v in range(5, 1535))
    with patch.multiple(shortcuts, _GAPS_IN_A_TRY=0, gaps_before_passes=lambda longest: 4):
        found, report = measured(nx.single_source_dijkstra_path_length, G, 0, seed=0)
    assert found == nx.single_source_dijkstra_path_length(G, 0)
    assert any("pieces up to" in phase.name for phase in report.phases)
    assert max(phase.rounds for phase in report.phases) < 1000


@pytest.mark.parametrize("function", [nx.single_source_dijkstra_path_length, nx.single_source_shortest_path_length])
def test_a_deep_digraph_takes_the_square_root(function):
    small, large = (
        measured(function, decoyed_detour(n) if "dijkstra" in function.__name__ else long_detour(n, 7), 0, seed=0)[1]
        for n in (5000, 20_000)
    )
    assert large.rounds < 2.5 * small.rounds and large.rounds < 5000


def test_narrow_links_keep_the_plain_search_without_weights():
    found, report = measured(nx.single_source_shortest_path_length, long_detour(3000, 7), 0, bandwidth=40)
    assert max(found.values()) > 2900 and "√" not in report.guarantee


@pytest.mark.parametrize("given", [False, True])
def test_a_long_route_adds_no_rounds_to_the_second_length(given):
    G = hub_path(20_000)
    ends = {"path": range(9991)} if given else {"source": 0, "target": 9990}
    length, report = measured(nx.second_shortest_path_length, G, **ends, seed=0)
    assert length == nx.second_shortest_path_length(G, **ends)
    assert max(phase.rounds for phase in report.phases) < 2000 and "h" not in report.guarantee.partition("rounds")[0]


@pytest.mark.parametrize(
    ("phase", "gaps_in_a_try", "kind", "name", "arguments"),
    [
        ("shortcuts: skeleton", 3, nx.DiGraph, "single_source_dijkstra_path_length", {"source": 0}),
        ("shortcuts: totals", 0, nx.DiGraph, "single_source_dijkstra_path_length", {"source": 0}),
        ("shortcuts: digits", 3, nx.DiGraph, "single_source_dijkstra_path_length", {"source": 0}),
        ("route: down", 3, nx.Graph, "second_shortest_path_length", {"source": 0, "target": 25}),
    ],
)
def test_each_stage_is_honest(phase, gaps_in_a_try, kind, name, arguments):
    G, options = thin(kind, [1e-4, 0.2, 0.3] if "digits" in phase else [1, 2, 3]), {"sssp": "sublinear", **arguments}
    if not gaps_in_a_try:
        G = kind(hub_path(40))
    with tight_budget(gaps_in_a_try, gap=6), patch.object(shortcuts, "_BUDGET_PER_LEVEL", 0):
        assert phase in [each.name for each in measured(getattr(nx, name), G, seed=0, **options)[1].phases]
        assert nx_congest.check_causality(G, partial(getattr(nx, name), backend="congest"), trials=4, **options) >= 2
