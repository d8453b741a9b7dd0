"""Message formats: their fields, and how the product treats them."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array, RawValues
from ..support.errors import ModelViolation


class Field(NamedTuple):
    """A non-negative integer below ``2**bits``, or a 64-bit float. If it ``is_node``, a replay shows the id's label."""

    bits: int
    is_float: bool = False
    is_node: bool = False

    @classmethod
    def up_to(cls, largest: int) -> Field:
        """Return the narrowest field that holds the integers from 0 to ``largest``."""
        return cls(max(1, int(largest).bit_length()))

    @property
    def dtype(self) -> type[np.float64] | type[np.int64]:
        """NumPy's type for the field's values."""
        return np.float64 if self.is_float else np.int64


BEST_AND_SENDER = "min_plus_and_sender"
"""Min-plus on pairs of a distance and a sender. Among equal distances the smallest sender wins."""

FLAG = Field(1)
FLOAT = Field(64, is_float=True)
UNUSED = Field(0)
"""A column that a protocol has no need of in this run. It must be zero, and is not sent."""


class Legend(NamedTuple):
    """How to read a recorded payload: the ``names`` of its fields, and those of them that hold ``nodes``.

    ``kind`` is as for a ``Format``. A message that ``is_control`` serves to detect the end of its phase.
    """

    names: tuple[str, ...]
    nodes: tuple[str, ...]
    kind: str | tuple[str, ...] | None
    is_control: bool

    def kind_of(self, payload: tuple[Any, ...]) -> str | None:
        """Return the name of a message's kind."""
        return self.kind[payload[0]] if isinstance(self.kind, tuple) else self.kind

    def named(self, payload: tuple[Any, ...]) -> dict[str, Any]:
        """Return a message's fields by name, without the one that numbers its kind."""
        first = int(isinstance(self.kind, tuple))
        return dict(zip(self.names[first:], payload[first:], strict=True))


@lru_cache(maxsize=1024)
def _layout(fields: tuple[tuple[str, Field], ...]) -> tuple[dict[str, int], int, Array]:
    """Return each field's column, the bits of all, and each field's largest value, which is -1 for a float."""
    largest = np.array([-1 if field.is_float else 2 ** min(field.bits, 63) - 1 for _, field in fields], np.int64)
    return {name: i for i, (name, _) in enumerate(fields)}, sum(field.bits for _, field in fields), largest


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
    select
        As ``combine`` with min-plus, but the node sees the whole message that gave the
        least sum, and its sender: the one with the smallest id, among equals.
    fixed
        A field that is the same in all messages, such as their kind, and so does not stand in the way of combining.
    kind
        For a transcript: what such a message is called. Of several names, the first field picks one.
    """

    def __init__(
        self,
        fields: dict[str, Field],
        *,
        value: str | None = None,
        semiring: str = "min_plus",
        combine: bool = False,
        select: bool = False,
        key: str | None = None,
        fixed: str | None = None,
        kind: str | tuple[str, ...] | None = None,
    ) -> None:
        self.fields, self.kind = fields, kind
        self.column, self.bits, self.largest = _layout(tuple(fields.items()))
        self.value = value
        if select:
            self.semiring = BEST_AND_SENDER
        else:
            self.semiring = semiring if value else "any_second"
        self.combine, self.select = combine, select
        self.key = key
        if self.bits < 1:
            raise ModelViolation("a message has at least one bit")
        if combine and any(f.bits and name not in (key, value, fixed) for name, f in fields.items()) and value:
            raise ModelViolation("a combined message has no fields but its key and its value")

    def legend(self, *, has_role: bool = False, is_control: bool = False) -> Legend:
        """Describe the fields that are sent. A virtual node's message ends with its role."""
        sent = {name: field for name, field in self.fields.items() if field.bits}
        nodes = tuple(name for name, field in sent.items() if field.is_node)
        return Legend((*sent, *["role"] * has_role), nodes, self.kind, is_control)

    def pack(self, count: int | np.integer[Any], *columns: Any) -> Array:
        """Lay out ``count`` messages, one a row. A scalar fills its column."""
        payload = np.empty((count, len(columns)), np.int64)
        for i, (field, column) in enumerate(zip(self.fields.values(), columns, strict=True)):
            (payload.view(np.float64) if field.is_float else payload)[:, i] = column
        return payload

    def read(self, payload: RawValues, name: str) -> Array:
        """Return one field of packed messages."""
        column = payload[:, self.column[name]]
        return column.view(np.float64) if self.fields[name].is_float else column
