"""The General Modeling Network Specification: a ``link.csv``, perhaps with a ``node.csv`` beside it."""

import os
import re
from pathlib import Path

from ..file import File, listed, shown
from ..headings import Chosen, words
from ..listing import Listing
from ..names import folded
from ..roles import assign_roles
from ..sheets import sheet_of_text
from ..table import Row, Table, headings_of
from .sites import heed_rows


def _own_names(table: Table) -> dict[str, str]:
    """Return the headings by their spelling in GMNS."""
    return {"_".join(words(name)): name for name in table.names}


def describes(table: Table, ends: tuple[str, str], chosen: Chosen) -> bool:
    """Say whether a table of links follows GMNS. Other tables name their ends alike, so that alone does not tell."""
    if chosen.format == "gmns":
        return True
    has_signs = {"link_id", "directed", "dir_flag"} & _own_names(table).keys() or Path(table.file.name).stem == "link"
    return bool(has_signs) and [words(end) for end in ends] == [["from", "node", "id"], ["to", "node", "id"]]


def complete(listing: Listing, table: Table, chosen: Chosen) -> None:
    """Give the links their measures, and the nodes their places and zones."""
    names = _own_names(table)
    # GMNS has these columns whether they are used or not.
    empty = tuple(names[name] for name in ("length", "capacity") if name in names and table.is_empty(names[name]))
    chosen = chosen._replace(ignore=chosen.ignore + empty)
    assign_roles(
        listing,
        chosen,
        table,
        weight=names.get("length", ""),
        capacity=names.get("capacity", ""),
        lanes=names.get("lanes"),
    )
    if listing.ways is None and chosen.directed is None:
        message = "there is no column 'directed', so all links are read as two-way"
        table.file.warn(table.line, f"{message}; settle it with directed=False or directed=True")
    if path := _file_of_nodes(Path(table.file.name)):
        _read_nodes(File.read(path), listing, chosen)


def _file_of_nodes(links: Path) -> Path | None:
    """Return "city_node.csv" for "city_link.csv", or else "node.csv", if it is there."""
    alike = re.sub(r"(?i)link(?!.*link)", "node", links.name)
    paths = (links.parent / name for name in (alike, alike.removesuffix(".gz"), "node.csv", "node.csv.gz"))
    return next((path for path in paths if path != links and os.path.isfile(path)), None)


def _header_of_nodes(opening: list[Row]) -> int | None:
    return next((at for at, (_, cells) in enumerate(opening) if ["node", "id"] in map(words, headings_of(cells))), None)


def _read_nodes(file: File, listing: Listing, chosen: Chosen) -> None:
    table = next(
        (part.table for part in sheet_of_text(file, _header_of_nodes).parts(_header_of_nodes) if part.table), None
    )
    if table is None:
        file.warn(None, "the file lies beside the links, but has no column 'node_id', so it is left out")
        return
    names = _own_names(table)
    table.keep_rows_with(names["node_id"])
    node_of = {folded(node).removesuffix(".0"): node for node in listing.nodes}
    nodes = [node_of.get(folded(cell).removesuffix(".0"), cell) for cell in table.columns[names["node_id"]]]
    if unlisted := listing.nodes.keys() - nodes:
        file.warn(None, f"it lacks nodes that the links name: {listed(sorted(unlisted), 5)}")
    first_lines: dict[str, int] = {}
    for node, line in zip(nodes, table.lines, strict=True):
        if first_lines.setdefault(node, line) != line:
            raise file.error(line, f"the node {shown(node)} is listed twice")
        listing.nodes.setdefault(node, {})
    used = {own: table.column(name) for own, name in names.items() if chosen.heeded([name])}
    for own, column in used.items():
        for node, cell in zip(nodes, column.cells, strict=True):
            if own == "zone_id" and cell:
                listing.nodes[node]["zone_id"] = cell
            elif (own, cell.lower()) in (("node_type", "centroid"), ("is_centroid", "1"), ("is_centroid", "true")):
                listing.nodes[node]["no_transit"] = True
    if "x_coord" in used and "y_coord" in used:
        xs, ys = ([cell.replace(",", ".") for cell in used[axis].cells] for axis in ("x_coord", "y_coord"))
        listing.place_by_guess(dict(zip(nodes, zip(xs, ys, strict=True), strict=True)))
    heed_rows(table, names["node_id"], nodes, listing, chosen)
