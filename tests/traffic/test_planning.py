"""Delays, shares, links that are down, and tuning, against brute force."""

import itertools
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import pytest
from graphs import random_failure, topology
from traffic_cases import EXACT, PALETTES, close, failing, scenario, some_failure
from traffic_oracle import arcs_failing, arcs_of, delays, route

import nx_congest
from nx_congest._traffic.tuning import search
from nx_congest._traffic.tuning.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore:.*share a key")


def drawn(seed, palettes=PALETTES):
    """Return a graph with delays, its demands, what is down, and what is to fail."""
    (G, demands), rng = scenario(seed, palettes), random.Random(seed)
    values = rng.choice([[0, 1, 5, 40], [0.1, 0.2, 0.3, 7.5], [Fraction(1, 3), 1]])
    for *_, data in G.edges(data=True):
        data["delay"] = rng.choice(values)
    failure = "link" if seed % 5 == 0 else random_failure(G, seed)
    if isinstance(failure, dict):
        failure["site"] = {"nodes": list(G)[:1], "edges": failure["duct 9"]}
    return G, demands, some_failure(G, seed) if seed % 2 else {"failed_edges": [], "failed_nodes": []}, failure


def nodes_of(failure, name):
    group = failure[name] if isinstance(failure, dict) else None
    return [name] if failure == "node" else group.get("nodes", []) if isinstance(group, dict) else []


@pytest.mark.parametrize("palettes", [PALETTES, EXACT])
def test_failure_delays(palettes):
    for seed in range(12 if palettes is EXACT else 80):
        G, demands, down, failure = drawn(seed, palettes)
        gone = arcs_failing(G, *down.values())
        found, normal = nx.failure_delays(G, demands=demands, failure=failure, **down), delays(G, gone)
        assert found.keys() == {pair for pair in normal if demands is None or demands.get(pair)}, seed
        names = nx.failure_impact(G, failure=failure)
        cases = {name: delays(G, gone | failing(G, failure, name)) for name in names}
        for pair, row in found.items():
            worst = max([normal[pair], *(after.get(pair, 0) for after in cases.values())])
            assert [row["normal"], row["worst"]] == close([normal[pair], worst]), seed
            assert cases[row["failure"]][pair] == worst if worst > normal[pair] else row["failure"] is None, seed
            cuts = [name for name in names if pair not in cases[name] and not set(pair) & set(nodes_of(failure, name))]
            assert row["cut_by"] in (cuts or [None]), seed


def test_a_detour_is_as_fast_as_the_branches_that_are_left():
    G = nx.DiGraph()
    G.add_edges_from(["sx", "xt", "ax", "ay", "yt"], weight=1, delay=1)
    G.add_edge("s", "a", weight=5, delay=10)
    G["a"]["x"]["delay"] = 100
    assert nx.failure_delays(G, failure="node")["s", "t"] == {"normal": 2, "worst": 12, "failure": "x", "cut_by": None}


def test_delays_on_an_executor_and_bad_ones():
    G = topology("sndlib/germany50")
    with ThreadPoolExecutor(2) as executor:
        assert nx.failure_delays(G, None, delay="dist", executor=executor) == nx.failure_delays(G, None, delay="dist")
    for value, error, words in [
        (None, ValueError, "has no 'delay'"),
        (-1, ValueError, "not negative"),
        (math.nan, ValueError, "finite"),
        ("5", TypeError, "not a real number"),
    ]:
        with pytest.raises(error, match=words):
            nx.failure_delays(nx.Graph([(0, 1, {"delay": 1}), (1, 2, {"delay": value})]))


@pytest.mark.parametrize("palettes", [PALETTES, EXACT])
def test_demands_on(palettes):
    for seed in range(10 if palettes is EXACT else 50):
        G, demands, down, _ = drawn(seed, palettes)
        gone, arcs = arcs_failing(G, *down.values()), list(arcs_of(G))
        amounts = dict.fromkeys(itertools.permutations(G, 2), 1) if demands is None else demands
        alone = {pair: route(G, {pair: amount}, gone)[0] for pair, amount in amounts.items()}
        for arc in arcs[:2] + [arc[:2] for arc in arcs[-1:]]:
            meant = [own for own in arcs if own[: len(arc)] == arc]
            expected = {pair: load for pair, loads in alone.items() if (load := sum(loads[own] for own in meant))}
            assert nx.demands_on(G, arc, demands=demands, **down) == close(expected), seed
    with pytest.raises(ValueError, match="not in the graph"):
        nx.demands_on(nx.path_graph(3, nx.DiGraph), (1, 0))
    with pytest.raises(TypeError, match=r"arc must be \(u, v\)"):
        nx.demands_on(nx.path_graph(3), 1)


def test_failure_loads_while_something_is_down():
    for seed in range(1, 100, 2):
        G, demands, down, failure = drawn(seed)
        gone, down_nodes = arcs_failing(G, *down.values()), set(down["failed_nodes"])
        by_link, by_failure = nx.failure_loads(G, demands=demands, failure=failure, **down)
        names = nx.failure_impact(G, failure=failure)
        if failure in ("edge", "link"):
            names = [name for name in names if not failing(G, failure, name) <= gone]
        assert list(by_failure) == [name for name in names if failure != "node" or name not in down_nodes], seed
        cases = {name: route(G, demands, gone | failing(G, failure, name)) for name in by_failure}
        normal, routed = route(G, demands, gone)[0], route(G, demands)[1]
        assert by_link.keys() == arcs_of(G).keys() - gone
        for arc, row in by_link.items():
            worst = max([normal[arc], *(loads[arc] for loads, _ in cases.values())])
            assert [row["normal"], row["worst"]] == close([normal[arc], worst]), seed
        for name, (_, after) in cases.items():
            lost = [pair for pair in routed if routed[pair] < after[pair] == math.inf and not set(pair) & down_nodes]
            assert by_failure[name]["cut_off"] == close(sum(1 if demands is None else demands[pair] for pair in lost))


