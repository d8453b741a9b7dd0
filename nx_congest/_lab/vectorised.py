"""Protocols written for all nodes at once, as steps on arrays."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from graphblas_backend import messages
from graphblas_backend.arrays import Array
from graphblas_backend.engine import Simulation
from graphblas_backend.errors import BandwidthExceeded, ModelViolation
from graphblas_backend.messages import FLOAT, Batch, Field, Format
from graphblas_backend.protocols.casts import agree
from graphblas_backend.protocols.shortest_paths import single_source
from graphblas_backend.protocols.tree import Tree, spanning_tree

from .._edges import Edges
from .._options import one_of
from .common import WithTimers, declared_fields, misfit, private_copies
from .per_node import EachNode, NodeProtocol

_SEMIRINGS = (
    None,
    *(f"{add}_{times}" for add in ("min", "max", "plus") for times in ("first", "plus", "times", "min", "max")),
)


class VectorProtocol:
    """A protocol for all nodes at once. Subclass it, and pass it to :func:`run`.

    Entry v of every array belongs to node v, and may depend only on that node's own
    entries and on what it received. :func:`check_causality` tests that. A node may send
    in round 1, after a round in which it sent or received, and when its timer goes off.

    Attributes
    ----------
    message : dict
        The fields, as for :class:`NodeProtocol`.
    semiring : str or None
        With None, a node sees each message. With a name such as ``"min_plus"``, each
        message's value is multiplied by the edge's weight and a node sees the sum: its
        first part is ``min``, ``max`` or ``plus``, and its second ``plus``, ``times``,
        ``min``, ``max``, or ``first`` to ignore the weight.
    key : str or None
        With a semiring, the field that keeps sums apart. The other field is the value.

    Examples
    --------
    >>> import numpy as np
    >>> class Degree(nx_congest.VectorProtocol):
    ...     message, semiring = {"one": "flag"}, "plus_first"
    ...     def init(self, nodes):
    ...         self.count = np.zeros(nodes.n, int)
    ...     def send(self, nodes):
    ...         return nodes.messages(nodes.ids, one=1) if nodes.round == 1 else None
    ...     def receive(self, nodes, inbox):
    ...         self.count[inbox.receiver] = inbox["one"]
    ...     def output(self, nodes):
    ...         return self.count
    >>> nx_congest.run(nx.path_graph("abc"), Degree)
    {'a': 1, 'b': 2, 'c': 1}
    """

    message: ClassVar[Mapping[str, str | int]]
    semiring: ClassVar[str | None] = None
    key: ClassVar[str | None] = None

    def init(self, nodes: Nodes) -> None:
        """Set up the state. Built-in protocols may run here.

        Parameters
        ----------
        nodes : Nodes
            What the nodes know.
        """

    def send(self, nodes: Nodes) -> Any:
        """Say what is sent in this round.

        Parameters
        ----------
        nodes : Nodes
            What the nodes know.

        Returns
        -------
        messages, list of messages, or None
            From :meth:`Nodes.messages`.
        """

    def receive(self, nodes: Nodes, inbox: Inbox) -> None:
        """Take delivery. This is called once for each set of messages that reached anyone.

        Parameters
        ----------
        nodes : Nodes
            What the nodes know.
        inbox : Inbox
            What arrived.
        """

    def output(self, nodes: Nodes) -> Any:
        """Give the results. Built-in protocols may run here.

        Parameters
        ----------
        nodes : Nodes
            What the nodes know.

        Returns
        -------
        array, list or None
            One entry for each node.
        """


class Inbox:
    """What arrived. ``inbox[name]`` is a field's array, and entry i reached ``receiver[i]``.

    Under a semiring there is one entry for each receiver and key, and the value is the sum.
    """

    def __init__(self, delivered: messages.Inbox) -> None:
        self._delivered = delivered

    @property
    def receiver(self) -> Array:
        """The id of each entry's receiver."""
        return self._delivered.receiver

    @property
    def sender(self) -> Array:
        """The id of each entry's sender. Sums have none."""
        return self._delivered.sender

    @property
    def weight(self) -> Array:
        """The weight of the edge that each entry came along, or 0 for a bare link. Sums have none."""
        if self._delivered.batch.format.combine:
            raise ModelViolation("combined messages have no single edge")
        return self._delivered.value

    def __getitem__(self, name: str) -> Array:
        if name not in self._delivered.batch.format.fields:
            raise KeyError(name)
        return self._delivered.field(name)


