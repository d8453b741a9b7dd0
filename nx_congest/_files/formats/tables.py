"""CSV files and workbooks: find the table that is wanted, and account for what else the file holds."""

import re
from functools import partial
from itertools import chain

import networkx as nx

from ..file import File, listed, shown
from ..headings import OF_A_NODE, Chosen, candidates, coordinate_headings, words
from ..listing import Listing, NamedDemands
from ..names import NodeFinder
from ..sheets import FindHeader, Part, Sheet, filled_cells, sheet_of_text
from ..table import Row, Table, headings_of
from ..workbook import sheets_of
from . import headerless, lists, matrices
from .sites import heed_sites

_NEEDS = {
    "links": "Two columns must name the ends of each link: call them 'source' and 'target', or pass source= and "
    "target=",
    "demands": "Demands need the columns 'source', 'target' and 'amount', or a square table with the network's nodes "
    "along its top",
}
_TITLES = {
    "demands": re.compile(r"demand|traffic|trip|(?<![a-z])flow", re.IGNORECASE),
    "links": re.compile(r"link|edge|arc|network|topolog|span|cable|fib(re|er)|adjacen", re.IGNORECASE),
}


def network(file: File, chosen: Chosen) -> Listing:
    """Return the links in a file, with what its other tables say of the nodes."""
    find_header = partial(_header_of_links, chosen)
    sheets = _sheets(file, chosen, find_header)
    filled = [sheet for sheet in sheets if sheet.opening and not sheet.is_hidden]
    listing = headerless.network(filled[0], chosen, find_header(filled[0].opening)) if len(filled) == 1 else None
    listing = listing or _network_below_a_header(file, sheets, chosen, find_header)
    is_unsettled = chosen.directed is None and listing.kind == "row" and listing.ways is None
    if is_unsettled and re.search(r"(?im)^[#%].*\b(directed (graph|network)|asym)\b", file.beginning()):
        file.warn(
            None, "a comment says 'directed', but links are read as two-way; pass directed=True or directed=False"
        )
    return listing


def _network_below_a_header(file: File, sheets: list[Sheet], chosen: Chosen, find_header: FindHeader) -> Listing:
    parts = [part for sheet in sheets for part in sheet.parts(find_header)]
    visible = [part for part in parts if not part.sheet.is_hidden]
    if any(part.table and _topic(part) != "demands" and not _is_matrix(part) for part in visible):
        # Beside a list of links, a matrix holds something else, unless its title says otherwise.
        visible = [part for part in visible if not _is_matrix(part) or _topic(part) == "links"]
    names = [name for name in (chosen.source, chosen.target) if name is not None]
    wanted = f"No row has both ends of a link, with {listed(names)} among them" if names else _NEEDS["links"]
    part = _part_about("links", file, visible, wanted)
    table = _table_of(part)
    listing = (
        matrices.links_in(table, chosen)
        if _is_matrix(part) and chosen.source is None
        else lists.links_in(table, chosen)
    )
    finder = NodeFinder(file, nx.empty_graph(listing.nodes)) if len(parts) > 1 else None
    for other in parts:
        if other is not part and finder:
            _account_for(other, listing, chosen, finder)
    return listing


def demands(file: File, G: nx.Graph, chosen: Chosen) -> NamedDemands:
    """Return the demands in a file."""
    find_header = partial(_header_of_demands, NodeFinder(file, G))
    sheets = _sheets(file, chosen, find_header)
    parts = [part for sheet in sheets if not sheet.is_hidden for part in sheet.parts(find_header)]
    part = _part_about("demands", file, parts, _NEEDS["demands"])
    table = _table_of(part)
    finder = NodeFinder(table.file, G)
    for other in parts:
        if other.sheet is part.sheet and other.table is None and _topic(other) != "links" and _sites_at(other) is None:
            _warn_of_pairs(other, finder)
    if matrices.heads_demands(finder, table.names) or not lists.names_both_ends(Chosen(), table.names):
        return matrices.demands_in(table, finder)
    return lists.demands_in(table, chosen, finder)


def _sheets(file: File, chosen: Chosen, find_header: FindHeader) -> list[Sheet]:
    is_workbook = chosen.format == "xlsx" or file.data.startswith(b"PK\x03\x04")
    return sheets_of(file) if is_workbook else [sheet_of_text(file, find_header)]


def _header_of_links(chosen: Chosen, opening: list[Row]) -> int | None:
    rows = [headings_of(cells) for _, cells in opening]
    may_be_a_matrix = chosen.source is None
    if (
        may_be_a_matrix
        and len(rows) > 1
        and len(rows[0]) + 1 == len(rows[1])
        and matrices.heads_links(["", *rows[0]], rows[1:])
    ):
        opening[0][1].insert(0, "")  # R writes no corner.
        return 0
    for at, row in enumerate(rows):
        if may_be_a_matrix and matrices.heads_links(row, rows[at + 1 :]):
            return at
        if chosen.format != "matrix" and lists.heads_links(chosen, row, rows[at + 1 :]):
            return at
    return None


def _header_of_demands(finder: NodeFinder, opening: list[Row]) -> int | None:
    for at, (_, cells) in enumerate(opening):
        row = headings_of(cells)
        if matrices.heads_demands(finder, row) or lists.names_both_ends(Chosen(), row):
            return at
    return None


