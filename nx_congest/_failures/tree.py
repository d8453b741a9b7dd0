"""One source's shortest-path tree, laid out so that failures can be searched quickly.

The nodes are numbered in preorder, so each subtree is a range of *places*, and the source has place 0.
The *slack* of an arc (u, v) is d(u) + weight - d(v): how much longer a path gets by taking it. It is 0 in the tree.
A *cross arc* is any arc but the tree's own, and one from each node back to its parent.

A subtree is *sealed* if no cross arc enters or leaves it, so that it hangs on a bridge. A node is *on a chain* if
it has no cross arc, and all its children's subtrees but one are sealed. Most are nodes with just two links.
"""

from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.support.arrays import Array
from graphblas_backend.support.jit import state

from .._graph.graph import Graph, no_distance
from .._graph.heap import NodeHeap, node_heap


@state
class _ByNode(NamedTuple):
    """``entry`` is the arc from the node's ``parent``. It and ``place`` are -1 where the source does not reach."""

    distance: Array
    entry: Array
    parent: Array
    size: Array
    place: Array


@state
class _CrossArcs(NamedTuple):
    """The cross arcs in the order of their tails, whose ends are places.

    Those out of place p are ``first_out[p] .. first_out[p+1]-1``.
    ``by_head`` lists those into it from ``first_in[p]`` on.
    """

    arc: Array
    tail: Array
    head: Array
    slack: Array
    first_out: Array
    first_in: Array
    by_head: Array


