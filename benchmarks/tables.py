"""Write results into the docs, between a pair of marker comments."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def write(page: str, name: str, text: str) -> None:
    path = DOCS / page
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    content, count = pattern.subn(lambda match: f"{match[1]}\n{text}\n\n{match[2]}", path.read_text("utf-8"))
    if count != 1:
        raise SystemExit(f"{path} needs exactly one marker <!-- {name} -->")
    path.write_text(content, "utf-8")


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("networkx", "python-graphblas", "numba", "scipy", "igraph")
    )
    cores = f"{os.cpu_count()} cores of {model[1] if model else platform.processor()}"
    return f"Measured on {cores}, with Python {platform.python_version()}, {packages}."
