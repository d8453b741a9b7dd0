"""Hold back distances that have run ahead, so that Bellman-Ford corrects itself less.

On a deep weighted network, a node hears ever better distances for as long as longer
paths keep arriving. If large distances wait a little, the better ones catch up first.
A node waits at most ``SLOWDOWN - 1`` rounds, which bounds the harm of a poor pace.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import NEVER, Array
from ..engine import Simulation
from ..messages import Batch, Inbox
from ..phases import Protocol
from .casts import agree, shared
from .search import Search
from .tree import Tree

SLOWDOWN = 3
DEEP = 64


def choose_pace(sim: Simulation, tree: Tree) -> float | None:
    """Agree on a distance for each round: the mean of the nodes' lightest weights. None where it would not pay."""
    net = sim.net
    if net.lightest == net.heaviest or shared(tree, tree.depth) < DEEP:
        return None
    lightest = net.arcs.lightest_out()
    total = agree(sim, "pace", tree, "plus", net.distance, np.where(lightest < net.infinity, lightest, 0), 0)
    return shared(tree, total) / net.n or None


class Paced(Protocol):
    """Run a single-source search in which a distance waits while it exceeds ``pace`` times the round."""

    def __init__(self, search: Search, pace: float) -> None:
        self._search, self._pace = search, pace
        self._waited = np.zeros(search.labels.size, np.int8)

    def send(self, round: int) -> Sequence[Batch]:
        search, nodes = self._search, self._search.pending()
        nodes.sort()
        waited = self._waited[nodes] + 1
        due = (search.labels.value[nodes] <= self._pace * round) | (waited == SLOWDOWN)
        self._waited[nodes] = waited * ~due
        return (Batch(search.channel, search.format, *search.announce(1, due)),)

    def receive(self, inbox: Inbox) -> None:
        self._search.receive(inbox)

    def waiting(self) -> Array:
        return self._search.pending()

    def alarm(self, round: int) -> int:
        return round + 1 if len(self.waiting()) else NEVER
