"""SNDlib's native and XML formats, which hold a network and its demands in one file."""

import re
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from .. import xml
from ..file import File, shown
from ..headings import Chosen
from ..listing import Listing, NamedDemands
from ..numbers import Column
from ..roles import assign_roles

_NAME = r"([^\s()]++)"
_ENDS = rf"{_NAME}\s*+\(\s*+{_NAME}\s++{_NAME}\s*+\)\s*+"
_ENTRIES = {  # For each section, the pattern of a line and its form in words.
    "NODES": (
        re.compile(rf"{_NAME}(?:\s*+\(\s*+(?:{_NAME}\s++{_NAME}\s*+)?\))?(?:\s*+\(\s*+\))*+"),
        "name ( longitude latitude )",
    ),
    "LINKS": (
        re.compile(rf"{_ENDS}{_NAME}\s++{_NAME}\s++{_NAME}\s++{_NAME}\s*+(?:\(([^()]*+)\))?(?:\s*+\(\s*+\))*+"),
        "name ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    ),
    "DEMANDS": (
        re.compile(rf"{_ENDS}{_NAME}\s++{_NAME}\s++{_NAME}(?:\s*+\(\s*+\))*+"),
        "name ( source target ) unit amount max_length",
    ),
}


@dataclass
class _Contents:
    """The entries of a file as text. Each starts with its line."""

    nodes: list[tuple[int, Any, Any, Any]] = field(default_factory=list)  # Name, x and y.
    links: list[tuple[Any, ...]] = field(default_factory=list)  # Name, ends, capacity, routing cost and setup cost.
    demands: list[tuple[Any, ...]] = field(default_factory=list)  # Ends, amount, routing unit and most hops.
    has_modules: bool = False
    may_be_degrees: bool = True


def network(file: File, chosen: Chosen) -> Listing:
    """Return the network in a file. A link's capacity is the pre-installed one, where that is positive."""
    contents = _read(file)
    listing = Listing(file, "link", graph={"has_demands": bool(contents.demands)})
    for line, name, *_ in contents.nodes:
        listing.add_node(line, name, {})
    xs, ys = (_column(file, name, contents.nodes, at).numbers() for at, name in enumerate("xy", 2))
    places = dict(zip(listing.nodes, zip(xs, ys, strict=True), strict=True))
    listing.place_by_xy(places, may_be_degrees=contents.may_be_degrees)
    for line, name, source, target, *_ in contents.links:
        listing.add_link(line, source, target, {"id": name})
    for at, name in enumerate(("capacity", "routing_cost", "setup_cost"), 4):
        values = _column(file, name, contents.links, at).amounts(optional=True)
        for data, value in zip(listing.data, values, strict=True):
            if value or (value is not None and name != "capacity"):
                data[name] = value
    assign_roles(listing, chosen, weight=None, capacity="capacity")
    if contents.has_modules:  # What could be bought, and is not there yet.
        listing.graph["columns"]["modules"] = None
    return listing


def demands(file: File, G: nx.Graph, chosen: Chosen) -> NamedDemands:
    """Return the demands in a file. Each is a number of routing units."""
    entries = _read(file).demands
    named = NamedDemands.of(file, [entry[:4] for entry in entries])
    limits = [entry for entry in entries if (entry[5] or "UNLIMITED").upper() != "UNLIMITED"]
    if limits and chosen.heeded(["max_path_length"]):
        message = f"'max_path_length' is {shown(limits[0][5])}, but routes may have any number of hops"
        file.warn(limits[0][0], f"{message}; if that does not matter, pass ignore=['max_path_length']")
    units = _column(file, "routing_unit", entries, 4).amounts(optional=True)
    return named._replace(
        amounts=[own if unit is None else own * unit for own, unit in zip(named.amounts, units, strict=True)]
    )


def _column(file: File, name: str, entries: list[Any], at: int) -> Column:
    return Column(file, name, [entry[at] for entry in entries], [entry[0] for entry in entries])


def _read(file: File) -> _Contents:
    return _read_xml(file) if file.beginning().startswith("<") else _read_native(file)


def _read_native(file: File) -> _Contents:
    contents = _Contents()
    section, opened_at, depth = "", 0, 0
    for line, whole in enumerate(file.text().split("\n"), 1):
        text = whole.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        if not depth:
            if not (opening := re.fullmatch(r"([A-Z_]+)\s*+\((\s*\))?", text)):
                raise file.error(line, f"expected a section such as 'NODES (', not {shown(text)}")
            section, opened_at, depth = opening[1], line, 0 if opening[2] else 1
            if depth and section not in (*_ENTRIES, "META", "ADMISSIBLE_PATHS"):
                file.warn(line, f"left out the section {shown(section)}, which SNDlib does not define")
        elif section not in _ENTRIES or text == ")":
            depth += text.count("(") - text.count(")")
        else:
            pattern, form = _ENTRIES[section]
            if not (entry := pattern.fullmatch(text)):
                raise file.error(line, f"expected '{form}', not {shown(text)}")
            if section == "NODES":
                contents.nodes.append((line, entry[1], entry[2], entry[3]))
            elif section == "LINKS":
                contents.links.append((line, *entry.group(1, 2, 3, 4, 6, 7)))
                contents.has_modules |= bool((entry[8] or "").strip())
            else:
                contents.demands.append((line, *entry.group(2, 3, 5, 4, 6)))
    if depth:
        raise file.error(opened_at, f"the file ends before the section {shown(section)} is closed")
    return contents


def _read_xml(file: File) -> _Contents:
    root = xml.parse(file)
    contents = _Contents()
    contents.may_be_degrees = all(own.attributes.get("coordinatesType") != "pixel" for own in root.within("nodes"))

    def ends(element: xml.Element) -> tuple[str, str]:
        source, target = element.text_of("source"), element.text_of("target")
        if not source or not target:
            raise file.error(element.line, f"the <{element.tag}> lacks its <source> or its <target>")
        return source, target

    for node in root.within("node"):
        if not node.attributes.get("id"):
            raise file.error(node.line, "the node has no id")
        contents.nodes.append((node.line, node.attributes["id"].strip(), node.text_of("x"), node.text_of("y")))
    for link in root.within("link"):
        capacity = next((module.text_of("capacity") for module in link.all("preInstalledModule")), None)
        costs = link.text_of("routingCost"), link.text_of("setupCost")
        contents.links.append((link.line, link.attributes.get("id"), *ends(link), capacity, *costs))
    for demand in root.within("demand"):
        contents.demands.append(
            (demand.line, *ends(demand), *map(demand.text_of, ("demandValue", "routingUnit", "maxPathLength")))
        )
    contents.has_modules = any(root.within("addModule"))
    return contents
