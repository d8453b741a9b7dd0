"""The arguments and the result of ``failure_impact``, whichever solver answers it."""

import math
import numbers
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.algorithms.failures.impact import Demands

from .._graph.edges import Edges
from .._graph.failures import EdgeSets, Failure, as_sets, read_failure
from .._graph.snapshot import edges_of, graph_of


class Question(NamedTuple):
    """``demands`` are in the order of their sources. Their amounts are ``object`` if only Python can add them."""

    edges: Edges
    failure: Failure
    sets: EdgeSets
    demands: Demands | None

    def heaviest_load(self) -> Any:
        """Return a bound on any sum of amounts, and of amounts times lengths."""
        n, weights = len(self.edges.labels), self.edges.weights
        total = n * n if self.demands is None else sum(self.demands.amount.tolist())
        return total * n * max(1, weights.max(initial=0, keepdims=True).item())

    def answer(self, cut_off: Sequence[Any], added: Sequence[Any], worst: Sequence[Any]) -> dict[Any, dict[str, Any]]:
        length = self.edges.length
        return {
            name: {"cut_off": lost, "added": length(extra), "worst": length(most)}
            for name, lost, extra, most in zip(self.sets.names, cut_off, added, worst, strict=True)
        }


def read_question(G: Any, weight: Any, failure: Any, demands: Any) -> Question:
    edges, named = edges_of(G, weight), None
    if (failure := read_failure(G, edges, failure)) == "edge":
        graph = graph_of(G)
        named = list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges())
    return Question(edges, failure, as_sets(edges, failure, named), None if demands is None else _read(edges, demands))


def _read(edges: Edges, demands: Any) -> Demands:
    amounts: dict[tuple[int, int], Any] = {}
    for source, target, amount in _triples(demands):
        pair = edges.number(source, "the demand's source"), edges.number(target, "the demand's target")
        if type(amount) not in (int, float) or not 0 <= amount < math.inf:
            amount = _checked(amount, source, target)
        if amount and pair[0] != pair[1]:
            amounts[pair] = amounts.get(pair, 0) + amount
    pairs, values = np.array(list(amounts), np.int64).reshape(-1, 2), list(amounts.values())
    kinds, order = set(map(type, values)), pairs[:, 0].argsort(kind="stable")
    kind = np.float64 if float in kinds else np.int64 if kinds <= {int} and sum(values) < 2**62 else object
    return Demands(pairs[order, 0], pairs[order, 1], np.array(values, kind)[order])


def _triples(demands: Any) -> Iterator[tuple[Any, Any, Any]]:
    forms = "{(source, target): amount} or {source: {target: amount}}"
    if not hasattr(demands, "items"):
        raise TypeError(f"demands must be {forms}, not a {type(demands).__name__}")
    if hasattr(demands, "columns"):
        raise TypeError(
            f'demands must be {forms}; for a table with a row for each source, pass `table.to_dict("index")`'
        )
    for key, value in demands.items():
        if hasattr(value, "items"):
            yield from ((key, target, amount) for target, amount in value.items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield *key, value
        else:
            raise TypeError(f"demands must be {forms}, but it maps {key!r} to {value!r}")


def _checked(amount: Any, source: Any, target: Any) -> Any:
    """Return an amount as a plain Python number."""
    value, subject = (
        amount.item() if isinstance(amount, np.number | np.bool_) else amount,
        f"the demand from {source!r} to {target!r}",
    )
    if isinstance(amount, np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{subject} is {amount!r}, which is not a real number")
    if value != value or value < 0 or value == math.inf:
        raise ValueError(f"{subject} is {amount!r}; it must be finite and not negative")
    if isinstance(value, numbers.Integral):
        return int(value)
    return value if isinstance(value, numbers.Rational | Decimal) else float(value)
