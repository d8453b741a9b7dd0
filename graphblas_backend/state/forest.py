"""What a node knows of the spanning tree of its component."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Array, run_starts
from ..channel import Channel
from ..network import Network


@dataclass(frozen=True)
class Forest:
    """A rooted tree in each component that takes part.

    A node knows its ``parent`` (-1 for none), its children, its ``level`` (-1 off the
    tree) and the ``depth`` of its tree. The ``members`` are the nodes of those
    components: they keep time by the depth, whether or not the tree reaches them.
    """

    net: Network
    parent: Array
    level: Array
    depth: Array
    members: Array

    @cached_property
    def roots(self) -> Array:
        return np.flatnonzero(self.members & (self.level == 0))

    @cached_property
    def roots_by_depth(self) -> list[Array]:
        roots = self.roots[np.argsort(self.depth[self.roots], kind="stable")]
        return np.split(roots, np.flatnonzero(run_starts(self.depth[roots])))[1:]

    @cached_property
    def below(self) -> Array:
        """How many levels there are under each node's own."""
        return self.depth - self.level

    @cached_property
    def up(self) -> Channel:
        children = np.flatnonzero(self.parent >= 0)
        return Channel.along(self.net.between(children, self.parent[children]))

    @cached_property
    def down(self) -> Channel:
        children = np.flatnonzero(self.parent >= 0)
        return Channel.along(self.net.between(self.parent[children], children))

    def only(self, members: Array) -> Self:
        """Return the tree of the components that go on, while the others rest."""
        members = members & self.members
        return self if np.array_equal(members, self.members) else replace(self, members=members)
