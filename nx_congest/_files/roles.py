"""Give each column of the links its role, whatever the format, and account for those that have none."""

import math
from typing import Any

from .account import warn_if_it_matters, warn_of_misspelt
from .fields import Fields, Records
from .file import counted, shown
from .headings import Chosen, candidates, choose, words
from .listing import BACKWARD, BOTH, FORWARD, Listing, Ways
from .marks import read_marks
from .numbers import Column

SUPPLIED_WEIGHTS = ("hops", "great-circle km")
"""What ``weight=`` can ask for beside a column."""

_OF_THE_WAY_BACK = {"reverse", "rev", "backward", "back"}
_OSM2PO_CLOSED = 1_000_000


def assign_roles(
    listing: Listing,
    chosen: Chosen,
    fields: Fields | None = None,
    *,
    weight: str | None = "",
    capacity: str = "",
    lanes: str | None = None,
) -> None:
    """Give the links their weights, capacities, ways and other attributes, from ``fields`` or else their own data.

    A measure's column is the one that the caller chose, else the format's own, which the keywords name, else the
    usual one. ``weight=None`` says that the format has none. Its own capacity is for each of the ``lanes``.
    """
    if not listing.lines:
        raise listing.file.error(None, "the file has no links")
    fields = fields or Records(listing.file, listing.data, listing.lines)
    roles, of_the_format = listing.roles, set(listing.roles)
    warn_of_misspelt(listing.file, chosen, fields.names)

    def free() -> list[str]:
        return chosen.heeded(name for name in fields.names if name not in roles)

    headings = {}
    for role, name, own in (("weight", chosen.weight, weight), ("capacity", chosen.capacity, capacity)):
        if role == "weight" and name in SUPPLIED_WEIGHTS and name not in fields.names:
            continue
        if name is not None:
            heading = choose(fields.file, fields.line, role, name, [n for n in fields.names if n not in of_the_format])
        else:
            usual = [] if own is None else [own] if own in free() else candidates(role, free())
            usual = [heading for heading in usual if not fields.is_empty(heading)] or usual
            heading = own if usual == [own] else choose(fields.file, fields.line, role, None, usual)
        if heading:
            headings[role] = heading
    roles |= {heading: role for role, heading in headings.items()}
    read_marks(listing, chosen, fields, free())
    signed = _read_ways_back(listing, fields, free(), headings)
    measures: dict[str, list[Any]] = {}
    if "weight" in headings:
        measures["weight"] = _weights(listing, fields, headings["weight"], signed, free())
    if "capacity" in headings:
        measures["capacity"] = _capacities(listing, fields.column(headings["capacity"]))
        if lanes in free() and "capacity" in listing.graph and headings["capacity"] == capacity:
            roles[lanes] = "lanes"
            measures["capacity"] = _for_all_lanes(measures["capacity"], fields.column(lanes))
    for name in free():
        warn_if_it_matters(fields.as_written(name))
    gone = {*headings.values(), *(name for name in of_the_format if roles[name] in ("source", "target", "position"))}
    listing.data = [{} for _ in listing.lines]
    for role, values in measures.items():
        for data, value in zip(listing.data, values, strict=True):
            if value is not None:
                data[role] = value
    fields.copy_into(listing.data, {name: _free_name(name) for name in fields.names if name not in gone})
    listing.graph["columns"] = {name: roles.get(name) for name in fields.names}


def _free_name(name: str) -> str:
    """Return the name for one of a link's other attributes. Three names mean something else to NetworkX or to us."""
    return f"file_{name}" if name in ("weight", "capacity", "key") else name


def _weights(listing: Listing, fields: Fields, heading: str, signed: bool, others: list[str]) -> list[float]:
    column = fields.column(heading)
    try:
        weights = column.amounts(unlimited=listing.has_closed_links, signed=signed)
    except ValueError as error:
        instead = [name for name in candidates("weight", others) if not fields.is_empty(name)]
        raise ValueError(
            f"{error}; weight={shown(instead[0])} would use another column" if instead else str(error)
        ) from None
    listing.graph["weight"] = column.title()
    if listing.has_closed_links and (closed := weights.count(math.inf)):
        message = f"{shown(heading)} is infinite on {counted(closed, 'link')}, which no route will use"
        listing.file.warn(column.lines[weights.index(math.inf)], message)
    return weights


