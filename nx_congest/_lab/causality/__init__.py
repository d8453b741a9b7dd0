"""Test from outside that nodes act only on what they could know."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

from graphblas_backend.engine.transplant import Recorder
from graphblas_backend.support.errors import ModelViolation

from ..._graph.snapshot import graph_of
from ..._graph.types import AnyGraph, EdgeValue, Seed
from ..._runs.options import integer_seed
from ..nodes import AnyProtocol, is_protocol
from ..runner import run
from .changes import check_changes, check_demands, check_inputs, check_repeatable
from .deafness import check_deafness
from .isolation import Isolated
from .observation import observe
from .redrawing import World
from .transplant import check_transplants

_REPEATS = 12  # After a violation. One repeat can miss a protocol that tosses few coins.


def check_causality(
    G: AnyGraph,
    protocol: AnyProtocol | Callable[..., Any],
    *,
    weight: EdgeValue = "weight",
    trials: int = 20,
    seed: Seed = 0,
    **options: Any,
) -> int:
    """Check that no node acts on anything that has not reached it.

    Each run has a fresh copy of the protocol, and of the globals, closures and classes of yours that it reaches.
    Where those hold the graph, the copy has the changed graph. Your own objects stay as they are.

    There are four tests. The first three compare what nodes send and answer in two runs.

    - One edge changes its weight, direction or presence, or one node its input or demands. Another
      node may behave differently only after it has received something different.
    - From some round on, one run delivers nothing to one node, and another run nothing to any
      node. That node cannot tell the two apart, so it must behave the same in both.
    - Some nodes are given exactly the messages that they received before, while all others hear
      nothing, or have other edges, inputs and coins. Those nodes must behave as before.
    - If a function is checked, it must return the same whenever all its nodes answered the same.

    Parameters
    ----------
    G : NetworkX graph
        It is not changed. A long, thin graph with several weights exposes the most.
    protocol : NodeProtocol, VectorProtocol, Algorithm or callable
        As for :func:`run`, or a function such as ``nx.shortest_cycles`` that is called as
        ``protocol(graph, seed=seed, **options)``. All its simulations are checked.
    weight : str or None, optional (default="weight")
        The edge attribute to vary. A protocol is also run with it.
    trials : int, optional (default=20)
        The most changes to try. The runs of the other tests grow with it.
    seed : int, optional (default=0)
        Picks the changes, and seeds the runs.
    **options
        Passed on to each run, such as ``inputs``, ``loss``, ``crashes`` and ``link_failures``.

    Returns
    -------
    int
        The number of changes that were compared, which is at least 1.

    Raises
    ------
    ModelViolation
        Naming the node, what it did, and in which test. Also if the protocol is not repeatable, or holds a list or
        matrix of all edges.
    ValueError
        If there was nothing to compare.

    See Also
    --------
    run, steps : Run a protocol without the tests.
    """
    if callable(weight):
        raise TypeError("weight must be an attribute's name or None, so that it can be varied")
    seed = integer_seed(seed)

    def run_once(subject: Any, world: World) -> Any:
        if not is_protocol(subject):
            return subject(world.graph, seed=seed, **world.options)
        run(world.graph, subject, weight=weight, seed=seed, **world.options)
        return None  # ``run`` returns the nodes' outputs, which are compared anyway.

    world, rng = World(graph_of(G), options), random.Random(seed)
    call = Isolated(protocol, run_once, world)
    usual = observe(partial(call, world), Recorder)
    if not usual.runs:
        raise ValueError('the function ran no simulation; does it need backend="congest"?')
    check_repeatable(partial(call, world), usual, 1)
    try:
        compared = check_changes(call, world, weight, usual, trials, rng, is_protocol(protocol))
        check_inputs(call, world, usual, trials, rng)
        check_demands(call, world, usual, trials, rng)
        check_deafness(partial(call, world), usual, trials, rng)
        check_transplants(call, world, weight, usual, trials, rng)
    except ModelViolation as error:
        check_repeatable(partial(call, world), usual, _REPEATS)
        if call.reaches_graph:
            error.add_note("The code can reach the whole graph, through a global, a closure or an attribute.")
        raise
    return compared
