"""Alternates and repairs follow their definitions, and deliver packets while all other routers use old tables."""

import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from graphs import WEIGHTS, grid, topology, weighted
from protection_oracle import Map, random_network

import nx_congest
from nx_congest._protection import sequential

pytestmark = pytest.mark.filterwarnings("ignore:.*none that share a key")
FAILURES = ["edge", "link", "node"]


def check_alternates(world, source, table, failure):
    assert {t: set(row) for t, row in table.items()} == {t: set(a) for t, a in world.routes(source, failure).items()}
    for target, row in table.items():
        for first, alternates in row.items():
            assert len(set(alternates)) == len(alternates)
            assert set(alternates) == world.alternates(first, target, failure)
            lengths = [world.weight[arc] + world.d(arc[1], target) for arc in alternates]
            assert lengths == sorted(lengths)
            assert all(world.delivers(arc[1], target, world.failed(first, failure)) for arc in alternates)


def check_repair(world, first, target, repair, failure):
    failed = world.failed(first, failure)
    length = world.toward(target, failed)[first[0]][0]
    if repair is None:
        assert length == math.inf
        return
    path = repair["path"]
    nodes = [first[0], *(arc[1] for arc in path)]
    assert [arc[0] for arc in path] == nodes[:-1]
    assert nodes[-1] == target
    assert failed.isdisjoint(path)
    assert all(map(world.passes, nodes[1:-1]))
    assert world.length(path) == length
    assert repair["length"] == (pytest.approx(float(length)) if type(repair["length"]) is float else length)
    at = 1
    for kind, where in [*repair["segments"], ("node", target)]:
        if kind == "edge":
            assert where == path[at]
            at += 1
        else:
            assert nodes.index(where) >= at
            assert world.is_leg(path[at : nodes.index(where)], failed)
            at = nodes.index(where)
    if all(world.weight.values()):
        paths = (own for own in world.simple_paths(first[0], target) if failed.isdisjoint(own))
        fewest = min(world.fewest_segments(own[1:], failed) for own in paths if world.length(own) == length)
        assert len(repair["segments"]) == world.fewest_segments(path[1:], failed) == fewest


def check_all(G, failure):
    world = Map(G)
    alternates, repairs = nx.loop_free_alternates(G, failure=failure), nx.repair_segments(G, failure=failure)
    coverage = nx.protection_coverage(G, failure=failure)
    assert list(alternates) == list(repairs) == list(coverage) == list(G)
    for source in G:
        table = alternates[source]
        check_alternates(world, source, table, failure)
        found = {(t, first): repair for t, row in repairs[source].items() for first, repair in row.items()}
        assert list(found) == [(t, first) for t, row in table.items() for first in row]
        for (target, first), repair in found.items():
            check_repair(world, first, target, repair, failure)
        assert coverage[source] == {
            "routes": len(found),
            "alternate": sum(bool(entry) for row in table.values() for entry in row.values()),
            "repair": sum(map(bool, found.values())),
            "segments": max((len(repair["segments"]) for repair in found.values() if repair), default=0),
        }


@pytest.mark.parametrize("failure", FAILURES)
def test_against_brute_force(failure):
    for seed in range(FAILURES.index(failure), 120, 3):
        check_all(random_network(seed), failure)


@pytest.mark.parametrize(
    "palette",
    [
        [Fraction(1, 3), Fraction(2, 3), 1, 0],
        [Decimal("0.1"), Decimal("0.2"), Decimal(10**30 + 1)],
        [10**30, 10**30 + 1, 1],
    ],
)
def test_exact_weights(palette):
    for seed in range(12):
        G = random_network(seed, weights={"exact": palette})
        check_all(G, FAILURES[seed % 3])


