"""A file that keeps a sweep's finished runs.

It is lines of JSON, and only ever grows. The first has the format's ``version`` and the ``call``'s
fingerprint. Each other has the number of a ``run`` and its ``outcome``, as a pickle in base 64. So a
kill can tear the last line and no more, and that is dropped on reading.
"""

import base64
import json
import os
from pathlib import Path
from typing import Any

from .._graph.stored import version_of

_FORMAT, _VERSION = "nx-congest sweep", 1


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], call: str) -> None:
        self._path, header = Path(path), _line({"format": _FORMAT, "version": _VERSION, "call": call})
        content = self._path.read_bytes() if self._path.exists() else b""
        if header.startswith(content):
            self._path.write_bytes(content := header)
        first, *lines, torn = content.split(b"\n") if b"\n" in content else (b"", b"")
        self._check(first, call)
        self.stored: dict[int, bytes] = {}
        for number, line in enumerate(lines, 2):
            try:
                entry = json.loads(line)
                self.stored[entry["run"]] = base64.b64decode(entry["outcome"], validate=True)
            except (ValueError, KeyError, TypeError):
                raise ValueError(f"line {number} of the checkpoint {self._path} is damaged; delete that line") from None
        os.truncate(self._path, len(content) - len(torn))

    def _check(self, first: bytes, call: str) -> None:
        try:
            header = json.loads(first)
        except ValueError:
            header = None
        if not isinstance(header, dict) or header.get("format") != _FORMAT:
            raise ValueError(f"{self._path} is not the checkpoint of a sweep; name another file")
        version_of(header, _VERSION, "checkpoint")
        if header.get("call") != call:
            raise ValueError(
                f"the checkpoint {self._path} is that of another sweep: its function, protocol, graphs or "
                "arguments differ. Name another file, or delete this one to start over"
            )

    def add(self, run: int, outcome: bytes) -> None:
        with self._path.open("ab") as file:
            file.write(_line({"run": run, "outcome": base64.b64encode(outcome).decode()}))


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"
