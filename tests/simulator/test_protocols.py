import math
import random

import networkx as nx
import numpy as np
import oracle
import pytest
from graphs import UNDIRECTED, grid, quick, small_graphs, weighted
from hypothesis import given

from graphblas_backend.engine import Settings, Simulation
from graphblas_backend.formats import Field
from graphblas_backend.protocols import filtered_broadcast
from graphblas_backend.protocols.bridges import find_bridges
from graphblas_backend.protocols.casts import agree
from graphblas_backend.protocols.lightest import Lightest, Offers
from graphblas_backend.protocols.lockstep import HopLimited
from graphblas_backend.protocols.many_sources import ManySources
from graphblas_backend.protocols.search import Search
from graphblas_backend.protocols.source_detection import nearest_sources
from graphblas_backend.protocols.tree import spanning_tree
from graphblas_backend.protocols.waves import Wave, ping
from graphblas_backend.state.labels import Labels
from nx_congest._graph.network import network_of
from nx_congest._graph.snapshot import edges_of


def start(G, **settings):
    G = nx.convert_node_labels_to_integers(G)
    sim = Simulation(network_of(edges_of(G, "weight")), Settings(**settings))
    return G, sim, spanning_tree(sim)


def table(labels):
    nodes, keys, slots = labels.entries()
    return dict(zip(zip(keys.tolist(), nodes.tolist(), strict=True), labels.value[slots].tolist(), strict=True))


@quick
@given(small_graphs(UNDIRECTED, {"unit": [1]}, most=40))
def test_spanning_trees_and_sums(G):
    G, sim, tree = start(G)
    diameters = [nx.diameter(G.subgraph(part)) for part in nx.connected_components(G)]
    assert sim.costs().phases[0].rounds <= 3 * max(diameters) + 3
    sizes = agree(sim, "size", tree, "plus", Field.up_to(len(G)), np.ones(len(G)), 0)
    assert len(tree.roots) == len(diameters)
    for root in tree.roots.tolist():
        levels = nx.single_source_shortest_path_length(G, root)
        for node, level in levels.items():
            assert (tree.level[node], tree.depth[node], sizes[node]) == (level, max(levels.values()), len(levels))
            assert node == root or (G.has_edge(node, tree.parent[node]) and levels[tree.parent[node]] == level - 1)


def test_election_is_cheap_when_ids_lie_in_a_row():
    assert start(nx.path_graph(3000))[1].costs().phases[0].messages < 40 * 3000


@quick
@given(small_graphs(most=20))
def test_first_and_last_hops_form_one_tree(G):
    G, sim, tree = start(G)
    labels, arcs = ManySources(sim, sim.forward, np.arange(len(G)), first_hops=True).run(tree), oracle.arcs_without(G)
    distances = table(labels)
    assert distances == {(u, v): d for u in G for v in G if (d := oracle.distance(arcs, u, v)) < math.inf}
    for (source, node), distance in distances.items():
        path = [node]
        while path[0] != source:
            path.insert(0, labels.parents_at(np.array(path[:1]), np.array([source]))[0])
            assert len(path) <= len(G)
        assert oracle.path_length(arcs, path, source, node) == oracle.same(distance)
        assert node == source or labels.tag[labels.find(np.array([node]), np.array([source]))[0]] == path[1]


@pytest.mark.parametrize("hops", [1, 2, 4])
@quick
@given(small_graphs())
def test_hop_limited_and_reversed(hops, G):
    G, sim, tree = start(G)
    nodes, arcs = np.arange(len(G)), oracle.arcs_without(G)
    search = Search(sim, sim.backward, Labels(sim, sim.net.dtype), key=sim.net.id)
    search.seed(nodes, nodes)
    limited = HopLimited(sim, search, hops, len(G), lambda nodes, _: nodes >= 0)
    sim.run("limited", limited, tree.when_quiet(limited.bound))
    best = {(node, node): 0 for node in G}
    for _ in range(hops):
        for (target, v), distance in list(best.items()):
            for u in G:
                if v in arcs[u]:
                    best[target, u] = min(best.get((target, u), math.inf), distance + arcs[u][v])
    assert table(search.labels) == best


