"""What nodes did in a run that a probe observed: what they sent and answered, and when they ended a phase."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.engine.probe import Answer, Probe
from graphblas_backend.support.arrays import NEVER, Array

from .contents import as_text

_ANSWERED, _SENT, _ENDED = range(3)  # The order of a node's deeds within a phase.


class Deed(NamedTuple):
    """Something that a node did, in a phase or just before it.

    ``place`` is the name of an answer, or the round of a message within its phase. ``content`` is
    made of text and integers, so that NaN equals NaN.
    """

    phase: int
    kind: int
    place: Any
    content: Any

    def matches(self, other: "Deed") -> bool:
        """Compare two deeds but for their phases, since a run may have phases for other nodes alone."""
        return self[1:] == other[1:]

    def words(self, probe: Probe) -> str:
        """Complete a sentence about a node that did otherwise than this."""
        if self.kind == _SENT:
            return f"sent something different in round {self.place} of phase {probe.phases[self.phase]!r}"
        if self.kind == _ENDED:
            return f"thought that phase {probe.phases[self.phase]!r} was over at another time"
        return "gave a different output" if self.place == "output" else f"held a different answer ({self.place})"


def held(answer: Answer, nodes: Array | None = None) -> dict[int, str]:
    """Return each holder's part of an answer, or that of some nodes alone."""
    positions = np.arange(len(answer.holders)) if nodes is None else np.flatnonzero(np.isin(answer.holders, nodes))
    columns = [_entries(column, positions) for column in answer.columns]
    rows = defaultdict(list)
    for node, *row in zip(answer.holders[positions].tolist(), *columns, strict=True):
        rows[node].append(row)
    if all(isinstance(column, np.ndarray) and column.dtype.kind in "biu" for column in answer.columns):
        return {node: repr(own) for node, own in rows.items()}  # For plain numbers, this is ``as_text`` but faster.
    return {node: as_text(own) for node, own in rows.items()}


def _entries(column: Any, positions: Array) -> list[Any]:
    if isinstance(column, np.ndarray):
        return list(column[positions].tolist())
    entries = (column[at] for at in positions.tolist())
    return [entry.tolist() if isinstance(entry, np.ndarray | np.generic) else entry for entry in entries]


def results_declared(probe: Probe) -> list[Any]:
    """Return all that a call may build its result from: the answers by holder, and the values that steered it."""
    results = [(answer.name, held(answer)) for answer in probe.answers if answer.is_result and len(answer.holders)]
    return [results, probe.steering, probe.public]


def answers(probe: Probe, nodes: Array | None = None) -> dict[int, list[Deed]]:
    """Return the answers of all nodes, or of some, each time that they change."""
    found: dict[int, list[Deed]] = defaultdict(list)
    last: dict[tuple[str, int], str] = {}
    for answer in probe.answers:
        for node, value in held(answer, nodes).items():
            if value != last.get((answer.name, node)):
                last[answer.name, node] = value
                found[node].append(Deed(answer.phase, _ANSWERED, answer.name, value))
    return found


def deeds(probe: Probe, nodes: Array, failed_in: int = NEVER) -> dict[int, list[Deed]]:
    """Return all deeds of these nodes, in order. A phase that did not end is listed up to before ``failed_in``.

    A phase in which a node rests leaves no trace, since it may be there for other components alone.
    """
    found = answers(probe, nodes)
    for part in probe.transcript.parts:
        is_theirs = part.sender == nodes[0] if len(nodes) == 1 else np.isin(part.sender, nodes)  # ``isin`` is slow.
        if not np.count_nonzero(is_theirs):
            continue
        rounds = part.round - probe.starts[part.phase][part.sender]
        rows = np.flatnonzero(is_theirs & ((part.phase < len(probe.ends)) | (rounds < failed_in)))
        columns = rounds, part.sender, part.receiver, *(field.view(np.int64) for field in part.fields)
        for round, sender, receiver, *fields in zip(*(column[rows].tolist() for column in columns), strict=True):
            found[sender].append(Deed(part.phase, _SENT, round, (receiver, part.bits, fields)))
    for phase, ends in enumerate(probe.ends):
        if ends is not None:
            for node in nodes[ends[nodes] != 0].tolist():
                found[node].append(Deed(phase, _ENDED, 0, int(ends[node])))
    for own in found.values():
        own.sort(key=lambda deed: deed if deed.kind == _SENT else deed[:2])
    return found


def difference(probes: Sequence[Probe], first: list[Deed], second: list[Deed]) -> str | None:
    """Put into words where a node's deeds in two runs part, if they do. A run that failed may have fewer."""
    for pair in zip(first, second, strict=False):
        if not pair[0].matches(pair[1]):
            which = int((pair[1].kind == _ENDED, pair[1][:2]) < (pair[0].kind == _ENDED, pair[0][:2]))
            return pair[which].words(probes[which])
    if len(first) < len(second) and probes[0].is_complete:
        return second[len(first)].words(probes[1])
    if len(second) < len(first) and probes[1].is_complete:
        return first[len(second)].words(probes[0])
    return None
