"""Watch a protocol of the user's own, round by round."""

from collections.abc import Iterator, Mapping
from typing import Any

from .._graph.types import AnyGraph, EdgeValue
from .._runs.messages import SentMessage as SentMessage  # Stored steps look for the class here.
from .experiment import Experiment
from .nodes import AnyProtocol
from .watcher import Step


def steps(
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
) -> Iterator[Step]:
    """Run a protocol of your own one round at a time, and show what its nodes hold.

    Parameters
    ----------
    G, protocol, weight, inputs, ids, loss, crashes, link_failures, **options
        As for :func:`run`.

    Yields
    ------
    Step
        One for each round up to the last with a message or a timer, silent ones too. The rounds
        and messages that detect termination are left out. The phases that ``nodes`` runs are included.
        The last has the outputs of :func:`run`. If the run fails, the rounds before the failure come first.

    See Also
    --------
    replay : Watch the steps in a browser.

    Examples
    --------
    >>> class Token(nx_congest.NodeProtocol):
    ...     message = {"token": "flag"}
    ...     def send(self, node):
    ...         return {node.id + 1: 1} if node.round == node.id + 1 < node.n else None
    ...     def receive(self, node, inbox):
    ...         node.output = node.round
    >>> for step in nx_congest.steps(nx.path_graph("abc"), Token):
    ...     print(step.messages, step.outputs)
    [(1, 'a', 'b', 1, (1,))] {'a': None, 'b': 1, 'c': None}
    [(2, 'b', 'c', 1, (1,))] {'a': None, 'b': 1, 'c': 2}
    """
    return _steps(
        Experiment(
            G,
            protocol,
            weight,
            options,
            inputs=inputs,
            ids=ids,
            loss=loss,
            crashes=crashes,
            link_failures=link_failures,
        )
    )


def _steps(experiment: Experiment) -> Iterator[Step]:
    outputs: list[Any] = []
    watcher = experiment.watcher()
    try:
        with experiment.nodes(watcher) as nodes:
            for _ in nodes._rounds(experiment.protocol, outputs):
                ready, watcher.ready = watcher.ready, []
                yield from ready
    except Exception:
        watcher.give_up()
        yield from watcher.ready
        raise
    watcher.finish(outputs[0])
    yield from watcher.ready
