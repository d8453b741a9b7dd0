"""The backend's options: their defaults and checks."""

import math
import numbers
import os
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ._plugin import DEFAULTS

PATH_ALGORITHMS = ("two_trees", "auxiliary_graph", "repeated_sssp", "sampled_detours", "landmarks")
CYCLE_ALGORITHMS = ("all_pairs", "bounded", "sampled")
_ASSUMED_MEMORY = 8 * 2**30


@dataclass(frozen=True)
class Options:
    algorithm: str
    epsilon: float | None
    apsp: str
    prune: bool
    seed: int | None
    bandwidth: int | None
    termination: str
    max_rounds: int | None
    max_memory: int
    progress: bool | None


def with_defaults(given: dict[str, Any]) -> dict[str, Any]:
    for name in given.keys() - DEFAULTS.keys():
        raise TypeError(f"unknown option {name!r}; the congest backend takes {', '.join(DEFAULTS)}")
    return {**DEFAULTS, **nx.config.backends.congest, **given}


def read_options(given: dict[str, Any], algorithms: Collection[str]) -> Options:
    """Check the options of a call to a function that has these algorithms."""
    values = with_defaults(given)
    algorithm = values["algorithm"]
    if "algorithm" not in given and algorithm not in algorithms and algorithm in PATH_ALGORITHMS + CYCLE_ALGORITHMS:
        algorithm = "auto"  # The configured default is meant for other functions.
    epsilon = values["epsilon"]
    if epsilon is not None and not (_is_real(epsilon) and 0 < epsilon < math.inf):
        raise ValueError(f"epsilon must be a positive finite number, not {epsilon!r}")
    return Options(
        algorithm=one_of("algorithm", algorithm, ("auto", *algorithms)),
        epsilon=None if epsilon is None else float(epsilon),
        apsp=one_of("apsp", values["apsp"], ("pipelined", "filtered_broadcast")),
        prune=bool(one_of("prune", values["prune"], (True, False))),
        seed=None if values["seed"] is None else integer_seed(values["seed"]),
        bandwidth=_count("bandwidth", values["bandwidth"], "bits"),
        termination=one_of("termination", values["termination"], ("detect", "oracle")),
        max_rounds=_count("max_rounds", values["max_rounds"], "rounds"),
        max_memory=_half_of_memory()
        if (limit := _count("max_memory", values["max_memory"], "bytes")) is None
        else limit,
        progress=one_of("progress", values["progress"], (None, True, False)),
    )


def one_of(name: str, value: Any, valid: tuple[Any, ...]) -> Any:
    if value not in valid:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, valid))}, not {value!r}")
    return value


def integer_seed(seed: Any) -> int:
    """Return an integer that stands for the seed. None draws from Python's global generator."""
    if isinstance(seed, numbers.Integral):
        return int(seed) % 2**64
    try:
        return int(nx.utils.create_py_random_state(seed).random() * 2**32)
    except ValueError:
        raise ValueError(f"seed must be an integer, a random generator or None, not {seed!r}") from None


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _count(name: str, value: Any, unit: str) -> int | None:
    if value is None:
        return None
    if not (_is_real(value) and 0 <= value < math.inf and value == int(value)):
        raise ValueError(f"{name} must be a whole number of {unit}, or None, not {value!r}")
    return int(value)


def _half_of_memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
    except (AttributeError, ValueError):  # Windows.
        return _ASSUMED_MEMORY // 2
