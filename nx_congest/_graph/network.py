"""From checked edges to the simulator's network, and from its lengths back to Python's."""

import math
from typing import Any

from graphblas_backend.model.network import Network
from graphblas_backend.support.arrays import Array

from .edges import Edges

SEQUENTIALLY = 'leave out backend="congest" for an exact sequential answer'


def network_of(edges: Edges) -> Network:
    """Return the network of these edges, which is kept with them. Refuse weights that 64 bits cannot add."""
    if "network" not in edges.derived:
        check_weights_fit(edges)
        net = Network(edges.labels, edges.tails, edges.heads, edges.weights, directed=edges.directed)
        edges.derived.setdefault("network", net)  # Threads that build one each all go on with the first.
    return edges.derived["network"]


def network_left(edges: Edges, works: Array) -> Network:
    """Return the network of the marked edges. Its public facts are those of all, since few nodes know what is gone."""
    if works.all():
        return network_of(edges)
    check_weights_fit(edges)
    left = edges.tails[works], edges.heads[works], edges.weights[works]
    return Network(edges.labels, *left, directed=edges.directed, public=edges.weights)


def check_weights_fit(edges: Edges) -> None:
    """Refuse weights that 64 bits cannot add."""
    if edges.weights.dtype == object:
        raise _refusal(edges)


def _refusal(edges: Edges) -> Exception:
    """Name a weight that 64 bits cannot add."""
    weights = edges.weights.tolist()
    inexact = [at for at, weight in enumerate(weights) if type(weight) is not int]
    if inexact and not edges.huge_floats and max(weights) < 2**1024:
        at = next((at for at in inexact if weights[at] != float(weights[at])), inexact[0])
        return TypeError(
            f"edge {edges.at(at)!r} has weight {weights[at]!r}, which the simulator cannot add exactly; "
            f"convert all weights to int or all to float, or {SEQUENTIALLY}"
        )
    heaviest = max(weights)
    return ValueError(
        f"edge {edges.at(weights.index(heaviest))!r} has weight {edges.length(heaviest)}, too large for 64-bit sums "
        f"of paths; give an unusable edge the weight math.inf, or {SEQUENTIALLY}"
    )


def numbers(net: Network, lengths: Array) -> list[Any]:
    """Return lengths as Python numbers, with ``math.inf`` for none."""
    return [length if length < net.infinity else math.inf for length in lengths.tolist()]
