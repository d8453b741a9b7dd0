"""Strip the nodes that lie on no cycle for want of neighbours."""

import numpy as np

from ..arrays import Array
from ..channel import Channel
from ..engine import Simulation
from ..messages import Batch, Inbox
from ..network import Arcs
from .casts import Wave, ping
from .tree import Tree

_IN, _OUT = 1, 1 << 31  # Both of a node's counts, in one integer.


def peel(sim: Simulation, tree: Tree, arcs: Arcs) -> Arcs:
    """Return the arcs of the core. Each component of it that is not empty has a cycle.

    A node leaves, and says so, when it has no way in or no way out; in an undirected
    graph, when it has fewer than two neighbours.
    """
    net = sim.net
    arcs = arcs.where(tree.members[arcs.tail])
    needed = 1 if net.directed else 2
    left = np.bincount(arcs.head, minlength=net.n) * _IN + np.bincount(arcs.tail, minlength=net.n) * _OUT
    # A link's weight is what its head loses when its tail leaves.
    loss = np.zeros(len(net.link_tail), np.int64)
    loss[arcs.link] += _IN
    loss[net.opposite[arcs.link] if net.directed else arcs.link] += _OUT
    channel = Channel.along(net.links.weighted(loss).where(loss > 0))
    alive = np.ones(net.n, bool)

    def leave(nodes: Array) -> Batch:
        nodes = nodes[alive[nodes] & (np.minimum(*np.divmod(left[nodes], _OUT)) < needed)]
        alive[nodes] = False
        return ping(channel, np.unique(nodes))

    def react(inbox: Inbox) -> Batch:
        np.subtract.at(left, inbox.receiver, inbox.value)
        return leave(inbox.receiver)

    sim.run("strip", Wave(leave(np.arange(net.n)), react), tree.when_quiet(net.n))
    return arcs.where(alive[arcs.tail] & alive[arcs.head])