class Nodes:
    """What the nodes know, as arrays by id, and what they can do.

    Attributes
    ----------
    n : int
        The number of nodes.
    ids, degree : array
        Each node's position in ``list(G)``, and its number of links.
    infinity : int or float
        Stands for no distance, in the type of the weights.
    """

    def __init__(self, sim: Simulation, edges: Edges) -> None:
        self.__sim, self.__edges = sim, edges
        self.__running: _AllNodes | None = None
        self.__in_round = False
        self.n, self.infinity = sim.net.n, sim.net.infinity
        self.ids, self.degree = np.arange(self.n), sim.net.degree.copy()

    @property
    def round(self) -> int:
        """The current round of the protocol, from 1; 0 during ``init``."""
        return self.__current().round

    @property
    def edges(self) -> tuple[Array, Array, Array]:
        """The tails, heads and weights of the lightest edges. Only its two ends know an edge."""
        arcs = self.__sim.net.arcs
        return arcs.tail.copy(), arcs.head.copy(), arcs.weight.copy()

    def id_of(self, label: Hashable) -> int:
        """Return the id of a node that the protocol's arguments name."""
        return self.__edges.number(label)

    def coins(self, draw: int = 0) -> Array:
        """Return each node's private random number in [0, 1). Each ``draw`` gives new ones."""
        return self.__sim.coins("user", np.arange(self.n), draw)

    def wake_at(self, ids: Any, round: int) -> None:
        """Set a timer at these nodes, so that the protocol goes on until that round."""
        self.__current().wake_at(self.__as_ids(ids), round)

    def messages(self, senders: Any, /, *, to: Any = None, along: str = "edges", **fields: Any) -> object:
        """Make one message for each sender.

        Parameters
        ----------
        senders : array
            Ids, or a mask over all nodes.
        to : array, optional
            One neighbour for each sender. Otherwise the message goes to many.
        along : {"edges", "reversed", "links"}, optional (default="edges")
            Which ones: along the sender's edges, against those into it, or to all neighbours.
        **fields
            For each field, a scalar or one value for each sender.

        Returns
        -------
        messages
            For ``send`` to return.
        """
        sim, format, senders = self.__sim, self.__current().format, self.__as_ids(senders)
        if fields.keys() != format.fields.keys():
            raise TypeError(f"a message has the fields {list(format.fields)}, not {list(fields)}")
        columns = [_column(sim, senders, name, field, fields[name]) for name, field in format.fields.items()]
        payload = format.pack(len(senders), *columns)
        if to is not None:
            return sim.unicast(
                format, senders, np.broadcast_to(self.__as_ids(to, check=False), len(senders)).copy(), payload
            )
        name = {"edges": "forward", "reversed": "backward", "links": "neighbours"}[
            one_of("along", along, ("edges", "reversed", "links"))
        ]
        channel = getattr(sim, name)
        if (
            format.combine
            and channel.is_float
            and not format.semiring.endswith("first")
            and not format.fields[format.value or ""].is_float
        ):
            raise TypeError(f'the weights are floats, so the field {format.value!r} must be "distance" or "float"')
        heard = channel.start[senders] < channel.start[senders + 1]
        return Batch(channel, format, senders[heard], payload[heard])

    def tree(self) -> tuple[Array, Array, Array]:
        """Return each node's parent (-1 at a root), level, and its tree's depth. Each component has a tree."""
        tree = self.__tree
        return tree.parent.copy(), tree.level.copy(), tree.depth.copy()

    def distances(self, source: int, *, reverse: bool = False) -> Array:
        """Run Bellman-Ford from this id, or to it, and return each node's distance."""
        sim = self.__between_phases()
        tree, channel = self.__tree if sim.settings.detect else None, sim.backward if reverse else sim.forward
        return single_source(sim, "distances", tree, channel, int(self.__as_ids(source)[0])).value[:-1]

    def aggregate(self, operation: str, values: Any) -> Array:
        """Give each node the ``"min"``, ``"max"`` or ``"plus"`` of the values in its component.

        Integers, and their sums, must fit in two words without a sign.
        """
        sim, values = self.__between_phases(), np.broadcast_to(values, self.n)
        field = FLOAT if values.dtype.kind == "f" else Field(min(62, 2 * sim.net.distance.bits))
        ends = (-np.inf, np.inf) if field.is_float else (0, self.infinity if sim.net.dtype == np.int64 else 2**62)
        nothing = {"min": ends[1], "max": ends[0], "plus": 0}[one_of("operation", operation, ("min", "max", "plus"))]
        return agree(sim, operation, self.__tree, operation, field, values, nothing)

    def run(self, protocol: Any) -> Any:
        """Run another protocol, of either tier, as a phase of its own. Return its outputs by id."""
        sim, outer = self.__between_phases(), self.__running
        protocol = protocol() if isinstance(protocol, type) else protocol
        if not isinstance(protocol, NodeProtocol | VectorProtocol):
            raise TypeError(f"expected a NodeProtocol or a VectorProtocol, not {protocol!r}")
        tree = self.__tree if sim.settings.detect else None
        phase: EachNode | _AllNodes
        if isinstance(protocol, NodeProtocol):
            phase = EachNode(sim, protocol)
        else:
            phase = self.__running = _AllNodes(sim, self, private_copies(protocol, sim.net.labels, 1)[0])
            phase.protocol.init(self)
        self.__in_round = True
        sim.run(type(protocol).__name__, phase, tree.when_quiet() if tree else None)
        self.__in_round = False
        outputs = phase.outputs()
        self.__running = outer
        return outputs

    @cached_property
    def __tree(self) -> Tree:
        return spanning_tree(self.__between_phases())

    def __between_phases(self) -> Simulation:
        if self.__in_round:
            raise ModelViolation("another protocol can run in init or output, but not in the middle of a round")
        return self.__sim

    def __current(self) -> _AllNodes:
        assert self.__running is not None
        return self.__running

    def __as_ids(self, ids: Any, *, check: bool = True) -> Array:
        ids = np.atleast_1d(ids)
        if ids.dtype == bool and ids.shape == (self.n,):
            return np.flatnonzero(ids)
        if ids.ndim != 1 or (
            ids.size and (ids.dtype.kind not in "iu" or (check and not 0 <= ids.min() <= ids.max() < self.n))
        ):
            raise ModelViolation(f"expected ids from 0 to {self.n - 1}, or a mask over all nodes, not {ids!r}")
        return ids.astype(np.int64)


