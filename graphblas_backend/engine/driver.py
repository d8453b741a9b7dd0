"""The Python side of the round loop: it calls the kernels, and serves them whenever they stop."""

import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from ..model.batches import Batch, Inbox
from ..model.channels import Channel
from ..model.formats import Format
from ..model.mailbox import BEST, EACH, HEAD, NO_COUNTS, SUM, Mailbox
from ..model.network import Network
from ..model.semirings import context_for, restore_context, semiring
from ..support.errors import ModelViolation, RoundLimitExceeded
from ..support.memory import Memory
from .diagnostics import describe_fault, note_on_ids
from .fault_injection import FaultInjector
from .ledger import FINE, OVERFULL, refund
from .protocol import Protocol
from .round_loop import NEEDS_ROOM, PAUSED, SENDING, carry_batch, finish_round, new_loop_state, run_rounds
from .transcript import Part

_State = TypeVar("_State")
OnRound = Callable[[int], None] | None

_SMALL_INBOX = 4096
_FIRST_EFFORT, _MOST_EFFORT = 1 << 12, 1 << 20  # Messages between two returns to Python.
_PAUSE_EVERY = 0.2  # Seconds, at most. The effort grows toward that.


class Interceptor:
    """Stands between a protocol in Python and the links, as a ``Tap`` does for a compiled one. This one is idle."""

    def outgoing(self, round: int, batches: Sequence[Batch]) -> Sequence[Batch]:
        """Return the messages to carry, given those that were sent."""
        return batches

    def incoming(self, round: int, inboxes: list[Inbox], next_round: int) -> tuple[list[Inbox], int]:
        """Return the inboxes to deliver and the protocol's next round, given what they would be."""
        return inboxes, next_round


