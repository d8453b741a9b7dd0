"""Several kinds of message, private inputs, ids, budgets, and the usual slips."""

import json
import math
import pickle
from functools import partial

import networkx as nx
import pytest
from checks import measured, replay
from graphs import Place, grid, weighted
from protocols import AllNodes, EachNode, per_node, vectorised

import nx_congest
from nx_congest import BandwidthExceeded, ModelViolation, NodeProtocol, VectorProtocol

KINDS = {"ping": {}, "number": {"x": 8}, "pair": {"x": 3, "y": "flag"}}


def with_kinds(tier, send, **more):
    return type(
        "Mine", (tier,), {"messages": KINDS, "send": lambda self, own: send(own) if own.round == 1 else None, **more}
    )


def recorded(G, protocol, **options):
    with nx_congest.record(transcript=True) as runs:
        return nx_congest.run(G, protocol, **{"termination": "oracle", **options}), runs[0]


def test_a_node_gets_all_kinds_together_as_they_were_sent():
    def receive(self, node, inbox):
        assert node.output is None
        node.output = [(sender, message.kind, *message[1:]) for sender, message in inbox]

    sent = {0: [(1, ("pair", 5, 1)), (1, "ping"), (1, ("number", 200))], 2: {1: ("ping",)}}
    outputs, report = recorded(
        nx.path_graph(3), with_kinds(NodeProtocol, lambda node: sent.get(node.id), receive=receive)
    )
    assert outputs[1] == [(0, "pair", 5, 1), (0, "ping"), (0, "number", 200), (2, "ping")]
    assert report.link_bits == {(0, 1): 6 + 2 + 10, (2, 1): 2}
    replay(nx.path_graph(3), report)


@pytest.mark.parametrize("semiring", [None, {"number": "plus_first"}])
def test_all_nodes_get_an_inbox_for_each_kind(semiring):
    heard = {}

    def send(nodes):
        return [nodes.messages([0, 2], kind="number", x=[3, 4]), nodes.messages([0], kind="ping")]

    def receive(self, nodes, inbox):
        heard[inbox.kind] = (inbox["x"] if inbox.kind == "number" else inbox.sender).tolist()

    _, report = recorded(nx.path_graph(3), with_kinds(VectorProtocol, send, receive=receive, semiring=semiring))
    assert heard == {"number": [7] if semiring else [3, 4], "ping": [0]}
    assert report.bits == 22


def test_a_single_format_wins_and_leaves_the_name_free():
    def init(self, node):
        self.messages.append(node.id)
        node.output = self.messages

    assert nx_congest.run(nx.path_graph(2), per_node(lambda node: None, messages=[], init=init)) == {0: [0], 1: [1]}


@pytest.mark.parametrize(
    ("protocol", "error", "words"),
    [
        (with_kinds(NodeProtocol, lambda node: {1: ("pong",)}), ModelViolation, r"none of the kinds \['ping'"),
        (with_kinds(NodeProtocol, lambda node: {1: 3}), ModelViolation, "none of the kinds"),
        (with_kinds(NodeProtocol, lambda node: {1: ("pair", 1)}), BandwidthExceeded, r"fields \['x', 'y'\]"),
        (with_kinds(VectorProtocol, lambda nodes: nodes.messages([0], x=1)), ValueError, "kind must be one of 'ping'"),
        (with_kinds(VectorProtocol, print, semiring="min_plus"), ValueError, "only some kinds"),
        (with_kinds(VectorProtocol, print, semiring={"numbre": "min_plus"}), ValueError, "not 'numbre'"),
        (with_kinds(NodeProtocol, print, messages={"x": 8}), TypeError, "for a single format, write `message`"),
        (with_kinds(NodeProtocol, print, messages={"a": {"kind": 1}}), ValueError, "field named 'kind'"),
    ],
)
def test_bad_kinds(protocol, error, words):
    with pytest.raises(error, match=words):
        nx_congest.run(nx.path_graph(2), protocol)


def test_inputs_are_private_copies():
    def init(self, node):
        if node.input:
            node.input.append(node.id)
        node.output, node.input = node.input, "assignable"

    a, shared = Place(), []
    shared.append(a)
    outputs = nx_congest.run(
        nx.path_graph([a, "b", "c"]), per_node(lambda node: None, init=init), inputs={a: shared, "c": shared}
    )
    assert outputs == {a: [a, 0], "b": None, "c": [a, 2]}
    assert shared == [a]


