"""Counts every bit on every link, and enforces the budget while it does."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Array, kernel, spread
from .channel import INTERNAL
from .errors import BandwidthExceeded, ModelViolation
from .memory import Memory
from .messages import Batch
from .network import Network
from .transcript import Part, Transcript

_TICK, _LOAD, _TOTAL = range(3)  # Columns of a link's meter.
_FULLEST, _CULPRIT, _DETAIL = range(3)
_UNSORTED, _NO_PORT, _TOO_WIDE, _OVERFULL, _LINK_DOWN = range(-5, 0)
_DOWN = -1


class Phase(NamedTuple):
    """The cost of one phase of a run."""

    name: str
    rounds: int
    messages: int
    bits: int


@dataclass(frozen=True)
class Costs:
    """What a run carried. ``link_bits`` is by directed link."""

    phases: tuple[Phase, ...]
    bandwidth: int
    max_link_bits: int
    least_bandwidth: int
    link_bits: Array
    transcript: Transcript | None


class Ledger:
    """The accounts of one run. Only the engine writes to it.

    Each node has a clock, because components pass through the phases at their own
    pace. The run has taken as many rounds as the latest clock shows.
    """

    def __init__(self, net: Network, bandwidth: int, memory: Memory, *, transcript: bool) -> None:
        self._net, self._bandwidth, self._memory = net, bandwidth, memory
        self._meter = np.zeros((len(net.link_tail), 3), np.int64)
        self._tally = np.zeros(3, np.int64)
        self._tick = self._messages = self._bits = self._widest = 0
        self._clock = np.zeros(net.n, np.int64)
        self._phases: list[Phase] = []
        self._transcript = Transcript() if transcript else None
        self.rounds = 0
        self.last_sent = np.zeros(net.n, np.int64)

    def take_down(self, links: Array) -> None:
        self._meter[links, _TICK] = _DOWN

    def open_round(self) -> None:
        self._tick += 1

    def elapsed(self, node: int) -> int:
        """Return the rounds that the node had spent when this phase began."""
        return int(self._clock[node])

    def charge(self, batch: Batch, round: int, control_bits: int) -> tuple[Batch, int]:
        """Check and count a batch. Return it sorted by port, and how many copies it makes."""
        channel, format, ports, payload = batch
        bits = format.bits + channel.role_bits
        if payload.shape != (len(ports), len(format.largest)):
            raise ModelViolation("a batch needs one row of fields for each sender")
        copies, sent = _charge(
            ports, payload, format.largest, channel.start, channel.link, channel.host, bits,
            self._bandwidth if bits + control_bits <= self._bandwidth else 0,
            self._tick, round, self._meter, self.last_sent, self._tally,
        )  # fmt: skip
        if copies == _UNSORTED:
            order = ports.argsort(kind="stable")
            return self.charge(Batch(channel, format, ports[order], payload.take(order, axis=0)), round, control_bits)
        if copies < 0:
            raise self._error(copies, batch, bits, control_bits)
        if sent:
            self._messages += sent
            self._bits += sent * bits
            self._widest = max(self._widest, bits + control_bits)
        if self._transcript is not None:
            self._transcript.parts.append(self._part(batch, round, bits))
        return batch, copies

    def _part(self, batch: Batch, round: int, bits: int) -> Part:
        net, channel, format = self._net, batch.channel, batch.format
        row, entry = spread(channel.start[batch.ports], channel.start[batch.ports + 1])
        crossing = channel.link[entry] != INTERNAL
        row, link = row[crossing], channel.link[entry[crossing]]
        self._memory.take(8 * len(row) * (3 + len(format.fields)), "the transcript")
        fields = [format.read(batch.payload, name)[row] for name, field in format.fields.items() if field.bits]
        if channel.role is not None:
            fields.append(channel.role[batch.ports[row]])
        senders = net.link_tail[link]
        return Part(len(self._phases), bits, self._clock[senders] + round, senders, net.link_head[link], fields)

    def close_phase(self, name: str, rounds: Array) -> None:
        self._clock += rounds
        latest = int(self._clock.max(initial=0))
        self._phases.append(Phase(name, latest - self.rounds, self._messages, self._bits))
        self.rounds = latest
        self._messages = self._bits = 0
        self.last_sent[:] = 0

    def costs(self) -> Costs:
        fullest, totals = int(self._tally[_FULLEST]), self._meter[:, _TOTAL].copy()
        return Costs(tuple(self._phases), self._bandwidth, fullest, self._widest, totals, self._transcript)

    def _error(self, status: int, batch: Batch, bits: int, control_bits: int) -> ModelViolation:
        net, (row, detail) = self._net, self._tally[[_CULPRIT, _DETAIL]].tolist()
        port = batch.ports[row]
        if status == _NO_PORT:
            return ModelViolation(f"there is no node with id {port} to send from")
        sender = f"node {net.name(batch.channel.host[port])}"
        if status == _TOO_WIDE:
            name, field = list(batch.format.fields.items())[detail]
            links = batch.channel.link[batch.channel.start[port] : batch.channel.start[port + 1]]
            where = "".join(f" on link {net.link_name(link)}" for link in links[links != INTERNAL][:1])
            value = batch.payload[row, detail]
            return BandwidthExceeded(
                f"{sender} sends {name}={value}{where}, which does not fit an unsigned field of {field.bits} bits"
            )
        link = f"link {net.link_name(detail)}"
        if status == _LINK_DOWN:
            return ModelViolation(f"{sender} sends on {link}, which is down")
        problem = f"{sender} puts {self._meter[detail, _LOAD]} bits on {link}, and the bandwidth is {self._bandwidth}"
        if bits + control_bits > self._bandwidth:
            problem += ", of which termination detection keeps 1" if control_bits else ""
            problem += f"; one such message needs bandwidth={bits + control_bits}"
        return BandwidthExceeded(problem)


@kernel
def _charge(
    ports: Array, payload: Array, largest: Array, start: Array, link_of: Array, host: Array, bits: int,
    budget: int, tick: int, round: int, meter: Array, last_sent: Array, tally: Array,
) -> tuple[int, int]:  # fmt: skip
    """Return the copies to deliver, or a negative status, and the messages that cross links."""
    count = len(ports)
    for i in range(count):
        if i and ports[i] < ports[i - 1]:
            return _UNSORTED, 0
        tally[_CULPRIT] = i
        if not 0 <= ports[i] < len(host):
            return _NO_PORT, 0
        for field in range(len(largest)):
            if largest[field] >= 0 and not 0 <= payload[i, field] <= largest[field]:
                tally[_DETAIL] = field
                return _TOO_WIDE, 0
    copies = messages = i = 0
    fullest = tally[_FULLEST]
    while i < count:
        port, first = ports[i], i
        while i < count and ports[i] == port:
            i += 1
        for entry in range(start[port], start[port + 1]):
            copies += i - first
            last_sent[host[port]] = round
            link = link_of[entry]
            if link == INTERNAL:
                continue
            load, seen = (i - first) * bits, meter[link, _TICK]
            meter[link, _TOTAL] += load
            if seen == tick:
                load += meter[link, _LOAD]
            meter[link, _TICK], meter[link, _LOAD] = tick, load
            if load > budget or seen == _DOWN:
                tally[_CULPRIT], tally[_DETAIL] = first, link
                return _LINK_DOWN if seen == _DOWN else _OVERFULL, 0
            fullest = max(fullest, load)
            messages += i - first
    tally[_FULLEST] = fullest
    return copies, messages
