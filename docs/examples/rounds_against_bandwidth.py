"""More bandwidth lets a pipelined protocol send more in each round, until the diameter sets the pace."""

import networkx as nx

import nx_congest

G = nx.random_regular_graph(4, 400, seed=1)
print("bits  rounds")
for row in nx_congest.sweep(nx.shortest_cycle_lengths, G, bandwidths=[32, 64, 128, 256, 512, 1024, 4096]):
    print(f"{row['bandwidth']:4}  {row['rounds']:6}")
