"""The baseline: one single-source search for each edge of the route."""

import numpy as np

from ...channel import Channel
from ...engine import Simulation
from ...protocols.next_hops import NextHops
from ...protocols.shortest_paths import single_source
from ...protocols.tree import Tree
from ..algorithm import algorithm
from ..request import Request
from .answers import Replacements
from .route import Route


@algorithm(guarantee=lambda _, request: f"exact; O(h·(H + D)) rounds{request.tables}")
def repeated_sssp(sim: Simulation, tree: Tree, route: Route, request: Request) -> Replacements:
    """Search toward the target, so that the source gets the length and parents are next hops."""
    source, target = route.nodes[[0, -1]]
    lengths, tables = sim.net.no_distances(route.hops), NextHops(sim)
    for edge in range(route.hops):
        channel = Channel.along(route.other_arcs(reverse=True, edge=edge))
        labels = single_source(
            sim, f"without edge {edge}", tree, channel, target, parents=request.routes, pace=route.pace
        )
        lengths[edge] = labels.value[source]
        if request.routes:
            tables.trace(
                f"tables: edge {edge}", tree, np.array([source]), np.array([edge]),
                lambda at, _, parent=labels.parent: parent[at].astype(np.int64),  # type: ignore[misc]
                backward=False, rank=0,
            )  # fmt: skip
    edges = np.array([lengths.argmin()]) if request.only_best else np.arange(route.hops)
    served = edges[lengths[edges] < sim.net.infinity]
    return (
        Replacements(route, lengths[edges], served, tables) if request.routes else Replacements(route, lengths[edges])
    )
