"""Square tables, with a row for each source and a column for each target: of weights, or of demands."""

import math
from collections.abc import Callable, Sequence
from itertools import chain, compress, repeat
from typing import Any

from ..file import shown
from ..headings import Chosen
from ..listing import Listing, NamedDemands
from ..names import NodeFinder, closest, folded, nodes_of_cells
from ..numbers import Column, is_number
from ..roles import assign_roles
from ..table import Table, is_total
from .lists import names_both_ends

_NO_LINK = {"", "-", "–", "—", "x", "inf", "∞", "nan", "na", "n/a"}
_TRUTHS = {"true": "1", "false": "0"}


def heads_links(row: list[str], below: list[list[str]]) -> bool:
    """Say whether the names along a row come again down the first column, with numbers between them."""
    corner = next((at for at, cell in enumerate(below[0]) if cell), 0) if below else 0  # A sheet may have a margin.
    names = {folded(cell) for cell in row[corner + 1 :] if cell}
    if len(names) < 2 or is_number(row[corner]):
        return False
    rows = [cells[corner:] for cells in below[: len(names)] if any(cells[corner:])]
    labels = {folded(cells[0]) for cells in rows}
    if len(labels & names) < max(2, len(rows) / 2):
        return False
    cells = [cell for own in rows[:10] for cell in own[1:20]]
    return 3 * sum(is_number(cell) or cell.lower() in (*_NO_LINK, *_TRUTHS) for cell in cells) > 2 * len(cells)


def links_in(table: Table, chosen: Chosen) -> Listing:
    """Return the links of an adjacency matrix. An empty cell, a zero or infinity is no link."""
    if chosen.capacity is not None or chosen.weight not in (None, "hops"):
        raise table.file.error(
            table.line, "the file is a matrix, whose cells are the weights; it has no columns to name"
        )
    corner, targets = _without_totals(table, is_total)
    if unnamed := table.unnamed.intersection(targets):
        raise table.file.error(table.line, f"{min(unnamed)} of the matrix has no name")
    sources = table.column(corner)
    known = set(map(folded, targets))
    first_rows: dict[str, int] = {}
    for row, name in enumerate(sources.cells):
        if first_rows.setdefault(folded(name), row) != row:
            raise table.file.error(table.lines[row], f"{shown(name)} has an earlier row of the matrix too")
    if strays := [row for row, name in enumerate(sources.cells) if folded(name) not in known]:
        name = sources.cells[strays[0]]
        message = f"{shown(name)} has a row of the matrix, but no column{closest(name, targets)}"
        table.file.warn(table.lines[strays[0]], message)
    labels = [*sources.cells, *targets]
    both = Column(table.file, corner, labels, [*table.lines, *repeat(table.line or 1, len(targets))])
    node_of = nodes_of_cells(both, both)
    listing = Listing(table.file, "arc", {node: {} for node in node_of.values()})
    weights = _cells(table, sources.cells, targets, "weight").amounts(optional=True, unlimited=True)
    for row, (source, line) in enumerate(zip(sources.cells, table.lines, strict=True)):
        for target, weight in zip(targets, weights[row :: len(table.lines)], strict=True):
            if weight and weight < math.inf:
                listing.add_link(line, node_of[source], node_of[target], {"cells": weight})
    assign_roles(listing, chosen, weight="cells")
    if chosen.directed is None:
        _tell_direction(listing)
    elif not chosen.directed and _is_triangle(listing):
        listing.kind = "edge"
    if listing.kind == "arc" and (lacking := [target for target in targets if folded(target) not in first_rows]):
        table.file.warn(table.line, f"{shown(lacking[0])} has a column of the matrix, but no row, so no link leaves it")
    return listing


def _is_triangle(listing: Listing) -> bool:
    place = {node: at for at, node in enumerate(listing.nodes)}
    pairs = zip(listing.tails, listing.heads, strict=True)
    return len({place[tail] < place[head] for tail, head in pairs if tail != head}) == 1


