"""Replacement paths from a batch of sources to all nodes, and the impact of every failure.

The method is this project's own, and the paper has no such algorithm. The package's docstring lists its steps.
A search takes at most as many rounds as it has labels, and no other phase takes longer. The bound is loose.
"""

from ...engine.simulation import Simulation
from ...local.demands import Demands
from ...model.network import Network
from ...protocols.trees.spanning_tree import spanning_tree
from ...support.arrays import Array
from ..algorithm import algorithm, always
from ..request import Request
from .detours import find_detours
from .impact import Impact, find_impact
from .lists import Detours
from .primary_routes import choose_primary_routes
from .source_trees import Sources, SourceTrees, grow_source_trees


def _guarantee(net: Network, request: Request) -> str:
    batches = f"; batch_size={request.batch_size}" if request.batch_size else ""
    if request.groups:
        return (
            f"exact; O(n·(H + k) + K) rounds for each source, with K groups and at most k on a shortest path{batches}"
        )
    return f"exact; O(n·H) rounds for each source{batches}"


@algorithm(guarantee=_guarantee, automatic=always)
def every_failure(sim: Simulation, request: Request, demands: Demands | None) -> Impact:
    """Return what each failure costs the demands, or 1 for each ordered pair."""
    return find_impact(sim, request, demands)


def from_sources(sim: Simulation, request: Request, sources: Array) -> tuple[SourceTrees, Detours]:
    """Find all replacement paths from some public sources, whose rows are their positions in ``sources``.

    Each target holds its lengths, and each node its neighbour toward the source, before and after a failure.
    """
    tree = spanning_tree(sim, int(sources[0]) if len(sources) == 1 else None)
    trees = grow_source_trees(sim, tree, Sources.public(sources), request.no_transit)
    choose_primary_routes(sim, tree, trees)
    sim.answer("primary routes", sim.net.nodes, trees.parent, trees.distance)
    found = find_detours(sim, tree, trees, request)
    parents = [found.parent] if request.routes else []
    sim.answer("lengths", found.node, found.row, found.failure, found.length, *parents)
    return trees, found
