"""What may fail: an edge, a link, a node or a group. Each failure is a set of positions among the usable edges.

A *link* is an undirected edge, or an arc together with its opposite. A node fails with all its edges.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from graphblas_backend.model.network import Network
from graphblas_backend.state.failure_groups import Groups
from graphblas_backend.support.arrays import NOBODY, Array, offsets, run_starts, spread
from graphblas_backend.support.jit import state

from .edges import Edges, comparable_keys, is_nan
from .groups import as_list, split_group
from .snapshot import graph_of
from .types import AnyGraph, WhatFails
from .weights import warn

ExpectMemory = Callable[[float, str], None]
"""Is told some bytes and their purpose, and may refuse them."""

_BYTES_PER_MEMBER = 80  # While the sets are built.


@dataclass(frozen=True, eq=False)
class EdgeSets:
    """Named sets of edges. Set i has the positions ``members[start[i] : start[i+1]]``, both ways if undirected.

    If some sets are or hold nodes, ``nodes`` has the numbers of those in the same form.
    """

    names: list[Any]
    start: Array
    members: Array
    nodes: "EdgeSets | None" = None

    @classmethod
    def of(cls, names: list[Any], owners: Array, members: Array, positions: int) -> "EdgeSets":
        """Make the sets in which set ``owners[i]`` holds ``members[i]``, one of so many ``positions``."""
        codes = np.sort(owners * positions + members)  # On millions, ``np.unique`` takes a hundred times as long.
        owners, members = np.divmod(codes[run_starts(codes)], max(positions, 1))
        return cls(names, offsets(owners, len(names)), members)

    @cached_property
    def owners(self) -> Array:
        """The set that each of the members belongs to."""
        return np.arange(len(self.names)).repeat(np.diff(self.start))

    def __getitem__(self, number: int) -> Array:
        return self.members[self.start[number] : self.start[number + 1]]

    @cached_property
    def _by_position(self) -> tuple[Array, Array]:
        """All members in order, and the set of each."""
        order = self.members.argsort()
        return self.members[order], self.owners[order]

    def for_kernels(self, numbers: Array, via: Array = NOBODY) -> "Failures":
        """Return these sets, numbered anew from 0."""
        starts, stops = self.start[numbers], self.start[numbers + 1]
        return Failures(np.append(0, np.cumsum(stops - starts)), self.members[spread(starts, stops)[1]], via=via)

    def only(self, numbers: Array, keep: Array | None = None) -> "EdgeSets":
        """Return these sets. With ``keep``, only the marked positions remain, numbered as in ``Edges.where``."""
        owners, at = spread(self.start[numbers], self.start[numbers + 1])
        members = self.members[at]
        if keep is not None:
            owners, members = owners[keep[members]], (keep.cumsum() - 1)[members[keep[members]]]
        names = [self.names[number] for number in numbers.tolist()]
        return EdgeSets(names, offsets(owners, len(names)), members, self.nodes and self.nodes.only(numbers))

    def touching(self, positions: Sequence[int]) -> list[int]:
        """Return the sets that hold any of these, in order."""
        (members, owners), wanted = self._by_position, np.array(positions, np.int64)
        return sorted(
            set(owners[spread(members.searchsorted(wanted), members.searchsorted(wanted, "right"))[1]].tolist())
        )


@state
class Failures(NamedTuple):
    """Failures for kernels. Number f takes the arcs ``arcs[start[f] : start[f+1]]``.

    If they ``are_nodes``, those are all arcs at node f. Where ``via[f]`` is an arc and not -1, failures f and f + 1
    are the only two links of the node that this arc of f enters. ``via`` may be empty.
    """

    start: Array
    arcs: Array
    are_nodes: bool = False
    via: Array = NOBODY


NO_FAILURES = Failures(np.zeros(1, np.int64), NOBODY)

Failure = str | EdgeSets
"""``"edge"``, ``"link"``, ``"node"``, or the groups."""


def read_failure(G: AnyGraph, edges: Edges, failure: WhatFails, expect_memory: ExpectMemory | None = None) -> Failure:
    """Check the argument ``failure=``, for a graph and its edges. In an undirected graph, "link" becomes "edge".

    Groups need ``expect_memory``, since a few nodes can stand for very many edges.
    """
    if isinstance(failure, Mapping):
        groups = ((f"group {name!r}", *split_group(name, group)) for name, group in failure.items())
        return _read_sets(G, edges, list(failure), groups, expect_memory)
    if not isinstance(failure, str) or failure not in ("edge", "link", "node"):
        error = ValueError if isinstance(failure, str) else TypeError
        raise error(f'failure must be "edge", "link", "node" or a dict from names to groups, not {failure!r}')
    if failure == "link" and not edges.directed:
        return "edge"
    if failure == "link" and edges.keys is not None:
        _warn_of_unpaired_arcs(graph_of(G))
    return failure


def kind_of(failure: Failure) -> str:
    """Return "edge", "link", "node" or "groups"."""
    return failure if isinstance(failure, str) else "groups"


def all_failures(G: AnyGraph, edges: Edges, failure: Failure) -> EdgeSets:
    """Return every failure of a kind, named as in a ranking.

    Edges are as in ``G.edges``, unusable ones included. A link goes by the first of its arcs there.
    """
    if isinstance(failure, EdgeSets):
        return failure
    if failure == "node":
        return node_failures(edges)
    graph = graph_of(G)
    named = list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges())
    if failure == "edge":
        return EdgeSets.of(named, *_positions_of(edges, named), len(edges.heads))
    arcs = named
    if graph.is_multigraph() and named:
        tails, heads, keys = zip(*named, strict=True)
        arcs = list(zip(tails, heads, comparable_keys(tails, heads, keys), strict=True))
    names: list[Any] = []
    link_of: dict[tuple[Any, ...], int] = {}
    for name, (u, v, *key) in zip(named, arcs, strict=True):
        link_of[u, v, *key] = link = link_of.get((v, u, *key), len(names))
        if link == len(names):
            names.append(name)
    which, positions = _positions_of(edges, named)
    return EdgeSets.of(names, np.array(list(link_of.values()), np.int64)[which], positions, len(edges.heads))


def node_failures(edges: Edges) -> EdgeSets:
    """Return the edges of each node, under its label."""
    count, labels = len(edges.heads), list(edges.labels)
    sets = EdgeSets.of(labels, np.append(edges.tails, edges.heads), np.tile(np.arange(count), 2), count)
    return replace(sets, nodes=EdgeSets(labels, np.arange(len(labels) + 1), np.arange(len(labels))))


def failed_positions(G: AnyGraph, edges: Edges, failed_edges: object, failed_nodes: object) -> Array:
    """Check the arguments of these names, and return the positions of all edges that fail with them."""
    parts = [
        ("failed_edges", as_list(failed_edges, "failed_edges", "edges"), []),
        ("failed_nodes", [], as_list(failed_nodes, "failed_nodes", "nodes")),
    ]
    members = np.sort(_read_sets(G, edges, ["edges", "nodes"], parts).members)
    return members[run_starts(members)]


def edges_meant(graph: nx.Graph, edge: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Return the edges of the graph that ``(u, v)`` or ``(u, v, key)`` stands for, with their keys if they have any.

    Without a key, those are all parallel edges. A NaN that is not itself one of the keys stands for all that are NaN.
    """
    u, v, *key = edge
    if u not in graph or v not in graph or not graph.has_edge(u, v):
        return []
    if not graph.is_multigraph():
        return [(u, v)]
    parallel = graph._adj[u][v]
    if not key:
        return [(u, v, own) for own in parallel]
    if key[0] in parallel:
        return [(u, v, key[0])]
    return [(u, v, own) for own in parallel if is_nan(own)] if is_nan(key[0]) else []


