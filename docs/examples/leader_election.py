"""Elect a leader on a ring, by the algorithm of Chang and Roberts.

Each node sends its id round the ring, and a node passes on only ids above all that it has seen.
So only the largest comes home. With random ids, that takes about n ln n messages.
"""

import networkx as nx

import nx_congest


class Election(nx_congest.NodeProtocol):
    messages = {"candidate": {"id": "id"}, "elected": {"id": "id"}}

    def init(self, node):
        self.largest, self.next_message = node.id, ("candidate", node.id)

    def send(self, node):
        message, self.next_message = self.next_message, None
        return message and dict.fromkeys(node.edges, message)

    def receive(self, node, inbox):
        for _, message in inbox:
            if message.kind == "elected" and node.output is None:
                node.output, self.next_message = message.id, message
            elif message == ("candidate", node.id):
                node.output, self.next_message = node.id, ("elected", node.id)
            elif message.id > self.largest:
                self.largest, self.next_message = message.id, message


if __name__ == "__main__":
    ring = nx.cycle_graph(100, nx.DiGraph)
    for name, ids in [("random", "random"), ("falling", {node: 99 - node for node in ring})]:
        with nx_congest.record() as runs:
            leaders = nx_congest.run(ring, Election, ids=ids, seed=1, termination="oracle")
        print(f"{name} ids: all elect {set(leaders.values())}, with {runs[0].messages} messages")
