"""Check the arguments of ``tune_weights``, run its search, and name the result."""

import math
import random
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ..._graph.edges import Edges
from ..._graph.failures import all_failures, kind_of, read_failure
from ..._graph.types import EdgeValue, Seed, WhatFails
from ..._runs.machine import expect_memory
from ..._runs.options import integer_seed, is_real
from ..._runs.progress import counting_bar
from ..questions import Question, read_capacities
from ..results import Tuning
from .bound import best_bound
from .problem import Problem
from .search import Search

_USUAL_WORK = 1200  # In calls of ``failure_loads``.
_LONGEST_ROUTE = 2**58


def tune(
    question: Question,
    capacity: EdgeValue,
    failure: WhatFails,
    seed: Seed,
    *,
    max_changes: Any,
    max_weight: Any,
    effort: Any,
) -> Tuning:
    """Return the result of ``tune_weights``."""
    if max_changes is not None and not _is_whole(max_changes, 0):
        raise ValueError(f"max_changes must be a whole number that is not negative, or None, not {max_changes!r}")
    if not _is_whole(max_weight, 1):
        raise ValueError(f"max_weight must be a positive integer, not {max_weight!r}")
    if not (is_real(effort) and 0 < effort < math.inf):
        raise ValueError(f"effort must be a positive number, not {effort!r}")
    rng, G = random.Random(integer_seed(seed)), question.G
    heaviest = _LONGEST_ROUTE // (len(question.edges.labels) + 1)
    edges = _with_integer_weights(question.edges, heaviest)
    if (capacities := read_capacities(question, capacity)) is None:
        raise ValueError("no edge has a capacity, so there is no utilization to lower; name them with capacity=")
    kind = read_failure(G, edges, failure, expect_memory)
    sets = all_failures(G, edges, kind)
    problem = Problem(question, edges, sets, capacities, in_pairs=not edges.directed or kind_of(kind) == "link")

    with counting_bar(nx.config.backends.congest.progress, 100, "step") as advance:
        search = Search(problem, math.inf if max_changes is None else max_changes, min(int(max_weight), heaviest), rng)
        bound = best_bound(problem, search.first)
        search.run(_USUAL_WORK * float(effort), bound.utilization, lambda done: advance(int(100 * done)))
        search.prune()
        bound = max(bound, best_bound(problem, search.best), key=lambda each: each.utilization)
    weights, after = search.best.weights, search.best.peak
    changed = np.flatnonzero((weights != edges.weights) & (edges.directed | (edges.tails <= edges.heads)))
    named = dict(zip(edges.named_arcs(changed), weights[changed].tolist(), strict=True))
    result = Tuning(named, search.first.peak, after, min(bound.utilization, after))  # Equal ones may round apart.
    result.cut = tuple(edges.named_arcs(bound.arcs))
    result.cut_failure = None if bound.failure < 0 else sets.names[bound.failure]
    return result


def _is_whole(value: Any, least: int) -> bool:
    return is_real(value) and least <= value < math.inf and value == int(value)


def _with_integer_weights(edges: Edges, heaviest: int) -> Edges:
    weights = edges.weights.tolist()
    for position, weight in enumerate(weights):
        if not (1 <= weight <= heaviest and weight == int(weight)):
            why = "is too large to tune" if weight > heaviest else "is not a positive integer, as a router's metric is"
            raise ValueError(
                f"edge {edges.at(position)!r} has the weight {weight!r}, which {why}; scale and round them"
            )
    return replace(edges, weights=np.array(list(map(int, weights)), np.int64), rounding=0.0, roundings=None, derived={})
