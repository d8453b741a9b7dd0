"""Time PyDistSim's own flooding algorithm on a grid. This runs in PyDistSim's environment."""

import sys
import time

import networkx as nx
from pydistsim import Simulation
from pydistsim.demo_algorithms.broadcast import Flood
from pydistsim.logging import disable_logger
from pydistsim.network import BidirectionalNetwork

disable_logger()
side = int(sys.argv[1])
grid, network = nx.grid_2d_graph(side, side), BidirectionalNetwork()
nodes = {place: network.add_node(pos=(1 + place[0], 1 + place[1])) for place in grid}
network.add_edges_from((nodes[u], nodes[v]) for u, v in grid.edges)
# Building the network and checking the algorithm's restrictions are left out of its time.
simulation = Simulation(network, (Flood,), check_restrictions=False)
start = time.perf_counter()
simulation.run()
print(time.perf_counter() - start, sum("information" in node.memory for node in network.nodes()))
