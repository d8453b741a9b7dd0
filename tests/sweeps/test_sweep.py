import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial

import networkx as nx
import pandas as pd
import pytest
from checks import measured, replay
from graphs import Counted, Place, grid, weighted

import nx_congest


def study(**options):
    graphs = {"small": grid(3, Counted), "large": grid(6, Counted)}
    grid_of = {"algorithms": ["auto", "landmarks"], "seeds": [1, 2], "bandwidths": [None, 1]}
    return nx_congest.sweep(nx.replacement_path_lengths, graphs, pairs=[(0, 8), (0, 35)], **grid_of, **options)


def test_rows():
    rows = study()
    table = pd.DataFrame(rows)
    assert len(table) == 32
    assert (table.error.notna() == (table.bandwidth.notna() | ((table.graph == "small") & (table.target == 35)))).all()
    assert {row["error"].split(":")[0] for row in rows if row["error"]} == {"NodeNotFound", "BandwidthExceeded"}
    row = rows[-2]
    answer, report = measured(nx.replacement_path_lengths, grid(6, nx.DiGraph), 0, 35, algorithm="landmarks", seed=2)
    assert (row["answer"], row["rounds"], row["bits"], row["algorithm_used"]) == (
        answer,
        report.rounds,
        report.bits,
        "landmarks",
    )


class Remote(Executor):
    """Shares nothing with its caller but pickles."""

    def submit(self, function, *args):
        function, args = pickle.loads(pickle.dumps((function, args)))
        future = Future()
        future.set_result(function(*args))
        return future


@pytest.mark.parametrize(
    ("pool", "copies"),
    [
        (partial(ThreadPoolExecutor, 2), 0),
        (partial(ProcessPoolExecutor, 2, multiprocessing.get_context("spawn")), 2),
        (Remote, 2),
    ],
)
def test_same_rows_anywhere_and_graphs_shipped_once(pool, copies):
    Counted.pickled = 0
    with nx.config.backends.congest(termination="oracle"), pool() as executor:
        assert study(executor=executor) == study()
    assert Counted.pickled == copies


def interrupt_at_node_9(u, v, data):
    if u == 9:
        raise KeyboardInterrupt
    return 1


def test_an_interrupt_keeps_the_finished_rows():
    graphs = [nx.cycle_graph(n) for n in (4, 5, 10, 6)]
    with pytest.warns(UserWarning, match="interrupted after 2 of 4 runs"):
        rows = nx_congest.sweep("minimum_weight_cycle_length", graphs, weight=interrupt_at_node_9)
    assert [row["answer"] for row in rows] == [4, 5]


def test_bad_sweeps():
    with pytest.raises(ValueError, match="function must be one of"):
        nx_congest.sweep(nx.pagerank, grid(2))
    with pytest.raises(TypeError, match=r"seeds=\[...\]"):
        nx_congest.sweep(nx.girth, grid(2), seed=1)
    assert "give pairs=" in nx_congest.sweep(nx.replacement_paths, grid(2))[0]["error"]


@pytest.mark.filterwarnings("ignore")
def test_dask_loses_no_row_with_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    calls, killed, parent = str(tmp_path / "calls"), str(tmp_path / "killed"), os.getpid()

    def weight(u, v, data):
        """Kill the worker that starts the eighth run."""
        if (u, v) == (0, 1) and os.getpid() != parent:
            with open(calls, "a") as log:
                log.write(".")
            if os.path.getsize(calls) >= 8 and not os.path.exists(killed):
                open(killed, "x").close()
                os.kill(os.getpid(), signal.SIGKILL)
        return data["weight"]

    graphs = [weighted(grid(5)), weighted(grid(6))]
    run = partial(nx_congest.sweep, nx.minimum_weight_cycle_length, graphs, seeds=range(12), epsilon=0.5, weight=weight)
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **where) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        rows = run(executor=client)
        a, b, c = places = [Place() for _ in range(3)]
        (row,) = nx_congest.sweep(nx.second_shortest_path, nx.cycle_graph(places), pairs=[(a, b)], executor=client)
    assert os.path.exists(killed)
    assert [row["error"] for row in rows] == [None] * 24
    assert rows == run()
    assert (row["source"], row["answer"]) == (a, [a, c, b])


