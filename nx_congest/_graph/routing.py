"""The flow to one destination under equal-cost multipath routing, and how a failure changes it.

All of this is for kernels. A failure is repaired locally, as in Ramalingam and Reps's dynamic shortest paths:

1. The *region* is the nodes that lose all their next hops. Only their distances change, so only they are searched.
2. The region's flow is taken off its old next hops, and put on its new ones, wherever the two differ.
3. Other nodes can only lose next hops. They pass on the difference in what reaches them, until it cancels out.

The normal flow is step 2 for a region of all nodes. Where arcs may have no length, next hops also depend on numbers
of edges, so the loss of any one tight arc puts a node in the region. So it does where floats nearly tie, if step 1
finds that a node outside the region would have another distance, or keep a next hop into it.
"""

from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.local.ties import is_tight, leads_forward
from graphblas_backend.support.arrays import Array, Mask
from graphblas_backend.support.jit import inlined, not_inlined, prefetch, state

from .failures import Failures
from .graph import Graph
from .heap import NodeHeap, node_heap

_ROUNDING = 1e-15  # A difference below this share of a node's flow has cancelled out.


@state
class Normal(NamedTuple):
    """The routing with nothing failed.

    A node has ``hop_count`` next hops, which are the arcs in ``hops`` from its own ``start`` on. It sends ``share`` on
    each. Its ``height`` is the most arcs on its ways to the destination. A node's routing can depend on the arcs that
    ``are_felt``, and the flow on the routing of the nodes that ``matter``.
    """

    distance: Array
    edges: Array
    hops: Array
    hop_count: Array
    share: Array
    height: Array
    are_felt: Mask
    matter: Array


@state
class _ByHeight(NamedTuple):
    """A queue of nodes: the ``last`` that was added at each height, and the one ``before`` each, or -1.

    Flow only moves down, so this does the work of a heap in half the time. ``extent`` is the size and the top height.
    """

    last: Array
    before: Array
    has: Array
    extent: Array

    def enqueue(self, node: int, height: int) -> None:
        # Written whether or not the node is new, since a branch here would often be guessed wrong.
        last, before, is_new = self.last[height], self.before[node], not self.has[node]
        self.before[node] = last if is_new else before
        self.last[height] = node if is_new else last
        self.has[node] = True
        self.extent[0] += is_new
        self.extent[1] = max(self.extent[1], height)

    def take_highest(self) -> int:
        while self.last[self.extent[1]] < 0:
            self.extent[1] -= 1
        node: int = self.last[self.extent[1]]
        self.has[node], self.last[self.extent[1]] = False, self.before[node]
        self.extent[0] -= 1
        return node


@state
class _Moves(NamedTuple):
    """Amounts that are yet to be added to the loads of arcs, and how many, as ``size``.

    The loads of many failures do not fit the cache. Each is fetched when its amount is noted, and written later.
    """

    arc: Array
    amount: Array
    size: Array

    def note_move(self, arc: int, amount: float, loads: Array) -> None:
        prefetch(loads, arc)
        self.arc[self.size[0]], self.amount[self.size[0]] = arc, amount
        self.size[0] += 1

    def add_moves_to(self, loads: Array) -> int:
        count: int = self.size[0]
        for i in range(count):
            loads[self.arc[i]] += self.amount[i]
        self.size[0] = 0
        return count


@state
class Routing(NamedTuple):
    """The routing to one destination, and room for repairing it.

    Attributes
    ----------
    demand
        What each node itself sends.
    blocks
        For each arc, the number of reasons not to use it: it has failed, or enters a node without transit.
    distance, edges
        As in ``normal``, but within the region after the failure.
    hops, hop_count, flow
        Within the region: its new next hops, and what each node passes on.
    region, is_in_region, order, waiting
        The region as a list and as marks; in the order of its flow; and the senders that a node still waits for.
    lost, losers, difference, pending
        Outside the region: how many next hops a node has lost, and the count and list of those that lost any; how much
        more reaches a node, and the nodes that have yet to pass that on.
    """

    normal: Normal
    demand: Array
    blocks: Array
    distance: Array
    edges: Array
    hops: Array
    hop_count: Array
    flow: Array
    region: Array
    is_in_region: Mask
    order: Array
    waiting: Array
    lost: Array
    losers: Array
    difference: Array
    pending: _ByHeight
    moves: _Moves
    by_distance: NodeHeap
    by_edges: NodeHeap


