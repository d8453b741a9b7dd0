"""Giving the backend priority changes nothing that a NetworkX program can see."""

import math
from collections.abc import Iterator
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from graphs import WEIGHTS, grid, quick, small_graphs, weighted
from hypothesis import given

import nx_congest

ODD = {"negative": [-1, 2], "mixed": [1, 2.0], "exact": [Fraction(1, 3)], "narrow": [np.float32(0.1)], "text": ["1"]}


def seen(function, *args, **kwargs):
    """Return a result as text, which shows its order and types too."""
    try:
        result = function(*args, **kwargs)
        return repr(
            [value for _, value in zip(range(20), result, strict=False)] if isinstance(result, Iterator) else result
        )
    except Exception as error:
        return repr(error)


def with_priority(function, *args, **kwargs):
    with nx.config.backend_priority(algos=["congest"]), nx_congest.record() as runs:
        return seen(function, *args, **kwargs), len(runs)


@quick
@given(small_graphs(weights=WEIGHTS | ODD, most=9))
def test_the_same_to_the_letter(G):
    s, t = G.graph["ends"]
    calls = [(nx.girth,), (nx.has_path, s, t), (nx.single_source_shortest_path_length, s, 2)]
    calls += [(nx.all_pairs_shortest_path_length,), (nx.all_pairs_dijkstra_path_length,)]
    calls += [(nx.single_source_dijkstra_path_length, s, cutoff) for cutoff in (None, 2, math.nan)]
    for weight in (None, "weight", "lacking"):
        calls += [(nx.shortest_path_length, *ends, weight) for ends in [(s, t), (s, None), (None, t), ("stranger", t)]]
        calls += [(function, None, False, weight) for function in (nx.center, nx.periphery, nx.diameter, nx.radius)]
        calls += [(nx.shortest_simple_paths, s, t, weight), (nx.closeness_centrality, None, weight)]
    for function, *args in calls:
        assert with_priority(function, G, *args)[0] == seen(function, G, *args), (function, args)


@pytest.mark.parametrize(
    "call",
    [
        nx.girth,
        lambda G: nx.diameter(G, weight="weight"),
        lambda G: nx.single_source_dijkstra_path_length(G, 0),
        lambda G: nx.second_shortest_path_length(G, 0, 1),
    ],
)
def test_ordinary_calls_are_simulated_and_refused_ones_handed_on(call):
    G = weighted(grid(4))
    assert with_priority(call, G) == (seen(call, G), 1)
    for limit in ({"max_memory": 10}, {"max_rounds": 1}):
        with nx.config.backends.congest(**limit):
            assert with_priority(call, G) == (seen(call, G), 0)
    with pytest.raises(nx_congest.RoundLimitExceeded):
        nx.girth(G, backend="congest", max_rounds=1)


def test_an_infinite_weight():
    G = nx.path_graph(3)
    G[0][1]["weight"] = math.inf
    assert with_priority(nx.center, G, weight="weight") == ("[0, 1, 2]", 0)


def test_bounds_spare_all_pairs():
    with nx.config.backend_priority(algos=["congest"]), nx_congest.record() as runs:
        assert nx.diameter(nx.path_graph(600), usebounds=True) == 599
    assert all("for each source" in report.guarantee for report in runs)


def test_a_call_with_options_is_not_handed_on():
    assert with_priority(nx.girth, grid(3), max_rounds=1)[0].startswith("RoundLimitExceeded")
