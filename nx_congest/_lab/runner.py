"""Run a protocol of the user's own."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphblas_backend.algorithms.algorithm import Plan

from .._graph.network import network_of
from .._graph.snapshot import edges_of
from .._runs.options import read_options
from .._runs.simulate import simulate
from .nodes import Nodes


def run(G: Any, protocol: Any, *, weight: Any = "weight", **options: Any) -> dict[Any, Any]:
    """Run a protocol of your own on the simulator.

    Parameters
    ----------
    G : NetworkX graph
        Of any of the four classes.
    protocol : NodeProtocol or VectorProtocol
        An instance, which is copied and not changed, or a class that takes no arguments.
    weight : str, callable or None, optional (default="weight")
        As in :func:`replacement_paths`.
    **options
        ``seed``, ``bandwidth``, ``termination``, ``max_rounds``, ``max_memory`` and
        ``progress``. Here ``max_rounds`` defaults to 1000 + 50n, to stop a protocol that never would.

    Returns
    -------
    dict
        Each node's output, by label. Use :func:`record` for the costs.

    Raises
    ------
    BandwidthExceeded
        If a value does not fit its field, or messages overfill a link.
    ModelViolation
        If a node sends to one that is not its neighbour.
    RoundLimitExceeded
        If the protocol is still sending after ``max_rounds``.
    """
    checked, edges = read_options(options, []), edges_of(G, weight)
    if checked.max_rounds is None:
        checked = replace(checked, max_rounds=1000 + 50 * len(edges.labels))
    name = (protocol if isinstance(protocol, type) else type(protocol)).__name__
    plan = Plan(name, "a protocol of the caller's own", randomised=True)
    outputs, _ = simulate(network_of(edges), checked, plan, lambda sim: Nodes(sim, edges).run(protocol), built_in=False)
    return dict(zip(edges.labels, outputs.tolist() if isinstance(outputs, np.ndarray) else outputs, strict=True))
