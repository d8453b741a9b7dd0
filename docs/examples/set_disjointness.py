"""Decide set disjointness by a second shortest path, and plot the cost. Give a folder to save the plot there."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_congest

rng, sizes, measured = np.random.default_rng(0), np.array([4, 8, 16, 32, 64, 128]), []
for k in sizes:
    alice = rng.random((k, k)) < 0.5
    bob = ~alice
    alice[0, 0] = bob[0, 0] = rng.random() < 0.5
    G = nx_congest.generators.replacement_paths_disjointness_graph(alice, bob, sink=True)
    with nx_congest.record() as runs:
        length = nx.second_shortest_path_length(G, path=G.graph["path"], backend="congest")
    print(f"k = {k}: the network says {length <= G.graph['threshold']}, and the bits say {(alice & bob).any()}")
    measured.append((len(G), runs[0].cut_bits(G.graph["alice"]), runs[0].rounds))

n, bits, rounds = np.array(measured).T
figure, axes = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
panels = [(bits, sizes**2, "k²", "bits across the cut"), (rounds, n / np.log2(n), "n / log₂ n", "rounds")]
for ax, (ours, theory, formula, label) in zip(axes, panels, strict=True):
    ax.loglog(sizes, ours, "o-", label="measured")
    ax.loglog(sizes, theory, "--", color="grey", label=formula)
    ax.set(xlabel="k", ylabel=label)
    ax.set_xticks(sizes, sizes)
    ax.minorticks_off()
    ax.legend(frameon=False)
if len(sys.argv) > 1:
    figure.savefig(Path(sys.argv[1], "disjointness.png"), dpi=100)
else:
    plt.show()
