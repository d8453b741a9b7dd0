"""Test from outside that nodes act only on what they could know."""

import itertools
import math
import random
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from graphblas_backend.errors import ModelViolation

from .._graph.snapshot import edges_of, graph_of
from .._runs.options import integer_seed
from .._runs.recording import record
from .._runs.report import Report
from .per_node import NodeProtocol
from .runner import run
from .vectorised import VectorProtocol


def check_causality(
    G: Any, protocol: Any, *, weight: Any = "weight", trials: int = 20, seed: Any = 0, **options: Any
) -> int:
    """Check that no node acts on an edge before news of it can have arrived.

    Each trial changes the weight, direction or presence of one edge, keeps the public
    facts, and runs again with the same seed. A node that is not on that edge may send
    something different only after it has received something different. The same goes
    for its output, if `protocol` is one of your own.

    Parameters
    ----------
    G : NetworkX graph
        It is not changed. A long, thin graph with several weights exposes the most.
    protocol : NodeProtocol, VectorProtocol or callable
        As for :func:`run`, or a function such as ``nx.shortest_cycles`` that is called as
        ``protocol(graph, seed=seed, **options)``. Its first simulation is checked.
    weight : str or None, optional (default="weight")
        The edge attribute to vary. A protocol is also run with it.
    trials : int, optional (default=20)
        The most changes to try.
    seed : int, optional (default=0)
        Picks the changes, and seeds the runs.
    **options
        Passed on to each run.

    Returns
    -------
    int
        The number of changes that were compared, which is at least 1.

    Raises
    ------
    ModelViolation
        Naming the node, the round and the change.
    ValueError
        If there was nothing to compare.
    """
    if callable(weight):
        raise TypeError("weight must be an attribute's name or None, so that it can be varied")
    seed = integer_seed(seed)
    own = protocol if isinstance(protocol, type) else type(protocol)
    is_protocol = issubclass(own, NodeProtocol | VectorProtocol)

    def transcript(graph: nx.Graph) -> "_Traffic":
        with record(transcript=True) as reports:
            if is_protocol:
                outputs = run(graph, protocol, weight=weight, seed=seed, **options)
            else:
                outputs = {}
                protocol(graph, seed=seed, **options)
        if not reports:
            raise ValueError('the function ran no simulation; does it need backend="congest"?')
        return _Traffic(reports[0], outputs)

    base, compared = transcript(graph := graph_of(G)), 0
    for changed, edge, change in itertools.islice(_variants(graph, weight, random.Random(seed)), trials):
        try:
            other = transcript(changed)
        except (nx.NetworkXException, ValueError):  # The change made the call's arguments invalid.
            continue
        compared += 1
        for node, deed in base.unexplained(other, edge[:2]):
            raise ModelViolation(
                f"after edge {edge!r} was {change}, node {node!r} {deed}, before it had received anything different"
            )
    if not compared:
        raise ValueError("no change to one edge could be compared; use a larger graph")
    return compared


class _Traffic:
    """A run's messages and outputs, as text so that NaN equals NaN."""

    def __init__(self, report: Report, outputs: dict[Any, Any]) -> None:
        self.outputs = {node: re.sub(r" at 0x\w+", "", repr(output)) for node, output in outputs.items()}
        self.links: dict[tuple[int, Any, Any], list[Any]] = defaultdict(list)
        for round, sender, receiver, bits, payload in report.transcript or ():
            self.links[round, sender, receiver].append((bits, repr(payload)))

    def unexplained(self, other: "_Traffic", ends: tuple[Any, ...]) -> Iterator[tuple[Any, str]]:
        differences = [at for at in {**self.links, **other.links} if self.links.get(at) != other.links.get(at)]
        informed = dict.fromkeys(ends, 0)
        for round, sender, receiver in sorted(differences, key=lambda at: at[0]):
            if informed.get(sender, math.inf) >= round:
                yield sender, f"sent something different in round {round}"
            informed.setdefault(receiver, round)
        for node, output in self.outputs.items():
            if node not in informed and output != other.outputs[node]:
                yield node, "gave a different output"


def _variants(G: nx.Graph, weight: Any, rng: random.Random) -> Iterator[tuple[nx.Graph, tuple[Any, ...], str]]:
    """Yield copies of the graph that differ from it at one edge and have its public facts."""
    edges = list(G.edges(keys=True) if G.is_multigraph() else G.edges)
    weights = sorted(set(edges_of(G, weight).weights.tolist()))

    def facts(graph: nx.Graph) -> tuple[Any, ...]:
        read = edges_of(graph, weight).weights
        return read.dtype, min(read, default=None), max(read, default=None)

    def remove(H: nx.Graph, edge: tuple[Any, ...]) -> None:
        H.remove_edge(*edge)

    def reweigh(H: nx.Graph, edge: tuple[Any, ...]) -> None:
        H.edges[edge][weight] = rng.choice([w for w in weights if w != G.edges[edge].get(weight, 1)])

    def turn(H: nx.Graph, edge: tuple[Any, ...]) -> None:
        H.remove_edge(*edge)
        H.add_edges_from([(edge[1], edge[0], G.edges[edge].copy())])

    changes: dict[str, Callable[[nx.Graph, tuple[Any, ...]], None]] = {"removed": remove}
    if len(weights) > 1:
        changes["given another weight"] = reweigh
    if G.is_directed():
        changes["turned around"] = turn
    choices, public = list(itertools.product(edges, changes)), facts(G)
    for edge, change in rng.sample(choices, len(choices)):
        changes[change](H := G.copy(), edge)
        if facts(H) == public:
            yield H, edge, change
