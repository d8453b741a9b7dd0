"""``nx-congest report``: try every failure, print the worst, and write the file that was asked for."""

import argparse
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from .doubts import Doubts
from .exports import as_csv, as_json, as_tsv, as_workbook
from .findings import Failure, Findings, Study
from .network import Network
from .page import as_page
from .text import counted, number, percent, table
from .verdict import describe, inputs, verdict

_WRITERS: dict[str, Callable[[Findings, list[str]], bytes]] = {
    ".html": as_page,
    ".htm": as_page,
    ".csv": as_csv,
    ".tsv": as_tsv,
    ".xlsx": as_workbook,
    ".json": as_json,
}
_SHOWN = 10


def report(options: argparse.Namespace, doubts: Doubts) -> tuple[list[str], int]:
    """Return the lines to print, and the exit status."""
    outputs = [_checked_output(path, options) for path in dict.fromkeys(map(Path, options.output))]
    study = Study(Network(options), options)
    doubts.check()  # With --strict, there is no need to wait for the work.
    findings = Findings(study)
    lines = list(_lines(findings))
    warnings = _without_folders(doubts.check(), options)
    for output in outputs:
        _write(output, _WRITERS[output.suffix.lower()](findings, warnings))
    if outputs:
        lines += ["", *(f"Wrote {output}" for output in outputs)]
    if not study.is_gate:
        return lines, 0
    limit = f"{100 * study.limit:g}%"
    if not findings.passes():
        return [*lines, "", f"Failed: demand is cut off, or a link is loaded above {limit}."], 1
    sentences = [f"Passed: no failure cuts demand off or loads a link above {limit}."]
    if count := len(doubts.check()):
        sentences.append(f"There {'is' if count == 1 else 'are'} {counted(count, 'warning')}.")
    if any(failure.own_cut_off for failure in findings.failures):
        sentences.append("A failed node's own traffic does not count.")
    if findings.unrouted:
        sentences.append("But some demand has no route to begin with.")
    return [*lines, "", " ".join(sentences)], 0


def _checked_output(output: Path, options: argparse.Namespace) -> Path:
    """Refuse before the work begins what could not be written, or must not be."""
    if output.suffix.lower() not in _WRITERS:
        raise ValueError(f"cannot tell what to write to {output}; give it one of the endings {', '.join(_WRITERS)}")
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"cannot write {output}: {'it is a folder' if output.is_dir() else 'there is no such folder'}")
    for path in _inputs(options):
        if output.exists() and os.path.exists(path) and output.samefile(path):
            raise ValueError(f"{output} is an input, and would be overwritten; choose another name")
    return output


def _inputs(options: argparse.Namespace) -> list[Path]:
    """Return the files that are named, and those of nodes that GMNS may have beside them."""
    network = Path(options.network)
    beside = {"node.csv", network.name.replace("link.", "node.")} if "link." in network.name else ()
    return [network, *map(Path, options.demands), *map(network.with_name, beside)]


def _without_folders(warnings: list[str], options: argparse.Namespace) -> list[str]:
    """A report is passed on to others, so it names the inputs without the folders of whoever made it."""
    for path in _inputs(options):
        warnings = [text.replace(str(path), path.name) for text in warnings]
    return warnings


def _write(path: Path, contents: bytes) -> None:
    """Replace the file whole or not at all.

    On Windows, ``tempfile`` would retry "access denied" 2**31 times, and make a file that only its owner can read.
    """
    unfinished = path.with_name(f".nx-congest-{uuid.uuid4().hex}.part")
    try:
        unfinished.write_bytes(contents)
        unfinished.replace(path)
    except OSError as error:  # It would name the unfinished file.
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _lines(findings: Findings) -> Iterator[str]:
    yield from inputs(findings)
    yield ""
    yield from (f"{heading}: {text}" for heading, text in verdict(findings))
    if single_points := findings.single_points():
        yield from _ranking(findings, "Failures that cut demand off", single_points, by_cut=True)
    measure = "utilization" if findings.study.has_utilization else "load"
    yield from _ranking(findings, f"Failures by the highest {measure} after them", findings.by_pressure())


def _ranking(findings: Findings, title: str, failures: list[Failure], *, by_cut: bool = False) -> list[str]:
    study = findings.study
    columns: list[tuple[str, bool, Callable[[Failure], str]]] = [
        ("failure", True, describe),
        ("cut off", True, lambda each: number(each.others_cut_off)),
        ("own traffic", any(each.own_cut_off for each in findings.failures), lambda each: number(each.own_cut_off)),
        ("busiest link", True, lambda each: "" if each.link is None else study.network.arc_name(each.link)),
        ("load", True, lambda each: number(each.load)),
        ("utilization", study.has_utilization, lambda each: percent(each.utilization)),
        ("overload", study.has_utilization, lambda each: number(each.overload)),
        ("added length", True, lambda each: number(each.added)),
        ("matrix", len(study.matrices) > 1, lambda each: (each.cut_matrix if by_cut else each.matrix).name),
    ]
    cells = {heading: cell for heading, is_shown, cell in columns if is_shown}
    rows = [[cell(failure) for cell in cells.values()] for failure in failures[:_SHOWN]]
    texts = [at for at, heading in enumerate(cells) if heading in ("failure", "busiest link", "matrix")]
    shown = f", the first {_SHOWN} of {len(failures):,}" if len(failures) > _SHOWN else ""
    return ["", f"{title}{shown}:", *table(list(cells), rows, texts)]
