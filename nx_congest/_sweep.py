"""Run a grid of simulations, here or on the caller's executor."""

import itertools
import pickle
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent import futures
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ._dispatch import NEW_FUNCTIONS
from ._options import integer_seed, one_of, with_defaults
from ._plugin import NETWORKX_FUNCTIONS
from ._progress import someone_is_watching
from ._recording import record
from ._snapshot import CongestGraph, copy_of, graph_of

Row = dict[str, Any]
_COSTS = ("algorithm_used", "bandwidth_used", "guarantee", "rounds", "messages", "bits", "max_link_bits")
_AXES = {"algorithm": "algorithms", "seed": "seeds", "bandwidth": "bandwidths"}


class _Run(NamedTuple):
    number: int
    function: str
    ends: tuple[Any, ...]
    keywords: dict[str, Any]


_Outcomes = list[tuple[int, Row]]


def sweep(
    function: str | Callable[..., Any],
    graphs: Any,
    *,
    pairs: Any = None,
    algorithms: Any = None,
    seeds: Any = None,
    bandwidths: Any = None,
    executor: Any = None,
    progress: bool | None = None,
    **keywords: Any,
) -> list[Row]:
    """Run one function for every combination of graph, pair, algorithm, seed and bandwidth.

    Parameters
    ----------
    function : function or str
        Any function of the backend, such as ``nx.replacement_path_lengths``, except
        ``shortest_simple_paths``, whose answer need not end.
    graphs : dict, list or graph
        The rows name a graph by its key or position.
    pairs : list or dict, optional
        The ``(source, target)`` pairs, for a function that takes them. A dict gives each graph its own.
    algorithms, seeds, bandwidths : iterable, optional
        The values of those options. By default the configured one, and for seeds else 0.
    executor : concurrent.futures.Executor or distributed.Client, optional
        By default the runs take place here, one after another.
    progress : bool, optional
        A bar over the runs; by default only for a long sweep in a terminal or notebook.
    **keywords
        The other arguments and options, the same for every run.

    Returns
    -------
    list of dict
        One row for each run, in the order of the grid: ``function``, ``graph``, ``source``,
        ``target``, ``algorithm``, ``seed``, ``bandwidth``, ``answer``, ``algorithm_used``,
        ``bandwidth_used``, ``guarantee``, ``rounds``, ``messages``, ``bits``,
        ``max_link_bits`` and ``error``. A run that fails has its ``error``, and None for
        results. After Ctrl-C, the finished rows are returned with a warning.

    Notes
    -----
    Each graph is shipped once: to a Dask scheduler, which can send it again if a worker
    dies, or to a process pool in a temporary file. An executor of unknown kind may share
    nothing with this machine, so it gets one task for each graph.

    Examples
    --------
    >>> rows = nx_congest.sweep(nx.girth, {"ring": nx.cycle_graph(9)}, algorithms=["bounded", "all_pairs"])
    >>> [(row["graph"], row["algorithm"], row["answer"]) for row in rows]
    [('ring', 'bounded', 9), ('ring', 'all_pairs', 9)]
    """
    name = function if isinstance(function, str) else getattr(function, "__name__", repr(function))
    if name not in (
        valid := [name for name in (*NEW_FUNCTIONS, *NETWORKX_FUNCTIONS) if name != "shortest_simple_paths"]
    ):
        raise ValueError(f"function must be one of {', '.join(valid)}, not {name!r}")
    for option in keywords.keys() & _AXES.keys():
        raise TypeError(f"give {option} as a list, with {_AXES[option]}=[...]")
    one_of("backend", keywords.pop("backend", "congest"), ("congest",))
    if isinstance(graphs, nx.Graph | CongestGraph):
        graphs = [graphs]
    named = {key: graph_of(G) for key, G in (graphs.items() if isinstance(graphs, Mapping) else enumerate(graphs))}
    # Defaults and seeds are settled here, so that a worker's own cannot change a row.
    common = {**with_defaults({}), "progress": False, **keywords}
    seeds = map(integer_seed, _axis(seeds, common["seed"] or 0))
    grid = itertools.product(_axis(algorithms, common["algorithm"]), seeds, _axis(bandwidths, common["bandwidth"]))
    settings = [dict(zip(_AXES, values, strict=True)) for values in grid]
    if not isinstance(pairs, Mapping):
        pairs = dict.fromkeys(named, [()] if pairs is None else list(pairs))
    for key in named.keys() - pairs.keys():
        raise ValueError(f"pairs has no entry for the graph {key!r}")

    rows: list[Row] = []
    work: list[tuple[nx.Graph, list[_Run]]] = []
    for key, G in named.items():
        work.append((copy_of(G) if nx.is_frozen(G) else G, []))  # A view cannot be pickled.
        for ends, setting in itertools.product(pairs[key], settings):
            if not isinstance(ends, tuple | list) or len(ends) > 2:
                raise TypeError(f"pairs must be a list of (source, target), but it holds {ends!r}")
            source, target = list(ends) + [keywords.get("source"), keywords.get("target")][len(ends) :]
            work[-1][1].append(_Run(len(rows), name, tuple(ends), {**common, **setting}))
            rows.append({"function": name, "graph": key, "source": source, "target": target, **setting})

    finished = _collect(work, executor, len(rows), progress)
    return [row | finished[number] for number, row in enumerate(rows) if number in finished]


