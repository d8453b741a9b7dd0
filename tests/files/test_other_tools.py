"""Files as other tools write them, which are easy to misread."""

import json

import pytest

from nx_congest import failure_groups, read_network

STRETCHES = [
    {"properties": {"from": "A", "to": "B"}, "geometry": {"type": "LineString", "coordinates": line}}
    for line in ([[10, 50], [11, 50]], [[11, 50], [11, 51]])
]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps({"type": "FeatureCollection", "features": STRETCHES}), "other lines put them elsewhere"),
        ("from,to,km,available\nA,B,1,yes\nA,B,1,no\n", "'available' is 'no'"),
        ("from,to,km,type\nA,B,1,planned fibre\n", "'type' is 'planned fibre'"),
        ("from,to,km,numlanes\nA,B,1,2\n", "'numlanes' is '2'"),
        ("from,to,km,way\nA,B,1,<->\nB,C,1,->\n", "'way' is '->'"),
        ("from,to,km,direction\nA,B,1,0\nB,C,1,0\nC,B,1,1\nB,A,1,1\n", "most one-way links run beside a two-way one"),
        ("# Directed graph\n# From\tTo\tkm\n0\t1\t1\n", "a comment says 'directed'"),
        ('"from","to","km"\n"A",NA,1\n"B",NA,1\n', "'NA' is read as a node"),
        ("source,target,cost\n1,-1,1\n2,-1,1\n", "'-1' is read as a node"),
        ("Site A,Site B,1\nSite B,Site C,1\n", "there is no header"),
        (",A,B,C\nA,0,1,4\nB,1,0,2\n", "'C' has a column of the matrix, but no row"),
        ("link_id,from_node_id,to_node_id,directed,length,lanes,total_capacity\n1,1,2,0,1,2,3600\n", "'lanes' is '2'"),
    ],
)
def test_a_doubt_is_named(save, text, message):
    with pytest.warns(UserWarning, match=message):
        read_network(save(text))


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("A,B,C\n0,1,4\n1,0,0\n4,0,0\n", {}, [("A", "B", 1), ("A", "C", 4)]),
        (",A,B\nA,False,True\nB,True,False\n", {}, [("A", "B", 1)]),
        ("# source target weight\n0 1 3\n", {}, [("0", "1", 3)]),
        (",0,1,2\n0,1,2,5\n1,2,3,6\n", {"source": "0", "target": "1", "weight": "2"}, [("1", "2", 5), ("2", "3", 6)]),
        ("source,target,cost,reverse_cost,capacity,reverse_capacity\n1,2,1,-1,50,-1\n", {}, [("1", "2", 1)]),
        ("from,to,km,status,note,rev\na,b,1,Operating,runs down the hill,2\n", {}, [("a", "b", 1)]),
    ],
)
def test_it_reads_without_a_warning(save, text, options, edges):
    assert list(read_network(save(text), **options).edges(data="weight")) == edges


@pytest.mark.parametrize(
    ("text", "message"), [("a b {}\nb c {}\n", "no header"), ("p,q,1\nq,r,\n", "line 2: 'column 3' is empty")]
)
@pytest.mark.filterwarnings("ignore:.*no header")
def test_a_list_without_a_header_loses_no_row(save, text, message):
    with pytest.raises(ValueError, match=message):
        read_network(save(text))


@pytest.mark.parametrize("ducts", [("north;Bridge", "bridge"), ("north;", "north"), ("D1/D9", "D2/D9")])
def test_untidy_lists_of_groups_are_named(save, ducts):
    with pytest.warns(UserWarning, match="settle it with separator=|look alike"):
        failure_groups(
            read_network(save("from,to,km,duct\nA,B,1,{}\nA,B,1,{}\n".format(*ducts))), "duct", separator="auto"
        )


def test_a_matrix_of_distances_is_not_the_traffic(workbook):
    sheets = {
        "Overflow links": [["from", "to", "km"], ["A", "B", 1]],
        "Distance matrix": [[None, "A", "B"], ["A", 0, 5], ["B", 5, 0]],
    }
    with pytest.warns(UserWarning, match="the matrix 'Distance matrix' is left out"):
        assert not read_network(workbook(**sheets)).graph["has_demands"]
