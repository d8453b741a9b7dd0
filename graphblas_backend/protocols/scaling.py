"""Rounded weights, which turn a weighted search into one of few rounds (Nanongkai, STOC 2014)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..arrays import Array
from ..engine import Simulation
from ..formats import Field
from ..network import Arcs, Network
from .casts import agree
from .tree import Tree

TOO_FINE = "ε is too small to round by, so searches may be exact, and their rounds not sublinear"


@dataclass(frozen=True)
class Scale:
    """Weights in whole units of ``2**exponent``, for paths that weigh at most ``radius``.

    Rounding is strictly upward, so every arc is at least 1 and a pipelined search ends
    within ``limit`` rounds plus its number of sources. Nothing needs to be delayed for
    that: a message that arrives early does no harm. Radius 0 counts hops on zero weights.
    """

    radius: float
    exponent: int
    limit: int

    @property
    def field(self) -> Field:
        return Field.up_to(self.limit)

    def round_up(self, arcs: Arcs) -> Arcs:
        arcs = arcs.where(arcs.weight <= min(self.radius, arcs.net.heaviest))
        return arcs.weighted(_shift(arcs.weight, -self.exponent).astype(np.int64) + 1)

    def restore(self, net: Network, rounded: Array) -> Array:
        """Return lengths in the graph's own units, which are never below the true ones."""
        lengths = rounded.astype(net.dtype)
        return _shift(lengths, self.exponent) if self.radius else np.zeros_like(lengths)


def _shift(values: Array, exponent: int) -> Array:
    if values.dtype == np.float64:
        return np.ldexp(values, exponent)
    return values << exponent if exponent >= 0 else values >> -exponent


def rounding_pays(net: Network, hops: int, epsilon: float) -> bool:
    """Say whether rounded distances stay within four words. If not, an exact search is the better one."""
    return 16 * hops / epsilon < 2.0 ** min(4 * net.distance.bits, 50)


def lightest_positive(sim: Simulation, tree: Tree) -> Array:
    """Tell each member the smallest weight above zero, which is not a public fact if some weight is zero."""
    net = sim.net
    if net.lightest > 0:
        return np.full(net.n, net.lightest, net.dtype)
    # A parallel edge steps in when a weightless one fails.
    weight = np.where(net.arcs.weight > 0, net.arcs.weight, net.spare)
    own = net.arcs.weighted(weight).where(weight > 0).lightest_out()
    return agree(sim, "lightest positive weight", tree, "min", net.distance, own, net.infinity)


def scales(net: Network, lightest: float, hops: int, epsilon: float) -> Iterator[Scale]:
    """Yield rising scales. One of them is within 1 + epsilon on any path of at most ``hops`` edges.

    The radii are powers of two, so components that start from different lightest weights share them.
    """
    if net.lightest == 0:
        yield Scale(0, 0, hops)
    if lightest >= net.infinity:
        return
    power = math.frexp(lightest)[1]
    below = math.frexp(epsilon / (2 * hops))[1] - 1  # The unit is 2**below of the radius.
    while Fraction(2) ** (power - 1) <= hops * Fraction(net.heaviest):
        yield Scale(2**power if net.dtype == np.int64 else 2.0**power, power + below, 2**-below + hops)
        power += 1