class Driver:
    """Runs the rounds of one phase after another on a network, and makes the mailboxes that they use.

    A phase is ``begin``, then ``run`` or ``rounds``, then ``take_log``. With ``is_logging``, it logs every message.

    Attributes
    ----------
    loop
        The state of the round loop. It is replaced whenever it grows, but its ledger and activity keep their arrays.
    faults, interceptor
        What an experiment or a test of honesty does to the batches of a protocol in Python.
    """

    def __init__(self, net: Network, memory: Memory, *, is_logging: bool) -> None:
        self._net, self._memory = net, memory
        self.loop = new_loop_state(net.n, len(net.link_tail))
        self.set_logging(is_logging)
        self.faults: FaultInjector | None = None
        self.interceptor = Interceptor()
        self.mailboxes_made = 0
        self._sums_floats = False
        self._activity_bytes = self.loop.activity.nodes.view(np.uint8)
        self._kinds: dict[int, tuple[Channel, Format, object]] = {}
        # What runs in the current phase.
        self._compiled: Any = None
        self._detector: Any = None
        self._batch_mailboxes: dict[tuple[Channel, Format], Mailbox] = {}
        self._names_ids = False

    def set_logging(self, is_logging: bool) -> None:
        """Start or stop logging, between two phases."""
        self._is_logging = self.loop.progress["is_logging"] = is_logging

    def mailbox(
        self,
        channel: Channel,
        format: Format,
        rows: int,
        *,
        kind_bits: int = 0,
        work: bool = True,
        control: bool = False,
    ) -> Mailbox:
        """Return a mailbox with room for that many messages in a round.

        Where protocols overlap, a message spends ``kind_bits`` on saying whose it is. Unless it is
        ``work``, its sender does not count as busy. ``control`` is for termination detection.
        """
        self.mailboxes_made += 1
        number, kinds, is_float = self.mailboxes_made, self._kinds, channel.carries_floats(format)
        context = context_for(format.semiring, is_float)
        self._sums_floats |= context != 0
        costs = format.bits + channel.role_bits + kind_bits, work and not control, control
        columns = format.column.get(format.value or "", -1), format.column.get(format.key or "", -1)
        sees = BEST if format.select else SUM if format.combine else EACH
        product = sees, is_float, *semiring(format.semiring, is_float), context
        matrix = channel.matrix(is_float).handle, len(channel.host), channel.size
        # In the order of ``HEAD``, and all at once: to set the fields one by one would take longer than a small phase.
        head = np.array([(*NO_COUNTS, number, *costs, *columns, *product, *matrix)], HEAD)
        # The head holds only the address of the channel's matrix, which must live as long.
        kinds[number] = channel, format, weakref.ref(head, lambda _: kinds.pop(number))
        width, copies = len(format.fields), min(_SMALL_INBOX, 2 * len(channel.target))
        outbox = np.empty(rows, np.int64), np.empty((rows, width), np.int64)
        inbox = np.empty(copies, np.int64), np.empty(copies, np.int64), np.empty(copies, np.int64)
        log = np.empty((256 if self._is_logging else 0, 3 + width), np.int64)
        return Mailbox(head, format.largest, channel.start, channel.link, channel.host, *outbox, *inbox, log)

    def kind_of(self, mailbox: Mailbox) -> tuple[Channel, Format]:
        """Return what a mailbox was made for."""
        return self._kinds[mailbox.head[0]["number"]][:2]

    def grown(self, state: _State) -> _State:
        """Return a compiled state in which every part has the room that it asked for."""
        parts: Any = type(state)(*map(self.grown, state)) if isinstance(state, tuple) else state
        return parts.grown(self._memory) if hasattr(parts, "grown") else parts

    def begin(self) -> None:
        """Start a phase: it is round 1, and no node is busy."""
        self.loop.ledger.accounts["now"] = 1
        self.loop.progress["stage"] = SENDING
        self.loop.activity.length[0] = 0
        self._activity_bytes.fill(0)
        self._compiled = self._detector = None
        self._batch_mailboxes = {}
        self._names_ids = False

    def run(self, protocol: _State, detector: Any, on_round: OnRound) -> _State:
        """Run a phase to its end, and return the protocol as it then is. ``on_round`` is told of the progress."""
        if isinstance(protocol, Protocol):
            for _ in self.rounds(protocol, detector, on_round):
                pass
            return protocol
        if self.faults:
            raise ModelViolation(
                "the built-in protocols need every message, so they cannot run with loss or crashes, or link_failures"
            )
        self._compiled, self._detector = protocol, detector
        effort = _FIRST_EFFORT
        while True:
            self.loop.progress["effort"] = effort
            start = time.perf_counter()
            status = run_rounds(self._compiled, self._detector, self.loop)
            if self._sums_floats:
                restore_context()
            if status == FINE:
                return self._compiled
            self._serve(status, on_round)
            if status == PAUSED and time.perf_counter() - start < _PAUSE_EVERY / 4:
                effort = min(4 * effort, _MOST_EFFORT)

    def rounds(self, protocol: Protocol, detector: Any, on_round: OnRound) -> Iterator[tuple[int, Sequence[Batch]]]:
        """As ``run``. After each round in which the protocol was asked to send, yield it with what was sent."""
        self._detector, self._names_ids = detector, protocol.is_users_own
        now = self.loop.ledger.accounts["now"]
        safe_rounds = int(self.loop.ledger.accounts[0]["safe_rounds"])
        round, last_round = 1, int(self.loop.progress[0]["last_round"])
        while round <= last_round:
            if on_round:
                on_round(round)
            if round > safe_rounds:
                self._check_timers(protocol, round)
            sent = protocol.send(round)
            inboxes, was_silent = self._carry_all(self.interceptor.outgoing(round, sent), round)
            next_round = int(protocol.next_timer(round)) if was_silent else round + 1
            inboxes, next_round = self.interceptor.incoming(round, inboxes, next_round)
            while status := finish_round(self._detector, self.loop, next_round):
                self._serve(status, on_round)
            for inbox in inboxes:
                protocol.receive(inbox)
            protocol.end_round()
            yield round, sent
            now[0] = round = next_round

    def take_log(self, phase: int) -> list[Part]:
        """Return the messages that were logged, as parts of the transcript of the phase with this number."""
        parts, net = [], self._net
        for mailbox in self._all_mailboxes():
            channel, format = self.kind_of(mailbox)
            if len(log := mailbox.take_log()):
                log = log[np.lexsort((log[:, 1], log[:, 0]))]  # The order in which nodes act in a round means nothing.
                round, link, port, payload = log[:, 0], log[:, 1], log[:, 2], log[:, 3:]
                fields = [format.read(payload, name) for name, field in format.fields.items() if field.bits]
                if channel.role is not None:
                    fields.append(channel.role[port])
                senders, receivers = net.link_tail[link], net.link_head[link]
                rounds = self.loop.ledger.clock[senders] + round
                head = mailbox.head[0]
                legend = format.legend(has_role=channel.role is not None, is_control=bool(head["is_control"]))
                parts.append(Part(phase, int(head["bits"]), rounds, senders, receivers, fields, legend))
        return parts

    def _all_mailboxes(self) -> list[Mailbox]:
        states = (state for state in (self._compiled, self._detector) if state is not None)
        return [*self._batch_mailboxes.values(), *(mailbox for state in states for mailbox in state.mailboxes())]

    def _check_timers(self, protocol: Protocol, round: int) -> None:
        """Stop a protocol that timers alone keep going past ``max_rounds``. The ledger stops one that sends."""
        waiting, most = protocol.waiting_nodes(), self.loop.ledger.accounts[0]["max_rounds"]
        if len(waiting) and self.loop.ledger.clock[waiting[0]] + round > most:
            ids = note_on_ids(self._net, waiting[0]) if self._names_ids else ""
            raise RoundLimitExceeded(
                f"node {self._net.name(waiting[0])} still has a timer, past max_rounds={most}{ids}"
            )

    def _carry_all(self, batches: Sequence[Batch], round: int) -> tuple[list[Inbox], bool]:
        """Return the inboxes of a round, and whether nothing was sent in it. A lost message is charged too."""
        arriving, lost = self.faults.split(batches, round) if self.faults else (batches, [])
        inboxes = [self._carry(batch, round) for batch in arriving if len(batch.ports)]
        in_vain = [self._carry(batch, round) for batch in lost if len(batch.ports)]
        # In a test, an empty inbox is delivered too: a deaf node must not tell from a missing call that all are deaf.
        keeps_empty = len(self.loop.tap.is_deaf) > 0
        return [inbox for inbox in inboxes if keeps_empty or len(inbox.receiver)], not (inboxes or in_vain)

    def _carry(self, batch: Batch, round: int) -> Inbox:
        channel, format, ports, payload, _ = batch
        if payload.shape != (len(ports), len(format.largest)):
            raise ModelViolation("a batch needs one row of fields for each sender")
        # A node sees its entries by sender, so that their order tells it nothing about the rest of the network.
        if len(ports) > 1 and np.count_nonzero(ports[1:] < ports[:-1]):
            batch = batch.take(ports.argsort(kind="stable"))
            ports, payload = batch.ports, batch.payload
        if (channel, format) not in self._batch_mailboxes:
            self._batch_mailboxes[channel, format] = self.mailbox(channel, format, max(64, len(ports)))
        ports, payload = np.ascontiguousarray(ports), np.ascontiguousarray(payload)
        while True:
            mailbox = self._batch_mailboxes[channel, format]
            status, count = carry_batch(self.loop, mailbox, ports, payload)
            if self._sums_floats:
                restore_context()
            if status == FINE:
                break
            self._serve(status, None)
        entries = mailbox.message[:count].copy(), mailbox.receiver[:count].copy(), mailbox.value[:count].copy()
        return Inbox(round, batch, *entries, channel.carries_floats(format))

    def _serve(self, status: int, on_round: OnRound) -> None:
        """Do what the loop stopped for: report progress, make room, or raise an error."""
        if status == PAUSED:
            if on_round:
                on_round(int(self.loop.ledger.accounts[0]["now"]))
        elif status == NEEDS_ROOM:
            self._compiled, self._detector, self.loop = map(self.grown, (self._compiled, self._detector, self.loop))
            self._batch_mailboxes = {kind: self.grown(mailbox) for kind, mailbox in self._batch_mailboxes.items()}
        else:
            number, ledger = self.loop.progress[0]["mailbox"], self.loop.ledger
            (mailbox,) = (mailbox for mailbox in self._all_mailboxes() if mailbox.head[0]["number"] == number)
            if status >= OVERFULL:
                refund(ledger, mailbox)
            raise describe_fault(status, self._net, ledger, mailbox, *self.kind_of(mailbox), with_ids=self._names_ids)
