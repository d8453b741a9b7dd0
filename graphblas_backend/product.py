"""The GraphBLAS product that delivers a round's messages: the outgoing matrix times a link matrix.

The outgoing matrix has a column for each port. It has a row for each key where the semiring
combines, and else one for each message. With it on the left, time follows the messages and not n.
"""

import weakref
from typing import Any

import numpy as np
from suitesparse_graphblas import ffi, lib

from .arrays import Array
from .kernels import address_of, c_function, inlined, scatter
from .mail import BEST, EACH, Mail
from .semirings import address, check, number_type

TWICE = 1 << 20
"""A status beside those of GraphBLAS: a port has two messages under one key."""

_BY_ROWS, _SPARSITY, _SPARSE = int(lib.GrB_CSR_FORMAT), int(lib.GxB_SPARSITY_CONTROL), int(lib.GxB_SPARSE)
_ROW_BITS = 31


def _bind(name: str, arguments: int) -> Any:
    return c_function(name, address(ffi.addressof(lib, name)), arguments)


_new, _free, _mxm = _bind("GrB_Matrix_new", 4), _bind("GrB_Matrix_free", 1), _bind("GrB_mxm", 7)
_set = _bind("GxB_Matrix_Option_set_INT32", 3)
_import_integers, _import_floats, _import_pairs = (
    _bind(f"GrB_Matrix_import_{T}", 11) for T in ("INT64", "FP64", "UDT")
)
_read_integers, _read_floats, _read_pairs = (
    _bind(f"GrB_Matrix_extractTuples_{T}", 5) for T in ("INT64", "FP64", "UDT")
)


class LinkMatrix:
    """A ports-by-nodes matrix of link weights. A stored zero is a link."""

    def __init__(self, start: Array, target: Array, weight: Array, nodes: int) -> None:
        is_float, handle = weight.dtype == np.float64, ffi.new("GrB_Matrix*")
        load = lib.GrB_Matrix_import_FP64 if is_float else lib.GrB_Matrix_import_INT64
        rows, columns = (ffi.from_buffer("GrB_Index[]", np.ascontiguousarray(part)) for part in (start, target))
        values = ffi.from_buffer("double[]" if is_float else "int64_t[]", np.ascontiguousarray(weight))
        shape, sizes = (len(start) - 1, nodes), (len(start), len(target), len(target))
        check(load(handle, number_type(is_float), *shape, rows, columns, values, *sizes, _BY_ROWS))
        weakref.finalize(self, lib.GrB_Matrix_free, handle).atexit = False
        # As a bitmap, the matrix would cost n for every message. With no work pending, threads can share it.
        check(lib.GxB_Matrix_Option_set_INT32(handle[0], _SPARSITY, _SPARSE))
        check(lib.GrB_Matrix_wait(handle[0], lib.GrB_MATERIALIZE))
        self.handle = address(handle[0])


@inlined
def scratch_wanted(sent: int, copies: int) -> int:
    return 16 * sent + 2 * copies + 16


@inlined
def multiply(mail: Mail, scratch: Array) -> int:
    """Fill the inbox from the outbox. Return 0, or the status of what failed."""
    head = mail.head[0]
    sent, rest = head.sent, scratch[4:]
    start, rest = rest[: sent + 1], rest[sent + 1 :]
    order, rest = rest[:sent], rest[sent:]
    ports, rest = rest[:sent], rest[sent:]
    values, rest = rest[: 2 * sent], rest[2 * sent :]
    rows = _arrange(mail, start, order, rest)
    for at in range(sent):
        message = order[at]
        ports[at] = mail.port[message]
        value = mail.payload[message, head.value] if head.value >= 0 else 0
        if head.sees == BEST:
            values[2 * at], values[2 * at + 1] = value, ports[at] << _ROW_BITS | message
        else:
            values[at] = value
    if head.sees != EACH and _has_repeats(start, rows, ports):
        return TWICE

    status = _product(mail, rows, start, ports, values, rest if head.sees == BEST else mail.value, scratch)
    head.delivered = 0 if status else scratch[2]
    if head.sees == BEST:
        for entry in range(head.delivered):
            mail.value[entry], mail.message[entry] = rest[2 * entry], rest[2 * entry + 1] & ((1 << _ROW_BITS) - 1)
    elif head.sees != EACH:  # Any message of a row tells its key.
        for entry in range(head.delivered):
            mail.message[entry] = order[start[mail.message[entry]]]
    return status


@inlined
def _arrange(mail: Mail, start: Array, order: Array, scratch: Array) -> int:
    """Put the messages in ``order`` by row, with each row's ``start``. Return the number of rows."""
    sent, key = mail.head[0].sent, mail.head[0].key
    if mail.head[0].sees == EACH or key < 0:
        for at in range(sent):
            start[at] = order[at] = at
        rows = sent if mail.head[0].sees == EACH else 1
        start[rows] = sent
        return rows
    size = 2
    while size < 2 * sent:
        size *= 2
    row_of, first_with = scratch[:sent], scratch[sent : sent + size]  # A hash table of the first message for each key.
    for slot in range(size):
        first_with[slot] = -1
    rows = 0
    for at in range(sent):
        slot = scatter(mail.payload[at, key]) & (size - 1)
        while first_with[slot] >= 0 and mail.payload[first_with[slot], key] != mail.payload[at, key]:
            slot = (slot + 1) & (size - 1)
        if first_with[slot] < 0:
            first_with[slot], row_of[at], start[rows] = at, rows, 0
            rows += 1
        row_of[at] = row_of[first_with[slot]]
        start[row_of[at]] += 1
    for row in range(1, rows):
        start[row] += start[row - 1]
    start[rows] = sent
    for at in range(sent - 1, -1, -1):
        start[row_of[at]] -= 1
        order[start[row_of[at]]] = at
    return rows


@inlined
def _has_repeats(start: Array, rows: int, ports: Array) -> bool:
    repeats = False
    for row in range(rows):
        for at in range(start[row] + 1, start[row + 1]):
            repeats |= ports[at] == ports[at - 1]
    return repeats


@inlined
def _product(mail: Mail, rows: int, start: Array, ports: Array, values: Array, results: Array, cells: Array) -> int:
    """Call GraphBLAS. The first three ``cells`` are the two matrices and the number of results."""
    head, outgoing = mail.head[0], address_of(cells)
    delivered, count = outgoing + 8, outgoing + 16
    cells[0], cells[1], cells[2] = 0, 0, len(mail.message)
    arrays, sizes = (address_of(start), address_of(ports), address_of(values)), (rows + 1, head.sent, head.sent)
    matrix = (outgoing, head.type, rows, head.ports) + arrays + sizes + (_BY_ROWS,)
    entries = address_of(mail.message), address_of(mail.receiver), address_of(results), count
    if head.sees == BEST:
        status = _import_pairs(*matrix)
    else:
        status = _import_floats(*matrix) if head.is_float else _import_integers(*matrix)
    status = status or _new(delivered, head.type, rows, head.nodes)
    status = status or _set(cells[1], _SPARSITY, _SPARSE)
    status = status or _mxm(cells[1], 0, 0, head.semiring, cells[0], head.matrix, 0)
    if status == 0:
        read = entries + (cells[1],)
        if head.sees == BEST:
            status = _read_pairs(*read)
        else:
            status = _read_floats(*read) if head.is_float else _read_integers(*read)
    _free(outgoing)
    _free(delivered)
    return status
