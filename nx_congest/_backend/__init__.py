"""The object behind ``backend="congest"``: the functions, and NetworkX's hooks for conversion."""

import inspect
from typing import Any

import networkx as nx

from .._plugin import NETWORKX_FUNCTIONS
from .._simulate import network_of
from .._snapshot import CongestGraph, Snapshot, edges_of, graph_of, to_networkx
from .cycles import (
    girth,
    has_cycle_of_length,
    minimum_weight_cycle,
    minimum_weight_cycle_length,
    shortest_cycle_lengths,
    shortest_cycles,
)
from .distances import (
    all_pairs_dijkstra_path_length,
    all_pairs_shortest_path_length,
    has_path,
    shortest_path_length,
    single_source_dijkstra_path_length,
    single_source_shortest_path_length,
)
from .eccentricities import diameter, eccentricity, radius
from .replacements import (
    replacement_path_lengths,
    replacement_paths,
    replacement_routing_tables,
    second_shortest_path,
    second_shortest_path_length,
)
from .simple_paths import shortest_simple_paths


def convert_from_nx(G: nx.Graph, *_: Any, **__: Any) -> CongestGraph:
    # NetworkX would cache the result, and warn at every later call. It has already
    # looked up our section of the cache, so it now writes to one that is thrown away.
    cache = getattr(G, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("congest", None)
    return CongestGraph(G)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    if isinstance(result, Snapshot):
        return to_networkx(result)
    return graph_of(result) if isinstance(result, CongestGraph) else result


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Under ``backend_priority``, leave weights that the simulator refuses to the next backend."""
    try:
        call = inspect.signature(globals()[name]).bind(*args, **kwargs)
        call.apply_defaults()
        network_of(edges_of(call.arguments["G"], call.arguments.get("weight"), as_distances=name in NETWORKX_FUNCTIONS))
    except (TypeError, ValueError) as error:
        return str(error)
    return True


def on_start_tests(items: list[Any]) -> None:
    """Mark the tests of NetworkX's own suite that pin an order among ties."""
    import pytest

    ties = {
        "test_shortest_simple_paths": "it names which of a grid's equally short paths comes second",
        "test_shortest_simple_paths_directed_with_weight_function": "it names the same second path",
    }
    for item in items:
        if item.name in ties:
            item.add_marker(pytest.mark.xfail(reason=ties[item.name]))
