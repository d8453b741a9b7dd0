"""The public functions on traffic. Their bodies are the sequential versions.

NetworkX loads this file while it is being imported, so all that is heavy is imported on use.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .._runs.dispatch import new_function, sequential_function
from .results import FailureLoads

_PASSAGES = {
    "demands": """demands : dict, optional
        ``{(source, target): amount}`` or ``{source: {target: amount}}``. By default each ordered
        pair has 1. A pair of equal nodes, or one that has no route to begin with, is left out.""",
    "failed": """failed_edges : iterable of edges, optional
        An undirected edge may be named either way round, and in a multigraph ``(u, v)`` means
        all its parallel edges. In a directed graph, name both arcs to cut a cable.
    failed_nodes : iterable of nodes, optional
        They fail with their edges, and their own demands are cut off.""",
}


@new_function(f"{__package__}.simulated", **_PASSAGES)
def link_loads(
    G: Any,
    weight: Any = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
    **backend_kwargs: Any,
) -> dict[tuple[Any, ...], float]:
    """Find the traffic on each arc, when every node splits it equally over its next hops (ECMP).

    A next hop is an arc on a shortest path to the traffic's destination. Parallel edges count apart.

    Parameters
    ----------
    {graph}
    {weight}
    {demands}
    {failed}
    {no_transit}
    {backend}

    Returns
    -------
    dict
        The load of every arc, as a float. An arc is ``(u, v)``, or ``(u, v, key)`` in a
        multigraph, and an undirected edge has one for each direction.

    Raises
    ------
    NodeNotFound
        If a demand or a failure names a node that is not in the graph.
    ValueError, TypeError
        If a weight or an amount is negative or not a number, or a failed edge is not in the graph.

    Notes
    -----
    Float lengths within a relative 1e-12 are equal, so 0.1 + 0.2 ties with 0.3. If the ends of an
    arc are equally far from the destination, its head must also have a shortest path with fewer
    edges. So traffic never loops.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> loads = nx.link_loads(G, demands={("a", "c"): 16})
    >>> loads["a", "b"], loads["a", "d"], loads["b", "a"]
    (8.0, 8.0, 0.0)
    >>> nx.link_loads(G, demands={("a", "c"): 16}, failed_nodes=["d"])["a", "b"]
    16.0
    """
    from .._graph.failures import failed_positions
    from .one_failure import find_loads
    from .questions import read_question

    question = read_question(G, weight, demands, no_transit)
    failed = failed_positions(G, question.edges, failed_edges, failed_nodes)
    return question.by_arc(find_loads(question, failed).tolist())


@sequential_function(**_PASSAGES)
def affected_demands(
    G: Any,
    weight: Any = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
) -> dict[tuple[Any, Any], dict[str, Any]]:
    """Find the demands that a failure cuts off or slows down.

    Parameters
    ----------
    {graph}
    {weight}
    {demands}
    {failed}
    {no_transit}
    {no_backend}

    Returns
    -------
    dict
        For each ``(source, target)`` with positive demand whose route grows longer, a dict of its
        ``"amount"``, and of the route's length ``"before"`` and ``"after"``. That is ``inf`` if it is cut off.

    Raises
    ------
    NodeNotFound, ValueError, TypeError
        As for :func:`link_loads`.

    Examples
    --------
    >>> G = nx.Graph(["ab", "bc", "ca", "cd"])
    >>> nx.affected_demands(G, demands={"a": {"b": 5, "c": 2}}, failed_edges=[("a", "b")])
    {('a', 'b'): {'amount': 5, 'before': 1, 'after': 2}}
    """
    from .._graph.failures import failed_positions
    from .one_failure import find_affected
    from .questions import read_question

    question = read_question(G, weight, demands, no_transit)
    return find_affected(question, failed_positions(G, question.edges, failed_edges, failed_nodes))


@sequential_function(**_PASSAGES)
def failure_loads(
    G: Any,
    weight: Any = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    capacity: Any = "capacity",
    failure: str | Mapping[Any, Any] = "edge",
    executor: Any = None,
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
) -> FailureLoads:
    """Try every failure, and find the worst load on each arc and the worst arc after each failure.

    Traffic is routed as in :func:`link_loads`. It does not avoid a full link.

    Parameters
    ----------
    {graph}
    {weight}
    {demands}
    capacity : str, callable or None, optional (default="capacity")
        The edge attribute with what each direction can carry, or a function of ``(u, v, data)``.
        If only some edges lack one, they are unlimited, with a warning.
    {failure}
    executor : concurrent.futures.Executor or distributed.Client, optional
        Spreads the failures over workers. By default they run on all cores. The result is the same.
    {no_transit}
    {no_backend}

    Returns
    -------
    by_link : dict
        For every arc, a dict:

        - ``"normal"``: its load with nothing failed.
        - ``"worst"``: its highest load, over that and all failures.
        - ``"utilization"``: the worst load divided by the capacity.
        - ``"failure"``: a cause of the worst load, or ``None`` if no failure raises the load.
    by_failure : dict
        For every edge (as in ``G.edges``), link, node or group, a dict:

        - ``"link"``: the arc with the highest utilization after it, or ``None`` if no arc carries load.
        - ``"load"``, ``"utilization"``: those of that arc, or 0.
        - ``"overload"``: the sum of all load above capacity.
        - ``"cut_off"``: the demand that loses every route.

    Raises
    ------
    NodeNotFound
        If a demand or a group names a node that is not in the graph.
    ValueError, TypeError
        If a weight, an amount or a capacity is negative or not a number, or a group names an edge that the graph lacks.

    Notes
    -----
    If no edge has a capacity, ``"link"`` is the arc with the highest load, and utilizations are NaN.
    A capacity of zero has infinite utilization under load, and 0 without. Among arcs of equal
    utilization, the one with more load is the worst. Loads within a relative 1e-12 count as equal.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> nx.set_edge_attributes(G, 10, "capacity")
    >>> by_link, by_failure = nx.failure_loads(G, demands={("a", "c"): 16})
    >>> by_link["a", "b"]
    {'normal': 8.0, 'worst': 16.0, 'utilization': 1.6, 'failure': ('a', 'd')}
    >>> by_failure["a", "b"]
    {'link': ('a', 'd'), 'load': 16.0, 'utilization': 1.6, 'overload': 12.0, 'cut_off': 0}
    """
    from .._graph.failures import all_failures, read_failure
    from .._runs.machine import expect_memory
    from .every_failure import solve
    from .questions import read_capacities, read_question

    question = read_question(G, weight, demands, no_transit)
    sets = all_failures(G, question.edges, read_failure(G, question.edges, failure, expect_memory))
    return solve(question, sets, read_capacities(question, capacity), executor)
