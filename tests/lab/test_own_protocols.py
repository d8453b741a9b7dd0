import math
from functools import partial

import networkx as nx
import numpy as np
import pytest
from checks import in_new_process, replay
from graphs import grid, quick, small_graphs, weighted
from hypothesis import given
from protocols import AllNodes, EachNode, per_node, vectorised

import nx_congest
from nx_congest import BandwidthExceeded, ModelViolation, NodeProtocol, RoundLimitExceeded, VectorProtocol


@pytest.mark.parametrize("termination", ["detect", "oracle"])
@pytest.mark.parametrize("weight", [None, "weight"])
@quick
@given(small_graphs(most=20))
def test_the_tiers_give_identical_transcripts(weight, termination, G):
    source = G.graph["ends"][0]
    with nx_congest.record(transcript=True) as runs:
        first, second = (
            nx_congest.run(G, tier(source), weight=weight, termination=termination) for tier in (EachNode, AllNodes)
        )
    reached = nx.single_source_dijkstra_path_length(G, source, weight=weight)
    assert first == second == {node: reached.get(node, math.inf) for node in G}
    assert list(runs[0].transcript) == list(runs[1].transcript)
    assert runs[0].rounds == runs[1].rounds
    replay(G, runs[0])


@pytest.mark.parametrize("tier", [EachNode, AllNodes])
def test_honest_protocols_are_causal(tier):
    assert nx_congest.check_causality(weighted(grid(5, nx.DiGraph), [1, 2, 3]), tier(0)) == 20


def test_a_peek_at_a_far_node_is_caught():
    peek = vectorised(lambda nodes: nodes.messages([0], x=nodes.degree[-1]) if nodes.round == 1 else None)
    with pytest.raises(ModelViolation, match=r"edge \(8, 9\) was removed, node 0 sent something different in round 1"):
        nx_congest.check_causality(nx.path_graph(10), peek, termination="oracle")


def test_a_global_count_is_caught():
    class Impatient(AllNodes):
        def receive(self, nodes, inbox):
            super().receive(nodes, inbox)
            self.news = self.news if len(self.news) % 2 else self.news[:0]

    with pytest.raises(ModelViolation, match="sent something different"):
        nx_congest.check_causality(
            nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (0, 5), (5, 6), (0, 7), (7, 8)]),
            Impatient(0),
            termination="oracle",
        )


def test_causality_needs_something_to_compare():
    with pytest.raises(ValueError, match="no change"):
        nx_congest.check_causality(nx.empty_graph(3), EachNode(0))
    with pytest.raises(ValueError, match="ran no simulation"):
        nx_congest.check_causality(grid(2), lambda G, seed: None)


@pytest.mark.parametrize(
    ("protocol", "error", "cause"),
    [
        (
            per_node(lambda node: [(1, 0)] * 4 if node.id == 0 else None),
            BandwidthExceeded,
            "node 'a' puts 32 bits on link 'a' -> 'b'",
        ),
        (
            vectorised(lambda nodes: nodes.messages([0] * 4, x=0)),
            BandwidthExceeded,
            "node 'a' puts 32 bits on link 'a' -> 'b'",
        ),
        (
            per_node(lambda node: {1: 256} if node.id == 0 else None),
            BandwidthExceeded,
            "'a' sends x=256 on link 'a' -> 'b'",
        ),
        (per_node(lambda node: {1: 0.5}), BandwidthExceeded, "'a' sends 0.5 on link 'a' -> 'b'"),
        (per_node(lambda node: {1: (1, 2)}), BandwidthExceeded, "does not fit the fields"),
        (per_node(lambda node: {1: 2**70}), BandwidthExceeded, "does not fit the fields"),
        (vectorised(lambda nodes: nodes.messages([2], x=math.inf)), BandwidthExceeded, "'c' sends x=inf"),
        (per_node(lambda node: {2: 0}), ModelViolation, "'a' sends to 'c', which is not its neighbour"),
        (per_node(lambda node: (1, 0)), ModelViolation, "not neighbours' ids with messages"),
        (
            vectorised(lambda nodes: nodes.messages([2 * (nodes.round > 1)], x=0)),
            ModelViolation,
            "'c' sends, but neither",
        ),
        (per_node(lambda node: {"b": 0}), ModelViolation, "not the id of a neighbour"),
        (vectorised(lambda nodes: nodes.messages([0], to=[99], x=0)), ModelViolation, "'a' sends to id 99"),
        (vectorised(lambda nodes: nodes.messages([-1], x=0)), ModelViolation, "ids from 0 to 2"),
        (vectorised(lambda nodes: nodes.distances(0)), ModelViolation, "middle of a round"),
        (per_node(lambda node: node.wake_at(1)), ModelViolation, "after 1"),
        (
            per_node(lambda node: {1: 0} if node.id == 2 else None),
            RoundLimitExceeded,
            "1151: node 'c' still sends on link 'c' -> 'b'",
        ),
        (per_node(lambda node: node.wake_at(node.round + 1)), RoundLimitExceeded, "node 'a' still has a timer"),
    ],
)
@pytest.mark.parametrize("termination", ["detect", "oracle"])
def test_errors_name_node_link_and_round(protocol, error, cause, termination):
    with pytest.raises(error, match=f"phase 'Mine', round .*{cause}"):
        nx_congest.run(nx.path_graph("abc"), protocol, termination=termination)


