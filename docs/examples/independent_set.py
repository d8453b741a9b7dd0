"""Find a maximal independent set by Luby's algorithm, written for all nodes at once.

In odd rounds the undecided nodes draw lots. In even rounds, a node whose lot beat all its
neighbours' joins the set, and tells them to stay out.
"""

import networkx as nx
import numpy as np

import nx_congest


class Luby(nx_congest.VectorProtocol):
    messages = {"lot": {"value": "id"}, "joined": {}}
    semiring = "max_first"

    def init(self, nodes):
        self.status = np.full(nodes.n, "undecided")

    def send(self, nodes):
        undecided = self.status == "undecided"
        nodes.wake_at(undecided, nodes.round + 1)
        if nodes.round % 2:
            self.lot, self.best_rival = (nodes.coins(nodes.round) * nodes.n).astype(int), np.full(nodes.n, -1)
            return nodes.messages(undecided, kind="lot", value=self.lot[undecided], along="links")
        joins = undecided & (self.lot > self.best_rival)
        self.status[joins] = "in"
        return nodes.messages(joins, kind="joined", along="links")

    def receive(self, nodes, inbox):
        if inbox.kind == "lot":
            self.best_rival[inbox.receiver] = inbox["value"]
        else:
            self.status[inbox.receiver] = "out"

    def output(self, nodes):
        return self.status == "in"


if __name__ == "__main__":
    G = nx.random_regular_graph(3, 200, seed=1)
    with nx_congest.record() as runs:
        chosen = {node for node, joined in nx_congest.run(G, Luby, seed=1).items() if joined}
    print(f"independent: {not G.subgraph(chosen).edges}, maximal: {nx.is_dominating_set(G, chosen)}")
    print(runs[0])
