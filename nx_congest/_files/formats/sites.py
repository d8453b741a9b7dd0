"""A table of nodes beside the links."""

from dataclasses import replace

from ..file import listed
from ..headings import OF_A_NODE, Chosen, coordinate_headings, words
from ..items import Item, heed_nodes
from ..listing import Listing
from ..names import NodeFinder
from ..table import Table


def heed_sites(table: Table, listing: Listing, chosen: Chosen, finder: NodeFinder) -> None:
    """Take coordinates and marks of transit from a table, if one of its columns names the nodes."""
    coordinates = coordinate_headings(table.names)
    headings = [heading for heading in table.names if OF_A_NODE & set(words(heading))]
    if not headings:
        return
    heading = max(headings, key=lambda own: sum(bool(finder.matches(name)) for name in table.columns[own]))
    names = table.columns[heading]
    unknown = [row for row, name in enumerate(names) if len(finder.matches(name)) != 1]
    if unknown and coordinates:
        table.file.warn(
            table.lines[unknown[0]], f"left out nodes that no link names: {listed(names[at] for at in unknown)}"
        )
    table.drop(unknown)
    nodes = [finder.matches(name)[0] for name in table.columns[heading]]
    if coordinates:
        listing.place(nodes, *map(table.column, coordinates))
    heed_rows(table, heading, nodes, listing, chosen)


def heed_rows(table: Table, heading: str, nodes: list[str], listing: Listing, chosen: Chosen) -> None:
    """Use or name what the other columns say of these nodes, which the column ``heading`` names."""
    others = {name: cells for name, cells in table.columns.items() if name != heading}
    items = [
        Item(line, {name: cells[row] for name, cells in others.items() if cells[row]})
        for row, line in enumerate(table.lines)
    ]
    heed_nodes(replace(listing, file=table.file), chosen, nodes, items)
