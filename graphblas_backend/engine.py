"""The round engine: the only code that moves data from one node to another."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import NEVER, Array, run_starts
from .channel import Channel
from .errors import ModelViolation, RoundLimitExceeded
from .formats import Format
from .ledger import Costs, Ledger
from .memory import Memory
from .messages import Batch, Inbox
from .network import Network
from .phases import Ending, Protocol

# The graph, its channels and the state that grows no faster than they do.
_BYTES_PER_NODE, _BYTES_PER_LINK = 300, 200
_BYTES_PER_DELIVERY = 48
_LARGE_ROUND = 1 << 16


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    bandwidth: int | None = None
    detect: bool = True
    max_rounds: float = math.inf
    max_memory: float = math.inf
    transcript: bool = False
    on_round: Callable[[str, int], None] | None = None


class Simulation:
    """One run on one network: a sequence of phases and their costs."""

    def __init__(self, net: Network, settings: Settings) -> None:
        self.net = net
        self.settings = settings
        # No run fills 2**48 bits of a link, and the cap keeps the accounts within int64.
        self.bandwidth = net.default_bandwidth if settings.bandwidth is None else min(settings.bandwidth, 2**48)
        self.memory = Memory(settings.max_memory)
        self.memory.take(_BYTES_PER_NODE * net.n + _BYTES_PER_LINK * len(net.link_tail), "the network")
        self._ledger = Ledger(net, self.bandwidth, self.memory, transcript=settings.transcript)
        self._counting = np.arange(64)

    @cached_property
    def neighbours(self) -> Channel:
        return Channel.along(self.net.links)

    @cached_property
    def forward(self) -> Channel:
        return Channel.along(self.net.arcs)

    @cached_property
    def backward(self) -> Channel:
        return Channel.along(self.net.reversed_arcs) if self.net.directed else self.forward

    @cached_property
    def direct(self) -> Channel:
        return Channel.direct(self.net)

    def unicast(self, format: Format, senders: Array, receivers: Array, payload: Array) -> Batch:
        return Batch(self.direct, format, self.net.link_between(senders, receivers), payload)

    def fit(self, format: Format, channel: Channel | None = None) -> int:
        """Return how many messages fit on a link beside the bit for termination detection."""
        bits = format.bits + (channel.role_bits if channel else 0)
        return max(1, (self.bandwidth - self.settings.detect) // bits)

    def coins(self, purpose: str, nodes: Array, draw: Array | int = 0) -> Array:
        """Return numbers in [0, 1), each a function of the seed and of one node's own id."""
        stream = np.random.SeedSequence([self.settings.seed, zlib.crc32(purpose.encode())])
        state = _mix(nodes.astype(np.uint64) + stream.generate_state(1, np.uint64))
        return (_mix(state + np.asarray(draw).astype(np.uint64)) >> np.uint64(11)) * 2.0**-53

    def take_down(self, u: int, v: int) -> None:
        """Fail a link. Any later message on it, either way, is an error."""
        self._ledger.take_down(self.net.link_between(np.array([u, v]), np.array([v, u])))

    def costs(self) -> Costs:
        return self._ledger.costs()

    def run(self, name: str, protocol: Protocol, ending: Ending | None) -> None:
        """Run a phase. Without an ending, or under the oracle, it ends with its last message."""
        ledger, settings = self._ledger, self.settings
        if not settings.detect:
            ending = None
        control_bits = ending.control_bits if ending else 0
        safe_rounds = settings.max_rounds - ledger.rounds
        round = 1
        try:
            while round != NEVER:
                batches = [batch for batch in protocol.send(round) if len(batch.ports)]
                control = ending.send(round, protocol, batches) if ending else ()
                if round > safe_rounds:
                    self._check_round_limit(name, round, protocol, [*batches, *control])
                if not (batches or control):
                    round = min(protocol.alarm(round), ending.alarm(round) if ending else NEVER)
                    continue
                if settings.on_round:
                    settings.on_round(name, ledger.rounds + round)
                ledger.open_round()
                for inbox in [self._carry(batch, round, control_bits) for batch in batches]:
                    if inbox:
                        protocol.receive(inbox)
                for batch in control:
                    if ending and (inbox := self._carry(batch, round, 0)):
                        ending.receive(inbox)
                round += 1
        except ModelViolation as error:
            own = f" (round {round} of the phase)" if ledger.rounds else ""
            error.args = (f"phase {name!r}, round {ledger.rounds + round}: {error}{own}",)
            raise
        ledger.close_phase(name, self._length(name, ending, protocol.last_timers()))
        if ledger.rounds > settings.max_rounds:
            raise RoundLimitExceeded(
                f"phase {name!r} ends in round {ledger.rounds}, past max_rounds={settings.max_rounds}"
            )

    def _carry(self, batch: Batch, round: int, control_bits: int) -> Inbox | None:
        batch, copies = self._ledger.charge(batch, round, control_bits)
        if not copies:
            return None
        if copies > _LARGE_ROUND:
            self.memory.expect(copies * _BYTES_PER_DELIVERY, "the messages of one round")
        channel, format, ports, payload = batch
        if format.value:
            is_float = format.fields[format.value].is_float
            values = np.ascontiguousarray(payload[:, format.column[format.value]])
        else:
            is_float, values = channel.is_float, ports  # The semiring ignores them.
        if format.combine:
            start, order = _rows_by_key(batch)
            if order is not None:
                ports, values = ports[order], values[order]
        else:
            if len(ports) >= len(self._counting):
                self._counting = np.arange(2 * len(ports))
            start, order = self._counting[: len(ports) + 1], None
        row, receiver, bits = channel.matrix(is_float).multiply(format.semiring, start, ports, values, copies)
        return Inbox(round, batch, row if order is None else order[start[row]], receiver, bits, is_float)

    def _length(self, name: str, ending: Ending | None, last_timers: Array | int) -> Array:
        """Return how long the phase took for each node, and check that it was entitled to stop."""
        net, last_sent = self.net, self._ledger.last_sent
        if ending is None:
            latest = np.zeros(net.n, np.int64)
            np.maximum.at(latest, net.component, np.maximum(last_sent, last_timers))
            return latest[net.component]
        # A node without links needs nobody to tell it that it is done.
        rounds = np.where(net.degree > 0, ending.rounds(), last_timers)
        for node in np.flatnonzero(last_sent > rounds)[:1]:
            raise ModelViolation(
                f"phase {name!r} ended in its round {rounds[node]}, "
                f"but node {net.name(node)} sends in its round {last_sent[node]}"
            )
        for node in np.flatnonzero(rounds != rounds[net.component])[:1]:
            raise ModelViolation(f"node {net.name(node)} disagrees with its component on when phase {name!r} ends")
        return rounds

    def _check_round_limit(self, name: str, round: int, protocol: Protocol, batches: Sequence[Batch]) -> None:
        busy = [(node, "has a timer") for node in protocol.waiting()[:1] if protocol.may_idle_for_ever]
        for channel, _, ports, _ in batches:
            for port in ports[channel.start[ports] < channel.start[ports + 1]][:1]:
                link = channel.link[channel.start[port]]
                where = f" on link {self.net.link_name(link)}" if link >= 0 else ""
                busy.append((channel.host[port], f"sends{where}"))
        for node, doing in busy:
            if (now := self._ledger.elapsed(node) + round) > self.settings.max_rounds:
                raise RoundLimitExceeded(
                    f"phase {name!r}, round {now}: node {self.net.name(node)} still {doing}, "
                    f"past max_rounds={self.settings.max_rounds}"
                )


def _rows_by_key(batch: Batch) -> tuple[Array, Array | None]:
    """Group a batch into one row for each key. Return the row starts and the new order."""
    ports, order = batch.ports, None
    repeated = ports[1:] == ports[:-1]
    if batch.format.key is None:
        start = np.array([0, len(ports)])
    else:
        keys = batch.format.read(batch.payload, batch.format.key)
        narrow = batch.format.fields[batch.format.key].bits <= 16  # NumPy then sorts by radix.
        order = (keys.astype(np.uint16) if narrow else keys).argsort(kind="stable")
        first, ports = run_starts(keys[order]), ports[order]
        start = np.append(np.flatnonzero(first), len(ports))
        repeated = (ports[1:] == ports[:-1]) & ~first[1:]
    if np.count_nonzero(repeated):
        raise ModelViolation("a node sends two combined messages under one key")
    return start, order


def _mix(state: Array) -> Array:
    """Scramble 64-bit words by rounds of multiplying and folding."""
    for _ in range(3):
        state = (state ^ (state >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return state ^ (state >> np.uint64(32))
