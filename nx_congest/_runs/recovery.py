"""The result of a call that has two stages: a preparation, and what the network then does with it."""

from dataclasses import dataclass
from typing import Any

from .._graph.stored import version_of
from .report import Report

MODES = ("table", "on_the_fly")


@dataclass(frozen=True)
class Recovery:
    """The result of :func:`failover` or :func:`trace_cycle`.

    Attributes
    ----------
    path : list or None
        The route or cycle that was set up, if there is one.
    rounds : int
        The rounds of the second stage alone.
    words_per_node : int
        The most words that any node kept between the stages, beside its own edges. A
        table entry is two words: its key and its next hop.
    preparation, recovery : Report
        The costs of the two stages.
    edge : tuple or None
        The edge that failed.
    """

    __module__ = "nx_congest"  # Pickles name it.

    path: list[Any] | None
    rounds: int
    words_per_node: int
    preparation: Report
    recovery: Report
    edge: tuple[Any, ...] | None = None

    @property
    def reports(self) -> tuple[Report, Report]:
        """The reports of both stages, in order."""
        return self.preparation, self.recovery

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version_of(state, 1, "recovery")
        vars(self).update((name, value) for name, value in state.items() if name != "version")
