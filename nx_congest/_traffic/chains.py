"""Find the failures that lie in a row along a *chain*: links that meet at nodes which have no other link.

Wherever a chain is cut, the rest of the network routes round it in the same way. So one search serves all its links.
"""

import numpy as np

from graphblas_backend.support.arrays import Array

from .._graph.failures import EdgeSets
from .._graph.graph import Graph


def along_chains(graph: Graph, sets: EdgeSets, numbers: Array, longest: int) -> tuple[Array, Array]:
    """Put these failures in runs of at most ``longest``. Return them in that order, and their ``Failures.via``."""
    pairs = numbers[np.diff(sets.start)[numbers] == 2]
    there, back = sets.members[sets.start[pairs]], sets.members[sets.start[pairs] + 1]
    is_link = (graph.tail[there] == graph.head[back]) & (graph.head[there] == graph.tail[back])
    arcs, opposites = np.append(there[is_link], back[is_link]), np.append(back[is_link], there[is_link])
    failure_of = dict(zip(arcs.tolist(), np.tile(pairs[is_link], 2).tolist(), strict=True))

    # For each arc into a node within a chain, find the arc that leads on. That node's two arcs are side by side.
    is_inner = (np.diff(graph.start) == 2) & (np.diff(graph.in_start) == 2) & (not graph.counts_edges)
    goes_on = is_inner[graph.head[arcs]]
    other_way_out = 2 * graph.start[graph.head[arcs]] + 1 - opposites
    onward = dict(zip(arcs[goes_on].tolist(), other_way_out[goes_on].tolist(), strict=True))

    via: dict[int, int] = {}  # Its order is that of the result.
    continuations = set(onward.values())
    for arc in sorted(onward, key=lambda arc: arc in continuations):  # The ends of chains first, and then rings.
        entered_by, length = -1, 0
        while arc in failure_of and failure_of[arc] not in via:
            if length % longest:  # Otherwise a new run begins here.
                via[failure_of[entered_by]] = entered_by
            via[failure_of[arc]] = -1
            entered_by, arc, length = arc, onward.get(arc, -1), length + 1
    via |= {number: -1 for number in numbers.tolist() if number not in via}
    return np.array(list(via), np.int64), np.array(list(via.values()), np.int64)
