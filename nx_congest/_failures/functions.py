"""The public function for the impact of failures. Its body is the sequential version.

NetworkX loads this file while it is being imported, so all that is heavy is imported on use.
"""

from collections.abc import Mapping
from typing import Any

from .._runs.dispatch import new_function


@new_function(f"{__package__}.simulated")
def failure_impact(
    G: Any,
    weight: Any = "weight",
    *,
    failure: str | Mapping[Any, Any] = "edge",
    demands: Mapping[Any, Any] | None = None,
    executor: Any = None,
    backend: str | None = None,
    **backend_kwargs: Any,
) -> dict[Any, dict[str, Any]]:
    """Find what the failure of each edge, node or group of edges costs the traffic of a whole network.

    Traffic takes shortest paths, before and after. Edges have no capacity.

    Parameters
    ----------
    {graph}
    {weight}
    {failure}
    demands : dict, optional
        ``{(source, target): amount}`` or ``{source: {target: amount}}``. By default each ordered
        pair has 1. A pair of equal nodes, or one that has no route to begin with, is left out.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Spreads the sources over workers. It is for the sequential version alone.
    {backend}

    Returns
    -------
    dict
        For every edge (as in ``G.edges``, with keys in a multigraph), node or group, a dict:

        - ``"cut_off"``: the demand that loses every route. A failed node's own demand counts.
        - ``"added"``: the sum of demand times extra length, over the pairs that stay connected.
        - ``"worst"``: the largest extra length of such a pair with positive demand, or 0.

    Raises
    ------
    NodeNotFound
        If a demand names a node that is not in the graph.
    ValueError, TypeError
        If a weight or an amount is negative or not a number, or a group names an edge that the graph lacks.

    Notes
    -----
    For each source, only the part of its shortest-path tree below a failure is searched
    again. Memory stays near the size of the graph, plus a batch of sources on the simulator.

    Examples
    --------
    >>> G = nx.Graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
    >>> impact = nx.failure_impact(G, demands={("a", "d"): 10})
    >>> impact["a", "c"], impact["c", "d"]
    ({'cut_off': 0, 'added': 10, 'worst': 1}, {'cut_off': 10, 'added': 0, 'worst': 0})
    """
    from .questions import read_question
    from .sequential import solve

    return solve(read_question(G, weight, failure, demands), executor)