def _read_sets(
    G: AnyGraph,
    edges: Edges,
    names: list[Any],
    groups: Iterable[tuple[str, list[Any], list[Any]]],
    expect_memory: ExpectMemory | None = None,
) -> EdgeSets:
    """Return a set for each group, which is given as its words in an error, its edges and its nodes."""
    is_multigraph = edges.keys is not None
    named: list[Any] = []
    edge_owners, nodes, node_owners, subjects = [], [], [], []
    for number, (subject, own_edges, own_nodes) in enumerate(groups):
        for edge in own_edges:
            edge = _checked_edge(edge, subject, is_multigraph)
            meant = edges_meant(graph_of(G), edge) if is_multigraph else [edge]
            if not meant or not all(_is_node(edges, end) for end in edge[:2]):
                raise ValueError(f"edge {edge!r} of {subject} is not in the graph")
            named += meant
            edge_owners += [number] * len(meant)
        for node in own_nodes:
            if not _is_node(edges, node):
                raise MissingNodeError(f"node {node!r} of {subject} is not in the graph")
            nodes.append(edges.index[node])
            node_owners.append(number)
        subjects.append(subject)
        if expect_memory:
            expect_memory(2 * _BYTES_PER_MEMBER * (len(named) + len(nodes)), f"the edges of {number + 1:,} groups")
    which, positions = _positions_of(edges, named)
    for i in np.flatnonzero(np.bincount(which, minlength=len(named)) == 0).tolist():
        if not graph_of(G).has_edge(*named[i]):  # Otherwise it is only unusable.
            raise ValueError(f"edge {named[i]!r} of {subjects[edge_owners[i]]} is not in the graph")
    owners = np.array(edge_owners, np.int64)[which]
    if nodes:
        by_node, failed = node_failures(edges), np.array(nodes)
        if expect_memory:
            count = len(positions) + int(np.diff(by_node.start)[failed].sum())
            expect_memory(_BYTES_PER_MEMBER * count, f"the {count:,} arcs that {len(names):,} groups take with them")
        which, at = spread(by_node.start[failed], by_node.start[failed + 1])
        owners = np.append(owners, np.array(node_owners)[which])
        positions = np.append(positions, by_node.members[at])
    held = EdgeSets.of(names, np.array(node_owners), np.array(nodes), len(edges.labels)) if nodes else None
    return replace(EdgeSets.of(names, owners, positions, len(edges.heads)), nodes=held)


