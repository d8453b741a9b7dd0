"""Every algorithm obeys the model, as seen from its transcripts."""

import re
from functools import partial

import networkx as nx
import pytest
from checks import measured, replay
from graphs import FLOATS, INTEGERS, UNIT, grid, thin, weighted

import nx_congest
from graphblas_backend.algorithms import registry
from nx_congest._runs.dispatch import HOMES

ENDS = {"source": 0, "target": 25}
FILTERED = {"apsp": "filtered_broadcast"}
CASES = {}


def case(name, graph, **options):
    CASES[f"{name}-{'-'.join(map(str, options.values()))}-{len(CASES)}"] = name, graph, options


for name in ("replacement_path_lengths", "replacement_paths", "second_shortest_path"):
    for graph in (thin(nx.Graph, UNIT), thin(nx.MultiGraph, INTEGERS), thin(nx.Graph, FLOATS)):
        case(name, graph, algorithm="two_trees", **ENDS)
    for options in ({}, {"prune": False}, FILTERED):
        case(name, thin(nx.MultiDiGraph, INTEGERS), algorithm="auxiliary_graph", **options, **ENDS)
    case(name, thin(nx.DiGraph, FLOATS), algorithm="repeated_sssp", **ENDS)
    case(name, thin(nx.DiGraph, INTEGERS), algorithm="sampled_detours", epsilon=0.5, **ENDS)
    for algorithm in ("sampled_detours", "landmarks"):
        case(name, thin(nx.DiGraph, UNIT), algorithm=algorithm, **ENDS)
for algorithm in ("sampled_detours", "landmarks", "auxiliary_graph"):
    long = thin(nx.DiGraph, UNIT, 150)
    case("replacement_routing_tables", long, algorithm=algorithm, path=nx.shortest_path(long, 3, 40))
case("replacement_path_lengths", thin(nx.Graph, range(1, 30), 200), source=0, target=199)
case("second_shortest_path_length", thin(nx.Graph, INTEGERS), **ENDS)
for parts in (1, 2):
    for graph in (
        thin(nx.Graph, UNIT, 26, parts),
        thin(nx.MultiGraph, INTEGERS, 26, parts),
        thin(nx.DiGraph, FLOATS, 26, parts),
    ):
        case("minimum_weight_cycle", graph, algorithm="bounded")
        case("minimum_weight_cycle_length", graph, algorithm="all_pairs")
        case("shortest_cycles", graph)
        case("has_cycle_of_length", graph, length=6)
    case("shortest_cycle_lengths", thin(nx.Graph, INTEGERS, 40, parts), **FILTERED)
    case("girth", thin(nx.Graph, UNIT, 60, parts), algorithm="sampled")
    case("minimum_weight_cycle", thin(nx.Graph, [0, 2, 3, 9, 20, 30], 26, parts), algorithm="sampled", epsilon=0.5)
    case("all_pairs_dijkstra_path_length", thin(nx.DiGraph, FLOATS, 26, parts))
    case("all_pairs_shortest_path_length", thin(nx.Graph, UNIT, 26, parts), cutoff=3)
case("has_path", thin(nx.DiGraph, UNIT), **ENDS)
case("shortest_path_length", thin(nx.DiGraph, INTEGERS), target=25, weight="weight")
case("shortest_simple_paths", thin(nx.Graph, INTEGERS), weight="weight", **ENDS)
case("single_source_shortest_path_length", thin(nx.Graph, UNIT), source=3)
case("single_source_dijkstra_path_length", thin(nx.Graph, FLOATS), source=3)
case("eccentricity", thin(nx.Graph, INTEGERS), v=[2, 20], weight="weight")
case("diameter", thin(nx.Graph, INTEGERS), weight="weight")
case("radius", thin(nx.Graph, UNIT))

every_case = pytest.mark.parametrize(("name", "G", "options"), CASES.values(), ids=CASES)


def call(name, options, G, **more):
    more.pop("backend", None)
    answer = getattr(nx, name)(G, backend="congest", **options, **more)
    return next(answer) if name == "shortest_simple_paths" else answer


