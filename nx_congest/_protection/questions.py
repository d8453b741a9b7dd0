"""The arguments of the functions on protection, whichever solver answers them."""

import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphblas_backend.local.alternates import Lengths
from graphblas_backend.support.arrays import Array

from .._graph.edges import Edges
from .._graph.failures import read_failure
from .._graph.graph import no_distance
from .._graph.snapshot import edges_of


@dataclass(frozen=True, eq=False)
class Question:
    """A graph, and whether nodes fail or edges do."""

    edges: Edges
    node_fails: bool

    @cached_property
    def lengths(self) -> Lengths:
        """How lengths compare."""
        return Lengths(len(self.edges.labels), no_distance(self.edges.weights), self.edges.tolerance)

    @cached_property
    def arcs(self) -> Array:
        """The positions of all arcs but self-loops, by tail, then head, then weight."""
        order = self.edges.by_ends
        return order[self.edges.tails[order] != self.edges.heads[order]]

    @cached_property
    def arc_names(self) -> list[tuple[Any, ...]]:
        """Every arc as the user knows it, by position."""
        return self.edges.named_arcs()

    def carries_transit(self, node: int) -> bool:
        """Say whether routes may pass a node."""
        return self.edges.no_transit is None or not self.edges.no_transit[node]

    def arcs_from(self, node: int) -> Array:
        """Return those of the ``arcs`` that leave a node."""
        own = self.edges.by_ends[self.edges.start[node] : self.edges.start[node + 1]]
        return own[self.edges.heads[own] != node]


def read_question(G: Any, weight: Any, failure: Any, no_transit: Any) -> Question:
    """Check the arguments that all the functions share.

    A link needs no code of its own. Neither a repair nor the disjoint paths of least length have any use for
    the arc opposite to one that has failed or is taken.
    """
    if not isinstance(failure, str):
        raise TypeError(f'failure must be "edge", "link" or "node", not {failure!r}; protection takes no groups')
    if failure not in ("edge", "link", "node"):
        raise ValueError(f'failure must be "edge", "link" or "node", not {failure!r}')
    edges = edges_of(G, weight, no_transit=no_transit)
    return Question(edges, read_failure(G, edges, failure) == "node")


def read_count(k: Any) -> int:
    """Check the number of disjoint paths."""
    if isinstance(k, bool) or not isinstance(k, numbers.Integral):
        raise TypeError(f"k must be a whole number of paths, not {k!r}")
    if int(k) < 1:
        raise ValueError(f"k must be at least 1, not {k!r}")
    return int(k)
