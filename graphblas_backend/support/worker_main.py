"""The program of a worker process: run the jobs that arrive on standard input, and answer on standard output.

Python starts it without ``site``. So it has made its pipes safe, and watches its caller, before any hook of the
user's can print or hang. Until then it can import only the standard library.
"""

import os
import pickle
import queue
import signal
import site
import sys
import threading
from typing import IO, Any

_SIGNAL_WHEN_THE_PARENT_DIES = 1  # Linux's PR_SET_PDEATHSIG.


def send(stream: IO[bytes], value: Any) -> None:
    """Write one value."""
    stream.write(pickle.dumps(value))
    stream.flush()


def _listen(jobs: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(jobs))
    finally:  # The caller has gone, so end even in the middle of a job.
        os._exit(0)


def _serve() -> None:
    """A job's error ends the process."""
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What is printed is no answer.
    if sys.platform == "linux":  # This also ends a process in which no thread can run.
        import ctypes

        ctypes.CDLL(None).prctl(_SIGNAL_WHEN_THE_PARENT_DIES, signal.SIGKILL)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, inbox), daemon=True).start()
    site.main()
    sys.path[:] = inbox.get()
    send(answers, None)
    while True:
        send(answers, pickle.loads(inbox.get())())


if __name__ == "__main__":
    try:
        _serve()
    finally:  # The other thread would hold up an orderly exit.
        os._exit(1)
