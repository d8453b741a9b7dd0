"""A table: the rows below a header, kept by column."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import Any

from .file import File, counted, listed, shown
from .headings import rate_in, set_of, words
from .names import tidy
from .numbers import Column, as_attributes, is_number

MAX_CELLS = 250_000_000

_TOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt|totale|totaal|somme)\b.{0,30}", re.IGNORECASE)
# What a row of units or of types has where names belong.
_NO_END = re.compile(
    r"|[-–#]|[(\[].*[)\]]|(u?int|integer|long|float|double|number|str|string|text|(var)?char|object|id|name|node)\d*",
    re.IGNORECASE,
)
_OF_GROUPS = set_of("srlg srlgs srg risk risks group groups duct ducts conduit conduits trench trenches cables rings")

Row = tuple[int, list[str]]  # The line at which a row starts, and its cells.


def is_total(cell: str) -> bool:
    """Say whether a cell is the label of a row or column of totals."""
    return bool(_TOTAL.fullmatch(cell))


@dataclass
class Table:
    """The rows below the header at ``line``, as one list of cells for each heading.

    ``separator`` is empty for a sheet. ``faults`` has, by line and heading, the cells of a sheet that can be
    neither a name nor a number, with the reason. ``floats`` is as in a ``Column``. ``copies`` has the cells, by line
    and heading, that only continue a merged one.
    """

    file: File
    line: int | None
    columns: dict[str, list[str]]
    lines: list[int]
    separator: str
    unnamed: set[str]
    faults: dict[tuple[int, str], str] = field(default_factory=dict)
    floats: set[str] = field(default_factory=set)
    copies: set[tuple[int, str]] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The headings."""
        return list(self.columns)

    def column(self, heading: str) -> Column:
        """Return a column that is needed for names or numbers."""
        if fault := self._first_fault(heading):
            raise self.file.error(*fault)
        others, unit = list(self.columns.values()), self.units.get(heading, "")
        return Column(self.file, heading, self.columns[heading], self.lines, self.separator, others, self.floats, unit)

    def as_written(self, heading: str) -> Column:
        """Return a column that has no role. A formula without a value is then only worth a warning."""
        if fault := self._first_fault(heading, "the formula"):
            self.file.warn(*fault)
        return Column(self.file, heading, self.columns[heading], self.lines)

    def is_empty(self, heading: str) -> bool:
        """Say whether no row has a value in a column."""
        return not any(self.columns[heading])

    def copy_into(self, rows: list[dict[str, Any]], names: dict[str, str]) -> None:
        """Copy cells into a dict for each row. ``names`` has the headings to copy, and their names there."""
        for heading, name in names.items():
            cells = self.columns[heading]
            values = as_attributes(cells, self.separator, names_groups=bool(_OF_GROUPS & set(words(heading))))
            for row, value in zip(rows, map(values.get, cells), strict=True):
                if value is not None:
                    row[name] = value

    def _first_fault(self, heading: str, start: str = "") -> tuple[int, str] | None:
        faults = {line: own for (line, name), own in self.faults.items() if name == heading and own.startswith(start)}
        line = next(filter(faults.__contains__, self.lines), None) if faults else None
        return None if line is None else (line, f"{shown(heading)} is {faults[line]}")

    def drop(self, rows: Iterable[int]) -> None:
        """Remove the rows at these indexes."""
        if dropped := set(rows):
            kept = [row not in dropped for row in range(len(self.lines))]
            self.lines = list(compress(self.lines, kept))
            self.columns = {heading: list(compress(cells, kept)) for heading, cells in self.columns.items()}

    def keep_rows_with(self, *ends: str) -> None:
        """Drop units, totals and repeats of the header, and refuse any other row that lacks one of these cells."""
        dropped, totals = [], []
        for row in range(min(len(self.lines), 3)):
            if not self._is_units(row, ends):
                break
            dropped.append(row)
            self.units |= {
                heading: cells[row].strip("()[]") for heading, cells in self.columns.items() if rate_in(cells[row])
            }
        suspects: set[int] = set()
        for end in ends:
            cells = self.columns[end]
            if "" in cells or end in cells:
                suspects.update(row for row, cell in enumerate(cells) if cell in ("", end))
        for row in sorted(suspects.difference(dropped)):
            filled = {heading: cells[row] for heading, cells in self.columns.items() if cells[row]}
            lacking = [end for end in ends if end not in filled]
            if not lacking and all(heading == cell for heading, cell in filled.items()):
                dropped.append(row)
            elif not lacking and set(filled.values()) <= self.columns.keys() and len(filled) > len(ends):
                raise self.file.error(self.lines[row], "the header is repeated with its columns in another order")
            elif lacking and any(map(is_total, filled.values())):
                totals.append(row)
            elif lacking:
                fault = f"{shown(lacking[0])} is empty in the row {listed(filled.values())}"
                raise self.file.error(self.lines[row], fault)
        if totals:
            self.file.warn(self.lines[totals[0]], f"left out {counted(len(totals), 'row')} of totals")
        self.drop(dropped + totals)
        if not self.lines:
            raise self.file.error(self.line, "there are no rows below the header")

    def _is_units(self, row: int, ends: Sequence[str]) -> bool:
        """Say whether a row has no numbers, and no names where names belong."""
        if any(is_number(cells[row]) for cells in self.columns.values()):
            return False
        own = [self.columns[end][row] for end in ends]
        if own == list(ends):  # A header of two rows, merged at the ends.
            return True
        # Nodes may be called "Node1" or "ID", but then they are in other rows too.
        is_a_name = any(cell.isalnum() and cell in self.columns[end][row + 1 :] for cell in own for end in ends)
        return all(map(_NO_END.fullmatch, own)) and not is_a_name and len(self.lines) > row + 1


