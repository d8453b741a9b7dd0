"""What the engine runs: a protocol, and the rule by which its nodes know that it is over."""

from collections.abc import Sequence

from .arrays import NEVER, NOBODY, Array
from .messages import Batch, Inbox


class Protocol:
    """One phase, for all nodes at once. Row v of any state belongs to node v.

    A node sends in round 1, in a round after it sent or received, or by a timer. So
    once a round is silent, the engine can jump to the next timer.
    """

    may_idle_for_ever = False
    """Whether its timers alone could keep it going, so that they must count against ``max_rounds``."""

    def send(self, round: int) -> Sequence[Batch]:
        """Return the messages of this round, which counts from 1 in each phase."""
        raise NotImplementedError

    def receive(self, inbox: Inbox) -> None:
        """Take delivery of one batch, after all of the round's batches were sent."""
        raise NotImplementedError

    def alarm(self, round: int) -> int:
        """Return the first later round for which any node has a timer."""
        return NEVER

    def waiting(self) -> Array:
        """Return the real nodes that have a timer running."""
        return NOBODY

    def last_timers(self) -> Array | int:
        """Return the last round in which each node acted on a timer, if that can be later than its last message."""
        return 0


class Ending:
    """How the nodes learn that a phase is over, when termination is paid for."""

    control_bits = 0
    """The bits that the ending may add to a link in any round."""

    def send(self, round: int, protocol: Protocol, batches: Sequence[Batch]) -> Sequence[Batch]:
        """Return the control messages that travel beside the protocol's batches."""
        return ()

    def receive(self, inbox: Inbox) -> None:
        """Take delivery of control messages."""

    def alarm(self, round: int) -> int:
        return NEVER

    def rounds(self) -> Array:
        """Return the last round of the phase, as each node knows it."""
        raise NotImplementedError


class Scheduled(Ending):
    """The phase lasts a number of rounds that the nodes of a component all know."""

    def __init__(self, rounds: Array) -> None:
        self._rounds = rounds

    def rounds(self) -> Array:
        return self._rounds
