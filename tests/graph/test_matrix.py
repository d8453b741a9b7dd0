import math
import pickle

import graphblas as gb
import networkx as nx
import numpy as np
import pytest
from graphs import WEIGHTS, quick, small_graphs
from hypothesis import given
from scipy import sparse

import nx_congest
from nx_congest import from_matrix


@quick
@given(small_graphs([nx.Graph, nx.DiGraph], {name: WEIGHTS[name] for name in ("zeros", "floats", "unusable")}))
def test_the_same_answers_as_the_graph(G):
    G = nx.convert_node_labels_to_integers(G)
    arcs = np.array([(u, v, data["weight"]) for u in G for v, data in G[u].items()]).reshape(-1, 3)
    A = sparse.coo_array((arcs[:, 2], arcs[:, :2].astype(int).T), shape=(len(G), len(G)))
    for matrix in (A, sparse.csc_matrix(A), gb.Matrix.from_coo(A.row, A.col, A.data, nrows=len(G), ncols=len(G))):
        H = pickle.loads(pickle.dumps(from_matrix(matrix, directed=G.is_directed())))
        for weight in ("weight", None):
            with nx_congest.record() as runs:
                lengths = nx.shortest_cycle_lengths(H, weight)
            assert (lengths, len(runs)) == (pytest.approx(nx.shortest_cycle_lengths(G, weight)), 1)
        assert dict(nx.second_shortest_path_length(H, 0)) == pytest.approx(dict(nx.second_shortest_path_length(G, 0)))
        assert "_graph" not in vars(H)
        back = nx_congest.to_networkx(H)
        assert (type(back), back.adj) == (type(G), G.adj)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint64, np.float32, float])
def test_types_and_later_changes(dtype):
    A = sparse.csr_array(np.ones((3, 3), dtype))
    H = from_matrix(A, directed=False)
    A.data[:] = 0
    length = nx.second_shortest_path_length(H, np.int64(0), 1)
    assert (length, type(length)) == (2, float if np.dtype(dtype).kind == "f" else int)
    assert nx.eccentricity(H, 2) == nx.second_shortest_path_length(H, 0, 1, backend="networkx") - 1 == 1
    for stranger in (3, -1, "0", 0.5, [0]):
        with pytest.raises(nx.NodeNotFound):
            nx.replacement_paths(H, 0, stranger)


def test_repeated_entries_add_up_in_a_copy():
    A = sparse.csr_array(([1, 2, 4], [1, 1, 0], [0, 2, 3]), shape=(2, 2))
    assert nx.minimum_weight_cycle_length(from_matrix(A)) == 7
    assert A.data.tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("A", "error", "cause"),
    [
        (np.eye(2), TypeError, "not ndarray"),
        (sparse.csr_array((2, 3)), ValueError, "square"),
        (sparse.csr_array([[0, 1], [2, 0]]), ValueError, r"\(0, 1\).*1 and 2"),
        (sparse.csr_array([[0, 1], [0, 0]]), ValueError, "1 and inf"),
        (sparse.csr_array([[0, -1], [-1, 0]]), ValueError, r"\(0, 1\) has the negative weight"),
        (sparse.csr_array([[math.nan]]), ValueError, "NaN"),
        (sparse.csr_array([[1j]]), TypeError, "not a real number"),
    ],
)
def test_bad_matrices(A, error, cause):
    with pytest.raises(error, match=cause):
        from_matrix(A, directed=False)