def new_normal(graph: Graph, count: int = 1) -> Normal:
    """Return room for the normal routings to so many destinations, one after the other."""
    n, arcs = count * len(graph.no_transit), count * len(graph.head)
    return Normal(
        distance=np.zeros(n, graph.weight.dtype),
        edges=np.zeros(n, np.int32),
        hops=np.zeros(arcs, np.int32),
        hop_count=np.zeros(n, np.int32),
        share=np.zeros(n),
        height=np.zeros(n, np.int32),
        are_felt=np.zeros(arcs, bool),
        matter=np.zeros(n, bool),
    )


def new_routing(graph: Graph) -> Routing:
    """Return room for the routings of a graph."""
    n, arcs, dtype = len(graph.no_transit), len(graph.head), graph.weight.dtype

    def by_node(kind: Any = np.int64) -> Array:
        return np.zeros(n, kind)

    return Routing(
        normal=new_normal(graph),
        demand=by_node(float),
        blocks=graph.no_transit[graph.head].astype(np.int8),
        distance=by_node(dtype),
        edges=by_node(),
        hops=np.zeros(arcs, np.int32),
        hop_count=by_node(),
        flow=by_node(float),
        region=by_node(),
        is_in_region=by_node(bool),
        order=by_node(),
        waiting=by_node(),
        lost=by_node(),
        losers=np.zeros(n + 1, np.int64),
        difference=by_node(float),
        pending=_ByHeight(np.full(n, -1), by_node(), by_node(bool), np.zeros(2, np.int64)),
        moves=_Moves(np.zeros(2 * arcs, np.int32), np.zeros(2 * arcs), np.zeros(1, np.int64)),
        by_distance=node_heap(n, dtype),
        by_edges=node_heap(n, np.dtype(np.int64)),
    )


@inlined
def admit_to(graph: Graph, routing: Routing, destination: int, step: int) -> None:
    """With a ``step`` of 1, let traffic enter a node without transit, as its destination. With -1, undo that."""
    if graph.no_transit[destination]:
        for i in range(graph.in_start[destination], graph.in_start[destination + 1]):
            routing.blocks[graph.in_arc[i]] -= step


@not_inlined
def route_normally(graph: Graph, routing: Routing, destination: int, loads: Array) -> None:
    """Find the normal routing of ``routing.demand``, and add its flow to ``loads``.

    Until a failure is tried, ``order`` then has all nodes, each after those that send to it.
    """
    normal, size = routing.normal, 0
    for node in range(len(routing.region)):
        normal.hop_count[node] = 0
        if node != destination:
            size = _join_region(routing, node, size)
    routing.distance[destination] = routing.edges[destination] = routing.hop_count[destination] = 0
    normal.height[destination] = 0
    _search_region(graph, routing, size)
    _order_region(graph, routing, size)
    _send_from_region(graph, routing, size, loads)

    routing.order[size] = destination
    for arc in range(len(graph.head)):
        normal.hops[arc], normal.are_felt[arc] = routing.hops[arc], False
    for i in range(size, -1, -1):
        node, height = routing.order[i], 0
        for at in range(graph.start[node], graph.start[node] + routing.hop_count[node]):
            normal.are_felt[routing.hops[at]] = True
            height = max(height, normal.height[graph.head[routing.hops[at]]] + 1)
        normal.distance[node], normal.edges[node] = routing.distance[node], routing.edges[node]
        normal.hop_count[node], normal.height[node] = routing.hop_count[node], height
        normal.share[node] = routing.flow[node] / routing.hop_count[node] if routing.hop_count[node] else 0.0
        normal.matter[node] = normal.share[node] > 0
        routing.is_in_region[node] = False
    _pass_differences_on(graph, routing, loads)  # Only the destination has one, which ends there.
    routing.moves.add_moves_to(loads)
    if graph.counts_edges and graph.tolerance[0] > 0:
        _feel_tight_arcs(graph, routing, destination)


@not_inlined
def copy_normal(graph: Graph, source: Normal, number: int, target: Normal, target_number: int) -> None:
    """Copy one of the routings that are kept one after the other."""
    n, arcs = len(graph.no_transit), len(graph.head)
    _copy(source.distance, number, target.distance, target_number, n)
    _copy(source.edges, number, target.edges, target_number, n)
    _copy(source.hops, number, target.hops, target_number, arcs)
    _copy(source.hop_count, number, target.hop_count, target_number, n)
    _copy(source.share, number, target.share, target_number, n)
    _copy(source.height, number, target.height, target_number, n)
    _copy(source.are_felt, number, target.are_felt, target_number, arcs)
    _copy(source.matter, number, target.matter, target_number, n)