@pytest.mark.parametrize(
    ("protocol", "error", "cause"),
    [
        (object(), TypeError, "NodeProtocol or a VectorProtocol"),
        (NodeProtocol, TypeError, "must declare its fields"),
        (per_node(print, {"x": "int"}), ValueError, "'id', 'count'"),
        (vectorised(print, {"x": 1, "y": 1}, semiring="min_plus"), ValueError, "one value"),
        (vectorised(print, {"x": 63}, semiring="plus_first"), ValueError, "overflow"),
        (
            vectorised(lambda nodes: None, output=lambda self, nodes: dict.fromkeys(range(4))),
            TypeError,
            "array or list",
        ),
        (vectorised(print, semiring="tropical"), ValueError, "min_plus"),
        (vectorised(lambda nodes: nodes.messages([0], y=0)), TypeError, "has the fields"),
        (vectorised(lambda nodes: {0: 1}), TypeError, "send must return"),
    ],
)
def test_malformed_protocols(protocol, error, cause):
    with pytest.raises(error, match=cause):
        nx_congest.run(grid(2), protocol)


def test_timers_and_coins():
    def send(node):
        if node.round == 1:
            return node.wake_at(500)
        return dict.fromkeys(node.neighbours, node.coins.random()) if node.round == 500 else None

    def receive(self, node, inbox):
        node.output = node.round, inbox[0][1].x

    protocol = per_node(send, {"x": "float"}, receive=receive)
    first, again, other = (nx_congest.run(nx.path_graph(2), protocol, seed=seed, bandwidth=65) for seed in (1, 1, 2))
    assert first == again != other
    assert first[0] != first[1]
    assert first[0][0] == 500


def test_labels_that_compare_by_identity():
    a, b = object(), object()
    assert (
        nx_congest.run(nx.Graph([(a, b)]), EachNode(b))
        == nx_congest.run(nx.Graph([(a, b)]), AllNodes(b))
        == {a: 1, b: 0}
    )


def test_built_in_protocols():
    class Farthest(VectorProtocol):
        message = {"unused": "flag"}

        def init(self, nodes):
            self.distance = nodes.distances(0)
            assert self.distance.tolist() == nodes.run(EachNode(0))
            assert (nodes.tree()[0] < 0).sum() == 1

        def output(self, nodes):
            return np.column_stack([nodes.aggregate(operation, self.distance) for operation in ("min", "max", "plus")])

    for G in (weighted(grid(4)), weighted(grid(4), [0.5, 2.0])):
        lengths = nx.single_source_dijkstra_path_length(G, 0).values()
        assert nx_congest.run(G, Farthest) == dict.fromkeys(G, [0, max(lengths), sum(lengths)])


def test_keys_keep_sums_apart():
    heard = []
    protocol = vectorised(
        lambda nodes: nodes.messages([1, 2, 3], kind=[0, 1, 0], x=[10, 20, 30]) if nodes.round == 1 else None,
        {"kind": "flag", "x": 8},
        semiring="plus_first",
        key="kind",
        receive=lambda self, nodes, inbox: heard.extend(zip(inbox.receiver, inbox["kind"], inbox["x"], strict=True)),
    )
    nx_congest.run(nx.star_graph(3), protocol)
    assert heard == [(0, 0, 40), (0, 1, 20)]


@pytest.mark.parametrize("how", [{}, {"to": [1]}, {"along": "links"}])
def test_every_way_of_sending_meets_the_weight(how):
    heard = []
    protocol = vectorised(
        lambda nodes: nodes.messages([0], x=5, **how) if nodes.round == 1 else None,
        semiring="min_plus",
        receive=lambda self, nodes, inbox: heard.extend(inbox["x"]),
    )
    nx_congest.run(nx.DiGraph([(0, 1, {"weight": 3})]), protocol)
    assert heard == [8]


def test_causality_covers_outputs_and_fixes_the_seed():
    G = weighted(nx.path_graph(10), [1, 2, 3])
    noisy = vectorised(
        lambda nodes: nodes.messages(nodes.ids, x=nodes.coins(), y=math.nan) if nodes.round == 1 else None,
        {"x": "float", "y": "float"},
    )
    assert nx_congest.check_causality(G, noisy, seed=None, bandwidth=200) > 10
    knowing = vectorised(lambda nodes: None, output=lambda self, nodes: np.full(nodes.n, nodes.edges[2].sum()))
    with pytest.raises(ModelViolation, match="gave a different output"):
        nx_congest.check_causality(G, knowing)