def _axis(values: Any, default: Any) -> Iterable[Any]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return values
    return [default if values is None else values]


def _collect(
    work: list[tuple[nx.Graph, list[_Run]]], executor: Any, total: int, progress: bool | None
) -> dict[int, Row]:
    from tqdm import tqdm

    finished: dict[int, Row] = {}
    submitted: dict[Any, list[_Run]] = {}
    hidden = not (someone_is_watching() if progress is None else progress)
    with ExitStack() as cleanup:
        bar = cleanup.enter_context(
            tqdm(total=total, unit="run", disable=hidden, delay=0 if progress else 2, leave=False)
        )
        cleanup.callback(lambda: [future.cancel() for future in submitted if not future.done()])
        try:
            if executor is None:
                results: Iterator[_Outcomes] = (_perform(G, [run]) for G, runs in work for run in runs)
            else:
                results = _on_executor(work, executor, submitted, cleanup)
            for outcomes in results:
                finished.update(outcomes)
                bar.update(len(outcomes))
        except KeyboardInterrupt:
            for future, runs in submitted.items():
                if runs[0].number not in finished and future.done() and not future.cancelled():
                    finished.update(_result(future, runs))
            warnings.warn(f"the sweep was interrupted after {len(finished)} of {total} runs", stacklevel=3)
    return finished


def _on_executor(
    work: list[tuple[nx.Graph, list[_Run]]], executor: Any, submitted: dict[Any, list[_Run]], cleanup: ExitStack
) -> Iterator[_Outcomes]:
    distributed = sys.modules.get("distributed")
    is_dask = distributed is not None and isinstance(executor, distributed.Client)
    extra = {"pure": False} if is_dask else {}
    for G, runs in work:
        shipped: Any = G
        tasks = [[run] for run in runs]
        if is_dask:
            import cloudpickle

            # Unlike scattered data, the result of a task can be made again.
            shipped = executor.submit(pickle.loads, cloudpickle.dumps(G), **extra)
        elif isinstance(executor, futures.ProcessPoolExecutor):
            shipped = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "graph.pickle")
            shipped.write_bytes(pickle.dumps(G))
        elif not isinstance(executor, futures.ThreadPoolExecutor):
            tasks = [runs] if runs else []
        for task in tasks:
            try:
                submitted[executor.submit(_Task(task), shipped, **extra)] = task
            except futures.BrokenExecutor as error:
                yield [(run.number, _outcome(error=error)) for run in task]
    for future in (distributed if is_dask and distributed else futures).as_completed(submitted):
        yield _result(future, submitted[future])


class _Task:
    """Some runs on one graph. As an object, it keeps Dask from reading labels as its own keys."""

    def __init__(self, runs: list[_Run]) -> None:
        self._runs = runs

    def __call__(self, graph: nx.Graph | Path) -> _Outcomes:
        return _perform(_load(graph) if isinstance(graph, Path) else graph, self._runs)


@lru_cache(maxsize=1)
def _load(path: Path) -> nx.Graph:
    return pickle.loads(path.read_bytes())


def _result(future: Any, runs: list[_Run]) -> _Outcomes:
    try:
        return future.result()
    except Exception as error:  # The worker died, or could not be reached.
        return [(run.number, _outcome(error=error)) for run in runs]


def _perform(G: nx.Graph, runs: list[_Run]) -> _Outcomes:
    outcomes = []
    for run in runs:
        try:
            with record() as reports:
                answer = _plain(
                    run.function, getattr(nx, run.function)(G, *run.ends, backend="congest", **run.keywords)
                )
            outcomes.append((run.number, _outcome(answer, reports)))
        except Exception as error:
            outcomes.append((run.number, _outcome(error=error)))
    return outcomes


def _plain(function: str, answer: Any) -> Any:
    if isinstance(answer, Mapping) and not isinstance(answer, dict):
        raise ValueError(f"{function} needs a source and a target; give pairs=[(source, target), ...]")
    return dict(answer) if isinstance(answer, Iterator) else answer


def _outcome(answer: Any = None, reports: Any = (), error: Exception | None = None) -> Row:
    costs: tuple[Any, ...] = (None,) * len(_COSTS)
    if reports:
        totals = (sum(getattr(report, name) for report in reports) for name in ("rounds", "messages", "bits"))
        first, fullest = reports[0], max(report.max_link_bits for report in reports)
        costs = (first.algorithm, first.bandwidth, first.guarantee, *totals, fullest)
    problem = None if error is None else f"{type(error).__name__}: {error}"
    return {"answer": answer, **dict(zip(_COSTS, costs, strict=True)), "error": problem}
