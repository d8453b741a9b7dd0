"""How much memory and how many cores this process may have, and the memory limits that follow."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path, PurePosixPath

import networkx as nx

from graphblas_backend.support.errors import MemoryLimitExceeded

_ASSUMED_MEMORY = 8 * 2**30
_NOT_WORTH_CHECKING = 2**20  # Bytes.


def available_memory() -> int:
    """Return the most bytes that a call could get: those of the machine or container, or what ``ulimit`` leaves."""
    return int(min(_memory_once(), address_space_left()))


def default_max_memory() -> int:
    """Return the limit of a simulation that was given none. The other half is for what it does not count."""
    return available_memory() // 2


def expect_memory(size: float, purpose: str, limit: float | None = None) -> None:
    """Raise ``MemoryLimitExceeded`` unless a sequential call can have ``size`` more bytes. Call it before allocating.

    ``purpose`` ends the sentence "the call needs so many bytes for". The limit is the one given, or else the
    configured ``max_memory``, or else all that is available.
    """
    if not fits(size, limit):
        configured = limit or nx.config.backends.congest.max_memory
        allowed = (
            f"max_memory={configured}"
            if configured
            else f"the {available_memory() / 2**20:,.1f} MiB that are available"
        )
        raise MemoryLimitExceeded(
            f"the call needs an estimated {int(size)} bytes ({size / 2**20:,.1f} MiB) for {purpose}, "
            f"which is more than {allowed}"
        )


def fits(size: float, limit: float | None = None) -> bool:
    """Say whether ``expect_memory`` allows a size."""
    return size < _NOT_WORTH_CHECKING or size <= (limit or nx.config.backends.congest.max_memory or available_memory())


class Tally:
    """Counts the bytes of a result while it is built, and refuses it as soon as they pass the limit."""

    def __init__(self, purpose: str, limit: float | None = None) -> None:
        self._purpose, self._limit, self._size = f"only a part of {purpose}", limit, 0.0

    def add(self, size: float) -> None:
        """Count so many more bytes."""
        self._size += size
        expect_memory(self._size, self._purpose, self._limit)


def size_of(result: object, element: int = 0) -> int:
    """Return the bytes of nested dicts and of the lists in them. Each element of a list takes ``element`` more."""
    if type(result) is dict:
        return sys.getsizeof(result) + sum(size_of(value, element) for value in result.values())
    return sys.getsizeof(result) + element * len(result) if type(result) is list else 0


@contextmanager
def naming_memory_errors(what: str) -> Iterator[None]:
    """Turn a bare ``MemoryError`` into a ``MemoryLimitExceeded`` that names ``what`` was running."""
    try:
        yield
    except MemoryLimitExceeded:
        raise
    except MemoryError as error:
        detail = f" ({error})" if str(error) else ""
        raise MemoryLimitExceeded(f"{what} needs more memory than this process may have{detail}") from error


def memory(root: Path = Path("/")) -> int:
    """Return the machine's memory in bytes, or the limit of the container if that is lower."""
    try:
        physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows.
        return _ASSUMED_MEMORY
    return min([physical, *_group_limits(root)])


_memory_once = cache(memory)


def address_space_left() -> float:
    """Return how many more bytes ``ulimit -v`` and ``ulimit -d`` allow, which is infinite if neither is set."""
    try:
        import resource
    except ImportError:  # Windows.
        return math.inf
    left = math.inf
    for kind, entry in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            left = min(left, max(limit - _in_use(entry), 0))
    return left


def cores() -> int:
    """Return the number of cores on which this process may run."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_use(entry: str) -> int:
    """Return the bytes of an entry in Linux's status of this process, or 0 on other systems."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text("utf-8", "replace").splitlines():
            if line.startswith(f"{entry}:"):
                return int(line.split()[1]) * 1024
    return 0


def _group_limits(root: Path) -> Iterator[int]:
    """Yield the limits of Linux's control groups, of either version, from this process's own upward."""
    groups = {PurePosixPath()}
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text("utf-8", "surrogateescape").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                groups.update([own, *own.parents])
    for group in groups:
        for file in (group / "memory.max", "memory" / group / "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # No such file, or "max".
                yield int((root / "sys/fs/cgroup" / file).read_bytes())
