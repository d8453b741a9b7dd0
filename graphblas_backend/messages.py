"""Message formats, and the batches and inboxes that carry messages through a round."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .arrays import Array
from .errors import ModelViolation

if TYPE_CHECKING:
    from .channel import Channel


class Field(NamedTuple):
    """A non-negative integer below ``2**bits``, or a 64-bit float."""

    bits: int
    is_float: bool = False

    @classmethod
    def up_to(cls, largest: int) -> Field:
        return cls(max(1, int(largest).bit_length()))

    @property
    def dtype(self) -> type[np.float64] | type[np.int64]:
        return np.float64 if self.is_float else np.int64


FLAG = Field(1)
FLOAT = Field(64, is_float=True)
UNUSED = Field(0)
"""A column that a protocol has no need of in this run. It must be zero, and is not sent."""


class Format:
    """The fields of a message, and how the product treats it.

    Parameters
    ----------
    fields
        Names and widths, in the order of the payload's columns.
    value, semiring
        The field that the semiring multiplies with the link's weight. Without one,
        the product hands each receiver the weight of the link.
    combine, key
        With ``combine``, the semiring adds up what reaches a node under one key, and
        the node sees only the sum. Otherwise every message has its own row in the
        product, and the node sees each one and its sender.
    """

    def __init__(
        self,
        fields: dict[str, Field],
        *,
        value: str | None = None,
        semiring: str = "min_plus",
        combine: bool = False,
        key: str | None = None,
    ) -> None:
        self.fields = fields
        self.column = {name: i for i, name in enumerate(fields)}
        self.bits = sum(field.bits for field in fields.values())
        self.value = value
        self.semiring = semiring if value else "any_second"
        self.combine = combine
        self.key = key
        self.largest = np.array([-1 if f.is_float else 2 ** min(f.bits, 63) - 1 for f in fields.values()], np.int64)
        if self.bits < 1:
            raise ModelViolation("a message has at least one bit")
        if combine and any(f.bits and name not in (key, value) for name, f in fields.items()) and value:
            raise ModelViolation("a combined message has no fields but its key and its value")

    def pack(self, count: int | np.integer[Any], *columns: Any) -> Array:
        """Lay out ``count`` messages, one a row. A scalar fills its column."""
        payload = np.empty((count, len(columns)), np.int64)
        for i, (field, column) in enumerate(zip(self.fields.values(), columns, strict=True)):
            (payload.view(np.float64) if field.is_float else payload)[:, i] = column
        return payload

    def read(self, payload: Array, name: str) -> Array:
        column = payload[:, self.column[name]]
        return column.view(np.float64) if self.fields[name].is_float else column


class Batch(NamedTuple):
    """Messages of one format. Row i of ``payload`` goes out on every arc of ``ports[i]``."""

    channel: Channel
    format: Format
    ports: Array
    payload: Array

    @property
    def senders(self) -> Array:
        return self.channel.owner[self.ports]


class Inbox(NamedTuple):
    """What one batch delivered in one round: entry i reached ``receiver[i]``.

    A node sees its entries by sender id, then in the order of sending, so that the
    order tells it nothing about the rest of the network. ``bits`` is the product's
    result as :func:`~graphblas_backend.arrays.raw` gives it.
    """

    round: int
    batch: Batch
    message: Array
    receiver: Array
    bits: Array
    is_float: bool

    @property
    def value(self) -> Array:
        return self.bits.view(np.float64) if self.is_float else self.bits

    @property
    def sender(self) -> Array:
        if self.batch.format.combine:
            raise ModelViolation("combined messages have no single sender")
        return self.batch.senders[self.message]

    @property
    def payload(self) -> Array:
        if self.batch.format.combine:
            raise ModelViolation("combined messages have a key and a value, and no other payload")
        return self.batch.payload.take(self.message, axis=0)

    def field(self, name: str) -> Array:
        format = self.batch.format
        if format.combine and name != format.key:
            return self.value
        return format.read(self.batch.payload, name)[self.message]
