"""Rank the link failures of SNDlib's germany50 backbone by its traffic, and show the backups for the worst."""

import networkx as nx
import topohub

G = nx.node_link_graph(topohub.get("sndlib/germany50", use_names=True), edges="edges")
demands = G.graph["demands"]
impact = nx.failure_impact(G, weight="dist", demands=demands)
ranking = sorted(impact, key=lambda link: (impact[link]["cut_off"], impact[link]["added"]), reverse=True)

print(f"{'failed link':26} {'cut off':>7} {'added traffic km':>17} {'worst detour':>13}")
for u, v in ranking[:5]:
    cost = impact[u, v]
    print(f"{u + ' - ' + v:26} {cost['cut_off']:7.0f} {cost['added']:17,.0f} {cost['worst']:10.0f} km")

u, v = ranking[0]
backups = nx.replacement_paths(G, weight="dist", failure={"worst": [(u, v)]}).to_dict()
hit = [(amount, s, t) for s, row in demands.items() for t, amount in row.items() if "worst" in backups[s][t]]
print(f"\n{len(hit)} demands use {u} - {v}. The largest would go like this:")
for amount, s, t in sorted(hit, reverse=True)[:5]:
    print(f"{amount:5.0f} by {', '.join(backups[s][t]['worst'])}")