def test_unweighted_sources_pipeline():
    G, sim, _ = start(grid(12), detect=False, bandwidth=18)
    ManySources(sim, sim.forward, np.arange(0, 144, 2)).run(None)
    assert 72 <= sim.costs().phases[-1].rounds <= 72 + 22


@pytest.mark.parametrize("palette", [range(1, 20), [0, 0, 1]])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_filtered_broadcast_is_exact_by_itself(kind, palette, monkeypatch):
    G, sim, tree = start(weighted(kind(nx.ladder_graph(110)), palette))
    exact = {(u, v): d for u, row in nx.all_pairs_dijkstra_path_length(G) for v, d in row.items()}

    def distances():
        return table(filtered_broadcast.filtered_broadcast(sim, tree, sim.forward, np.arange(len(G)), dense=True))

    assert distances() == exact
    monkeypatch.setattr(filtered_broadcast._Flood, "receive", lambda *args: None)
    assert distances() != exact


@pytest.mark.parametrize("parents", [False, True])
def test_the_last_pass_mends_what_the_sample_missed(parents, monkeypatch):
    G, sim, tree = start(weighted(grid(7, nx.DiGraph), range(1, 20)))
    monkeypatch.setattr(filtered_broadcast, "hop_limit", lambda *_: 0)
    labels = ManySources(sim, sim.forward, sim.net.nodes, apsp="filtered_broadcast", parents=parents).run(tree)
    assert table(labels) == {(u, v): d for u, row in nx.all_pairs_dijkstra_path_length(G) for v, d in row.items()}


@quick
@given(small_graphs(UNDIRECTED, {"unit": [1]}, most=30))
def test_bridges(G):
    G, sim, tree = start(G)
    marked = find_bridges(sim, tree)
    found = set(zip(sim.net.link_tail[marked].tolist(), sim.net.link_head[marked].tolist(), strict=True))
    assert found == {way for u, v in nx.bridges(nx.Graph(G)) for way in ((u, v), (v, u))}


def test_bursts_of_work_on_a_deep_tree_share_their_signals():
    G, sim, tree = start(nx.path_graph(2000))
    sim.run("bursts", Wave(ping(sim.forward, np.arange(0, 2000, 10)), lambda inbox: None), tree.when_quiet())
    assert sim.costs().phases[-1].messages < 6 * len(G)


@pytest.mark.parametrize("palette", [[1], range(1, 9)])
def test_source_detection(palette):
    G, sim, tree = start(weighted(grid(9), palette))
    labels, (first, keys) = nearest_sources(sim, tree, sim.forward, 7, sim.net.distance)
    found = table(labels)
    for node, row in nx.all_pairs_dijkstra_path_length(G):
        nearest = sorted((distance, source) for source, distance in row.items())[:7]
        assert (
            sorted((found[source, node], source) for source in keys[first[node] : first[node + 1]].tolist()) == nearest
        )


@pytest.mark.parametrize("bandwidth", [40, None, 10_000])
@pytest.mark.parametrize("seed", range(10))
def test_lightest_offer_for_each_slot(seed, bandwidth):
    _, sim, tree = start(nx.random_labeled_tree(60, seed=seed), bandwidth=bandwidth)
    rng, slots = random.Random(seed), 50
    rows = [
        (rng.randrange(60), low := rng.randrange(slots), min(slots, low + rng.choice([1, 3, 30])), rng.randrange(99))
        for _ in range(15 * seed + 1)
    ]
    contest = Lightest(sim, tree, Offers(*np.array(rows).T), slots, traced=True).run("contest")
    best = [
        min((length for _, low, high, length in rows if low <= slot < high), default=sim.net.infinity)
        for slot in range(slots)
    ]
    assert contest.lengths.tolist() == best
    assert sim.costs().phases[-1].rounds < tree.depth[0] + slots
    offers, won = contest.notify(tree)
    assert {slot: rows[offer][3] for offer, slot in zip(offers, won, strict=True)} == {
        slot: length for slot, length in enumerate(best) if length < sim.net.infinity
    }