def _tell_direction(listing: Listing) -> None:
    """A symmetric matrix is undirected, and so is one of which only half is filled in."""
    weights = {(tail, head): data for tail, head, data in zip(listing.tails, listing.heads, listing.data, strict=True)}
    if _is_triangle(listing):
        message = "only one half of the matrix has links, which are read as two-way"
        listing.file.warn(None, f"{message}; settle it with directed=False or directed=True")
        listing.kind = "edge"
    elif all(weights.get((head, tail)) == data for (tail, head), data in weights.items()):
        place = {node: at for at, node in enumerate(listing.nodes)}
        listing.keep([place[tail] <= place[head] for tail, head in weights])
        listing.kind = "edge"


def _without_totals(table: Table, is_sum: Callable[[str], bool]) -> tuple[str, list[str]]:
    """Drop the rows of totals. Return the heading of the sources, and the other headings but for totals."""
    corner, *targets = table.names
    sums = [row for row, name in enumerate(table.columns[corner]) if is_sum(name)]
    if sums or any(map(is_sum, targets)):
        table.file.warn(table.lines[sums[0]] if sums else table.line, "left out the totals")
    table.drop(sums)
    table.keep_rows_with(corner)
    return corner, [target for target in targets if not is_sum(target)]


def _cells(table: Table, sources: Sequence[str], targets: list[str], name: str) -> Column:
    """Return all cells as one column, target by target. An x on the diagonal is empty."""
    cells = [
        "" if source == target and cell in ("x", "X") else _TRUTHS.get(cell.lower(), cell)
        for target in targets
        for source, cell in zip(sources, table.column(target).cells, strict=True)
    ]
    return Column(table.file, name, cells, table.lines * len(targets), table.separator, floats=table.floats)


def heads_demands(finder: NodeFinder, headings: list[str]) -> bool:
    """Say whether most cells after the corner name nodes. A row that starts with a node has no corner."""
    if len(headings) < 3 or (headings[0] and finder.matches(headings[0])):
        return False
    names = [heading for heading in headings[1:] if heading]
    known = sum(bool(finder.matches(name)) for name in names)
    if known < len(names) and names_both_ends(Chosen(), [name for name in headings if not finder.matches(name)]):
        return False
    return known >= 2 and 2 * known >= len(names)


def demands_in(table: Table, finder: NodeFinder) -> NamedDemands:
    """Read a table with a row for each source and a column for each target. An empty cell is no demand."""

    def is_sum(name: str) -> bool:
        return (is_total(name) or name == "All") and not finder.matches(name)  # "All" is pandas' word.

    if table.names[0] not in table.unnamed and finder.matches(table.names[0]):
        raise table.file.error(table.line, f"the first column must name the sources, but is {shown(table.names[0])}")
    corner, targets = _without_totals(table, is_sum)
    sources = table.column(corner).cells
    first_lines: dict[Any, int] = {}
    for source, line in zip(sources, table.lines, strict=True):
        if (first := first_lines.setdefault(finder.find(source, line), line)) != line:
            message = f"{shown(source)} has a row on line {first} too, and the two are added up"
            table.file.warn(line, f"{message}; give each matrix a file of its own")
    for target in targets:
        finder.find(target, table.line or 1)
    column = _cells(table, sources, targets, "demand")
    cells, lines, amounts = column.cells, column.lines, column.amounts(optional=True)
    if unknown := [at for at, cell in enumerate(cells) if amounts[at] is None and cell[:1].isalpha()]:
        table.file.warn(lines[unknown[0]], f"cells such as {shown(cells[unknown[0]])} are read as no demand")
    by_column = chain.from_iterable(repeat(target, len(sources)) for target in targets)
    return NamedDemands(
        table.file,
        sources=list(compress([*sources] * len(targets), amounts)),
        targets=list(compress(by_column, amounts)),
        amounts=list(filter(None, amounts)),
        lines=list(compress(lines, amounts)),
        title=corner,
    )
