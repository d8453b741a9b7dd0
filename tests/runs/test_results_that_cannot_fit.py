"""What cannot fit in ``max_memory`` is refused before it has taken much more."""

import tracemalloc

import networkx as nx
import pytest

from nx_congest import MemoryLimitExceeded

LIMIT = 3_000_000


def groups(G):
    return {node: {"nodes": [0, node]} for node in G}


@pytest.mark.parametrize(
    "call",
    [
        lambda: nx.repair_segments(nx.cycle_graph(120)).to_dict(),
        lambda: nx.repair_segments(nx.cycle_graph(90)).to_dict(),
        lambda: nx.repair_segments(nx.cycle_graph(1500), 0),
        lambda: nx.replacement_paths(nx.cycle_graph(100)).to_dict(),
        lambda: nx.replacement_paths(nx.cycle_graph(300), 0).to_dict(),
        lambda: nx.replacement_paths(nx.cycle_graph(100), backend="congest").to_dict(),
        lambda: nx.replacement_paths(nx.cycle_graph(2000), 0, 999, backend="congest"),
        lambda: nx.replacement_path_lengths(G := nx.wheel_graph(1000), 1, 5, failure=groups(G)),
        lambda: nx.failure_loads(G := nx.wheel_graph(1000), failure=groups(G)),
        lambda: nx.failure_impact(G := nx.wheel_graph(1000), failure=groups(G)),
    ],
)
def test_it_is_refused_early(call):
    def refused():
        with nx.config.backends.congest(max_memory=LIMIT), pytest.raises(MemoryLimitExceeded, match="max_memory"):
            call()

    refused()  # Compiling takes memory too.
    tracemalloc.start()
    try:
        refused()
        assert tracemalloc.get_traced_memory()[1] < 3 * LIMIT
    finally:
        tracemalloc.stop()


def test_the_limit_of_one_simulated_call_counts():
    with pytest.raises(MemoryLimitExceeded, match="results of 10,000 pairs"):
        nx.replacement_paths(nx.cycle_graph(100), backend="congest", max_memory=LIMIT).to_dict()
