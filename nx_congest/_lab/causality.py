"""Test from outside that nodes act only on what they could know."""

import random
from functools import partial
from typing import Any

import networkx as nx

from .._graph.snapshot import graph_of
from .._runs.options import integer_seed
from .changes import check_changes, check_inputs
from .deafness import check_deafness
from .nodes import is_protocol
from .observation import observe
from .runner import run


def check_causality(
    G: Any, protocol: Any, *, weight: Any = "weight", trials: int = 20, seed: Any = 0, **options: Any
) -> int:
    """Check that no node acts on anything that has not reached it.

    There are two tests, and both compare what nodes send and what they answer. In the first,
    one edge changes its weight, direction or presence. A node that is not on that edge may
    behave differently only after it has received something different. With ``inputs=``, the
    same goes for a change to one node's input.

    In the second, from some round on, one run delivers nothing to one node, and another run
    nothing to any node. That node cannot tell the two apart. So it must behave the same in
    both, and think that each phase ends at the same time.

    Parameters
    ----------
    G : NetworkX graph
        It is not changed. A long, thin graph with several weights exposes the most.
    protocol : NodeProtocol, VectorProtocol or callable
        As for :func:`run`, or a function such as ``nx.shortest_cycles`` that is called as
        ``protocol(graph, seed=seed, **options)``. All its simulations are checked.
    weight : str or None, optional (default="weight")
        The edge attribute to vary. A protocol is also run with it.
    trials : int, optional (default=20)
        The most changes to try. The rounds and nodes of the second test grow with it.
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
        Naming the node, what it did, and the change or the deafness.
    ValueError
        If there was nothing to compare.
    """
    if callable(weight):
        raise TypeError("weight must be an attribute's name or None, so that it can be varied")
    seed = integer_seed(seed)

    def call(graph: nx.Graph, **changed: Any) -> None:
        if is_protocol(protocol):
            run(graph, protocol, weight=weight, seed=seed, **options | changed)
        else:
            protocol(graph, seed=seed, **options | changed)

    graph, rng = graph_of(G), random.Random(seed)
    if not (usual := observe(partial(call, graph))):
        raise ValueError('the function ran no simulation; does it need backend="congest"?')
    if not (compared := check_changes(call, graph, usual, weight, trials, rng)):
        raise ValueError("no change to one edge could be compared; use a larger graph")
    check_inputs(partial(call, graph), options.get("inputs"), usual, trials, rng)
    check_deafness(partial(call, graph), usual, trials, rng)
    return compared
