"""What the caller wants from an algorithm. Every node knows it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    routes: bool = False
    """Build routing tables, and not only lengths."""

    only_best: bool = False
    """Find the lightest answer, and not one for each edge or node. For distances: one source at a time."""

    apsp: str = "pipelined"
    epsilon: float | None = None
    prune: bool = True

    @property
    def filtered(self) -> bool:
        return self.apsp == "filtered_broadcast"

    @property
    def tables(self) -> str:
        """The end of a guarantee whose bound is for lengths."""
        return "; tables cost more" * self.routes
