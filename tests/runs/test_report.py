import io
import json
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from checks import measured
from graphs import ODD_LABELS, grid

import nx_congest


def test_format_version_1():
    G = nx.DiGraph([("a", (1, "b"))])
    report = measured(nx.has_path, G, "a", (1, "b"), termination="oracle", seed=3)[1]
    assert json.loads(json.dumps(report.to_dict())) == {
        "version": 1,
        "algorithm": "bellman_ford",
        "guarantee": "exact; O(H + D) rounds for each source",
        "seed": 3,
        "termination": "oracle",
        "rounds": 1,
        "messages": 1,
        "bits": 3,
        "bandwidth": 24,
        "max_link_bits": 3,
        "phases": [{"name": "distances", "rounds": 1, "messages": 1, "bits": 3}],
        "link_bits": [["a", [1, "b"], 3]],
    }
    assert report.transcript is None
    assert str(report).splitlines()[-1].split() == ["total", "1", "1", "3"]


def test_any_label_fits_json():
    G = nx.cycle_graph([*ODD_LABELS, np.int64(99), float("inf"), object()])
    data = measured(nx.girth, G)[1].to_dict()
    assert json.loads(json.dumps(data, allow_nan=False)) == data


def test_cut_bits():
    _, report = measured(nx.girth, grid(4), transcript=True)
    side = {0, 1, 4, 5}
    assert (
        report.cut_bits(iter(side))
        == sum(bits for _, u, v, bits, _ in report.transcript if (u in side) != (v in side))
        > 0
    )
    assert report.cut_bits([]) == report.cut_bits(range(16)) == 0
    with pytest.raises(nx.NodeNotFound):
        report.cut_bits([16])


def test_html_keeps_text_as_text():
    protocol = type("<b>x</b> $a_$", (nx_congest.NodeProtocol,), {"message": {"x": 1}})
    with nx_congest.record() as runs:
        nx_congest.run(grid(2), protocol)
    page = runs[0]._repr_html_()
    assert page.count("&lt;b&gt;x&lt;/b&gt; <span>$</span>a_") == 2
    assert "<b>" not in page


def test_blocks_nest_and_close():
    with nx_congest.record() as outer:
        nx.girth(grid(2), backend="congest")
        with nx_congest.record(transcript=True) as inner:
            nx.has_path(grid(2), 0, 1, backend="congest")
        nx.girth(grid(2))
    nx.girth(grid(2), backend="congest")
    assert [report.algorithm for report in outer] == ["bounded", "bellman_ford"]
    assert inner == outer[1:]


def test_threads_keep_their_own_reports():
    barrier = threading.Barrier(4)

    def work(n):
        with nx_congest.record() as runs:
            barrier.wait(30)
            assert [nx.girth(nx.cycle_graph(n), backend="congest") for _ in range(3)] == [n] * 3
        return [len(report.link_bits) for report in runs]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(20, 24))) == [[2 * n] * 3 for n in range(20, 24)]


def test_a_block_around_a_pool_sees_its_runs():
    with nx_congest.record() as runs, ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda n: nx.girth(nx.cycle_graph(n), backend="congest"), range(3, 9)))
    assert len(runs) == 6


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_printing_to_a_narrow_stream(encoding, monkeypatch):
    with nx_congest.record() as runs:
        nx.girth(grid(3), backend="congest", algorithm="sampled")
        nx_congest.run(grid(2), type("Wählen選", (nx_congest.NodeProtocol,), {"message": {"x": 1}}))
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    print(*runs, runs)
    assert b"O~(sqrt(n) + D)" in stream.buffer.getvalue()
    assert rb"hlen\u9078" in stream.buffer.getvalue()


def test_from_dict():
    G = nx.grid_2d_graph(3, 3)
    G.add_node("alone")
    _, report = measured(nx.minimum_weight_cycle, G)
    again = nx_congest.Report.from_dict(json.loads(json.dumps(report.to_dict())))
    assert again.to_dict() == report.to_dict()
    assert (str(again), again.link_bits, again.phases, again.transcript) == (
        str(report),
        report.link_bits,
        report.phases,
        None,
    )
    assert pickle.loads(pickle.dumps(again)).cut_bits([(0, 0), "alone"]) == report.cut_bits([(0, 0), "alone"])
    with pytest.raises(ValueError, match="format 2.*upgrade"):
        nx_congest.Report.from_dict(report.to_dict() | {"version": 2})
    with pytest.raises(ValueError, match="lacks version, algorithm"):
        nx_congest.Report.from_dict({})
