"""Turn cells into numbers. A column is read as a whole, since one cell seldom shows what its comma or point means."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from .file import File, shown

Number = int | float

_NO_VALUE = {"", "-", "–", "—", "n/a", "na", "nan", "none", "null"}
_UNLIMITED = {"inf", "infinity", "unlimited", "∞"}
_UNIT = r"km|m|mi|miles?|ft|ms|μs|us|s|sec|min|h|[kmgt]?(?:bps|b/s|bits?/s)|[kmgt]bit|[gt]b?|veh/h"
_WITH_UNIT = re.compile(rf"(.*\d) ?({_UNIT})", re.IGNORECASE)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GROUPED_BY_POINT = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_BY_DECIMAL_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _possible_marks(text: str) -> list[str]:
    """Return the decimal marks with which a text is a number."""
    return [mark for mark, pattern in _BY_DECIMAL_MARK.items() if len(text) < 400 and pattern.fullmatch(text)]


def _value(text: str, mark: str) -> Number:
    plain = re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", ".")
    return int(plain) if plain.lstrip("+-").isdigit() else float(plain)


@dataclass(frozen=True)
class Column:
    """The cells of one column or attribute, each with its line. A cell is text, a number, or None.

    ``separator`` is that of a CSV file, and ``others`` are its table's columns. They help to tell what 1,234 means.
    ``floats`` has the texts of the cells that a workbook holds as numbers, whose point is a decimal point.
    """

    file: File
    name: str
    cells: Sequence[Any]
    lines: Sequence[int]
    separator: str = ""
    others: Sequence[Sequence[str]] = ()
    floats: Set[str] = frozenset()
    unit: str = ""  # What a row of units says.

    def error(self, row: int, fault: str) -> ValueError:
        """Return the error for the cell at an index. ``fault`` goes on from its value."""
        return self.file.error(self.lines[row], f"{shown(self.name)} is {shown(self.cells[row])}, {fault}")

    def amounts(self, *, optional: bool = False, unlimited: bool = False, signed: bool = False) -> list[Any]:
        """Return numbers. ``optional`` allows None, ``unlimited`` allows infinity, and ``signed`` negative ones."""
        values = self.numbers()
        for row, value in enumerate(values):
            if value is None:
                if not optional and self.cells[row] in (None, ""):
                    raise self.file.error(self.lines[row], f"{shown(self.name)} is empty, but needs a number")
                if not optional:
                    raise self.error(row, "which is not a number")
            elif value < 0 and not signed:
                raise self.error(row, "which is negative")
            elif value == math.inf and not unlimited:
                raise self.error(row, "which is not finite")
        return values

    def numbers(self) -> list[Any]:
        """Return each cell's number, or None if it has no value. Refuse any other text."""
        if (plain := self._plain_numbers()) is not None:
            return plain
        cells = ["" if cell is None else str(cell) for cell in self.cells]
        texts = {cell: unicodedata.normalize("NFKC", cell).strip().replace("−", "-") for cell in dict.fromkeys(cells)}
        column = replace(self, cells=cells)
        values: dict[str, Number | None] = {cell: None for cell, text in texts.items() if text.lower() in _NO_VALUE}
        values |= {cell: math.inf for cell, text in texts.items() if text.lower() in _UNLIMITED}
        digits = column._without_unit({cell: text for cell, text in texts.items() if cell not in values})
        mark = column._decimal_mark(digits)
        values |= {cell: _value(text, mark) for cell, text in digits.items()}
        return [values[cell] for cell in cells]

    def _unit(self) -> str:
        """Return the unit that is written after the first number, or empty text."""
        first = next((cell for cell in self.cells if isinstance(cell, str) and cell[:1].isdigit()), "")
        match = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", first))
        return match[2] if match else self.unit

    def title(self) -> str:
        """Return the name, with the cells' unit unless the name has it."""
        unit = self._unit()
        return f"{self.name} ({unit})" if unit and unit.lower() not in self._words() else self.name

    def _words(self) -> list[str]:
        return re.findall(r"[^\s_()\[\]]+", self.name.lower())

    def _plain_numbers(self) -> list[Any] | None:
        """Return the numbers at the speed of C, if Python reads them all and none can mean something else."""
        try:
            joined = "".join(self.cells)
        except TypeError:
            are_numbers = all(type(cell) in (int, float) and cell == cell for cell in self.cells)
            return list(self.cells) if are_numbers else None
        if re.search(r"[^0-9.eE+-]", joined):
            return None
        with suppress(ValueError):
            return list(map(int, self.cells))
        if self._points_may_group():
            return None
        with suppress(ValueError):
            return [int(cell) if cell.isdigit() else float(cell) for cell in self.cells]
        return None

    def _points_may_group(self) -> bool:
        """Say whether each point may mark thousands, as in 2.500, in a table that may have decimal commas."""
        if not all(_GROUPED_BY_POINT.fullmatch(cell) for cell in self.cells if "." in cell):
            return False
        return self.separator == ";" or any("," in "".join(cells) for cells in self.others)

    def _error_at(self, cell: str, fault: str) -> ValueError:
        return self.error(self.cells.index(cell), fault)

    def _without_unit(self, texts: dict[str, str]) -> dict[str, str]:
        """Take the unit off each cell's text. All must have the same, or else the one in the column's name."""
        digits = {}
        first_with_unit: dict[str, str] = {}
        in_name = self._words()
        for cell, text in texts.items():
            match = _WITH_UNIT.fullmatch(text)
            digits[cell], unit = (match[1], match[2].lower()) if match else (text, "")
            if not _possible_marks(digits[cell]):
                raise self._error_at(cell, "which is not a number")
            first_with_unit.setdefault("" if unit in in_name else unit, cell)
        if len(first_with_unit) > 1:
            first, second, *_ = first_with_unit.values()
            line = self.lines[self.cells.index(first)]
            raise self._error_at(second, f"but line {line} has {shown(first)}; write all in one unit")
        return digits

    def _decimal_mark(self, digits: dict[str, str]) -> str:
        """Return the decimal mark: by these cells, else by the table's other cells, else by its separator."""
        proofs = _proofs(digits.items())
        if stored_float := next((cell for cell in digits if cell in self.floats), None):
            proofs.setdefault(".", stored_float)
        if len(proofs) == 2:
            first, second = proofs.values()
            line = self.lines[self.cells.index(first)]
            raise self._error_at(second, f"but line {line} has {shown(first)}; use one decimal mark throughout")
        if proofs:
            return next(iter(proofs))
        doubtful = next((cell for cell, text in digits.items() if "," in text or "." in text), None)
        if doubtful is None:
            return "."
        text = digits[doubtful]
        readings = {mark: _value(text, mark) for mark in ".,"}
        proofs = _proofs((cell, cell) for cells in self.others for cell in set(cells))
        by_separator = {",": ".", ";": ","}.get(self.separator)
        if "," not in text and "," not in proofs and (self.separator != ";" or proofs):
            return "."
        if list(proofs) == [by_separator] or (list(proofs) == ["."] and not by_separator):
            return next(iter(proofs))
        mark = next(iter(proofs)) if len(proofs) == 1 else by_separator
        if mark and (proofs or "," in text):
            reading = f"{shown(self.name)} is {shown(doubtful)}, which is read as {readings[mark]}"
            advice = f"if it means {readings[',' if mark == '.' else '.']}, write it so"
            self.file.warn(self.lines[self.cells.index(doubtful)], f"{reading}; {advice}")
            return mark
        either = " or ".join(map(str, readings.values()))
        advice = "write no mark between thousands, or give one number another count of decimals"
        raise self._error_at(doubtful, f"which may mean {either}; {advice}")