@pytest.mark.parametrize("options", [{}, {"termination": "oracle"}, {"apsp": "filtered_broadcast", "seed": 0}])
def test_simulated_routers_find_the_same_alternates(options):
    for seed in range(12 if options else 60):
        G, failure = random_network(seed), FAILURES[seed % 3]
        simulated = nx.loop_free_alternates(G, failure=failure, backend="congest", **options)
        assert simulated.to_dict() == nx.loop_free_alternates(G, failure=failure).to_dict()


def test_the_report_names_the_bound_that_holds():
    G = nx.cycle_graph(6)
    with nx_congest.record() as runs:
        assert nx.loop_free_alternates(G, 0, backend="congest") == nx.loop_free_alternates(G, 0)
        G.edges[2, 3]["weight"] = 0
        assert nx.loop_free_alternates(G, 2, backend="congest") == nx.loop_free_alternates(G, 2)
    assert runs[0].guarantee == "exact; O(n) rounds"
    assert "O(n·H) more to count edges" in runs[1].guarantee
    assert [run.phases[-1].name for run in runs] == ["neighbours' distances", "fewest edges"]


def test_ring_of_six():
    ring = nx.cycle_graph(6)
    assert nx.loop_free_alternates(ring, 0)[1] == {(0, 1): []}
    assert nx.loop_free_alternates(ring, 0)[3] == {(0, 1): [(0, 5)], (0, 5): [(0, 1)]}
    assert nx.loop_free_alternates(ring, 0, failure="node")[1] == {}
    repair = nx.repair_segments(ring, 0)[1][0, 1]
    assert (repair["path"][0], repair["length"], repair["segments"]) == ((0, 5), 5, [("node", 3)])


@pytest.mark.parametrize("scale", [1, 2.0**1022])
def test_floats_tie(scale):
    G = nx.Graph()
    G.add_weighted_edges_from([("s", "a", 0.1 * scale), ("a", "t", 0.2 * scale), ("s", "t", 0.3 * scale)])
    assert list(nx.loop_free_alternates(G, "s")["t"]) == [("s", "a"), ("s", "t")]
    assert nx.loop_free_alternates(G, "a")["t"] == {("a", "t"): []}
    assert nx.loop_free_alternates(G, "a")["s"] == {("a", "s"): []}
    assert nx.repair_segments(G, "a")["s"]["a", "s"]["segments"] == [("edge", ("t", "s"))]


@pytest.mark.parametrize("backend", [None, "congest"])
def test_every_destination_has_a_next_hop_whatever_rounding_absorbs(backend):
    for seed in range(25):
        G = random_network(seed, weights={"absorbed": WEIGHTS["absorbed"]})
        world = Map(G)
        for source, table in nx.loop_free_alternates(G, backend=backend).items():
            assert list(table) == list(world.routes(source, "edge"))
            assert all(table.values())


def test_a_real_network():
    G = topology("sndlib/polska")
    nx.set_edge_attributes(G, {edge: round(km) for edge, km in nx.get_edge_attributes(G, "dist").items()}, "weight")
    check_all(G, "edge")
    check_all(G, "node")


def test_threads_change_no_count(monkeypatch):
    G = weighted(grid(7, nx.DiGraph), [1, 2])
    expected = nx.protection_coverage(G, failure="node")
    monkeypatch.setattr(sequential, "_ARCS_WORTH_THREADS", 0)
    assert nx.protection_coverage(G, failure="node") == expected


@pytest.mark.parametrize("backend", [None, "congest"])
def test_too_many_alternates_are_refused(backend):
    G = nx.MultiGraph([(0, 1)] * 1500 + [(1, 2)])
    with nx.config.backends.congest(max_memory=10**7):
        with pytest.raises(nx_congest.MemoryLimitExceeded, match="lists of alternates"):
            nx.loop_free_alternates(G, 0, backend=backend)
        assert not any(nx.loop_free_alternates(G, 0, failure="node", backend=backend)[2].values())


