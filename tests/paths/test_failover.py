import math

import networkx as nx
import oracle
import pytest
from checks import replay
from graphs import (
    CLASSES,
    DIRECTED,
    UNDIRECTED,
    UNIFORM,
    WEIGHTS,
    quick,
    small_graphs,
    topology,
    weighted,
    with_long_detours,
)
from hypothesis import given
from oracle import same

import nx_congest

SCHEMES = {
    "table": (CLASSES, WEIGHTS, {}),
    "on_the_fly": (UNDIRECTED, WEIGHTS, {"mode": "on_the_fly"}),
    "repeated_sssp": (CLASSES, WEIGHTS, {"algorithm": "repeated_sssp"}),
    "unpruned": (DIRECTED, WEIGHTS, {"prune": False}),
    "sampled_detours": (DIRECTED, UNIFORM, {"algorithm": "sampled_detours", "seed": 1}),
    "landmarks": (DIRECTED, UNIFORM, {"algorithm": "landmarks", "seed": 1}),
}
both_modes = pytest.mark.parametrize("mode", ["table", "on_the_fly"])


def check_failover(G, source, target, weight="weight", **options):
    lengths = oracle.replacement_lengths(
        G, source, target, list(nx.replacement_paths(G, source, target, weight)), weight
    )
    for edge, length in lengths.items():
        with nx_congest.record(transcript=True) as runs:
            result = nx_congest.failover(G, source, target, edge, weight, **options)
        assert tuple(runs) == result.reports
        survivors = G.copy()
        survivors.remove_edge(*edge)
        replay(G, result.preparation)
        replay(survivors, result.recovery)
        assert (result.path is None) == (length == math.inf)
        hops = len(result.path) - 1 if result.path else 0
        assert hops <= result.rounds == result.recovery.rounds <= len(lengths) + hops * (3 if "mode" in options else 1)
        if result.path:
            assert oracle.path_length(oracle.arcs_without(G, edge, weight), result.path, source, target) == same(length)
            assert [
                source,
                *(message[2] for message in result.recovery.transcript if message[0] > result.rounds - hops),
            ] == result.path


@pytest.mark.parametrize(("kinds", "weights", "options"), SCHEMES.values(), ids=SCHEMES)
def test_every_edge_of_the_route(kinds, weights, options):
    @quick
    @given(small_graphs(kinds, weights))
    def check(G):
        if oracle.distance(oracle.arcs_without(G), *G.graph["ends"]) < math.inf:
            check_failover(G, *G.graph["ends"], **options)

    check()


@pytest.mark.parametrize("options", [{}, {"mode": "on_the_fly"}])
@pytest.mark.parametrize("name", ["sndlib/germany50", "sndlib/cost266", "topozoo/Abilene", "topozoo/Geant2012"])
def test_real_topologies(name, options):
    G = topology(name)
    source, *_, target = nx.single_source_shortest_path_length(G, next(iter(G)))
    check_failover(G, source, target, "dist", **options)


def test_approximate_tables():
    G = weighted(with_long_detours(300, 3, seed=0), range(1, 9))
    for edge, length in nx.replacement_path_lengths(G, 0, 3).items():
        path = nx_congest.failover(G, 0, 3, edge, epsilon=0.5, seed=0).path
        assert length <= oracle.path_length(oracle.arcs_without(G, edge), path, 0, 3) <= 1.5 * length


def test_words_grow_only_in_tables():
    def words(mode):
        return [nx_congest.failover(nx.ladder_graph(h), 0, h - 1, (0, 1), mode=mode).words_per_node for h in (5, 50)]

    assert words("on_the_fly") == [5, 5]
    assert words("table") == [2 * 4 + 2, 2 * 49 + 2]


@both_modes
def test_which_edge_fails(mode):
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3), (3, 0), (3, 3)])

    def fail(*edge):
        result = nx_congest.failover(G, 0, 2, edge, mode=mode)
        return result.path, result.rounds > 0

    assert fail(0, 1, 1) == fail(3, 0, 0) == fail(3, 3) == ([0, 1, 2], False)
    assert fail(2, 1) == fail(1, 2, 0) == ([0, 3, 2], True)
    assert nx_congest.failover(G, 0, 0, (1, 2), mode=mode).path == [0]
    for edge, cause in [
        ((0, 2), "not in the graph"),
        ((0, 1, 5), "not in the graph"),
        ((0, 1), "ambiguous"),
        ((0, 1, None), "ambiguous"),
        ((0,), "must be"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fail(*edge)


def test_bad_arguments():
    G = nx.path_graph(3, nx.DiGraph)
    with pytest.raises(ValueError, match="needs an undirected graph"):
        nx_congest.failover(G, 0, 2, (0, 1), mode="on_the_fly")
    with pytest.raises(ValueError, match="'table', 'on_the_fly'"):
        nx_congest.failover(G, 0, 2, (0, 1), mode="fast")
    with pytest.raises(nx.NetworkXNoPath):
        nx_congest.failover(G, 2, 0, (0, 1))
    with pytest.raises(nx.NodeNotFound):
        nx_congest.trace_cycle(G, 9)


@both_modes
@quick
@given(small_graphs(most=9))
def test_trace_cycle(mode, G):
    for node, length in oracle.cycle_lengths(G).items():
        with nx_congest.record(transcript=True):
            result = nx_congest.trace_cycle(G, node, mode=mode)
        replay(G, result.recovery)
        assert (result.path is None) == (length == math.inf)
        if result.path:
            assert (result.path[0], oracle.cycle_weight(G, result.path)) == (node, same(length))
            assert result.rounds == (len(result.path) if len(result.path) > 1 else 0)
    replay(G, result.preparation)


def test_the_bandwidth_of_the_preparation_serves_the_recovery():
    G = nx.empty_graph(6)
    G.add_edges_from([(0, 4), (0, 5), (1, 3), (2, 5), (3, 4)], weight=0)
    with pytest.raises(nx_congest.BandwidthExceeded, match="bandwidth=8"):
        nx_congest.failover(G, 3, 0, (4, 0), mode="on_the_fly", bandwidth=1)
    assert nx_congest.failover(G, 3, 0, (4, 0), mode="on_the_fly", bandwidth=8).path is None
