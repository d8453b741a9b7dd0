"""The listing of a format whose nodes and links are items with attributes: GraphML, GML and JSON."""

from typing import Any, Literal, NamedTuple

from .account import warn_if_it_matters
from .fields import Records
from .file import File, shown
from .headings import Chosen, coordinate_headings
from .listing import Attributes, Listing
from .names import NOT_A_NUMBER, made_unique, tidy
from .roles import assign_roles

_OUR_NAMES = ("weight", "capacity", "format", "geographic", "has_demands", "pos", "columns")


class Item(NamedTuple):
    """A node or link: its line, and its attributes, with "id" or "source" and "target"."""

    line: int
    data: Attributes


def listing_of_items(
    file: File,
    nodes: list[Item],
    links: list[Item],
    graph: Attributes,
    kind: Literal["arc", "edge", "row"],
    chosen: Chosen,
) -> Listing:
    """Return the listing of some items. Nodes are named by their labels."""
    if any(data.get("arrowheads", "forward") != "forward" for _, data in links):
        for _, data in links:
            data.setdefault("arrowheads", "forward")
        kind = "row" if chosen.heeded(["arrowheads"]) else kind  # yEd calls every drawing directed.
    else:
        for _, data in links:
            data.pop("arrowheads", None)
    listing = Listing(file, kind, graph={name: value for name, value in graph.items() if name not in _OUR_NAMES})
    listing.is_multigraph = listing.graph.pop("multigraph", False) in (True, "1", "true")
    for line, data in nodes:
        if data.get("id") is None:
            raise file.error(line, "the node has no id")
        listing.add_node(line, data["id"], dict(data))
    source, target = chosen.source or "source", chosen.target or "target"
    listing.roles = {source: "source", target: "target"}
    for line, data in links:
        listing.add_link(line, data.get(source), data.get(target), data)
    is_zoo = any("LinkSpeedRaw" in data for data in listing.data)  # The Topology Zoo's capacity, in bit/s.
    assign_roles(listing, chosen, weight="weight", capacity="LinkSpeedRaw" if is_zoo else "capacity")
    _place_items(listing, nodes)
    heed_nodes(listing, chosen, [data["id"] for _, data in nodes], nodes)
    names = names_by_id(nodes)
    for line, data in nodes:
        own = listing.nodes[data["id"]]
        if names[data["id"]] in NOT_A_NUMBER:
            raise file.error(line, f"{shown(names[data['id']])} is not the name of a node")
        for name in ("id", "label"):
            if own.get(name) == names[data["id"]]:
                del own[name]
    listing.nodes = {names[identifier]: data for identifier, data in listing.nodes.items()}
    listing.tails = [names[tail] for tail in listing.tails]
    listing.heads = [names[head] for head in listing.heads]
    return listing


def heed_nodes(listing: Listing, chosen: Chosen, nodes: list[Any], items: list[Item]) -> None:
    """Use what a file says of these nodes' transit, and warn of what it says of their state."""
    for node, (line, data) in zip(nodes, items, strict=True):
        if isinstance(mark := data.get("no_transit"), str):  # Any text would count as true.
            if mark.lower() not in ("true", "yes", "1", "false", "no", "0", ""):
                raise listing.file.error(line, f"'no_transit' is {shown(mark)}, which is neither true nor false")
            listing.nodes[node]["no_transit"] = mark.lower() in ("true", "yes", "1")
    records = Records(listing.file, [data for _, data in items], [line for line, _ in items])
    for name in chosen.heeded(records.names):
        if name not in ("id", "label", "Label"):
            warn_if_it_matters(records.as_written(name), "node")


def arrowheads(at_source: Any, at_target: Any) -> str:
    """Return the attribute "arrowheads" of a line that yEd has drawn with these shapes at its ends."""
    points_back, points_on = (shape not in (None, "none") for shape in (at_source, at_target))
    return "both" if points_back == points_on else "forward" if points_on else "backward"


def names_by_id(nodes: list[Item]) -> dict[Any, Any]:
    """Return each node's name: its "label", else its "name" if the id is only a serial number, else the id."""
    labels = {}
    for _, data in nodes:
        is_serial = str(data["id"]).removeprefix("n").isdigit()
        label = data.get("label", data.get("Label", data.get("name") if is_serial else None))
        labels[data["id"]] = tidy(str(label)) if isinstance(label, str | int | float) else ""
    has_labels = any(labels.values())
    return made_unique({own: label or (str(own) if has_labels else own) for own, label in labels.items()})


def _place_items(listing: Listing, nodes: list[Item]) -> None:
    places = {node: data.pop("pos", None) for node, data in listing.nodes.items()}
    records = Records(listing.file, [data for _, data in nodes], [line for line, _ in nodes])
    are_degrees = "4326" in str(listing.graph.get("crs"))  # OSMnx says so.
    if headings := coordinate_headings(records.names):
        listing.place(listing.nodes, *map(records.column, headings))
    elif any(places.values()) and not are_degrees:
        listing.place_by_guess(places)
    else:  # An editor's x and y are pixels.
        places = {node: places[node] or (data.get("x"), data.get("y")) for node, data in listing.nodes.items()}
        listing.place_by_xy(places, may_be_degrees=are_degrees)