@pytest.mark.parametrize(
    ("inputs", "dtype"),
    [
        ({0: 3, 1: 4}, int),
        ({0: 3, 1: 0.5}, float),
        ({1: (1, 2)}, object),
        ({0: 2**60 + 1, 1: 0.5}, object),
        ({0: "a", 1: 2**70}, object),
    ],
)
def test_inputs_for_all_nodes(inputs, dtype):
    def output(self, nodes):
        assert nodes.inputs.dtype == dtype
        return nodes.inputs

    found = nx_congest.run(
        nx.path_graph(2), vectorised(lambda nodes: None, output=output), inputs=inputs, ids={0: 1, 1: 0}
    )
    assert found == {0: None} | inputs


def test_a_peek_at_an_input_is_caught():
    check = partial(nx_congest.check_causality, nx.path_graph(6), inputs={v: v for v in range(6)}, termination="oracle")
    assert check(vectorised(lambda nodes: None, output=lambda self, nodes: nodes.inputs)) == 5
    with pytest.raises(ModelViolation, match="after the input of node"):
        check(vectorised(lambda nodes: None, output=lambda self, nodes: nodes.inputs - nodes.inputs.sum()))


@pytest.mark.parametrize("tier", [EachNode, AllNodes])
def test_ids_change_no_distance(tier):
    G = weighted(grid(4, nx.MultiDiGraph))
    outputs, report = recorded(G, tier(5), ids="random", seed=3)
    assert list(outputs.items()) == list(nx_congest.run(G, tier(5)).items())
    replay(G, report)


def test_ids_are_a_seeded_permutation():
    G, own_id = (
        nx.path_graph("abcdefgh"),
        per_node(lambda node: None, init=lambda self, node: setattr(node, "output", node.id)),
    )
    ids, report = recorded(G, own_id, ids="random")
    assert sorted(ids.values()) == list(range(8))
    assert nx_congest.run(G, own_id, ids="random", seed=report.seed) == nx_congest.run(G, own_id, ids=ids) == ids
    assert nx_congest.run(G, own_id, ids="random", seed=1) != nx_congest.run(G, own_id, ids="random", seed=2)


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"ids": "sorted"}, ValueError, 'must be "random" or a dict'),
        ({"ids": {0: 1}}, ValueError, "node 1 has None"),
        ({"ids": {0: 1, 1: 1}}, ValueError, "permutation of 0 to 1"),
        ({"ids": {0: 1, 1: 2}}, ValueError, "node 1 has 2"),
        ({"inputs": {7: 1}}, nx.NodeNotFound, "in inputs, node 7"),
        ({"inputs": [1, 2]}, TypeError, "inputs must be a dict"),
        ({"crash": {0: 1}}, TypeError, "takes weight, inputs, ids, loss, crashes"),
        ({"loss": 10}, ValueError, "probability"),
        ({"loss": math.nan}, ValueError, "probability"),
        ({"loss": 0.1, "termination": "detect"}, ValueError, 'need termination="oracle"'),
        ({"crashes": {0: 1}, "termination": "detect"}, ValueError, 'need termination="oracle"'),
        ({"crashes": {0: 1.5}}, ValueError, "must crash in a round"),
        ({"crashes": {"x": 1}}, nx.NodeNotFound, "in crashes, node 'x'"),
    ],
)
@pytest.mark.parametrize("function", [nx_congest.run, nx_congest.steps])
def test_bad_arguments(function, keywords, error, words):
    with pytest.raises(error, match=words):
        function(nx.path_graph(2), EachNode(0), **keywords)


def test_budgets():
    G, chatty = (
        nx.path_graph(2),
        with_kinds(NodeProtocol, lambda node: [(1 - node.id, "ping"), *[(1 - node.id, ("number", 1))] * 99]),
    )
    _, report = recorded(G, chatty, bandwidth=math.inf)
    assert (report.rounds, report.max_link_bits, report.bandwidth) == (1, 992, math.inf)
    assert nx_congest.Report.from_dict(json.loads(json.dumps(report.to_dict(), allow_nan=False))).bandwidth == math.inf
    nx_congest.run(G, chatty, bandwidth=math.inf, messages_per_link=100)
    with pytest.raises(BandwidthExceeded, match="100 messages on link 0 -> 1, and messages_per_link=99"):
        nx_congest.run(G, chatty, bandwidth=math.inf, messages_per_link=99)


def test_the_local_model_serves_the_built_in_algorithms():
    G = weighted(grid(6))
    for function in (nx.shortest_cycle_lengths, nx.failure_impact):
        (answer, local), (expected, congest) = (measured(function, G, bandwidth=bits) for bits in (math.inf, None))
        assert answer == expected
        assert local.rounds < congest.rounds


