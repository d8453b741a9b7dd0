"""DIMACS: ``p sp`` with weighted arcs, as in the ``.gr`` files of road networks, and ``p edge`` with edges."""

from ..file import File, counted, shown
from ..headings import Chosen
from ..listing import Listing
from ..roles import assign_roles

_LETTERS = {"sp": "a", "edge": "e", "col": "e"}  # For each kind of problem, what starts the line of a link.


def network(file: File, chosen: Chosen) -> Listing:
    """Return the links in a file. Nodes count from 1."""
    listing = Listing(file, "arc")
    letter, stated, stated_at = None, 0, None
    for line, text in enumerate(file.text().split("\n"), 1):
        cells = text.split()
        if not cells or cells[0] == "c":
            continue
        if letter is None:
            if len(cells) != 4 or cells[0] != "p" or cells[1] not in _LETTERS:
                raise file.error(
                    line, f"expected 'p sp' or 'p edge' with the numbers of nodes and links, not {shown(text)}"
                )
            letter, nodes, stated, stated_at = (
                _LETTERS[cells[1]],
                file.integer(line, cells[2]),
                file.integer(line, cells[3]),
                line,
            )
            if nodes > 1000 + len(file.data):
                raise file.error(line, f"{nodes:,} nodes are far more than this file's links can join")
            listing.nodes = {node: {} for node in range(1, nodes + 1)}
            listing.kind = "arc" if letter == "a" else "row"
        elif cells[0] == letter and (len(cells) == 4 or (len(cells) == 3 and letter == "e")):
            tail, head = file.integer(line, cells[1]), file.integer(line, cells[2])
            if not (0 < tail <= nodes and 0 < head <= nodes):
                raise file.error(line, f"{shown(text)} has an end that is not between 1 and {nodes}")
            listing.add_link(line, tail, head, {"weight": cells[3]} if cells[3:] else {})
        else:
            raise file.error(line, f"expected {letter!r} with two nodes and a weight, not {shown(text)}")
    message = f"the file announces {counted(stated, 'link')}, but has {len(listing.lines):,}"
    if stated > len(listing.lines):
        raise file.error(stated_at, message)
    if stated < len(listing.lines):
        file.warn(stated_at, message)
    assign_roles(listing, chosen, weight="weight")
    return listing
