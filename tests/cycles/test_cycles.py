import math

import networkx as nx
import oracle
import pytest
from checks import check_minimum_cycle, measured
from graphs import grid, quick, small_graphs, weighted
from hypothesis import given
from oracle import same

SOLVERS = {
    "sequential": {},
    "all_pairs": {"backend": "congest", "algorithm": "all_pairs"},
    "filtered": {"backend": "congest", "apsp": "filtered_broadcast", "seed": 1},
    "oracle": {"backend": "congest", "termination": "oracle"},
}


@pytest.mark.parametrize("options", [*SOLVERS.values(), {"backend": "congest"}], ids=[*SOLVERS, "bounded"])
@quick
@given(small_graphs(most=16))
def test_minimum(options, G):
    check_minimum_cycle(G, min(oracle.cycle_lengths(G).values()), **options)


@pytest.mark.parametrize("options", SOLVERS.values(), ids=SOLVERS)
@quick
@given(small_graphs(most=16))
def test_through_each_node(options, G):
    lengths, cycles = nx.shortest_cycle_lengths(G, **options), nx.shortest_cycles(G, **options)
    assert list(lengths) == list(cycles) == list(G)
    for node, exact in oracle.cycle_lengths(G).items():
        assert lengths[node] == same(exact)
        assert (cycles[node] is None) == (exact == math.inf)
        if cycles[node]:
            assert cycles[node][0] == node
            assert oracle.cycle_weight(G, cycles[node]) == same(exact)


@pytest.mark.parametrize("backend", [None, "congest"])
class TestBothBackends:
    @quick
    @given(G=small_graphs(weights={"unit": [1]}, most=11))
    def test_fixed_length(self, backend, G):
        assert {k for k in range(1, 9) if nx.has_cycle_of_length(G, k, backend=backend)} == oracle.cycle_sizes(G)

    def test_fixed_length_among_many_paths(self, backend):
        G = nx.complete_bipartite_graph(3, 12)
        assert [k for k in range(1, 9) if nx.has_cycle_of_length(G, k, backend=backend)] == [4, 6]
        G.add_edge(3, 4)
        assert [k for k in range(1, 9) if nx.has_cycle_of_length(G, k, backend=backend)] == [3, 4, 5, 6, 7]

    @pytest.mark.parametrize(
        ("length", "error"), [(9, ValueError), (0, ValueError), (4.0, TypeError), ("4", TypeError)]
    )
    def test_fixed_length_limit(self, backend, length, error):
        with pytest.raises(error, match="length must be"):
            nx.has_cycle_of_length(nx.cycle_graph(9), length, backend=backend)

    @pytest.mark.parametrize(
        ("G", "girth"),
        [
            (nx.chvatal_graph(), 4),
            (nx.tutte_graph(), 4),
            (nx.petersen_graph(), 5),
            (nx.hoffman_singleton_graph(), 5),
            (nx.heawood_graph(), 6),
            (nx.pappus_graph(), 6),
            (nx.LCF_graph(24, [12, 7, -7], 8), 7),
            (nx.LCF_graph(30, [-13, -9, 7, -7, 9, 13], 5), 8),
            (nx.cycle_graph(101), 101),
            (nx.balanced_tree(2, 4), math.inf),
            (nx.complete_graph(3, nx.DiGraph), 2),
            (nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 3)]), 1),
            (nx.empty_graph(3), math.inf),
            (nx.Graph(), math.inf),
            (nx.DiGraph(), math.inf),
        ],
    )
    def test_known_girths(self, backend, G, girth):
        check_minimum_cycle(G, girth, backend=backend)
        assert min(nx.shortest_cycle_lengths(G, backend=backend).values(), default=math.inf) == girth

    def test_square_with_heavy_diagonals(self, backend):
        G = nx.cycle_graph(4)
        G.add_weighted_edges_from([(0, 2, 10), (1, 3, 10)])
        check_minimum_cycle(G, 4, backend=backend)

    @pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
    @pytest.mark.parametrize("palette", [range(1, 101), [0] + [3, 4, 9] * 5, [1e-9] + [0.1, 0.7, 3.0] * 9])
    def test_larger_graphs(self, backend, kind, palette):
        G = nx.gnm_random_graph(60, 80 if kind is nx.Graph else 100, seed=2, directed=kind is nx.DiGraph)
        exact = oracle.cycle_lengths(weighted(G, palette))
        check_minimum_cycle(G, min(exact.values()), backend=backend)
        assert nx.shortest_cycle_lengths(G, backend=backend) == {node: same(length) for node, length in exact.items()}


@pytest.mark.parametrize("palette", [[1], range(1, 101)])
@pytest.mark.parametrize("G", [nx.random_regular_graph(6, 300, seed=1), grid(4), grid(17)])
def test_rounds_through_each_node(G, palette):
    _, report = measured(nx.shortest_cycle_lengths, weighted(G.copy(), palette))
    assert report.rounds <= 4 * len(G) + 25 * nx.diameter(G)


@pytest.mark.parametrize(
    "G",
    [
        weighted(grid(70)),
        weighted(grid(70), [0]),
        nx.random_labeled_tree(5000, seed=1),
        nx.gn_graph(5000, seed=1),
        nx.wheel_graph(5000),
        nx.cycle_graph(2000),
    ],
    ids=["grid", "all zero", "tree", "DAG", "wheel", "ring"],
)
def test_bounded_needs_no_all_pairs_table(G):
    length, report = measured(nx.minimum_weight_cycle_length, G, max_memory=40_000_000)
    assert length == nx.minimum_weight_cycle_length(G)
    assert (report.algorithm, report.messages < 200 * len(G)) == ("bounded", True)
