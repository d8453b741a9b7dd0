"""A user's program under mypy. Each line that is marked must be an error, and no other."""

import re
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import networkx as nx
import nx_congest

G = nx.path_graph("abc")
nx_congest.replacement_path_lengths(G, "a").to_dict()
nx_congest.replacement_paths(G, target="c", backend="congest", seed=0).to_dict()
nx_congest.loop_free_alternates(G).to_dict()
longest: float = max(nx_congest.replacement_path_lengths(G, "a", "c").values())
second: float = nx_congest.second_shortest_path_length(G, source="a", target="c") + 1
nx_congest.replacement_path_lengths(G, "a", "c").to_dict()  # wrong
len(nx_congest.second_shortest_path(G, "a", "c"))  # wrong
nx_congest.failure_loads(G).by_link["a", "b"]["utilization"] + 1
nx_congest.failure_loads(G).by_link["a", "b"]["utilisation"]  # wrong
nx_congest.failure_impact(G, weight=lambda u, v, data: 1)["a", "b"]["cutoff"]  # wrong
nx_congest.failure_delays(G)["a", "c"]["worst"].upper()  # wrong
nx_congest.protection_coverage(G)["a"]["alternates"]  # wrong
nx_congest.failure_loads(G, executor=4)  # wrong
nx_congest.failure_loads(G, failure=["a"])  # wrong
nx_congest.tune_weights(G, seed=0).after + 1
nx_congest.tune_weights(G, seed="0")  # wrong
class Flood(nx_congest.NodeProtocol): ...
class Phases(nx_congest.Algorithm): ...
nx_congest.run(G, Flood), nx_congest.steps(G, Phases()), nx_congest.check_causality(G, nx_congest.shortest_cycles)
nx_congest.run(G, "Flood")  # wrong
"""


def test_a_users_program(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM, "utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "program.py")]
    printed = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True).stdout
    errors = {int(line) for line in re.findall(r"program\.py:(\d+): error", printed)}
    assert errors == {at for at, line in enumerate(PROGRAM.split("\n"), 1) if line.endswith("# wrong")}, printed
