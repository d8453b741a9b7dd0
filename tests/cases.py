"""One call of every function and algorithm. All of them take the tests of honesty."""

import itertools

import networkx as nx
import pytest
from graphs import FLOATS, INTEGERS, UNIT, thin

import nx_congest
from benchmarks.hard_graphs import hub_path

ENDS = {"source": 0, "target": 25}
FILTERED = {"apsp": "filtered_broadcast"}
CASES = {}


def case(name, graph, **options):
    CASES[f"{name}-{'-'.join(str(value)[:20] for value in options.values())}-{len(CASES)}"] = name, graph, options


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

DUCTS = {"a": [(1, 2), (11, 12), (12, 13)], "b": [(12, 13), (23, 24)], "c": [(4, 5), (18, 19), (24, 25)]}
for failure, graph in [
    ("node", thin(nx.MultiGraph, INTEGERS)),
    ("node", thin(nx.DiGraph, FLOATS)),
    (DUCTS, thin(nx.MultiGraph, INTEGERS)),
]:
    case("replacement_paths", graph, failure=failure, **ENDS)
case("replacement_paths", thin(nx.Graph, INTEGERS), failure="node", algorithm="repeated_sssp", **ENDS)
case("replacement_paths", thin(nx.MultiDiGraph, INTEGERS), failure=DUCTS, algorithm="keyed_search", **ENDS)
case("replacement_paths", thin(nx.Graph, UNIT, 14))
case("replacement_path_lengths", thin(nx.MultiDiGraph, INTEGERS), failure=DUCTS, source=0)
case("failure_impact", thin(nx.Graph, INTEGERS, 14, 2))
case("failure_impact", thin(nx.DiGraph, FLOATS, 14), failure="node", demands={(0, 13): 2, (3, 9): 0.1, (12, 5): 7})
case("failure_impact", thin(nx.MultiGraph, INTEGERS), failure=DUCTS, demands={0: {25: 1.5, 13: 1}, 20: {2: 3}})
case("shortest_simple_edge_paths", thin(nx.MultiDiGraph, INTEGERS), **ENDS)
case("shortest_cycles", thin(nx.MultiGraph, INTEGERS, 26, 2), algorithm="nearby")
case("shortest_cycles", thin(nx.DiGraph, FLOATS), algorithm="nearby", nodes=range(5, 20))
case("shortest_cycles", thin(nx.Graph, INTEGERS, 16).to_directed(), min_edges=3)
case("minimum_weight_cycle", thin(nx.Graph, INTEGERS, 16).to_directed(), min_edges=3)
SUBLINEAR = {"sssp": "sublinear"}
case("replacement_paths", thin(nx.Graph, INTEGERS), failure="node", **SUBLINEAR, **ENDS)
case("replacement_path_lengths", thin(nx.DiGraph, range(1, 9)), **SUBLINEAR, **ENDS)
case("minimum_weight_cycle", hub_path(40), epsilon=0.5)

for mode in ("table", "on_the_fly"):
    case("failover", thin(nx.Graph, INTEGERS), mode=mode, edge=(18, 21), **ENDS)
    case("trace_cycle", thin(nx.Graph, INTEGERS), mode=mode, node=7)

SINGLE = {key: case for key, case in CASES.items() if case[0] not in ("failover", "trace_cycle")}
every_case = pytest.mark.parametrize(("name", "G", "options"), CASES.values(), ids=CASES)
every_single_run = pytest.mark.parametrize(("name", "G", "options"), SINGLE.values(), ids=SINGLE)


def call(name, options, G, paths=1, **more):
    more.pop("backend", None)
    if name in ("failover", "trace_cycle"):
        return getattr(nx_congest, name)(G, **options, **more)
    answer = getattr(nx, name)(G, backend="congest", **options, **more)
    if isinstance(answer, nx_congest.LazyResults):
        return answer.to_dict()
    return list(itertools.islice(answer, paths)) if name.startswith("shortest_simple") else answer
