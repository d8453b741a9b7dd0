"""The public functions for replacement paths. Their bodies are the sequential versions.

NetworkX loads this file while it is being imported, so all that is heavy is imported on use.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from .._runs.dispatch import adopt, new_function

adopt(f"{__package__}.simple_paths", "shortest_simple_paths")
_public = new_function(
    f"{__package__}.simulated",
    ends="""source, target : node, optional
        With either left out, the result is a read-only mapping over the missing end or
        ends, as in ``result[source][target]``. It holds the reachable pairs of the graph
        as it was at the call, and computes an entry when asked.""",
    path="""path : list of nodes, optional
        The primary route, which must be a simple shortest path. By default it is the
        shortest path with the fewest edges, and ties go by the order of the nodes.""",
    errors="""NodeNotFound
        If the source or the target is not in the graph.
    NetworkXNoPath
        If the target cannot be reached.
    ValueError, TypeError
        If a weight is negative or not a number, or `path` is not a shortest path.""",
)


def _sequential(name: str, G: Any, source: Any, target: Any, weight: Any, path: Any) -> Any:
    from .._graph.snapshot import edges_of
    from .questions import answer
    from .sequential import solver

    return answer(name, edges_of(G, weight), source, target, path, solver)


@_public
def replacement_paths(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
    backend: str | None = None,
    **backend_kwargs: Any,
) -> Mapping[Any, Any]:
    """Find, for each edge of a shortest path, the best path if that edge fails.

    Parameters
    ----------
    {graph}
    {ends}
    {weight}
    {path}
    {backend}

    Returns
    -------
    dict
        For each edge of the primary route, in order, the nodes of a shortest simple path
        that avoids it, or ``None``. An edge is ``(u, v)``, or ``(u, v, key)`` in a
        multigraph, where each step of a path means the lightest surviving edge.

    Raises
    ------
    {errors}

    See Also
    --------
    replacement_path_lengths, replacement_routing_tables, second_shortest_path

    Notes
    -----
    The sequential version takes O(m log n) time beside its output on an undirected
    graph, and at most h times that on a directed one, for a route of h edges. On the
    simulator, the nodes build routing tables by messages, and the paths are read off them.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.Graph([("a", "b"), ("b", "c"), ("a", "x"), ("x", "b")])
    >>> nx.replacement_paths(G, "a", "c", backend="congest")
    {('a', 'b'): ['a', 'x', 'b', 'c'], ('b', 'c'): None}
    """
    return _sequential("replacement_paths", G, source, target, weight, path)


@_public
def replacement_path_lengths(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
    backend: str | None = None,
    **backend_kwargs: Any,
) -> Mapping[Any, Any]:
    """Find, for each edge of a shortest path, the distance if that edge fails.

    Parameters
    ----------
    {graph}
    {ends}
    {weight}
    {path}
    {backend}

    Returns
    -------
    dict
        For each edge of the primary route, in order, the length of a shortest path that
        avoids it, or ``math.inf``.

    Raises
    ------
    {errors}

    Notes
    -----
    On an undirected graph the simulator takes O(D) rounds without weights. With them
    it takes O(H + h + D), where shortest paths have at most H edges and the route has h.

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.replacement_path_lengths(nx.cycle_graph(5), 0, 2, backend="congest")
    {(0, 1): 3, (1, 2): 3}
    >>> nx.replacement_path_lengths(nx.cycle_graph(5))[0][1]
    {(0, 1): 4}
    """
    return _sequential("replacement_path_lengths", G, source, target, weight, path)


@_public
def replacement_routing_tables(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
    backend: str | None = None,
    **backend_kwargs: Any,
) -> Mapping[Any, Any]:
    """Find each node's next hop for each edge of a shortest path that may fail.

    Parameters
    ----------
    {graph}
    {ends}
    {weight}
    {path}
    {backend}

    Returns
    -------
    dict
        ``{node: {edge: next node}}`` for all nodes. A node has an entry for an edge
        when it lies on that edge's replacement path, before the target.

    Raises
    ------
    {errors}

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.replacement_routing_tables(nx.cycle_graph(3), 0, 1, backend="congest")
    {0: {(0, 1): 2}, 1: {}, 2: {(0, 1): 1}}
    """
    return _sequential("replacement_routing_tables", G, source, target, weight, path)


@_public
def second_shortest_path(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
    backend: str | None = None,
    **backend_kwargs: Any,
) -> list[Any] | Any:
    """Find the shortest simple path that is not the primary route.

    Parameters
    ----------
    {graph}
    {ends}
    {weight}
    {path}
    {backend}

    Returns
    -------
    list or None
        Its nodes. In a multigraph they can be those of the primary route, by a parallel edge.

    Raises
    ------
    {errors}

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.second_shortest_path(nx.cycle_graph(5), 0, 2, backend="congest")
    [0, 4, 3, 2]
    """
    return _sequential("second_shortest_path", G, source, target, weight, path)


@_public
def second_shortest_path_length(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
    backend: str | None = None,
    **backend_kwargs: Any,
) -> float | Any:
    """Find the length of the shortest simple path that is not the primary route.

    Parameters
    ----------
    {graph}
    {ends}
    {weight}
    {path}
    {backend}

    Returns
    -------
    int or float
        The length, or ``math.inf`` if there is no other path.

    Raises
    ------
    {errors}

    Notes
    -----
    On the simulator, one minimum travels to the source in place of one for each edge.

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.second_shortest_path_length(nx.path_graph(3), 0, 2, backend="congest")
    inf
    """
    return _sequential("second_shortest_path_length", G, source, target, weight, path)
