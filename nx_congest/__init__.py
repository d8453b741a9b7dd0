"""Replacement paths and shortest cycles for NetworkX, on a simulator of the CONGEST model.

NetworkX imports this package while it is itself being imported, so every name loads on first use.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from ._functions import (
    has_cycle_of_length,
    minimum_weight_cycle,
    minimum_weight_cycle_length,
    replacement_path_lengths,
    replacement_paths,
    replacement_routing_tables,
    second_shortest_path,
    second_shortest_path_length,
    shortest_cycle_lengths,
    shortest_cycles,
)

if _TYPE_CHECKING:
    from graphblas_backend.errors import BandwidthExceeded, MemoryLimitExceeded, ModelViolation, RoundLimitExceeded

    from . import drawing, generators
    from ._failover import Recovery, failover, trace_cycle
    from ._lab.causality import check_causality
    from ._lab.nodes import Nodes
    from ._lab.per_node import Node, NodeProtocol
    from ._lab.runner import run
    from ._lab.vectorised import Inbox, VectorProtocol
    from ._recording import record
    from ._report import Report
    from ._snapshot import from_networkx, to_networkx
    from ._sweep import sweep

_LAZY = {
    "graphblas_backend.errors": ("BandwidthExceeded", "MemoryLimitExceeded", "ModelViolation", "RoundLimitExceeded"),
    "._failover": ("Recovery", "failover", "trace_cycle"),
    "._lab.causality": ("check_causality",),
    "._lab.nodes": ("Nodes",),
    "._lab.per_node": ("Node", "NodeProtocol"),
    "._lab.runner": ("run",),
    "._lab.vectorised": ("Inbox", "VectorProtocol"),
    "._recording": ("record",),
    "._report": ("Report",),
    "._snapshot": ("from_networkx", "to_networkx"),
    "._sweep": ("sweep",),
}

__version__ = "0.1.0"
__all__ = [
    "BandwidthExceeded",
    "Inbox",
    "MemoryLimitExceeded",
    "ModelViolation",
    "Node",
    "NodeProtocol",
    "Nodes",
    "Recovery",
    "Report",
    "RoundLimitExceeded",
    "VectorProtocol",
    "check_causality",
    "drawing",
    "failover",
    "from_networkx",
    "generators",
    "has_cycle_of_length",
    "minimum_weight_cycle",
    "minimum_weight_cycle_length",
    "record",
    "replacement_path_lengths",
    "replacement_paths",
    "replacement_routing_tables",
    "run",
    "second_shortest_path",
    "second_shortest_path_length",
    "shortest_cycle_lengths",
    "shortest_cycles",
    "sweep",
    "to_networkx",
    "trace_cycle",
]


def __getattr__(name: str) -> _Any:
    if name in ("drawing", "generators"):
        return _import_module(f".{name}", __name__)
    for module, names in _LAZY.items():
        if name in names:
            globals()[name] = getattr(_import_module(module, __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
