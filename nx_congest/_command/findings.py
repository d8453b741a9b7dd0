"""Try every failure of a network, and keep what each one does."""

import argparse
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import nx_congest

from .network import Arc, Kind, Network
from .routable import EveryPair, ListedDemands

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Matrix:
    """Traffic that flows at one time. Without ``demands``, each ordered pair has 1."""

    name: str
    demands: dict[tuple[Any, Any], Any] | None


@dataclass(frozen=True)
class Failure:
    """What one failure does. The fields from ``link`` on are as in ``failure_loads`` and ``failure_impact``.

    ``others_cut_off`` is the demand that is cut off although neither of its ends has failed, and ``own_cut_off`` the
    rest. Each figure is the worst over the matrices. ``matrix`` is that of the busiest link, and ``cut_matrix``
    that of the demand that is cut off.
    """

    kind: Kind
    key: Any
    name: str
    matrix: Matrix
    cut_matrix: Matrix
    others_cut_off: Any
    own_cut_off: Any
    link: Arc | None
    load: float
    utilization: float
    overload: float
    cut_off: Any
    added: Any
    worst: Any


@dataclass(frozen=True)
class Load:
    """An arc's ``normal`` and ``worst`` load, the ``utilization`` of the worst, and the failure that causes it.

    ``matrix`` is that of the worst load. ``normals`` has the normal load of each, and ``normal`` is the highest.
    """

    arc: Arc
    capacity: float
    normal: float
    worst: float
    utilization: float
    cause: Failure | None
    matrix: Matrix
    normals: dict[Matrix, float]


class Study:
    """The network of ``nx-congest report``, its demands, and the limit that its links must keep to.

    Without demands each ordered pair has 1. Those are no real traffic, so capacities are then left out.
    """

    def __init__(self, network: Network, options: argparse.Namespace) -> None:
        self.network, G = network, network.G
        paths = list(dict.fromkeys(map(Path, options.demands))) or ([network.path] if G.graph["has_demands"] else [])
        are_distinct = len({path.name for path in paths}) == len(paths)
        self.has_demands = bool(paths)
        self.matrices = [
            Matrix(
                path.name if are_distinct else f"{path.name} ({number})",
                nx_congest.read_demands(path, G, both_ways=options.both_ways, ignore=options.ignore),
            )
            for number, path in enumerate(paths, 1)
        ] or [Matrix("", None)]
        has_capacities = any(data.get("capacity") is not None for *_, data in G.edges(data=True))
        self.has_utilization = has_capacities and self.has_demands
        self.is_gate = options.max_utilization is not None
        self.limit: float = options.max_utilization if self.is_gate else 1.0
        if self.is_gate and not self.has_demands:
            raise ValueError("--max-utilization needs demands; give a file of them with --demands")
        if self.is_gate and not has_capacities:
            raise ValueError(
                f"--max-utilization needs capacities, and {network.path.name} has none; name a column with --capacity"
            )

    def under(self, matrix: Matrix) -> str:
        """Return the words that name a matrix after a result, if there are several."""
        return f" with {matrix.name}" if len(self.matrices) > 1 else ""

    def exceeds(self, utilization: float) -> bool:
        """Say whether a utilization is above the limit by more than rounding."""
        return utilization > self.limit * (1 + _ROUNDING)

    def capacity(self, arc: Arc) -> float:
        """Return an arc's capacity, which is infinite if it has none."""
        capacity = self.network.G.edges[arc].get("capacity")
        return math.inf if capacity is None else float(capacity)

    def utilization(self, arc: Arc, load: float) -> float:
        """Return a load on an arc as a share of its capacity, or NaN if this study has no utilizations."""
        if not self.has_utilization:
            return math.nan
        capacity = self.capacity(arc)
        return load and (load / capacity if capacity else math.inf)