@inlined
def recall(graph: Graph, routing: Routing, kept: Normal, number: int) -> None:
    """Take up a routing that was kept, in place of ``route_normally``."""
    copy_normal(graph, kept, number, routing.normal, 0)
    _copy(routing.normal.distance, 0, routing.distance, 0, len(routing.distance))
    _copy(routing.normal.edges, 0, routing.edges, 0, len(routing.edges))


@inlined
def _copy(source: Array, row: int, target: Array, target_row: int, size: int) -> None:
    first, target_first = row * size, target_row * size
    for i in range(size):
        target[target_first + i] = source[first + i]


@inlined
def _feel_tight_arcs(graph: Graph, routing: Routing, destination: int) -> None:
    """Among floats, a tight arc that is no next hop may still decide its tail's distance, or become a next hop."""
    normal, stack, size = routing.normal, routing.region, 0
    for arc in range(len(graph.head)):
        normal.are_felt[arc] = graph.tail[arc] != destination and _is_tight(graph, routing, arc)
    for node in range(len(stack)):
        if normal.matter[node]:
            stack[size] = node
            size += 1
    while size:
        size -= 1
        node = stack[size]
        for arc in range(graph.start[node], graph.start[node + 1]):
            if normal.are_felt[arc] and not normal.matter[graph.head[arc]]:
                normal.matter[graph.head[arc]] = True
                stack[size] = graph.head[arc]
                size += 1


@inlined
def may_move_flow(graph: Graph, routing: Routing, failures: Failures, failure: int) -> bool:
    """Say whether the normal flow depends on any arc of a failure."""
    for i in range(failures.start[failure], failures.start[failure + 1]):  # noqa: SIM110  (Numba has no generator expressions.)
        if routing.normal.are_felt[failures.arcs[i]] and routing.normal.matter[graph.tail[failures.arcs[i]]]:
            return True
    return False


@not_inlined
def fail(graph: Graph, routing: Routing, failures: Failures, failure: int) -> int:
    """Fail the arcs of a failure, and find the region's new next hops, which is step 1. Return its size."""
    normal, done, size, one_is_enough = routing.normal, 0, 0, graph.counts_edges
    _block(routing, failures, failure, 1)
    for i in range(failures.start[failure], failures.start[failure + 1]):
        if normal.are_felt[failures.arcs[i]]:
            size = _lose_next_hop(routing, graph.tail[failures.arcs[i]], size, one_is_enough)
    while True:
        while done < size:
            node = routing.region[done]
            done += 1
            for i in range(graph.in_start[node], graph.in_start[node + 1]):
                if normal.are_felt[graph.in_arc[i]] and not routing.blocks[graph.in_arc[i]]:
                    size = _lose_next_hop(routing, graph.in_tail[i], size, one_is_enough)
        _search_region(graph, routing, size)
        if one_is_enough or graph.tolerance[0] == 0 or _others_only_lose(graph, routing):
            _order_region(graph, routing, size)
            return size
        one_is_enough = True
        for i in range(1, routing.losers[0] + 1):
            size = _lose_next_hop(routing, routing.losers[i], size, one_is_enough)


@inlined
def _others_only_lose(graph: Graph, routing: Routing) -> bool:
    """Say whether the nodes that have lost some next hops keep their distances exactly, and no arc into the region."""
    for i in range(1, routing.losers[0] + 1):
        node = routing.losers[i]
        is_kept = routing.is_in_region[node]
        for at in range(graph.start[node], graph.start[node] + routing.normal.hop_count[node]):
            arc = routing.normal.hops[at]
            head = graph.head[arc]
            if routing.is_in_region[node] or routing.blocks[arc]:
                continue
            if not routing.is_in_region[head]:
                is_kept |= graph.weight[arc] + routing.distance[head] == routing.distance[node]
            elif _is_tight(graph, routing, arc):
                return False
        if not is_kept:
            return False
    return True


@inlined
def move_flow(graph: Graph, routing: Routing, size: int, changes: Array) -> int:
    """Add to ``changes`` how the failure changes each arc's flow, which is steps 2 and 3. Return the arcs visited."""
    for i in range(1, routing.losers[0] + 1):
        if not routing.is_in_region[routing.losers[i]]:  # It may have lost the rest of its next hops after the first.
            routing.pending.enqueue(routing.losers[i], routing.normal.height[routing.losers[i]])
    visited = _send_from_region(graph, routing, size, changes)
    _pass_differences_on(graph, routing, changes)
    return visited + routing.moves.add_moves_to(changes)


