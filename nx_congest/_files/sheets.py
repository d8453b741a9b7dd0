"""Sheets: the rows of a CSV file or of a workbook's sheet, and the tables that they hold."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, groupby, islice
from typing import NamedTuple

from .file import File, shown
from .headings import are_headings
from .table import Row, Table, table_of

MAX_TITLE_ROWS = 100
MAX_COLUMNS = 20_000

FindHeader = Callable[[list[Row]], int | None]
"""Maps the first rows of a sheet to the index of the header among them, if there is one."""


class Part(NamedTuple):
    """A stretch of a sheet: a table with the first of its ``rows``, or else all the rows of anything else."""

    sheet: "Sheet"
    title: str
    rows: list[Row]
    table: Table | None


@dataclass
class Sheet:
    """``rows`` yields those that are not empty. The last fields are as in a ``Table``, by the index of a column."""

    title: str
    file: File
    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    is_hidden: bool = False
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    floats: set[str] = field(default_factory=set)
    copies: set[tuple[int, int]] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)  # The lines with a cell that is struck through.

    @cached_property
    def opening(self) -> list[Row]:
        """The first rows."""
        return list(islice(self.rows(), MAX_TITLE_ROWS))

    def table(self, header: Row, rows: Iterator[Row]) -> Table:
        """Return the table of some of the rows."""
        table, heading_at = table_of(self.file, header, rows, self.separator)
        table.floats = self.floats
        table.faults = {(line, heading_at[at]): own for (line, at), own in self.faults.items() if at in heading_at}
        table.copies = {(line, heading_at[at]) for line, at in self.copies if at in heading_at}
        return table

    def parts(self, find_header: FindHeader) -> list[Part]:
        """Return the tables, which may follow each other, and the rows above and between them."""
        parts: list[Part] = []
        for _, numbered in groupby(_by_section(self.rows()), key=lambda entry: entry[0]):
            rows = (row for _, row in numbered)
            opening = list(islice(rows, MAX_TITLE_ROWS))
            at = find_header(opening)
            titles = [filled[0] for _, cells in opening[:at][:2] if len(filled := filled_cells(cells)) == 1]
            title = titles[-1] if titles and (parts or not self.title) else self.title
            if at is None:
                parts.append(Part(self, title, [*opening, *rows], None))
                continue
            if at:
                parts.append(Part(self, "", opening[:at], None))
            parts.append(Part(self, title, opening[at:], self.table(opening[at], chain(opening[at + 1 :], rows))))
        return parts


def filled_cells(cells: list[str]) -> list[str]:
    """Return the cells that are not empty, without the spaces round them."""
    return [cell for cell in map(str.strip, cells) if cell]


def _by_section(rows: Iterator[Row]) -> Iterator[tuple[int, Row]]:
    """Yield each row with the number of its section. One starts where a header follows an empty line or a title."""
    section, previous_line = 0, 0
    first_rows: list[list[str]] = []  # Of this section. A header that repeats one of them starts none.
    titles: list[Row] = []  # They wait, since they may belong to the next section.
    for row in rows:
        line, cells = row
        is_plain = line == previous_line + 1 and not titles and len(cells) > 1 and cells[0] and cells[1]
        previous_line = line
        if not is_plain:
            filled = filled_cells(cells)
            if len(filled) == 1:
                titles.append(row)
                continue
            if first_rows and (titles or filled not in first_rows) and are_headings(filled):
                section, first_rows = section + 1, []
            yield from ((section, title) for title in titles)
            titles = []
        if len(first_rows) < MAX_TITLE_ROWS:
            first_rows.append(filled_cells(cells))
        yield section, row
    yield from ((section, title) for title in titles)


def sheet_of_text(file: File, find_header: FindHeader) -> Sheet:
    """Return the rows of a CSV or TSV file. The separator is one that shows a header, or else splits most rows."""
    text = file.text()
    separators = ",;\t| "
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separators = declared[1].replace('"', ",")
        text = text[declared.end() - 1 :]
    start = text[:1_000_000]
    openings = {own: list(islice(_rows(file, start, own, strict=False), MAX_TITLE_ROWS)) for own in separators}
    # A title may well have the words "from" and "to", so spaces separate only if nothing else does.
    if " " in separators[1:] and re.search("[,;\t]", re.sub(r"(?m)^[#%].*", "", start)):
        del openings[" "]
    separator = next((own for own, opening in openings.items() if find_header(opening) is not None), None)
    if separator is None:  # Commas come late, since they may be decimal marks.
        in_order = sorted(openings, key="\t;|, ".find)
        separator = max(in_order, key=lambda own: sum(len(cells) > 1 for _, cells in without_comments(openings[own])))
    return Sheet("", file, partial(_rows, file, text, separator), separator)


def without_comments(opening: list[Row]) -> list[Row]:
    """Return the first rows of a list that has no header, without the comments at its top."""
    comments = next((at for at, (_, cells) in enumerate(opening) if not cells[0].startswith(("#", "%"))), len(opening))
    return opening[comments:]


def _rows(file: File, text: str, separator: str, *, strict: bool = True) -> Iterator[Row]:
    """Yield the rows of a text, but for empty ones, comments, and the fences that Markdown puts round code."""
    if separator != "\t" and '"' in text:  # The csv module allows no space after a closing quote.
        text = re.sub(rf'(?<=[^"\s{re.escape(separator)}]") ++(?={re.escape(separator)}|\n|\Z)', "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    may_be_header = True
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS and strict:
                raise file.error(line, f"the row passes the limit of {MAX_COLUMNS:,} columns")
            if may_be_header and separator == " " and len(cells) > 2 and cells[0] == "#":  # As in "# from to km".
                cells[:2] = [f"# {cells[1]}"]
            first = cells[0] if cells else ""
            if first[:1].isalnum() or not _is_no_data(cells, may_be_header):
                yield line, cells[:MAX_COLUMNS]
                may_be_header = may_be_header and first.startswith("#")
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            row = next(islice(io.StringIO(text), line - 1, None), "").strip()
            raise file.error(line, f"cannot split {shown(row)} into cells ({error}); check its quotes") from None


def _is_no_data(cells: list[str], may_be_header: bool) -> bool:
    """Say whether a row is empty or a comment. At the top of a file, "# from,to" may be the header."""
    filled = [cell for cell in cells if cell.strip()]
    if not filled:
        return True
    if len(filled) == 1:
        return cells[0].startswith(("# ", "##", "```")) or cells[0] == "#"
    return not may_be_header and bool(re.match(r"# [^\d\s]", cells[0]))
