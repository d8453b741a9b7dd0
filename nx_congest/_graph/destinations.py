"""Go through the destinations one by one: route each one's demands, and then try the failures on them.

The kernels return after a fixed amount of work, so that Ctrl-C is noticed, and go on where they stopped.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.local.ties import FLOAT_TOLERANCE
from graphblas_backend.support.arrays import Array
from graphblas_backend.support.jit import inlined, state

from .demands import Traffic
from .failures import Failures
from .graph import Graph
from .kernels import sequential
from .routing import (
    Normal,
    Routing,
    admit_to,
    copy_normal,
    fail,
    may_move_flow,
    move_flow,
    move_upstream,
    new_normal,
    new_routing,
    recall,
    restore,
    route_normally,
)
from .search import WORK_IN_A_CALL


@state
class Loads(NamedTuple):
    """The ``normal`` load of each arc; for each failure a row of ``changes`` to it; and the demand ``cut_off``."""

    normal: Array
    changes: Array
    cut_off: Array

    def after_failures(self) -> Array:
        """Turn the changes into the loads after each failure, in place, and return those."""
        _add_normal(self.normal, self.changes)
        return self.changes


@inlined
def load_after(normal: float, change: float) -> float:
    """Changes that cancel leave rounding errors, which must not pass for a rise, or for load on an empty arc."""
    noise = FLOAT_TOLERANCE * normal
    return normal if abs(change) <= noise else normal + change if normal + change > noise else 0.0


@sequential
def _add_normal(normal: Array, changes: Array) -> None:
    for failure in range(len(changes)):
        for arc in range(len(normal)):
            changes[failure][arc] = load_after(normal[arc], changes[failure][arc])


@state
class Longer(NamedTuple):
    """Demands whose routes have grown, with their lengths."""

    source: Array
    destination: Array
    amount: Array
    before: Array
    after: Array


@state
class _Routed(NamedTuple):
    loads: Array
    matter: Array
    kept: Normal


@state
class Work(NamedTuple):
    """``amount`` has each node's demand in its own type, and ``place`` the next destination and failure to do."""

    routing: Routing
    amount: Array
    place: Array
    found: Any


def new_work(graph: Graph, traffic: Traffic, found: Any) -> Work:
    """Return the state of a kernel that begins at the first destination, and keeps its results in ``found``."""
    amount = np.zeros(len(graph.no_transit), traffic.amount.dtype)
    return Work(new_routing(graph), amount, np.zeros(2, np.int64), found)


def new_loads(graph: Graph, traffic: Traffic, failures: Failures) -> Loads:
    """Return loads of zero."""
    count, arcs = len(failures.start) - 1, len(graph.head)
    return Loads(np.zeros(arcs), np.zeros((count, arcs)), np.zeros(count, traffic.amount.dtype))


def add_loads(
    graph: Graph, traffic: Traffic, failures: Failures, loads: Loads, kept: Normal | None = None
) -> Iterator[None]:
    """Add the traffic to the loads. Yield every few milliseconds, so that the caller may give up.

    The first destinations, whose routings may be ``kept``, are not routed again, and add nothing to the normal load.
    """
    work, kept = new_work(graph, traffic, loads), kept or new_normal(graph, 0)
    while work.place[0] < len(traffic.ends):
        _add_loads(graph, traffic, failures, kept, WORK_IN_A_CALL, work)
        yield


def route_and_keep(graph: Graph, traffic: Traffic, kept: Normal) -> tuple[Array, Array]:
    """Return the normal loads, and marks for the arcs on which they depend. Fill ``kept`` with the routings."""
    routed = _Routed(np.zeros(len(graph.head)), np.zeros(len(graph.head), bool), kept)
    traffic = traffic._replace(amount=traffic.amount.astype(np.float64))  # One compiled form then serves all amounts.
    _route_and_keep(graph, traffic, new_work(graph, traffic, routed))
    return routed.loads, routed.matter


def longer_routes(graph: Graph, traffic: Traffic, failed: Array) -> Longer:
    """Return the demands whose shortest paths grow longer when these arcs fail."""
    most = len(traffic.other) if len(traffic.start) else len(traffic.ends) * len(graph.no_transit)
    types = np.int64, np.int64, traffic.amount.dtype, graph.weight.dtype, graph.weight.dtype
    longer = Longer(*(np.zeros(most, dtype) for dtype in types))
    work, count, failure = new_work(graph, traffic, longer), 0, Failures(np.array([0, len(failed)]), failed)
    while work.place[0] < len(traffic.ends):
        count = _list_longer(graph, traffic, failure, np.zeros(len(graph.head)), count, WORK_IN_A_CALL, work)
    return Longer(*(column[:count].copy() for column in longer))


