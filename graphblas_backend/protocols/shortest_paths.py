"""Exact distances from one source or from many."""

from typing import Any

import numpy as np

from ..arrays import NEVER, Array
from ..channel import Channel
from ..engine import Simulation
from ..messages import Field
from .filtered_broadcast import count_sources, filtered_broadcast, random_starts
from .labels import Labels
from .lockstep import InArrivalOrder
from .pacing import SLOWDOWN, Paced
from .search import Search
from .timetable import Delayed
from .tree import Tree

ONE_KEY = np.zeros(1, np.int64)


def single_source(
    sim: Simulation, name: str, tree: Tree | None, channel: Channel, source: int, *,
    parents: bool = False, limit: Any = None, bound: Array | int = NEVER, pace: float | None = None,
) -> Labels:  # fmt: skip
    """Run Bellman-Ford. Slot v of the result is node v's label."""
    search = Search(sim, channel, Labels(sim, sim.net.dtype, keys=ONE_KEY, parents=parents), limit=limit)
    search.seed(np.array([source]))
    bound = SLOWDOWN * sim.net.n if pace else np.minimum(bound, sim.net.n)
    sim.run(name, Paced(search, pace) if pace else search, tree.when_quiet(bound) if tree else None)
    return search.labels


def breadth_first_bound(tree: Tree, diameters: int) -> Array | int:
    """Return a bound on the rounds of a search of the whole graph, if its paths follow the tree's depth."""
    return diameters * tree.depth + 1 if tree.net.unweighted and not tree.net.directed else tree.net.n


def many_sources(
    sim: Simulation, tree: Tree | None, channel: Channel, sources: Array, *, apsp: str = "pipelined",
    parents: bool = False, first_hops: bool = False, limit: Any = None, bytes_per_label: int = 0,
) -> Labels:  # fmt: skip
    """Find every node's distance from every source, under the source's id.

    ``bytes_per_label`` is what the caller will add for each label. It enters the
    estimate of memory, so that a run is refused before the search and not after.
    """
    net, filtered = sim.net, apsp == "filtered_broadcast"
    parents |= first_hops or filtered
    component = net.component[channel.host]
    reach = np.bincount(component, minlength=net.n)[component]
    starts = np.flatnonzero(tree.members[channel.host]) if tree and filtered else sources
    labels = int(reach[starts].sum())
    dense = (limit is None or filtered) and 4 * labels >= len(starts) * channel.size
    if limit is None or filtered:
        table = (8 + 4 * parents + 8 * first_hops + 16 * filtered) * (
            len(starts) * channel.size if dense else 4 * labels
        )
        sim.memory.expect(table + (16 + bytes_per_label) * labels, f"{labels} distances")

    found = Labels(sim, net.dtype, size=channel.size, keys=sources if dense else None, parents=parents, tags=first_hops)
    key = net.id if channel.crowd == 1 else Field.up_to(net.n * channel.crowd)
    search = Search(sim, channel, found, key=key, first_hops=first_hops, limit=limit)
    if not (filtered and tree):
        search.seed(sources, sources)
        sim.run("distances", search, tree.when_quiet() if tree else None)
        return found

    # With the distances as ceilings, one more pass sends each label once. It yields
    # consistent parents, and mends any distance that the sample missed.
    known = filtered_broadcast(sim, tree, channel, sources, dense=dense)
    nodes, keys, slots = known.entries()
    wanted = np.isin(keys, sources) & (limit is None or known.value[slots] <= limit)
    found.offer(nodes[wanted], keys[wanted], known.value[slots[wanted]])
    found.loosen()
    delays = random_starts(sim, search, sources, sources, count_sources(sim, tree, channel, sources))
    trees = Delayed(
        InArrivalOrder(sim, search), channel.host[sources], delays, lambda i: search.seed(sources[i], sources[i])
    )
    sim.run("shortest-path trees", trees, tree.when_quiet())
    return found
