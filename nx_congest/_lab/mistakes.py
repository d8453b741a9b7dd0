"""Warn of slips that would otherwise pass in silence, and say where an exception of the user's arose."""

import difflib
from collections.abc import Iterable
from typing import Any

from .._graph.weights import warn


def _is_slip(name: str, meant: str) -> bool:
    is_close = difflib.SequenceMatcher(None, name.lower(), meant).ratio() >= 0.72
    return is_close and name != meant and name[0].lower() == meant[0]


def check_names(protocol: Any, names: Iterable[str]) -> None:
    """Warn of anything in the user's classes that looks like one of these names, misspelt."""
    own = [kind for kind in type(protocol).__mro__[:-1] if not kind.__module__.startswith("nx_congest")]
    for meant in names:
        is_defined = meant in vars(protocol) or any(meant in vars(kind) for kind in own)
        for kind in (kind for kind in own if meant not in vars(kind)):
            for name, value in vars(kind).items():
                is_alike = callable(value) == callable(getattr(type(protocol), meant)) and _is_slip(name, meant)
                # Beside an inherited one, a name that is merely close may well be a helper.
                if is_alike and (not is_defined or sorted(name) == sorted(meant)):
                    warn(f"{kind.__name__}.{name} is never used by the simulator; did you mean {meant!r}?")


def check_outputs(nodes: list[Any], copies: list[Any]) -> None:
    """Nodes may have attributes of the user's own, so only a near miss of ``output`` is suspect."""
    is_used = any(node.output is not None for node in nodes)
    for name in sorted(set().union(*map(vars, nodes))):
        if _is_slip(name, "output") and not (is_used and name.startswith("output")):
            warn(f"node.{name} was assigned, and is no result; did you mean node.output?")
    if not is_used and any("output" in vars(own) for own in copies):
        warn("self.output was assigned, and is no result; did you mean node.output?")


def say_where(error: Exception, method: str, protocol: Any, round: int, node: str | None = None) -> None:
    when = f"in round {round}" if round else "before round 1"
    error.add_note(f"in {type(protocol).__name__}.{method}{f' of node {node}' if node else ''}, {when}")