def outcome(G, weights, **question):
    """Return the highest utilization under some new weights, and the number of arcs over capacity."""
    nx.set_edge_attributes(H := G.copy(), weights, "weight")
    utilizations = [row["utilization"] for row in nx.failure_loads(H, **question).by_link.values()]
    return max(utilizations, default=0), sum(each > 1 + 1e-12 for each in utilizations)


def test_tuning_keeps_its_promises():
    improved = 0
    for seed in range(60):
        G, demands, _, failure = drawn(seed, {"metrics": [1, 2, 3.0, 10]})
        if not G.number_of_edges():
            continue
        question, before, most = {"demands": demands, "failure": failure}, G.copy(), [None, 1, 2][seed % 3]
        result = nx.tune_weights(G, **question, max_changes=most, max_weight=20, effort=0.01, seed=seed)
        assert nx.utils.graphs_equal(G, before) and all(
            type(w) is int and 1 <= w <= 20 for w in result.weights.values()
        )
        after, overloads = outcome(G, result.weights, **question)
        assert [result.before, result.after] == close([outcome(G, {}, **question)[0], after]), seed
        assert result.bound <= result.after <= result.before
        changes = set()
        for u, v, *key in result.weights:
            arc, back = (u, v, *key), (v, u, *key)
            is_pair = failure == "link" and G.has_edge(*back) and G.edges[back]["weight"] == G.edges[arc]["weight"]
            changes.add(frozenset({arc, back} if is_pair else {arc}))
        assert most is None or len(changes) <= most
        for change in changes:
            undone = outcome(G, {arc: w for arc, w in result.weights.items() if arc not in change}, **question)
            assert undone[0] > after or undone[1] > overloads, seed
        improved += result.after < result.before
    assert improved >= 3


def test_no_weights_beat_the_bound():
    tight = 0
    for seed in range(12):
        rng = random.Random(seed)
        G = nx.gnm_random_graph(4, 5, seed, directed=seed % 3 == 0)
        nx.set_edge_attributes(G, {edge: rng.choice([5, 10, 30]) for edge in G.edges}, "capacity")
        G.nodes[0]["no_transit"] = seed % 4 == 0
        demands = {pair: rng.randint(1, 9) for pair in rng.sample(list(itertools.permutations(G, 2)), 5)}
        question = {"demands": demands, "failure": ["edge", "node"][seed % 2]}
        every = (dict(zip(G.edges, weights, strict=True)) for weights in itertools.product([1, 2, 3], repeat=5))
        least = min(outcome(G, weights, **question)[0] for weights in every)
        bound = nx.tune_weights(G, **question, max_changes=0).bound
        assert bound <= least * (1 + 1e-9), seed
        tight += bound == close(least)
    assert tight > 6


def test_tuning_ends_when_it_has_tried_all_moves(monkeypatch):
    draws, moves = [], search.moves
    monkeypatch.setattr(search, "moves", lambda *arguments: draws.append(1) or moves(*arguments))
    G = nx.cycle_graph(4)
    nx.set_edge_attributes(G, 1, "capacity")
    assert nx.tune_weights(G, max_weight=1, seed=0).weights == {}
    assert 0 < len(draws) < 2000


def test_the_bound_names_its_cut_and_a_seed_repeats():
    G = nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4))
    G.add_edges_from([(0, 4), (1, 5)])
    nx.set_edge_attributes(G, 8, "capacity")
    weights, before, after, bound = result = nx.tune_weights(G, effort=0.02, seed=1)
    assert (before, after, bound) == close((2, 2, 2))
    assert {frozenset(*result.cut), frozenset(result.cut_failure)} == {frozenset((0, 4)), frozenset((1, 5))}
    assert nx.tune_weights(G, effort=0.02, seed=1).weights == weights
    assert pickle.loads(pickle.dumps(result)).cut == result.cut and isinstance(result, nx_congest.Tuning)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ({"weight": 0, "capacity": 1}, {}, "not a positive integer"),
        ({"weight": 1.5, "capacity": 1}, {}, "not a positive integer"),
        ({"weight": 10**30, "capacity": 1}, {}, "too large"),
        ({}, {}, "no edge has a capacity"),
        ({"capacity": 1}, {"max_changes": -1}, "max_changes"),
        ({"capacity": 1}, {"max_weight": 0}, "max_weight"),
        ({"capacity": 1}, {"effort": 0}, "effort"),
    ],
)
def test_what_cannot_be_tuned(data, options, words):
    with pytest.raises(ValueError, match=words):
        nx.tune_weights(nx.Graph([(0, 1, data)]), **options)


def test_tuning_shows_progress_and_ends_at_an_interrupt(capsys, monkeypatch):
    G, trials, trial = nx.wheel_graph(8), itertools.count(), Problem.trial
    nx.set_edge_attributes(G, 1, "capacity")
    before = G.copy()

    def interrupted(*arguments):
        if next(trials) == 20:
            raise KeyboardInterrupt
        return trial(*arguments)

    monkeypatch.setattr(Problem, "trial", interrupted)
    with nx.config.backends.congest(progress=True), pytest.raises(KeyboardInterrupt):
        nx.tune_weights(G, seed=0)
    assert "/100 steps" in capsys.readouterr().err and nx.utils.graphs_equal(G, before)
