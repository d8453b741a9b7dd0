"""Which algorithm runs, and what it promises."""

from typing import NamedTuple

from graphblas_backend.network import Network
from graphblas_backend.protocols.scaling import rounding_pays

from ._options import Options

_TABLES = "; tables cost more"
_TOO_FINE = "ε is too small to round by, so searches may be exact, and their rounds not sublinear"


class Plan(NamedTuple):
    algorithm: str
    guarantee: str
    randomised: bool = False


def _refuse(algorithm: str, need: str, valid: list[str]) -> ValueError:
    return ValueError(f"algorithm={algorithm!r} needs {need}; valid here: {', '.join(map(repr, ['auto', *valid]))}")


def path_plan(net: Network, options: Options, *, routes: bool, only_best: bool) -> Plan:
    epsilon, algorithm = options.epsilon, options.algorithm
    misfits = {
        "two_trees": net.directed and "an undirected graph",
        "auxiliary_graph": not net.directed and "a directed graph",
        "repeated_sssp": False,
        "sampled_detours": (not net.directed and "a directed graph")
        or (not net.unweighted and epsilon is None and "an unweighted graph (weight=None), or else an epsilon"),
        "landmarks": not (net.directed and net.unweighted) and "a directed, unweighted graph",
    }
    if algorithm == "auto":
        approximate = epsilon is not None and not net.unweighted
        algorithm = "two_trees" if not net.directed else "sampled_detours" if approximate else "auxiliary_graph"
    if need := misfits[algorithm]:
        raise _refuse(algorithm, str(need), [name for name, need in misfits.items() if not need])

    rest = _TABLES * routes
    if algorithm == "two_trees":
        rounds = "O(D)" if net.unweighted else "O(H + D)" if only_best else "O(H + h + D)"
        return Plan(algorithm, f"exact; {rounds} rounds{rest}")
    if algorithm == "repeated_sssp":
        return Plan(algorithm, f"exact; O(h·(H + D)) rounds{rest}")
    if algorithm == "auxiliary_graph":
        if options.apsp == "filtered_broadcast":
            return Plan(algorithm, _all_pairs(net, options) + rest, randomised=True)
        if options.prune:
            rounds = "O(h·H + D)" if net.unweighted else "O(h·n)"
        else:
            rounds = "O(H + h + D)" if net.unweighted else "O(h·H + D)"
        return Plan(algorithm, f"exact; {rounds} rounds, {'pruned' if options.prune else 'unpruned'}{rest}")
    if epsilon and not net.unweighted and not rounding_pays(net, net.n, min(epsilon, 1)):
        return Plan(
            algorithm, f"within a factor of 1 + {epsilon:g} with high probability; {_TOO_FINE}", randomised=True
        )
    accuracy = "exact" if net.unweighted else f"within a factor of 1 + {epsilon:g}"
    rounds = "n^(2/3) + D" if algorithm == "landmarks" else "n^(2/3) + √(n·h) + D"
    rounds = f"Õ({rounds}) rounds{'' if net.unweighted else ' for constant ε and polynomial weights,'}"
    return Plan(algorithm, f"{accuracy} with high probability; {rounds} once the route is known{rest}", randomised=True)


def cycle_plan(net: Network, options: Options, *, routes: bool, only_best: bool) -> Plan:
    epsilon, algorithm = options.epsilon, options.algorithm
    overall = not only_best and "a call for the minimum, not for each node"
    misfits = {
        "all_pairs": False,
        "bounded": overall,
        "sampled": overall
        or (net.directed and "an undirected graph")
        or (not net.unweighted and epsilon is None and "an unweighted graph (weight=None), or else an epsilon"),
    }
    if algorithm == "auto":
        if epsilon is not None and not misfits["sampled"]:
            algorithm = "sampled"
        else:
            algorithm = "bounded" if only_best and options.apsp == "pipelined" else "all_pairs"
    if need := misfits[algorithm]:
        raise _refuse(algorithm, str(need), [name for name, need in misfits.items() if not need])

    if algorithm == "all_pairs":
        return Plan(algorithm, _all_pairs(net, options) + _TABLES * routes, randomised=options.apsp != "pipelined")
    if algorithm == "bounded":
        return Plan(
            algorithm,
            f"exact; {'O(n·g)' if net.unweighted else 'O(n²)'} rounds at worst for each doubling of the radius",
        )
    if net.unweighted:
        return Plan(algorithm, "within a factor of 2 - 1/g with high probability; Õ(√n + D) rounds", randomised=True)
    rounds = "Õ(n^(3/4) + n^(1/4)·H + D) rounds for constant ε and polynomial weights"
    if epsilon and not rounding_pays(net, net.n, min(epsilon, 1) / 2):
        rounds = _TOO_FINE
    return Plan(algorithm, f"within a factor of 2 + {epsilon:g} with high probability; {rounds}", randomised=True)


def distance_plan(net: Network, options: Options, *, all_sources: bool) -> Plan:
    if all_sources:
        return Plan("bellman_ford", _all_pairs(net, options), randomised=options.apsp != "pipelined")
    return Plan("bellman_ford", "exact; O(H + D) rounds for each source")


FIXED_LENGTH = Plan("representative_sets", "exact; O(n) rounds")


def _all_pairs(net: Network, options: Options) -> str:
    if options.apsp == "filtered_broadcast":
        caveat = ", unless many paths differ only by rounding" if net.distance.is_float else ""
        return f"exact; Õ(n) rounds with high probability, by filtered broadcast{caveat}"
    return f"exact; {'O(n)' if net.unweighted else 'O(n·H)'} rounds"
