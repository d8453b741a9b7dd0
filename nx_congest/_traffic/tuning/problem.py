"""What the search works on: the network with its traffic and failures, and what given weights do to it."""

from typing import NamedTuple

import numpy as np

from graphblas_backend.local.ties import FLOAT_TOLERANCE
from graphblas_backend.support.arrays import Array

from ..._graph.demands import traffic_of
from ..._graph.destinations import add_loads, new_loads
from ..._graph.edges import Edges
from ..._graph.failures import EdgeSets, Failures
from ..._graph.graph import kernel_graph
from ..._runs.machine import expect_memory
from ..every_failure import utilization_of
from ..questions import Question

_COPIES_OF_THE_LOADS = 5
_NORMAL_ROUTING = 0.15  # Its share of the work of trying all failures.
_WORK_IN_PYTHON = 350  # What each trial costs beside its kernel, in destinations times arcs.
_CALL_IN_TRIALS = 10  # ``failure_loads`` also reads the graph, so it counts as having this many times as much.


class Trial(NamedTuple):
    """Some ``weights``, and the ``loads`` of all arcs: in row 0 with nothing failed, and in row f + 1 after failure f.

    ``worst`` is each arc's highest utilization.
    """

    weights: Array
    loads: Array
    worst: Array

    @property
    def peak(self) -> float:
        """The highest utilization."""
        return float(self.worst.max(initial=0))

    @property
    def is_over(self) -> Array:
        """Marks the arcs that some failure loads above their capacity."""
        return self.worst > 1 + FLOAT_TOLERANCE


class Problem:
    """Holds edges with int64 weights. With ``in_pairs``, opposite arcs of equal weight change together.

    A *knob* is what one change sets: one arc, or such a pair of arcs. It goes by the lower of their positions.

    Attributes
    ----------
    link, knob
        For each arc, the lowest position in its link; and its knob.
    work
        All that was tried so far, in calls of ``failure_loads``. It is counted and not timed, so that a seed repeats.
    """

    def __init__(self, question: Question, edges: Edges, sets: EdgeSets, capacity: Array, *, in_pairs: bool) -> None:
        size = 8 * _COPIES_OF_THE_LOADS * (len(sets.names) + 1) * len(capacity)
        expect_memory(size, "the load of every arc after every failure")
        self.edges, self.sets, self.capacity = edges, sets, capacity
        self.graph = kernel_graph(edges)
        traffic = traffic_of(self.graph, question.demands, by_target=True)
        self.traffic = traffic._replace(amount=traffic.amount.astype(np.float64))
        own = np.arange(len(capacity))
        self.link = np.where(edges.opposites < 0, own, np.minimum(own, edges.opposites))
        self.knob = np.where(in_pairs & (edges.weights == edges.weights[self.link]), self.link, own)
        self.work = 0.0
        self._all_failures = sets.for_kernels(np.arange(len(sets.names)))
        self._overhead = _WORK_IN_PYTHON / (_WORK_IN_PYTHON * _CALL_IN_TRIALS + len(traffic.ends) * len(capacity))

    def trial(self, weights: Array, failures: Failures | None = None) -> Trial:
        """Route all traffic by these weights after each of some failures, or of all."""
        failures = self._all_failures if failures is None else failures
        graph = self.graph._replace(weight=weights, counts_edges=not weights.all())
        found = new_loads(graph, self.traffic, failures)
        for _ in add_loads(graph, self.traffic, failures, found):
            pass
        share = _NORMAL_ROUTING + (1 - _NORMAL_ROUTING) * len(found.cut_off) / max(len(self.sets.names), 1)
        self.work += self._overhead + (1 - _CALL_IN_TRIALS * self._overhead) * share
        return self.trial_of(weights, np.vstack([found.normal, found.after_failures()]))

    def trial_of(self, weights: Array, loads: Array) -> Trial:
        """Return the trial that has these loads."""
        return Trial(weights, loads, utilization_of(loads.max(axis=0), self.capacity))

    def changed(self, weights: Array) -> Array:
        """Return the knobs at which these weights differ from the graph's."""
        return np.flatnonzero((weights != self.edges.weights) & (self.knob == np.arange(len(weights))))

    def turned(self, weights: Array, arc: int, weight: int) -> Array:
        """Return a copy of the weights in which an arc's knob has this one."""
        return np.where(self.knob == self.knob[arc], weight, weights)

    def undone(self, weights: Array, arc: int) -> Array:
        """Return a copy of the weights in which an arc's knob is as in the graph."""
        return self.turned(weights, arc, self.edges.weights[arc])

    def links_over(self, trial: Trial) -> int:
        """Count the links that are over capacity in either direction."""
        return len(set(self.link[trial.is_over].tolist()))
