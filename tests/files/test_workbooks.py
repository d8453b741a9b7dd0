import datetime
import zipfile

import openpyxl
import pytest

from nx_congest import failure_groups, read_demands, read_network

LINKS = [["from", "to", "km", "duct"], ["A", "B", 1, "north"], ["A", "C", 1], ["B", "C", 1, "south"]]


def rewrite(path, *replacements):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in text for text in parts.values()), old
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book.worksheets[-1])
    book.save(path)
    return path


def test_a_workbook_holds_links_sites_and_demands(workbook):
    path = workbook(
        Notes=[["Plan for 2030"]],
        Sites=[["Site", "Latitude", "Longitude"], [1, 50.125, 4], ["b", 51, 5]],
        Sheet3=[["Backbone"], [], [None, "From", "To", "km", "Note"], [None, 1.0, "b", 1.234, "2,5"]],
        Sheet4=[["From", "To", "Traffic"], ["b", 1, 7]],
    )
    G = read_network(path)
    assert list(G.edges(data="weight")) == [("1", "b", 1.234)]
    assert G.nodes["1"]["pos"] == (4, 50.125)
    assert G.graph["has_demands"]
    assert read_demands(path, G) == {("b", "1"): 7}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", "b", "=1+1"], "'km' is the formula '=1\\+1', which has no saved value"),
        (["a", datetime.date(2030, 3, 1), 1], "'to' is the date or time 2030-03-01"),
        (["a", "b", "#REF!"], "'km' is '#REF!'"),
    ],
)
def test_a_workbook_has_cells_that_are_no_values(workbook, row, message):
    with pytest.raises(ValueError, match=f"plan.xlsx, sheet 'Links', line 2: {message}"):
        read_network(workbook(Links=[["from", "to", "km"], row]))


def test_two_sheets_of_links_are_ambiguous(workbook):
    rows = [["from", "to", "km"], ["a", "b", 1]]
    with pytest.raises(ValueError, match="any of the sheets 'Today', 'Planned'"):
        read_network(workbook(Today=rows, Planned=rows))


def test_a_merged_cell_holds_for_all_its_rows(workbook):
    path = edit(
        workbook(Notes=[["x"]], Links=LINKS), lambda sheet: [sheet.merge_cells(own) for own in ("D2:D3", "A2:A3")]
    )
    assert failure_groups(read_network(path), "duct")["north"]["edges"] == [("A", "B"), ("A", "C")]


def test_merged_titles_and_tall_rows_add_no_links(workbook):
    path = workbook(Links=[["Plan"], ["from", "to", "length"], [None, None, "km"], ["A", "B", 1], [], ["B", "C", 2]])
    ranges = "A1:C1", "A2:A3", "B2:B3", "A4:A5", "B4:B5", "C4:C5"
    G = read_network(edit(path, lambda sheet: [sheet.merge_cells(own) for own in ranges]))
    assert list(G.edges(data="weight")) == [("A", "B", 1), ("B", "C", 2)]


def test_a_zero_that_was_never_calculated_is_no_value(workbook):
    path = workbook(links=LINKS, demands=[["from", "to", "amount"], ["A", "B", "=20*1.5"], ["B", "C", 0]])
    rewrite(path, ("<v />", "<v>0</v>"))
    G = read_network(path)
    with pytest.raises(ValueError, match="sheet 'demands', line 2: .*no saved value in cell C2"):
        read_demands(path, G)
    rewrite(path, ('fullCalcOnLoad="1"', ""))
    with pytest.warns(UserWarning, match="every demand is zero"):
        assert read_demands(path, G) == {("A", "B"): 0, ("B", "C"): 0}


def test_strict_ooxml_reads(workbook):
    path = rewrite(
        workbook(Links=LINKS),
        ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            "schemas.openxmlformats.org/officeDocument/2006/relationships",
            "purl.oclc.org/ooxml/officeDocument/relationships",
        ),
        ("<workbook ", '<workbook conformance="strict" '),
    )
    assert read_network(path).number_of_edges() == 3


@pytest.mark.parametrize("start", [b"\xd0\xcf\x11\xe0", b"\x09\x04\x06\x00\x00\x10", b"<html><table>"])
def test_an_old_workbook_is_told_how_to_be_saved(save, start):
    with pytest.raises(ValueError, match="save it as xlsx or CSV"):
        read_network(save(start + b"abc", "plan.xls"))


@pytest.mark.parametrize("titles", [("links", "demands"), ("Sheet1", "Sheet2")])
def test_the_sheet_of_demands_is_not_taken_for_the_network(workbook, titles):
    tables = [["here", "there", "km"], ["P", "Q", 5], ["Q", "R", 5]], [["source", "target", "traffic"], ["P", "R", 4]]
    path = workbook(**dict(zip(titles, tables, strict=True)))
    with pytest.raises(ValueError, match=f"sheet '{titles[0]}', line 1: .*'here', 'there', 'km'"):
        read_network(path)
    assert read_network(path, source="here", target="there").number_of_edges() == 2


@pytest.mark.parametrize(
    ("rows", "change", "message"),
    [
        (LINKS, lambda sheet: setattr(sheet, "sheet_state", "hidden"), "has links, but is hidden"),
        ([["one", "two"], ["A", "C"], ["C", "B"]], str, "left out rows that name two nodes"),
        ([["Site", "Status"], ["A", "up"], ["C", "planned"]], str, "line 3: 'Status' is 'planned'"),
    ],
)
def test_another_sheet_that_could_change_the_network_is_named(workbook, rows, change, message):
    with pytest.warns(UserWarning, match=f"sheet 'More'.*{message}"):
        assert read_network(edit(workbook(Links=LINKS, More=rows), change)).number_of_edges() == 3


def test_a_row_that_is_struck_through_is_named(workbook):
    path = edit(workbook(Links=LINKS), lambda sheet: setattr(sheet["B3"], "font", openpyxl.styles.Font(strike=True)))
    with pytest.warns(UserWarning, match="line 3: a cell is struck through"):
        read_network(path)


def test_a_matrix_is_the_network_only_without_a_list(workbook):
    matrix = [[], [None, None, "A", "B"], [None, "A", 0, 7], [None, "B", 7, 0]]
    assert list(read_network(workbook(Sheet1=matrix)).edges(data="weight")) == [("A", "B", 7)]
    assert read_network(workbook(Sheet1=matrix, Sheet2=LINKS)).number_of_edges() == 3
