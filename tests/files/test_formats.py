import json
import random
import re
import warnings
import zipfile

import networkx as nx
import pytest
import topohub

from nx_congest import read_demands, read_network

ZOO = """Creator "me"
graph [ label "Zoo" # A comment
  node [ id 0 label "K&#246;ln" Longitude 7 Latitude 51 ]
  node [ id 1 label "Hub" ]
  node [ id 2 label "Hub" ]
  edge [ source 0 target 1 LinkSpeedRaw 1e9 ]
  edge [ source 1 target 0 LinkSpeedRaw 2e9 ]
  edge [ source 1 target 2 LinkSpeedRaw 3e9 ]
]"""
YED = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="d0" for="node" yfiles.type="nodegraphics"/>
<key id="d1" for="edge" attr.name="cost" attr.type="int"><default>5</default></key>
<graph edgedefault="directed">
<node id="n0">
<data key="d0"><y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>a</y:NodeLabel></y:ShapeNode></data></node>
<node id="n1"><graph><node id="b"/></graph></node>
<edge source="n0" target="b"/>
<edge source="b" target="n0"><data key="d1">7</data></edge>
</graph></graphml>"""
D3 = """{"nodes": [{"name": "a"}, {"name": "b"}],
"links": [
{"source": 0, "target": 1, "distance": 4}]}"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  a ( 0.0 0.0 )
  b ( 1.0 0.0 )
)
LINKS (
  L1 ( a b ) 40.00 0.00 3.00 0.00 ( 155.00 156.00 )
  L2 ( b a ) 40.00 0.00 3.00 0.00 ( )
)
DEMANDS (
  D1 ( a b ) 1 195.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)"""
SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="geographical">
<node id="a"><coordinates><x>0</x><y>0</y></coordinates></node>
<node id="b"><coordinates><x>1</x><y>0</y></coordinates></node></nodes>
<links><link id="L1"><source>a</source><target>b</target>
<additionalModules><addModule><capacity>155</capacity></addModule></additionalModules>
<preInstalledModule><capacity>40</capacity></preInstalledModule></link></links></networkStructure>
<demands><demand id="D1"><source>a</source><target>b</target><demandValue>195</demandValue></demand></demands>
</network>"""
REPETITA = """NODES 2
label x y
z 0.0 0.0
a 0.0 0.0

EDGES 4
label src dest weight bw delay
e0 0 1 1 10 5
e1 0 1 1 20 5
e2 1 0 1 20 5
e3 1 0 1 10 5
"""
REPETITA_DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 1 3\nd1 0 1 4\n"
TNTP = """<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 2
<END OF METADATA>
~\tInit node\tTerm node\tCapacity\tLength\tFree Flow Time\tB\t;
\t1\t3\t900\t50\t1.500\t0.15\t;
\t3\t2\t800\t60\t2\t0.15;
"""
TNTP_TRIPS = "<TOTAL OD FLOW> 7.5\n<END OF METADATA>\nOrigin 1\n 1 : 0.0; 2 : 7.5;\n"
TABLE = 'from;to;km;capacity;from_lat;from_lon\na;b;1,5;"10 Gbps";50;4\nb;1;2;;51;5\n'
SAMPLES = {
    "zoo.gml": ZOO,
    "yed.graphml": YED,
    "d3.json": D3,
    "net.txt": SNDLIB,
    "net.xml": SNDLIB_XML,
    "net.graph": REPETITA,
    "net.demands": REPETITA_DEMANDS,
    "net.tntp": TNTP,
    "trips.tntp": TNTP_TRIPS,
    "links.csv": TABLE,
    "list.csv": "from,to,amount\na,b,1\n1,2,3.5\n",
    "bare.txt": "1 2 3\n2 a 4\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,lanes,capacity\n1,1,2,true,1,3,18\n2,2,a,0,1,1,9\n",
    "ways.csv": "source,target,cost,reverse_cost,oneway\na,b,1,-1,yes\nb,1,2,3,no\n",
    "net.gr": "c x\np sp 2 2\na 1 2 3\na 2 1 4\n",
    "net.geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"dir": 1}, '
    '"geometry": {"type": "MultiLineString", "coordinates": [[[0, 1], [2, 3]], [[2, 3], [4, 5]]]}}, '
    '{"properties": {"name": "a"}, "geometry": {"type": "Point", "coordinates": [0, 1]}}]}',
    "square.csv": ",a,b\na,0,1\nb,2,0\n",
}


def test_the_zoo_has_parallel_edges_repeated_labels_and_few_coordinates(save):
    with pytest.warns(UserWarning, match="one hop; there are no coordinates for 'Hub \\(1\\)'"):
        G = read_network(save(ZOO, "zoo"))
    assert list(G.edges(data="capacity")) == [
        ("Köln", "Hub (1)", 1e9),
        ("Köln", "Hub (1)", 2e9),
        ("Hub (1)", "Hub (2)", 3e9),
    ]
    assert (G.graph["weight"], G.nodes["Köln"]["pos"]) == ("hops", (7, 51))


