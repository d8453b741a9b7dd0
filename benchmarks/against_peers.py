"""Ours beside what users would run otherwise."""

import os
import subprocess
from collections.abc import Callable
from functools import partial

import networkx as nx

import nx_congest

from . import peers
from .measure import Costs, duration, in_turns, threads
from .rows import Row, Rows, agree, faster, ratio, speed_verdict, within
from .workloads import corners, far_apart, grid, regular, weighted

lengths = partial(nx.replacement_path_lengths, backend="congest")


def profile(work: str, call: Callable[[], object]) -> Row:
    costs = Costs.of(call)
    return "costs", [work, *costs.cells()[1:], *costs.shares()]


def real_network(name: str, build: Callable[[], nx.Graph], simulated: float, sequential: float) -> Rows:
    ends = far_apart(G := build())
    calls = partial(lengths, G, **ends), partial(nx.replacement_path_lengths, G, **ends)
    yield profile(f"Replacement lengths, {name}", calls[0])
    route = [ends["source"], *(v for _, v in calls[1]())]
    theirs, *ours = in_turns(partial(peers.scipy_loop_from_networkx, G, route, "weight"), *calls, turns=7)
    row = [name, f"{len(G):,}", str(len(route) - 1), duration(theirs.seconds)]
    for (seconds, answer), target in zip(ours, (simulated, sequential), strict=True):
        agree(list(answer.values()), theirs.answer, "SciPy")
        row += [ratio(seconds, theirs.seconds), speed_verdict(seconds, theirs.seconds, target)]
    yield "real", row


def replacement_grid(side: int, directed: bool, targets: dict[str, float], sequential: float) -> Rows:
    G, work = (
        grid(side, directed),
        f"Replacement lengths, {'directed' if directed else 'undirected'} {side} × {side} grid",
    )
    calls = partial(lengths, G, **corners(side)), partial(nx.replacement_path_lengths, G, **corners(side))
    yield profile(work, calls[0])
    route = [(0, 0), *(v for _, v in calls[1]())]
    loops = {"SciPy": peers.scipy_loop, "igraph": peers.igraph_loop, "NetworkX": peers.networkx_loop}
    ours, plain, *theirs = in_turns(*calls, *(loop(G, route) for loop in loops.values()), budget=25)
    agree(ours.answer, plain.answer, "the sequential version")
    for peer, (seconds, answer) in zip(loops, theirs, strict=True):
        agree(list(ours.answer.values()), answer, peer)
        table, row = faster(work, ours.seconds, f"{peer} loop", seconds, targets.get(peer))
        yield table, row if peer == "SciPy" else ["", "", *row[2:]]
    table, row = faster("The same without `backend=`", plain.seconds, "NetworkX loop", theirs[-1].seconds, sequential)
    yield table, [*row[:3], "", *row[4:]]


def all_pairs_of(G: nx.Graph) -> dict:
    return dict(nx.all_pairs_dijkstra_path_length(G, backend="congest"))


def all_pairs() -> Rows:
    G, work = weighted(regular(6, 1000)), "Weighted all-pairs, 6-regular, n = 1000"
    yield profile(work, call := partial(all_pairs_of, G))
    report = Costs.of(call, 1).report
    # A message has a source's id and a distance.
    per_round = (report.bandwidth - 1) // ((len(G) - 1).bit_length() + report.bandwidth // 8)
    ours, theirs = in_turns(call, partial(peers.python_all_pairs, G, per_round), budget=25)
    agree(ours.answer, dict(enumerate(theirs.answer[0])), "the Python loop")
    yield faster(work, ours.seconds, "the protocol as a Python loop", theirs.seconds, 22)


def two_threads() -> Rows:
    G = weighted(regular(6, 2000))

    def on(count: int) -> dict:
        with threads(count):
            return all_pairs_of(G)

    on(2)
    two, one = in_turns(partial(on, 2), partial(on, 1))
    agree(two.answer, one.answer, "one thread")
    yield faster("Weighted all-pairs, n = 2000, on two threads", two.seconds, "ours on one", one.seconds, 1.5)


def each_node() -> Rows:
    G, work = weighted(regular(6, 2000)), "`shortest_cycle_lengths`, 6-regular, n = 2000"
    yield profile(work, call := partial(nx.shortest_cycle_lengths, G, backend="congest"))
    ours, theirs = in_turns(call, lambda: len(dict(nx.all_pairs_dijkstra_path_length(G))), turns=3)
    agree(ours.answer, nx.shortest_cycle_lengths(G), "the sequential version")
    yield faster(work, ours.seconds, "NetworkX's all-pairs alone", theirs.seconds, 3)


def lightest_cycle() -> Rows:
    G, work = grid(316), "`minimum_weight_cycle`, 316 × 316 grid"
    yield profile(work, call := partial(nx.minimum_weight_cycle, G, backend="congest"))
    (seconds, cycle), theirs = in_turns(call, partial(nx.single_source_dijkstra_path_length, G, (0, 0)))
    agree(nx.path_weight(G, [*cycle, cycle[0]], "weight"), nx.minimum_weight_cycle_length(G), "the sequential version")
    yield within(work, seconds, "one NetworkX Dijkstra", theirs.seconds, 20, "peers")


def girth() -> Rows:
    G = nx.grid_2d_graph(100, 100)
    others = {"NetworkX": partial(nx.girth, G), "igraph, graph prebuilt": peers.to_igraph(G).girth}
    (call := partial(nx.girth, G, backend="congest"))()
    ours, *theirs = in_turns(call, *others.values())
    for peer, (seconds, answer) in zip(others, theirs, strict=True):
        agree(ours.answer, answer, peer)
        table, row = faster("`girth`, 100 × 100 grid", ours.seconds, peer, seconds)
        yield table, row if peer == "NetworkX" else ["", "", *row[2:]]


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


def flooding_under_loss() -> Rows:
    G, work = nx.grid_2d_graph(127, 127), "Flooding a 127 × 127 grid, with a tenth of the messages lost"
    reliable = partial(nx_congest.run, G, Flood, termination="oracle", seed=0)
    yield profile(work, lossy := partial(reliable, loss=0.1))
    ours, without = in_turns(lossy, reliable)
    agree(0.99 * len(G) < sum(ours.answer.values()) < len(G) == sum(without.answer.values()), True, "percolation")
    yield within(work, ours.seconds, "ours without loss", without.seconds, None)


def flooding() -> Rows:
    work, call = "Flooding a 40 × 40 grid", partial(nx_congest.run, nx.grid_2d_graph(40, 40), Flood)
    yield profile(work, call)
    if python := os.environ.get("PYDISTSIM_PYTHON"):
        script, ours, theirs = os.path.join(os.path.dirname(__file__), "pydistsim_flood.py"), [], []
        for _ in range(3):
            ours += in_turns(call)
            seconds, informed = subprocess.check_output([python, script, "40"], text=True).split()
            theirs.append(float(seconds))
        agree(sum(ours[0].answer.values()), int(informed), "PyDistSim")
        yield faster(work, min(own.seconds for own in ours), "PyDistSim", min(theirs), 100)
