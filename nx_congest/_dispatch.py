"""Forwarders that join NetworkX's dispatch on their first call.

Joining any earlier would make ``import networkx`` fail on the day it adds one of these names.
"""

import functools
import inspect
import threading
from collections.abc import Callable
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_lock = threading.Lock()

NEW_FUNCTIONS: dict[str, Callable[..., Any]] = {}


def dispatched(sequential: Callable[..., _Result]) -> Callable[..., _Result]:
    name = sequential.__name__

    @functools.wraps(sequential)
    def forward(*args: Any, **kwargs: Any) -> Any:
        import networkx as nx

        registered = nx.utils.backends._registered_algorithms
        with _lock:
            if name not in registered:
                nx._dispatchable(sequential, edge_attrs="weight" if "weight" in signature.parameters else None)
        return registered[name](*args, **kwargs)

    signature = inspect.signature(sequential)
    extra = [
        inspect.Parameter("backend", inspect.Parameter.KEYWORD_ONLY, default=None),
        inspect.Parameter("backend_kwargs", inspect.Parameter.VAR_KEYWORD),
    ]
    parameters = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    forward.__signature__ = inspect.Signature([*parameters, *extra])  # type: ignore[attr-defined]
    forward.__module__ = "nx_congest"
    NEW_FUNCTIONS[name] = forward
    return forward
