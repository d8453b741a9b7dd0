"""The package in surroundings other than the usual ones."""

import pytest
from checks import in_new_process

CYCLES = (
    "import networkx as nx; print(set(nx.shortest_cycle_lengths(nx.grid_2d_graph(8, 8), backend='congest').values()))"
)


def test_without_numba():
    assert in_new_process(CYCLES, NUMBA_DISABLE_JIT="1") == "{4}"


@pytest.mark.parametrize("blocking", [False, True])
def test_after_the_user_chose_plain_graphblas(blocking):
    assert in_new_process(f"import graphblas; graphblas.init('suitesparse-vanilla', {blocking}); {CYCLES}") == "{4}"
