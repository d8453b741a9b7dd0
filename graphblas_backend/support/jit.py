"""Code that Numba can compile, and that also runs as plain Python.

A *kernel* is such a function that Python calls. A *helper*, usually marked ``inlined``, is one that kernels call.
``compiling.py`` decides which way a kernel runs.

A *state* is a named tuple of arrays, whose methods are helpers. Mutable scalars live in arrays
of records. The simulator's kernels allocate nothing, and so go without Numba's reference counts, which
would cost more than the work wherever one passes arrays to another.
"""

import ctypes
import time
from collections.abc import Callable, Hashable, Sequence
from functools import cache, update_wrapper
from operator import itemgetter
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload, register_jitable

from . import numba_structs
from .code_cache import cache_of
from .compiling import Variant, variant
from .numba_compiler import HELPER_OPTIONS, kind_of, signature_of

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)

Link = Callable[[], Variant]
"""What ``linked`` returns."""


def longest_array(*arguments: Any) -> int:
    """Return the length of the longest array among these arguments and the tuples in them."""
    lengths = (len(part) for part in arguments if isinstance(part, np.ndarray))
    within = (longest_array(*part) for part in arguments if isinstance(part, tuple))
    return max([0, *lengths, *within])


class Kernel:
    """A function that Python calls, and that is compiled once that pays.

    Parameters
    ----------
    function
        It stands at the top level of its module, and is called with all its arguments, by position.
    links
        The ``linked`` functions that it calls.
    work
        Maps the arguments to the size of the work ahead, in elements such as arcs.
    allocates
        Whether it makes arrays.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        links: Sequence[Link] = (),
        work: Callable[..., int] = longest_array,
        allocates: bool = False,
    ) -> None:
        update_wrapper(self, function)
        cache_of(function.__module__.partition(".")[0])  # Read the source now, while it is what Python has read.
        self._function = function
        self._links = links
        self._work = work
        self._options = {"_nrt": allocates}
        self._variants: dict[Hashable, Variant] = {}

    def __call__(self, *arguments: Any) -> Any:
        if compiled := self.compiled(arguments):
            return compiled(*arguments)
        return self.interpret(arguments, self._function)

    def compiled(self, arguments: tuple[Any, ...]) -> Callable[..., Any] | None:
        """Return the machine code to call with these arguments, or None if Python should run. It may wait for it."""
        if numba.config.DISABLE_JIT:
            return None
        code = self._variant(arguments).choose(lambda: self._work(*arguments))
        return code.call if code else None

    def interpret(self, arguments: tuple[Any, ...], function: Callable[..., Any]) -> Any:
        """Call the kernel's Python form, and count the time toward compiling it."""
        start = time.perf_counter()
        with np.errstate(over="ignore"):  # Hashes overflow on purpose.
            result = function(*arguments)
        if not numba.config.DISABLE_JIT:
            self._variant(arguments).count_interpreted(time.perf_counter() - start)
        return result

    def _variant(self, arguments: tuple[Any, ...]) -> Variant:
        kind = kind_of(arguments)
        if kind not in self._variants:
            links = [link() for link in self._links]
            self._variants.setdefault(kind, variant(self._function, signature_of(arguments), self._options, links))
        return self._variants[kind]


def kernel(function: _Function) -> _Function:
    """Make a function a ``Kernel``."""
    return cast(_Function, Kernel(function))


def inlined(function: _Function) -> _Function:
    """Let kernels call this function. Python still calls it uncompiled."""
    return cast(_Function, register_jitable(**HELPER_OPTIONS)(function))


def not_inlined(function: _Function) -> _Function:
    """As ``inlined``, for a long helper. The time to compile a function grows faster than its length."""
    return cast(_Function, register_jitable(**HELPER_OPTIONS | {"forceinline": False})(function))


def compiled_as(helper: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Mark a function that only Python can run. Kernels that call it get the ``helper`` in its place."""

    def decorate(function: _Function) -> _Function:
        overload(function, jit_options=HELPER_OPTIONS, strict=False)(lambda *_: helper)
        return function

    return decorate


def linked(function: Callable[..., int], examples: Callable[[], tuple[Any, ...]]) -> Link:
    """Let kernels call a function of states that is compiled once, apart from them. That saves seconds for each.

    Such kernels list the result in their ``links``. ``examples`` gives arguments of the one kind that it takes.
    """
    symbol = f"graphblas_backend_{function.__name__}"

    @overload(function, jit_options=HELPER_OPTIONS, strict=False)
    def by_name(*states: Any) -> Any:
        external = types.ExternalFunction(symbol, types.int64(*states))
        return lambda *states: external(*states)

    return cache(lambda: variant(function, signature_of(examples()), {"no_cfunc_wrapper": False}, symbol=symbol))


def state(named_tuple: _Class) -> _Class:
    """Let kernels take a named tuple by reference, and call its methods."""
    numba_structs.register(named_tuple, HELPER_OPTIONS)
    return named_tuple


class _Record(np.void):  # type: ignore[misc]
    """Gives Python a record's fields as attributes, as kernels have them. ``np.record`` is several times as slow."""

    __slots__ = ()


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))


def record(names: str = "", **others: Any) -> np.dtype:
    """Return the type of a record with these int64 fields, and others of the given types."""
    fields = [*((name, np.int64) for name in names.split()), *others.items()]
    assert not any(hasattr(np.void, name) for name, _ in fields), "uncompiled code would get NumPy's own attribute"
    for name, _ in fields:
        setattr(_Record, name, _field(name))
    return np.dtype((_Record, np.dtype(fields, align=True)))


def records(kind: np.dtype, count: int = 1, **initial: Any) -> Any:
    """Return an array of records, whose fields are zero unless given."""
    rows = np.zeros(count, kind)
    for name, value in initial.items():
        rows[name] = value
    return rows


def c_function(name: str, address: int, arguments: int) -> Any:
    """Return a C function of pointers and integers that returns a status. Bound by name, its callers can be cached."""
    plain = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_ssize_t] * arguments)(address)
    llvm.add_symbol(name, address)
    external = types.ExternalFunction(name, types.int32(*[types.intp] * arguments))

    def call(*values: Any) -> int:
        return int(plain(*map(int, values)))

    overload(call, jit_options=HELPER_OPTIONS, strict=False)(lambda *_: lambda *values: external(*values))
    return call


@inlined
def address_of(array: Any) -> Any:
    """Return where an array's data starts."""
    return np.intp(array.ctypes.data)


@inlined
def as_float(bits: Any) -> Any:
    """Return the float that has this bit pattern."""
    return np.int64(bits).view(np.float64)


@inlined
def as_bits(number: Any) -> Any:
    """Return a float's bit pattern."""
    return np.float64(number).view(np.int64)


@inlined
def scatter(code: int) -> int:
    """Return a hash whose low bits are good."""
    return ((code * 0x2545F4914F6CDD1D) & 0x7FFFFFFFFFFFFFFF) >> 28


@inlined
def raw_sum(first: int, second: int, is_float: bool) -> int:
    """Add two integers, or two floats that are given and returned as bit patterns."""
    return as_bits(as_float(first) + as_float(second)) if is_float else first + second


def prefetch(array: Any, index: Any) -> None:
    """Ask the processor to fetch an element of a contiguous array into its second cache, by flat index."""


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        builder.call(fetch, [address, word(0), word(2), word(1)])

    return numba.void(array, index), generate


overload(prefetch, jit_options=HELPER_OPTIONS)(lambda array, index: lambda array, index: _prefetch(array, index))
