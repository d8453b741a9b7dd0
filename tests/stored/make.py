"""Store what a release can store, beside what it shows of each. Run it with that release, and name the folder."""

import json
import pickle
import sys
from pathlib import Path

import networkx as nx

import nx_congest


def streets():
    G = nx.MultiDiGraph(name="streets")
    G.add_node("depot", pos=(0, 1))
    for u, v, km in [
        ("depot", (1, 2), 1.5),
        ("depot", (1, 2), 2.5),
        ((1, 2), 7, 0.0),
        ("depot", 7, 4.0),
        (7, "depot", 1),
    ]:
        G.add_edge(u, v, km=km, toll=int(km) + 1)
    return G


def shown(stored):
    """Return all that the public interface tells of a report, recovery or snapshot, as JSON would hold it."""
    if isinstance(stored, nx_congest.Report):
        view = {
            "dict": stored.to_dict(),
            "link_bits": repr(stored.link_bits),
            "phases": [tuple(phase) for phase in stored.phases],
            "transcript": stored.transcript and repr(list(stored.transcript)),
            "cut": stored.cut_bits([7]),
        }
    elif isinstance(stored, nx_congest.Recovery):
        view = [stored.path, stored.rounds, stored.words_per_node, stored.edge, *map(shown, stored.reports)]
    else:
        G = nx_congest.to_networkx(stored)
        lengths = [repr(nx.replacement_path_lengths(stored, "depot", 7, weight)) for weight in ("km", "toll")]
        view = [type(G).__name__, G.graph, list(G.nodes(data=True)), list(G.edges(data=True)), lengths]
    return json.loads(json.dumps(view))


def examples():
    G, parts = streets(), nx.disjoint_union(nx.cycle_graph(5), nx.complete_graph(3))
    used = nx_congest.from_networkx(G, "km")
    with nx_congest.record() as plain:
        nx.replacement_paths(used, "depot", 7, "km")
    with nx_congest.record(transcript=True) as runs:
        nx.replacement_paths(G, "depot", 7, "km", backend="congest", prune=False)
        nx.minimum_weight_cycle_length(parts, backend="congest", algorithm="all_pairs")
        failover = nx_congest.failover(G, "depot", 7, ("depot", (1, 2), 0), "km")
    return {
        "report": plain[0],
        "virtual_nodes": runs[0],
        "components": runs[1],
        "failover": failover,
        "cycle": nx_congest.trace_cycle(G, 7, "toll"),
        "snapshot": nx_congest.from_networkx(G, "km"),
        "used_snapshot": used,
    }


if __name__ == "__main__":
    folder, stored = Path(sys.argv[1]), examples()
    folder.mkdir()
    (folder / "shown.json").write_text(json.dumps({name: shown(value) for name, value in stored.items()}))
    for name, value in stored.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))