def _proofs(cells_and_texts: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return, for each decimal mark, the first cell whose text is a number with that mark alone."""
    proofs: dict[str, str] = {}
    for cell, text in cells_and_texts:
        if len(marks := _possible_marks(text)) == 1:
            proofs.setdefault(marks[0], cell)
    return proofs


def is_number(text: str) -> bool:
    """Say whether a text is a number, with either decimal mark, and perhaps with a unit."""
    match = _WITH_UNIT.fullmatch(text := text.strip())
    return bool(_possible_marks(match[1] if match else text))


def as_attributes(cells: Sequence[str], separator: str, *, names_groups: bool) -> dict[str, Any]:
    """Return the value of each cell in a column of unknown meaning: numbers if nothing is lost by that, else text.

    In a column that ``names_groups``, 10,20 is a list. So it is elsewhere if 20 is also a value.
    """
    texts = set(cells) - {""}
    for mark in ".," if separator != ";" else ",.":
        plain = re.compile(rf"-?(?:0|[1-9]\d{{0,17}})(?:[{mark}]\d+)?(?:[eE][+-]\d\d?)?", re.ASCII)
        if all(map(plain.fullmatch, texts)) and (mark == "." or separator != ","):
            decimals = {text.partition(",")[2] for text in texts if "," in text}
            if decimals and (names_groups or any(len(digits) > 1 for digits in decimals & texts)):
                break
            values = {
                text: int(text) if text.lstrip("-").isdigit() else float(text.replace(",", ".")) for text in texts
            }
            if len(set(values.values())) == len(values):  # Ducts 1.1 and 1.10 are two.
                return values
    return {text: unicodedata.normalize("NFC", text) for text in texts}
