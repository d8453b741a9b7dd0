"""A router's table as the user gets it, and the mapping that has one for every router."""

import statistics
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from graphblas_backend.local.alternates import Alternates, Routes

from .._graph.edges import Edges
from .._runs.machine import expect_memory, naming_memory_errors
from .._runs.progress import counting_bar
from .questions import Question

_BYTES_PER_DESTINATION = 300  # At least: a dict and a list.
_ROUTERS_WORTH_CHECKING = 1000
_SAMPLES = 5

Table = dict[Any, dict[tuple[Any, ...], Any]]
"""``{destination: {first arc: entry}}``."""


def as_table(question: Question, source: int, routes: Routes, entries: Iterable[Any]) -> Table:
    """Return a router's table, given an entry for each of its routes."""
    labels, arcs = question.edges.labels, question.edges.named_arcs(question.arcs_from(source))
    reached = np.flatnonzero(routes.distance < question.lengths.none)
    table: Table = {labels[destination]: {} for destination in reached.tolist()}
    destinations, first_arcs = routes.next_hops.destination.tolist(), routes.next_hops.arc.tolist()
    for destination, arc, entry in zip(destinations, first_arcs, entries, strict=True):
        table[labels[destination]][arcs[arc]] = entry
    return table


def table_of_alternates(question: Question, source: int, routes: Routes, alternates: Alternates) -> Table:
    """Return a router's table whose entries are lists of alternates."""
    arcs = question.edges.named_arcs(question.arcs_from(source))
    bounds = pairwise(alternates.start.tolist())
    entries = ([arcs[arc] for arc in alternates.arc[first:stop].tolist()] for first, stop in bounds)
    return as_table(question, source, routes, entries)


class LazyTables(Mapping[Any, Table]):
    """The table of every router, by source, for the graph as it was at the call.

    Every look-up makes a new table, which you may change. None is kept, so going through all of them takes
    little memory. Threads may share the mapping. It is pickled and copied as a plain dict.
    """

    def __init__(self, name: str, edges: Edges, table_of: Callable[[int], Table], progress: bool | None) -> None:
        self._name = name
        self._edges = edges
        self._table_of = table_of
        self._progress = progress

    def to_dict(self) -> dict[Any, Table]:
        """Compute all of it, and return plain nested dicts."""
        self._expect_all()
        tables = {}
        with counting_bar(self._progress, len(self), "router") as advance:
            for source in self:
                tables[source] = self[source]
                advance(len(tables))
        return tables

    def _expect_all(self) -> None:
        """Raise ``MemoryLimitExceeded`` if all tables clearly cannot fit, judging by a few of them."""
        labels = self._edges.labels
        if len(labels) >= _ROUTERS_WORTH_CHECKING:
            usual = statistics.median(len(self[source]) for source in labels[:: len(labels) // _SAMPLES])
            half = len(labels) / 2  # So many tables are about as large as the median, or larger.
            expect_memory(half * usual * _BYTES_PER_DESTINATION, f"the tables of {len(labels):,} routers")

    def __getitem__(self, source: Any) -> Table:
        with naming_memory_errors("the look-up"):
            return self._table_of(self._edges.index[source])

    def __contains__(self, source: object) -> bool:
        return source in self._edges.index

    def __iter__(self) -> Iterator[Any]:
        return iter(self._edges.labels)

    def __len__(self) -> int:
        return len(self._edges.labels)

    def __repr__(self) -> str:
        return f"<{self._name}, computed on demand: use result[source], or result.to_dict() for plain dicts>"

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.to_dict(),)
