"""The randomised algorithms, on graphs large enough that their samples are small."""

import math
import random
from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np
import oracle
import pytest
from checks import check_minimum_cycle, check_replacements, measured
from graphs import DIRECTED, UNDIRECTED, UNIFORM, grid, quick, small_graphs, weighted, with_long_detours
from hypothesis import given

from graphblas_backend.algorithms.cycles import sampled
from graphblas_backend.algorithms.paths import landmarks, sampled_detours, waypoints

DETOURS = {"sampled_detours": sampled_detours.reach(2400, 9), "landmarks": landmarks.reach(2400)}
PALETTES = [range(1, 101), [0, 0, 1, 50], [0.0, 0.01, 0.37, 12.5]]


def long_case(seed, palette=None):
    G = with_long_detours(2400, 9, seed)
    if palette:
        weighted(G, palette, seed).add_weighted_edges_from((i, i + 1, palette[i % 2]) for i in range(9))
    return G


@pytest.mark.parametrize("algorithm", DETOURS)
@pytest.mark.parametrize("seed", range(3))
def test_long_detours(algorithm, seed):
    lengths = check_replacements(
        long_case(seed), 0, 9, path=range(10), backend="congest", algorithm=algorithm, seed=seed
    )
    assert min(lengths.values()) > 3 * DETOURS[algorithm]


@pytest.mark.parametrize("algorithm", DETOURS)
@pytest.mark.parametrize("seed", range(5))
def test_long_route_with_detours_of_all_sizes(algorithm, seed):
    rng, hops = random.Random(seed), 40
    G = nx.path_graph(hops + 1, nx.DiGraph)
    while len(G) < 700:
        start, size = rng.randrange(hops), rng.choice([1, 2, 4, 9, 30, 150])
        nx.add_path(G, [start, *range(len(G), len(G) + size), rng.randint(max(0, start - 2), min(hops, start + size))])
    G.add_edges_from((rng.randrange(hops + 1, len(G)), rng.randrange(hops + 1, len(G))) for _ in range(seed))
    check_replacements(G, 0, hops, backend="congest", algorithm=algorithm, seed=seed)


def check_approximation(G, source, target, algorithm, epsilon, seed=1, **options):
    options.update(backend="congest", algorithm=algorithm, epsilon=epsilon, seed=seed)
    return check_replacements(G, source, target, factor=1 + epsilon, **options)


@pytest.mark.parametrize("palette", PALETTES)
@pytest.mark.parametrize(("algorithm", "seed", "epsilon"), [("sampled_detours", 0, 0.9), ("landmarks", 1, 0.1)])
def test_long_weighted_detours(algorithm, palette, seed, epsilon):
    check_approximation(long_case(seed, palette), 0, 9, algorithm, epsilon, seed, path=range(10))


@pytest.mark.parametrize(
    ("algorithm", "epsilon"),
    [
        *(("sampled_detours", each) for each in (1e-30, 0.05, 0.5, 7)),
        *(("landmarks", each) for each in (1e-30, 0.05, 7)),
    ],
)
@quick
@given(small_graphs(DIRECTED, most=9))
def test_small_weighted_detours(algorithm, epsilon, G):
    check_approximation(G, *G.graph["ends"], algorithm, epsilon)


