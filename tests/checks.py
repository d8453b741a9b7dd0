"""Hold the product's answers and transcripts to the oracle and the model."""

import math
import os
import subprocess
import sys
import textwrap
from collections import Counter
from itertools import pairwise

import networkx as nx
import oracle
import pytest
from oracle import same

import nx_congest

SOLVERS = {"sequential": {}, "simulated": {"backend": "congest"}}
both_solvers = pytest.mark.parametrize("options", SOLVERS.values(), ids=SOLVERS)


def measured(function, *args, transcript=False, **options):
    """Return a call's answer on the backend, and its report."""
    with nx_congest.record(transcript) as runs:
        answer = function(*args, backend="congest", **options)
    (report,) = runs
    return answer, report


def assert_within(length, exact, factor):
    assert type(length) in (int, float)
    if factor == 1 or exact == math.inf:
        assert length == same(exact)
    else:
        assert exact * (1 - 1e-12) <= length <= factor * exact * (1 + 1e-12)


def check_replacements(G, source, target, weight="weight", factor=1, **options):
    """Check all five functions. Return the lengths, or None if there is no route."""
    call = G, source, target, weight
    if oracle.distance(oracle.arcs_without(G, None, weight), source, target) == math.inf:
        with pytest.raises(nx.NetworkXNoPath):
            nx.replacement_paths(*call, **options)
        return None
    lengths, paths = nx.replacement_path_lengths(*call, **options), nx.replacement_paths(*call, **options)
    exact = oracle.replacement_lengths(G, source, target, list(lengths), weight)
    assert list(paths) == list(lengths)
    tables = {node: {} for node in G}
    for edge, path in paths.items():
        assert_within(lengths[edge], exact[edge], factor)
        assert (path is None) == (exact[edge] == math.inf)
        if path:
            length = oracle.path_length(oracle.arcs_without(G, edge, weight), path, source, target)
            assert length <= lengths[edge] * (1 + 1e-12)
            assert_within(length, exact[edge], factor)
            for node, following in pairwise(path):
                tables[node][edge] = following
    assert nx.replacement_routing_tables(*call, **options) == tables

    best, second = min(exact.values(), default=math.inf), nx.second_shortest_path(*call, **options)
    assert_within(nx.second_shortest_path_length(*call, **options), best, factor)
    assert (second is None) == (best == math.inf)
    if second:
        survivors = [oracle.arcs_without(G, edge, weight) for edge in lengths]
        usable = [arcs for arcs in survivors if all(v in arcs[u] for u, v in pairwise(second))]
        assert_within(min(oracle.path_length(arcs, second, source, target) for arcs in usable), best, factor)
    return lengths


def check_backups(G, source, target, failure, lengths, paths):
    """Check the lengths, and the paths as edges, against brute force."""
    route = list(nx.replacement_path_lengths(G, source, target))
    if failure in ("edge", "node"):
        keys = route if failure == "edge" else [edge[1] for edge in route[:-1]]
    else:
        keys = [name for name, group in failure.items() if any(oracle.is_among(G, edge, group) for edge in route)]
    assert list(lengths) == list(paths) == keys
    views = oracle.failures(G, {edge: [edge] for edge in route} if failure == "edge" else failure)
    for key in keys:
        exact = oracle.distance(oracle.arcs_without(views[key]), source, target)
        assert_within(lengths[key], exact, 1)
        assert (paths[key] is None) == (exact == math.inf)
        if paths[key]:
            assert_within(oracle.edges_length(views[key], paths[key], source, target), exact, 1)


def check_minimum_cycle(G, exact, weight="weight", factor=1, **options):
    length, cycle = nx.minimum_weight_cycle_length(G, weight, **options), nx.minimum_weight_cycle(G, weight, **options)
    assert_within(length, exact, factor)
    assert (cycle is None) == (exact == math.inf)
    if cycle:
        assert oracle.cycle_weight(G, cycle, weight) <= length * (1 + 1e-12)
        assert_within(oracle.cycle_weight(G, cycle, weight), exact, factor)


def replay(G, report):
    """Confirm from the transcript alone that messages kept to links and budget, and that the totals are theirs."""
    load, totals, messages, previous = Counter(), Counter(), 0, 1
    for round, sender, receiver, bits, payload in report.transcript:
        assert previous <= round <= report.rounds
        assert sender != receiver
        assert G.has_edge(sender, receiver) or G.has_edge(receiver, sender)
        assert payload
        assert sum(64 if isinstance(x, float) else max(1, x.bit_length()) for x in payload) <= bits
        load[round, sender, receiver] += bits
        totals[sender, receiver] += bits
        messages, previous = messages + 1, round
    assert max(load.values(), default=0) == report.max_link_bits <= report.bandwidth
    assert totals == report.link_bits
    assert (messages, totals.total()) == (report.messages, report.bits)
    for cost in ("rounds", "messages", "bits"):
        assert sum(getattr(phase, cost) for phase in report.phases) == getattr(report, cost)


def in_new_process(code, **environment):
    result = subprocess.run(
        [sys.executable, "-W", "error", "-c", textwrap.dedent(code)],
        capture_output=True,
        text=True,
        timeout=240,
        env=os.environ | environment,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()