@state
class Tree(NamedTuple):
    """A tree that can be grown again and again. All but the first five fields are by place.

    Attributes
    ----------
    settled
        The nodes in the order in which Dijkstra's search settled them.
    node, parent, end
        The node at a place, its parent's place, and the place after its subtree.
    back, back_slack
        The arc back to the parent, or -1, and its slack.
    lowest, highest
        The least and greatest place at the far end of any cross arc of the subtree, or else the place itself.
    onward
        For a node on a chain, the place of the child whose subtree is not sealed. Otherwise negative.
    """

    graph: Graph
    heap: NodeHeap
    by_node: _ByNode
    cross: _CrossArcs
    settled: Array
    node: Array
    parent: Array
    end: Array
    back: Array
    back_slack: Array
    lowest: Array
    highest: Array
    onward: Array

    def grow_from(self, source: int) -> None:
        """Become the tree of a source. Its size is then ``end[0]``."""
        size = self.settle_nodes(source)
        self.number_in_preorder(size)
        self.list_cross_arcs(size)
        self.find_chains(size)

    def clear_tree(self, infinity: Any) -> None:
        """Get ready for the next source."""
        for place in range(self.end[0]):
            node = self.node[place]
            self.by_node.distance[node] = infinity
            self.by_node.entry[node] = -1
            self.by_node.place[node] = -1

    def is_sealed(self, place: int) -> bool:
        """Say whether the subtree at this place is sealed: ``lowest`` and ``highest`` lie within it."""
        return bool(self.lowest[place] >= place and self.highest[place] < self.end[place])

    def settle_nodes(self, source: int) -> int:
        """Run Dijkstra's search, and return the number of nodes that it reaches."""
        graph, by_node, heap = self.graph, self.by_node, self.heap
        distance = by_node.distance
        distance[source] = 0
        heap.lower(source, distance[source])
        reached = 0
        while heap.node[0]:
            u = heap.take_least()
            self.settled[reached] = u
            by_node.size[u] = 1
            reached += 1
            if graph.no_transit[u] and u != source:
                continue
            for arc in range(graph.start[u], graph.start[u + 1]):
                v = graph.head[arc]
                through = distance[u] + graph.weight[arc]
                if through < distance[v]:
                    distance[v] = through
                    by_node.entry[v] = arc
                    by_node.parent[v] = u
                    heap.lower(v, through)
        return reached

    def number_in_preorder(self, size: int) -> None:
        by_node = self.by_node
        for i in range(size - 1, 0, -1):  # Children come first. For now, a place counts from the parent's.
            node = self.settled[i]
            by_node.place[node] = by_node.size[by_node.parent[node]]
            by_node.size[by_node.parent[node]] += by_node.size[node]
        by_node.place[self.settled[0]] = 0
        self.node[0] = self.settled[0]
        self.end[0] = size
        for i in range(1, size):
            node = self.settled[i]
            above = by_node.place[by_node.parent[node]]
            place = above + by_node.place[node]
            by_node.place[node] = place
            self.node[place] = node
            self.parent[place] = above
            self.end[place] = place + by_node.size[node]

    def list_cross_arcs(self, size: int) -> None:
        """Leave out what no route can use: loops, arcs into the source, and arcs out of a node without transit."""
        graph, by_node, cross = self.graph, self.by_node, self.cross
        for place in range(size + 1):
            cross.first_in[place] = 0
        count = 0
        for tail in range(size):
            u = self.node[tail]
            cross.first_out[tail] = count
            self.back[tail] = -1
            if graph.no_transit[u] and tail > 0:
                continue
            for arc in range(graph.start[u], graph.start[u + 1]):
                v = graph.head[arc]
                head = by_node.place[v]
                if arc == by_node.entry[v] or head == tail or head == 0:
                    continue
                slack = by_node.distance[u] + graph.weight[arc] - by_node.distance[v]
                if head == self.parent[tail] and self.back[tail] < 0:
                    self.back[tail] = arc
                    self.back_slack[tail] = slack
                    continue
                cross.arc[count] = arc
                cross.tail[count] = tail
                cross.head[count] = head
                cross.slack[count] = slack
                cross.first_in[head] += 1
                count += 1
        cross.first_out[size] = count
        for place in range(size):  # A counting sort by head.
            cross.first_in[place + 1] += cross.first_in[place]
        for i in range(count):
            cross.first_in[cross.head[i]] -= 1
            cross.by_head[cross.first_in[cross.head[i]]] = i

    def find_chains(self, size: int) -> None:
        """Fill ``lowest``, ``highest`` and ``onward``."""
        cross, lowest, highest, onward = self.cross, self.lowest, self.highest, self.onward
        none_yet, off_chain = -1, -2
        for place in range(size):
            lowest[place] = highest[place] = place
            onward[place] = none_yet
        onward[0] = off_chain
        for i in range(cross.first_out[size]):
            tail, head = cross.tail[i], cross.head[i]
            lowest[tail], highest[tail] = min(lowest[tail], head), max(highest[tail], head)
            lowest[head], highest[head] = min(lowest[head], tail), max(highest[head], tail)
            onward[tail] = onward[head] = off_chain
        for place in range(size - 1, 0, -1):
            above = self.parent[place]
            if not self.is_sealed(place):
                lowest[above] = min(lowest[above], lowest[place])
                highest[above] = max(highest[above], highest[place])
                onward[above] = place if onward[above] == none_yet else off_chain


def new_tree(graph: Graph) -> Tree:
    """Return a tree that is ready to ``grow_from`` a source."""
    n, arcs, dtype = len(graph.start) - 1, len(graph.head), graph.weight.dtype

    def integers(count: int) -> Array:
        return np.full(count, -1)

    by_node = _ByNode(np.full(n, no_distance(graph.weight), dtype), *(integers(n) for _ in range(4)))
    cross = _CrossArcs(
        arc=integers(arcs),
        tail=integers(arcs),
        head=integers(arcs),
        slack=np.zeros(arcs, dtype),
        first_out=integers(n + 1),
        first_in=integers(n + 1),
        by_head=integers(arcs),
    )
    by_place = {
        name: integers(n) for name in ("settled", "node", "parent", "end", "back", "lowest", "highest", "onward")
    }
    return Tree(graph, node_heap(n, dtype), by_node, cross, back_slack=np.zeros(n, dtype), **by_place)
