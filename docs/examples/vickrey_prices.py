"""Pay each edge of the cheapest route its Vickrey price: its bid, plus what the buyer would lose without it."""

import networkx as nx

G = nx.Graph()
bids = [("s", "a", 2), ("a", "b", 3), ("b", "t", 1), ("s", "c", 4), ("c", "b", 4), ("a", "d", 5), ("d", "t", 6)]
G.add_weighted_edges_from(bids, weight="bid")

without = nx.replacement_path_lengths(G, "s", "t", weight="bid", backend="congest")
cost = sum(G.edges[edge]["bid"] for edge in without)
for edge, length in without.items():
    print(f"{edge} bids {G.edges[edge]['bid']} and is paid {G.edges[edge]['bid'] + length - cost}")
