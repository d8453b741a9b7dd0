"""Run ours and the peers side by side, check that they agree, and write docs/performance.md's tables.

Each case has a process of its own, so that its peak memory is its own. Name cases to
run only those; the docs are then left alone.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import nx_congest

from . import peers, tables
from .measure import Run, duration, share_in_graphblas, timed, with_one_thread
from .workloads import corners, deep, grid, regular, weighted

Rows = Iterator[tuple[str, list[str]]]
HEADERS = {
    "peers": ["work", "ours", "peer", "its time", "ratio", "target"],
    "costs": ["work", "time", "GB", "rounds", "messages", "million messages/s", "in GraphBLAS", "one thread"],
    "larger": ["work", "time", "GB", "rounds", "messages", "million messages/s"],
    "shapes": ["graph and call", "time", "GB", "rounds", "messages", "million messages/s"],
    "sampling": ["graph and algorithm", "time", "GB", "rounds", "messages", "million messages/s"],
}
lengths = partial(nx.replacement_path_lengths, backend="congest")


def agree(ours: Any, theirs: Any, who: str) -> None:
    if ours != theirs:
        raise SystemExit(f"our answer differs from that of {who}")


def faster(work: str, ours: float, peer: str, theirs: float, target: float | None = None) -> tuple[str, list[str]]:
    ratio = f"{theirs / ours:.3g}× faster" if ours <= theirs else f"{ours / theirs:.3g}× slower"
    verdict = "" if target is None else f"{target}×: {'met' if theirs / ours >= target else '**missed**'}"
    return "peers", [work, duration(ours), peer, duration(theirs), ratio, verdict]


def within(work: str, ours: float, peer: str, theirs: float, target: float) -> tuple[str, list[str]]:
    verdict = f"at most {target}×: {'met' if ours / theirs <= target else '**missed**'}"
    return "peers", [work, duration(ours), peer, duration(theirs), f"{ours / theirs:.3g}× the time", verdict]


def profile(work: str, call: Callable[[], Any], run: Run) -> tuple[str, list[str]]:
    return "costs", [work, *run.costs(), f"{share_in_graphblas(call):.0%}", duration(with_one_thread(call))]


def replacement_grid(side: int, directed: bool, targets: dict[str, float], sequential: float) -> Rows:
    G, work = (
        grid(side, directed),
        f"Replacement lengths, {'directed' if directed else 'undirected'} {side} × {side} grid",
    )
    run = Run.of(call := partial(lengths, G, **corners(side)))
    yield profile(work, call, run)
    route, times = [(0, 0), *(v for _, v in run.answer)], {}
    for peer, loop in {"SciPy": peers.scipy_loop, "igraph": peers.igraph_loop, "NetworkX": peers.networkx_loop}.items():
        times[peer], answer = timed(loop(G, route))
        agree(list(run.answer.values()), answer, peer)
        yield faster(work, run.seconds, f"{peer} loop", times[peer], targets.get(peer))
    seconds, answer = timed(partial(nx.replacement_path_lengths, G, **corners(side)))
    agree(run.answer, answer, "the sequential version")
    yield faster(f"{work}, no `backend=`", seconds, "NetworkX loop", times["NetworkX"], sequential)


def million_nodes() -> Rows:
    small = Run.of(partial(lengths, grid(316), **corners(316)))
    G, work = grid(1000), "Replacement lengths, undirected 1000 × 1000 grid"
    run = Run.of(partial(lengths, G, **corners(1000)))
    yield within(work, run.seconds, "ours on 316 × 316", small.seconds, 20)
    yield "larger", [work, *run.costs()]
    agree(run.answer, nx.replacement_path_lengths(G, **corners(1000)), "the sequential version")


def all_pairs() -> Rows:
    G, work = weighted(regular(6, 1000)), "Weighted all-pairs, 6-regular, n = 1000"
    run = Run.of(call := lambda: dict(nx.all_pairs_dijkstra_path_length(G, backend="congest")))
    yield profile(work, call, run)
    phase = run.report.phases[-1]
    per_round = (run.report.bandwidth - 1) // round(phase.bits / phase.messages)
    seconds, (known, _) = timed(partial(peers.python_all_pairs, G, per_round))
    agree(run.answer, dict(enumerate(known)), "the Python loop")
    yield faster(work, run.seconds, "the protocol as a Python loop", seconds, 35)


def each_node() -> Rows:
    G, work = weighted(regular(6, 2000)), "`shortest_cycle_lengths`, 6-regular, n = 2000"
    run = Run.of(call := partial(nx.shortest_cycle_lengths, G, backend="congest"))
    yield profile(work, call, run)
    agree(run.answer, nx.shortest_cycle_lengths(G), "the sequential version")
    yield faster(
        work, run.seconds, "NetworkX's all-pairs alone", timed(lambda: dict(nx.all_pairs_dijkstra_path_length(G)))[0], 3
    )


def lightest_cycle() -> Rows:
    G, work = grid(316), "`minimum_weight_cycle`, 316 × 316 grid"
    run = Run.of(call := partial(nx.minimum_weight_cycle, G, backend="congest"))
    yield profile(work, call, run)
    agree(
        nx.path_weight(G, [*run.answer, run.answer[0]], "weight"),
        nx.minimum_weight_cycle_length(G),
        "the sequential version",
    )
    yield within(
        work,
        run.seconds,
        "one NetworkX Dijkstra",
        timed(partial(nx.single_source_dijkstra_path_length, G, (0, 0)))[0],
        20,
    )


def girth() -> Rows:
    G = nx.grid_2d_graph(100, 100)
    run = Run.of(partial(nx.girth, G, backend="congest"))
    for peer, call in {"NetworkX": partial(nx.girth, G), "igraph, graph prebuilt": peers.to_igraph(G).girth}.items():
        seconds, answer = timed(call)
        agree(run.answer, answer, peer)
        yield faster("`girth`, 100 × 100 grid", run.seconds, peer, seconds)


class Flood(nx_congest.VectorProtocol):
    message, semiring = {"news": "flag"}, "max_first"

    def init(self, nodes):
        self.informed, self.fresh = nodes.ids == 0, nodes.ids[:1]

    def send(self, nodes):
        fresh, self.fresh = self.fresh, self.fresh[:0]
        return nodes.messages(fresh, news=1)

    def receive(self, nodes, inbox):
        self.fresh = inbox.receiver[~self.informed[inbox.receiver]]
        self.informed[self.fresh] = True

    def output(self, nodes):
        return self.informed


def flooding() -> Rows:
    work = "Flooding a 40 × 40 grid"
    run = Run.of(call := partial(nx_congest.run, nx.grid_2d_graph(40, 40), Flood))
    yield profile(work, call, run)
    if python := os.environ.get("PYDISTSIM_PYTHON"):
        script = os.path.join(os.path.dirname(__file__), "pydistsim_flood.py")
        runs = [subprocess.check_output([python, script, "40"], text=True).split() for _ in range(3)]
        seconds, informed = min(runs, key=lambda result: float(result[0]))
        agree(sum(run.answer.values()), int(informed), "PyDistSim")
        yield faster(work, run.seconds, "PyDistSim", float(seconds), 100)


def one_message() -> Rows:
    class Token(nx_congest.VectorProtocol):
        message = {"token": "flag"}

        def send(self, nodes):
            clock.append(time.perf_counter())
            return nodes.messages([nodes.round - 1], token=1) if nodes.round <= 9000 else None

    seconds = {}
    for n in (10**4, 10**6):
        clock: list[float] = []
        nx_congest.run(nx.path_graph(n, nx.DiGraph), Token, termination="oracle")
        seconds[n] = float(np.median(np.diff(clock)))
    yield within("A round with one message, n = 10⁶", seconds[10**6], "ours at n = 10⁴", seconds[10**4], 2)


def start_up() -> Rows:
    def process(code: str, **environment: str) -> None:
        subprocess.run(
            [sys.executable, "-c", f"import networkx as nx; {code}"], check=True, env=os.environ | environment
        )

    ours = "nx.replacement_paths(nx.circular_ladder_graph(25), 0, 37, backend='congest')"
    bare = "import graphblas as gb; A = gb.Matrix.from_coo([0, 1], [1, 0], [1, 1]); gb.semiring.min_plus(A @ A).new()"
    warm, floor = (timed(partial(process, code), 5)[0] for code in (ours, bare))
    yield within("A 50-node call in a new process", warm, "the imports and one product", floor, 3)
    with tempfile.TemporaryDirectory() as empty:
        cold, _ = timed(partial(process, ours, NUMBA_CACHE_DIR=empty), 1)
    yield (
        "peers",
        [
            "The first call ever, which compiles",
            duration(cold),
            "",
            "",
            "",
            f"15 s: {'met' if cold < 15 else '**missed**'}",
        ],
    )


def interrupt() -> Rows:
    """Find the longest that a signal had to wait for its handler, which is what Ctrl-C would."""
    G, H, handled = grid(1000), weighted(regular(6, 4000)), [0.0]
    signal.signal(signal.SIGALRM, lambda *_: handled.append(time.perf_counter()))
    handled[0] = time.perf_counter()
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    lengths(G, **corners(1000))
    through(H)
    signal.setitimer(signal.ITIMER_REAL, 0)
    wait, work = np.diff(handled).max(), "Longest wait for Ctrl-C, on 10⁶ nodes and on 16 million pairs"
    yield "peers", [work, duration(wait), "", "", "", f"1 s: {'met' if wait < 1 else '**missed**'}"]


def single(table: str, work: str, build: Callable[[], nx.Graph], call: Callable[[nx.Graph], Any]) -> Rows:
    try:
        yield table, [work, *Run.of(partial(call, build()), repeats=2).costs()]
    except nx_congest.MemoryLimitExceeded as error:
        yield table, [work, "refused", f"{int(str(error).split()[5]) / 1e9:.0f} (estimate)", "", "", ""]


def ends(source: int, target: int) -> Callable[[nx.Graph], Any]:
    return partial(lengths, source=source, target=target)


minimum = partial(nx.minimum_weight_cycle, backend="congest")
through = partial(nx.shortest_cycle_lengths, backend="congest")


def rings() -> nx.Graph:
    return weighted(nx.disjoint_union_all(nx.cycle_graph(3 + i % 10) for i in range(10_000)))


def on_deep(hops: int, algorithm: str, prune: bool = True) -> tuple[Any, ...]:
    work = f"Deep, n = 60 000, h = {hops}: `{algorithm}`{'' if prune else ', `prune=False`'}"
    return (
        work,
        partial(deep, 60_000, hops),
        partial(lengths, path=range(hops + 1), algorithm=algorithm, prune=prune, seed=0),
    )


def on_expander(algorithm: str) -> tuple[Any, ...]:
    call = partial(nx.girth, backend="congest", algorithm=algorithm, seed=0)
    return f"4-regular, n = 10 000, girth: `{algorithm}`", partial(regular, 4, 10_000), call


def streamed_all_pairs(G: nx.Graph) -> None:
    deque(nx.all_pairs_dijkstra_path_length(G, backend="congest"), 0)


SINGLES = {
    "larger": [
        ("Replacement lengths, directed 316 × 316 grid", partial(grid, 316, True), partial(lengths, **corners(316))),
        ("Weighted all-pairs, n = 10 000, rows not kept", lambda: weighted(regular(6, 10_000)), streamed_all_pairs),
        ("`shortest_cycle_lengths`, 6-regular, n = 20 000", lambda: weighted(regular(6, 20_000)), through),
        ("`minimum_weight_cycle`, 1000 × 1000 grid", partial(grid, 1000), minimum),
        ("Flooding a 127 × 127 grid", partial(nx.grid_2d_graph, 127, 127), partial(nx_congest.run, protocol=Flood)),
    ],
    "shapes": [
        ("Star, n = 100 000: replacement lengths", lambda: weighted(nx.star_graph(99_999)), ends(1, 2)),
        ("Star, n = 100 000: lightest cycle", lambda: weighted(nx.star_graph(99_999)), minimum),
        ("Path, n = 10 000: replacement lengths", lambda: weighted(nx.path_graph(10_000)), ends(0, 9999)),
        ("Path, n = 10 000: lightest cycle", lambda: weighted(nx.path_graph(10_000)), minimum),
        ("Complete, n = 1000: replacement lengths", lambda: weighted(nx.complete_graph(1000)), ends(0, 1)),
        ("Complete, n = 1000: lightest cycle", lambda: weighted(nx.complete_graph(1000)), minimum),
        ("10 000 rings of 3 to 12: lightest cycle", rings, minimum),
        ("10 000 rings of 3 to 12: cycle lengths", rings, through),
        ("Unweighted ladder, route of 10 000 edges: lengths", partial(nx.ladder_graph, 10_001), ends(0, 10_000)),
        ("The same, directed", lambda: nx.ladder_graph(10_001).to_directed(), ends(0, 10_000)),
    ],
    "sampling": [
        on_deep(4, "auxiliary_graph"),
        on_deep(4, "auxiliary_graph", prune=False),
        *(on_deep(hops, algorithm) for hops in (4, 10_000) for algorithm in ("sampled_detours", "landmarks")),
        *map(on_expander, ("all_pairs", "sampled", "bounded")),
    ],
}
CASES: dict[str, Callable[[], Rows]] = {
    "undirected": partial(replacement_grid, 316, False, {"SciPy": 8}, 50),
    "directed": partial(replacement_grid, 100, True, {"NetworkX": 8}, 1),
    **{
        case.__name__: case
        for case in (
            million_nodes,
            all_pairs,
            each_node,
            lightest_cycle,
            girth,
            flooding,
            one_message,
            start_up,
            interrupt,
        )
    },
    **{f"{table}{i}": partial(single, table, *case) for table in SINGLES for i, case in enumerate(SINGLES[table])},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"beginnings of: {', '.join(CASES)}")
    parser.add_argument("--pydistsim", default="", help="a Python that has PyDistSim")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        nx.config.backends.congest.progress = False
        lengths(grid(4), **corners(4))
        print(json.dumps(list(CASES[arguments.child]())))
        return
    results: dict[str, list[list[str]]] = {name: [] for name in HEADERS}
    for name in CASES:
        if name.startswith(tuple(arguments.cases) or ""):
            command = [sys.executable, "-m", __spec__.name, "--child", name]
            for table, row in json.loads(
                subprocess.check_output(command, env=os.environ | {"PYDISTSIM_PYTHON": arguments.pydistsim})
            ):
                print(" | ".join(row), flush=True)
                results[table].append(row)
    if not arguments.cases:
        tables.write("performance.md", "machine", tables.machine())
        for table, rows in results.items():
            tables.write("performance.md", table, tables.markdown(HEADERS[table], rows))


if __name__ == "__main__":
    main()