def test_the_cases_cover_everything():
    assert {name for name, _, _ in CASES.values()} == set(HOMES)
    assert {options.get("algorithm") for _, _, options in CASES.values()} >= {
        a.name for a in registry.PATHS + registry.CYCLES
    }


@every_case
def test_causality(name, G, options):
    assert nx_congest.check_causality(G, partial(call, name, options), trials=8) >= 3


@every_case
@pytest.mark.parametrize("termination", ["detect", "oracle"])
def test_transcript(name, G, options, termination):
    _, report = measured(partial(call, name, options), G, transcript=True, termination=termination, seed=0)
    assert (report.termination, report.messages > 0) == (termination, True)
    replay(G, report)


@every_case
def test_the_least_bandwidth_is_named_and_works(name, G, options):
    run = partial(call, name, options, G, seed=0)
    with pytest.raises(nx_congest.BandwidthExceeded, match="phase .* round .* link") as caught:
        run(bandwidth=1)
    least = int(re.search(r"\d+", str(caught.value))[0])
    _, report = measured(run, bandwidth=least, transcript=True)
    replay(G, report)
    assert report.bandwidth == least
    with pytest.raises(nx_congest.BandwidthExceeded, match=f"bandwidth={least}"):
        run(bandwidth=least - 1)


ONE_CLOCK = {key: case for key, case in CASES.items() if nx.is_connected(case[1].to_undirected())}


@pytest.mark.parametrize(("name", "G", "options"), ONE_CLOCK.values(), ids=ONE_CLOCK)
def test_detection_costs_a_few_depths_and_a_quarter(name, G, options):
    run = partial(measured, partial(call, name, options), G, seed=0)
    # The same room for data, beside the bit for detection.
    paid = run()[1]
    free = run(termination="oracle", bandwidth=paid.bandwidth - 1)[1]
    diameter = nx.diameter(G.to_undirected())
    for with_detection, without in zip(paid.phases[::-1], free.phases[::-1], strict=False):
        assert with_detection.name == without.name
        if (
            options.get("algorithm") != "sampled_detours"
            or "lightest" not in without.name
            and "winners" not in without.name
        ):
            assert without.rounds <= with_detection.rounds <= 1.25 * without.rounds + 4 * diameter + 2


def test_the_default_budget_is_eight_words():
    for G, word in [
        (grid(8), (2 * 64).bit_length()),
        (weighted(grid(8), [100]), (2 * 6400).bit_length()),
        (weighted(grid(8), [0.5]), 64),
    ]:
        assert (
            measured(nx.minimum_weight_cycle, G)[1].bandwidth
            == measured(nx.replacement_paths, G, 0, 63)[1].bandwidth
            == 8 * word
        )


def test_more_bandwidth_means_fewer_rounds():
    G = weighted(nx.random_regular_graph(4, 200, seed=0))
    rounds = [measured(nx.shortest_cycle_lengths, G, bandwidth=bits)[1].rounds for bits in (40, 160, 640)]
    assert rounds[0] > 2 * rounds[1] > 2 * rounds[2]


def test_components_run_side_by_side():
    ring, crowd = nx.cycle_graph(30), nx.complete_graph(range(30, 60))
    both = nx.union(ring, crowd)
    alone = [nx.empty_graph(60), nx.empty_graph(60)]
    alone[0].update(ring)
    alone[1].update(crowd)
    for function in (nx.shortest_cycles, nx.minimum_weight_cycle):
        reports = [measured(function, G)[1] for G in alone]
        _, together = measured(function, both)
        assert together.rounds == max(report.rounds for report in reports)
        assert together.messages == sum(report.messages for report in reports)


def test_textbook_count_of_breadth_first_search():
    _, report = measured(nx.single_source_shortest_path_length, nx.path_graph(10, nx.DiGraph), 0, termination="oracle")
    assert (report.rounds, report.messages) == (9, 9)


def test_a_long_route_with_nothing_to_report_ends_early():
    G = nx.path_graph(1000, nx.DiGraph)
    G.add_edges_from((i, 1000) for i in range(1000))
    assert measured(nx.replacement_path_lengths, G, path=range(1000))[1].phases[-1].rounds <= 10
