"""Warn of a column that has no role, if its name or values suggest that it would change the result."""

import difflib
import re
from collections.abc import Callable, Sequence

from .file import File, listed, shown
from .headings import Chosen, set_of, words
from .names import SPREADSHEET_ERRORS, folded
from .numbers import Column, is_number

_OF_DIRECTION = set_of(
    "dir direction directions directionality directed undirected oneway twoway bidirectional unidirectional bidi "
    "reverse backward ab ba richtung sens sentido"
)
_ONE_WAY = set_of("oneway one_way unidirectional directed simplex forward_only reverse_only einbahn _> <_ → ←")

_OF_STATE = set_of("status state lifecycle zustand estado statut état etat")
_YES_IS_GOOD = set_of(
    "active enabled up live operational operating open built lit existing inservice oper "
    "available working usable include included access valid aktiv"
)
_YES_IS_BAD = set_of(
    "down disabled inactive shutdown closed planned proposed future decommissioned retired deleted removed failed "
    "drained maintenance cancelled canceled obsolete blocked exclude excluded"
)
_WORKING = _YES_IS_GOOD | set_of(
    "in_service in_use in_operation ok online connected full ready production installed current true yes y 1 up/up"
)
_YES, _NO = set_of("true yes y t x 1 1.0 ja oui"), set_of("false no n f 0 0.0 nein non")
_NOT_WORKING = _YES_IS_BAD | set_of(
    "offline admin_down administratively_down up/down down/down shut out_of_service out_of_order not_in_service "
    "not_built unbuilt under_construction in_construction construction disused abandoned dismantled faulty broken "
    "outage ordered on_order ceased suspended decommissioning geplant stillgelegt inaktiv"
)
_TELLING = sorted(
    word for word in (_NOT_WORKING | _ONE_WAY) - set_of("construction ordered shut down") if word[0].isalpha()
)
_IN_A_NOTE = re.compile(rf"\b({'|'.join(_TELLING)}|down(?! (the|a|to|from)\b))\b")
_OF_NOTES = set_of("note notes comment comments remark remarks description descr bemerkung type kind category tags")
_OF_PLACES = set_of(
    "county city town region country street road duct conduit srlg site name owner operator"
)  # County Down.

_OF_COUNTS = set_of("lanes members multiplicity circuits links cables wavelengths lambdas channels strands tracks")
_OF_COUNTS_IF_NUMBERS = set_of(
    "lane member count cnt qty quantity parallel bundle lag fibres fibers pairs ports anzahl"
)
_OF_OTHER_COUNTS = set_of("hop hops vehicle vehicles traffic packet packets error errors id name")
_SEVERAL = re.compile(r"^([2-9]|[1-9]\d+) ?[x×*] ?\d+ ?[gm].*", re.MULTILINE)  # As in "2x100G".
_FOR_CARS = re.compile(r"\b(all|any|auto|car|cars|sov|hov\d?|truck|motor|drive|c)\b")


def warn_if_it_matters(column: Column, subject: str = "link") -> None:
    """Warn of a column of text that has no role. ``subject`` is what its rows are: "link", "node" or "demand"."""
    cells = [cell for cell in dict.fromkeys(column.cells) if cell]
    # One long text is made plain much faster than a million short ones.
    plain = "\0".join(cells).lower().replace("_", " ").replace("-", " ").split("\0")
    if not cells or len(plain) != len(cells):
        return
    name = set(words(column.name))
    for check in _CHECKS[subject]:
        if found := check(name, plain):
            value, consequence = found
            cell = cells[plain.index(value)]
            fact = (
                f"{shown(column.name)} is {shown(cell)}, but that column is not used, so {consequence.format(subject)}"
            )
            advice = f"if it does not matter, pass ignore=[{shown(column.name)}]"
            column.file.warn(column.lines[column.cells.index(cell)], f"{fact}; {advice}")
            return


_Finding = tuple[str, str] | None  # A telling value, and what follows from not using it.


def _first(values: list[str], among: frozenset[str]) -> str | None:
    return next(filter(among.__contains__, values), None)


def _direction(name: set[str], values: list[str]) -> _Finding:
    value = _first(values, _ONE_WAY)
    if value is None and (
        name & _OF_DIRECTION or ("way" in name and name & {"one", "two"}) or name >= {"both", "ways"}
    ):
        value = values[0]
    return None if value is None else (value, "it sets no {}'s direction")


def _state(name: set[str], values: list[str]) -> _Finding:
    value = None
    if name & _OF_NOTES:
        value = _first(values, _NOT_WORKING) or next(filter(_IN_A_NOTE.search, values), None)
    elif name & _OF_STATE or not name & _OF_PLACES:
        value = _first(values, _NOT_WORKING)
    is_a_place = name & _OF_STATE == {"state"} and _first(values, (_WORKING | _NO) - {"ok"}) is None  # Such as Texas.
    if value is None and name & _OF_STATE and not is_a_place:
        value = next((own for own in values if own not in _WORKING), None)
    if value is None and (name & _YES_IS_GOOD or name >= {"in", "service"} or name >= {"in", "use"}):
        value = _first(values, _NO)
    if value is None and name & _YES_IS_BAD:
        value = _first(values, _YES) or (
            None if len(name) > 1 else next((own for own in values if own not in _NO), None)
        )
    return None if value is None else (value, "every {} counts as working")


def _count(name: set[str], values: list[str]) -> _Finding:
    value = None
    is_a_count = (
        name & _OF_COUNTS
        or any(word.endswith("lanes") and word != "planes" for word in name)
        or name >= {"number", "of"}
    )
    is_a_count = is_a_count or (name & _OF_COUNTS_IF_NUMBERS and all(map(is_number, values[:100])))
    if is_a_count and not name & _OF_OTHER_COUNTS:
        value = next((own for own in values if own not in ("1", "1.0")), None)
    elif (several := _SEVERAL.search("\n".join(values))) and several[0] in values:
        value = several[0]
    return None if value is None else (value, "each row counts as one {}, with its numbers as written")


def _unit(name: set[str], values: list[str]) -> _Finding:
    return (values[1], "all numbers count as in one unit") if name & {"unit", "units", "uom"} and values[1:] else None


def _mode(name: set[str], values: list[str]) -> _Finding:
    if name & {"uses", "modes"} and any(map(_FOR_CARS.search, values)):
        return next(((own, "all traffic may use every {}") for own in values if not _FOR_CARS.search(own)), None)
    return None


def _error(name: set[str], values: list[str]) -> _Finding:
    value = _first(values, frozenset(map(str.lower, SPREADSHEET_ERRORS)))
    return None if value is None else (value, "that error is kept as text")


_CHECKS: dict[str, list[Callable[[set[str], list[str]], _Finding]]] = {
    "link": [_direction, _state, _count, _unit, _mode, _error],
    "demand": [_direction, _state, _count, _unit],
    "node": [_state],
}


def warn_of_misspelt(file: File, chosen: Chosen, names: Sequence[str]) -> None:
    """Warn if a column to ignore is nearly one of these. Any other may be meant for another file."""
    own = {folded(name): name for name in names}
    for name in chosen.ignore:
        if folded(name) not in own and (close := difflib.get_close_matches(folded(name), own, 1, 0.8)):
            file.warn(None, f"there is no column {shown(name)} to ignore, only {listed(map(own.get, close))}")
