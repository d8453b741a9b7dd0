"""Find the backup for each link of a route across SNDlib's germany50 backbone."""

import networkx as nx
import topohub

import nx_congest

G = nx.node_link_graph(topohub.get("sndlib/germany50", use_names=True), edges="edges")
with nx_congest.record() as runs:
    backups = nx.replacement_paths(G, "Kiel", "Passau", weight="dist", backend="congest")

route = ["Kiel", *(city for _, city in backups)]
kilometres = nx.path_weight(G, route, "dist")
print(f"Primary route, {kilometres:.0f} km: {', '.join(route)}\n")
for (u, v), backup in backups.items():
    extra = nx.path_weight(G, backup, "dist") - kilometres
    print(f"{u + ' - ' + v:23} +{extra:3.0f} km  by {', '.join(backup[1:-1])}")
print(f"\n{runs[0]}")