def test_alternates_are_found_in_pieces(monkeypatch):
    monkeypatch.setattr("graphblas_backend.local.alternates._PAIRS_AT_A_TIME", 7)
    check_all(weighted(grid(3), [1]), "node")


def test_coverage_shows_progress(capsys):
    with nx.config.backends.congest(progress=True):
        nx.protection_coverage(nx.cycle_graph(7))
    assert "0/7" in capsys.readouterr().err


def test_the_lazy_mapping():
    G = nx.cycle_graph(5)
    expected = {source: nx.repair_segments(G, source) for source in G}
    tables = nx.repair_segments(G)
    G.remove_edge(0, 1)
    tables[0][1][0, 1]["path"].clear()
    assert tables.to_dict() == pickle.loads(pickle.dumps(tables)) == expected
    assert (len(tables), 4 in tables, 5 in tables, tables.get(5)) == (5, True, False, None)
    assert nx.loop_free_alternates(nx.Graph()).to_dict() == nx.protection_coverage(nx.Graph()) == {}
    assert nx.loop_free_alternates(nx.Graph(), backend="congest").to_dict() == {}


def test_snapshots_and_other_attributes():
    G = nx.cycle_graph(4)
    G.nodes[3]["overloaded"] = True
    snapshot = nx_congest.from_networkx(G)
    assert nx.repair_segments(snapshot, 0, no_transit="overloaded")[1] == {(0, 1): None}
    assert nx.protection_coverage(snapshot) == nx.protection_coverage(nx.cycle_graph(4))


@pytest.mark.parametrize("function", ["loop_free_alternates", "repair_segments"])
def test_bad_arguments(function):
    call, G = getattr(nx, function), nx.cycle_graph(4)
    with pytest.raises(nx.NodeNotFound, match="source 9"):
        call(G, 9)
    with pytest.raises(TypeError, match="no groups"):
        call(G, 0, failure={"duct": [(0, 1)]})
    with pytest.raises(ValueError, match="'nodes'"):
        call(G, 0, failure="nodes")
    with pytest.raises(ValueError, match="negative"):
        call(G, 0, lambda *_: -1)


def test_segments_are_the_fewest_over_all_equally_short_paths():
    edges = [(0, 4, 1), (0, 3, 4), (0, 2, 1), (0, 1, 2), (1, 2, 3), (1, 4, 1), (2, 3, 1)]
    for order in itertools.islice(itertools.permutations(range(5)), 0, None, 7):
        G = nx.empty_graph(order)
        G.add_weighted_edges_from(edges)
        assert nx.protection_coverage(G)[0]["segments"] == 0


@pytest.mark.parametrize("failure", ["edge", "node"])
def test_coverage_does_not_depend_on_the_order_of_the_nodes(failure):
    for seed in range(25):
        G = nx.gnm_random_graph(14, 26, seed, directed=seed % 3 == 0)
        rng = random.Random(seed)
        nx.set_edge_attributes(G, {edge: rng.choice([0, 1, 1, 2, 3]) for edge in G.edges}, "weight")
        H = nx.empty_graph(rng.sample(list(G), len(G)), type(G))
        H.add_edges_from(G.edges(data=True))
        assert nx.protection_coverage(G, failure=failure) == nx.protection_coverage(H, failure=failure)


@pytest.mark.parametrize("backend", [None, "congest"])
def test_an_arc_whose_way_back_is_infinite_is_no_alternate(backend):
    G = nx.DiGraph(["st", "sn", "nt"])
    assert nx.loop_free_alternates(G, "s", backend=backend)["t"] == {("s", "t"): [("s", "n")]}
    G.add_edge("n", "s", weight=math.inf)
    assert nx.loop_free_alternates(G, "s", backend=backend) == {"t": {("s", "t"): []}, "n": {("s", "n"): []}}
    hidden = nx.loop_free_alternates(G, "s", lambda u, v, data: None if data else 1, backend=backend)
    assert hidden["t"] == {("s", "t"): [("s", "n")]}