def test_yed_and_d3(save):
    G = read_network(save(YED, "yed.xml"))
    assert list(G.edges(data="weight")) == [("a", "b", 5), ("b", "a", 7)]
    assert (G.nodes["a"]["pos"], G.graph["geographic"]) == ((1, 2), False)
    assert list(read_network(save(D3), directed=True).edges(data="weight")) == [("a", "b", 4), ("b", "a", 4)]


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB_XML], ids=["native", "xml"])
def test_sndlib(save, text):
    G = read_network(path := save(text, "net"))
    assert list(G.edges(data="capacity")) == [("a", "b", 40)]
    assert G.edges["a", "b"]["weight"] == pytest.approx(111.195, abs=0.001)
    assert G.graph["has_demands"]
    assert read_demands(path, G) == {("a", "b"): 195}


def test_sndlib_counts_demands_in_routing_units(save):
    native = SNDLIB.replace(") 1 195.00", ") 155 2").replace("a ( 0.0 0.0 )", "a ( 0.0 0.0 ) () ()")
    for text in (native, SNDLIB_XML.replace("<demandValue>195", "<routingUnit>155</routingUnit><demandValue>2")):
        path = save(text, "net")
        assert read_demands(path, read_network(path)) == {("a", "b"): 310}
    with pytest.warns(UserWarning, match="line 14: 'max_path_length' is '3'"):
        read_demands(save(SNDLIB.replace("UNLIMITED", "3")), nx.path_graph("ab"))


@pytest.mark.parametrize("times", [["1.500"], ["\t2"], ["1.500", "\t2"]])
def test_tntp_may_lack_times(save, times):
    text = TNTP
    for time in times:
        text = text.replace(f"{time}\t0.15", "\t" * time.count("\t") + "\t0.15")
    with pytest.raises(ValueError, match="'free_flow_time' is empty.*weight='length'"):
        read_network(save(text))
    assert [(data["weight"], data["b"]) for *_, data in read_network(save(text), weight="length").edges(data=True)] == [
        (50, 0.15),
        (60, 0.15),
    ]


def test_repetita(save):
    G = read_network(save(REPETITA, "net.graph"))
    arcs = sorted(G.edges(keys=True, data="capacity"))
    assert arcs == [("a", "z", 0, 10), ("a", "z", 1, 20), ("z", "a", 0, 10), ("z", "a", 1, 20)]
    assert G.nodes["a"] == {}
    assert nx.utils.graphs_equal(G, read_network(save(re.sub(r"S \d", "S", REPETITA))))
    assert read_demands(save(REPETITA_DEMANDS, "net.demands"), G) == {("z", "a"): 7}


def test_tntp(save):
    G = read_network(save(TNTP, "net.tntp"))
    assert dict(G.nodes(data="no_transit")) == {1: True, 2: True, 3: None}
    assert G.edges[1, 3] == {"weight": 1.5, "capacity": 900, "length": 50, "b": 0.15}
    assert read_demands(save(TNTP_TRIPS, "trips.tntp"), G) == {(1, 2): 7.5}
    assert read_network(save(TNTP), weight="length").edges[1, 3]["weight"] == 50
    with pytest.warns(UserWarning, match="line 6: 'free_flow_time' is infinite on 1 link"):
        assert read_network(save(TNTP.replace("1.500", "inf"))).edges[1, 3]["weight"] == float("inf")


def test_topohub(save):
    data = topohub.get("sndlib/polska")
    G = read_network(path := save(json.dumps(data), "polska.json"))
    assert (len(G), G.graph["weight"], G.nodes["Gdansk"]["pos"]) == (12, "dist", (18.6, 54.2))
    assert read_demands(path, G)["Gdansk", "Bydgoszcz"] == 195
    assert read_demands(path, nx.node_link_graph(data))[0, 1] == 195


WRITERS = {
    "gml": lambda G: "\n".join(nx.generate_gml(G)),
    "graphml": lambda G: "\n".join(nx.generate_graphml(G)),
    "links.json": lambda G: json.dumps(nx.node_link_data(G, edges="links")),
    "edges.json": lambda G: json.dumps(nx.node_link_data(G, edges="edges")),
    "csv": lambda G: nx.to_pandas_edgelist(G).to_csv(index=False),
}


