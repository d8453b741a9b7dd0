"""Sequential ``failure_loads``: the failures in batches that fit in memory, on all cores or on an executor.

A batch adds up, over all destinations, how each of its failures changes each arc's load. A failure's sum is taken in
the same order whatever batch it is in, and runs along chains are never split. So the batches change no result.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.local.ties import FLOAT_TOLERANCE
from graphblas_backend.support.arrays import Array
from graphblas_backend.support.jit import inlined, state

from .._graph.demands import sum_of_two
from .._graph.destinations import Loads, add_loads, load_after, new_loads
from .._graph.failures import EdgeSets, Failures
from .._graph.kernels import sequential
from .._graph.types import Executor, LinkLoads, LoadsAfterFailure
from .._runs.batches import in_batches
from .._runs.machine import cores
from .by_destination import Shared
from .chains import along_chains
from .one_failure import cut_off_by
from .results import FailureLoads
from .routed import Routed

_MOST_LOADS = 4_000_000  # In a batch: failures times arcs.
_MOST_LOADS_IF_ROUTED_AGAIN = 16_000_000
_LONGEST_RUN = 16  # Of failures along a chain, which stay in one batch.
_WORTH_THREADS = 30_000  # Destinations times arcs.


@state
class _Summary(NamedTuple):
    """What some failures do. Arcs and failures are given by number, and -1 is none."""

    # For each arc.
    worst: Array
    cause: Array
    # For each failure.
    link: Array
    load: Array
    overload: Array
    cut_off: Array


def solve(routed: Routed, sets: EdgeSets, capacity: Array | None, executor: Executor | None = None) -> FailureLoads:
    """Return the result of ``failure_loads``, given the failures, and the capacity of each arc that works."""
    graph, traffic, count = routed.down.graph, routed.traffic, len(sets.names)
    shared = Shared(graph, capacity, (traffic, routed.kept, routed.loads))
    is_compiled = object not in (graph.weight.dtype, traffic.amount.dtype)
    is_large = len(traffic.ends) * len(graph.head) > _WORTH_THREADS
    matter = np.flatnonzero(np.bincount(sets.owners[routed.matter[sets.members]], minlength=count))
    most = (_MOST_LOADS if routed.keeps_all else _MOST_LOADS_IF_ROUTED_AGAIN) // max(len(graph.head), 1)
    matter, via = along_chains(graph, sets, matter, max(1, min(_LONGEST_RUN, _MOST_LOADS // max(len(graph.head), 1))))
    batches = _batches(via, max(most, 1), cores() if is_large or executor is not None else 1)
    jobs = [(len(at), partial(_run_batch, sets.for_kernels(matter[at], via[at]), matter[at])) for at in batches]

    # A failure that moves no flow leaves all as it is.
    nothing = Loads(routed.loads, np.zeros((1, len(graph.head))), np.zeros(1, traffic.amount.dtype))
    unchanged = _summary(nothing, np.zeros(1, np.int64), capacity)
    total = _Summary(*unchanged[:2], *(column.repeat(count) for column in unchanged[2:]))
    try:
        with in_batches(jobs, shared, "failure", threads=is_large and is_compiled, executor=executor) as summaries:
            for at, summary in zip(batches, summaries, strict=True):
                worst, cause = summary.worst, summary.cause
                is_worse = (worst > total.worst) | ((worst == total.worst) & (cause < total.cause))
                total.worst[is_worse], total.cause[is_worse] = worst[is_worse], cause[is_worse]
                for column, own in zip(total[2:], summary[2:], strict=True):
                    column[matter[at]] = own
    finally:
        shared.is_abandoned = True
    return _as_dicts(routed, sets.names, capacity, total)


def loads_after(routed: Routed, sets: EdgeSets) -> Iterator[Array]:
    """Yield the load of each arc that works after each of a few failures."""
    graph, size = routed.down.graph, max(_MOST_LOADS // max(len(routed.loads), 1), 1)
    shared = Shared(graph, None, (routed.traffic, routed.kept, routed.loads))
    for first in range(0, len(sets.names), size):
        failures = sets.for_kernels(np.arange(first, min(first + size, len(sets.names))))
        yield from _changes(failures, shared).after_failures()


def _batches(via: Array, size: int, workers: int) -> list[Array]:
    """Deal the runs of failures out like cards, by their length, since neighbours in the list tend to cost alike."""
    lengths = np.diff(np.flatnonzero(via < 0), prepend=-1)
    count = min(len(lengths), math.ceil(len(via) / size / workers) * workers)
    turn = lengths.argsort(kind="stable").argsort().repeat(lengths)
    return [np.flatnonzero(turn % count == first) for first in range(count)]


def _changes(failures: Failures, shared: Shared) -> Loads:
    traffic, kept, normal = shared.more
    found = new_loads(shared.graph, traffic, failures)
    for _ in add_loads(shared.graph, traffic, failures, found, kept):
        shared.check()
    return found._replace(normal=normal)


def _run_batch(failures: Failures, numbers: Array, shared: Shared) -> _Summary:
    return _summary(_changes(failures, shared), numbers, shared.by_arc)


def _summary(found: Loads, numbers: Array, capacity: Array | None) -> _Summary:
    """Sum up the changes of the failures that have these numbers."""
    arcs, count = len(found.normal), len(numbers)
    capacity = np.full(arcs, math.inf) if capacity is None else capacity
    fullest_first = np.lexsort((-found.normal, -utilization_of(found.normal, capacity)))
    by_failure = np.full(count, -1), np.zeros(count), np.zeros(count)
    summary = _Summary(found.normal.copy(), np.full(arcs, -1), *by_failure, np.zeros(0))
    _summarize(found.normal, found.changes, numbers, capacity, fullest_first, summary)
    return summary._replace(cut_off=found.cut_off)


@sequential
def _summarize(
    normal: Array, changes: Array, numbers: Array, capacity: Array, fullest_first: Array, summary: _Summary
) -> None:
    """Find each arc's worst load; and each failure's arc of the highest utilization and then load, and its overload."""
    listed = np.empty(len(normal), np.int64)
    for failure in range(len(numbers)):
        row, number, highest = changes[failure], numbers[failure], 0.0
        count = _list_arcs(normal, row, capacity, fullest_first, listed)
        for arc in listed[:count]:
            load = row[arc] = load_after(normal[arc], row[arc])
            if load > summary.worst[arc] or (load == summary.worst[arc] and number < summary.cause[arc]):
                summary.worst[arc], summary.cause[arc] = load, number
            if load - capacity[arc] > FLOAT_TOLERANCE * capacity[arc]:
                summary.overload[failure] += load - capacity[arc]
            highest = max(highest, _share(load, capacity[arc]))
        for arc in listed[:count]:
            load, most = row[arc], summary.load[failure]
            is_more = load > most or (load == most and arc < summary.link[failure])
            if is_more and _share(load, capacity[arc]) >= (1 - FLOAT_TOLERANCE) * highest:
                summary.link[failure], summary.load[failure] = arc, load


@inlined
def _list_arcs(normal: Array, row: Array, capacity: Array, fullest_first: Array, listed: Array) -> int:
    """List the arcs that a failure changes, and those others that are overloaded or fullest. Return their number."""
    count, highest = 0, -1.0
    for arc in range(len(row)):
        listed[count] = arc
        count += row[arc] != 0
    for arc in fullest_first:
        share = _share(normal[arc], capacity[arc])
        if highest == 0 or (share <= 1 and share < (1 - FLOAT_TOLERANCE) * highest):
            break
        if row[arc] == 0:
            listed[count], highest = arc, max(highest, share)
            count += 1
    return count


@inlined
def _share(load: float, capacity: float) -> float:
    return load / capacity if capacity else math.inf if load else 0.0


def utilization_of(loads: Array, capacity: Array | None) -> Array:
    """Return loads as shares of their arcs' capacities. An empty arc has 0, even without any capacity."""
    if capacity is None:
        return np.full(loads.shape, math.nan)
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(loads, capacity, out=np.zeros(loads.shape), where=loads > 0)


