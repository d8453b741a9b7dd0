"""What a node of the simulator computes once it has collected the whole graph: the sequential solution."""

import numpy as np

from graphblas_backend.algorithms.paths.collect import Received, Solution
from graphblas_backend.algorithms.paths.route import Ends
from graphblas_backend.algorithms.request import Request
from graphblas_backend.support.arrays import Array, offsets, run_starts, spread

from .._graph.edges import Edges
from .._graph.failures import EdgeSets
from .._graph.graph import no_distance
from .one_pair import solve_pair
from .questions import QUESTIONS, Question


def solve_collected(received: Received, ends: Ends, request: Request) -> Solution | None:
    """Solve for one pair from nothing but these arguments. Return None if there is no route."""
    edges = _edges_of(received)
    groups = None if received.groups is None else _groups_of(edges, received.groups)
    wanted = Request(routes=request.routes, minimum_only=request.minimum_only)
    name = next(name for name, own in QUESTIONS.items() if own == wanted)
    question = Question(name, edges, groups or request.failure, as_edges=False)
    found = solve_pair(question, ends.source, ends.target, None if ends.path is None else ends.path.tolist())
    if found is None:
        return None
    failures = groups.touching(edges.along(found.route)) if groups else list(range(len(found.lengths)))
    none = no_distance(edges.weights)
    lengths = np.array([min(length, none) for length in found.lengths], edges.weights.dtype)
    return Solution(found.route, failures, lengths, found.paths)


def _edges_of(received: Received) -> Edges:
    """Return the edges by tail, head and weight. The parallel edges that groups spare are among them."""
    tail, head, weight = (received.edges[column] for column in ("tail", "head", "weight"))
    if (groups := received.groups) is not None:
        spared = groups["has_spare"] > 0
        tail = np.append(tail, groups["tail"][spared])
        head = np.append(head, groups["head"][spared])
        weight = np.append(weight, groups["spare"][spared])
    if not received.directed:
        tail, head, weight = np.append(tail, head), np.append(head, tail), np.tile(weight, 2)
    order = np.lexsort((weight, head, tail))
    no_transit = np.isin(np.arange(received.n), received.no_transit) if len(received.no_transit) else None
    # Nodes go by their ids, and as there are no keys, parallel edges by their positions.
    start = offsets(tail, received.n)
    return Edges(
        range(received.n), {}, start, head[order], weight[order], None, received.directed, no_transit=no_transit
    )


def _groups_of(edges: Edges, rows: dict[str, Array]) -> EdgeSets:
    """Return the groups. Each takes the lightest edge of its arcs, and all others lighter than the one it spares."""
    n, ways = len(edges.labels), 1 if edges.directed else 2
    wanted = np.concatenate([rows["tail"] * n + rows["head"], rows["head"] * n + rows["tail"]][:ways])
    group = np.tile(rows["group"], ways)
    spare = np.tile(np.where(rows["has_spare"] > 0, rows["spare"], no_distance(edges.weights)), ways)
    codes = edges.tails * n + edges.heads
    row, position = spread(codes.searchsorted(wanted), codes.searchsorted(wanted, "right"))
    is_taken = run_starts(row) | (edges.weights[position] < spare[row])
    names = list(range(group.max(initial=-1) + 1))
    return EdgeSets.of(names, group[row[is_taken]], position[is_taken], len(codes))
