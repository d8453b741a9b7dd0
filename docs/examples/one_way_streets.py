"""Plan backup routes in a town of one-way streets, where two streets can join the same corners."""

import networkx as nx

G = nx.MultiDiGraph()
for start, end, street, minutes in [
    ("depot", "market", "High Street", 3),
    ("depot", "market", "Back Lane", 5),
    ("market", "bridge", "Mill Road", 2),
    ("market", "park", "Park Road", 4),
    ("park", "bridge", "River Walk", 3),
    ("bridge", "market", "Return Way", 1),
    ("bridge", "clinic", "Bridge Street", 2),
]:
    G.add_edge(start, end, key=street, minutes=minutes)

routes = nx.replacement_paths(G, "depot", "clinic", weight="minutes", backend="congest")
times = nx.replacement_path_lengths(G, "depot", "clinic", weight="minutes", backend="congest")
for edge, route in routes.items():
    print(f"If {edge[2]} closes:", f"{times[edge]} minutes by {', '.join(route)}" if route else "no way through")
