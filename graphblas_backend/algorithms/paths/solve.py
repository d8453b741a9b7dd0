"""Find the primary route, then hand it to one of the algorithms."""

from ...arrays import Array
from ...engine import Simulation
from ...protocols.pacing import choose_pace
from ...protocols.tree import Tree, spanning_tree
from ..algorithm import Algorithm
from ..request import Request
from .answers import Replacements
from .route import Route, find_route, given_route


def primary_route(
    sim: Simulation, source: int, target: int, path: Array | None, request: Request
) -> tuple[Tree, Route | None]:
    """Return a spanning tree from the source, and the route if there is one."""
    tree = spanning_tree(sim, source)
    pace = choose_pace(sim, tree) if request.prune else None
    return tree, find_route(sim, tree, source, target, pace) if path is None else given_route(sim.net, path, pace)


def replacement_paths(
    sim: Simulation, algorithm: Algorithm, source: int, target: int, path: Array | None, request: Request
) -> Replacements | None:
    """Return None if the target cannot be reached."""
    tree, route = primary_route(sim, source, target, path, request)
    if route is None:
        return None
    if not route.hops:
        return Replacements(route, sim.net.no_distances(int(request.only_best)))
    return algorithm.run(sim, tree, route, request)