class Findings:
    """The results of a study.

    Attributes
    ----------
    failures
        Worst first: by the others' demand that they cut off, then by their busiest arc, then by added length.
    loads
        For each arc, from the highest worst case down.
    unrouted
        The demands that have no route to begin with, each with its highest amount.
    coverage
        The sums of ``protection_coverage`` over all nodes: ``routes``, ``alternate`` and ``repair``.
    """

    def __init__(self, study: Study) -> None:
        self.study, G = study, study.network.G
        self.unrouted: dict[tuple[Any, Any], Any] = {}
        failures: dict[tuple[str, Any], list[Failure]] = defaultdict(list)
        loads: dict[Arc, list[Load]] = defaultdict(list)
        for matrix in study.matrices:
            routable = EveryPair(G) if matrix.demands is None else ListedDemands(G, matrix.demands)
            self.unrouted |= {pair: max(own, self.unrouted.get(pair, 0)) for pair, own in routable.unrouted.items()}
            for kind in study.network.kinds:
                own_failures, own_loads = self._try(kind, matrix, routable)
                for failure in own_failures:
                    failures[kind.name, failure.key].append(failure)
                for load in own_loads:
                    loads[load.arc].append(load)
        worst = {name: self._worst_of(cases) for name, cases in failures.items()}
        self.failures = sorted(
            worst.values(), key=lambda each: (each.others_cut_off, self.pressure(each), each.added), reverse=True
        )
        self.loads = sorted((_worst_load(cases, worst) for cases in loads.values()), key=self.pressure, reverse=True)
        self.coverage: Counter[str] = Counter()
        for counts in nx_congest.protection_coverage(G, failure="link").values():
            self.coverage.update({name: counts[name] for name in ("routes", "alternate", "repair")})

    def pressure(self, of: Failure | Load) -> float:
        """Return a utilization or, where there are none, a load."""
        if self.study.has_utilization:
            return of.utilization
        return of.load if isinstance(of, Failure) else of.worst

    def single_points(self) -> list[Failure]:
        """Return the failures that cut off demand between nodes that still work."""
        return [failure for failure in self.failures if failure.others_cut_off]

    def by_pressure(self) -> list[Failure]:
        """Return the failures from the one with the busiest arc down."""
        return sorted(self.failures, key=lambda each: (self.pressure(each), each.added), reverse=True)

    def short_of_capacity(self) -> list[Load]:
        """Return the busier arc of each link whose worst case is above the limit."""
        by_link: dict[int, Load] = {}
        for load in self.loads:
            if self.study.exceeds(load.utilization):
                by_link.setdefault(self.study.network.link_of[load.arc], load)
        return list(by_link.values())

    def passes(self) -> bool:
        """Say whether all links keep to the limit, and no failure cuts off demand between nodes that still work."""
        return not self.short_of_capacity() and not self.single_points()

    def _try(self, kind: Kind, matrix: Matrix, routable: EveryPair | ListedDemands) -> tuple[list[Failure], list[Load]]:
        study, network = self.study, self.study.network
        question: dict[str, Any] = {"demands": matrix.demands, "failure": kind.failure}
        capacity = "capacity" if study.has_utilization else None
        by_link, by_failure = nx_congest.failure_loads(network.G, capacity=capacity, **question)
        impact = nx_congest.failure_impact(network.G, **question)
        failures = {}
        for key, row in by_failure.items():
            nodes = network.members(kind, key)[1]
            own = routable.at(set(nodes)) if nodes else 0
            others = row["cut_off"] - own if row["cut_off"] - own > _ROUNDING * row["cut_off"] else 0
            name = network.failure_name(kind, key)
            failures[key] = Failure(kind, key, name, matrix, matrix, others, own, **(impact[key] | row))
        loads = [
            Load(
                arc,
                study.capacity(arc),
                row["normal"],
                row["worst"],
                row["utilization"],
                failures.get(row["failure"]),
                matrix,
                {matrix: row["normal"]},
            )
            for arc, row in by_link.items()
        ]
        return list(failures.values()), loads

    def _worst_of(self, cases: list[Failure]) -> Failure:
        """Return the worst that one failure does under any of the matrices."""
        if len(cases) == 1:
            return cases[0]
        cut = max(cases, key=lambda each: (each.others_cut_off, each.cut_off))
        return replace(
            max(cases, key=self.pressure),
            cut_matrix=cut.matrix,
            **{name: getattr(cut, name) for name in ("cut_off", "others_cut_off", "own_cut_off")},
            **{name: max(getattr(each, name) for each in cases) for name in ("overload", "added", "worst")},
        )


def _worst_load(cases: list[Load], failures: dict[tuple[str, Any], Failure]) -> Load:
    """Return an arc's worst case over all matrices and kinds of failure."""
    worst = max(cases, key=lambda each: each.worst)
    normals = {each.matrix: each.normal for each in cases}
    cause = worst.cause and failures[worst.cause.kind.name, worst.cause.key]
    return replace(worst, cause=cause, normal=max(normals.values()), normals=normals)