def headings_of(cells: list[str]) -> list[str]:
    """Return a row's cells as headings."""
    return [tidy(cell) for cell in cells]


def table_of(file: File, header_row: Row, rows: Iterator[Row], separator: str) -> tuple[Table, dict[int, str]]:
    """Return the table of these rows, none of which is empty, and the heading of each column by its index."""
    header_line, header = header_row[0], headings_of(header_row[1])
    width = len(header)
    named_width = max((at + 1 for at, heading in enumerate(header) if heading), default=width)
    most_rows = min(MAX_CELLS, 1_000_000 + 200 * len(file.data)) // width  # Short rows are padded, which takes room.
    columns: list[list[str]] = [[] for _ in header]
    lines: list[int] = []
    # Small batches turn rows into columns at the speed of C, and leave the garbage collector little to visit.
    while batch := list(islice(rows, 200)):
        for line, cells in batch:
            if len(cells) > width and any(map(str.strip, cells[named_width:])):
                fault = f"the row {listed(cells)} has more cells than the {named_width} headings"
                advice = f"; put quotes round a cell that has {shown(separator)} in it" if separator else ""
                raise file.error(line, fault + advice)
            if len(cells) != width:
                cells[:] = cells[:width] + [""] * (width - len(cells))
            lines.append(line)
        if len(lines) > most_rows:
            raise file.error(lines[-1], f"the table passes the limit of {most_rows * width:,} cells")
        for column, more in zip(columns, zip(*(cells for _, cells in batch), strict=True), strict=True):
            column.extend(map(str.strip, more))
    index_of: dict[str, int] = {}
    for at, heading in enumerate(header):
        first = index_of.get(heading)
        if first is not None and any(columns[first]) and any(columns[at]) and columns[first] != columns[at]:
            raise file.error(header_line, f"several columns are called {shown(heading)}")
        if any(columns[at]) or (heading and first is None):  # An empty column counts only if it has a name to itself.
            index_of[heading or f"column {at + 1}"] = at
    kept = {heading: columns[at] for heading, at in index_of.items()}
    table = Table(file, header_line, kept, lines, separator, index_of.keys() - set(header))
    return table, {at: heading for heading, at in index_of.items()}
