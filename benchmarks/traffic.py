"""Loads after every failure, and the demands that one failure affects."""

from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from . import peers
from .measure import in_turns, peak_gigabytes
from .rows import Rows, agree, faster, verdict, within
from .workloads import random_demands, topology

_UNIT = 2.0**-20


def netgraph_worst_loads(G: nx.Graph, demands: dict[tuple[Any, Any], float]) -> dict[tuple[Any, Any], float]:
    """Place all demands again for each failure, with netgraph-core. A failure's demands share its searches."""
    import netgraph_core as ngc

    number, arcs = {node: i for i, node in enumerate(G)}, [arc for u, v in G.edges for arc in ((u, v), (v, u))]
    tails, heads = ([number[arc[end]] for arc in arcs] for end in (0, 1))
    graph = ngc.Graph(len(G), tails, heads, [2**48] * len(arcs), [G.edges[arc]["weight"] for arc in arcs], _UNIT)
    edge_id = np.argsort(graph.input_positions())
    ecmp = ngc.FlowPolicyConfig(routing=ngc.ShortestPaths(), admission=ngc.Admission.LOSSY)
    amounts = [(number[s], number[t], round(amount / _UNIT)) for (s, t), amount in demands.items()]
    worst = np.zeros(len(arcs))
    for failed in [[], *edge_id.reshape(-1, 2).tolist()]:
        ledger, allowed, cache = ngc.FlowLedger(graph), graph.eligibility([], failed), ngc.ShortestPathCache(graph)
        for source, target, amount in amounts:
            ngc.FlowPolicy(ledger, source, target, ecmp, allowed, cache).place(amount)
        worst = np.maximum(worst, ledger.carried() * _UNIT)
    return dict(zip(arcs, worst[edge_id].tolist(), strict=True))


def _own_demands(G: nx.Graph) -> dict[tuple[Any, Any], float]:
    return {(s, t): amount for s, row in G.graph["demands"].items() for t, amount in row.items()}


def against_netgraph(key: str, work: str, demands_of: Callable[[nx.Graph], dict], target: float) -> Rows:
    G = topology(key)
    for *_, data in G.edges(data=True):
        data["weight"] = max(1, round(data["weight"]))
    demands = demands_of(G)
    ours, theirs = in_turns(partial(nx.failure_loads, G, demands=demands), partial(netgraph_worst_loads, G, demands))
    agree([ours.answer.by_link[arc]["worst"] for arc in theirs.answer], list(theirs.answer.values()), "netgraph", 1e-5)
    yield faster(f"`failure_loads` on {work}", ours.seconds, "netgraph-core", theirs.seconds, target, table="traffic")