@inlined
def begin(graph: Graph, traffic: Traffic, work: Work, loads: Array) -> None:
    """Route the demands to the next destination, and add their flow to ``loads``."""
    _take_up_demands(graph, traffic, work)
    route_normally(graph, work.routing, traffic.ends[work.place[0]], loads)


@inlined
def _take_up_demands(graph: Graph, traffic: Traffic, work: Work) -> None:
    number, routing = work.place[0], work.routing
    for node in range(len(work.amount)):
        work.amount[node] = 0 if len(traffic.start) else traffic.amount[0]
    if len(traffic.start):
        for i in range(traffic.start[number], traffic.start[number + 1]):
            work.amount[traffic.other[i]] = traffic.amount[i]
    for node in range(len(work.amount)):
        routing.demand[node] = float(work.amount[node])
    admit_to(graph, routing, traffic.ends[number], 1)


@inlined
def finish(graph: Graph, traffic: Traffic, work: Work) -> None:
    """Go on to the next destination."""
    admit_to(graph, work.routing, traffic.ends[work.place[0]], -1)
    work.place[0] += 1
    work.place[1] = 0


@sequential
def _route_and_keep(graph: Graph, traffic: Traffic, work: Work) -> None:
    normal, routed = work.routing.normal, work.found
    for number in range(len(traffic.ends)):
        begin(graph, traffic, work, routed.loads)
        for arc in range(len(graph.head)):
            routed.matter[arc] |= normal.are_felt[arc] & normal.matter[graph.tail[arc]]
        if number * len(normal.height) < len(routed.kept.height):
            copy_normal(graph, normal, 0, routed.kept, number)
        finish(graph, traffic, work)


@sequential
def _add_loads(graph: Graph, traffic: Traffic, failures: Failures, kept: Normal, budget: int, work: Work) -> None:
    routing, loads, place = work.routing, work.found, work.place
    while budget > 0 and place[0] < len(traffic.ends):
        if place[1] == 0:
            if place[0] * len(routing.order) < len(kept.height):
                _take_up_demands(graph, traffic, work)
                recall(graph, routing, kept, place[0])
            else:
                begin(graph, traffic, work, loads.normal)
            budget -= len(graph.start) + len(graph.head) + len(failures.start)
        while place[1] < len(loads.cut_off):
            first = last = place[1]
            while len(failures.via) and failures.via[last] >= 0:
                last += 1
            place[1] = last + 1
            budget -= _try_failures(graph, failures, first, last, work)
            if budget <= 0:
                return
        finish(graph, traffic, work)


@inlined
def _try_failures(graph: Graph, failures: Failures, first: int, last: int, work: Work) -> int:
    """Add up the changes of one failure, or of a run along a chain. Return about how many arcs that visited."""
    routing, loads, visited = work.routing, work.found, 0
    goes_back = first < last and routing.normal.are_felt[failures.via[first]]  # Against the flow.
    old = size = -1  # The failure that is in force, and the size of its region.
    for i in range(last - first + 1):
        failure = last - i if goes_back else first + i
        moves_flow = may_move_flow(graph, routing, failures, failure)
        if old >= 0:
            node = graph.head[failures.via[min(old, failure)]]
            if moves_flow and routing.is_in_region[node] and routing.normal.hop_count[node] == 1:
                size = move_upstream(routing, size, node, failures, old, failure)
            else:
                restore(routing, size, failures, old)
                old = -1
        if moves_flow:
            if old < 0:
                size = fail(graph, routing, failures, failure)
            old = failure
            for at in range(size):
                if not routing.distance[routing.region[at]] < graph.infinity[0]:
                    loads.cut_off[failure] += work.amount[routing.region[at]]
            visited += move_flow(graph, routing, size, loads.changes[failure])
            visited += failures.start[failure + 1] - failures.start[failure]
    if old >= 0:
        restore(routing, size, failures, old)
    return visited


@sequential
def _list_longer(
    graph: Graph, traffic: Traffic, failure: Failures, unused_loads: Array, count: int, budget: int, work: Work
) -> int:
    routing, longer = work.routing, work.found
    while budget > 0 and work.place[0] < len(traffic.ends):
        begin(graph, traffic, work, unused_loads)
        budget -= len(graph.start) + len(graph.head)
        size = fail(graph, routing, failure, 0)
        for i in range(size):
            node = routing.region[i]
            before, after = routing.normal.distance[node], routing.distance[node]
            if work.amount[node] > 0 and (not after < graph.infinity[0] or after - before > graph.tolerance[0] * after):
                longer.source[count] = node
                longer.destination[count] = traffic.ends[work.place[0]]
                longer.amount[count] = work.amount[node]
                longer.before[count] = before
                longer.after[count] = after
                count += 1
        restore(routing, size, failure, 0)
        finish(graph, traffic, work)
    return count
