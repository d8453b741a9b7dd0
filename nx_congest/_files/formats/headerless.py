"""Lists and matrices that have no header. Their columns are called "column 1", "column 2" and so on."""

import re
from itertools import islice

from ..file import listed
from ..headings import Chosen, are_headings, named
from ..listing import Listing
from ..numbers import is_number
from ..sheets import Sheet, filled_cells, without_comments
from ..table import Table, headings_of
from . import lists, matrices


def network(sheet: Sheet, chosen: Chosen, header_at: int | None) -> Listing | None:
    """Return the links in a sheet, or None if it has a header of a list, or if its rows are not alike."""
    rows = _first_rows(sheet)
    if rows is None:
        return None
    line, first = without_comments(sheet.opening)[0][0], rows[0]
    if chosen.source is None and rows[1:] and not any(map(is_number, first)) and _is_matrix(rows[1:]):
        return _matrix(sheet, first, chosen)
    if header_at is not None:
        return None
    if chosen.format == "matrix" or (chosen.source is None and _is_matrix(rows)):
        if chosen.format != "matrix":
            message = "there is no header, so the square of numbers is read as a matrix, whose nodes count from 0"
            sheet.file.warn(None, f"{message}; pass format='matrix' if that is right")
        return _matrix(sheet, [], chosen)
    names = [f"column {at + 1}" for at in range(len(first))]
    given = chosen.source, chosen.target, chosen.weight, chosen.capacity
    source, target, weight, capacity = (name and _heading(name, names, first, "0" in given) for name in given)
    if source is None and target is None and (len(first) > 3 or not _may_be_links(rows)):
        return None
    if not all(named(name, names) for name in (source, target) if name):
        return None
    settled = chosen._replace(source=source or names[0], target=target or names[1], weight=weight, capacity=capacity)
    others = [name for name in names if name not in (settled.source, settled.target, capacity)]
    table = _table(sheet, names)
    listing = lists.links_in(table, settled, weight=others[0] if len(others) == 1 and len(names) == 3 else "")
    if chosen.source is None or not named(chosen.source, names):
        roles = ", ".join(f"{name} is the {role}" for name, role in listing.roles.items())
        message = f"there is no header, so the row {listed(first)} is a link, in which {roles}"
        sheet.file.warn(
            line, f"{message}; add a header, or pass source={settled.source!r} and target={settled.target!r}"
        )
    return listing


def _first_rows(sheet: Sheet) -> list[list[str]] | None:
    """Return the first rows, if all have two ends, and no more cells than the first."""
    rows = [headings_of(cells) for _, cells in without_comments(sheet.opening)]
    width = len(filled_cells(rows[0])) if rows else 0
    are_alike = (
        width > 1
        and all(rows[0][:width])
        and all(len(filled_cells(cells[:2])) == 2 and not any(cells[width:]) for cells in rows)
    )
    return [(cells + [""] * width)[:width] for cells in rows] if are_alike else None


def _may_be_links(rows: list[list[str]]) -> bool:
    """Say whether the first row is like the others. A header has no weight, and names no node."""
    first, *others = rows
    if len(first) == 3:
        return is_number(first[2])
    if all(map(is_number, first)) or not others:
        return not are_headings(first)
    return any(cell in cells for cell in first for cells in others)


def _is_matrix(rows: list[list[str]]) -> bool:
    """Say whether the rows start a square of numbers with zeros on its diagonal. Three by three may be a list."""
    width = len(rows[0])
    if width < 3 or not min(width, 90) <= len(rows) <= width or not all(map(is_number, rows[0])):
        return False
    is_symmetric = all(cells[:3] == [other[at] for other in rows[:3]] for at, cells in enumerate(rows[:3]))
    return all(re.fullmatch(r"0([.,]0*)?(e\+0+)?", cells[at]) for at, cells in enumerate(rows)) and (
        width > 3 or is_symmetric
    )


def _heading(name: str, names: list[str], first: list[str], counts_from_zero: bool) -> str:
    """A caller may name a column by its place from 0, or by its first cell."""
    if counts_from_zero and name in map(str, range(len(names))):
        return names[int(name)]
    return names[first.index(name)] if name in first else name


def _table(sheet: Sheet, names: list[str]) -> Table:
    comments = len(sheet.opening) - len(without_comments(sheet.opening))
    table = sheet.table((0, names), islice(sheet.rows(), comments, None))
    table.line = None
    return table


def _matrix(sheet: Sheet, top_row: list[str], chosen: Chosen) -> Listing:
    """Read a matrix whose rows have no names. They are in the order of the columns, which the first row may name."""
    names = top_row or [str(at) for at in range(len(filled_cells(without_comments(sheet.opening)[0][1])))]
    table = _table(sheet, names)
    table.drop([0] if top_row else [])
    if len(table.lines) != len(names):
        raise sheet.file.error(None, f"a matrix of {len(names)} columns needs as many rows, not {len(table.lines)}")
    table.columns = {"": names} | table.columns
    return matrices.links_in(table, chosen)
