"""The local search. It changes one weight at a time, and accepts small setbacks at first, as annealing does."""

import random
from collections.abc import Callable, Iterator

import numpy as np

from graphblas_backend.support.arrays import NOBODY, Array

from .moves import blind_move, moves
from .problem import Problem, Trial

_POWER = 12  # Of the norm of the arcs' utilizations. Unlike their maximum, it gains when any hot arc cools.
_PER_OVERLOAD = 0.016  # What one more link over capacity costs, as a share of that norm.
_PER_CHANGE = 0.002
_FIRST_SETBACK = 0.015  # The mean rise that is accepted at the start. It falls to nothing.
_HOT_ARCS = 5  # A move is first tried under only the worst failures of so many arcs.
_BLIND_SHARE, _UNDOING_SHARE = 0.1, 0.02  # Of the draws.
_LEAST_WORK = 0.005  # For a draw that yields no move, so that the search ends.
_PATIENCE, _DRAWS_FOR_A_MOVE = 1000, 10  # The draws at one place: at first, and more for each new move that they find.
_ROUNDING = 1e-9
_HIGHEST = 1e9  # Stands for the infinite utilization of an arc without any capacity.


class Search:
    """Starts at the graph's own weights. ``best`` is never worse than those."""

    def __init__(self, problem: Problem, max_changes: float, max_weight: int, rng: random.Random) -> None:
        self._problem, self._max_changes, self._max_weight, self._rng = problem, max_changes, max_weight, rng
        self.first = self.best = problem.trial(problem.edges.weights)
        self._go_to(self.first)

    def run(self, work: float, bound: float, show: Callable[[float], None]) -> None:
        """Search until so much work is done, or nothing is left to gain. Tell ``show`` the share that is done."""
        problem, start = self._problem, self._problem.work
        while (done := (problem.work - start) / work) < 1 and self._max_changes and self._can_gain(bound):
            show(done)
            problem.work += _LEAST_WORK
            self._draws += 1
            if self._draws > _PATIENCE + _DRAWS_FOR_A_MOVE * len(self._tried):  # Nearly all moves have been tried.
                return
            for weights in self._candidates():
                if self._accepts(weights, self._rng.expovariate(1) * _FIRST_SETBACK * (1 - done)):
                    break

    def prune(self) -> None:
        """Undo each change of ``best`` that lowers neither the highest utilization nor the number of overloads."""
        problem, is_pruned = self._problem, False
        while not is_pruned:
            is_pruned = True
            for knob in problem.changed(self.best.weights).tolist():
                best, trial = self.best, problem.trial(problem.undone(self.best.weights, knob))
                overloads_more = problem.links_over(trial) > problem.links_over(best)
                overloads_more &= trial.is_over.sum() > best.is_over.sum()
                if trial.peak <= min(best.peak * (1 + _ROUNDING), self.first.peak) and not overloads_more:
                    self.best, is_pruned = trial, False

    def _can_gain(self, bound: float) -> bool:
        return self.best.peak > bound * (1 + _ROUNDING) or bool(self.best.is_over.any())

    def _go_to(self, trial: Trial) -> None:
        """Make a trial the present one, and note its hot arcs with their worst failures."""
        problem = self._problem
        self._now, self._score = trial, self._score_of(trial)
        self._hot = np.argsort(-trial.worst, kind="stable")[:_HOT_ARCS]
        self._causes = trial.loads[:, self._hot].argmax(axis=0) - 1
        few = np.unique(self._causes[self._causes >= 0])
        self._few = problem.sets.for_kernels(few)
        self._norm_under_few = _norm(problem.trial_of(trial.weights, trial.loads[np.append(0, few + 1)]))
        self._tried: set[bytes] = {trial.weights.tobytes()}
        self._draws = 0
        if trial.peak <= self.first.peak and self._merit(trial) < self._merit(self.best):
            self.best = trial

    def _candidates(self) -> Iterator[Array]:
        problem, rng, weights = self._problem, self._rng, self._now.weights
        changed = problem.changed(weights).tolist()
        if changed and rng.random() < _UNDOING_SHARE:
            yield problem.undone(weights, rng.choice(changed))
        place = min(int(rng.expovariate(0.7)), len(self._hot) - 1)
        hot, cause = self._hot[place], self._causes[place]
        proposed = list(moves(problem, weights, hot, NOBODY if cause < 0 else problem.sets[cause], rng))
        if rng.random() < _BLIND_SHARE:
            proposed.append(blind_move(problem, weights, hot, rng))
        for arc, weight in proposed:
            candidate = problem.turned(weights, arc, min(max(weight, 1), self._max_weight))
            if len(problem.changed(candidate)) > self._max_changes:
                candidate = problem.undone(candidate, rng.choice(changed))
            yield candidate

    def _accepts(self, weights: Array, setback: float) -> bool:
        if (key := weights.tobytes()) in self._tried:
            return False
        self._tried.add(key)
        is_undoing = len(self._problem.changed(weights)) < len(self._problem.changed(self._now.weights))
        allowed = 1 + setback + _ROUNDING if is_undoing else 1 - _ROUNDING
        if _norm(self._problem.trial(weights, self._few)) > allowed * self._norm_under_few:
            return False
        trial = self._problem.trial(weights)
        if is_accepted := self._score_of(trial) < self._score * (1 + setback):
            self._go_to(trial)
        return is_accepted

    def _score_of(self, trial: Trial) -> float:
        """Return what the search lowers."""
        overloads, changes = self._problem.links_over(trial), len(self._problem.changed(trial.weights))
        return _norm(trial) * (1 + _PER_OVERLOAD * overloads + _PER_CHANGE * changes)

    def _merit(self, trial: Trial) -> float:
        """Return what the result is chosen by."""
        return min(trial.peak, _HIGHEST) * (1 + _PER_OVERLOAD * self._problem.links_over(trial))


def _norm(trial: Trial) -> float:
    worst = np.minimum(trial.worst, _HIGHEST)
    peak = worst.max(initial=0)
    return float(peak and peak * ((worst / peak) ** _POWER).sum() ** (1 / _POWER))
