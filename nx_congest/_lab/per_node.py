"""Protocols written for one node at a time."""

import random
from collections import namedtuple
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from graphblas_backend.arrays import Array, offsets
from graphblas_backend.engine import Simulation
from graphblas_backend.errors import BandwidthExceeded, ModelViolation
from graphblas_backend.formats import Format
from graphblas_backend.messages import Batch, Inbox
from graphblas_backend.network import Arcs

from .common import WithTimers, declared_fields, misfit, private_copies


class Node:
    """All that one node knows.

    Attributes
    ----------
    id : int
        Its position in ``list(G)``. Messages name nodes by id.
    label : node
        Its own label, to compare with the protocol's arguments.
    n : int
        The number of nodes.
    neighbours : tuple of int
        The ids that it has a link to, whichever way the edges point.
    edges, in_edges : dict
        The weight of its lightest edge to, and from, each of them that has one.
    output : object
        Set it to the node's result. It starts as None.
    """

    def __init__(self, host: "EachNode", id: int, label: Any, n: int, rows: tuple[dict[int, Any], ...]) -> None:
        self.__host = host
        self.id, self.label, self.n = id, label, n
        self.neighbours, self.edges, self.in_edges = tuple(rows[0]), rows[1], rows[2]
        self.output: Any = None

    @property
    def round(self) -> int:
        """The current round of the protocol, from 1; 0 during ``init``."""
        return self.__host.round

    @cached_property
    def coins(self) -> random.Random:
        """Its private generator, which the run's seed determines."""
        return random.Random(f"{self.__host.seed} {self.id}")

    def wake_at(self, round: int) -> None:
        """Have ``send`` called in a later round, even if nothing arrives.

        Parameters
        ----------
        round : int
            A round after the current one.
        """
        self.__host.wake_at(np.array([self.id]), round)


class NodeProtocol:
    """A protocol as one node runs it. Subclass it, and pass it to :func:`run`.

    Each node gets its own copy, so ``self`` is the node's state. A node is asked to send
    in round 1, after a round in which it sent or received, and when its timer goes off.
    The protocol is over when no node sends and no timer is set.

    Attributes
    ----------
    message : dict
        The name and width of each field: ``"id"``, ``"count"`` (0 to n), ``"distance"``,
        ``"flag"``, ``"float"``, or a number of bits. Integers are unsigned.

    Examples
    --------
    >>> class Degree(nx_congest.NodeProtocol):
    ...     message = {"hello": "flag"}
    ...     def send(self, node):
    ...         return dict.fromkeys(node.neighbours, 1) if node.round == 1 else None
    ...     def receive(self, node, inbox):
    ...         node.output = len(inbox)
    >>> nx_congest.run(nx.path_graph("abc"), Degree)
    {'a': 1, 'b': 2, 'c': 1}
    """

    message: ClassVar[Mapping[str, str | int]]

    def init(self, node: Node) -> None:
        """Set up the node's state.

        Parameters
        ----------
        node : Node
            What the node knows.
        """

    def send(self, node: Node) -> Any:
        """Say what the node sends in this round.

        Parameters
        ----------
        node : Node
            What the node knows.

        Returns
        -------
        dict, iterable of pairs, or None
            Neighbours' ids with their messages. A message is a tuple of its fields, or
            the value of its only field. Pairs can put several on one link.
        """

    def receive(self, node: Node, inbox: list[tuple[int, Any]]) -> None:
        """Take in what reached the node in this round, if anything did.

        Parameters
        ----------
        node : Node
            What the node knows.
        inbox : list
            Pairs of a sender's id and a named tuple of the fields, by sender.
        """


def _rows(arcs: Arcs) -> list[dict[int, Any]]:
    heads, weights = arcs.head.tolist(), arcs.weight.tolist()
    return [
        dict(zip(heads[a:b], weights[a:b], strict=True)) for a, b in pairwise(offsets(arcs.tail, arcs.net.n).tolist())
    ]


class EachNode(WithTimers):
    """Steps the nodes that are awake, and hands their messages to the engine as one batch."""

    def __init__(self, sim: Simulation, protocol: NodeProtocol) -> None:
        super().__init__(sim)
        net, self.seed = sim.net, sim.settings.seed
        self._format = Format(declared_fields(net, protocol))
        self._message: Any = namedtuple("Message", self._format.fields, rename=True)  # type: ignore[misc]
        rows = zip(_rows(net.links), _rows(net.arcs), _rows(net.reversed_arcs), strict=True)
        self._nodes = [Node(self, id, net.labels[id], net.n, own) for id, own in enumerate(rows)]
        self._copies = private_copies(protocol, net.labels, net.n)
        self._awake = set(range(net.n))
        for own, node in zip(self._copies, self._nodes, strict=True):
            own.init(node)

    def step(self, woken: Array) -> Sequence[Batch]:
        rows = []
        for id in sorted(self._awake.union(woken.tolist())):
            outgoing = self._copies[id].send(self._nodes[id]) or ()
            try:
                pairs = [
                    (to, message) for to, message in (outgoing.items() if isinstance(outgoing, Mapping) else outgoing)
                ]
            except (TypeError, ValueError) as error:
                name = self._sim.net.name(id)
                raise ModelViolation(
                    f"node {name} sends {outgoing!r}, and not neighbours' ids with messages"
                ) from error
            rows += [(id, receiver, *self._checked(id, receiver, message)) for receiver, message in pairs]
        self._awake = {row[0] for row in rows}
        if not rows:
            return ()
        senders, receivers, *columns = zip(*rows, strict=True)
        payload = self._format.pack(len(rows), *columns)
        return (self._sim.unicast(self._format, np.array(senders), np.array(receivers, np.int64), payload),)

    def _checked(self, sender: int, receiver: Any, message: Any) -> tuple[Any, ...]:
        name, fields = self._sim.net.name, self._format.fields
        if not isinstance(receiver, int | np.integer):
            raise ModelViolation(f"node {name(sender)} sends to {receiver!r}, which is not the id of a neighbour")
        values = tuple(message) if isinstance(message, tuple | list) else (message,)
        if len(values) != len(fields) or any(map(misfit, fields.values(), values)):
            raise BandwidthExceeded(
                f"node {name(sender)} sends {message!r} on link {name(sender)} -> {name(int(receiver))}, "
                f"which does not fit the fields {list(fields)}"
            )
        return values

    def receive(self, inbox: Inbox) -> None:
        inboxes: dict[int, list[tuple[int, Any]]] = {}
        messages = map(self._message, *(inbox.field(name).tolist() for name in self._format.fields))
        for receiver, sender, message in zip(inbox.receiver.tolist(), inbox.sender.tolist(), messages, strict=True):
            inboxes.setdefault(receiver, []).append((sender, message))
        self._awake.update(inboxes)
        for id in sorted(inboxes):
            self._copies[id].receive(self._nodes[id], inboxes[id])

    def outputs(self) -> list[Any]:
        return [node.output for node in self._nodes]
