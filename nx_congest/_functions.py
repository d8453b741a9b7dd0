"""The functions that this package adds to NetworkX. Their bodies are the sequential versions."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from ._dispatch import dispatched

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SHARED = {
    "{graph}": """G : NetworkX graph
        Of any of the four classes, or a snapshot from :func:`nx_congest.from_networkx`.""",
    "{ends}": """source, target : node, optional
        With either left out, the result is a read-only mapping over the missing end or
        ends, as in ``result[source][target]``. It holds the reachable pairs of the graph
        as it was at the call, and computes an entry when asked.""",
    "{weight}": """weight : str, callable or None, optional (default="weight")
        The edge attribute, which is 1 where it is missing; a function of
        ``(u, v, data)``, whose ``None`` hides the edge; or ``None`` to count edges.
        An infinite weight is an unusable edge.""",
    "{path}": """path : list of nodes, optional
        The primary route, which must be a simple shortest path. By default it is the
        shortest path with the fewest edges, and ties go by the order of the nodes.""",
    "{backend}": """backend : str, optional
        ``"congest"`` runs on the simulator. Without it, a sequential algorithm runs.
    **backend_kwargs
        Options of the simulator: ``algorithm``, ``epsilon``, ``apsp``, ``prune``, ``seed``,
        ``bandwidth``, ``termination``, ``max_rounds``, ``max_memory`` and ``progress``.""",
    "{path errors}": """NodeNotFound
        If the source or the target is not in the graph.
    NetworkXNoPath
        If the target cannot be reached.
    ValueError, TypeError
        If a weight is negative or not a number, or `path` is not a shortest path.""",
    "{weight errors}": """ValueError, TypeError
        If a weight is negative or not a number.""",
    "{paper}": """V. Manoharan and V. Ramachandran, arXiv:2205.14797.""",
}


def _documented(function: _Function) -> _Function:
    """Fill in the passages that the docstrings share."""
    doc = function.__doc__ or ""
    indent = "\n    " if "\n    Parameters" in doc else "\n"  # Python 3.13 strips the indentation.
    for placeholder, passage in _SHARED.items():
        doc = doc.replace(placeholder, passage.replace("\n    ", indent))
    function.__doc__ = doc
    return function


def _paths(name: str, G: Any, source: Any, target: Any, weight: Any, path: Any) -> Any:
    from ._path_questions import answer
    from ._sequential.paths import solver
    from ._snapshot import edges_of

    return answer(name, edges_of(G, weight), source, target, path, solver)


def _cycles(name: str, G: Any, weight: Any) -> Any:
    from ._cycle_questions import answer
    from ._sequential.cycles import solve
    from ._snapshot import edges_of

    return answer(name, edges_of(G, weight), solve)


@dispatched
@_documented
def replacement_paths(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
) -> Any:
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
    {path errors}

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
    return _paths("replacement_paths", G, source, target, weight, path)


@dispatched
@_documented
def replacement_path_lengths(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
) -> Any:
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
    {path errors}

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
    return _paths("replacement_path_lengths", G, source, target, weight, path)


@dispatched
@_documented
def replacement_routing_tables(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
) -> Any:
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
    {path errors}

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.replacement_routing_tables(nx.cycle_graph(3), 0, 1, backend="congest")
    {0: {(0, 1): 2}, 1: {}, 2: {(0, 1): 1}}
    """
    return _paths("replacement_routing_tables", G, source, target, weight, path)


