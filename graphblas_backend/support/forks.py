"""Keep a forked process from hanging. This must stay light.

A child has only the thread that forked, so a lock that another thread held stays held for ever. A fork therefore waits
while another thread imports, compiles or loads code for this package.

OpenMP's threads do not survive a fork, and a child that waits for them hangs. So a child whose parent
had loaded GraphBLAS gets one thread. A child that never uses this package keeps its settings.
"""

import logging  # noqa: F401  (Its hook for forks takes a lock that Numba needs. Hooks run newest first.)
import os
import sys
import threading
import time
from types import FrameType
from typing import Any

_LIBRARY = "suitesparse_graphblas"
_OURS = ("graphblas_backend", "nx_congest")
_WITH_LOCKS = ("importlib", "_frozen_importlib", "numba", "llvmlite")
_CALLS_WITH_LOCKS = {("functools", "__get__"), ("subprocess", "__init__")}  # A cached property, and a new process.
_LONGEST_WAIT = 120  # Seconds.

LOCKS: list[Any] = []
"""Reentrant locks that no other thread may hold during a fork."""

_held = threading.local()


def _is_forked_worker() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is None or multiprocessing.parent_process() is None:
        return False
    return multiprocessing.get_start_method(allow_none=True) not in ("spawn", "forkserver")


# The fork may have come before this import.
_may_have_lost_threads = _LIBRARY in sys.modules and _is_forked_worker()
_is_guarding = False


def guard_graphblas() -> None:
    """Make GraphBLAS safe to use in this process, and in all that it forks."""
    global _is_guarding
    _is_guarding = True
    if _may_have_lost_threads:
        library = sys.modules[_LIBRARY]
        if library.is_initialized():
            library.lib.GxB_Global_Option_set_INT32(library.lib.GxB_NTHREADS, 1)


def _may_hold_a_lock(frame: FrameType | None) -> bool:
    """Say whether a thread, given by its innermost frame, was sent by this package into code that takes locks."""
    is_inside = False
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if is_inside and module.startswith(_OURS):
            return True
        is_inside |= module.startswith(_WITH_LOCKS) or (module, frame.f_code.co_name) in _CALLS_WITH_LOCKS
        frame = frame.f_back
    return False


def _before_fork() -> None:
    deadline = time.monotonic() + _LONGEST_WAIT
    while True:
        locks = list(LOCKS)
        _held.locks = [lock for lock in locks if lock.acquire(blocking=False)]
        others = [frame for thread, frame in sys._current_frames().items() if thread != threading.get_ident()]
        if (len(_held.locks) == len(locks) and not any(map(_may_hold_a_lock, others))) or time.monotonic() > deadline:
            return
        _release()  # The other thread may need them to finish.
        time.sleep(0.005)


def _release() -> None:
    for lock in vars(_held).pop("locks", ()):
        lock.release()


def _after_fork() -> None:
    global _may_have_lost_threads
    _release()
    _may_have_lost_threads = _LIBRARY in sys.modules
    if _is_guarding:
        guard_graphblas()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_release, after_in_child=_after_fork)
