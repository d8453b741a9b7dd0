"""Protocols of a user's own, for the tests."""

import math

import numpy as np

from nx_congest import NodeProtocol, VectorProtocol


class EachNode(NodeProtocol):
    """Bellman-Ford, which without weights is breadth-first search."""

    message = {"distance": "distance"}

    def __init__(self, source):
        self.source = source

    def init(self, node):
        self.news = node.label == self.source
        node.output = 0 if self.news else math.inf

    def send(self, node):
        news, self.news = self.news, False
        return dict.fromkeys(node.edges, node.output) if news else None

    def receive(self, node, inbox):
        best = min(message.distance + node.in_edges[sender] for sender, message in inbox)
        if best < node.output:
            node.output, self.news = best, True


class AllNodes(VectorProtocol):
    message, semiring = {"distance": "distance"}, "min_plus"

    def __init__(self, source):
        self.source = source

    def init(self, nodes):
        self.news = np.array([nodes.id_of(self.source)])
        self.distance = np.full(nodes.n, nodes.infinity)
        self.distance[self.news] = 0

    def send(self, nodes):
        news, self.news = self.news, self.news[:0]
        return nodes.messages(news, distance=self.distance[news])

    def receive(self, nodes, inbox):
        better = inbox["distance"] < self.distance[inbox.receiver]
        self.news = inbox.receiver[better]
        self.distance[self.news] = inbox["distance"][better]

    def output(self, nodes):
        return [distance if distance < nodes.infinity else math.inf for distance in self.distance.tolist()]


def per_node(send, message=None, **methods):
    return type(
        "Mine", (NodeProtocol,), {"message": message or {"x": 8}, "send": lambda self, node: send(node), **methods}
    )


def vectorised(send, message=None, **methods):
    return type(
        "Mine", (VectorProtocol,), {"message": message or {"x": 8}, "send": lambda self, nodes: send(nodes), **methods}
    )