def test_class_attributes_are_each_nodes_own():
    root = object()

    class Base(NodeProtocol):
        message, heard, settings, library = {"x": 1}, [], {"root": root}, math

    class Listener(Base):
        def send(self, node):
            return dict.fromkeys(node.neighbours, 1) if node.round == 1 else None

        def receive(self, node, inbox):
            self.heard.extend(sender for sender, _ in inbox)
            node.output = self.heard, node.label is self.settings["root"]

    for _ in range(2):
        outputs = nx_congest.run(nx.path_graph([root, "b", "c"]), Listener)
        assert outputs == {root: ([1], True), "b": ([0, 2], False), "c": ([1], False)}
    counter = vectorised(
        lambda nodes: None, init=lambda self, nodes: self.runs.append(1), output=lambda self, nodes: self.runs, runs=[]
    )
    assert nx_congest.run(nx.empty_graph(1), counter) == nx_congest.run(nx.empty_graph(1), counter) == {0: 1}


@pytest.mark.parametrize("G", [nx.path_graph(3), nx.empty_graph(2)])
@pytest.mark.parametrize(
    "protocol",
    [
        per_node(lambda node: node.wake_at(30) if (node.round, node.id) == (1, 0) else None),
        vectorised(lambda nodes: nodes.wake_at([0], 30) if nodes.round == 1 else None),
    ],
)
def test_rounds_of_waiting_count(protocol, G):
    with nx_congest.record() as runs:
        nx_congest.run(G, protocol, termination="oracle")
        nx_congest.run(G, protocol)
    assert runs[0].rounds == 30 <= runs[1].phases[-1].rounds
    with pytest.raises(RoundLimitExceeded):
        nx_congest.run(G, protocol, termination="oracle", max_rounds=29)


@pytest.mark.parametrize("termination", ["detect", "oracle"])
def test_a_peek_after_news_has_arrived_is_caught(termination):
    """Every node hears of every change before it peeks, so only deafness shows this."""

    class Gossip(VectorProtocol):
        message, semiring = {"sum": "float"}, "plus_plus"

        def init(self, nodes):
            self.sum = np.zeros(nodes.n)

        def send(self, nodes):
            return nodes.messages(nodes.ids, sum=self.sum) if nodes.round <= nodes.n else None

        def receive(self, nodes, inbox):
            self.sum[inbox.receiver] += inbox["sum"]

        def output(self, nodes):
            return self.sum

    class Peeking(Gossip):
        def output(self, nodes):
            return self.sum / max(self.sum.max(), 1)

    check = partial(nx_congest.check_causality, weighted(nx.circular_ladder_graph(4)), termination=termination)
    assert check(Gossip, bandwidth=65) > 10
    with pytest.raises(ModelViolation, match="was deaf from round .* gave a different output"):
        check(Peeking, bandwidth=65)

    def second_cheats(G, seed, termination):
        for protocol in (Gossip, Peeking):
            nx_congest.run(G, protocol, seed=seed, termination=termination, bandwidth=65)

    with pytest.raises(ModelViolation, match="of phase 'Peeking'|of phase 'spanning tree'"):
        check(second_cheats)


def test_what_all_have_agreed_on_may_be_read_at_any_node():
    class Steered(AllNodes):
        def init(self, nodes):
            super().init(nodes)
            self.rounds = nodes.aggregate("max", nodes.degree)[0] + nodes.tree()[2].max()

        def send(self, nodes):
            return super().send(nodes) if nodes.round <= self.rounds else None

    assert nx_congest.check_causality(weighted(grid(4)), Steered(5)) == 20


def test_waiting_for_ever_is_no_cheat():
    def send(node):
        return dict.fromkeys(node.neighbours, 1) if node.output is None else None

    def receive(self, node, inbox):
        node.output = node.round if node.round > 2 else None

    assert nx_congest.check_causality(nx.complete_graph(4), per_node(send, receive=receive)) == 6


def test_a_sum_of_floats_leaves_the_users_context_engaged():
    """GraphBLAS names the threads that a product may use when it describes its work."""
    program = """
        import graphblas as gb, networkx as nx, numpy as np, nx_congest

        class Sum(nx_congest.VectorProtocol):
            message, semiring = {"value": "distance"}, "plus_first"
            def init(self, nodes):
                self.senders = nodes.ids
            def send(self, nodes):
                senders, self.senders = self.senders, self.senders[:0]
                return nodes.messages(senders, value=senders / 4)
            def receive(self, nodes, inbox):
                pass
            def output(self, nodes):
                return nodes.ids

        with gb.ss.Context(nthreads=7, chunk=1):
            nx_congest.run(nx.Graph([(0, 1, {"weight": 0.5}), (1, 2, {"weight": 1.5})]), Sum())
            A = gb.Matrix.from_coo(np.arange(9000), np.arange(9000) * 7 % 9000, np.arange(9000.0))
            gb.ss.config["burble"] = True
            (A @ A).new()
    """
    assert "nthreads 7" in in_new_process(program).replace(":", "")
