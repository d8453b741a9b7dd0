"""Measure rounds against n for each row of the paper's two tables, and write docs/bounds.md's tables."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import nx_congest
from nx_congest import generators

from . import tables
from .workloads import corners, deep, grid, regular, weighted


def bits(k: int) -> tuple[Any, Any]:
    """Return two disjoint random sets."""
    owner = np.random.default_rng(0).integers(2, size=(k, k))
    return owner, 1 - owner


def with_path(G: nx.Graph, path: Any = None) -> tuple[nx.Graph, dict[str, Any]]:
    return G, {"path": G.graph["path"] if path is None else path}


def weighted_deep(n: int) -> tuple[nx.Graph, dict[str, Any]]:
    G = weighted(deep(n, 4))
    nx.add_path(G, range(5), weight=1)
    return with_path(G, range(5))


def far_pair(G: nx.Graph) -> tuple[nx.Graph, dict[str, Any]]:
    return G, {"source": 0, "target": list(nx.single_source_shortest_path_length(G, 0))[-1]}


FAMILIES: dict[str, Callable[[int], tuple[nx.Graph, dict[str, Any]]]] = {
    "hard paths": lambda n: with_path(generators.replacement_paths_disjointness_graph(*bits(n // 6), sink=True)),
    "hard cycles": lambda n: (generators.directed_cycle_disjointness_graph(*bits(n // 4), sink=True), {}),
    "deep": lambda n: with_path(deep(n, 4), range(5)),
    "deep, long route": lambda n: with_path(deep(n, n // 6), range(n // 6 + 1)),
    "deep, weighted": weighted_deep,
    "grid": lambda n: (nx.grid_2d_graph(math.isqrt(n), math.isqrt(n)).to_directed(), corners(math.isqrt(n))),
    "grid, weighted": lambda n: (grid(math.isqrt(n)), corners(math.isqrt(n))),
    "expander": lambda n: (regular(4, n), {}),
    "expander, far pair": lambda n: far_pair(regular(4, n)),
    "expander, weighted": lambda n: (weighted(regular(4, n)), {}),
    "expander, two-way weights": lambda n: (weighted(regular(4, n).to_directed()), {}),
}


class Call(NamedTuple):
    family: str
    function: str
    options: tuple[tuple[str, Any], ...]
    sizes: tuple[int, ...]

    def __str__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self.options)
        return f"`{self.function}({options})`"


def call(family: str, function: str, first: int, last: int, **options: Any) -> Call:
    return Call(
        family, function, tuple(options.items()), tuple(first << i for i in range((last // first).bit_length()))
    )


@cache
def measure(call: Call) -> tuple[list[int], list[int]]:
    sizes, rounds = [], []
    for n in call.sizes:
        G, arguments = FAMILIES[call.family](n)
        with nx_congest.record() as runs:
            getattr(nx, call.function)(G, backend="congest", seed=0, progress=False, **arguments, **dict(call.options))
        sizes.append(len(G))
        rounds.append(runs[0].rounds)
    print(call.family, call, dict(zip(sizes, rounds, strict=True)), flush=True)
    return sizes, rounds


def measured(call: Call) -> list[str]:
    """Return the rounds at three sizes, and the slope of a log-log line through the largest four."""
    sizes, rounds = measure(call)
    slope = np.polyfit(np.log(sizes[-4:]), np.log(rounds[-4:]), 1)[0]
    shown = (0, len(sizes) // 2, -1)
    return [str(call), call.family, "; ".join(f"{sizes[i]}: {rounds[i]}" for i in shown), f"{slope:.2f}"]


def crossover(clever: Call, plain: Call) -> list[str]:
    (sizes, ours), (_, theirs) = measure(clever), measure(plain)
    losing = [i for i, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a >= b]
    if losing and losing[-1] == len(sizes) - 1:
        verdict = f"not up to n = {sizes[-1]}"
    else:
        verdict = f"from n = {sizes[losing[-1] + 1]}" if losing else f"at every n from {sizes[0]}"
    return [str(clever), str(plain), clever.family, verdict, f"{ours[-1] / theirs[-1]:.2g}"]


PATHS, EACH, LEAST = "replacement_path_lengths", "shortest_cycle_lengths", "minimum_weight_cycle_length"
FILTERED, PAPER = {"apsp": "filtered_broadcast"}, {"algorithm": "auxiliary_graph", "prune": False}


def on_deep(family: str = "deep", **options: Any) -> Call:
    return call(family, PATHS, 125, 64_000, **options)


def on_grid(**options: Any) -> Call:
    return call("grid", PATHS, 200, 3200, **options)


def girth(**options: Any) -> Call:
    return call("expander", "girth", 125, 8000, **options)


def lightest(**options: Any) -> Call:
    return call("expander, weighted", LEAST, 125, 4000, **options)


def each(**options: Any) -> Call:
    return call("expander, weighted", EACH, 100, 800, **options)


DETOURS, LANDMARKS = {"algorithm": "sampled_detours"}, {"algorithm": "landmarks"}
SUBLINEAR = "Õ(n^(2/3) + √(n·h) + D)"
EXACT = [
    ("Directed weighted paths", "Õ(n)", "O(h·n)", call("hard paths", PATHS, 120, 1920)),
    ("", "", "O(h·H + D)", call("hard paths", PATHS, 120, 1920, **PAPER)),
    ("", "", "Õ(n)", call("hard paths", PATHS, 60, 480, **FILTERED)),
    ("Directed weighted cycles", "Õ(n)", "O(n·H)", call("expander, two-way weights", EACH, 250, 2000)),
    ("", "", "Õ(n)", call("expander, two-way weights", EACH, 100, 800, **FILTERED)),
    ("Directed unweighted paths", f"{SUBLINEAR}, or h·SSSP", SUBLINEAR, on_deep(**DETOURS)),
    ("", "", SUBLINEAR, on_deep("deep, long route", **DETOURS)),
    ("", "", "Õ(n^(2/3) + D)", on_deep("deep, long route", **LANDMARKS)),
    ("", "", "O(h·(H + D))", on_deep(algorithm="repeated_sssp")),
    ("Directed unweighted cycles", "O(n)", "O(n)", call("hard cycles", EACH, 100, 800)),
    ("Undirected weighted paths", "O(SSSP + h)", "O(H + h + D)", call("grid, weighted", PATHS, 1000, 128_000)),
    ("Undirected weighted cycles", "Õ(n)", "O(n·H)", each()),
    ("", "", "Õ(n)", each(**FILTERED)),
    ("Undirected unweighted paths", "O(D)", "O(D)", call("expander, far pair", PATHS, 1000, 128_000)),
    ("Undirected unweighted cycles", "O(n)", "O(n)", call("expander", EACH, 250, 4000)),
    (
        "A cycle of fixed length",
        "a lower bound only",
        "O(n)",
        call("hard cycles", "has_cycle_of_length", 50, 400, length=4),
    ),
]
APPROXIMATE = [
    ("Directed weighted paths, 1 + ε", SUBLINEAR, SUBLINEAR, on_deep("deep, weighted", epsilon=0.5)),
    ("Undirected weighted cycle, 2 + ε", "Õ(n^(3/4)·D^(1/4) + n^(1/4)·D), among others",
     "Õ(n^(3/4) + n^(1/4)·H + D)", lightest(epsilon=0.5)),
    ("Undirected girth, 2 − 1/g", "Õ(√n + D)", "Õ(√n + D)", girth(algorithm="sampled")),
]  # fmt: skip
CROSSOVERS = [
    (on_deep(**DETOURS), on_deep(**PAPER)),
    (on_grid(**DETOURS), on_grid(**PAPER)),
    (on_deep(**LANDMARKS), on_deep(**PAPER)),
    (on_grid(**LANDMARKS), on_grid(**PAPER)),
    (on_deep(**LANDMARKS), on_deep(**DETOURS)),
    (on_deep("deep, long route", **LANDMARKS), on_deep("deep, long route", **DETOURS)),
    (on_deep("deep, weighted", epsilon=0.5), on_deep("deep, weighted", **PAPER)),
    (girth(algorithm="sampled"), girth(algorithm="all_pairs")),
    (girth(algorithm="sampled"), girth(algorithm="bounded")),
    (lightest(epsilon=0.5), lightest(algorithm="all_pairs")),
    (lightest(epsilon=0.5), lightest(algorithm="bounded")),
    (each(**FILTERED), each()),
]


def main() -> None:
    header = ["problem", "the paper's upper bound", "ours", "call", "graphs", "n: rounds", "exponent"]
    for name, rows in (("exact", EXACT), ("approximate", APPROXIMATE)):
        tables.write("bounds.md", name, tables.markdown(header, ([*row[:3], *measured(row[3])] for row in rows)))
    header = ["call", "against", "graphs", "takes fewer rounds", "ratio of rounds at the largest n"]
    tables.write("bounds.md", "crossovers", tables.markdown(header, (crossover(*pair) for pair in CROSSOVERS)))


if __name__ == "__main__":
    main()