@inlined
def move_upstream(routing: Routing, size: int, node: int, failures: Failures, old: int, new: int) -> int:
    """Mend a node's link to its only next hop, and fail its other link, which is its last. Return the region's size.

    The node was a dead end, and still is. So it leaves the region, and no other node's next hops change.
    """
    _block(routing, failures, old, -1)
    _block(routing, failures, new, 1)
    for listed in (routing.region, routing.order):
        kept = 0
        for i in range(size):
            listed[kept] = listed[i]
            kept += listed[i] != node
    _leave_region(routing, node)
    return size - 1


@not_inlined
def restore(routing: Routing, size: int, failures: Failures, failure: int) -> None:
    """Undo ``fail``."""
    _block(routing, failures, failure, -1)
    for i in range(size):
        _leave_region(routing, routing.region[i])
    for i in range(1, routing.losers[0] + 1):
        routing.lost[routing.losers[i]] = 0
    routing.losers[0] = 0


@inlined
def _block(routing: Routing, failures: Failures, failure: int, step: int) -> None:
    for i in range(failures.start[failure], failures.start[failure + 1]):
        routing.blocks[failures.arcs[i]] += step


@inlined
def _join_region(routing: Routing, node: int, size: int) -> int:
    routing.region[size] = node
    routing.is_in_region[node] = True
    return size + 1


@inlined
def _leave_region(routing: Routing, node: int) -> None:
    routing.distance[node] = routing.normal.distance[node]
    routing.edges[node] = routing.normal.edges[node]
    routing.is_in_region[node] = False
    routing.lost[node] = 0


@inlined
def _lose_next_hop(routing: Routing, node: int, size: int, one_is_enough: bool) -> int:
    if routing.is_in_region[node]:
        return size
    routing.lost[node] += 1
    if one_is_enough or routing.lost[node] == routing.normal.hop_count[node]:
        return _join_region(routing, node, size)
    if routing.lost[node] == 1:
        routing.losers[0] += 1
        routing.losers[routing.losers[0]] = node
    return size


@not_inlined
def _search_region(graph: Graph, routing: Routing, size: int) -> None:
    """Find the region's distances by Dijkstra's search, which starts at the arcs that leave it.

    It lists the region in ``order``, the farthest node first.
    """
    distance, heap, infinity = routing.distance, routing.by_distance, graph.infinity[0]
    for i in range(size):
        distance[routing.region[i]] = infinity
    for i in range(size):
        node, best = routing.region[i], infinity
        for arc in range(graph.start[node], graph.start[node + 1]):
            rest = distance[graph.head[arc]]
            is_usable = (rest < infinity) & (routing.blocks[arc] == 0)
            best = min(best, graph.weight[arc] + rest if is_usable else infinity)
        if best < infinity:
            heap.lower(node, best)
    for at in range(1, heap.node[0] + 1):  # Only now, so that the loop above has ignored the arcs within the region.
        distance[heap.node[at]] = heap.key[at]
    unsettled = size
    while heap.node[0]:
        node = heap.take_least()
        unsettled -= 1
        routing.order[unsettled] = node
        for i in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, tail = graph.in_arc[i], graph.in_tail[i]
            through = graph.weight[arc] + distance[node]
            if through < distance[tail] and routing.is_in_region[tail] and not routing.blocks[arc]:
                distance[tail] = through
                heap.lower(tail, through)
    for i in range(size if unsettled else 0):
        if not distance[routing.region[i]] < infinity:
            unsettled -= 1
            routing.order[unsettled] = routing.region[i]


@inlined
def _is_tight(graph: Graph, routing: Routing, arc: int) -> bool:
    head_distance, tail_distance = routing.distance[graph.head[arc]], routing.distance[graph.tail[arc]]
    if routing.blocks[arc] or not head_distance < graph.infinity[0]:
        return False
    return bool(is_tight(graph.weight[arc], tail_distance, head_distance, graph.tolerance[0]))


@inlined
def _count_edges(graph: Graph, routing: Routing, size: int) -> None:
    """Find the fewest edges on a shortest path from each node of the region, by a search along the tight arcs."""
    edges, heap, too_many = routing.edges, routing.by_edges, len(routing.region)
    for i in range(size):
        node, fewest = routing.region[i], too_many
        for arc in range(graph.start[node], graph.start[node + 1]):
            if not routing.is_in_region[graph.head[arc]] and _is_tight(graph, routing, arc):
                fewest = min(fewest, edges[graph.head[arc]] + 1)
        edges[node] = fewest
        if fewest < too_many:
            heap.lower(node, fewest)
    while heap.node[0]:
        node = heap.take_least()
        for i in range(graph.in_start[node], graph.in_start[node + 1]):
            tail = graph.in_tail[i]
            is_fewer = routing.is_in_region[tail] and edges[node] + 1 < edges[tail]
            if is_fewer and _is_tight(graph, routing, graph.in_arc[i]):
                edges[tail] = edges[node] + 1
                heap.lower(tail, edges[tail])


