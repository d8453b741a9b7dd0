"""Find the link of SNDlib's nobel-germany backbone whose loss adds the most distance over all pairs of cities."""

import itertools
from collections import Counter

import networkx as nx
import topohub

G = nx.node_link_graph(topohub.get("sndlib/nobel-germany", use_names=True), edges="edges")
distance = dict(nx.all_pairs_dijkstra_path_length(G, weight="dist"))

extra = Counter()
for source, target in itertools.combinations(G, 2):
    for link, length in nx.replacement_path_lengths(G, source, target, weight="dist").items():
        extra[tuple(sorted(link))] += length - distance[source][target]

for (u, v), kilometres in extra.most_common(3):
    print(f"{u} - {v}: {kilometres:.0f} km more in all")
