import itertools
import math
from fractions import Fraction

import networkx as nx
import oracle
import pytest
from checks import both_solvers
from graphs import grid, quick, small_graphs, topology, weighted
from hypothesis import given


@both_solvers
@quick
@given(G=small_graphs(most=7))
def test_all_paths_in_order(options, G):
    source, target = G.graph["ends"]
    every = {
        tuple(path): oracle.edges_length(G, path, source, target)
        for path in nx.all_simple_edge_paths(G, source, target)
    }
    every = {path: length for path, length in every.items() if length < math.inf}
    paths = itertools.islice(nx.shortest_simple_edge_paths(G, source, target, **options), 40)
    if not every:
        with pytest.raises(nx.NetworkXNoPath):
            next(paths)
        return
    paths = list(map(tuple, paths))
    assert len(set(paths)) == len(paths)
    assert [every[path] for path in paths] == [oracle.same(length) for length in sorted(every.values())[:40]]
    assert list(paths[0]) == list(nx.replacement_paths(G, source, target))


@pytest.mark.parametrize("G", [topology("topozoo/TataNld"), weighted(grid(9, nx.DiGraph), [0, 1, 5])], ids=str)
def test_against_networkx(G):
    source, *_, target = G
    weight = "weight" if G.is_directed() else "dist"
    ours = itertools.islice(nx.shortest_simple_edge_paths(G, source, target, weight), 150)
    for path, nodes in zip(ours, nx.shortest_simple_paths(G, source, target, weight), strict=False):
        assert sum(G.edges[edge][weight] for edge in path) == pytest.approx(nx.path_weight(G, nodes, weight))


@both_solvers
def test_the_graph_is_read_at_the_call(options):
    G = nx.cycle_graph(4)
    with pytest.raises(nx.NodeNotFound, match="target 9"):
        nx.shortest_simple_edge_paths(G, 0, 9, **options)
    paths = nx.shortest_simple_edge_paths(G, 0, 1, **options)
    G.clear()
    assert list(paths) == [[(0, 1)], [(0, 3), (3, 2), (2, 1)]]


def test_exact_numbers():
    G = nx.MultiDiGraph([(0, 1, {"weight": Fraction(1, 3) + Fraction(i, 10**30)}) for i in (2, 0, 1)])
    assert [key for ((*_, key),) in nx.shortest_simple_edge_paths(G, 0, 1)] == [1, 2, 0]