@pytest.mark.parametrize("ending", WRITERS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.filterwarnings("ignore:.*(parts|itself|alike)")
def test_what_networkx_writes_comes_back(save, ending, kind):
    def links(G):
        order = tuple if G.is_directed() else sorted
        return sorted((*order((u, v)), data["weight"], data["capacity"]) for u, v, data in G.edges(data=True))

    rng = random.Random(0)
    names = ["007", "a,b", 'say "x"', "<&>", "東京", "=1+1", "NA", "x;y"]
    for _ in range(5):
        G = kind()
        for _ in range(14):
            G.add_edge(*rng.choices(names, k=2), weight=rng.choice([0.0, 1.234, 1e-7, 5.0]), capacity=rng.randrange(9))
        read = read_network(save(WRITERS[ending](G), f"net.{ending}"), directed=G.is_directed())
        assert links(read) == links(G)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("zoo.gml", "target 2", "target 9", "line 8: the link's end 9 is not a node"),
        ("zoo.gml", "id 2", "id 1", "line 5: the node 1 is listed twice"),
        ("zoo.gml", "3e9 ]\n]", "3e9", "line 8: the file ends before"),
        ("zoo.gml", "target 2", "target 2 weight 1", "line 6: 'weight' is empty"),
        ("zoo.gml", "Latitude 51", "Latitude 510", "line 3: 'Latitude' is 510"),
        ("zoo.gml", 'label "Zoo"', "a [ " * 10_000, "line 2: the nesting is deeper"),
        ("yed.graphml", ">7<", ">x<", "line 10: 'cost' is 'x'"),
        ("yed.graphml", "?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "line 1: XML entities such as 'b'"),
        ("yed.graphml", "?>", '?><!DOCTYPE a [<!ENTITY b SYSTEM "other.txt">]>', "line 1: XML entities"),
        ("yed.graphml", '<node id="b"/>', "<a>" * 10_000, "line 8: the nesting is deeper"),
        ("d3.json", "4", "-4", "line 3: 'distance' is -4"),
        ("d3.json", "4", "NaN", "line 3: 'distance' is nan"),
        ("d3.json", "4", "[" * 10_000, "line 3: the nesting is deeper"),
        ("d3.json", "4", "4,", "line 3: bad JSON"),
        ("net.txt", "L2 ( b", "L2 ( bb", "line 11: .*'bb' is not a node; the closest name is 'b'"),
        ("net.graph", "e3 1 0 1 10 5", "", "line 6: 'EDGES 4' is followed by 3 rows"),
        ("net.graph", "e3 1", "e3 -1", "line 11: '-1' is not the position of a node"),
        ("net.tntp", "LINKS> 2", "LINKS> 3", "line 3: <NUMBER OF LINKS> is 3, but the file has 2"),
        ("net.tntp", "\t60", "", "line 7: expected 6 values"),
    ],
    ids=lambda value: value[:20],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fault_is_located(save, name, old, new, message):
    with pytest.raises(ValueError, match=f"{name}, {message}"):
        read_network(save(SAMPLES[name].replace(old, new), name))


def test_sizes_beyond_the_limits_are_refused(save, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_network(tmp_path / "huge.csv")
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(20_000_000))
    with pytest.raises(ValueError, match="unpacks to 20,000,000 bytes"):
        read_network(tmp_path / "bomb.xlsx")
    with pytest.raises(ValueError, match="passes the limit of .* cells"):
        read_network(save("from,to" + "," * 5000 + "\n" + "a,b\n" * 5000))


PIECES = [*'[]{}()<>",;:\n\t #-.0\x00\x1b\u202e', "", "nan", "1e999", "9" * 5000, "null", "true", "[]", "{}", "id", "é"]


def damaged(text, rng):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 1, 1, 1, 5])] = [rng.choice(rng.choice([PIECES, tokens]))]
    return "".join(tokens)


def check_a_result_or_a_clear_error(path):
    messages = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            assert all(weight >= 0 for *_, weight in read_network(path).edges(data="weight"))
        except ValueError as error:
            messages.append(str(error))
        try:
            assert all(amount >= 0 for amount in read_demands(path, nx.path_graph(["a", "b", 1, 2])).values())
        except ValueError as error:
            messages.append(str(error))
    for message in messages + [str(warning.message) for warning in caught]:
        assert message.startswith(str(path)) and message.isprintable() and len(message) < 2000, message


@pytest.mark.parametrize("name", SAMPLES)
def test_any_damage_gives_a_result_or_a_clear_error(save, name):
    rng = random.Random(name)
    for _ in range(100):
        check_a_result_or_a_clear_error(save(damaged(SAMPLES[name], rng), name))
    check_a_result_or_a_clear_error(save(rng.randbytes(300), name))


def test_a_damaged_workbook_gives_a_result_or_a_clear_error(workbook, save):
    rng = random.Random(0)
    path = workbook(Links=[["from", "to", "km"], ["a", "b", 1.5]])
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for _ in range(20):
        victim = rng.choice(["xl/worksheets/sheet1.xml", "xl/workbook.xml"])
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, damaged(text, rng) if name == victim else text)
        check_a_result_or_a_clear_error(path)
        check_a_result_or_a_clear_error(save(whole[: rng.randrange(len(whole))], "cut.xlsx"))
