"""Every algorithm passes the tests of honesty, and would fail them if its building blocks cheated."""

import numpy as np
import pytest
from cases import CASES, call, every_case
from graphs import grid, weighted

import nx_congest
from benchmarks.hard_graphs import hub_path
from graphblas_backend.algorithms.paths import trees
from graphblas_backend.engine.simulation import Simulation
from graphblas_backend.protocols.pipelines.range_minima import RangeMinima
from graphblas_backend.protocols.single_source import tree_and_search
from graphblas_backend.protocols.trees import broadcast
from graphblas_backend.protocols.trees.spanning_tree import Tree

TRIALS = 8


def check(name, G, options, trials=TRIALS):
    def function(H, **keywords):
        return call(name, keywords, H, most=2)

    return nx_congest.check_causality(G, function, trials=trials, **options)


@every_case
def test_honest(name, G, options):
    assert check(name, G, options, trials=4) >= 2


def padded(G, n):
    """Thresholds go by n, which is public, so nodes without links take a small graph past them."""
    G.add_nodes_from(range(n))
    return G


LARGE = {
    "pace": ("replacement_path_lengths", padded(weighted(grid(8)), 2048), {"source": 0, "target": 63}),
    "skeleton": ("single_source_dijkstra_path_length", padded(hub_path(1100), 2048), {"source": 0}),
    "next radius": ("shortest_cycle_lengths", padded(weighted(grid(8)), 513), {}),
}


@pytest.mark.parametrize("phase", LARGE)
def test_what_runs_only_on_large_graphs_is_honest(phase):
    name, G, options = LARGE[phase]
    with nx_congest.record() as runs:
        call(name, options, G, seed=0)
    assert any(phase in each.name for each in runs[0].phases), runs[0]
    assert check(name, G, options, trials=2) == 2


def central_minima(monkeypatch, used):
    """The roots get the minima without being sent them. Only what the trail to the winners needs is still sent."""
    honest = RangeMinima.run

    def run(self, name):
        if self._traced:
            honest(self, name)
        own, net = self._own, self._sim.net
        nodes = np.repeat(net.nodes, np.diff(own.start))
        for at, root in enumerate(self.holders):
            slot = at - self._first_output[root]
            offered = (own.low <= slot) & (slot < own.high) & (net.component[nodes] == net.component[root])
            self.lengths[at] = own.length[offered].view(net.dtype).min(initial=net.infinity)
            used.append(
                self.lengths[at] < own.length[offered & (nodes == root)].view(net.dtype).min(initial=net.infinity)
            )
        return self

    monkeypatch.setattr(RangeMinima, "run", run)


def winners_untold(monkeypatch, used):
    """The news of a win starts at the winner."""
    honest = RangeMinima.verdicts

    def verdicts(self, tree):
        roots, winners, slots = honest(self, tree)
        used.extend(roots != winners)
        return winners, winners, slots

    monkeypatch.setattr(RangeMinima, "verdicts", verdicts)


def verdict_without_broadcast(monkeypatch, used):
    honest = broadcast.start_broadcast

    def start_broadcast(sim, tree, field, values, nothing, *more):
        started, component = honest(sim, tree, field, values, nothing, *more), sim.net.component
        for root in tree.roots:
            started.held[component == component[root]] = started.held[root]
        used.append(started.fresh.restart())
        return started

    for module in (broadcast, trees):
        monkeypatch.setattr(module, "start_broadcast", start_broadcast)


def free_endings(monkeypatch, used):
    for owner, name in ((Tree, "when_quiet"), (tree_and_search, "Quiescence")):
        monkeypatch.setattr(owner, name, lambda *_: used.append(True))
    monkeypatch.setattr(Simulation, "piggybacked", lambda sim: sim.net.n)


@pytest.mark.parametrize("cheat", [central_minima, winners_untold, verdict_without_broadcast, free_endings])
def test_a_cheat_is_caught_wherever_it_gains(cheat, monkeypatch):
    used, missed, caught = [], [], 0
    cheat(monkeypatch, used)
    for key, (name, G, options) in list(CASES.items())[::6]:
        used.clear()
        call(name, options, G, seed=0)  # It gets past the engine's own checks.
        if any(used):
            try:
                check(name, G, options)
                missed.append(key)
            except nx_congest.ModelViolation as error:
                assert any(test in str(error) for test in ("was deaf", "after edge", "the very messages"))
                caught += 1
    assert not missed, missed
    assert caught >= 3
