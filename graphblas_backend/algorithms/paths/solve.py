"""Find the primary route, then hand it to one of the algorithms."""

from collections.abc import Callable

from ...arrays import Array
from ...engine import Simulation
from ...protocols.pacing import choose_pace
from ...protocols.tree import Tree, spanning_tree
from ..request import Request
from .answers import Replacements
from .auxiliary_graph import auxiliary_graph
from .landmarks import landmarks
from .repeated_sssp import repeated_sssp
from .route import Route, find_route, given_route
from .sampled_detours import sampled_detours
from .two_trees import two_trees

ALGORITHMS: dict[str, Callable[[Simulation, Tree, Route, Request], Replacements]] = {
    algorithm.__name__: algorithm
    for algorithm in (two_trees, auxiliary_graph, repeated_sssp, sampled_detours, landmarks)
}


def primary_route(
    sim: Simulation, source: int, target: int, path: Array | None, request: Request
) -> tuple[Tree, Route | None]:
    """Return a spanning tree from the source, and the route if there is one."""
    tree = spanning_tree(sim, source)
    pace = choose_pace(sim, tree) if request.prune else None
    return tree, find_route(sim, tree, source, target, pace) if path is None else given_route(sim.net, path, pace)


def replacement_paths(
    sim: Simulation, algorithm: str, source: int, target: int, path: Array | None, request: Request
) -> Replacements | None:
    """Return None if the target cannot be reached."""
    tree, route = primary_route(sim, source, target, path, request)
    if route is None:
        return None
    if not route.hops:
        return Replacements(route, sim.net.no_distances(int(request.only_best)))
    return ALGORITHMS[algorithm](sim, tree, route, request)