class MissingNodeError(nx.NodeNotFound, ValueError):
    """A node is to fail that the graph lacks. It is a ``ValueError`` too, as for such an edge."""


def _checked_edge(edge: object, subject: str, is_multigraph: bool) -> Any:
    if isinstance(edge, np.ndarray):
        edge = edge.tolist()
    sizes = (2, 3) if is_multigraph else (2,)
    if not (isinstance(edge, tuple | list) and len(edge) in sizes and isinstance(edge[-1], Hashable)):
        form = "(u, v) or (u, v, key)" if is_multigraph else "(u, v)"
        raise TypeError(f"{subject} holds {edge!r}, which is not an edge; give a list of {form}")
    return edge


def _is_node(edges: Edges, node: Hashable) -> bool:
    try:
        return node in edges.index
    except TypeError:
        return False


def _positions_of(edges: Edges, named: Sequence[Any]) -> tuple[Array, Array]:
    """Find the usable ones among edges that have their keys, if any. Return their indices, and their positions."""
    if not named:
        return NOBODY, NOBODY
    tails = np.fromiter((edges.index[edge[0]] for edge in named), np.int64, len(named))
    heads = np.fromiter((edges.index[edge[1]] for edge in named), np.int64, len(named))
    if edges.keys is None:
        n = len(edges.labels)
        codes, wanted = (edges.tails * n + edges.heads)[edges.by_ends], tails * n + heads
        which, at = spread(codes.searchsorted(wanted), codes.searchsorted(wanted, "right"))
        positions = edges.by_ends[at]
    else:
        # A dict finds a NaN by its identity, as the graph's own dicts do.
        arcs = zip(edges.tails.tolist(), edges.heads.tolist(), edges.keys, strict=True)
        position = {arc: at for at, arc in enumerate(arcs)}
        arcs = zip(tails.tolist(), heads.tolist(), (edge[2] for edge in named), strict=True)
        found = np.array([position.get(arc, -1) for arc in arcs], np.int64)
        which = np.flatnonzero(found >= 0)
        positions = found[which]
    if edges.directed:
        return which, positions
    return np.append(which, which), np.append(positions, edges.opposites[positions])


def _warn_of_unpaired_arcs(graph: nx.Graph) -> None:
    """Warn of nodes that have arcs both ways, of which none would fail together."""

    def share_a_key(there: Mapping[Any, Any], back: Mapping[Any, Any]) -> bool:
        return any(key in back for key in there) or (any(map(is_nan, there)) and any(map(is_nan, back)))

    unpaired = [
        (u, v)
        for u, row in graph._adj.items()
        for v, there in row.items()
        if u in graph._adj[v] and not share_a_key(there, graph._adj[v][u])
    ]
    if unpaired:
        u, v = unpaired[0]
        others = f", and so do {len(unpaired) // 2 - 1} more pairs of nodes" if len(unpaired) > 2 else ""
        warn(
            f"{u!r} and {v!r} have arcs both ways but none that share a key{others}. "
            'With failure="link" each of these arcs fails alone; give opposite arcs the same key'
        )


def groups_on(net: Network, edges: Edges, failure: Failure) -> Groups | None:
    """Return groups as the simulator's nodes know them, or None for a failure of another kind."""
    if isinstance(failure, str):
        return None
    is_lightest = np.zeros(len(edges.heads), bool)
    is_lightest[edges.simple] = True
    counts = is_lightest[failure.members]
    tail, head = edges.tails[failure.members[counts]], edges.heads[failure.members[counts]]
    group, link = failure.owners[counts], net.link_between(tail, head)
    spare_weight = net.no_distances(len(link))
    has_parallel = net.second_weight[net.arcs.link.searchsorted(link)] < net.infinity
    for row in np.flatnonzero(has_parallel).tolist():
        if (spare := edges.lightest(tail[row], head[row], failure[group[row]])) is not None:
            spare_weight[row] = edges.weights[spare]
    order = np.lexsort((group, link))
    return Groups(len(failure.names), link[order], group[order], spare_weight[order])
