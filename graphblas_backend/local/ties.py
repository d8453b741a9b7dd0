"""The rule for ties among lengths, and for next hops under equal-cost multipath routing (ECMP).

An arc is *tight* if it lies on a shortest path to the destination. It is a *next hop* if it also leads forward:
its head is nearer to the destination, or as near by a shortest path of fewer edges.

The tests take numbers or arrays, and run in kernels too. Distances must be finite.
"""

from typing import Any

from ..support.jit import inlined

FLOAT_TOLERANCE = 1e-12
"""Floats that differ by this share or less are equal. For exact numbers the tolerance is 0."""


def has_level_arcs(n: int, lightest: Any, heaviest: Any, tolerance: Any) -> bool:
    """Say whether a tight arc could join two nodes that are equally far. Only then need edges be counted."""
    return bool(lightest <= 4 * tolerance * n * heaviest)


@inlined
def is_shorter(length: Any, other: Any, tolerance: Any) -> Any:
    """Say whether a finite length is less than another, and does not tie with it."""
    return other - length > tolerance * other


@inlined
def is_tight(weight: Any, tail_distance: Any, head_distance: Any, tolerance: Any) -> Any:
    """Say whether an arc lies on a shortest path."""
    through = weight + head_distance
    return through - tail_distance <= tolerance * through


@inlined
def leads_forward(tail_distance: Any, tail_edges: Any, head_distance: Any, head_edges: Any, tolerance: Any) -> Any:
    """Say whether a tight arc is a next hop, given each end's distance and the fewest edges of its shortest paths.

    Equality within a tolerance is not transitive, so many equal steps could climb back up one step down. To rule
    out such a loop, a step to a node with more edges must fall by twice the tolerance for each extra edge.
    """
    is_nearer = tail_distance - head_distance > tolerance * tail_distance
    tail_height = tail_distance + 2 * tolerance * tail_edges * tail_distance
    head_height = head_distance + 2 * tolerance * head_edges * head_distance
    return (head_edges < tail_edges) | (is_nearer & (head_height < tail_height))
