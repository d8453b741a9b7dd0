"""Solve replacement-path questions sequentially."""

from .detours import list_detours
from .fans import Fan
from .one_pair import solve_pair
from .primary_tree import PrimaryTree, has_near_ties, primary_tree
from .questions import Found, Question
from .second_lengths import all_second_lengths, second_lengths
from .solver import Solver

_SMALL_FAN = 1_000_000  # Rows, each for a node and a failure on its route.
_MOST_PAIRS_IN_TABLES = 25_000_000  # They take 12 bytes each, whether they have a route or not.


class SequentialSolver(Solver):
    """The solver of a call without ``backend=``."""

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self._edges = question.edges
        self._n = len(question.edges.labels)
        self.all_at_once = question.is_second_length and self._n**2 <= _MOST_PAIRS_IN_TABLES

    def pair(self, source: int, target: int, route: list[int] | None = None) -> Found | None:
        return solve_pair(self.question, source, target, route)

    def from_sources(self, sources: list[int]) -> list[Fan]:
        if self.all_at_once and 2 * len(sources) > self._n > 1:
            fans = all_second_lengths(self._edges)
            return [fans[source] for source in sources]
        return [self._fan(primary_tree(self._edges, source, toward_root=False)) for source in sources]

    def to_target(self, target: int) -> Fan | None:
        tree = primary_tree(self._edges, target, toward_root=True)
        # A second length does not depend on which route is the primary one. All else does.
        if not self.question.is_second_length and has_near_ties(self._edges, tree):
            return None
        return self._fan(tree)

    def _fan(self, tree: PrimaryTree) -> Fan:
        if self.question.is_second_length:
            return second_lengths(self._edges, tree)
        return list_detours(self.question, tree)

    def pairs_before_a_fan(self, root: int, *, toward_root: bool) -> int:
        """A large fan waits until the single pairs have taken about as long as it will."""
        if self.question.is_second_length or self._n**2 <= 2 * _SMALL_FAN:
            return 0
        rows = int(primary_tree(self._edges, root, toward_root=toward_root).size.sum())
        return 0 if rows <= _SMALL_FAN else 1 + rows // len(self._edges.heads)
