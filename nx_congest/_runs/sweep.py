"""Run a grid of simulations, here or on the caller's executor."""

import inspect
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import networkx as nx

from graphblas_backend.algorithms import registry

from .._graph.snapshot import CongestGraph, copy_of, graph_of
from .defaults import DEFAULTS
from .dispatch import HOMES
from .executors import Work, spread
from .options import integer_seed, one_of, read_options, with_defaults
from .progress import counting_bar
from .recording import apart, recorders
from .report import Report

Row = dict[str, Any]
_COSTS = ("algorithm_used", "bandwidth_used", "guarantee", "rounds", "messages", "bits", "max_link_bits")
_AXES = {"algorithm": "algorithms", "seed": "seeds", "bandwidth": "bandwidths"}


@dataclass(frozen=True)
class _Run:
    """One call, to be made on a graph. It returns its row, and its reports if anybody records them."""

    function: str
    ends: tuple[Any, ...]
    keywords: dict[str, Any]
    recorded: bool
    transcript: bool

    def __call__(self, G: nx.Graph) -> tuple[Row, list[Report]]:
        with apart(self.transcript) as reports:
            try:
                answer = getattr(nx, self.function)(G, *self.ends, backend="congest", **self.keywords)
                row = _outcome(_plain(self.function, answer), reports)
            except Exception as error:
                row = _outcome(error=error)
        return row, reports if self.recorded else []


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
        those that list simple paths, whose answer need not end.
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

    Raises
    ------
    TypeError, ValueError
        Before any run, if a keyword or an option is wrong for every graph.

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
    if name not in (valid := [name for name in HOMES if not name.startswith("shortest_simple")]):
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
    _check_keywords(name, common, settings)
    if not isinstance(pairs, Mapping):
        pairs = dict.fromkeys(named, [()] if pairs is None else list(pairs))
    for key in named.keys() - pairs.keys():
        raise ValueError(f"pairs has no entry for the graph {key!r}")

    rows: list[Row] = []
    work: Work = []
    recorded, transcript = bool(recorders()), any(recorder.transcript for recorder in recorders())
    for key, G in named.items():
        work.append((copy_of(G) if nx.is_frozen(G) else G, {}))  # A view cannot be pickled.
        for ends, setting in itertools.product(pairs[key], settings):
            if not isinstance(ends, tuple | list) or len(ends) > 2:
                raise TypeError(f"pairs must be a list of (source, target), but it holds {ends!r}")
            source, target = list(ends) + [keywords.get("source"), keywords.get("target")][len(ends) :]
            work[-1][1][len(rows)] = _Run(name, tuple(ends), {**common, **setting}, recorded, transcript)
            rows.append({"function": name, "graph": key, "source": source, "target": target, **setting})

    finished = _collect(work, executor, len(rows), progress)
    return [row | finished[number] for number, row in enumerate(rows) if number in finished]


def _axis(values: Any, default: Any) -> Iterable[Any]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return values
    return [default if values is None else values]


def _check_keywords(name: str, common: dict[str, Any], settings: list[dict[str, Any]]) -> None:
    _, *parameters = inspect.signature(getattr(nx, name)).parameters.values()
    known = [*(p.name for p in parameters if not p.name.startswith("backend")), *DEFAULTS]
    for stray in common.keys() - known:
        raise TypeError(f"{name} has no argument or option {stray!r}; it takes {', '.join(known)}")
    for setting in {(setting["algorithm"], setting["bandwidth"]): setting for setting in settings}.values():
        read_options({option: common[option] for option in DEFAULTS} | setting, registry.ALL)


def _collect(work: Work, executor: Any, total: int, progress: bool | None) -> dict[int, Row]:
    finished: dict[int, Any] = {}
    with counting_bar(progress, total, "run") as advance, closing(spread(work, executor, finished)) as steps:
        try:
            for _ in steps:
                advance(len(finished))
        except KeyboardInterrupt:
            steps.close()
            warnings.warn(f"the sweep was interrupted after {len(finished)} of {total} runs", stacklevel=3)
    rows = {}
    for number, result in sorted(finished.items()):
        rows[number], reports = (_outcome(error=result), []) if isinstance(result, BaseException) else result
        for recorder in recorders():
            recorder.reports.extend(reports)
    return rows


def _plain(function: str, answer: Any) -> Any:
    if isinstance(answer, Mapping) and not isinstance(answer, dict):
        raise ValueError(f"{function} needs a source and a target; give pairs=[(source, target), ...]")
    return dict(answer) if isinstance(answer, Iterator) else answer


def _outcome(answer: Any = None, reports: Any = (), error: BaseException | None = None) -> Row:
    costs: tuple[Any, ...] = (None,) * len(_COSTS)
    if reports:
        totals = (sum(getattr(report, name) for report in reports) for name in ("rounds", "messages", "bits"))
        first, fullest = reports[0], max(report.max_link_bits for report in reports)
        costs = (first.algorithm, first.bandwidth, first.guarantee, *totals, fullest)
    problem = None if error is None else f"{type(error).__name__}: {error}"
    return {"answer": answer, **dict(zip(_COSTS, costs, strict=True)), "error": problem}
