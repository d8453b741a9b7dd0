"""Parse JSON into objects that know their lines."""

import json
import re
from typing import Any

from .file import File, shown

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[{}\[\]\n]')


class Document:
    """A parsed file: its top object, and the line at which each object starts. ``form`` says what it should be."""

    def __init__(self, file: File, form: str) -> None:
        self.file = file
        self.lines: dict[int, int] = {}  # By the id() of a dict.
        text = file.text()
        starts = iter(_starts_of_objects(file, text))
        repeated: list[tuple[int, str]] = []

        def as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            made = dict(pairs)
            self.lines[id(made)] = next(starts)
            if len(made) < len(pairs):
                repeated.extend((self.lines[id(made)], key) for key, value in pairs if made[key] != value)
            return made

        try:
            self.top = json.loads(text, object_pairs_hook=as_dict, strict=False)
        except json.JSONDecodeError as error:
            near = text[max(0, error.pos - 20) : error.pos + 20].strip()
            raise file.error(error.lineno, f"bad JSON near {shown(near)}: {error.msg}") from None
        except ValueError:
            raise file.error(None, "a number has too many digits") from None
        if repeated:
            raise file.error(repeated[0][0], f"{shown(repeated[0][1])} has two values")
        if not isinstance(self.top, dict):
            raise file.error(1, form)


def _starts_of_objects(file: File, text: str) -> list[int]:
    """Return the first line of each object, in the order in which they end. Refuse deep nesting."""
    line = 1
    open_lines: list[int] = []
    starts = []
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token in ("{", "["):
            open_lines.append(line)
            file.check_nesting(line, len(open_lines))
        elif token in ("}", "]") and open_lines:
            start = open_lines.pop()
            if token == "}":
                starts.append(start)
        else:
            line += token.count("\n")
    return starts
