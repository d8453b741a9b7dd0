"""The command drops and bends nothing that it is given."""

import csv
import json
import os
import tempfile
from pathlib import Path

import openpyxl
import pytest

HEADER = ["source", "target", "amount"]
GATE = "report links.csv --demands busy.csv --max-utilization"


@pytest.fixture(autouse=True)
def square(write):
    links = [[u, v, 1, 10, "up"] for u, v in ("ab", "bc", "cd", "da")]
    write("links.csv", ["source", "target", "km", "capacity", "status"], *links)
    write("busy.csv", HEADER, ["a", "c", 6])
    write("quiet.csv", HEADER, ["a", "c", 1], ["b", "a", 3])
    write("doubtful.csv", ["source", "target", "km", "capacity", "status"], *links, ["a", "c", 1, 10, "down"])


@pytest.mark.parametrize("files", [("busy.csv", "quiet.csv"), ("quiet.csv", "busy.csv")])
def test_each_file_of_demands_is_a_matrix_of_its_own(command, files):
    line = "report links.csv --demands {} --demands {} -o out.json -o out.csv -o out.html --max-utilization".format(
        *files
    )
    status, printed, errors = command(line, "0.5")
    assert (status, errors) == (1, "") and "runs at 60% of its capacity with busy.csv" in printed
    worst = {
        tuple(row["arc"]): (row["worst"], row["matrix"]) for row in json.loads(Path("out.json").read_text())["links"]
    }
    assert (worst["a", "b"], worst["b", "a"]) == ((6, "busy.csv"), (3, "quiet.csv"))
    assert "busy.csv" in Path("out.csv").read_text() and Path("out.html").exists()
    assert command(line, "0.6")[0] == 0


def test_the_last_of_other_options_wins_with_a_warning(command):
    status, _, errors = command(f"{GATE} 0.1 --max 0.9 --weight km --weight km")
    assert (status, errors.count("\n")) == (0, 1) and "--max-utilization is given more than once" in errors


def test_a_failed_nodes_own_traffic_breaks_no_limit(command):
    status, printed, _ = command(f"{GATE} 0.8 --fail nodes -o out.json")
    assert status == 0 and "own traffic" in printed and "Failures that cut demand off" not in printed
    rows = {row["failure"]: row for row in json.loads(Path("out.json").read_text())["failures"]}
    assert (rows["a"]["cut_off"], rows["a"]["own_cut_off"], rows["b"]["own_cut_off"]) == (6, 6, 0)


def test_a_ratio_that_looks_like_a_percentage_gets_a_warning(command):
    _, printed, errors = command(f"{GATE} 80")
    assert "write 80%" in errors and printed.endswith("There is 1 warning.\n")
    assert command(f"{GATE} 800%")[2] == ""


def test_strict_makes_every_warning_an_error(command):
    line = "report doubtful.csv --demands busy.csv --strict -o out.csv"
    status, printed, errors = command(line)
    assert (status, printed) == (2, "") and not Path("out.csv").exists()
    assert (
        errors.startswith("nx-congest: error: doubtful.csv, line 6: 'status' is 'down'")
        and "--ignore 'status'" in errors
    )
    assert command("route doubtful.csv a b --strict")[:2] == (2, "")
    status, printed, errors = command(f"{line} --ignore status -o out.html")
    assert (status, errors) == (0, "") and "Not used: 'status'." in printed
    assert "Not used: &#x27;status&#x27;." in Path("out.html").read_text("utf-8")


def test_a_link_may_be_in_several_groups(write, command):
    write(
        "links.csv",
        ["source", "target", "km", "srlg"],
        ["a", "b", 1, "10,20"],
        ["a", "c", 1, "20"],
        ["b", "c", 1, "30"],
    )
    _, printed, errors = command("report links.csv --fail srlg")
    assert "would cut demand off: srlg 20." in printed and "--separator ',' or --separator none" in errors
    assert command("report links.csv --fail srlg --separator , --strict")[1] == printed
    assert "None by srlg" in command("report links.csv --fail srlg --separator none --strict")[1]
    write("links.csv", ["source", "target", "km", "srlg1", "srlg2"], ["a", "b", 1, "x", "y"], ["a", "c", 1, "y", ""])
    assert "'srlg2' has 'y' too" in command("report links.csv --fail srlg1")[2]


def test_abbreviations_keep_their_meaning(command):
    assert command("report links.csv --s source --t=target --de busy.csv --max 2 --o out.csv --b")[0::2] == (0, "")


def test_names_leave_as_they_came(write, command):
    write("links.csv", ["source", "target", "km"], ["Milan,+Italy", "b\uffff", 1])
    assert command("report links.csv --fail nodes -o out.csv -o out.tsv -o out.xlsx")[0] == 0
    for name, delimiter in (("out.csv", ","), ("out.tsv", "\t")):
        with open(name, newline="", encoding="utf-8") as file:
            assert "Milan,+Italy" in [row[1] for row in csv.reader(file, delimiter=delimiter)]
    assert r"b\uffff" in [row[1].value for row in openpyxl.load_workbook("out.xlsx").active]


def test_output_needs_no_temporary_folder(command, monkeypatch):
    """On Windows, those are private, and a protected folder makes ``tempfile`` retry for ever."""
    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile is used"))
    assert command("report links.csv -o out.csv")[0] == 0
    assert os.stat("out.csv").st_mode == os.stat("links.csv").st_mode
    assert not list(Path().glob(".*"))
