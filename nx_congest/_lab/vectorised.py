"""Protocols written for all nodes at once, as steps on arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from graphblas_backend import messages
from graphblas_backend.arrays import Array
from graphblas_backend.channel import Channel
from graphblas_backend.engine import Simulation
from graphblas_backend.errors import BandwidthExceeded, ModelViolation
from graphblas_backend.messages import Batch, Field, Format

from .._options import one_of
from .common import WithTimers, declared_fields, misfit

if TYPE_CHECKING:
    from .nodes import Nodes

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


def _column(sim: Simulation, senders: Array, name: str, field: Field, values: Any) -> Array:
    values = np.asarray(values)
    if values.ndim and values.shape != senders.shape:
        raise ModelViolation(f"field {name!r} has {len(values)} values for {len(senders)} senders")
    if values.dtype.kind not in ("biuf" if field.is_float else "bi"):
        for sender, value in zip(senders.tolist(), np.broadcast_to(values, senders.shape).tolist(), strict=True):
            if misfit(field, value):
                raise BandwidthExceeded(
                    f"node {sim.net.name(sender)} sends {name}={value!r}, which does not fit the field"
                )
    return values


class AllNodes(WithTimers):
    """Steps a vectorised protocol, and holds it to the rule on who may send."""

    def __init__(self, sim: Simulation, nodes: Nodes, protocol: VectorProtocol) -> None:
        super().__init__()
        self._sim, self._nodes, self.protocol = sim, nodes, protocol
        fields, semiring = declared_fields(sim.net, protocol), one_of("semiring", protocol.semiring, _SEMIRINGS)
        self._format = _combining(sim, fields, semiring, protocol.key) if semiring else Format(fields)
        self._mute: dict[Channel, Array] = {}
        self._awake_until = np.ones(sim.net.n, np.int64)

    @cached_property
    def _link_weights(self) -> Array:
        net = self._sim.net
        weights = np.zeros(len(net.link_tail), net.dtype)
        weights[net.arcs.link] = net.arcs.weight
        return weights

    @cached_property
    def _direct(self) -> Channel:
        return replace(self._sim.direct, weight=self._link_weights)

    @cached_property
    def _links(self) -> Channel:
        return replace(self._sim.neighbours, weight=self._link_weights)

    def batch(self, senders: Array, receivers: Array | None, along: str, fields: dict[str, Any]) -> Batch:
        sim, format = self._sim, self._format
        if fields.keys() != format.fields.keys():
            raise TypeError(f"a message has the fields {list(format.fields)}, not {list(fields)}")
        columns = [_column(sim, senders, name, field, fields[name]) for name, field in format.fields.items()]
        payload = format.pack(len(senders), *columns)
        if receivers is not None:
            return Batch(self._direct, format, sim.net.link_between(senders, receivers), payload)
        one_of("along", along, ("edges", "reversed", "links"))
        channel = sim.forward if along == "edges" else sim.backward if along == "reversed" else self._links
        if channel not in self._mute:
            self._mute[channel] = channel.start[1:] == channel.start[:-1]
        if np.count_nonzero(mute := self._mute[channel][senders]):
            senders, payload = senders[~mute], payload[~mute]
        return Batch(channel, format, senders, payload)

    def send(self, round: int) -> Sequence[Batch]:
        if len(woken := self.begin(round)):
            self._awake_until[woken] = round
        sent = self.protocol.send(self._nodes)
        batches = [] if sent is None else sent if isinstance(sent, list) else [sent]
        for batch in batches:
            if not isinstance(batch, Batch):
                raise TypeError("send must return nodes.messages(...), a list of them, or None")
            senders = batch.senders
            for node in senders[self._awake_until[senders] < round][:1]:
                raise ModelViolation(
                    f"node {self._sim.net.name(node)} sends, but neither sent nor received in the round before; "
                    "to act at a set time, it needs nodes.wake_at"
                )
            self._awake_until[senders] = round + 1
        return batches

    def receive(self, inbox: messages.Inbox) -> None:
        self._awake_until[inbox.receiver] = inbox.round + 1
        self.protocol.receive(self._nodes, Inbox(inbox))

    def outputs(self) -> Any:
        outputs, n = self.protocol.output(self._nodes), self._nodes.n
        if outputs is not None and not (isinstance(outputs, np.ndarray | list | tuple) and len(outputs) == n):
            raise TypeError(f"output must return an array or list with an entry for each of the {n} nodes, or None")
        return [None] * n if outputs is None else outputs


def _combining(sim: Simulation, fields: dict[str, Field], semiring: str, key: str | None) -> Format:
    values, net = [name for name in fields if name != key], sim.net
    if len(values) != 1 or len(fields) != 1 + (key is not None):
        raise ValueError(f"with a semiring, a message is one value and at most a key, not {list(fields)}")
    field, (add, times) = fields[values[0]], semiring.split("_")
    if not field.is_float:
        if net.distance.is_float and times != "first":
            raise TypeError(f'the weights are floats, so the field {values[0]!r} must be "distance" or "float"')
        top = 2**field.bits - 1
        product = top * net.heaviest if times == "times" else top + net.heaviest * (times == "plus")
        if product * (net.n if add == "plus" else 1) >= 2**63:
            raise ValueError(f"{semiring} could overflow 64 bits on the field {values[0]!r}; make it narrower")
    return Format(fields, value=values[0], semiring=semiring, combine=True, key=key)
