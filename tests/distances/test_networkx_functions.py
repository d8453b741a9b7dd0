"""NetworkX's own functions give its results and its exceptions."""

import itertools
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import oracle
import pytest
from graphs import WEIGHTS, grid, quick, small_graphs
from hypothesis import given

import nx_congest
from nx_congest._runs.dispatch import HOMES, NEW_FUNCTIONS

# NetworkX sums a path from either end as it pleases, so these weights add up exactly.
EXACT = {name: WEIGHTS[name] for name in ("unit", "ties", "zeros", "wide")} | {"halves": [0.0, 0.5, 1.25]}


def outcome(function, *args, **options):
    try:
        result = function(*args, **options)
        return dict(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, ValueError) as error:
        return type(error)


def lopsided(u, v, data):
    return None if len(repr(u)) > 6 else 1 + (repr(u) < repr(v))


@quick
@given(small_graphs(weights=EXACT))
def test_same_results_and_exceptions(G):
    s, t = G.graph["ends"]
    calls = [(nx.girth,), (nx.has_path, s, t), (nx.has_path, s, "stranger")]
    for cutoff in (None, -1, 0, 1.5, 3):
        calls += [
            (nx.single_source_shortest_path_length, s, cutoff),
            (nx.single_source_dijkstra_path_length, s, cutoff),
        ]
        calls += [(nx.all_pairs_shortest_path_length, cutoff), (nx.all_pairs_dijkstra_path_length, cutoff)]
    for weight in (None, "weight", lopsided):
        calls += [
            (nx.shortest_path_length, *ends, weight)
            for ends in itertools.product([s, None, "stranger"], [t, None, "other"])
        ]
        calls += [(nx.eccentricity, v, None, weight) for v in (None, s, [t, s], [], 12345)]
        calls += [(function, None, False, weight) for function in (nx.diameter, nx.radius)]
    for function, *args in calls:
        assert outcome(function, G, *args, backend="congest") == outcome(function, G, *args), (function, args)


@pytest.mark.parametrize("function", [nx.girth, nx.eccentricity, nx.diameter, nx.radius, nx.shortest_path_length])
def test_null_graph(function):
    assert outcome(function, nx.Graph(), backend="congest") == outcome(function, nx.Graph())


def test_all_pairs_by_filtered_broadcast():
    G = grid(6)
    for cutoff in (None, 3):
        expected = dict(nx.all_pairs_shortest_path_length(G, cutoff))
        assert (
            dict(nx.all_pairs_shortest_path_length(G, cutoff, backend="congest", apsp="filtered_broadcast")) == expected
        )


@quick
@given(small_graphs([nx.Graph, nx.DiGraph], EXACT, most=7))
def test_simple_paths_come_in_order(G):
    ends, arcs = G.graph["ends"], oracle.arcs_without(G)
    paths = nx.shortest_simple_paths(G, *ends, "weight", backend="congest")
    if not nx.has_path(G, *ends):
        with pytest.raises(nx.NetworkXNoPath):
            next(paths)
        return
    paths = list(paths)
    lengths = [oracle.path_length(arcs, path, *ends) for path in paths]
    assert lengths == sorted(lengths)
    assert sorted(map(repr, paths)) == sorted(map(repr, nx.all_simple_paths(G, *ends)))


def test_simple_paths_are_lazy():
    with nx_congest.record() as runs:
        assert len(list(itertools.islice(nx.shortest_simple_paths(grid(20), 0, 399, backend="congest"), 4))) == 4
    assert 1 <= len(runs) <= 5


def test_no_third_path():
    G = nx.DiGraph()
    G.add_weighted_edges_from([(*"sa", 1), (*"at", 2), (*"st", 6), (*"sb", 4), (*"bs", 5)])
    assert list(nx.shortest_simple_paths(G, "s", "t", "weight", backend="congest")) == [["s", "a", "t"], ["s", "t"]]
    assert nx.second_shortest_path(G, "s", "t", backend="congest") == ["s", "t"]


def test_networkx_suite(tmp_path):
    modules = ["tests.test_cycles", "tests.test_simple_paths", "tests.test_distance_measures", "shortest_paths"]
    environment = {
        **{name: value for name, value in os.environ.items() if not name.startswith("PYTEST")},
        "NETWORKX_TEST_BACKEND": "congest",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTHONPATH": str(Path(__file__).parent.parent),
    }
    command = [sys.executable, "-m", "pytest", "-q", "-p", "networkx_suite", "-p", "no:cacheprovider", "--pyargs"]
    command += [f"networkx.algorithms.{module}" for module in modules]
    # That test is one comparison on 500 random graphs, of which a tenth will do.
    command += ["-k", "not test_use_bounds_on_off_consistency or -10-"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-2000:]
    simulated = json.loads((tmp_path / "simulated.json").read_text())
    assert set(simulated) == HOMES.keys() - NEW_FUNCTIONS.keys()


@pytest.mark.parametrize("seed", range(3))
def test_filtered_broadcast_at_a_float_cutoff(seed):
    G = nx.path_graph(30, nx.DiGraph)
    nx.set_edge_attributes(G, 0.1, "weight")
    ours = nx.all_pairs_dijkstra_path_length(G, 1.5, backend="congest", apsp="filtered_broadcast", seed=seed)
    assert dict(ours) == dict(nx.all_pairs_dijkstra_path_length(G, 1.5))


def test_priority_leaves_negative_weights_to_networkx():
    G = nx.DiGraph([(0, 1, {"weight": -1}), (1, 2, {"weight": 2})])
    with nx.config.backend_priority(algos=["congest"]):
        assert nx.shortest_path_length(G, 0, 2, "weight", "bellman-ford") == 1
    with pytest.raises(ValueError, match="negative"):
        nx.shortest_path_length(G, 0, 2, "weight", "bellman-ford", backend="congest")
