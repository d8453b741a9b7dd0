import gzip
import re

import networkx as nx
import pytest

from nx_congest import read_demands, read_network

CLEAN = "from,to,km,capacity,duct\nAston,Köln,1240.5,10000,north\nKöln,New Dover,35,400,river\n"
LINKS = [
    ("Aston", "Köln", {"weight": 1240.5, "capacity": 10000, "duct": "north"}),
    ("Köln", "New Dover", {"weight": 35, "capacity": 400, "duct": "river"}),
]
SEMICOLONS = CLEAN.replace(",", ";")
FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared": "sep=:\n" + CLEAN.replace(",", ":"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "points for thousands": SEMICOLONS.replace("1240.5", "1.240,5").replace("10000", "10.000"),
    "spaces for thousands": SEMICOLONS.replace("1240.5", "1\u00a0240,5").replace("10000", "10 000"),
    "commas for thousands": CLEAN.replace("1240.5", '"1,240.5"').replace("10000", '"10,000"'),
    "titles": "Links from north to south\nFrom,1/1/2030,To,1/2/2030\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n \n"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes and spaces": re.sub(r"[^,\n]+", r' "\g<0>" ', CLEAN),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "row of units": CLEAN.replace("duct\n", "duct\n,,km,Mbps,\n"),
    "row of types": CLEAN.replace("duct\n", "duct\nstring,string,float64,int,text\n"),
    "empty twin": CLEAN.replace("duct\n", "duct,km\n"),
    "demands below": "LINKS\n" + CLEAN + "\nDEMANDS\nsource,dest,traffic\nAston,Köln,4\n",
    "demands above": "source,dest,traffic\nAston,Köln,4\n\n" + CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "units in cells": CLEAN.replace("1240.5", "1240.5 km"),
    "comments": "# made by hand\n" + CLEAN + "# the end, at last\n",
    "header in a comment": "# by hand, in haste\n# " + CLEAN,
    "header twice": CLEAN.replace("north\n", "north\nfrom,to,km,capacity,duct\n"),
    "other headings": CLEAN.replace("from,to,km,capacity", "A-End,Z-End,Fibre length [km],Speed (Mbps)"),
    "separate accents": CLEAN.replace("ö", "o\u0308"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(save, form):
    G = read_network(save(FORMS[form]))
    assert type(G) is nx.Graph
    assert list(G.edges(data=True)) == LINKS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ": the file is empty"),
        ("from,to,km\n", ", line 1: there are no rows"),
        ("x,y,size\na,b,1\n", ", line 1: there is no header"),
        ("here,there\np,q\n", ", line 1: there is no header"),
        ("1,2,3,4\n2,3,4,5\n", ", line 1: there is no header"),
        ("u,v,length\n1.0,2.0,3\n2.0,nan,4\nnan,5.0,1\n", ", line 3: 'nan' is not the name of a node"),
        ("u,v,length\na,b,3\nb,NULL,4\n", ", line 3: 'NULL' is not the name of a node"),
        ("u,v,length\n1,2,3\n2,NA,4\n", ", line 3: 'NA' is not the name of a node"),
        ("from,to,km,bw\na,b,1,9\nfrom,to,bw,km\nb,c,9,1\n", ", line 3: the header is repeated with its columns in"),
        ("site a,site b,router a,router b\nw,x,y,z\n", ", line 1: the source could be any of"),
        ("Title\n\nfrom,to,km\na,b,1\n\nb,c,far\n", ", line 6: 'km' is 'far', which is not a number"),
        ('from,to,km,note\na,b,1,"x\ny"\nb,c,-2,\n', ", line 4: 'km' is '-2', which is negative"),
        ("from,to,km\na,b,1\nb,c,\n", ", line 3: 'km' is empty"),
        ("from,to,km\na,b,1_0\n", ", line 2: 'km' is '1_0'"),
        ("from,to,km\na,b,nan\n", ", line 2: 'km' is 'nan'"),
        ("from,to,km\na,b,1e999\n", ", line 2: 'km' is '1e999', which is not finite"),
        ("from,to,km\na,,1\n", ", line 2: 'to' is empty"),
        ("from,to,km\na,#N/A,1\n", ", line 2: '#N/A' is not the name of a node"),
        ("from,to,km\na,b,1,5\n", ", line 2: the row 'a', 'b', '1', '5' has more cells"),
        ("from,to,km,\na,b,1,5,\n", ", line 2: the row 'a', 'b', '1', '5', '' has more cells"),
        ('from,to,km\n"a,b,1\nb,c,2\n', ", line 2: cannot split"),
        ("from;to;km\na;b;1.234\n", ", line 2: 'km' is '1.234', which may mean 1.234 or 1234"),
        ("from;to;km\na;b;1.5\nb;c;1,5\n", ", line 3: 'km' is '1,5', but line 2 has '1.5'"),
        ("from,to,length\na,b,1 km\nb,c,500 m\n", ", line 3: 'length' is '500 m', but line 2 has '1 km'"),
        ("from,to,km,cost\na,b,1,2\n", ", line 1: the weight could be any of 'km', 'cost'; choose one with weight="),
        ("from,to,km,km\na,b,1,2\n", ", line 1: several columns are called 'km'"),
        ("from,to,km\na,b,1\nb,a,1\n", ", line 2: every row has its reverse"),
        ("from,to,km\na,b,\x1b[2J\n", r", line 2: 'km' is '\x1b[2J'"),
        ("from,to,km\nKöln,b,1\n".encode() + b"K\xf6ln,c,1\n", r", line 3: the bytes b'\xf6' are not UTF-8"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_value(save, text, message):
    with pytest.raises(ValueError, match=re.escape(f"links.csv{message}")):
        read_network(save(text))


@pytest.mark.parametrize(
    ("text", "message", "weights"),
    [
        ("from,to,km\nAston,b,1\nASTON,c,2\n", "line 3: names that differ.* as 'Aston'", [1, 2]),
        ("from,to,km\n7,b,1\n007,b,2\n", "line 3: '007' and '7' look alike", [1, 2]),
        ("from,to,km\na,b,1\nTotal,,1\n", "line 3: left out 1 row of totals", [1]),
        ("from,to,km\na,b,1\nc,d,2\n", "in 2 parts.*'c', 'd'", [1, 2]),
        ("from,to,km\na,b,1\nb,b,2\n", "line 3: 'b' has a link to itself", [1, 2]),
        ("from,to,km,capacity\na,b,1,5\nb,c,2,\n", "line 3: .*no capacity for 1 of 2 links", [1, 2]),
        ("from,to,km,\na,b,1,5\n", "line 2: '5' is in column 4, which has no heading", [1]),
        ("from,to,span\na,b,7\n", "one hop; weight= can name one of 'span'", [1]),
        ('from,to,km\na,b,"1,234"\n', "read as 1234; if it means 1.234", [1234]),
        ("from;to;km\na;b;1,234\n", "read as 1.234; if it means 1234", [1.234]),
        ('from,to,km,x\na,b,2.500,"1,5"\n', "read as 2500; if it means 2.5", [2500]),
        ("from,to,km\na,b,1\nb,a,1\nb,c,2\n", "most rows have their reverse", [1, 1, 2]),
        ("from,to,km\nParis,Lyon,1\nLyon,None,2\n", "line 3: 'None' is read as a node", [1, 2]),
        ("from,to,km\na,b,1\n#a,b,2\n", "line 3: '#a' and 'a' look alike", [1, 2]),
        ("a,c,5\nfrom,to,km\na,b,1\nb,c,2\n", "line 1: left out rows that name two nodes", [1, 2]),
    ],
)
def test_a_doubt_gets_a_warning(save, text, message, weights):
    with pytest.warns(UserWarning, match=message):
        G = read_network(save(text))
    assert [weight for *_, weight in G.edges(data="weight")] == weights


def test_names_and_codes_stay_as_written(save):
    G = read_network(save("from,to,km,duct,year\n007,NA,1,1.1,1999\nNA,1e3,2,1.10,\n"))
    assert list(G.edges(data=True)) == [
        ("007", "NA", {"weight": 1, "duct": "1.1", "year": 1999}),
        ("NA", "1e3", {"weight": 2, "duct": "1.10"}),
    ]


@pytest.mark.parametrize(
    ("text", "edge"),
    [
        ("source,src_label,target,km\nr1,p1,r2,5\n", ("r1", "r2", 5)),
        ("from_name,from_id,to_name,to_id,km\nx,1,y,2,5\n", ("1", "2", 5)),
        ("source,target,start,end,km\na,b,May,June,5\n", ("a", "b", 5)),
        ("from,to,km,weight\na,b,1,5\n", ("a", "b", 5)),
        ("from,to,cost (eur),link cost\na,b,5,1\n", ("a", "b", 5)),
        ("from,to,km,cost\na,b,,5\n", ("a", "b", 5)),
        ("Router,Neighbour,km\na,b,5\n", ("a", "b", 5)),
        ("# Roads\n# FromNodeId\tToNodeId\tkm\n0\t1\t5\n", ("0", "1", 5)),
        ("from,to,km\nNA,ZA,5\n", ("NA", "ZA", 5)),
        ("from,to,km\nNan,Phrae,5\n", ("Nan", "Phrae", 5)),
    ],
)
def test_what_only_looks_doubtful_reads(save, text, edge):
    assert list(read_network(save(text)).edges(data="weight")) == [edge]


def test_a_table_of_demands_is_not_taken_for_the_network(save):
    path = save("INTERFACES\nnear_box\tfar_box\tcost\nP\tQ\t1\nQ\tR\t2\n\nDEMANDS\nsource\tdest\ttraffic\nP\tR\t40\n")
    with pytest.raises(ValueError, match="line 2: .*'near_box', 'far_box'.*source= and target="):
        read_network(path)
    G = read_network(path, source="near_box", target="far_box")
    assert list(G.edges) == [("P", "Q"), ("Q", "R")]
    assert G.graph["has_demands"] and read_demands(path, G) == {("P", "R"): 40}


def test_the_caller_names_columns(save):
    path = save("x,y,weight,Delay,size\na,b,1,2,3\n")
    G = read_network(path, source="x", target="y", weight="delay", capacity="size")
    assert G.edges["a", "b"] == {"weight": 2, "capacity": 3, "file_weight": 1}
    assert (G.graph["weight"], G.graph["capacity"]) == ("Delay", "size")
    with pytest.raises(ValueError, match="no column 'dealy'.*closest name is 'Delay'"):
        read_network(path, source="x", target="y", weight="dealy")


def test_opposite_rows_share_a_key_or_become_one_link(save):
    path = save("from,to,km\na,b,1\na,b,2\nb,a,2\nb,a,1\n")
    arcs = read_network(path, directed=True).edges(keys=True, data="weight")
    assert sorted(arcs) == [("a", "b", 0, 1), ("a", "b", 1, 2), ("b", "a", 0, 1), ("b", "a", 1, 2)]
    assert list(read_network(path, directed=False).edges(data="weight")) == [("a", "b", 1), ("a", "b", 2)]
    with pytest.raises(ValueError, match="line 3: the weight from 'b' to 'a' is 2, but line 2 has 1"):
        read_network(save("from,to,km\na,b,1\nb,a,2\n"), directed=False)
    assert read_network(save("Source,Target,Type,Weight\na,b,Directed,1\n")).is_directed()


def test_coordinates_give_kilometres(save):
    G = read_network(save("from,to,from_lat,from_lon,to_lat,to_lon\nequator,pole,0,10,90,10\n"))
    assert G.nodes["pole"] == {"pos": (10, 90)}
    assert G.edges["equator", "pole"] == {"weight": pytest.approx(10007.56, abs=0.01)}
    assert G.graph["weight"] == "great-circle km"
