"""Sequential ``link_loads`` and ``affected_demands``: the destinations in batches, on all cores."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from graphblas_backend.support.arrays import Array

from .._graph.demands import Traffic, traffic_of
from .._graph.destinations import Longer, add_loads, longer_routes, new_loads
from .._graph.failures import NO_FAILURES
from .._graph.graph import Graph, counts_edges, kernel_graph, reversed_edges
from .._runs.batches import in_batches
from .._runs.machine import expect_memory
from .questions import Question

_Result = TypeVar("_Result")

_WORK_IN_A_BATCH = 200_000  # Destinations times arcs. It decides how floats add up, so the cores have no say.
_BYTES_OF_AN_ENTRY = 400


def find_loads(question: Question, failed: Array) -> Array:
    """Return the load at each position, when the edges at the ``failed`` ones are gone."""
    edges = question.edges
    works = np.ones(len(edges.heads), bool)
    works[failed] = False
    # The rule for next hops is that of the whole graph, as in ``failure_loads``.
    graph = (
        kernel_graph(edges.where(works))._replace(counts_edges=counts_edges(edges))
        if len(failed)
        else kernel_graph(edges)
    )
    loads = np.zeros(len(works))
    for part in _in_batches(_normal_loads, graph, traffic_of(graph, question.demands, by_target=True)):
        loads[works] += part
    return loads


def find_affected(question: Question, failed: Array) -> dict[tuple[Any, Any], dict[str, Any]]:
    """Return the result of ``affected_demands``.

    The search runs on the reversed graph, so that the result is by source, and lengths add up in travel order.
    """
    edges, demands = question.edges, question.demands
    turned, order = reversed_edges(edges)
    graph, traffic = kernel_graph(turned), traffic_of(kernel_graph(edges), demands, by_target=False)
    job = partial(_longer_routes, order.argsort()[failed])
    result: dict[tuple[Any, Any], dict[str, Any]] = {}
    for part in _in_batches(job, graph, traffic):
        expect_memory(_BYTES_OF_AN_ENTRY * (len(result) + len(part.source)), "the affected demands")
        by_pair = np.lexsort((part.source, part.destination))
        targets, sources, amounts, before, after = (column[by_pair].tolist() for column in part)
        infinity = graph.infinity.item()
        after = [length if length < infinity else math.inf for length in after]
        if edges.huge_floats:
            before, after = list(map(edges.length, before)), list(map(edges.length, after))
        pairs = zip(edges.named(sources), edges.named(targets), strict=True)
        for pair, amount, old, new in zip(pairs, amounts, before, after, strict=True):
            result[pair] = {"amount": amount, "before": old, "after": new}
    return result


def _in_batches(job: Callable[[Traffic, Graph], _Result], graph: Graph, traffic: Traffic) -> Iterator[_Result]:
    size = max(1, _WORK_IN_A_BATCH // (len(graph.start) + len(graph.head)))
    parts = [traffic.part(first, first + size) for first in range(0, len(traffic.ends), size)]
    is_compiled = object not in (graph.weight.dtype, traffic.amount.dtype)
    with in_batches(
        [(len(part.ends), partial(job, part)) for part in parts], graph, "node", threads=is_compiled
    ) as results:
        yield from results


def _normal_loads(traffic: Traffic, graph: Graph) -> Array:
    traffic = traffic._replace(amount=traffic.amount.astype(np.float64))
    loads = new_loads(graph, traffic, NO_FAILURES)
    for _ in add_loads(graph, traffic, NO_FAILURES, loads):
        pass
    return loads.normal


def _longer_routes(failed: Array, traffic: Traffic, graph: Graph) -> Longer:
    return longer_routes(graph, traffic, failed)
