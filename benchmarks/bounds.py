"""Measure rounds against n for each row of the paper's two tables, and write docs/bounds.md's tables and plots."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from . import tables
from .hard_graphs import theta
from .measure import compile_from_now_on
from .rounds import Call, call, crossover, measure, measured, rounds_of
from .rows import verdict

PATHS, EACH, LEAST = "replacement_path_lengths", "shortest_cycle_lengths", "minimum_weight_cycle_length"
FILTERED, PAPER = {"apsp": "filtered_broadcast"}, {"algorithm": "auxiliary_graph", "prune": False}
ALL_PAIRS = {"algorithm": "all_pairs"}


def on_deep(family: str = "deep", **options: Any) -> Call:
    return call(family, PATHS, 125, 64_000, **options)


def on_grid(**options: Any) -> Call:
    return call("grid", PATHS, 200, 3200, **options)


def girth(**options: Any) -> Call:
    return call("expander", "girth", 125, 8000, **options)


def lightest(**options: Any) -> Call:
    return call("expander, weighted", LEAST, 125, 4000, **options)


def each(**options: Any) -> Call:
    return call("expander, weighted", EACH, 100, 800, **ALL_PAIRS | options)


def on_ping_pong(**options: Any) -> Call:
    return call("ping-pong", EACH, 200, 1600, **ALL_PAIRS, bandwidth=70, **options)


def on_deep_expander(**options: Any) -> Call:
    return call("deep expander", PATHS, 500, 8000, **options)


def on_hub_path(**options: Any) -> Call:
    return call("hub path, one edge", PATHS, 3125, 100_000, **options)


class Problem(NamedTuple):
    """``slope`` is that of the paper's bound when D and h are small. Each row has our bound, and a call."""

    name: str
    bound: str
    slope: float
    rows: list[tuple[str, Call]]


DETOURS, LANDMARKS = {"algorithm": "sampled_detours"}, {"algorithm": "landmarks"}
SUBLINEAR, MEASURED, BY_RADIUS = "Õ(n^(2/3) + √(n·h) + D)", "measured only", "O(n²) for each radius"
ON_HUB_PATH = call("hub path", LEAST, 1000, 8000, epsilon=0.5)
EXACT = [
    Problem("Directed weighted paths", "Õ(n)", 1, [
        ("O(h·n)", call("hard paths", PATHS, 120, 1920)),
        ("O(h·H + D)", call("hard paths", PATHS, 120, 1920, **PAPER)),
        (MEASURED, call("hard paths", PATHS, 120, 960, **FILTERED)),
    ]),
    Problem("Directed weighted cycles", "Õ(n)", 1, [
        ("O(n·H)", call("expander, two-way weights", EACH, 250, 2000, **ALL_PAIRS)),
        ("O(n·H)", on_ping_pong()),
        (MEASURED, on_ping_pong(**FILTERED)),
    ]),
    Problem("Directed unweighted paths", f"{SUBLINEAR}, or h·SSSP", 2 / 3, [
        (SUBLINEAR, on_deep(**DETOURS)),
        (SUBLINEAR, on_deep_expander(**DETOURS)),
        (SUBLINEAR, on_deep("deep, long route", **DETOURS)),
        ("Õ(n^(2/3) + D)", on_deep("deep, long route", **LANDMARKS)),
        ("O(h·(H + D))", on_deep(algorithm="repeated_sssp")),
    ]),
    Problem("Directed unweighted cycles", "O(n)", 1, [("O(n)", call("hard cycles", EACH, 100, 800, **ALL_PAIRS))]),
    Problem("Undirected weighted paths", "O(SSSP + h)", 1 / 2, [
        ("Õ(n^(3/4) + n^(1/4)·D + h)", on_hub_path()),
        ("O(H + h + D)", on_hub_path(sssp="bellman_ford")),
        ("O(H + h + D)", call("weighted grid, corners", PATHS, 1000, 128_000)),
    ]),
    Problem("Undirected weighted cycles", "Õ(n)", 1, [
        ("O(n·H)", each()),
        (MEASURED, each(**FILTERED)),
        ("O(L·H + n) for each radius", call("weighted grid", EACH, 1000, 16_000)),
        (BY_RADIUS, call("theta", LEAST, 125, 8000)),
        (BY_RADIUS, call("theta, wide weights", LEAST, 125, 8000)),
    ]),
    Problem("Undirected unweighted paths", "O(D)", 0, [("O(D)", call("expander, far pair", PATHS, 1000, 128_000))]),
    Problem("Undirected unweighted cycles", "O(n)", 1, [("O(n)", call("expander", EACH, 250, 4000, **ALL_PAIRS))]),
    Problem("A cycle of fixed length", "a lower bound only", 1, [
        ("O(n)", call("hard cycles", "has_cycle_of_length", 50, 400, length=4)),
    ]),
]  # fmt: skip
APPROXIMATE = [
    Problem("Directed weighted paths, 1 + ε", SUBLINEAR, 2 / 3, [(SUBLINEAR, on_deep("deep, weighted", epsilon=0.5))]),
    Problem("Undirected weighted cycle, 2 + ε", "Õ(n^(2/3) + D), in arXiv:2308.08670", 2 / 3, [
        ("Õ(n^(2/3) + D)", lightest(epsilon=0.5)),
        ("Õ(n^(2/3) + D)", ON_HUB_PATH),
    ]),
    Problem("Undirected girth, 2 − 1/g", "Õ(√n + D)", 1 / 2, [("Õ(√n + D)", girth(algorithm="sampled"))]),
]  # fmt: skip
CROSSOVERS = [
    (on_deep(**DETOURS), on_deep(**PAPER)),
    (on_grid(**DETOURS), on_grid(**PAPER)),
    (on_deep_expander(**DETOURS), on_deep_expander(**PAPER)),
    (on_deep(**LANDMARKS), on_deep(**PAPER)),
    (on_grid(**LANDMARKS), on_grid(**PAPER)),
    (on_deep(**LANDMARKS, to_the_source=True), on_deep(**DETOURS)),
    (on_deep("deep, long route", **LANDMARKS, to_the_source=True), on_deep("deep, long route", **DETOURS)),
    (on_deep("deep, weighted", epsilon=0.5), on_deep("deep, weighted", **PAPER)),
    (girth(algorithm="sampled"), girth(algorithm="all_pairs")),
    (girth(algorithm="sampled"), girth(algorithm="bounded")),
    (lightest(epsilon=0.5), lightest(algorithm="all_pairs")),
    (lightest(epsilon=0.5), lightest(algorithm="bounded")),
    (each(**FILTERED), each()),
    (on_ping_pong(**FILTERED), on_ping_pong()),
    (on_hub_path(), on_hub_path(sssp="bellman_ford")),
]


