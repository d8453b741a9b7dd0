"""Questions about a whole network: every pair, every failure, many paths and every node's cycle."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx

from . import peers
from .measure import Timed, duration, in_turns, peak_gigabytes
from .rows import Row, Rows, agree, ratio, speed_verdict, verdict
from .workloads import corners, far_apart, grid, topology, weighted

SIMULATED = {"backend": "congest"}


def _row(work: str, peer: str, theirs: Timed, ours: list[Timed], targets: tuple[float | None, ...]) -> Row:
    cells = [work, f"{peer}, {duration(theirs.seconds)}"]
    for (seconds, _), target in zip(ours, targets, strict=True):
        cells += [
            f"{duration(seconds)}, {ratio(seconds, theirs.seconds)}",
            speed_verdict(seconds, theirs.seconds, target),
        ]
    return "whole", cells


def _leaves(nested: Any) -> list[Any]:
    """Return all keys and numbers of nested dicts, in order."""
    if not isinstance(nested, dict):
        return [nested]
    return [leaf for key, value in nested.items() for leaf in (hash(key), *_leaves(value))]


def _against(work: str, peer: str, theirs: Callable[[], Any], ours: Callable[..., Any], *targets: float | None) -> Rows:
    other, *own = in_turns(theirs, ours, partial(ours, **SIMULATED))
    for _, answer in own:
        flatten = _leaves if isinstance(answer, dict) else list
        agree(flatten(answer), flatten(other.answer), "SciPy", tolerance=1e-9)
    yield _row(work, peer, other, own, targets)


def every_pair() -> Rows:
    G = topology("sndlib/germany50")

    def ours(**options: Any) -> dict:
        return nx.replacement_path_lengths(G, **options).to_dict()

    theirs = partial(peers.scipy_all_replacements, G)
    return _against("All replacement lengths of germany50", "SciPy loop", theirs, ours, 1, 1 / 5)


def impact(key: str, *targets: float | None) -> Rows:
    G = topology(key)
    work = f"`failure_impact` on {key.removeprefix('sndlib/')}, {len(G):,} nodes"
    return _against(work, "SciPy loop", partial(peers.scipy_impact, G), partial(nx.failure_impact, G), *targets)


def simple_paths(name: str, build: Callable[[], nx.Graph]) -> Rows:
    G = build()
    ends = corners(60) if "grid" in name else far_apart(G)

    def ours(**options: Any) -> list[float]:
        paths = itertools.islice(nx.shortest_simple_edge_paths(G, **ends, **options), 100)
        return [sum(G[u][v]["weight"] for u, v in path) for path in paths]

    return _against(
        f"100 simple paths on {name}", "`yen`", partial(peers.scipy_yen, G, **ends, count=100), ours, 3, None
    )


def _with_memory(work: str, call: Callable[..., Any], limits: tuple[float | None, float | None], turns: int) -> Rows:
    cells, answers = [work, ""], []
    for options, limit in zip(({}, SIMULATED), limits, strict=True):
        ((seconds, answer),) = in_turns(partial(call, **options), turns=turns)
        cells += [
            f"{duration(seconds)}, {peak_gigabytes():.2f} GB",
            verdict(f"under {limit} GB", peak_gigabytes() < limit) if limit else "",
        ]
        answers.append(_leaves(answer))
    agree(*answers, "the simulator", tolerance=1e-9)
    yield "whole", cells


def world() -> Rows:
    for options in ({}, SIMULATED):  # Compiling would otherwise cost a whole turn.
        nx.failure_impact(topology("topozoo/TataNld"), **options)
    return _with_memory(
        "`failure_impact` on backbone/world", partial(nx.failure_impact, topology("backbone/world")), (2, None), 1
    )


def grid_cycles() -> Rows:
    return _with_memory(
        "Cycles through each node of a 200 × 200 grid", partial(nx.shortest_cycle_lengths, grid(200)), (None, 2), 3
    )


def ring_cycles() -> Rows:
    rings, cells = [weighted(nx.cycle_graph(n)) for n in (4000, 40_000)], []
    for options in ({}, SIMULATED):
        small, large = in_turns(*(partial(nx.shortest_cycle_lengths, G, **options) for G in rings), turns=3)
        agree(set(large.answer.values()), {rings[1].size("weight")}, "the ring's weight")
        growth = large.seconds / small.seconds
        cells += [
            f"{duration(large.seconds)}, {growth:.3g}× the time",
            "" if options else verdict("about 10×", growth < 15),
        ]
    yield "whole", ["The same on a ring of 40 000 nodes", "ours at 4000 nodes", *cells]
