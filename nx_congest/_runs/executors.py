"""Run jobs on graphs: here, on a ``concurrent.futures`` executor, or on a Dask client."""

import io
import pickle
import queue
import sys
import tempfile
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from contextlib import ExitStack, suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import networkx as nx

Jobs = dict[int, Callable[[Any], Any]]
Work = list[tuple[Any, Jobs]]
"""Graphs, of NetworkX or as arrays, each with its numbered jobs."""


def spread(work: Work, executor: Any, results: dict[int, Any]) -> Generator[None, None, None]:
    """Put each job's result in ``results``, or the error that lost it, and yield whenever there are more.

    Closing this early keeps what has finished, and cancels the rest.
    """
    if executor is None:
        for G, jobs in work:
            for number, job in jobs.items():
                results[number] = job(G)
                yield
        return
    if not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    distributed = sys.modules.get("distributed")
    is_dask = distributed is not None and isinstance(executor, distributed.Client)
    # An executor of another kind may share nothing with this machine, so the graph travels with its one task.
    is_known = is_dask or isinstance(executor, futures.ThreadPoolExecutor | futures.ProcessPoolExecutor)
    pending: dict[Any, tuple[Jobs, Callable[[Any], Any]]] = {}

    def take(future: Any) -> None:
        jobs, unpack = pending[future]
        try:
            results.update(unpack(future.result()))
        except Exception as error:  # The worker died, or the executor was shut down.
            results.update(dict.fromkeys(jobs, error))
        del pending[future]

    with ExitStack() as cleanup:
        try:
            for G, jobs in work:
                submit, unpack = _shipping(executor, is_dask, G, cleanup)
                for task in [{number: job} for number, job in jobs.items()] if is_known or not jobs else [jobs]:
                    try:
                        pending[submit(task)] = task, unpack
                    except (RuntimeError, AttributeError, pickle.PicklingError) as error:
                        # The executor is broken or shut down, or cannot be sent the task.
                        results.update(dict.fromkeys(task, error))
            for future in distributed.as_completed(pending) if distributed and is_dask else _as_completed(pending):
                take(future)
                yield
        finally:
            for future in list(pending):
                if future.done() and not future.cancelled():
                    with suppress(KeyboardInterrupt):  # It may have reached a worker too.
                        take(future)
                else:
                    future.cancel()


def _shipping(
    executor: Any, is_dask: bool, G: Any, cleanup: ExitStack
) -> tuple[Callable[[Jobs], Any], Callable[[Any], Any]]:
    """Send a graph ahead where possible. Return how to submit jobs on it, and how to read their results."""
    if isinstance(executor, futures.ThreadPoolExecutor):
        return lambda jobs: executor.submit(_perform, jobs, G), dict
    submit, shipped, courier = executor.submit, G, Courier(G)
    if is_dask:
        import cloudpickle

        submit = partial(submit, pure=False)
        # Unlike scattered data, the result of a task can be made again.
        shipped = submit(_unpack_graph, cloudpickle.dumps(G))
    elif isinstance(executor, futures.ProcessPoolExecutor):
        shipped = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "graph.pickle")
        shipped.write_bytes(pickle.dumps(G))
    return lambda jobs: submit(_perform_packed, courier.pack(jobs), shipped), courier.unpack


def _as_completed(pending: Iterable[futures.Future[Any]]) -> Iterable[futures.Future[Any]]:
    """Unlike the standard library's, this also yields the futures that a shutdown cancels."""
    done: queue.SimpleQueue[futures.Future[Any]] = queue.SimpleQueue()
    waiting = list(pending)
    for future in waiting:
        future.add_done_callback(done.put)
    for _ in waiting:
        yield done.get()


class Courier:
    """Pickles values with a graph's labels by position, since a copy of a plain object does not equal it."""

    def __init__(self, graph: Any) -> None:
        self.graph, self._labels = graph, list(graph) if isinstance(graph, nx.Graph) else []
        if self._labels and graph.is_multigraph():
            self._labels += [key for *_, key in graph.edges(keys=True)]
        self._position = {(type(label), label): at for at, label in enumerate(self._labels) if not _is_plain(label)}
        self._kinds = {kind for kind, _ in self._position}

    def pack(self, value: Any) -> bytes:
        def position(part: Any) -> int | None:
            with suppress(TypeError):  # No label is unhashable.
                return self._position.get((type(part), part)) if type(part) in kinds else None
            return None

        kinds, stream = self._kinds, io.BytesIO()
        base = sys.modules.get("cloudpickle", pickle).Pickler
        pickler = type("Pickler", (base,), {"persistent_id": staticmethod(position)}) if kinds else base
        pickler(stream).dump(value)
        return stream.getvalue()

    def unpack(self, packed: bytes) -> Any:
        unpickler = type("Unpickler", (pickle.Unpickler,), {"persistent_load": staticmethod(self._labels.__getitem__)})
        return unpickler(io.BytesIO(packed)).load()


def _is_plain(label: Any) -> bool:
    if type(label) in (tuple, frozenset):
        return all(map(_is_plain, label))
    return type(label) in (int, str, float, bool, bytes, type(None))


def _perform(jobs: Jobs, G: Any) -> dict[int, Any]:
    return {number: job(G) for number, job in jobs.items()}


def _perform_packed(packed: bytes, shipped: Any) -> bytes:
    courier = _load(shipped) if isinstance(shipped, Path) else shipped
    courier = courier if isinstance(courier, Courier) else Courier(courier)
    return courier.pack(_perform(courier.unpack(packed), courier.graph))


def _unpack_graph(packed: bytes) -> Courier:
    return Courier(pickle.loads(packed))


@lru_cache(maxsize=1)
def _load(path: Path) -> Courier:
    return _unpack_graph(path.read_bytes())