@dispatched
@_documented
def second_shortest_path(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
) -> Any:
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
    {path errors}

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.second_shortest_path(nx.cycle_graph(5), 0, 2, backend="congest")
    [0, 4, 3, 2]
    """
    return _paths("second_shortest_path", G, source, target, weight, path)


@dispatched
@_documented
def second_shortest_path_length(
    G: Any,
    source: Hashable = None,
    target: Hashable = None,
    weight: Any = "weight",
    *,
    path: Sequence[Any] | None = None,
) -> Any:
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
    {path errors}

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
    return _paths("second_shortest_path_length", G, source, target, weight, path)


@dispatched
@_documented
def minimum_weight_cycle(G: Any, weight: Any = "weight") -> Any:
    """Find the lightest simple cycle.

    A self-loop is a cycle of one edge. Opposite arcs, or parallel undirected edges, make one of two.

    Parameters
    ----------
    {graph}
    {weight}
    {backend}

    Returns
    -------
    list or None
        Its nodes, without the first one repeated.

    Raises
    ------
    {weight errors}

    Notes
    -----
    Both versions search no farther than the lightest cycle requires, and so need no
    all-pairs table. With `epsilon`, the simulator approximates on undirected graphs.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.complete_graph(4)
    >>> G.add_weighted_edges_from([(0, 2, 10), (1, 3, 10)])
    >>> sorted(nx.minimum_weight_cycle(G, backend="congest"))
    [0, 1, 2, 3]
    """
    return _cycles("minimum_weight_cycle", G, weight)


@dispatched
@_documented
def minimum_weight_cycle_length(G: Any, weight: Any = "weight") -> Any:
    """Find the weight of the lightest simple cycle: the girth, with weights and directions.

    Parameters
    ----------
    {graph}
    {weight}
    {backend}

    Returns
    -------
    int or float
        The weight, or ``math.inf`` if there is no cycle.

    Raises
    ------
    {weight errors}

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.minimum_weight_cycle_length(nx.petersen_graph(), backend="congest")
    5
    """
    return _cycles("minimum_weight_cycle_length", G, weight)


@dispatched
@_documented
def shortest_cycles(G: Any, weight: Any = "weight") -> Any:
    """Find the lightest simple cycle through each node.

    Parameters
    ----------
    {graph}
    {weight}
    {backend}

    Returns
    -------
    dict
        For each node, a cycle that starts at it, or ``None``.

    Raises
    ------
    {weight errors}

    Notes
    -----
    The sequential version runs at most one Dijkstra search for each node. The simulator
    computes all-pairs distances, and its memory is quadratic in the size of a component.

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.shortest_cycles(nx.DiGraph([(0, 1), (1, 0), (1, 2)]), backend="congest")
    {0: [0, 1], 1: [1, 0], 2: None}
    """
    return _cycles("shortest_cycles", G, weight)


@dispatched
@_documented
def shortest_cycle_lengths(G: Any, weight: Any = "weight") -> Any:
    """Find the weight of the lightest simple cycle through each node.

    Parameters
    ----------
    {graph}
    {weight}
    {backend}

    Returns
    -------
    dict
        For each node the weight, or ``math.inf``.

    Raises
    ------
    {weight errors}

    Notes
    -----
    The simulator takes O(n) rounds without weights. With them, ``apsp="filtered_broadcast"``
    is the protocol with a near-linear worst case, and the default is faster on most graphs.

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx.shortest_cycle_lengths(nx.lollipop_graph(3, 1), backend="congest")
    {0: 3, 1: 3, 2: 3, 3: inf}
    """
    return _cycles("shortest_cycle_lengths", G, weight)


@dispatched
@_documented
def has_cycle_of_length(G: Any, length: int) -> bool:
    """Say whether some simple cycle has exactly this many edges.

    Parameters
    ----------
    {graph}
    length : int
        From 1 to 8. Weights play no part.
    {backend}

    Returns
    -------
    bool
        The exact answer.

    Raises
    ------
    ValueError, TypeError
        If `length` is not an integer from 1 to 8.

    Notes
    -----
    The simulator takes O(n) rounds, and is deterministic. A path must fit in one
    message, and the work grows exponentially with the length: hence the limit.

    References
    ----------
    J. H. Korhonen and J. Rybicki, OPODIS 2017.

    Examples
    --------
    >>> [k for k in range(1, 9) if nx.has_cycle_of_length(nx.petersen_graph(), k, backend="congest")]
    [5, 6, 8]
    """
    from ._cycle_questions import checked_length
    from ._sequential.fixed_length import has_cycle
    from ._snapshot import edges_of

    return has_cycle(edges_of(G, None), checked_length(length))
