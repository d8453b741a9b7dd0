"""A maximal independent set: in odd rounds nodes draw lots, and in even rounds the local winners say so."""

import networkx as nx

import nx_congest


class IndependentSet(nx_congest.NodeProtocol):
    message = {"lot": 16}

    def init(self, node):
        self.lot = self.best_rival = None

    def send(self, node):
        if node.output is not None:
            return None
        node.wake_at(node.round + 1)
        if node.round % 2:
            self.lot, self.best_rival = node.coins.getrandbits(16), -1
        elif self.lot > self.best_rival:
            node.output = True
        else:
            return None
        return dict.fromkeys(node.neighbours, self.lot)

    def receive(self, node, inbox):
        if node.round % 2:
            self.best_rival = max(message.lot for _, message in inbox)
        else:
            node.output = False


G = nx.random_regular_graph(3, 200, seed=1)
with nx_congest.record() as runs:
    chosen = {node for node, joined in nx_congest.run(G, IndependentSet, seed=1).items() if joined}
print(f"independent: {not G.subgraph(chosen).edges}, maximal: {nx.is_dominating_set(G, chosen)}")
print(runs[0])
