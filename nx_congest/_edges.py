"""Read a NetworkX graph, in one pass over its adjacency, into numbered nodes and checked weights."""

import difflib
import math
import numbers
import sys
import warnings
from bisect import bisect_right
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, compress, pairwise
from typing import Any

import networkx as nx


@dataclass(frozen=True, eq=False)
class Edges:
    """The usable edges. Those that leave node u are at ``start[u] .. start[u+1]-1``.

    An undirected edge is listed from both ends. ``kind`` is ``int`` or ``float`` when all
    weights are of that type, and ``object`` when only Python can add them exactly.
    """

    labels: list[Any]
    index: dict[Any, int]
    start: list[int]
    heads: list[int]
    weights: list[Any]
    keys: list[Any] | None
    directed: bool
    kind: type = int
    derived: dict[str, Any] = field(default_factory=dict)
    """Structures that are built from the edges once, and kept with them."""

    def number(self, node: Hashable, role: str = "node") -> int:
        try:
            return self.index[node]
        except (KeyError, TypeError):
            raise nx.NodeNotFound(f"{role} {node!r} is not in the graph") from None

    def named(self, nodes: list[int]) -> list[Any]:
        return [self.labels[node] for node in nodes]

    def at(self, position: int) -> tuple[Any, ...]:
        """Return an edge as the user knows it."""
        ends = self.labels[bisect_right(self.start, position) - 1], self.labels[self.heads[position]]
        return ends if self.keys is None else (*ends, self.keys[position])

    def lightest(self, u: int, v: int) -> int | None:
        """Return the position of the lightest edge from u to v, the first among equals."""
        positions = [at for at in range(self.start[u], self.start[u + 1]) if self.heads[at] == v]
        return min(positions, key=self.weights.__getitem__, default=None)

    @cached_property
    def successors(self) -> list[list[tuple[int, Any]]]:
        pairs = list(zip(self.heads, self.weights, strict=True))
        return [pairs[first:last] for first, last in pairwise(self.start)]

    @cached_property
    def predecessors(self) -> list[list[tuple[int, Any]]]:
        if not self.directed:
            return self.successors
        rows: list[list[tuple[int, Any]]] = [[] for _ in self.labels]
        for u, row in enumerate(self.successors):
            for v, weight in row:
                rows[v].append((u, weight))
        return rows


def read_edges(G: nx.Graph, weight: Any, *, as_distances: bool = False) -> Edges:
    """Read the graph. A weight function sees one parallel edge at a time, as ``{key: data}``.

    ``as_distances`` follows NetworkX's distance functions instead: a weight function sees
    all parallel edges at once, and may weigh the two ways along an undirected edge differently.
    """
    labels = list(G)
    index = {label: number for number, label in enumerate(labels)}
    # A view can list its adjacency in another order than its nodes.
    rows = list(G._adj.values() if list(G._adj) == labels else map(G._adj.__getitem__, labels))
    keys = None
    if G.is_multigraph() and not (as_distances and callable(weight)):
        keys = [key for row in rows for parallel in row.values() for key in parallel]
        heads = [index[v] for row in rows for v, parallel in row.items() for _ in parallel]
        data = [attributes for row in rows for parallel in row.values() for attributes in parallel.values()]
        start = [0, *accumulate(sum(map(len, row.values())) for row in rows)]
    else:
        heads = [index[v] for row in rows for v in row]
        data = [] if weight is None else [attributes for row in rows for attributes in row.values()]
        start = [0, *accumulate(map(len, rows))]

    weights: list[Any] = []
    edges = Edges(labels, index, start, heads, weights, keys, G.is_directed())
    if weight is None:
        return replace(edges, weights=[1] * len(heads))
    if not callable(weight):
        if not isinstance(weight, Hashable):
            raise TypeError(f"weight must be an attribute's name, a function or None, not {weight!r}")
        if weight != "weight" and data and not any(weight in attributes for attributes in data):
            _warn_of_name(weight, data)
        return _checked(replace(edges, weights=[attributes.get(weight, 1) for attributes in data]))

    for u, (first, last) in zip(labels, pairwise(start), strict=True):
        for at in range(first, last):
            value = weight(u, labels[heads[at]], data[at] if keys is None else {keys[at]: data[at]})
            weights.append(math.inf if value is None else value)
    edges = _checked(edges)
    if not edges.directed and (lopsided := _first_asymmetry(edges)) is not None:
        if not as_distances:
            raise ValueError(
                f"the weight function gives the undirected edge {edges.at(lopsided)!r} a different weight "
                "in each direction; make it symmetric, or use G.to_directed()"
            )
        return replace(edges, directed=True)
    return edges


