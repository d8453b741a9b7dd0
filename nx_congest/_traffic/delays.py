"""``failure_delays``: a node's delay is the highest, over its next hops, of the arc's delay plus the head's.

Only the nodes in a failure's region get new next hops, so only their delays can rise. Others can lose next hops, and
so get faster. That is worked out first, since the region's new routes lead through them.
"""

from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.local.ties import FLOAT_TOLERANCE
from graphblas_backend.support.arrays import NOBODY, Array, Mask
from graphblas_backend.support.jit import inlined, state

from .._graph.demands import Traffic, traffic_of
from .._graph.destinations import Work, begin, finish, new_work
from .._graph.failures import EdgeSets, Failures
from .._graph.graph import Graph
from .._graph.heap import NodeHeap, node_heap
from .._graph.kernels import sequential
from .._graph.routing import Routing, fail, may_move_flow, restore
from .._graph.search import WORK_IN_A_CALL
from .._graph.types import Delays, Executor
from .._runs.machine import expect_memory
from .by_destination import BYTES_OF_AN_ENTRY, Shared, by_destination
from .down import Down


@state
class _Rows(NamedTuple):
    """For each demand: whether it has a route, and its entry of the result. Failures are numbers, and -1 is none."""

    has_route: Mask
    normal: Array
    worst: Array
    failure: Array
    cut_by: Array


@state
class _Delays(NamedTuple):
    """The results, and for the present destination each node's state.

    That is its ``row`` or -1, its delay ``normally`` and ``now``, and whether it has failed. ``upstream`` holds the
    nodes whose delay may have fallen, the nearest to the destination first. ``changed`` lists those that left it.
    """

    rows: _Rows
    row: Array
    normally: Array
    now: Array
    has_failed: Mask
    upstream: NodeHeap
    changed: Array
    unused_loads: Array


def find_delays(down: Down, sets: EdgeSets, delays: Array, executor: Executor | None) -> dict[tuple[Any, Any], Delays]:
    """Return the result of ``failure_delays``, given the failures, and the delay of each arc that works."""
    every, n = np.arange(len(sets.names)), len(down.edges.labels)
    nodes = sets.nodes.for_kernels(every) if sets.nodes else Failures(np.zeros(len(every) + 1, np.int64), NOBODY)
    shared = Shared(down.graph, delays, (sets.for_kernels(every), nodes))
    traffic = traffic_of(down.graph, down.question.demands, by_target=True)
    traffic = traffic._replace(amount=np.ones(len(traffic.amount)))  # Only who sends matters.
    parts, count = [], 0
    for part in by_destination(_delays_of, shared, traffic, executor):
        parts.append(part)
        expect_memory(BYTES_OF_AN_ENTRY * (count := count + len(part[0])), "the delays of the demands")
    result: dict[tuple[Any, Any], Delays] = {}
    if not parts:
        return result
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order, labels, names = (columns[0] * n + columns[1]).argsort(), down.edges.labels, [*sets.names, None]
    for source, target, normal, worst, cause, cut in zip(*(column[order].tolist() for column in columns), strict=True):
        entry: Delays = {"normal": normal, "worst": worst, "failure": names[cause], "cut_by": names[cut]}
        result[labels[source], labels[target]] = entry
    return result


def _delays_of(traffic: Traffic, shared: Shared) -> list[Array]:
    """Return the sources and targets of the demands that have a route, and the four columns of their entries."""
    graph, delay, n = shared.graph, shared.by_arc, len(shared.graph.no_transit)
    assert delay is not None
    traffic = traffic.listed(n)
    count, dtype = len(traffic.other), delay.dtype
    rows = _Rows(np.zeros(count, bool), np.zeros(count, dtype), np.zeros(count, dtype), *np.full((2, count), -1))
    by_node = np.zeros(n, np.int64), np.zeros(n, dtype), np.zeros(n, dtype), np.zeros(n, bool)
    found = _Delays(rows, *by_node, node_heap(n, np.dtype(np.int64)), np.zeros(n, np.int64), np.zeros(len(delay)))
    work, tolerance = new_work(graph, traffic, found), FLOAT_TOLERANCE if dtype.kind == "f" else 0
    while work.place[0] < len(traffic.ends):
        shared.check()
        _find_delays(graph, traffic, *shared.more, delay, tolerance, WORK_IN_A_CALL, work)
    return [column[rows.has_route] for column in (traffic.other, traffic.end_of_each(), *rows[1:])]


