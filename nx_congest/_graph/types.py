"""The types of the arguments that public functions share, and of the rows in their results. This must stay light."""

from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypedDict


class BackendGraph(Protocol):
    """A snapshot, or the wrapper that NetworkX's dispatch makes of a graph."""

    __networkx_backend__: str


class Executor(Protocol):
    """One of ``concurrent.futures``, or a Dask client."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any: ...


if TYPE_CHECKING:
    import random

    import networkx as nx
    import numpy as np

    AnyGraph: TypeAlias = nx.Graph | BackendGraph
    Seed: TypeAlias = int | np.integer | random.Random | np.random.Generator | np.random.RandomState | None
else:  # NetworkX loads this file before it has defined its graphs.
    AnyGraph = Seed = Any

EdgeValue: TypeAlias = Hashable | Callable[[Any, Any, Any], Any]
"""A weight, capacity or delay: the name of an edge attribute, a function of ``(u, v, data)``, or None."""

WhatFails: TypeAlias = str | Mapping[Any, Any]
"""The argument ``failure=``."""

Arc: TypeAlias = tuple[Any, ...]
"""``(u, v)`` or ``(u, v, key)``."""


# Lengths and amounts have the types that the user gave. Failures and nodes have the user's own names.


class ImpactRow(TypedDict):
    """A row of ``failure_impact``."""

    cut_off: float
    added: float
    worst: float


class AffectedDemand(TypedDict):
    """A row of ``affected_demands``."""

    amount: float
    before: float
    after: float


class LinkLoads(TypedDict):
    """A row of ``failure_loads(...).by_link``."""

    normal: float
    worst: float
    utilization: float
    failure: Any


class LoadsAfterFailure(TypedDict):
    """A row of ``failure_loads(...).by_failure``."""

    link: Arc | None
    load: float
    utilization: float
    overload: float
    cut_off: float


class Delays(TypedDict):
    """A row of ``failure_delays``."""

    normal: float
    worst: float
    failure: Any
    cut_by: Any


class Coverage(TypedDict):
    """A row of ``protection_coverage``."""

    routes: int
    alternate: int
    repair: int
    segments: int


class Repair(TypedDict):
    """An entry of ``repair_segments``."""

    path: list[Arc]
    length: float
    segments: list[tuple[str, Any]]
