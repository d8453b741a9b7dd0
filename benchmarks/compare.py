"""Compare the speed of two commits: ``python -m benchmarks.compare OLD [NEW] [--cases BEGINNING ...]``.

NEW is the working tree by default. Each side has a process of its own for each case, and the two take turns, because
the machine's speed drifts. Compiling is not timed. Rounds and bits are compared too, where a case simulates.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

import nx_congest
from graphblas_backend.support.compiling import Policy

from .workloads import corners, far_apart, grid, random_demands, regular, topology, weighted

ROOT = Path(__file__).parent.parent
_SHORTEST_TURN = 0.2  # Seconds. A quick call is repeated, and its best time counts.
SIMULATED: dict[str, Any] = {"backend": "congest", "seed": 0}


def _one_pair(key: str, **options: Any) -> Callable[[], Any]:
    return partial(nx.replacement_path_lengths, G := topology(key), **far_apart(G), **options)


def _all_pairs() -> Callable[[], Any]:
    G = weighted(regular(6, 2000))
    return lambda: dict(nx.all_pairs_dijkstra_path_length(G, **SIMULATED))


def _with_demands(name: str, G: nx.Graph, count: int) -> Callable[[], Any]:
    return partial(getattr(nx, name), G, demands=random_demands(G, count))


def _end_to_end(name: str, G: nx.Graph) -> Callable[[], Any]:
    return partial(getattr(nx, name), G, demands={(1, len(G) - 1): 1})


CASES: dict[str, Callable[[], Callable[[], Any]]] = {
    "simulated_pair_germany50": partial(_one_pair, "sndlib/germany50", **SIMULATED),
    "simulated_pair_tata": partial(_one_pair, "topozoo/TataNld", **SIMULATED),
    "simulated_pair_world": partial(_one_pair, "backbone/world", **SIMULATED),
    "simulated_pair_directed": lambda: partial(nx.replacement_paths, grid(60, True), **corners(60), **SIMULATED),
    "simulated_all_pairs": _all_pairs,
    "simulated_impact": lambda: partial(nx.failure_impact, topology("backbone/eurasia_nosc"), **SIMULATED),
    "simulated_cycles": lambda: partial(nx.shortest_cycle_lengths, weighted(regular(6, 1000)), **SIMULATED),
    "pair_world": partial(_one_pair, "backbone/world"),
    "impact_random": lambda: partial(nx.failure_impact, nx.gnm_random_graph(2000, 6600, 0)),
    "impact_world": lambda: partial(nx.failure_impact, topology("backbone/world")),
    "impact_ladder": lambda: _end_to_end("failure_impact", nx.ladder_graph(10_000)),
    "loads_germany50": lambda: _with_demands("failure_loads", topology("sndlib/germany50"), 1000),
    "loads_gabriel": lambda: partial(nx.failure_loads, topology("gabriel/500/0")),
    "loads_random": lambda: partial(nx.failure_loads, nx.gnm_random_graph(2000, 6600, 0)),
    "loads_world": lambda: partial(nx.failure_loads, topology("backbone/world")),
    "loads_world_sparse": lambda: _with_demands("failure_loads", topology("backbone/world"), 200),
    "loads_star": lambda: _end_to_end("failure_loads", nx.star_graph(10_000)),
    "affected": lambda: partial(nx.affected_demands, G := topology("backbone/eurasia_nosc"), failed_nodes=list(G)[:20]),
    "loads_once": lambda: partial(nx.link_loads, topology("backbone/eurasia_nosc")),
}


def serve(case: str) -> None:
    """Warm up, and then answer each line of the input with the time of one turn."""
    nx.config.backends.congest.progress, Policy.compiles_at_once = False, True
    call = CASES[case]()
    with nx_congest.record() as runs:
        call()
    print(json.dumps([[run.rounds, run.bits] for run in runs]), flush=True)
    for _ in sys.stdin:
        times: list[float] = []
        while sum(times) < _SHORTEST_TURN:
            start = time.perf_counter()
            call()
            times.append(time.perf_counter() - start)
        print(min(times), flush=True)


def tree_of(commit: str | None) -> Path:
    """Return a folder with a commit's packages. It is kept in build/, with their compiled code."""
    if commit is None:
        return ROOT
    digest = subprocess.check_output(["git", "rev-parse", "--verify", f"{commit}^{{commit}}"], cwd=ROOT, text=True)
    if not (folder := ROOT / "build" / "commits" / digest.strip()).exists():
        archive = subprocess.check_output(["git", "archive", commit, "nx_congest", "graphblas_backend"], cwd=ROOT)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def compare(case: str, trees: list[Path], seconds: float) -> str:
    command = [sys.executable, "-m", __spec__.name, "-", "--serve", case]
    with ExitStack() as stack:
        start = partial(subprocess.Popen, command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        # The packages come from the folder in which a side runs, and the benchmarks from here.
        sides = [stack.enter_context(start(cwd=tree, env=os.environ | {"PYTHONPATH": str(ROOT)})) for tree in trees]
        costs = [side.stdout.readline() for side in sides]
        if not all(costs):
            return f"{case}: one side could not run it"
        turns: list[list[float]] = []
        end = time.perf_counter() + seconds
        while len(turns) < 2 or time.perf_counter() < end:
            turns.append([float(side.stdin.write("\n") and side.stdout.readline()) for side in sides])
    old, new = map(min, zip(*turns, strict=True))
    differ = "" if costs[0] == costs[1] else f"; rounds and bits went from {costs[0].strip()} to {costs[1].strip()}"
    return f"{case}: {old:.3g} s, then {new:.3g} s, which is {new / old:.2f} of the time{differ}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old")
    parser.add_argument("new", nargs="?")
    parser.add_argument("--cases", nargs="+", default=[""], help=f"beginnings of: {', '.join(CASES)}")
    parser.add_argument("--seconds", type=float, default=6, help="how long a case goes on, if two turns take less")
    parser.add_argument("--serve", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        return serve(arguments.serve)
    trees = [tree_of(arguments.old), tree_of(arguments.new)]
    for case in CASES:
        if case.startswith(tuple(arguments.cases)):
            print(compare(case, trees, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
