"""Start the parts of a protocol at times that their nodes chose."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array
from ..engine import Simulation
from ..messages import Batch, Inbox
from ..phases import Protocol
from ..state.timetable import Timetable


class Delayed(Protocol):
    """Run a protocol, and ``start`` each item in its own round. Item i belongs to the real node ``hosts[i]``."""

    def __init__(
        self, sim: Simulation, protocol: Protocol, hosts: Array, rounds: Array, start: Callable[[Array], None]
    ) -> None:
        self._sim, self._protocol, self._hosts, self._rounds, self._start = sim, protocol, hosts, rounds, start
        self._timetable = Timetable(np.arange(len(hosts)), rounds)

    def send(self, round: int) -> Sequence[Batch]:
        if round == 1:
            self._sim.keep_busy(self._hosts, self._rounds)
        if len(items := self._timetable.due(round)):
            self._sim.keep_busy(self._hosts[items], round)
            self._start(items)
        return self._protocol.send(round)

    def receive(self, inbox: Inbox) -> None:
        self._protocol.receive(inbox)

    def alarm(self, round: int) -> int:
        return min(self._timetable.alarm(round), self._protocol.alarm(round))
