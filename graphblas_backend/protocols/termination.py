"""Termination detection on a spanning tree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import NEVER, NOBODY, Array
from ..formats import FLAG, Format
from ..messages import Batch, Inbox
from ..phases import Ending, Protocol
from ..state.forest import Forest

_BUSY = Format({"busy": FLAG}, value="busy", semiring="max_first", combine=True)
_STOP = Format({"stop": FLAG})


class Silence(Ending):
    """At agreed rounds, nodes that are still at work say so up the tree.

    A root that hears nothing sends "stop" down. With a tree of depth d, the checks
    are ``max(2d, a quarter of the time so far)`` apart and the verdict takes 2d
    rounds. If the nodes know a ``bound`` on the phase, they skip the checks that
    could not end it sooner.
    """

    control_bits = 1

    def __init__(self, tree: Forest, bound: Array | int) -> None:
        self._tree = tree
        self._end = np.where(tree.members & (tree.depth > 0), bound, 0)
        self._heard = np.zeros(len(self._end), np.int64)  # The last check that a node knows to have failed.
        self._check = np.zeros(len(self._end), np.int64)  # By depth: the round of the latest check.
        self._reporting = self._stopping = NOBODY
        # Components of one depth share a timetable. It holds their roots.
        self._checks: dict[int, list[Array]] = {}
        self._verdicts: dict[int, list[Array]] = {}
        for roots in tree.roots_by_depth:
            depth = int(tree.depth[roots[0]])
            self._plan(roots, depth + depth // 4 + 2)

    def _plan(self, roots: Array, round: int) -> None:
        roots = roots[self._end[roots] >= round + 2 * self._tree.depth[roots]]
        if len(roots):
            self._checks.setdefault(round, []).append(roots)

    def send(self, round: int, protocol: Protocol, batches: Sequence[Batch]) -> Sequence[Batch]:
        if round in self._verdicts:
            for roots in self._verdicts.pop(round):
                self._decide(roots, round)
        if round in self._checks:
            self._open_checks(round, np.concatenate([protocol.waiting(), *(b.channel.host[b.ports] for b in batches)]))
        control = []
        if count := len(self._reporting):
            control.append(Batch(self._tree.up, _BUSY, self._reporting, np.ones((count, 1), np.int64)))
        if count := len(self._stopping):
            control.append(Batch(self._tree.down, _STOP, self._stopping, np.ones((count, 1), np.int64)))
        self._reporting = self._stopping = NOBODY
        return control

    def _open_checks(self, round: int, busy: Array) -> None:
        for roots in self._checks.pop(round):
            depth = int(self._tree.depth[roots[0]])
            self._check[depth] = round
            self._verdicts.setdefault(round + depth, []).append(roots)
        depth_of = self._tree.depth[busy]
        busy = np.unique(busy[(self._check[depth_of] == round) & (self._end[busy] >= round + 2 * depth_of)])
        self._heard[busy] = round
        self._reporting = np.concatenate([self._reporting, busy])

    def _decide(self, roots: Array, round: int) -> None:
        depth = int(self._tree.depth[roots[0]])
        check = round - depth
        quiet = self._heard[roots] != check
        self._end[roots[quiet]] = round + depth - 1
        self._stopping = np.concatenate([self._stopping, roots[quiet]])
        self._plan(roots[~quiet], check + max(2 * depth, check // 4))

    def receive(self, inbox: Inbox) -> None:
        nodes = inbox.receiver
        if inbox.batch.format is _STOP:
            self._end[nodes] = self._tree.below[nodes] + inbox.round
            self._stopping = nodes
        else:
            check = self._check[self._tree.depth[nodes]]
            self._reporting = nodes[self._heard[nodes] != check]
            self._heard[nodes] = check

    def alarm(self, round: int) -> int:
        return min((*self._checks, *self._verdicts), default=NEVER)

    def rounds(self) -> Array:
        return self._end