def _checked(edges: Edges) -> Edges:
    """Refuse bad weights, drop infinite ones, and settle the kind of the rest."""
    weights, kinds = edges.weights, set(map(type, edges.weights))
    if kinds <= {int} and min(weights, default=0) >= 0:
        return edges
    if kinds == {float} and min(weights) >= 0 and math.isfinite(2 * sum(weights)):
        return replace(edges, kind=float)

    weights = [w if type(w) in (int, float) and w >= 0 else _number(w, edges, at) for at, w in enumerate(weights)]
    usable = [w != math.inf for w in weights]
    if not all(usable):
        before = [0, *accumulate(usable)]
        keys = None if edges.keys is None else list(compress(edges.keys, usable))
        edges = replace(
            edges, start=[before[at] for at in edges.start], heads=list(compress(edges.heads, usable)), keys=keys
        )
        weights = list(compress(weights, usable))
    kinds = set(map(type, weights))
    if kinds <= {int}:
        return replace(edges, weights=weights)
    small = all(type(w) is float or w <= 2**53 for w in weights)
    if kinds <= {int, float} and small and math.isfinite(2 * sum(weights)):
        return replace(edges, weights=list(map(float, weights)), kind=float)
    if Decimal in kinds:
        for at in (at for at, w in enumerate(weights) if not isinstance(w, int | Decimal)):
            raise TypeError(f"edge {edges.at(at)!r} has weight {weights[at]!r}, which cannot be added to a Decimal")
    # Python would round or overflow a sum of floats, so floats become exact numbers too.
    weights = [(int(w) if w.is_integer() else Fraction(w)) if type(w) is float else w for w in weights]
    return replace(edges, weights=weights, kind=int if set(map(type, weights)) == {int} else object)


def _number(weight: Any, edges: Edges, at: int) -> Any:
    """Return a weight as a plain Python number."""
    if getattr(weight, "ndim", None) == 0 and not getattr(weight, "mask", False):  # From NumPy.
        weight = weight.item()
    if not isinstance(weight, numbers.Real | Decimal):
        advice = ""
        if isinstance(weight, str):
            advice = "; convert the text first, as in `for *_, d in G.edges(data=True): d[name] = float(d[name])`"
        raise TypeError(f"edge {edges.at(at)!r} has weight {weight!r}, which is not a real number{advice}")
    if weight != weight:
        raise ValueError(f"edge {edges.at(at)!r} has weight {weight!r}, which is not a number (NaN)")
    if weight < 0:
        raise ValueError(f"edge {edges.at(at)!r} has the negative weight {weight!r}")
    if isinstance(weight, numbers.Integral):
        return int(weight)
    return weight if isinstance(weight, numbers.Rational | Decimal) else float(weight)


def _first_asymmetry(edges: Edges) -> int | None:
    keys = edges.keys or [None] * len(edges.heads)
    arcs = [(u, edges.heads[at], keys[at]) for u, row in enumerate(pairwise(edges.start)) for at in range(*row)]
    weight = dict(zip(arcs, edges.weights, strict=True))
    for at, (u, v, key) in enumerate(arcs):
        there, back = weight[u, v, key], weight.get((v, u, key), math.inf)
        if there != back:
            if edges.kind is not float or not math.isclose(there, back, rel_tol=1e-12):
                return at
            edges.weights[at] = min(there, back)  # The function's own rounding.
    return None


def _warn_of_name(weight: Any, data: list[dict[Any, Any]]) -> None:
    names = {str(name): name for attributes in data for name in attributes}
    closest = difflib.get_close_matches(str(weight), names, n=1, cutoff=0)
    hint = f"; the closest name is {names[closest[0]]!r}" if closest else ""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "networkx").startswith(("networkx", "nx_congest")):
        level, frame = level + 1, frame.f_back
    warnings.warn(f"no edge has the attribute {weight!r}, so every edge weighs 1{hint}", stacklevel=level)
