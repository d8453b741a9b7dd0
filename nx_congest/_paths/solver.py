"""What a lazy result asks of the sequential solver and of the simulated one."""

from abc import ABC, abstractmethod

from .fans import Fan
from .questions import Found, Question


class Solver(ABC):
    """Answers one question, for single pairs and for fans: all pairs that share one end, the root."""

    batch = 1
    """How many sources it is best to ask for at a time, when all are being read."""

    all_at_once = False
    """Whether all sources together are much cheaper than those batches."""

    def __init__(self, question: Question) -> None:
        self.question = question

    @abstractmethod
    def pair(self, source: int, target: int, route: list[int] | None = None) -> Found | None:
        """Solve for one pair, along the ``route`` if one is given. Return None if the target is not reached."""

    @abstractmethod
    def from_sources(self, sources: list[int]) -> list[Fan] | None:
        """Return a fan for each source, or None if every pair must be solved alone."""

    @abstractmethod
    def to_target(self, target: int) -> Fan | None:
        """Return the fan of a target, or None if every pair must be solved alone."""

    def pairs_before_a_fan(self, root: int, *, toward_root: bool) -> int:
        """Return how many pairs to solve alone first, for a reader who may stop early."""
        return 0
