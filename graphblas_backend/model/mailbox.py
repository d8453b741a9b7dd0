"""The messages of one format on one channel, on their way through a round."""

from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array, Ids, RawValues
from ..support.jit import record, state
from ..support.memory import Memory

EACH, SUM, BEST = range(3)
"""What a receiver sees: each message, the semiring's sum for each key, or the best message for each key."""

_COUNTS = "sent delivered read charged_in is_waiting rows logged rows_wanted copies_wanted log_wanted"
HEAD = record(
    f"{_COUNTS} number bits is_work is_control value key sees is_float semiring type context matrix ports nodes"
)
NO_COUNTS = (0,) * len(_COUNTS.split())
"""The first fields of a new head. The others describe the format, its semiring and the channel."""


@state
class Mailbox(NamedTuple):
    """An outbox that a protocol fills, and an inbox that the engine fills from it.

    Attributes
    ----------
    head
        One record. ``sent`` and ``delivered`` are the lengths of the two boxes in this round,
        and ``read`` is where a protocol that ran out of room goes on reading. An outbox ``is_waiting``
        from when it is charged until it is multiplied, as so many ``rows`` of a product.
    largest, start, link, host
        The format's limit for each field, and the channel.
    port, payload
        The outbox: row i goes out on every arc of ``port[i]``.
    message, receiver, value
        The inbox: row ``message[i]`` of the outbox reached ``receiver[i]``, and the product made
        it ``value[i]``. Its order depends on the whole network, so no node may act on it.
    log
        For a transcript: the round, the link, the port and the payload of every message.
    """

    head: Any
    largest: Array
    start: Array
    link: Array
    host: Array
    port: Array
    payload: RawValues
    message: Array
    receiver: Ids
    value: Array
    log: Array

    def post(self, port: int, fields: Any) -> None:
        """Add a message to the outbox. Its fields are raw integers."""
        row = self.head[0].sent
        self.head[0].sent = row + 1
        self.port[row] = port
        for column in range(len(fields)):
            self.payload[row, column] = fields[column]

    def has_room(self, messages: int) -> bool:
        """Say whether the outbox takes so many more. If not, ``grown`` will make room for them."""
        self.head[0].rows_wanted = self.head[0].sent + messages
        return bool(self.head[0].rows_wanted <= len(self.port))

    def arrived(self) -> int:
        """Return the number of entries in the inbox."""
        return self.head[0].delivered

    def sender(self, entry: int) -> int:
        """Return the port that an entry of the inbox came from. On most channels, that is a node."""
        return self.port[self.message[entry]]

    def field(self, entry: int, column: int) -> int:
        """Return a field of the message behind an entry of the inbox."""
        return self.payload[self.message[entry], column]

    def grown(self, memory: Memory) -> "Mailbox":
        """Return this mailbox with the room that was asked for."""
        head, purpose = self.head[0], "the messages of one round"
        rows, copies = head["rows_wanted"], head["copies_wanted"]
        return self._replace(
            port=memory.grown(self.port, rows, purpose),
            payload=memory.grown(self.payload, rows, purpose),
            message=memory.grown(self.message, copies, purpose),
            receiver=memory.grown(self.receiver, copies, purpose),
            value=memory.grown(self.value, copies, purpose),
            log=memory.grown(self.log, head["log_wanted"], "the transcript"),
        )

    def take_log(self) -> Array:
        """Return the rows of the log, and empty it."""
        rows = self.log[: self.head[0]["logged"]].copy()
        self.head["logged"] = 0
        return rows


def blank_mailbox() -> Mailbox:
    """Return a mailbox that is only of the right type."""
    row, table = np.empty(0, np.int64), np.empty((0, 0), np.int64)
    return Mailbox(np.zeros(1, HEAD), row, row, row, row, row, table, row, row, row, table)
