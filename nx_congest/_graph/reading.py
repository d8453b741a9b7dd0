"""Read a NetworkX graph, in one pass over its adjacency."""

import difflib
import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .edges import Edges
from .weights import warn, with_weights

_ROUNDING = 1e-12
"""Floats this close are one weight: a street's length, say, summed from either end."""
_PIECE = 10_000


class _ParallelEdgeError(KeyError, ValueError):
    """A weight function looked for more than the one parallel edge that it was given."""

    __str__ = ValueError.__str__


def read_edges(G: nx.Graph, weight: Any, *, as_distances: bool = False) -> Edges:
    """Read the graph. A weight function sees one parallel edge at a time, as ``{key: data}``.

    ``as_distances`` follows NetworkX's distance functions instead: a weight function sees all
    parallel edges at once, and the two ways along an undirected edge may differ in weight.
    """
    labels, adjacency, by_function = list(G), G._adj, callable(weight)
    index = dict(zip(labels, range(len(labels)), strict=True))
    # A view can list its adjacency in another order than its nodes.
    rows = list(adjacency.values() if list(adjacency) == labels else map(adjacency.__getitem__, labels))
    start = np.fromiter(chain([0], map(len, rows)), np.int64, len(rows) + 1).cumsum()
    heads = np.fromiter(map(index.__getitem__, chain.from_iterable(_interruptible(rows))), np.int64, start[-1])
    keys = None
    if G.is_multigraph() and not (as_distances and by_function):
        rows = list(_values(rows))
        counts = np.fromiter(map(len, rows), np.int64, len(rows))
        start, heads = np.append(0, counts.cumsum())[start], heads.repeat(counts)
        keys = list(chain.from_iterable(rows))

    edges = Edges(labels, index, start, heads, np.ones(len(heads), np.int64), keys, G.is_directed())
    if by_function:
        edges = with_weights(edges, _call(weight, edges, list(_values(rows))))
    elif weight is not None:
        if not isinstance(weight, Hashable):
            raise TypeError(f"weight must be an attribute's name, a function or None, not {weight!r}")
        if weight != "weight" and len(heads) and not any(weight in attributes for attributes in _values(rows)):
            _warn_of_name(weight, _values(rows))
        edges = with_weights(edges, [attributes.get(weight, 1) for row in rows for attributes in row.values()])
    # In a graph that is no view, both ways share one dict of attributes.
    if edges.directed or (type(adjacency) is dict and not by_function):
        return edges
    return symmetric(edges, or_directed=as_distances)


def _interruptible(rows: list[Any]) -> Iterable[Any]:
    """Return to Python now and then, so that Ctrl-C need not wait for a loop in C over the whole graph."""
    if len(rows) <= _PIECE:
        return rows
    return chain.from_iterable(rows[first : first + _PIECE] for first in range(0, len(rows), _PIECE))


def _values(rows: list[Any]) -> Iterator[Any]:
    return (value for row in rows for value in row.values())


def _call(function: Callable[..., Any], edges: Edges, data: list[Any]) -> list[Any]:
    weights, keys = [], edges.keys
    for at, (u, v) in enumerate(zip(edges.named(edges.tails.tolist()), edges.named(edges.heads.tolist()), strict=True)):
        try:
            value = function(u, v, data[at] if keys is None else {keys[at]: data[at]})
        except KeyError as error:
            if keys is None:
                raise
            raise _ParallelEdgeError(
                f"the weight function raised KeyError({error}) on edge {edges.at(at)!r}. In a multigraph it is called "
                "for one parallel edge at a time, with d = {key: attributes}. Pass the attribute's name, or write "
                '`lambda u, v, d: min(attributes["weight"] for attributes in d.values())`'
            ) from error
        weights.append(math.inf if value is None else value)
    return weights


def symmetric(edges: Edges, *, or_directed: bool = False) -> Edges:
    """Give both ways along each undirected edge one weight. If they differ, refuse, or make the graph directed."""
    weights, opposite = edges.weights, replace(edges).opposites  # A copy, so that a large graph need not keep them.
    backs = weights[opposite]
    differing = np.flatnonzero((backs != weights) | (opposite < 0))
    if not len(differing):
        return edges
    if or_directed:
        return replace(edges, directed=True)
    tolerance = edges.rounding and max(_ROUNDING, 4 * edges.rounding)
    there, back = weights[differing], backs[differing]
    allowed = (
        np.maximum(there, back) * (Fraction(tolerance) if weights.dtype == object else tolerance) if tolerance else 0
    )
    for at in differing[(abs(there - back) > allowed) | (opposite[differing] < 0)][:1]:
        other = edges.length(backs.item(at)) if opposite[at] >= 0 else math.inf
        raise ValueError(
            f"the undirected edge {edges.at(at)!r} has a different weight in each direction, "
            f"{edges.length(weights.item(at))} and {other}; make them equal, or use a directed graph"
        )
    return replace(edges, weights=np.minimum(weights, backs))


def _warn_of_name(weight: Any, data: Iterator[dict[Any, Any]]) -> None:
    names = {str(name): name for attributes in data for name in attributes}
    closest = difflib.get_close_matches(str(weight), names, n=1, cutoff=0)
    hint = f"; the closest name is {names[closest[0]]!r}" if closest else ""
    warn(f"no edge has the attribute {weight!r}, so every edge weighs 1{hint}")
