"""The GraphBLAS product that delivers a round's messages.

Matrices and semirings are python-graphblas objects. The product goes through that
package's handle on the C API, because its expression layer costs several times what
a small round does.
"""

import os
from functools import cache
from typing import Any

import graphblas as gb
import numpy as np
from suitesparse_graphblas import ffi, lib

from .arrays import Array

_INDICES = ffi.typeof("GrB_Index[]")
_buffer = ffi.from_buffer
_NULL, _BY_ROWS, _SPARSITY, _SPARSE = ffi.NULL, lib.GrB_CSR_FORMAT, lib.GxB_SPARSITY_CONTROL, lib.GxB_SPARSE
_new, _set, _mxm, _free = lib.GrB_Matrix_new, lib.GxB_Matrix_Option_set_INT32, lib.GrB_mxm, lib.GrB_Matrix_free

if hasattr(os, "register_at_fork"):
    # OpenMP's threads do not survive a fork, and a child that waits for them hangs.
    os.register_at_fork(after_in_child=lambda: lib.GxB_Global_Option_set_INT32(lib.GxB_NTHREADS, 1))


@cache
def semiring_handle(name: str, is_float: bool) -> Any:
    return getattr(gb.semiring, name)["FP64" if is_float else "INT64"].gb_obj


def _check(status: int) -> None:
    if status == lib.GrB_OUT_OF_MEMORY:
        raise MemoryError("GraphBLAS ran out of memory")
    if status:
        raise RuntimeError(f"GraphBLAS failed with status {status}")


class LinkMatrix:
    """A ports-by-nodes matrix of link weights. A stored zero is a link."""

    def __init__(self, start: Array, target: Array, weight: Array, nodes: int) -> None:
        self._ports, self._nodes = len(start) - 1, nodes
        self._is_float = bool(weight.dtype == np.float64)
        self._matrix = gb.Matrix.from_csr(start, target, weight, ncols=nodes)
        self._handle = self._matrix.gb_obj[0]
        # As a bitmap, the matrix would cost n for every message.
        _check(_set(self._handle, _SPARSITY, _SPARSE))
        name = "FP64" if self._is_float else "INT64"
        self._type = getattr(lib, f"GrB_{name}")
        self._values = ffi.typeof("double[]" if self._is_float else "int64_t[]")
        self._import = getattr(lib, f"GrB_Matrix_import_{name}")
        self._extract = getattr(lib, f"GrB_Matrix_extractTuples_{name}")
        self._pointers = ffi.new("GrB_Matrix*"), ffi.new("GrB_Matrix*"), ffi.new("GrB_Index*")

    def multiply(
        self, semiring: str, start: Array, ports: Array, values: Array, most: int
    ) -> tuple[Array, Array, Array]:
        """Return the rows, columns and raw values of ``outgoing @ self``.

        The outgoing matrix is given by rows, and the result has at most ``most``
        entries. With the senders on the left, time follows the messages and not n.
        """
        rows, entries = len(start) - 1, len(ports)
        outgoing, delivered, count = self._pointers
        count[0] = most
        row, node, value = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
        try:
            _check(
                self._import(
                    outgoing, self._type, rows, self._ports,
                    _buffer(_INDICES, start), _buffer(_INDICES, ports), _buffer(self._values, values),
                    rows + 1, entries, entries, _BY_ROWS,
                )
                or _new(delivered, self._type, rows, self._nodes)
                or _set(delivered[0], _SPARSITY, _SPARSE)
                or _mxm(
                    delivered[0], _NULL, _NULL, semiring_handle(semiring, self._is_float),
                    outgoing[0], self._handle, _NULL,
                )
                or self._extract(
                    _buffer(_INDICES, row), _buffer(_INDICES, node), _buffer(self._values, value), count, delivered[0]
                )
            )  # fmt: skip
        finally:
            _free(outgoing)
            _free(delivered)
        if (found := count[0]) < most:
            return row[:found], node[:found], value[:found]
        return row, node, value