def world() -> Rows:
    from scipy.sparse.csgraph import dijkstra

    G = topology("backbone/world")
    nx.failure_loads(topology("topozoo/TataNld"))  # Compiling would otherwise cost a whole turn.
    (seconds, (by_link, _)), impact = in_turns(partial(nx.failure_loads, G), partial(nx.failure_impact, G), turns=1)
    work, gigabytes = "`failure_loads` on backbone/world, all pairs", peak_gigabytes()
    yield within(work, seconds, "`failure_impact`", impact.seconds, 8, "traffic")
    yield "traffic", [work, f"{gigabytes:.2f} GB", "", "", "", verdict("2 GB", gigabytes < 2)]

    by_load = sorted(by_link, key=lambda arc: by_link[arc]["normal"])
    for which, link in (("a link of median load", by_load[len(by_load) // 2]), ("its busiest link", by_load[-1])):
        without = nx.restricted_view(G, [], [link]).copy()

        def two_searches(without: nx.Graph = without) -> int:
            before, after = (dijkstra(peers.scipy_matrix(graph)) for graph in (G, without))
            return int(np.count_nonzero(after * (1 - 1e-12) > before))

        ours, theirs = in_turns(partial(nx.affected_demands, G, failed_edges=[link]), two_searches, turns=2)
        agree(len(ours.answer), theirs.answer, "SciPy")
        work = f"`affected_demands` there, for {which}: {len(ours.answer):,} pairs"
        yield faster(work, ours.seconds, "two SciPy all-pairs searches", theirs.seconds, 1, table="traffic")


def growth() -> Rows:
    """How the time grows with a random graph, and with graphs on which one demand has next to nothing to lose."""
    small, large = nx.gnm_random_graph(1000, 3300, 0), nx.gnm_random_graph(2000, 6600, 0)
    calls = partial(nx.failure_loads, large), partial(nx.failure_impact, large), partial(nx.failure_loads, small)
    ours, impact, half = in_turns(*calls, turns=3, budget=30)
    work = "`failure_loads` on a random graph of 2000 nodes"
    yield within(work, ours.seconds, "`failure_impact`", impact.seconds, 8, "traffic")
    yield within(work, ours.seconds, "the same on 1000 nodes", half.seconds, 5, "traffic")
    for name, family in (("failure_loads", nx.star_graph), ("failure_impact", nx.ladder_graph)):
        graphs = family(20_000), family(2000)
        ours, tenth = in_turns(*(partial(getattr(nx, name), G, demands={(1, len(G) - 1): 1}) for G in graphs))
        work = f"`{name}` on `{family.__name__}(20_000)`, one demand"
        yield within(work, ours.seconds, "a tenth of the size", tenth.seconds, 15, "traffic")


def planning() -> Rows:
    """Few demands, delays and tuning, each against the simpler function that does a part of its work."""
    G = topology("backbone/world")
    demands = random_demands(G, 200)
    ours, impact = in_turns(
        *(partial(function, G, demands=demands) for function in (nx.failure_loads, nx.failure_impact))
    )
    work = "`failure_loads` on backbone/world, 200 demands"
    yield within(work, ours.seconds, "`failure_impact`", impact.seconds, 5, "traffic")
    G = topology("gabriel/500/0")
    ours, loads = in_turns(partial(nx.failure_delays, G, delay="dist"), partial(nx.failure_loads, G))
    yield within(
        "`failure_delays` on gabriel/500/0, all pairs", ours.seconds, "`failure_loads`", loads.seconds, None, "traffic"
    )
    for key in ("sndlib/germany50", "sndlib/cost266", "topozoo/Uunet"):
        G = topology(key)
        nx.set_edge_attributes(G, 10, "weight")
        nx.set_edge_attributes(G, max(nx.link_loads(G).values()), "capacity")
        ours, loads = in_turns(partial(nx.tune_weights, G, seed=0), partial(nx.failure_loads, G), turns=1)
        _, before, after, bound = ours.answer
        work = f"`tune_weights` on {key}: from {before:.0%} to {after:.0%}, with the bound {bound:.0%}"
        yield within(work, ours.seconds, "`failure_loads`", loads.seconds, None, "traffic")


def simulated() -> Rows:
    G = topology("backbone/eurasia_nosc")
    ours, plain = in_turns(partial(nx.link_loads, G, backend="congest"), partial(nx.link_loads, G), turns=2)
    agree(list(ours.answer.values()), list(plain.answer.values()), "the sequential version", 1e-9)
    work = "`link_loads` on backbone/eurasia_nosc, all pairs, on the simulator"
    yield faster(work, ours.seconds, "ours without `backend=`", plain.seconds, table="traffic")


CASES: dict[str, Callable[[], Rows]] = {
    "traffic_germany50": partial(against_netgraph, "sndlib/germany50", "germany50, its own demands", _own_demands, 50),
    "traffic_gabriel": partial(
        against_netgraph, "gabriel/500/0", "gabriel/500/0, 5000 demands", partial(random_demands, count=5000), 100
    ),
    "traffic_world": world,
    "traffic_growth": growth,
    "traffic_planning": planning,
    "traffic_simulated": simulated,
}