def _as_dicts(routed: Routed, names: list[Any], capacity: Array | None, total: _Summary) -> FailureLoads:
    def entry(normal: float, worst: float, cause: int, utilization: float) -> LinkLoads:
        failure = None if cause < 0 else names[cause]
        return {"normal": normal, "worst": worst, "utilization": utilization, "failure": failure}

    down, arcs = routed.down, routed.down.edges.named_arcs()
    columns = (column.tolist() for column in (routed.loads, *total[:2], utilization_of(total.worst, capacity)))
    usable = dict(zip(arcs, map(entry, *columns), strict=True))
    unused = 0.0, 0.0, -1, math.nan if capacity is None else 0.0
    by_link = {arc: usable.get(arc) or entry(*unused) for arc, _ in down.question.all_arcs() if not down.has(arc)}

    capacities = [math.nan] * len(arcs) if capacity is None else capacity.tolist()
    rows: dict[Any, LoadsAfterFailure] = {}
    always_cut_off = cut_off_by(down)
    for name, link, load, overload, cut_off in zip(names, *(column.tolist() for column in total[2:]), strict=True):
        utilization = 0.0
        if link >= 0:
            utilization = load / capacities[link] if capacities[link] else math.inf
        rows[name] = {
            "link": None if link < 0 else arcs[link],
            "load": load,
            "utilization": utilization,
            "overload": overload,
            "cut_off": sum_of_two(cut_off, always_cut_off) if always_cut_off else cut_off,
        }
    return FailureLoads(by_link, rows)
