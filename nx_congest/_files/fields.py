"""The columns of links or nodes, whether a table holds them or each item has attributes of its own."""

from collections import defaultdict
from typing import Protocol

from .file import File
from .listing import Attributes
from .numbers import Column


class Fields(Protocol):
    """The columns of a ``Table``, or the attributes in ``Records``. ``line`` is where their names stand."""

    file: File
    line: int | None

    @property
    def names(self) -> list[str]: ...
    def column(self, name: str, /) -> Column: ...
    def as_written(self, name: str, /) -> Column: ...
    def is_empty(self, name: str, /) -> bool: ...
    def copy_into(self, rows: list[Attributes], names: dict[str, str], /) -> None: ...


class Records:
    """Nodes or links that each have attributes of their own, seen as a table."""

    line: int | None = None

    def __init__(self, file: File, records: list[Attributes], lines: list[int]) -> None:
        self.file, self._records, self._lines = file, records, lines
        self._owners: dict[str, list[int]] = defaultdict(list)
        for at, record in enumerate(records):
            for name in record:
                self._owners[name].append(at)

    @property
    def names(self) -> list[str]:
        """The names of all attributes."""
        return list(self._owners)

    def column(self, name: str) -> Column:
        """Return an attribute of all records, with None where one lacks it."""
        return Column(self.file, name, [record.get(name) for record in self._records], self._lines)

    def as_written(self, name: str) -> Column:
        """Return an attribute as text, of the records that have it."""
        owners = [at for at in self._owners[name] if self._records[at][name] is not None]
        cells = [str(self._records[at][name]) for at in owners]
        return Column(self.file, name, cells, [self._lines[at] for at in owners])

    def is_empty(self, name: str) -> bool:
        """Say whether no record has a value for an attribute."""
        return all(self._records[at][name] in (None, "") for at in self._owners[name])

    def copy_into(self, rows: list[Attributes], names: dict[str, str]) -> None:
        """Copy attributes into a dict for each record. ``names`` has those to copy, and their names there."""
        for row, record in zip(rows, self._records, strict=True):
            row.update((names[name], value) for name, value in record.items() if name in names)
