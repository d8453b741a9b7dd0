"""The public functions on traffic. Their bodies are the sequential versions.

NetworkX loads this file while it is being imported, so all that is heavy is imported on use.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .._graph.types import AffectedDemand, AnyGraph, Delays, EdgeValue, Executor, Seed
from .._runs.dispatch import new_function, sequential_function
from .results import FailureLoads, Tuning

_PASSAGES = {
    "demands": """demands : dict, optional
        ``{(source, target): amount}`` or ``{source: {target: amount}}``. By default each ordered
        pair has 1. A pair of equal nodes, or one that has no route to begin with, is left out.""",
    "failed": """failed_edges : iterable of edges, optional
        An undirected edge may be named either way round, and in a multigraph ``(u, v)`` means
        all its parallel edges. In a directed graph, name both arcs to cut a cable.
    failed_nodes : iterable of nodes, optional
        They fail with their edges, and their own demands are cut off.""",
    "capacity": """capacity : str, callable or None, optional (default="capacity")
        The edge attribute with what each direction can carry, or a function of ``(u, v, data)``.
        If only some edges lack one, they are unlimited, with a warning.""",
    "down": """failed_edges, failed_nodes : iterable, optional
        These are down throughout, as in a maintenance window, and are not tried as failures. Name them as for
        :func:`link_loads`. Groups may still hold them.""",
}


@new_function(f"{__package__}.simulated", **_PASSAGES)
def link_loads(
    G: AnyGraph,
    weight: EdgeValue = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
    **backend_kwargs: object,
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

    See Also
    --------
    failure_loads : The worst loads over every failure.
    demands_on : Whose traffic is on an arc.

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
    from .down import Down
    from .one_failure import find_loads
    from .questions import read_question

    question = read_question(G, weight, demands, no_transit)
    return question.by_arc(find_loads(Down(question, failed_edges, failed_nodes)).tolist())


@sequential_function(**_PASSAGES)
def demands_on(
    G: AnyGraph,
    arc: tuple[Any, ...],
    weight: EdgeValue = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
) -> dict[tuple[Any, Any], float]:
    """Find whose traffic is on an arc.

    Parameters
    ----------
    {graph}
    arc : tuple
        ``(u, v)`` or ``(u, v, key)``, in the direction of travel. In a multigraph, ``(u, v)`` means all parallel arcs.
    {weight}
    {demands}
    {failed}
    {no_transit}
    {no_backend}

    Returns
    -------
    dict
        For each ``(source, target)`` that crosses the arc, the load that it puts there, from the largest down.
        They add up to the arc's load in :func:`link_loads`.

    Raises
    ------
    NodeNotFound, ValueError, TypeError
        As for :func:`link_loads`, or if the arc is not in the graph.

    See Also
    --------
    failure_loads : Finds the arc that overloads, and the failure that does it.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> nx.demands_on(G, ("a", "b"), demands={("a", "c"): 16, ("a", "b"): 3, ("b", "a"): 5})
    {('a', 'c'): 8.0, ('a', 'b'): 3.0}
    """
    from .down import Down
    from .questions import read_question
    from .shares import find_shares

    return find_shares(Down(read_question(G, weight, demands, no_transit), failed_edges, failed_nodes), arc)


@sequential_function(**_PASSAGES)
def affected_demands(
    G: AnyGraph,
    weight: EdgeValue = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
) -> dict[tuple[Any, Any], AffectedDemand]:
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

    See Also
    --------
    failure_impact : The sums of these, for every failure.
    failure_delays : Each demand's worst delay over every failure.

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
    G: AnyGraph,
    weight: EdgeValue = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    capacity: EdgeValue = "capacity",
    failure: str | Mapping[Any, Any] = "edge",
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    executor: Executor | None = None,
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
    {capacity}
    {failure}
    {down}
    executor : concurrent.futures.Executor or distributed.Client, optional
        Spreads the failures over workers. By default they run on all cores. The result is the same.
    {no_transit}
    {no_backend}

    Returns
    -------
    by_link : dict
        For every arc that is not down, a dict:

        - ``"normal"``: its load with nothing failed.
        - ``"worst"``: its highest load, over that and all failures.
        - ``"utilization"``: the worst load divided by the capacity.
        - ``"failure"``: a cause of the worst load, or ``None`` if no failure raises the load.
    by_failure : dict
        For every edge (as in ``G.edges``), link, node or group, a dict:

        - ``"link"``: the arc with the highest utilization after it, or ``None`` if no arc carries load.
        - ``"load"``, ``"utilization"``: those of that arc, or 0.
        - ``"overload"``: the sum of all load above capacity.
        - ``"cut_off"``: the demand that loses every route. That includes any which what is down cuts off, unless one
          of its own ends is down.

    Raises
    ------
    NodeNotFound
        If a demand or a group names a node that is not in the graph.
    ValueError, TypeError
        If a weight, an amount or a capacity is negative or not a number, or a group names an edge that the graph lacks.

    See Also
    --------
    demands_on : Whose traffic is on an arc.
    failure_delays : The same search, for delays.
    tune_weights : Weights that lower the worst utilization.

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
    from .down import Down
    from .every_failure import solve
    from .questions import read_capacities, read_question
    from .routed import Routed

    down = Down(read_question(G, weight, demands, no_transit), failed_edges, failed_nodes)
    sets, capacities = down.failures(failure), read_capacities(down.question, capacity)
    routed = Routed(down, keeps=executor is None)  # Workers would need a copy of all that is kept.
    return solve(routed, sets, None if capacities is None else capacities[down.works], executor)


@sequential_function(**_PASSAGES)
def failure_delays(
    G: AnyGraph,
    weight: EdgeValue = "weight",
    *,
    delay: EdgeValue = "delay",
    demands: Mapping[Any, Any] | None = None,
    failure: str | Mapping[Any, Any] = "edge",
    failed_edges: Iterable[Any] = (),
    failed_nodes: Iterable[Hashable] = (),
    executor: Executor | None = None,
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
) -> dict[tuple[Any, Any], Delays]:
    """Try every failure, and find each demand's worst delay.

    Traffic is routed by ``weight``, as in :func:`link_loads`, and ``delay`` is added up along the way. A demand that
    splits over equal-cost branches has the delay of the slowest.

    Parameters
    ----------
    {graph}
    {weight}
    delay : str or callable, optional (default="delay")
        The edge attribute with the time to cross it, or a function of ``(u, v, data)``. Every edge needs one.
    {demands}
    {failure}
    {down}
    executor : concurrent.futures.Executor or distributed.Client, optional
        Spreads the destinations over workers. By default they run on all cores. The result is the same.
    {no_transit}
    {no_backend}

    Returns
    -------
    dict
        For each ``(source, target)`` with positive demand and a route, a dict:

        - ``"normal"``: its delay with nothing failed.
        - ``"worst"``: the highest, over that and all failures that leave it a route.
        - ``"failure"``: a cause of the worst delay, or ``None`` if no failure raises the delay.
        - ``"cut_by"``: a failure that cuts it off without taking one of its own ends, or ``None``.

    Raises
    ------
    NodeNotFound, ValueError, TypeError
        As for :func:`failure_loads`, or if a delay is missing, negative, infinite or not a number.

    See Also
    --------
    failure_loads : The same search, for loads.
    affected_demands : The lengths of routes before and after one failure.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_edges_from(["ab", "bc"], weight=1, delay=5)
    >>> G.add_edges_from(["cd", "da"], weight=2, delay=40)
    >>> nx.failure_delays(G)["a", "c"]
    {'normal': 10, 'worst': 80, 'failure': ('a', 'b'), 'cut_by': None}
    """
    from .delays import find_delays
    from .down import Down
    from .questions import read_delays, read_question

    down = Down(read_question(G, weight, demands, no_transit), failed_edges, failed_nodes)
    return find_delays(down, down.failures(failure), read_delays(down.question, delay)[down.works], executor)


@sequential_function(**_PASSAGES)
def tune_weights(
    G: AnyGraph,
    weight: EdgeValue = "weight",
    *,
    demands: Mapping[Any, Any] | None = None,
    capacity: EdgeValue = "capacity",
    failure: str | Mapping[Any, Any] = "edge",
    max_changes: int | None = None,
    max_weight: int = 65535,
    effort: float = 1,
    seed: Seed = None,
    no_transit: Hashable | None = "no_transit",
    backend: str | None = None,
) -> Tuning:
    """Look for integer weights that lower the highest utilization over all failures.

    It is a local search, so better weights may exist. The graph is not changed.

    Parameters
    ----------
    {graph}
    {weight}
    {demands}
    {capacity}
    {failure}
    max_changes : int, optional
        The most edges to change. In a directed graph with ``failure="link"``, opposite arcs of equal weight
        change together, and count as one.
    max_weight : int, optional (default=65535)
        The highest new weight. The lowest is 1.
    effort : float, optional (default=1)
        Multiplies the work, which by default is that of about a thousand calls of :func:`failure_loads`.
    seed : int, optional
        The same seed gives the same result, on any number of cores.
    {no_transit}
    {no_backend}

    Returns
    -------
    Tuning
        The new ``weights`` of the edges that change, the highest utilization ``before`` and ``after``, and a ``bound``
        that no weights can beat. ``after`` is never above ``before``. Undoing any one change raises it, or the
        number of links over capacity.

    Raises
    ------
    NodeNotFound, ValueError, TypeError
        As for :func:`failure_loads`, or if a weight is not a positive integer, or no edge has a capacity.

    See Also
    --------
    failure_loads : The utilizations that this lowers.
    failure_delays : What other weights do to delays.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> G.add_edge("a", "c")
    >>> nx.set_edge_attributes(G, 10, "capacity")
    >>> nx.tune_weights(G, demands={("a", "c"): 16}, effort=0.1, seed=0)
    Tuning(weights={('a', 'c'): 2}, before=1.6, after=0.8, bound=0.8)
    """
    from .questions import read_question
    from .tuning.tune import tune

    limits: dict[str, Any] = {"max_changes": max_changes, "max_weight": max_weight, "effort": effort}
    return tune(read_question(G, weight, demands, no_transit), capacity, failure, seed, **limits)