@inlined
def _find_next_hops(graph: Graph, routing: Routing, node: int) -> None:
    distance, edges, count = routing.distance, routing.edges, 0
    for arc in range(graph.start[node], graph.start[node + 1]):
        head = graph.head[arc]
        is_next = _is_tight(graph, routing, arc)
        if is_next and graph.counts_edges:
            is_next = bool(leads_forward(distance[node], edges[node], distance[head], edges[head], graph.tolerance[0]))
        # Written whether or not it is one, since a branch here would often be guessed wrong.
        routing.hops[graph.start[node] + count] = arc
        count += is_next
    routing.hop_count[node] = count


@not_inlined
def _order_region(graph: Graph, routing: Routing, size: int) -> None:
    """After the search, find the region's next hops, and list each node in ``order`` after all that send to it."""
    if graph.counts_edges:
        _count_edges(graph, routing, size)
    for i in range(size):
        _find_next_hops(graph, routing, routing.region[i])
    if graph.counts_edges:  # Otherwise every next hop is nearer, so the search's order will do.
        _order_by_senders(graph, routing, size)


@inlined
def _order_by_senders(graph: Graph, routing: Routing, size: int) -> None:
    """This is Kahn's order."""
    for i in range(size):
        node = routing.region[i]
        for at in range(graph.start[node], graph.start[node] + routing.hop_count[node]):
            routing.waiting[graph.head[routing.hops[at]]] += routing.is_in_region[graph.head[routing.hops[at]]]
    ready = 0
    for i in range(size):
        if not routing.waiting[routing.region[i]]:
            routing.order[ready] = routing.region[i]
            ready += 1
    for i in range(size):
        node = routing.order[i]
        for at in range(graph.start[node], graph.start[node] + routing.hop_count[node]):
            head = graph.head[routing.hops[at]]
            if routing.is_in_region[head]:
                routing.waiting[head] -= 1
                if not routing.waiting[head]:
                    routing.order[ready] = head
                    ready += 1


@not_inlined
def _send_from_region(graph: Graph, routing: Routing, size: int, loads: Array) -> int:
    """Move the region's flow from its normal next hops to its new ones. Return about how many arcs that visited."""
    normal, visited = routing.normal, 0
    for i in range(size):
        routing.flow[routing.region[i]] = routing.demand[routing.region[i]]
    for i in range(size):
        node = routing.order[i]
        first, count, old_count = graph.start[node], routing.hop_count[node], normal.hop_count[node]
        visited += graph.start[node + 1] - first + graph.in_start[node + 1] - graph.in_start[node]
        has_same_hop = count == old_count == 1 and routing.hops[first] == normal.hops[first]
        if has_same_hop and routing.flow[node] == normal.share[node]:  # Most of a large region is as it was.
            routing.flow[graph.head[routing.hops[first]]] += routing.flow[node]
            continue
        share = routing.flow[node] / max(count, 1)
        for at in range(first, first + old_count):
            _add_flow(graph, routing, normal.hops[at], -normal.share[node], loads)
        for at in range(first, first + count):
            _add_flow(graph, routing, routing.hops[at], share, loads)
            routing.flow[graph.head[routing.hops[at]]] += share  # Outside the region, it is not read.
    return visited


@inlined
def _add_flow(graph: Graph, routing: Routing, arc: int, amount: float, loads: Array) -> None:
    """Put flow on an arc. If that ends outside the region, its head has a difference to pass on."""
    if amount != 0:
        routing.moves.note_move(arc, amount, loads)
        head = graph.head[arc]
        if not routing.is_in_region[head]:
            routing.difference[head] += amount
            routing.pending.enqueue(head, routing.normal.height[head])


@not_inlined
def _pass_differences_on(graph: Graph, routing: Routing, changes: Array) -> None:
    normal = routing.normal
    while routing.pending.extent[0]:
        node = routing.pending.take_highest()
        difference, lost, count = routing.difference[node], routing.lost[node], normal.hop_count[node]
        routing.difference[node] = 0.0
        flow = normal.share[node] * count
        if not count or (not lost and abs(difference) <= _ROUNDING * flow):
            continue
        share = (flow + difference) / (count - lost)
        for at in range(graph.start[node], graph.start[node] + count):
            arc = normal.hops[at]
            is_lost = lost and (routing.blocks[arc] or routing.is_in_region[graph.head[arc]])
            _add_flow(graph, routing, arc, (0.0 if is_lost else share) - normal.share[node], changes)
    routing.pending.extent[1] = 0