def _capacities(listing: Listing, column: Column) -> list[float | None]:
    values = column.amounts(optional=True, unlimited=True)
    if lacking := values.count(None):
        row = values.index(None)
        value = f"is {shown(column.cells[row])}" if column.cells[row] else "has no value"
        count = f"{lacking:,} of {counted(len(values), 'link')}"
        listing.file.warn(column.lines[row], f"{shown(column.name)} {value}; there is no capacity for {count}")
    if lacking < len(values):
        listing.graph["capacity"] = column.title()
    return values


def _for_all_lanes(capacities: list[float | None], column: Column) -> list[float | None]:
    both = list(zip(capacities, column.amounts(optional=True), strict=True))
    if unknown := [row for row, (capacity, lanes) in enumerate(both) if capacity and lanes is None]:
        message = f"{shown(column.name)} has no value on {counted(len(unknown), 'link')}, where one lane is assumed"
        column.file.warn(column.lines[unknown[0]], message)
    return [capacity if not capacity or lanes is None else lanes and capacity * lanes for capacity, lanes in both]


def _read_ways_back(listing: Listing, fields: Fields, free: list[str], headings: dict[str, str]) -> bool:
    """Use columns such as pgRouting's "reverse_cost", in which a negative cost closes that way.

    Say whether the weight's own column may be negative for that reason.
    """
    backs = {}
    for name in free:
        own = ["reverse", "cost"] if name.lower() == "rcost" else words(name)
        if _OF_THE_WAY_BACK & set(own):
            backs[tuple(word for word in own if word not in _OF_THE_WAY_BACK)] = name
    partners = {role: backs[key] for role, name in headings.items() if (key := tuple(words(name))) in backs}
    cost_back = partners.get("weight", backs.get(("cost",)))
    if listing.kind == "arc" or not (partners or cost_back):  # An arc has no way back.
        return False
    ways = listing.ways = listing.ways or Ways([], [BOTH] * len(listing.lines))
    if "capacity" in partners:
        listing.roles[partners["capacity"]] = "reverse capacity"
        ways.columns.append(partners["capacity"])
        sizes = fields.column(partners["capacity"]).amounts(optional=True, unlimited=True, signed=True)
        ways.back["capacity"] = sizes
        _close(ways, BACKWARD, [size is not None and size < 0 for size in sizes])
    if cost_back is None:
        return False
    ways.columns.append(cost_back)
    column = fields.column(cost_back)
    costs = column.amounts(optional=True, signed=True)
    if unknown := [row for row, cost in enumerate(costs) if cost is None and ways.open[row] & BACKWARD]:
        message = f"{shown(cost_back)} has no value on {counted(len(unknown), 'link')}, which is read as no way back"
        listing.file.warn(column.lines[unknown[0]], f"{message}; write -1 for that")
    _close(ways, BACKWARD, [cost is None or cost < 0 for cost in costs])
    cost_there = headings["weight"] if "weight" in partners else next((n for n in free if words(n) == ["cost"]), None)
    if cost_there:
        _close(ways, FORWARD, [cost < 0 for cost in fields.column(cost_there).amounts(unlimited=True, signed=True)])
        listing.roles.setdefault(cost_there, "direction")
    else:
        message = f"there is no 'cost' beside {shown(cost_back)}, so only its sign is used"
        listing.file.warn(fields.line, f"{message}; name it after the weight's column, or pass ignore={[cost_back]}")
    listing.roles[cost_back] = "reverse weight" if "weight" in partners else "direction"
    if "weight" in partners:
        ways.back["weight"] = costs
    elif _OSM2PO_CLOSED in costs:
        message = (
            f"{shown(cost_back)} is {_OSM2PO_CLOSED}, which may mean one-way, but only a negative cost closes a way"
        )
        listing.file.warn(
            column.lines[costs.index(_OSM2PO_CLOSED)], f"{message}; write -1, or pass ignore={[cost_back]}"
        )
    return "weight" in partners


def _close(ways: Ways, way: int, are_closed: list[bool]) -> None:
    ways.open = [own & ~way if is_closed else own for own, is_closed in zip(ways.open, are_closed, strict=True)]
