"""Find a minimum spanning forest by Borůvka's algorithm, with three kinds of message.

The tree grows in fragments, each named after its smallest id. A stage has three steps: nodes say
hello with their fragment's name; a fragment floods its lightest edge to another, which then joins
the tree; and the merged fragments flood their new names. A flood takes less than n rounds, so a
stage takes 2n + 2. The fragments at least halve in each.
"""

import random

import networkx as nx

import nx_congest


class Boruvka(nx_congest.NodeProtocol):
    messages = {
        "hello": {"name": "id"},
        "lightest": {"weight": "distance", "u": "id", "v": "id"},
        "name": {"name": "id"},
    }

    def init(self, node):
        self.name, self.tree, self.news = node.id, set(), None
        node.output = self.tree

    def send(self, node):
        step = (node.round - 1) % (2 * node.n + 2)
        if step == 0:
            self.lightest = None
            node.wake_at(node.round + node.n + 1)
            return dict.fromkeys(node.neighbours, ("hello", self.name))
        if step == node.n + 1 and self.lightest:  # Without such an edge, the fragment is finished.
            node.wake_at(node.round + node.n + 1)
            if node.id in self.lightest[1:]:
                self.tree |= set(self.lightest[1:]) - {node.id}
            self.news = ("name", self.name)
        news, self.news = self.news, None
        return news and dict.fromkeys(self.tree, news)

    def receive(self, node, inbox):
        for sender, message in inbox:
            if message.kind == "name":
                self.tree.add(sender)
                if message.name < self.name:
                    self.name, self.news = message.name, message
            elif message.kind == "lightest":
                self.consider(message[1:])
            elif message.name != self.name:  # The ends break ties, so that the chosen edges form no cycle.
                self.consider((node.edges[sender], *sorted([node.id, sender])))

    def consider(self, edge):
        if self.lightest is None or edge < self.lightest:
            self.lightest, self.news = edge, ("lightest", *edge)


def spanning_forest(G):
    labels = list(G)
    trees = nx_congest.run(G, Boruvka)
    return G.edge_subgraph((node, labels[other]) for node, others in trees.items() for other in others)


if __name__ == "__main__":
    G, rng = nx.grid_2d_graph(8, 8), random.Random(1)
    nx.set_edge_attributes(G, {edge: rng.randint(1, 20) for edge in G.edges}, "weight")
    with nx_congest.record() as runs:
        forest = spanning_forest(G)
    print(f"weight {forest.size('weight')}, and NetworkX finds {nx.minimum_spanning_tree(G).size('weight')}")
    print(runs[0])
