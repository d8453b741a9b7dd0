"""Run a protocol of the user's own."""

from collections.abc import Mapping
from typing import Any

from .._graph.types import AnyGraph, EdgeValue
from .experiment import Experiment
from .nodes import AnyProtocol


def run(
    G: AnyGraph,
    protocol: AnyProtocol,
    *,
    weight: EdgeValue = "weight",
    inputs: Mapping[Any, Any] | None = None,
    ids: str | Mapping[Any, int] | None = None,
    loss: float | None = None,
    crashes: Mapping[Any, int] | None = None,
    link_failures: Mapping[tuple[Any, Any], int] | None = None,
    **options: object,
) -> dict[Any, Any]:
    """Run a protocol of your own on the simulator.

    Parameters
    ----------
    G : NetworkX graph
        Of any of the four classes.
    protocol : NodeProtocol, VectorProtocol or Algorithm
        An instance, which is copied and not changed, or a class that takes no arguments.
    weight : str, callable or None, optional (default="weight")
        As in :func:`replacement_paths`.
    inputs : dict, optional
        A private input for each node, as ``node.input`` or ``nodes.inputs``.
    ids : "random", "sparse" or dict, optional
        Each node's id, as a permutation of 0 to n - 1. By default it is its position in ``list(G)``. ``"sparse"``
        gives a :class:`NodeProtocol` distinct random ids below n³, and widens the field ``"id"`` to match.
    loss : float, optional
        The chance that a message is lost. It still counts as sent. The seed decides which.
    crashes : dict, optional
        For some nodes, the round from which they neither send nor receive.
    link_failures : dict, optional
        For some links ``(u, v)``, the round from which they deliver nothing, either way. Before that
        round's ``send``, the protocol's ``link_down`` is called for both ends. The run lasts at least until then.
    **options
        The backend's options, such as ``seed``, ``bandwidth`` and ``messages_per_link``. Here ``max_rounds``
        defaults to 1000 + 50n after the last failure of a link, to stop a protocol that never would. With
        `loss`, `crashes` or `link_failures`, ``termination`` defaults to ``"oracle"``, and must be that.

    Returns
    -------
    dict
        Each node's output, by label. Use :func:`record` for the costs.

    Raises
    ------
    BandwidthExceeded
        If a value does not fit its field, or messages overfill a link. For a value that is no
        number, it is also a ``TypeError``.
    ModelViolation
        If a node sends to one that is not its neighbour.
    RoundLimitExceeded
        If the protocol is still sending after ``max_rounds``.

    See Also
    --------
    steps : The same, round by round.
    check_causality : Test that the protocol is honest.
    """
    experiment = Experiment(
        G, protocol, weight, options, inputs=inputs, ids=ids, loss=loss, crashes=crashes, link_failures=link_failures
    )
    with experiment.nodes() as nodes:
        return experiment.by_label(nodes.run(experiment.protocol))
