"""The private names in pickles of the first release, which have no version.

Its reports, recoveries and snapshots are read by today's classes, whose ``__setstate__``
takes the old state too. That state holds objects that are only unpacked and dropped. So
``ledger.Phase``, ``ledger.Transcript``, ``memory.Memory``, ``messages.Field``,
``network.Arcs`` and ``network.Network`` must stay importable from ``graphblas_backend``.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_MOVED = {
    "_edges": ("_graph.edges", "Edges"),
    "_failover": ("_runs.recovery", "Recovery"),
    "_report": ("_runs.report", "Report"),
    "_snapshot": ("_graph.snapshot", "Snapshot"),
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        home, moved = _MOVED[self.__name__.rpartition(".")[2]]
        if name != moved:
            raise AttributeError(name)
        return getattr(import_module(f".{home}", __package__), name)


def keep_old_names() -> None:
    for name in _MOVED:
        sys.modules[f"{__package__}.{name}"] = _OldModule(f"{__package__}.{name}")
