"""What NetworkX learns of the backend while it is being imported. This must stay light."""

import sys
from typing import Any

from ._dispatch import NEW_FUNCTIONS

NETWORKX_FUNCTIONS = (
    "all_pairs_dijkstra_path_length",
    "all_pairs_shortest_path_length",
    "diameter",
    "eccentricity",
    "girth",
    "has_path",
    "radius",
    "shortest_path_length",
    "shortest_simple_paths",
    "single_source_dijkstra_path_length",
    "single_source_shortest_path_length",
)

DEFAULTS: dict[str, Any] = {
    "algorithm": "auto",
    "epsilon": None,
    "apsp": "pipelined",
    "prune": True,
    "seed": None,
    "bandwidth": None,
    "termination": "detect",
    "max_rounds": None,
    "max_memory": None,
    "progress": None,
}


def get_info() -> dict[str, Any]:
    """Describe the backend, and give ``networkx`` the new functions. Its own, defined later, would win."""
    if networkx := sys.modules.get("networkx"):
        for name, function in NEW_FUNCTIONS.items():
            vars(networkx).setdefault(name, function)
    note = "Runs as a CONGEST protocol. Use ``nx_congest.record()`` for its rounds, messages and bits."
    return {
        "backend_name": "congest",
        "project": "nx-congest",
        "package": "nx_congest",
        "short_summary": "Distributed algorithms on a GraphBLAS simulator of the CONGEST model.",
        "default_config": dict(DEFAULTS),
        "functions": {name: {"additional_docs": note} for name in (*NEW_FUNCTIONS, *NETWORKX_FUNCTIONS)},
    }