@pytest.mark.parametrize("tier", [per_node, vectorised])
@pytest.mark.parametrize(("slip", "meant"), [("recieve", "receive"), ("Init", "init"), ("recv", "receive")])
def test_a_misspelt_method(tier, slip, meant):
    with pytest.warns(UserWarning, match=f"Mine.{slip} is never used.*did you mean '{meant}'") as caught:
        nx_congest.run(nx.path_graph(2), tier(lambda own: None, **{slip: lambda *_: None}))
    assert caught[0].filename == __file__


def test_a_misspelt_output():
    def assigning(**attributes):
        return per_node(lambda node: None, init=lambda self, node: vars(node).update(attributes))

    with pytest.warns(UserWarning, match="node.outptu was assigned.*node.output"):
        nx_congest.run(nx.path_graph(2), assigning(output=0, outptu=1))
    with pytest.warns(UserWarning, match="self.output was assigned"):
        nx_congest.run(
            nx.path_graph(2),
            per_node(lambda node: setattr(node, "x", 1), init=lambda self, node: setattr(self, "output", 1)),
        )
    assert nx_congest.run(nx.path_graph(2), assigning(output=0, outbox=[], outputs=[], parent=1)) == {0: 0, 1: 0}


def test_helpers_are_no_slips():
    helpers = {"received": lambda self: None, "sender": lambda self: None, "sent": 0, "receive": lambda *_: None}
    assert nx_congest.run(nx.path_graph(2), per_node(lambda node: None, **helpers)) == {0: None, 1: None}


@pytest.mark.parametrize(
    ("protocol", "where"),
    [
        (
            per_node(lambda node: {1: 1} if node.round < 3 and node.id == 0 else 1 // (3 - node.round) * 0),
            "send of node 'a', in round 3",
        ),
        (per_node(lambda node: ((v, 1 // node.id) for v in node.neighbours)), "send of node 'a', in round 1"),
        (
            per_node(lambda node: {0: 1} if node.id else None, receive=lambda *_: 1 // 0),
            "receive of node 'a', in round 1",
        ),
        (per_node(print, init=lambda self, node: 1 // (1 - node.id)), "init of node 'b', before round 1"),
        (vectorised(lambda nodes: nodes.messages([0], x=1 // (2 - nodes.round))), "send, in round 2"),
    ],
)
def test_an_exception_says_where(protocol, where):
    with pytest.raises(ZeroDivisionError) as caught:
        nx_congest.run(nx.path_graph("ab"), protocol)
    assert caught.value.__notes__ == [f"in Mine.{where}"]


def flood_then(last):
    return per_node(lambda node: dict.fromkeys(node.neighbours, 1) if node.round < 3 else last(node))


@pytest.mark.parametrize("termination", ["detect", "oracle"])
@pytest.mark.parametrize(
    ("protocol", "error"),
    [
        (flood_then(lambda node: [(v, 1) for v in node.neighbours] * (1 + 9 * (node.id == 4))), BandwidthExceeded),
        (
            vectorised(lambda nodes: nodes.messages([*nodes.ids, *[4] * (9 * (nodes.round == 3))], x=1)),
            BandwidthExceeded,
        ),
        (flood_then(lambda node: {8: 1}), ModelViolation),
        (flood_then(lambda node: dict.fromkeys(node.neighbours, 1)), nx_congest.RoundLimitExceeded),
    ],
)
def test_a_failed_run_leaves_its_report(protocol, error, termination):
    with nx_congest.record(transcript=True) as runs, pytest.raises(error) as caught:
        nx_congest.run(grid(3), protocol, termination=termination, max_rounds=40)
    report = pickle.loads(pickle.dumps(caught.value)).report
    assert not runs
    assert report.phases[-1].name == "Mine"
    assert report.rounds == 40 if error is nx_congest.RoundLimitExceeded else report.phases[-1].rounds == 3
    replay(grid(3), report)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"max_rounds": 45}, nx_congest.RoundLimitExceeded),
        ({"bandwidth": 19}, BandwidthExceeded),
        ({"max_memory": 10}, nx_congest.MemoryLimitExceeded),
        ({"max_memory": 300_000}, nx_congest.MemoryLimitExceeded),
    ],
)
def test_a_failed_built_in_run_leaves_its_report(options, error):
    with nx_congest.record(transcript=True), pytest.raises(error) as caught:
        nx.failure_impact(G := weighted(grid(6)), backend="congest", **options)
    assert caught.value.report.algorithm == "every_failure"
    assert (caught.value.report.messages > 0) == (options != {"max_memory": 10})
    replay(G, caught.value.report)
