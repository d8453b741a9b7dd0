"""What both tiers share: declared fields, checked values, and timers."""

import copy
import heapq
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graphblas_backend.arrays import NEVER, NOBODY, Array
from graphblas_backend.engine import Simulation
from graphblas_backend.errors import ModelViolation
from graphblas_backend.formats import FLAG, FLOAT, Field
from graphblas_backend.messages import Batch
from graphblas_backend.network import Network
from graphblas_backend.phases import Protocol


def declared_fields(net: Network, protocol: Any) -> dict[str, Field]:
    message, owner = getattr(protocol, "message", None), type(protocol).__name__
    if not isinstance(message, Mapping) or not message:
        raise TypeError(f'{owner} must declare its fields, as in `message = {{"hops": "id"}}`')
    named = {"id": net.id, "count": Field.up_to(net.n), "distance": net.distance, "flag": FLAG, "float": FLOAT}
    fields = {}
    for name, width in message.items():
        if isinstance(width, str) and width in named:
            fields[name] = named[width]
        elif isinstance(width, numbers.Integral) and 1 <= int(width) <= 63:
            fields[name] = Field(int(width))
        else:
            raise ValueError(f"field {name!r} of {owner} must be 1 to 63 bits or one of {list(named)}, not {width!r}")
    return fields


def private_copies(protocol: Any, labels: Sequence[Any], count: int) -> list[Any]:
    """Copy a protocol deeply, with what its class holds, so that the copies share no state.

    The labels in it are not copied: one that compares by identity would not equal its copy.
    """
    seen: dict[int, Any] = {}
    copy.deepcopy(protocol, seen)
    inherited = {name: value for name, value in _class_attributes(protocol).items() if _can_change(value, seen)}
    kept = {id(label): label for label in labels if id(label) in seen}
    copies = []
    for _ in range(count):
        copies.append(own := copy.deepcopy(protocol, memo := dict(kept)))
        vars(own).update((name, copy.deepcopy(value, memo)) for name, value in inherited.items())
    return copies


def _class_attributes(protocol: Any) -> dict[str, Any]:
    attributes = {name: value for kind in reversed(type(protocol).__mro__) for name, value in vars(kind).items()}
    return {
        name: value
        for name, value in attributes.items()
        if not (name in ("message", *vars(protocol)) or name.startswith("__") or hasattr(value, "__get__"))
    }


def _can_change(value: Any, seen: dict[int, Any]) -> bool:
    try:
        return copy.deepcopy(value, seen) is not value and type(value) is not object
    except (TypeError, copy.Error):  # A module, a lock or a file is no state of a node.
        return False


def misfit(field: Field, value: Any) -> bool:
    """Say whether a value would change on its way into a field. The engine checks the width."""
    if not isinstance(value, numbers.Real | np.bool_):
        return True
    if field.is_float:
        return False
    return not (isinstance(value, numbers.Integral) or float(value).is_integer()) or abs(int(value)) >= 2**63  # type: ignore[arg-type]


class WithTimers(Protocol):
    """A protocol whose nodes can ask to be woken."""

    def __init__(self, sim: Simulation) -> None:
        self._sim, self.round = sim, 0
        self._last_timers = np.zeros(sim.net.n, np.int64)
        self._timers: dict[int, list[Array]] = {}
        self._rounds: list[int] = []
        self._just_set: list[tuple[Array, int]] = []

    def wake_at(self, nodes: Array, round: int) -> None:
        if not isinstance(round, numbers.Integral) or round <= self.round:
            raise ModelViolation(f"a timer must be for a round after {self.round}, not {round!r}")
        if not len(nodes):
            return
        if round not in self._timers:
            heapq.heappush(self._rounds, int(round))
        self._timers.setdefault(int(round), []).append(nodes)
        self._just_set.append((nodes, int(round)))

    def send(self, round: int) -> Sequence[Batch]:
        self.round, woken = round, NOBODY
        if round in self._timers:
            heapq.heappop(self._rounds)
            woken = np.concatenate(self._timers.pop(round))
            self._last_timers[woken] = round
            self._just_set.append((woken, round))
        batches = self.step(woken)
        if self._just_set:
            nodes, rounds = zip(*self._just_set, strict=True)
            self._sim.keep_busy(np.concatenate(nodes), np.repeat(rounds, list(map(len, nodes))))
            self._just_set.clear()
        return batches

    def step(self, woken: Array) -> Sequence[Batch]:
        """Return the messages of the current round, in which these nodes' timers go off."""
        raise NotImplementedError

    def last_timers(self) -> Array:
        return self._last_timers

    def alarm(self, round: int) -> int:
        return self._rounds[0] if self._rounds else NEVER

    def idling(self) -> Array:
        return np.concatenate([NOBODY, *(nodes for timers in self._timers.values() for nodes in timers)])
