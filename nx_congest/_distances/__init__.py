"""NetworkX's own distance functions, on the simulator."""

from .._runs.dispatch import adopt

adopt(
    f"{__name__}.lengths",
    "all_pairs_dijkstra_path_length",
    "all_pairs_shortest_path_length",
    "has_path",
    "shortest_path_length",
    "single_source_dijkstra_path_length",
    "single_source_shortest_path_length",
)
adopt(f"{__name__}.eccentricities", "diameter", "eccentricity", "radius")
