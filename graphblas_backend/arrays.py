"""Array helpers shared by the core and the local steps of protocols."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "forceinline": True}

_SOURCE = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py"))))).hexdigest()[:12]

NOBODY: Array = np.empty(0, np.int64)
NEVER = np.iinfo(np.int64).max


def kernel(function: _Function) -> _Function:
    """Compile a function with Numba, and keep the result on disk where possible.

    A kernel allocates nothing, so it can go without reference counts. Those would cost
    more than the work itself wherever one kernel passes arrays to another.
    """
    # Numba names the cache after the function, and watches only the function's own file.
    function.__qualname__ += f"_{_SOURCE}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No writable cache directory.
        return cast(_Function, numba.njit(**_OPTIONS)(function))


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Within a kernel, ask the processor to fetch an element of a contiguous array, by flat index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [byte], kind), [address, word(0), word(3), word(1)]
        )

    return numba.void(array, index), generate


if numba.config.DISABLE_JIT:
    prefetch = lambda array, index: None  # noqa: E731, F811


def raw(values: Array) -> Array:
    """Return the values as int64, floats by their bit pattern.

    Non-negative floats compare as their bit patterns do. GraphBLAS does the
    additions, so one compiled kernel serves integer and float distances.
    """
    values = np.ascontiguousarray(values)
    return values.view(np.int64) if values.dtype == np.float64 else values.astype(np.int64, copy=False)


def offsets(rows: Array, size: int) -> Array:
    """Return where each of ``size`` rows starts once ``rows`` is sorted, and the end."""
    starts = np.zeros(size + 1, np.int64)
    np.cumsum(np.bincount(rows, minlength=size), out=starts[1:])
    return starts


def spread(starts: Array, stops: Array) -> tuple[Array, Array]:
    """Concatenate the ranges ``starts[i] .. stops[i]-1``. Return each element's i, and the element."""
    counts = np.maximum(stops - starts, 0)
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) + (starts - np.cumsum(counts) + counts)[which]


def least_per_group(groups: Array, values: Array) -> Array:
    """Return the position of each group's smallest value, the first among ties, by group."""
    order = np.lexsort((values, groups))
    return order[run_starts(groups[order])]


def run_starts(values: Array) -> Array:
    """Mark the elements that differ from the one before."""
    first = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return first


@kernel
def heap_push(heap: Array, base: int, size: int, first: int, second: int) -> None:
    """Add a pair to the binary heap in rows ``base .. base+size-1``."""
    at = size
    while at > 0:
        up = (at - 1) >> 1
        a, b = heap[base + up, 0], heap[base + up, 1]
        if a < first or (a == first and b <= second):
            break
        heap[base + at, 0], heap[base + at, 1] = a, b
        at = up
    heap[base + at, 0], heap[base + at, 1] = first, second


@kernel
def heap_pop(heap: Array, base: int, size: int) -> None:
    """Remove the smallest pair, which is row ``base``, from a heap of ``size`` rows."""
    size -= 1
    first, second = heap[base + size, 0], heap[base + size, 1]
    at = 0
    while 2 * at + 1 < size:
        child = base + 2 * at + 1
        if 2 * at + 2 < size:
            left, right = heap[child, 0], heap[child + 1, 0]
            child += (right < left) | ((right == left) & (heap[child + 1, 1] < heap[child, 1]))
        a, b = heap[child, 0], heap[child, 1]
        if first < a or (first == a and second <= b):
            break
        heap[base + at, 0], heap[base + at, 1] = a, b
        at = child - base
    heap[base + at, 0], heap[base + at, 1] = first, second
