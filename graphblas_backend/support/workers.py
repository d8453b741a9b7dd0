"""Python processes that run jobs for this one, and end with it.

Kernels are compiled in them. So the caller can go on meanwhile, Ctrl-C never meets a compiler half way,
and the compiler's memory goes back to the system. ``multiprocessing`` would import the user's script again.
"""

import atexit
import itertools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from . import worker_main

_IDLE_SECONDS = 10
_SECONDS_TO_START, _SECONDS_FOR_A_JOB = 10, 60  # Several times what they take. After that the caller does the work.


class Workers:
    """A queue of jobs. Processes start when there are jobs, and end when there have been none for a while."""

    def __init__(self) -> None:
        self._processes: set[subprocess.Popen[bytes]] = set()
        self._reset()
        atexit.register(self.stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        for process in self._processes:  # After a fork they are the parent's, and must see their input end with it.
            assert process.stdin
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), process.stdin.fileno())
            process.returncode = 0
        self._processes = set()
        self._jobs: queue.PriorityQueue[tuple[bool, int, Any, Any, Future[None]]] = queue.PriorityQueue()
        self._numbers = itertools.count()
        self._lock = threading.Lock()
        self._threads = 0
        self._has_met_a_stuck_one = False

    def submit(
        self, job: Callable[[], Any], keep: Callable[[Any], None], *, is_urgent: bool, processes: int
    ) -> Future[None]:
        """Queue a job that can be pickled, and see that so many processes serve the queue. Urgent jobs go first.

        ``keep`` is called here with the job's result. The future then ends, or else holds what went wrong.
        """
        future: Future[None] = Future()
        with self._lock:
            self._jobs.put((not is_urgent, next(self._numbers), job, keep, future))
            if self._threads < processes:
                try:
                    threading.Thread(target=self._feed, name="nx-congest compiler", daemon=True).start()
                    self._threads += 1
                except RuntimeError as error:  # The system allows no more threads.
                    future.set_exception(error)
        return future

    def stop(self) -> None:
        """Drop the waiting jobs, and end the processes."""
        with suppress(queue.Empty):
            while True:
                self._jobs.get_nowait()[-1].cancel()
        for process in list(self._processes):
            _kill(process)

    def _feed(self) -> None:
        """Hand jobs to one process until there are none."""
        process = None
        while taken := self._take():
            job, keep, future = taken
            if future.done() or not future.set_running_or_notify_cancel():
                continue
            try:
                process = process or self._start()
                keep(self._ask(process, pickle.dumps(job), _SECONDS_FOR_A_JOB))
            except Exception as error:
                self._end(process)
                process = None
                future.set_exception(error)
            else:
                future.set_result(None)
        self._end(process)

    def _take(self) -> tuple[Any, Any, Future[None]] | None:
        while True:
            with suppress(queue.Empty):
                return self._jobs.get(timeout=_IDLE_SECONDS)[2:]
            with self._lock:
                if self._jobs.empty():
                    self._threads -= 1
                    return None

    def _start(self) -> subprocess.Popen[bytes]:
        if getattr(sys, "frozen", False) or not os.path.basename(sys.executable or "").lower().startswith("python"):
            raise OSError("Python is embedded in another program, which must not be started again")
        if self._has_met_a_stuck_one:
            raise TimeoutError("an earlier worker did not answer")
        process = subprocess.Popen(
            [sys.executable, "-P", "-S", worker_main.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the caller.
        )
        self._processes.add(process)
        try:
            self._ask(process, sys.path, _SECONDS_TO_START)
        except BaseException:
            self._end(process)
            raise
        return process

    def _ask(self, process: subprocess.Popen[bytes], question: Any, seconds: float) -> Any:
        """Return a process's answer. If none comes in time, end the process, which ends the wait with an error."""

        def give_up() -> None:
            self._has_met_a_stuck_one = True
            _kill(process)

        assert process.stdin and process.stdout
        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            worker_main.send(process.stdin, question)
            return pickle.load(process.stdout)
        finally:
            timer.cancel()

    def _end(self, process: subprocess.Popen[bytes] | None) -> None:
        if process:
            self._processes.discard(process)
            with suppress(OSError), process:
                _kill(process)


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a process, with any that it has started, since those would keep its pipes open."""
    if hasattr(os, "killpg") and process.returncode is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
