"""Make the graph of a listing, by the rules that all formats share: weights, directions, keys and warnings."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from operator import eq
from typing import Any

import networkx as nx

from .directions import opposites, settle_direction, warn_of_reversed_entries
from .file import counted, listed, shown
from .headings import Chosen
from .listing import Listing

_EARTH_RADIUS_KM = 6371.0088


def graph_of(listing: Listing, chosen: Chosen) -> nx.Graph:
    """Return the graph, directed as the caller asks, or else as the file says. The listing is used up."""
    directed = settle_direction(listing, chosen.directed)
    if "weight" not in listing.graph:
        _supply_weights(listing, chosen.weight)
    G = _simple_graph(listing, directed)
    if G is None:
        G = _multigraph(listing, directed)
        if not directed:
            warn_of_reversed_entries(listing)
    G.graph.update({"geographic": False, "has_demands": False} | listing.graph)
    _warn_of_loops(listing)
    _warn_of_parts(listing, G)
    return G


def _supply_weights(listing: Listing, wanted: str | None) -> None:
    """Give the links the ``wanted`` weights, or else kilometres if the nodes' places allow it, or else hops."""
    places = {node: data["pos"] for node, data in listing.nodes.items() if "pos" in data}
    if wanted == "great-circle km":
        if len(places) < len(listing.nodes) or any(abs(y) > 90 for _, y in places.values()):
            raise listing.file.error(None, f"weight={shown(wanted)} needs coordinates in degrees for all nodes")
        listing.graph["geographic"] = True
    if wanted != "hops" and listing.graph.get("geographic") and len(places) == len(listing.nodes):
        if listing.may_be_a_drawing and wanted is None:
            message = "the file has no weights, and its positions are taken for degrees, though they may be a drawing's"
            listing.file.warn(None, f"{message}; settle it with weight='great-circle km' or weight='hops'")
        listing.graph["weight"] = "great-circle km"
        for tail, head, data in zip(listing.tails, listing.heads, listing.data, strict=True):
            data["weight"] = great_circle(places[tail], places[head])
        return
    if wanted is None:
        listing.file.warn(None, _why_hops(listing, places))
    listing.graph["weight"] = "hops"
    for data in listing.data:
        data["weight"] = 1


def _why_hops(listing: Listing, places: dict[Any, Any]) -> str:
    message = "the file has no weights, so every link counts as one hop"
    if listing.graph.get("geographic"):
        message += f"; there are no coordinates for {listed((node for node in listing.nodes if node not in places), 3)}"
    elif places:
        message += "; its coordinates are not degrees"
    unused = (name for name, role in listing.graph["columns"].items() if role is None)
    if numeric := [name for name in unused if type(listing.data[0].get(name)) in (int, float)]:
        message += f"; weight= can name one of {listed(numeric)}"
    return f"{message}; pass weight='hops' if hops are meant"


def great_circle(start: tuple[float, float], end: tuple[float, float]) -> float:
    """Return the kilometres between two (longitude, latitude), by the haversine formula."""
    x1, y1, x2, y2 = map(math.radians, (*min(start, end), *max(start, end)))  # The same bits both ways.
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(1, haversine)))


def _simple_graph(listing: Listing, directed: bool) -> nx.Graph | None:
    """Return the graph, or None if it has parallel edges."""
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_nodes_from(listing.nodes)
    nx.set_node_attributes(G, listing.nodes)
    # Filling the adjacency directly saves the copy that add_edges_from makes of every dict.
    forward, backward = G._adj, G._pred if directed else G._adj
    for tail, head, data in zip(listing.tails, listing.heads, listing.data, strict=True):
        if forward[tail].setdefault(head, data) is not data:
            return None
        backward[head][tail] = data
    return G


def _multigraph(listing: Listing, directed: bool) -> nx.Graph:
    G = nx.MultiDiGraph() if directed else nx.MultiGraph()
    G.add_nodes_from(listing.nodes)
    nx.set_node_attributes(G, listing.nodes)
    forward, backward = G._adj, G._pred if directed else G._adj
    for tail, head, data in zip(listing.tails, listing.heads, listing.data, strict=True):
        parallel = forward[tail].get(head)
        if parallel is None:
            forward[tail][head] = backward[head][tail] = {0: data}
        else:
            parallel[len(parallel)] = data
    if directed:
        _give_opposite_arcs_one_key(listing, G)
    return G


def _parallel_entries(listing: Listing, G: nx.Graph) -> Iterator[int]:
    """Yield the indexes of the entries between two nodes that have parallel edges, in either direction."""
    adjacency = G._adj
    several = {(tail, head) for tail, row in adjacency.items() for head, keys in row.items() if len(keys) > 1}
    several |= {(head, tail) for tail, head in several}
    return compress(
        range(len(listing.lines)), map(several.__contains__, zip(listing.tails, listing.heads, strict=True))
    )


def _give_opposite_arcs_one_key(listing: Listing, G: nx.Graph) -> None:
    """Number the links between two nodes from 0, where a link is two opposite arcs, or one that has no opposite."""
    entries = list(_parallel_entries(listing, G))
    for at in entries:
        G._adj[listing.tails[at]][listing.heads[at]].clear()
    pairs = opposites(listing, entries)
    links: dict[frozenset[Any], int] = defaultdict(int)
    keys: dict[int, int] = {}
    for at in entries:
        tail, head = listing.tails[at], listing.heads[at]
        if at in pairs:
            keys[at] = keys[pairs[at]]
        else:
            keys[at] = links[frozenset((tail, head))]
            links[frozenset((tail, head))] += 1
        G._adj[tail][head][keys[at]] = listing.data[at]


def _warn_of_loops(listing: Listing) -> None:
    if loops := list(compress(range(len(listing.lines)), map(eq, listing.tails, listing.heads))):
        message = f"{shown(listing.tails[loops[0]])} has a link to itself, which no route will use"
        others = f" ({len(loops):,} such links in all)" if len(loops) > 1 else ""
        listing.file.warn(listing.lines[loops[0]], message + others)


def _warn_of_parts(listing: Listing, G: nx.Graph) -> None:
    find_parts = nx.weakly_connected_components if G.is_directed() else nx.connected_components
    parts = list(find_parts(G, backend="networkx"))
    if len(parts) > 1:
        largest = max(parts, key=len)
        outside = listed((node for node in G if node not in largest), 5)
        message = f"the network is in {len(parts):,} parts that are not connected"
        listing.file.warn(None, f"{message}; the largest lacks {counted(len(G) - len(largest), 'node')}: {outside}")
