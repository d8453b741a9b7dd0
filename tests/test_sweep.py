import multiprocessing
import os
import pickle
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import networkx as nx
import pandas as pd
import pytest
from checks import measured
from graphs import grid, weighted

import nx_congest


class Counted(nx.DiGraph):
    pickled = 0

    def __getstate__(self):
        Counted.pickled += 1
        return self.__dict__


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
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **where) as cluster, Client(cluster) as client:
        rows = run(executor=client)
    assert os.path.exists(killed)
    assert [row["error"] for row in rows] == [None] * 24
    assert rows == run()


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