def test_views_scalars_and_configured_defaults():
    view = nx.restricted_view(nx.complete_graph(4), [], [(0, 1)])
    with nx.config.backends.congest(bandwidth=500, algorithm="repeated_sssp"):
        (row,) = nx_congest.sweep(
            nx.second_shortest_path_length, view, source=0, target=1, seeds=3, backend="congest", executor=Remote()
        )
    expected = {
        "answer": 2,
        "source": 0,
        "target": 1,
        "seed": 3,
        "bandwidth_used": 500,
        "algorithm_used": "repeated_sssp",
    }
    assert expected.items() <= row.items()


SPAWNED = partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [nullcontext, partial(ThreadPoolExecutor, 2), SPAWNED, Remote])
def test_rows_and_reports_have_the_callers_own_labels(pool):
    a, b, c, key = Place(), Place(), Place(), Place()
    G = nx.MultiGraph([(a, (b, 1), key, {}), ((b, 1), c, 0, {}), (c, a, 0, {})])
    with pool() as executor, nx_congest.record(transcript=True) as runs:
        rows = nx_congest.sweep(nx.replacement_paths, G, pairs=[(a, (b, 1))], seeds=[1, 2], executor=executor)
        rows += nx_congest.sweep(nx.replacement_paths, G, path=[a, (b, 1)], executor=executor)
    assert [row["answer"] for row in rows] == [{(a, (b, 1), key): [a, c, (b, 1)]}] * 3
    assert [(report.seed, report.rounds) for report in runs] == [(row["seed"], row["rounds"]) for row in rows]
    replay(G, runs[0])


def test_a_shutdown_ends_the_sweep():
    executor, submitted = ThreadPoolExecutor(1), threading.Event()
    submit, calls = executor.submit, []

    def counted(*args):
        calls.append(submit(*args))
        if len(calls) == 5:
            submitted.set()
        return calls[-1]

    def weight(u, v, data):
        assert submitted.wait(30)
        executor.shutdown(wait=False, cancel_futures=True)
        return 1

    executor.submit = counted
    run = partial(nx_congest.sweep, nx.minimum_weight_cycle_length, grid(2), seeds=range(5), executor=executor)
    first, *others = run(weight=weight)
    assert first["answer"] == 4
    assert [row["error"].split(":")[0] for row in others] == ["CancelledError"] * 4
    assert all("after shutdown" in row["error"] for row in run())


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"wieght": "km"}, TypeError, "no argument or option 'wieght'; it takes weight"),
        ({"termination": "orakel"}, ValueError, "'detect', 'oracle'"),
        ({"algorithms": ["bounded", "boundde"]}, ValueError, "not 'boundde'"),
        ({"bandwidths": [64, "wide"]}, ValueError, "whole number of bits"),
    ],
)
def test_a_misspelling_is_raised_before_any_run(keywords, error, cause):
    with nx_congest.record() as runs, pytest.raises(error, match=cause):
        nx_congest.sweep(nx.minimum_weight_cycle, grid(2), **keywords)
    assert runs == []


def test_loop_free_alternates_for_all_routers_or_one():
    G = nx.cycle_graph(5)
    (row,) = nx_congest.sweep(nx.loop_free_alternates, G)
    assert row["answer"] == nx.loop_free_alternates(G).to_dict()
    (row,) = nx_congest.sweep(nx.loop_free_alternates, G, pairs=[(0,)])
    assert row["answer"] == nx.loop_free_alternates(G, 0)
    with pytest.raises(TypeError, match="takes no target"):
        nx_congest.sweep(nx.loop_free_alternates, G, pairs=[(0, 2)])
