"""The semirings of a round's product: those of python-graphblas, and one of our own that says who sent the best.

Compiled code cannot call python-graphblas, so it knows a semiring by its *handle*: the address of the C object.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import graphblas as gb
from graphblas.core.ss.context import threadlocal
from suitesparse_graphblas import ffi, lib

from ..support.arrays import NEVER
from ..support.pair_operators import operator_address
from .formats import BEST_AND_SENDER

_FLOAT, _INTEGER, _BUILT_IN = gb.dtypes.FP64, gb.dtypes.INT64, gb.semiring  # The first use starts the library.
_BY_HANDLE: dict[int, Any] = {}


class Semiring(NamedTuple):
    """The handles of a semiring, and of the type of its messages."""

    handle: int
    type: int


def address(pointer: Any) -> int:
    """Return the handle of a C object."""
    return int(ffi.cast("intptr_t", pointer))


def check(status: int) -> None:
    """Raise an error unless a C function of GraphBLAS has succeeded."""
    if status == lib.GrB_OUT_OF_MEMORY:
        raise MemoryError("GraphBLAS ran out of memory")
    if status:
        raise RuntimeError(f"GraphBLAS failed with status {status}")


def thread_count() -> int:
    """Return how many threads GraphBLAS may use."""
    count = ffi.new("int32_t*")
    check(lib.GxB_Global_Option_get_INT32(lib.GxB_NTHREADS, count))
    return int(count[0])


def number_type(is_float: bool) -> Any:
    """Return python-graphblas's type for weights and values."""
    return _FLOAT if is_float else _INTEGER


@cache
def semiring(name: str, is_float: bool) -> Semiring:
    """Return the handles for a name such as "min_plus", on floats or integers."""
    numbers = number_type(is_float)
    if name == BEST_AND_SENDER:
        handles, on_values = _on_pairs(numbers), _BUILT_IN.min_plus[numbers]
    else:
        on_values = getattr(_BUILT_IN, name)[numbers]
        handles = Semiring(address(on_values.gb_obj), address(numbers.gb_obj))
    _BY_HANDLE[handles.handle] = on_values
    return handles


def context_for(name: str, is_float: bool) -> int:
    """Return the handle of the GraphBLAS context that products with a semiring need, or 0 if any will do.

    A sum of floats depends on the order of its terms, which several threads would not keep. So it gets one thread.
    """
    return _one_thread() if is_float and name.startswith("plus") else 0


def restore_context() -> None:
    """Engage the caller's own context again. GraphBLAS has one for each thread, and forgets it when ours is left."""
    if threadlocal.context is not gb.ss.global_context:
        check(lib.GxB_Context_engage(threadlocal.context._carg))


@cache
def _one_thread() -> int:
    context = ffi.new("GxB_Context*")
    check(lib.GxB_Context_new(context))
    check(lib.GxB_Context_set_INT32(context[0], lib.GxB_NTHREADS, 1))
    return address(context[0])


def semiring_at(handle: int) -> Any:
    """Return the python-graphblas semiring of a handle. For the one on pairs, that is min-plus on their distances."""
    return _BY_HANDLE[handle]


def _on_pairs(numbers: Any) -> Semiring:
    """Make min-plus on pairs of a distance and a sender. python-graphblas would have Numba compile its operators."""
    pair = _new("Type", lib.GrB_Type_new, 16)

    def operator(name: str, second_type: Any) -> Any:
        function = ffi.cast("GxB_binary_function", operator_address(name))
        return _new("BinaryOp", lib.GrB_BinaryOp_new, function, pair, pair, second_type)

    least = _new("Monoid", lib.GrB_Monoid_new_UDT, operator("least", pair), ffi.new("int64_t[]", [NEVER, NEVER]))
    extend = operator("extend_double" if numbers is _FLOAT else "extend_i64", numbers.gb_obj)
    return Semiring(address(_new("Semiring", lib.GrB_Semiring_new, least, extend)), address(pair))


def _new(kind: str, make: Callable[..., int], *arguments: Any) -> Any:
    handle = ffi.new(f"GrB_{kind}*")
    check(make(handle, *arguments))
    return handle[0]
