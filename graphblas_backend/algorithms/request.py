"""What the caller wants from an algorithm. Every node knows it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    routes: bool = False
    """Build routing tables, and not only lengths."""

    only_best: bool = False
    """Find the lightest answer, and not one for each edge or node."""

    apsp: str = "pipelined"
    epsilon: float | None = None
    prune: bool = True
