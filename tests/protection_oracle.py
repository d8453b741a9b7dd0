"""Protection by brute force, in exact numbers, and a packet that is forwarded hop by hop."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

from graphs import WEIGHTS, random_graph

# Weights that a float's rounding absorbs have no exact counterpart.
PALETTES = {name: palette for name, palette in WEIGHTS.items() if name != "absorbed"}


def random_network(seed, most=9, weights=PALETTES):
    """Return a small graph, some of whose nodes may carry no transit, and whose arcs often have an opposite."""
    G, rng = random_graph(seed, weights=weights, most=most), random.Random(seed)
    palette = [weight for *_, weight in G.edges(data="weight")]
    for u, v in list(G.edges()):
        if rng.random() < 0.5:
            G.add_edge(v, u, weight=rng.choice(palette))
    if rng.random() < 0.4:
        for node in G:
            G.nodes[node]["no_transit"] = rng.random() < 0.25
    return G


class Map:
    """The arcs of a graph, and its routing with nothing failed. The float 0.1 stands for a tenth."""

    def __init__(self, G):
        self.G = G
        self.weight = {}
        for *arc, data in G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True):
            if arc[0] != arc[1] and data["weight"] != math.inf:
                weight = data["weight"] if isinstance(data["weight"], int) else Fraction(str(data["weight"]))
                self.weight[tuple(arc)] = weight
                if not G.is_directed():
                    self.weight[opposite(arc)] = weight
        self.toward = cache(self._toward)

    def passes(self, node):
        return not self.G.nodes[node].get("no_transit")

    def _toward(self, target, failed=frozenset()):
        """Return each node's length and fewest edges to the target."""
        label = dict.fromkeys(self.G, (math.inf, 0)) | {target: (0, 0)}
        for _ in self.G:
            for arc, weight in self.weight.items():
                u, v = arc[:2]
                if arc not in failed and (v == target or self.passes(v)):
                    label[u] = min(label[u], (label[v][0] + weight, label[v][1] + 1))
        return label

    def d(self, u, v):
        return self.toward(v)[u][0]

    def via(self, u, middle, v):
        return self.d(u, middle) + self.d(middle, v) if self.passes(middle) or middle in (u, v) else math.inf

    def ways_out(self, u, target):
        return [arc for arc in self.weight if arc[0] == u and (arc[1] == target or self.passes(arc[1]))]

    def next_hops(self, u, target):
        label = self.toward(target)
        tight = [arc for arc in self.ways_out(u, target) if self.weight[arc] + label[arc[1]][0] == label[u][0]]
        return [arc for arc in tight if label[arc[1]] < label[u]]

    def routes(self, source, failure):
        reached = [t for t in self.G if t != source and self.d(source, t) < math.inf]
        return {t: [arc for arc in self.next_hops(source, t) if failure != "node" or arc[1] != t] for t in reached}

    def alternates(self, first, target, failure):
        source, head = first[:2]
        return {
            arc
            for arc in self.ways_out(source, target)
            if arc != first
            and not self.is_costed_out(arc)
            and self.d(arc[1], target) < self.via(arc[1], source, target)
            and (failure != "node" or self.d(arc[1], target) < self.via(arc[1], head, target))
        }

    def is_costed_out(self, arc):
        backs = [back for back in self.G.edges if back[:2] == opposite(arc)[:2]] if self.G.is_directed() else []
        backs = [opposite(arc)] if opposite(arc) in backs else backs
        return bool(backs) and all(self.G.edges[back]["weight"] == math.inf for back in backs)

    def failed(self, first, failure):
        if failure == "node":
            return frozenset(arc for arc in self.weight if first[1] in arc[:2])
        return frozenset([first] if failure == "edge" and self.G.is_directed() else [first, opposite(first)])

    def delivers(self, node, target, failed):
        """Say whether a packet arrives by every equal-cost branch of the old tables."""
        hops = self.next_hops(node, target)
        return node == target or (
            bool(hops) and all(arc not in failed and self.delivers(arc[1], target, failed) for arc in hops)
        )

    def length(self, path):
        return sum(self.weight[arc] for arc in path)

    def is_leg(self, stretch, failed):
        if not stretch:
            return True
        x, y = stretch[0][0], stretch[-1][1]
        return self.length(stretch) == self.d(x, y) and self.delivers(x, y, failed)

    def fewest_segments(self, rest, failed):
        if self.is_leg(rest, failed):
            return 0
        steps = [i for i in range(1, len(rest)) if self.is_leg(rest[:i], failed)]
        return 1 + min(self.fewest_segments(rest[i:], failed) for i in {1, *steps})

    def simple_paths(self, node, target, seen=()):
        if node == target:
            yield ()
            return
        for arc in self.ways_out(node, target):
            if arc[1] not in seen:
                yield from ((arc, *rest) for rest in self.simple_paths(arc[1], target, (*seen, node)))

    def risks(self, path, failure):
        """Return what can fail on a path."""
        one_way = failure == "edge" and self.G.is_directed()
        edges = [frozenset([arc] if one_way else [arc, opposite(arc)]) for arc in path]
        return {*edges, *(("node", arc[0]) for arc in path[1:] if failure == "node")}

    def least_totals(self, source, target, failure, most):
        """Return the least total length of 1, 2, ... disjoint paths, as far as there are any."""
        paths = [(self.length(path), self.risks(path, failure)) for path in self.simple_paths(source, target)]
        totals, chosen = [], [(0, set(), 0)]
        for _ in range(most):
            chosen = [
                (total + length, taken | risks, i + 1)
                for total, taken, first in chosen
                for i, (length, risks) in itertools.islice(enumerate(paths), first, None)
                if taken.isdisjoint(risks)
            ]
            if chosen:
                totals.append(min(total for total, _, _ in chosen))
        return totals


def opposite(arc):
    return arc[1], arc[0], *arc[2:]