def _is_matrix(part: Part) -> bool:
    if part.table is None:
        return False
    header, *below = (headings_of(cells) for _, cells in part.rows)
    return matrices.heads_links(header, below)


def _widest_row(part: Part) -> Row:
    """Return the row that is most likely a header."""
    return part.rows[0] if part.table else max(part.rows[:100], key=lambda row: len(filled_cells(row[1])))


def _topic(part: Part) -> str | None:
    """Say whether a part has "links", "demands" or a matrix of "measures": by its title, or else its columns."""
    if len(topics := [topic for topic, pattern in _TITLES.items() if pattern.search(part.title)]) == 1:
        return topics[0]
    if "matrix" in (title := words(part.title)) and not topics:
        measures = [word for word in title if word != "matrix"]
        is_of_links = (candidates("weight", measures) or candidates("capacity", measures)) and not candidates(
            "amount", measures
        )
        return "measures" if is_of_links else "demands"
    header = headings_of(_widest_row(part)[1])
    if candidates("weight", header):
        return "links"
    if candidates("capacity", header):
        return None if candidates("amount", header) else "links"
    return "demands" if candidates("amount", header) else None


def _part_about(topic: str, file: File, parts: list[Part], wanted: str) -> Part:
    """Return the one table of "links" or of "demands". ``wanted`` says what its header needs."""
    tables = [part for part in parts if part.table]
    fitting = [part for part in tables if _topic(part) in (topic, None)]
    unread = [part for part in parts if not part.table and sum(len(filled_cells(row[1])) > 1 for row in part.rows) > 1]
    if not any(_topic(part) == topic for part in tables):  # Then one whose header was not understood may be meant.
        meant = [part for part in unread if _topic(part) == topic and (part.title or not fitting)]
        if tables and not fitting:
            meant += [part for part in unread if len(filled_cells(_widest_row(part)[1])) > 2 and not _sites_at(part)]
        if meant or not tables:
            if not parts:
                raise file.error(None, "the file has no rows")
            part = (meant or unread or parts)[0]
            line, cells = _widest_row(part)
            fault = f"there is no header; this row has {listed(filled_cells(cells))}"
            raise part.sheet.file.error(line, f"{fault}. {wanted}")
    possible = fitting or tables
    if len(possible) == 1:
        return possible[0]
    noun = "sheets" if possible[0].sheet is not possible[1].sheet else "tables"
    titles = listed(part.title or f"line {part.rows[0][0]}" for part in possible)
    named = [part for part in possible if part.title.strip().lower() == topic]
    if len(named) != 1:
        raise file.error(None, f"the {topic} could be in any of the {noun} {titles}; call one {shown(topic)}")
    file.warn(None, f"of the {noun} {titles}, only {shown(named[0].title)} is read")
    return named[0]


def _table_of(part: Part) -> Table:
    assert part.table
    if struck := sorted(part.sheet.struck.intersection(part.table.lines)):
        part.sheet.file.warn(
            struck[0], "a cell is struck through, but its row counts like any other; delete what is gone"
        )
    return part.table


def _account_for(part: Part, listing: Listing, chosen: Chosen, finder: NodeFinder) -> None:
    """Use or name a part of the file beside the table of links."""
    topic = _topic(part)
    if part.sheet.is_hidden:
        if part.table and topic == "links":
            part.sheet.file.warn(None, "the sheet has links, but is hidden, and is left out; show it or delete it")
    elif topic == "measures":
        part.sheet.file.warn(None, f"the matrix {shown(part.title)} is left out; give the links a column for it")
    elif topic == "demands" and _header_of_demands(finder, part.rows[:100]) is not None:
        listing.graph["has_demands"] = True
    elif part.table is None and topic != "demands":
        if (at := _sites_at(part)) is None:
            _warn_of_pairs(part, finder)
        else:
            rows = ((line, list(cells)) for line, cells in part.rows[at + 1 :])
            heed_sites(part.sheet.table(part.rows[at], rows), listing, chosen, finder)


def _sites_at(part: Part) -> int | None:
    """Return the index of the header of a table of nodes, if a part has one."""
    for at, (_, cells) in enumerate(part.rows[:100]):
        header = headings_of(cells)
        own = set(chain.from_iterable(map(words, header)))
        if coordinate_headings(header) or (own & OF_A_NODE and own & {"status", "state", "transit", "active"}):
            return at if len(filled_cells(cells)) > 1 else None
    return None


def _warn_of_pairs(part: Part, finder: NodeFinder) -> None:
    """Warn of rows that are left out, if most of them name two nodes."""

    def names_two(cells: list[str]) -> bool:
        names = [cell for cell in cells if not cell[0].isdigit()] or cells[:2]
        return len({node for name in names for node in finder.matches(name)}) >= 2

    rows = [(line, filled) for line, cells in part.rows[:100] if len(filled := filled_cells(cells)) > 1]
    pairs = [row for row in rows if names_two(row[1])]
    if pairs and 2 * len(pairs) >= len(rows):
        message = f"left out rows that name two nodes, such as {listed(pairs[0][1])}"
        part.sheet.file.warn(pairs[0][0], f"{message}, since no header with a source and a target is above them")
