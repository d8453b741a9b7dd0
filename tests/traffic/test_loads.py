"""``link_loads``, ``affected_demands`` and ``failure_loads`` against brute force."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from graphs import random_failure, random_graph, topology
from traffic_cases import EXACT, PALETTES, close, failing, scenario, some_failure
from traffic_oracle import arcs_failing, arcs_of, route

import nx_congest
from nx_congest._traffic import every_failure, routed

BACKENDS = [{}, {"backend": "congest"}]


@pytest.mark.parametrize(("options", "palettes"), [({}, PALETTES), ({}, EXACT), ({"backend": "congest"}, PALETTES)])
def test_link_loads(options, palettes):
    for seed in range(40 if palettes is EXACT else 120):
        (G, demands), failed = (drawn := scenario(seed, palettes)), some_failure(drawn[0], seed)
        expected, _ = route(G, demands, arcs_failing(G, *failed.values()))
        assert nx.link_loads(G, demands=demands, **failed, **options) == close(expected), seed


@pytest.mark.parametrize("palettes", [PALETTES, EXACT])
def test_affected_demands(palettes):
    for seed in range(40 if palettes is EXACT else 120):
        (G, demands), failed = (drawn := scenario(seed, palettes)), some_failure(drawn[0], seed)
        (_, before), (_, after) = route(G, demands), route(G, demands, arcs_failing(G, *failed.values()))
        found = nx.affected_demands(G, demands=demands, **failed)
        assert found.keys() == {pair for pair in before if after[pair] > before[pair]}, seed
        for pair, entry in found.items():
            assert entry["amount"] == (1 if demands is None else demands[pair])
            assert [float(entry["before"]), float(entry["after"])] == close([before[pair], after[pair]])


@pytest.mark.filterwarnings("ignore:.*share a key")
@pytest.mark.parametrize("palettes", [PALETTES, EXACT])
def test_failure_loads(palettes, monkeypatch):
    for seed in range(15 if palettes is EXACT else 90):
        monkeypatch.setattr(routed, "_WORTH_KEEPING", [0, math.inf][seed % 3 == 0])
        G, demands = scenario(seed, palettes)
        failure = "link" if seed % 5 == 0 else random_failure(G, seed)
        if isinstance(failure, dict):
            failure["site"] = {"nodes": list(G)[:1], "edges": failure["duct 9"]}
        check_failure_loads(G, demands, failure, seed)


@pytest.mark.filterwarnings("ignore:.*share a key")
def test_failures_along_chains(monkeypatch):
    for seed in range(40):
        monkeypatch.setattr(every_failure, "_LONGEST_RUN", [3, 16][seed % 2])
        rng, G = random.Random(seed), nx.MultiGraph()
        weights = rng.choice([[1], [1, 2, 3], [0.1, 0.2, 0.3], [0, 1], [Fraction(1, 3), 1]])
        for number in range(rng.randint(1, 4)):  # These make rings, dead ends and parallel chains too.
            inner = [(number, i) for i in range(rng.randint(1, 4))]
            for u, v in pairwise([rng.randrange(3), *inner, rng.randrange(3)]):
                G.add_edge(u, v, weight=rng.choice(weights), capacity=rng.choice([1, 10, 40]))
        G.nodes[rng.choice(list(G))]["no_transit"] = seed % 4 == 0
        demands = {tuple(rng.sample(list(G), 2)): rng.choice([1, 2.5]) for _ in range(4)} if seed % 3 else None
        check_failure_loads(G.to_directed() if seed % 5 == 0 else G, demands, "link", seed)


def check_failure_loads(G, demands, failure, seed):
    by_link, by_failure = nx.failure_loads(G, demands=demands, failure=failure)
    capacity = {arc: data["capacity"] for arc, data in arcs_of(G).items()}

    def utilization(arc, load):
        return load and (load / capacity[arc] if capacity[arc] else math.inf)

    normal, before = route(G, demands)
    cases = {name: route(G, demands, failing(G, failure, name)) for name in by_failure}
    for name, (loads, after) in cases.items():
        row, lost = by_failure[name], [pair for pair in before if before[pair] < after[pair] == math.inf]
        assert row["cut_off"] == close(sum(1 if demands is None else demands[pair] for pair in lost)), seed
        assert row["overload"] == close(sum(max(0, load - capacity[arc]) for arc, load in loads.items()))
        assert (row["link"] is None) == (not any(loads.values()))
        assert row["load"] == close(loads.get(row["link"], 0))
        assert row["utilization"] == close(max(map(utilization, loads, loads.values()), default=0))
        assert row["utilization"] == close(utilization(row["link"], row["load"]))
    assert by_link.keys() == normal.keys()
    for arc, row in by_link.items():
        worst = max([normal[arc], *(loads[arc] for loads, _ in cases.values())])
        assert [row["normal"], row["worst"]] == close([normal[arc], worst]), seed
        assert row["utilization"] == close(utilization(arc, worst))
        if worst > normal[arc]:
            assert cases[row["failure"]][0][arc] == close(worst)
        else:
            assert row["failure"] is None


@pytest.mark.parametrize("options", BACKENDS)
@pytest.mark.parametrize("key", ["sndlib/germany50", "topozoo/Abilene"])
def test_the_loads_that_topohub_ships(key, options):
    G = topology(key)
    if not (one_way := G.graph["demands"]):
        demands, mode = None, "uni"
    else:
        demands, mode = {}, "org"
        for source, row in one_way.items():
            for target, amount in row.items():
                for pair in ((source, target), (target, source)):
                    demands[pair] = demands.get(pair, 0) + amount
    loads = nx.link_loads(G, None, demands=demands, **options)
    shipped = {(u, v): (data["ecmp_fwd"][mode], data["ecmp_bwd"][mode]) for u, v, data in G.edges(data=True)}
    for (u, v), percent in shipped.items():
        ours = [100 * loads[arc] / max(loads.values()) for arc in ((u, v), (v, u))]
        assert ours == pytest.approx(percent, abs=0.01)


@pytest.mark.parametrize("options", BACKENDS)
def test_ties_among_floats_but_not_among_integers(options):
    for weights, over_b in [((0.1, 0.2, 0.3), 0.5), ((2**50, 2, 2**50 + 1), 0)]:
        G = nx.Graph()
        G.add_weighted_edges_from((*edge, weight) for edge, weight in zip(["ab", "bc", "ac"], weights, strict=True))
        assert nx.link_loads(G, demands={("a", "c"): 1}, **options)["a", "b"] == over_b


@pytest.mark.parametrize("options", BACKENDS)
def test_no_traffic_loops_or_is_lost_where_weights_are_near_the_tolerance(options):
    for seed in range(25):
        G = random_graph(seed, weights={"": [0.0, 4e-13, 8e-13, 1.5e-12, 1e-20]})
        nx.add_star(G, ["sink", *G])
        for u, v in [edge for edge in G.edges() if "sink" in edge]:
            G.remove_edge(u, v)
            G.add_edge(u if v == "sink" else v, "sink", weight=1 + random.Random(repr((u, v))).randrange(6) * 7e-13)
        loads = nx.link_loads(G, demands={(node, "sink"): 1 for node in G}, **options)
        assert sum(load for arc, load in loads.items() if arc[1] == "sink") == close(len(G) - 1)
        assert nx.is_directed_acyclic_graph(nx.DiGraph(arc[:2] for arc, load in loads.items() if load))


@pytest.mark.parametrize("options", [{}, {"messages_per_link": 1}, {"termination": "oracle"}, {"bandwidth": 12}])
def test_amounts_cross_narrow_links_whole(options):
    with nx_congest.record() as runs:
        loads = nx.link_loads(nx.path_graph(3), demands={(0, 2): math.pi}, backend="congest", **options)
    assert loads == {(0, 1): math.pi, (1, 0): 0, (1, 2): math.pi, (2, 1): 0}
    assert runs[0].bandwidth < 64