@sequential
def _find_delays(
    graph: Graph,
    traffic: Traffic,
    arcs: Failures,
    nodes: Failures,
    delay: Array,
    tolerance: Any,
    budget: int,
    work: Work,
) -> None:
    """Failure f takes the ``arcs`` and the ``nodes`` that those two list for it."""
    routing, found, place = work.routing, work.found, work.place
    while budget > 0 and place[0] < len(traffic.ends):
        if place[1] == 0:
            begin(graph, traffic, work, found.unused_loads)
            _find_normal_delays(graph, traffic, delay, work)
            budget -= len(graph.start) + len(graph.head) + len(arcs.start)
        while place[1] < len(arcs.start) - 1:
            failure = place[1]
            place[1] += 1
            if not may_move_flow(graph, routing, arcs, failure):
                continue
            _mark(found.has_failed, nodes, failure, True)
            if not found.has_failed[traffic.ends[place[0]]]:
                size = fail(graph, routing, arcs, failure)
                budget -= _try_failure(graph, routing, size, delay, tolerance, failure, found)
                restore(routing, size, arcs, failure)
            _mark(found.has_failed, nodes, failure, False)
            budget -= arcs.start[failure + 1] - arcs.start[failure]
            if budget <= 0:
                return
        finish(graph, traffic, work)


@inlined
def _mark(has_failed: Mask, nodes: Failures, failure: int, value: bool) -> None:
    for i in range(nodes.start[failure], nodes.start[failure + 1]):
        has_failed[nodes.arcs[i]] = value


@inlined
def _find_normal_delays(graph: Graph, traffic: Traffic, delay: Array, work: Work) -> None:
    routing, found, number = work.routing, work.found, work.place[0]
    for i in range(len(routing.order) - 1, -1, -1):
        node = routing.order[i]
        found.normally[node] = found.now[node] = _slowest(graph, routing, node, delay, found.now)
        found.row[node] = -1
    for row in range(traffic.start[number], traffic.start[number + 1]):
        node = traffic.other[row]
        if routing.normal.hop_count[node]:
            found.row[node], found.rows.has_route[row] = row, True
            found.rows.normal[row] = found.rows.worst[row] = found.now[node]


@inlined
def _slowest(graph: Graph, routing: Routing, node: int, delay: Array, now: Array) -> Any:
    """Return a node's delay over the next hops that it has now."""
    slowest = now[node] - now[node]  # Zero, in the delays' type.
    is_new = routing.is_in_region[node]
    for i in range(routing.hop_count[node] if is_new else routing.normal.hop_count[node]):
        arc = routing.hops[graph.start[node] + i] if is_new else routing.normal.hops[graph.start[node] + i]
        if is_new or not (routing.blocks[arc] or routing.is_in_region[graph.head[arc]]):
            slowest = max(slowest, delay[arc] + now[graph.head[arc]])
    return slowest


@inlined
def _try_failure(
    graph: Graph, routing: Routing, size: int, delay: Array, tolerance: Any, failure: int, found: _Delays
) -> int:
    """Note what a failure does to the demands from its region. Return about how many arcs that visited."""
    now, rows, visited = found.now, found.rows, 0
    changed = _speed_up_others(graph, routing, delay, found) if size else 0
    for i in range(size - 1, -1, -1):
        node = routing.order[i]
        now[node], row = _slowest(graph, routing, node, delay, now), found.row[node]
        visited += graph.start[node + 1] - graph.start[node] + graph.in_start[node + 1] - graph.in_start[node]
        if row >= 0 and routing.hop_count[node] and now[node] - rows.worst[row] > tolerance * now[node]:
            rows.worst[row], rows.failure[row] = now[node], failure
        elif row >= 0 and not (routing.hop_count[node] or found.has_failed[node]) and rows.cut_by[row] < 0:
            rows.cut_by[row] = failure
    for i in range(size):
        now[routing.region[i]] = found.normally[routing.region[i]]
    for i in range(changed):
        node = found.changed[i]
        now[node] = found.normally[node]
        visited += graph.start[node + 1] - graph.start[node]
    return visited


@inlined
def _speed_up_others(graph: Graph, routing: Routing, delay: Array, found: _Delays) -> int:
    """Lower the delays of the nodes that lose next hops, and of those that send to them. Return how many are listed."""
    height, heap, changed = routing.normal.height, found.upstream, 0
    for i in range(1, routing.losers[0] + 1):
        heap.lower(routing.losers[i], height[routing.losers[i]])
    while heap.node[0]:
        node = heap.take_least()
        if routing.is_in_region[node]:
            continue
        found.now[node], found.changed[changed] = _slowest(graph, routing, node, delay, found.now), node
        changed += 1
        if found.now[node] < found.normally[node]:
            for i in range(graph.in_start[node], graph.in_start[node + 1]):
                if routing.normal.are_felt[graph.in_arc[i]]:
                    heap.lower(graph.in_tail[i], height[graph.in_tail[i]])
    return changed