def _column(sim: Simulation, senders: Array, name: str, field: Field, values: Any) -> Array:
    values = np.asarray(values)
    if values.ndim and values.shape != senders.shape:
        raise ModelViolation(f"field {name!r} has {len(values)} values for {len(senders)} senders")
    values = np.broadcast_to(values, senders.shape)
    if values.dtype.kind not in ("biuf" if field.is_float else "bi"):
        for sender, value in zip(senders.tolist(), values.tolist(), strict=True):
            if misfit(field, value):
                raise BandwidthExceeded(
                    f"node {sim.net.name(sender)} sends {name}={value!r}, which does not fit the field"
                )
    return values


class _AllNodes(WithTimers):
    def __init__(self, sim: Simulation, nodes: Nodes, protocol: VectorProtocol) -> None:
        super().__init__()
        self._nodes, self.protocol = nodes, protocol
        fields, semiring = declared_fields(sim.net, protocol), one_of("semiring", protocol.semiring, _SEMIRINGS)
        values = [name for name in fields if name != protocol.key]
        if semiring and (len(values) != 1 or len(fields) != 1 + (protocol.key is not None)):
            raise ValueError(f"with a semiring, a message is one value and at most a key, not {list(fields)}")
        self.format = (
            Format(fields, value=values[0], semiring=semiring, combine=True, key=protocol.key)
            if semiring
            else Format(fields)
        )

    def send(self, round: int) -> Sequence[Batch]:
        self.begin(round)
        sent = self.protocol.send(self._nodes)
        batches = [] if sent is None else sent if isinstance(sent, list) else [sent]
        if not all(isinstance(batch, Batch) for batch in batches):
            raise TypeError("send must return nodes.messages(...), a list of them, or None")
        return batches

    def receive(self, inbox: messages.Inbox) -> None:
        self.protocol.receive(self._nodes, Inbox(inbox))

    def outputs(self) -> Any:
        outputs = self.protocol.output(self._nodes)
        if outputs is not None and len(outputs) != self._nodes.n:
            raise ValueError(f"output must have an entry for each of the {self._nodes.n} nodes, not {len(outputs)}")
        return [None] * self._nodes.n if outputs is None else outputs