def hard_targets() -> list[list[str]]:
    def row(graph: str, what: Call | str, found: int, target: str, is_met: bool) -> list[str]:
        return [f"`{graph}`", str(what), f"{found:,}", verdict(target, is_met)]

    deep, cycle, filtered = (measure(each)[1][-1] for each in (on_hub_path(), ON_HUB_PATH, on_ping_pong(**FILTERED)))
    slope, pipelined = float(measured(ON_HUB_PATH)[-1]), measure(on_ping_pong())[1][-1]
    rows = [
        row("hub_path(100_000)", on_hub_path(), deep, "at most 30,000", deep <= 30_000),
        row(
            "hub_path(8000)", ON_HUB_PATH, cycle, "at most 19,410, and exponent 0.85", cycle <= 19_410 and slope <= 0.85
        ),
    ]
    for arguments in ((1000,), (60, 1, 10**6), (60, 1e-300, 1.0)):
        ours, plain = (rounds_of(LEAST, theta(*arguments), algorithm=name) for name in ("auto", "all_pairs"))
        name = f"theta({', '.join(map(str, arguments))})"
        rows.append(row(name, f"`{LEAST}()`", ours, f"within 4× of the {plain:,} of `all_pairs`", ours <= 4 * plain))
    target = f"fewer than the {pipelined:,} of `pipelined`"
    return [*rows, row("ping_pong(1600).reverse()", on_ping_pong(**FILTERED), filtered, target, filtered < pipelined)]


def plot(problems: list[Problem], name: str) -> None:
    rows = math.ceil(len(problems) / 3)
    figure, axes = plt.subplots(rows, 3, figsize=(12, 3.9 * rows), layout="constrained")
    for ax, problem in zip(np.ravel(axes), problems, strict=True):
        for _, each in problem.rows:
            options = [str(value) for key, value in each.options if key in ("algorithm", "apsp", "sssp")]
            ax.loglog(
                *measure(each), "o-", markersize=3.5, label=f"{each.family}: {options[-1] if options else 'default'}"
            )
        (first, *_, last), (start, *_) = measure(problem.rows[0][1])
        ends, slope = np.array([first, last]), Fraction(problem.slope).limit_denominator()
        ax.loglog(
            ends, start / 2 * (ends / first) ** problem.slope, "--", color="grey", label=f"the paper's slope, {slope}"
        )
        ax.set(title=problem.name, xlabel="n", ylabel="rounds")
        ax.tick_params(which="minor", labelbottom=False, labelleft=False)
        ax.legend(frameon=False, fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.18))
    figure.savefig(tables.DOCS / "images" / f"{name}.png", dpi=80)


def main() -> None:
    compile_from_now_on()
    header = ["problem", "the paper's upper bound", "ours", "call", "graphs", "n: rounds", "exponent"]
    for name, problems in (("exact", EXACT), ("approximate", APPROXIMATE)):
        rows = (
            [*(("", "") if at else problem[:2]), ours, *measured(each)]
            for problem in problems
            for at, (ours, each) in enumerate(problem.rows)
        )
        tables.write("bounds.md", name, tables.markdown(header, rows))
        plot(problems, name)
    tables.write("bounds.md", "hard", tables.markdown(["graph", "call", "rounds", "target"], hard_targets()))
    header = ["call", "against", "graphs", "takes fewer rounds", "ratio of rounds at the largest n"]
    tables.write("bounds.md", "crossovers", tables.markdown(header, (crossover(*pair) for pair in CROSSOVERS)))


if __name__ == "__main__":
    main()
