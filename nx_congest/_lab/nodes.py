"""What a vectorised protocol or an algorithm is given: the nodes' knowledge, and the means to run phases."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from graphblas_backend.engine.protocol import Scheduled
from graphblas_backend.engine.simulation import Simulation
from graphblas_backend.support.arrays import Array
from graphblas_backend.support.errors import ModelViolation

from .._graph.edges import Edges
from .copies import copier, private_copies
from .node_protocol import NodeProtocol
from .node_runner import NodeRunner
from .phases import Phases
from .standard_steps import StandardSteps
from .vector_runner import Vectorised, VectorRunner, as_list, checked_outputs
from .watcher import Watcher


class InPhases:
    """Marks an algorithm: a series of phases."""


AnyProtocol: TypeAlias = NodeProtocol | Vectorised | InPhases | type[NodeProtocol] | type[Vectorised] | type[InPhases]


def is_protocol(candidate: object) -> bool:
    """Say whether something is a protocol of either tier or an algorithm, or the class of one."""
    kind = candidate if isinstance(candidate, type) else type(candidate)
    return issubclass(kind, NodeProtocol | Vectorised | InPhases)


def instance_of(protocol: object) -> Any:
    """Return a protocol itself, or a new instance if it is a class."""
    if not is_protocol(protocol):
        raise TypeError(f"expected a NodeProtocol or a VectorProtocol, or an Algorithm, not {protocol!r}")
    return protocol() if isinstance(protocol, type) else protocol


class Nodes(StandardSteps):
    """What the nodes know, as arrays by id, and what they can do.

    Attributes
    ----------
    n : int
        The number of nodes.
    ids, degree : array
        Each node's id, which is its position in these arrays, and its number of links.
    infinity : int or float
        Stands for no distance, in the type of the weights.
    """

    def __init__(
        self, sim: Simulation, edges: Edges, inputs: dict[int, Any], apsp: str = "auto", watcher: Watcher | None = None
    ) -> None:
        self.__phases = Phases(sim, apsp, watcher)
        super().__init__(self.__phases)
        self.__sim, self.__edges, self.__inputs = sim, edges, inputs
        self.__running: VectorRunner | None = None
        self.__enclosing: list[Any] = []  # The protocols and algorithms that have begun and not ended.
        self.__salt, self.__phases_begun = "", 0
        self.n, self.infinity = sim.net.n, sim.net.infinity
        self.ids, self.degree = np.arange(self.n), sim.net.degree.copy()

    @property
    def round(self) -> int:
        """The current round of the protocol, from 1; 0 during ``init``."""
        return self.__current().round

    @property
    def edges(self) -> tuple[Array, Array, Array]:
        """The tails, heads and weights of the lightest edges. Only its two ends know an edge."""
        arcs = self.__sim.net.arcs
        if self.__running and self.__sim.settings.link_failures is not None:
            arcs = arcs.where(~self.__running.is_down[arcs.link])
        return arcs.tail.copy(), arcs.head.copy(), arcs.weight.copy()

    @cached_property
    def inputs(self) -> Array:
        """Each node's own copy of what ``inputs=`` has for it, or None. An array of numbers, if that holds them."""
        values = list(map(self.__own_inputs().get, range(self.n)))
        if all(isinstance(value, int | float | np.number | np.bool_) for value in values):
            numbers = np.array(values)
            if all(kept == value or value != value for kept, value in zip(numbers.tolist(), values, strict=True)):
                return numbers
        return np.fromiter(values, object, self.n)

    def __own_inputs(self) -> dict[int, Any]:
        copied = copier(self.__edges.labels if self.__inputs else ())
        return {id: copied(value) for id, value in self.__inputs.items()}

    def id_of(self, label: Hashable) -> int:
        """Return the id of a node that the protocol's arguments name."""
        return self.__edges.number(label)

    def coins(self, draw: int = 0) -> Array:
        """Return each node's private random number in [0, 1). Each ``draw`` gives new ones.

        So does each protocol that an algorithm runs.
        """
        return self.__sim.coins(f"user{self.__salt}", np.arange(self.n), draw)

    def wake_at(self, ids: object, round: int) -> None:
        """Set a timer at these nodes, so that the protocol goes on until that round."""
        self.__current().wake_at(self.__phases.ids(ids), round)

    def messages(self, senders: Any, /, *, to: Any = None, along: str = "edges", **fields: object) -> object:
        """Make one message for each sender.

        Parameters
        ----------
        senders : array
            Ids, or a mask over all nodes.
        to : array, optional
            One neighbour for each sender. Otherwise the message goes to many. It meets the
            weight of the edge to that neighbour, or 0 if the link has an edge only the other way.
        along : {"edges", "reversed", "links"}, optional (default="edges")
            Which ones: along the sender's edges, against those into it, or to all neighbours.
        **fields
            For each field, a scalar or one value for each sender. With kinds, also ``kind``: its name.

        Returns
        -------
        messages
            For ``send`` to return.
        """
        senders = self.__phases.ids(senders)
        receivers = None if to is None else np.broadcast_to(self.__phases.ids(to, check=False), len(senders)).copy()
        return self.__current().batch(senders, receivers, along, fields)

    def run(self, protocol: AnyProtocol, *, inputs: object = None, rounds: Any = None, name: str | None = None) -> Any:
        """Run a protocol of either tier as a phase of its own, or the phases of an algorithm.

        Parameters
        ----------
        protocol : NodeProtocol, VectorProtocol or Algorithm
            As for :func:`nx_congest.run`.
        inputs : array or list, optional
            One private value for each id, such as an earlier phase's outputs. By default, the inputs stay.
        rounds : int or array, optional
            All nodes know that the phase ends after so many rounds, so nothing detects that. Sending later is an error.
        name : str, optional
            Of the phase. By default it is that of the protocol's class.

        Returns
        -------
        array or list
            Its outputs, by id.
        """
        outputs: list[Any] = []
        for _ in self._rounds(protocol, outputs, inputs, rounds, name):
            pass
        return outputs[0]

    def _rounds(
        self, protocol: object, outputs: list[Any], inputs: object = None, rounds: Any = None, name: str | None = None
    ) -> Iterator[None]:
        """As ``run``, but yield after each round of a protocol, and in the end append the outputs."""
        sim, protocol = self.__phases.between_phases(), instance_of(protocol)
        rounds = None if rounds is None else self.__phases.whole("rounds", rounds, 0)
        if isinstance(protocol, InPhases) and rounds is not None:
            raise TypeError("rounds= is for a protocol; an algorithm's own steps say when its phases end")
        with self.__inside(protocol, inputs):
            if isinstance(protocol, InPhases):
                (own,) = private_copies(protocol, sim.net.labels, 1)
                outputs.append(checked_outputs(own.run(self), self.n, "run"))
            else:
                yield from self.__phase(protocol, name or type(protocol).__name__, rounds, outputs)
        sim.answer("output", sim.net.nodes, outputs[0])

    def __phase(self, protocol: object, name: str, rounds: Array | None, outputs: list[Any]) -> Iterator[None]:
        sim, phases, watcher = self.__sim, self.__phases, self.__phases.watcher
        ending, outermost = phases.when_quiet() if rounds is None else Scheduled(rounds), len(self.__enclosing) == 1
        runner: NodeRunner | VectorRunner
        if isinstance(protocol, NodeProtocol):
            runner = NodeRunner(sim, protocol, self.__own_inputs(), self.__salt, outermost=outermost)
        else:
            (own,) = private_copies(protocol, sim.net.labels, 1)
            runner = self.__running = VectorRunner(sim, self, own, outermost=outermost)
            self._count_links()
            runner.call("init")
        runner.last_round = rounds
        phases.in_round = True
        try:
            if watcher:
                watcher.protocol_round(sim, runner, name, 0, ())
            yield
            for round, sent in sim.rounds(name, runner, ending):
                if watcher:
                    watcher.protocol_round(sim, runner, name, round, sent)
                yield
        finally:
            runner.check()
        if watcher:
            watcher.end_phase()
        phases.in_round = False
        outputs.append(runner.outputs())
        if watcher:
            watcher.give_outputs(outputs[0])

    @contextmanager
    def __inside(self, protocol: object, inputs: object) -> Iterator[None]:
        """Give a nested protocol its inputs, and in an algorithm coins of its own. Afterwards, go back to the outer."""
        outer = self.__running, self.__inputs, self.__salt
        if inputs is not None:
            outer_array = vars(self).pop("inputs", None)
            self.__inputs = self.__by_id(inputs)
        if any(isinstance(each, InPhases) for each in self.__enclosing):
            self.__phases_begun += 1
            self.__salt = f" {self.__phases_begun}"
        self.__enclosing.append(protocol)
        yield
        self.__enclosing.pop()
        self.__running, self.__inputs, self.__salt = outer
        if inputs is not None:
            vars(self).pop("inputs", None)
            if outer_array is not None:
                self.inputs = outer_array
        self._count_links()

    def __by_id(self, inputs: object) -> dict[int, Any]:
        if isinstance(inputs, Mapping) and set(inputs) <= set(range(self.n)):
            return dict(inputs)
        if not (isinstance(inputs, np.ndarray | list | tuple | range) and len(inputs) == self.n):
            raise TypeError(f"inputs must be an array or list with an entry for each of the {self.n} ids")
        return dict(enumerate(as_list(inputs)))

    def _count_links(self) -> None:
        """Make ``degree`` leave out the failed links that the running protocol has been told of."""
        if self.__running and self.__sim.settings.link_failures is not None:
            self.degree = np.bincount(self.__sim.net.link_tail[~self.__running.is_down], minlength=self.n)

    def __current(self) -> VectorRunner:
        if self.__running is None:
            raise ModelViolation("an Algorithm has no rounds or messages of its own; use a step such as nodes.exchange")
        return self.__running