def with_weighted_detours(hops, sizes, palette, seed):
    """Return a shortest route on 0 .. hops, and 40 detours with inner nodes of these ``sizes``.

    Some skip one edge, and some most of the route. The more they skip, the more they tend to add, by factors far
    above 1 + ε, so that a detour that is lost or misplaced shows.
    """
    rng, G = random.Random(seed), nx.MultiDiGraph()
    weights = [rng.choice(palette) for _ in range(hops)]
    G.add_weighted_edges_from((i, i + 1, weight) for i, weight in enumerate(weights))
    for _ in range(40):
        span = rng.choice([1, 2, 5, hops // 5, hops // 2])
        start = rng.randint(0, hops - span)
        nodes = [start, *range(len(G), len(G) + rng.choice(sizes)), start + span]
        toll = sum(weights[start : start + span]) + rng.choice(palette) * hops * span ** rng.randint(0, 3)
        tolled = rng.randrange(len(nodes) - 1)
        for i, (u, v) in enumerate(pairwise(nodes)):
            G.add_edge(u, v, weight=rng.choice(palette) + (toll if i == tolled else 0))
    return G


def drop_the_landmarks(monkeypatch):
    """Make every sample empty. Return a list that gets the sizes that they had."""
    sizes, init = [], waypoints.Waypoints.__init__

    def without_landmarks(self, *args):
        init(self, *args)
        sizes.append(len(self.landmarks))
        self.address[self.landmarks], self.landmarks = -1, self.landmarks[:0]

    monkeypatch.setattr(waypoints.Waypoints, "__init__", without_landmarks)
    return sizes


@pytest.mark.parametrize(
    ("palette", "options"),
    [(PALETTES[0], {"path": range(51)}), (PALETTES[1], {"messages_per_link": 1}), (PALETTES[2], {})],
)
def test_weighted_landmarks_with_detours_of_all_sizes(palette, options):
    G = with_weighted_detours(50, [0, 0, 1, 3, 9, 90], palette, seed=len(options))
    check_approximation(G, 0, 50, "landmarks", 0.2, **options)


@pytest.mark.parametrize("palette", PALETTES)
@pytest.mark.parametrize("epsilon", [1e-30, 0.3])
def test_short_weighted_detours_that_jump_segments_need_no_landmark(monkeypatch, palette, epsilon):
    drop_the_landmarks(monkeypatch)
    G = with_weighted_detours(60, [0, 1, 2, 4], palette, seed=3)
    check_approximation(G, 0, 60, "landmarks", epsilon, path=range(61))


@pytest.mark.parametrize("unit", [1, 0.125])
def test_many_ends_behind_one_link_share_few_levels(monkeypatch, unit):
    """No detour dominates another, so without levels all of them would cross that link, and then the route."""
    drop_the_landmarks(monkeypatch)
    hops, G = 1500, nx.DiGraph()
    nx.add_path(G, range(hops + 1), weight=0)
    nx.add_path(G, [0, "in", "out"], weight=unit)
    G.add_weighted_edges_from(("out", end, unit * (10 * hops + end)) for end in range(1, hops + 1))
    options = {"algorithm": "landmarks", "epsilon": 1, "messages_per_link": 1, "termination": "oracle"}
    lengths, report = measured(nx.replacement_path_lengths, G, path=range(hops + 1), **options)
    assert all(1 <= length / (unit * (10 * hops + end + 2)) <= 2 for (_, end), length in lengths.items())
    rounds = {phase.name: phase.rounds for phase in report.phases}
    assert 0 < rounds["short detours"] < hops / 10
    assert 0 < rounds["short detours: summaries: down"] < hops / 10


@pytest.mark.parametrize("options", [{"algorithm": "sampled_detours"}, {"algorithm": "landmarks"}, {"epsilon": 0.5}])
def test_the_long_detours_come_from_a_small_sample(monkeypatch, options):
    G, sizes = long_case(0, [1, 2] if "epsilon" in options else None), drop_the_landmarks(monkeypatch)
    assert nx.second_shortest_path_length(G, 0, 9, backend="congest", seed=0, **options) == math.inf
    assert 0 < sizes[0] < len(G) / 7


@quick
@given(small_graphs(UNDIRECTED, UNIFORM, most=30))
def test_small_girths(G):
    girth = min(oracle.cycle_lengths(G, None).values())
    check_minimum_cycle(G, girth, None, factor=2 - 1 / girth, backend="congest", algorithm="sampled", seed=1)


@pytest.mark.parametrize("epsilon", [1e-30, 0.1, 3])
@quick
@given(small_graphs(UNDIRECTED))
def test_small_weighted_cycles(epsilon, G):
    exact = min(oracle.cycle_lengths(G).values())
    check_minimum_cycle(G, exact, factor=2 + epsilon, backend="congest", algorithm="sampled", epsilon=epsilon, seed=1)


def ring_with_bushes(ring, n, seed):
    G, rng = nx.cycle_graph(ring), random.Random(seed)
    G.add_edges_from((node, rng.randrange(node)) for node in range(ring, n))
    return G


@pytest.mark.parametrize("ring", [3, 4, 9, 10, 60, 401])
@pytest.mark.parametrize("seed", range(2))
def test_girth_of_large_graphs(ring, seed):
    G = ring_with_bushes(ring, 1500, seed)
    check_minimum_cycle(G, ring, factor=2 - 1 / ring, backend="congest", algorithm="sampled", seed=seed)


@pytest.mark.parametrize("palette", PALETTES)
@pytest.mark.parametrize("ring", [5, 400])
def test_weighted_cycle_of_large_graphs(palette, ring):
    G = weighted(ring_with_bushes(ring, 600, ring), palette)
    check_minimum_cycle(G, oracle.cycle_weight(G, range(ring)), factor=2.5, backend="congest", epsilon=0.5, seed=ring)


def test_each_half_of_the_girth_algorithm_is_needed(monkeypatch):
    def girth(G):
        return nx.girth(G, backend="congest", algorithm="sampled", seed=0)

    monkeypatch.setattr(sampled, "_from_sample", lambda *args: None)
    assert girth(nx.cycle_graph(900)) == math.inf
    # Neighbourhoods have 31 nodes, so each node of this ring misses only the one opposite.
    assert girth(nx.disjoint_union(nx.cycle_graph(32), nx.path_graph(868))) == 32


def test_long_weighted_cycles_need_their_own_searches(monkeypatch):
    G = weighted(nx.cycle_graph(900), [0])
    G.add_weighted_edges_from(("hub", node, 1) for node in range(900))
    assert nx.minimum_weight_cycle_length(G, backend="congest", epsilon=1, seed=0) == 0
    monkeypatch.setattr(sampled, "long_cycles", lambda *args: None)
    assert nx.minimum_weight_cycle_length(G, backend="congest", epsilon=1, seed=0) > 0


def test_one_seed_gives_one_run():
    def transcript(seed):
        _, report = measured(nx.girth, grid(12), algorithm="sampled", seed=seed, transcript=True)
        return report.seed, list(report.transcript)

    for seed in (None, 5, -5, random.Random(1), np.random.default_rng(1), np.random.RandomState(1)):
        integer, messages = transcript(seed)
        assert transcript(integer) == (integer, messages)
    assert transcript(1)[1] != transcript(2)[1]


def rounds(function, G, algorithm, **options):
    return measured(function, G, algorithm=algorithm, seed=0, **options)[1].rounds


def test_sampling_wins_on_a_deep_graph_of_tiny_diameter():
    G = with_long_detours(20_000, 4, seed=0, detours=1, sink=True)
    plain, *sampling = (
        rounds(nx.replacement_path_lengths, G, name, path=range(5)) for name in ("auxiliary_graph", *DETOURS)
    )
    assert max(sampling) < plain / 4


@pytest.mark.parametrize("termination", ["detect", "oracle"])
def test_landmarks_win_on_a_long_route(termination):
    G = with_long_detours(20_000, 3000, seed=0, detours=1, sink=True)
    for start in range(0, 3000, 10):
        nx.add_path(G, [start, ("bypass", start), start + 1])
    options = {"path": range(3001), "termination": termination}
    paper, optimal = (rounds(nx.replacement_path_lengths, G, name, **options) for name in DETOURS)
    assert optimal < paper / 2


def test_auto_takes_weighted_landmarks_on_a_long_route_where_they_win():
    G = weighted(with_long_detours(6000, 1000, seed=0, detours=1, sink=True))
    nx.add_path(G, range(1001), weight=1)
    for start in range(0, 1000, 10):
        nx.add_path(G, [start, ("bypass", start), start + 1], weight=7)
    options = {"path": range(1001), "epsilon": 0.5}
    _, report = measured(nx.replacement_path_lengths, G, seed=0, **options)
    assert report.algorithm == "landmarks"
    assert "Õ(n^(2/3)/ε + D) rounds with high probability" in report.guarantee
    assert "without path=, finding the route adds Õ(√(n·D)) rounds" in report.guarantee
    assert report.rounds < rounds(nx.replacement_path_lengths, G, "sampled_detours", **options)


def test_sampled_girth_wins_on_an_expander():
    G = nx.random_regular_graph(4, 2000, seed=0)
    assert rounds(nx.girth, G, "sampled") < rounds(nx.girth, G, "all_pairs")


@pytest.mark.parametrize(
    ("function", "G", "options", "algorithm", "promise"),
    [
        (nx.girth, grid(4), {}, "bounded", "exact"),
        (nx.girth, grid(4), {"epsilon": 0.5}, "sampled", "2 - 1/g"),
        (nx.minimum_weight_cycle, weighted(grid(4)), {"epsilon": 0.5}, "sampled", "2 + 0.5"),
        (nx.minimum_weight_cycle, grid(4, nx.DiGraph), {"epsilon": 0.5}, "bounded", "exact"),
        (nx.shortest_cycles, grid(4), {"apsp": "filtered_broadcast"}, "all_pairs", "Õ(n)"),
        (nx.replacement_paths, weighted(grid(4)), {"epsilon": 0.5, "source": 0, "target": 15}, "two_trees", "exact"),
        (nx.replacement_paths, grid(4, nx.DiGraph), {"source": 0, "target": 15}, "auxiliary_graph", "exact"),
        (
            nx.replacement_paths,
            weighted(grid(4, nx.DiGraph)),
            {"epsilon": 0.5, "source": 0, "target": 15},
            "sampled_detours",
            "1 + 0.5",
        ),
    ],
)
def test_auto_and_its_guarantee(function, G, options, algorithm, promise):
    _, report = measured(function, G, **options)
    assert report.algorithm == algorithm
    assert promise in report.guarantee


@pytest.mark.parametrize("algorithm", DETOURS)
def test_a_large_epsilon_promises_no_fewer_rounds(algorithm):
    run = partial(measured, nx.replacement_path_lengths, weighted(grid(4, nx.DiGraph)), 0, 15, algorithm=algorithm)
    (_, one), (_, large) = run(epsilon=1, seed=0), run(epsilon=1000, seed=0)
    assert large.rounds == one.rounds
    assert "/ε" not in large.guarantee


@pytest.mark.parametrize("algorithm", DETOURS)
@pytest.mark.parametrize("others", [[], [(1, 2, 1000)]])
@pytest.mark.parametrize("parallel", [[5], [1, 7], [0, 0.25]])
def test_scales_reach_down_to_a_parallel_edge(parallel, others, algorithm):
    G = nx.MultiDiGraph()
    G.add_weighted_edges_from([(0, 1, 0), *((0, 1, weight) for weight in parallel), *others])
    check_approximation(G, 0, 1, algorithm, 0.5)


@pytest.mark.parametrize("seed", range(4))
def test_short_detours_along_a_route_of_many_pieces(seed):
    rng, G = random.Random(seed), nx.path_graph(400, nx.DiGraph)
    for start in rng.sample(range(390), 60):
        span = rng.randint(1, 6)
        nx.add_path(G, [start, *range(len(G), len(G) + span), start + span])
    assert 2 * landmarks.reach(len(G)) < 399 / 2
    assert nx.replacement_path_lengths(
        G, 0, 399, backend="congest", algorithm="landmarks", seed=seed
    ) == nx.replacement_path_lengths(G, 0, 399)
