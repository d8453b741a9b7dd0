"""What a root does under ``algorithm="collect"``: it runs the sequential solver on the rows that it has received."""

from typing import NamedTuple

import numpy as np

from graphblas_backend.algorithms.failures.collect import Received
from graphblas_backend.local.demands import Demands
from graphblas_backend.support.arrays import Array, offsets, run_starts, spread

from .._graph.edges import numbered_edges
from .._graph.failures import Failures
from .._graph.graph import kernel_graph
from .search import Totals
from .sequential import find_totals


class _Held(NamedTuple):
    """The failure with ``key[i]`` holds the edge in row ``edge[i]``."""

    key: Array
    edge: Array


def solve_received(failure: str, received: Received) -> tuple[Array, Totals]:
    """Return the keys of the failures of this kind, as the simulator's ``Impact`` has them, and their totals."""
    n, edges = received.n, received.edges
    tail, head, weight = edges["tail"], edges["head"], edges["weight"]
    if received.groups is not None:
        tail, head, weight, held = _with_spares(received, received.groups)
    elif failure == "node":
        held = _Held(np.append(tail, head), np.tile(np.arange(len(tail)), 2))
    else:
        lightest = np.flatnonzero(run_starts(tail * n + head))
        keys = np.minimum(tail, head) * n + np.maximum(tail, head) if failure == "link" else tail * n + head
        held = _Held(keys[lightest], lightest)
    if not received.directed:
        held = _Held(np.tile(held.key, 2), np.append(held.edge, held.edge + len(tail)))
        tail, head, weight = np.append(tail, head), np.append(head, tail), np.tile(weight, 2)

    nodes = np.union1d(tail, head)  # They are numbered anew, so that the work follows the size of this component.
    by_tail = tail.argsort(kind="stable")
    ends = nodes.searchsorted(tail[by_tail]), nodes.searchsorted(head[by_tail])
    graph = kernel_graph(numbered_edges(len(nodes), *ends, weight[by_tail], np.isin(nodes, received.no_transit)))
    keys, owners = np.unique(held.key, return_inverse=True)
    arcs = by_tail.argsort()[held.edge[owners.argsort(kind="stable")]]
    failures = Failures(offsets(owners, len(keys)), arcs, failure == "node")
    return keys, find_totals(graph, failures, _among(nodes, received.demands), executor=None, is_quiet=True)


def _with_spares(received: Received, groups: dict[str, Array]) -> tuple[Array, Array, Array, _Held]:
    """Add the edges that groups spare to those received. Return all tails, heads and weights, and what groups hold."""
    n, edges, is_edge = received.n, received.edges, groups["spare"] < received.no_spare
    count = len(edges["tail"])
    pairs, pair = np.unique(
        np.append(edges["tail"] * n + edges["head"], groups["tail"] * n + groups["head"]), return_inverse=True
    )
    weights, rank = np.unique(np.append(edges["weight"], groups["spare"]), return_inverse=True)
    codes = pair * len(weights) + rank  # They sort by the ends, and then by the weight.
    distinct = np.union1d(codes[:count], codes[count:][is_edge])
    row, edge = spread(distinct.searchsorted(pair[count:] * len(weights)), distinct.searchsorted(codes[count:]))
    pair, rank = np.divmod(distinct, len(weights))
    return pairs[pair] // n, pairs[pair] % n, weights[rank], _Held(groups["group"][row], edge)


def _among(nodes: Array, demands: Demands | None) -> Demands | None:
    """Return the demands between these nodes, by their new numbers."""
    if demands is None:
        return None
    kept = np.isin(demands.source, nodes) & np.isin(demands.target, nodes)
    source, target = nodes.searchsorted(demands.source[kept]), nodes.searchsorted(demands.target[kept])
    return Demands(source, target, demands.amount[kept])
