"""Shortest cycles without the simulator.

One node of each chain runs a local search. A node whose arcs these searches scan over and over is a *hub*. Once
that has cost as much as a few searches of the whole graph, the cycles that pass it are found for all nodes at
once, and it is removed. So the time is near linear where cycles are short, and O(n·m·log n) for each hub at worst.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from graphblas_backend.algorithms.request import Request
from graphblas_backend.support.arrays import NEVER, Array

from .._graph.edges import Edges
from .._graph.graph import no_distance
from .._graph.kernels import without_rounding
from .._runs.machine import expect_memory
from .core import Core, core_of
from .hubs import CycleOf, cycles_via
from .local_search import LocalSearches, Rules
from .questions import Found

_SCANS_FOR_A_HUB = 4  # Times the arcs of the core.
_BYTES_PER_NODE, _BYTES_PER_ARC = 300, 80


def solve(edges: Edges, question: Request) -> Found:
    """Return a length and a cycle for each node or, if the question is ``minimum_only``, the lightest alone."""
    expect_memory(_BYTES_PER_NODE * len(edges.labels) + _BYTES_PER_ARC * len(edges.heads), "the search for cycles")
    two_labels = edges.directed and question.min_edges == 3
    rules = Rules(edges.directed, two_labels, question.minimum_only, question.routes)
    with without_rounding():
        local = _loops_and_pairs(edges, question.min_edges)
        if question.minimum_only:
            return [_lightest(edges, rules, min(local, key=lambda found: found[0], default=(math.inf, None)))]
        wanted = np.ones(len(local), bool) if question.through is None else question.through
        return _through_each_node(edges, rules, wanted).or_else(local)


def _loops_and_pairs(edges: Edges, min_edges: int) -> Found:
    """Return each node's lightest self-loop or pair of parallel undirected edges, as far as those count."""
    found: Found = [(math.inf, None)] * len(edges.labels)
    tails, heads, weights = (column[edges.by_ends] for column in (edges.tails, edges.heads, edges.weights))
    loops = np.flatnonzero((tails == heads) & (min_edges <= 1))
    is_pair = (tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1]) & (tails != heads)[1:]
    pairs = np.flatnonzero(is_pair & (min_edges <= 2 and not edges.directed))
    at, lengths = np.append(loops, pairs), np.append(weights[loops], weights[pairs] + weights[pairs + 1])
    for u, v, length in zip(tails[at].tolist(), heads[at].tolist(), lengths.tolist(), strict=True):
        if length < found[u][0]:
            found[u] = length, [u] if u == v else [u, v]
    return found


def _one_for_each_chain(core: Core, nodes: Array) -> tuple[Array, Array]:
    """Pick one of these nodes for each chain, most arcs first. Return them, and the position of each node's pick."""
    _, first, chain = np.unique(core.chain[nodes], return_index=True, return_inverse=True)
    order = (-core.degree()[nodes[first]]).argsort(kind="stable")
    return nodes[first[order]], order.argsort()[chain]


def _lightest(edges: Edges, rules: Rules, known: tuple[Any, list[int] | None]) -> tuple[Any, list[int] | None]:
    """Return the lightest cycle, or the one ``known`` if none is lighter. Hubs search first, and are then removed."""
    core = core_of(edges, turns_back=not rules.two_labels)
    sources, _ = _one_for_each_chain(core, np.flatnonzero(core.degree()))
    to_beat = min(no_distance(edges.weights), known[0])
    lengths = np.full(len(sources), to_beat, edges.weights.dtype)
    searches = LocalSearches(core, sources, lengths, rules)
    searches.run(NEVER)
    if not len(sources) or lengths[-1] == to_beat:
        return known
    best = int(lengths.argmin())
    return lengths.item(best), searches.cycle(best)


class _BestCycles:
    """The lightest cycle so far through each node. Its nodes are listed only in the end, since many are beaten."""

    def __init__(self, edges: Edges) -> None:
        n = len(edges.labels)
        self.lengths = np.full(n, no_distance(edges.weights), edges.weights.dtype)
        self._finders: list[CycleOf | None] = []
        self._finder, self._source = np.full(n, -1), np.full(n, -1)

    def improve(self, nodes: Array, source: Array, lengths: Array, cycle_of: CycleOf | None) -> None:
        """Offer each node the length of its ``source``, which is a position in ``lengths`` and for ``cycle_of``."""
        is_gain = lengths[source] < self.lengths[nodes]
        nodes, source = nodes[is_gain], source[is_gain]
        self.lengths[nodes] = lengths[source]
        self._finder[nodes] = len(self._finders)
        self._source[nodes] = source
        self._finders.append(cycle_of and cache(cycle_of))  # The nodes of a chain share one list.

    def or_else(self, local: Found) -> Found:
        """Return for each node the lighter of its cycle here and its ``local`` one."""
        found = list(local)
        nodes = np.flatnonzero(self._finder >= 0)
        columns = (column.tolist() for column in (nodes, self.lengths[nodes], self._finder[nodes], self._source[nodes]))
        for node, length, finder, source in zip(*columns, strict=True):
            if length < local[node][0]:
                cycle_of = self._finders[finder]
                found[node] = length, cycle_of(source) if cycle_of else None
        return found


def _through_each_node(edges: Edges, rules: Rules, wanted: Array) -> _BestCycles:
    best, turns_back = _BestCycles(edges), not rules.two_labels
    is_pending, is_removed = wanted.copy(), np.zeros(len(wanted), bool)
    while is_pending.any():
        core = core_of(edges, turns_back=turns_back, without=is_removed)
        is_pending &= core.degree() > 0
        nodes = np.flatnonzero(is_pending)
        sources, source = _one_for_each_chain(core, nodes)
        lengths = np.zeros(len(sources), edges.weights.dtype)
        np.maximum.at(lengths, source, best.lengths[nodes])  # A cycle is of use if any node of its chain gains.

        searches, most_scanned = LocalSearches(core, sources, lengths, rules), _SCANS_FOR_A_HUB * len(core.out.head)
        done = searches.run(most_scanned)
        best.improve(nodes, source, lengths, searches.cycle if rules.routes else None)
        is_pending[nodes[source < done]] = False
        if done == len(sources):
            break

        hubs = np.flatnonzero((2 * searches.scanned > most_scanned) & ~is_pending)
        nodes, source = nodes[source >= done], source[source >= done] - done
        sources, lengths = sources[done:], lengths[done:]
        for hub in hubs.tolist():
            for cycle_of in cycles_via(
                core, hub, sources, lengths, directed=rules.directed, turns_back=turns_back, routes=rules.routes
            ):
                best.improve(nodes, source, lengths, cycle_of if rules.routes else None)
        is_removed[hubs] = True
    return best
