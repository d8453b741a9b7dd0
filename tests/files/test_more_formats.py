"""Lists without a header, matrices, GMNS, DIMACS, GeoJSON and gzip."""

import gzip
import json

import networkx as nx
import pytest

from nx_congest import read_demands, read_network
from nx_congest._files import file

TRIANGLE = [("A", "B", 2), ("A", "C", 7), ("B", "C", 4)]
GMNS = "link_id,from_node_id,to_node_id,directed,length,lanes,capacity\n1,1,2,true,1,3,1800\n2,2,3,false,1,2,900\n"


def weights(G):
    return sorted(G.edges(data="weight"))


@pytest.mark.parametrize(
    "text", ["A,B,2\nB,C,4\nA,C,7\n", "# a list\nA B 2\nB  C 4\nA C 7\n", "A;B;2,0\nB;C;4,0\nA;C;7,0"]
)
def test_a_list_without_a_header(save, text):
    for names in ({}, {"source": "0", "target": "1"}, {"source": "A", "target": "B"}):
        with pytest.warns(UserWarning, match="there is no header.*column 3 is the weight"):
            assert weights(read_network(save(text), **names)) == TRIANGLE
    assert weights(read_network(save(text), source="column 1", target="column 2")) == TRIANGLE


@pytest.mark.parametrize("top", ["", "# Directed graph\n# FromNodeId\tToNodeId\n"])
def test_the_first_row_of_numbers_is_a_link(save, top):
    with pytest.warns(UserWarning, match="there is no header"):
        G = read_network(save(top + "0\t1\n1\t2\n2\t0\n"), source="0", target="1", weight="hops", directed=True)
    assert list(G.edges) == [("0", "1"), ("1", "2"), ("2", "0")]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,2,7\nB,2,0,4\nC,7,4,0\n",
        "Distances\nfrom/to;A;B;C\nC;7;4;-\nA;-;2;7\nB;2;-;4\n",
        '"A" "B" "C"\n"A" 0 2 7\n"B" 2 0 4\n"C" 7 4 0\n',
    ],
)
def test_a_symmetric_matrix(save, text):
    G = read_network(save(text))
    assert type(G) is nx.Graph and sorted((*sorted(ends), own) for *ends, own in weights(G)) == TRIANGLE
    assert read_network(save(text), directed=True).number_of_edges() == 6


def test_other_matrices(save):
    assert weights(read_network(save(",0,1,2\n0,0,5,inf\n1,0,0,6\n2,7,,0\n"))) == [
        ("0", "1", 5),
        ("1", "2", 6),
        ("2", "0", 7),
    ]
    half = save(",A,B,C\nA,,2,7\nB,,,4\nC,,,\n")
    with pytest.warns(UserWarning, match="only one half.*directed="):
        assert not read_network(half).is_directed()
    assert weights(read_network(half, directed=False)) == weights(read_network(half, directed=True)) == TRIANGLE
    bare = save("0 2 7\n2 0 4\n7 4 0\n")
    with pytest.warns(UserWarning, match="read as a matrix.*format='matrix'"):
        read_network(bare)
    assert weights(read_network(bare, format="matrix")) == [("0", "1", 2), ("0", "2", 7), ("1", "2", 4)]


def test_gmns_gives_capacity_by_the_lane(save):
    G = read_network(save(GMNS, "link.csv"))
    assert list(G.edges(data="capacity")) == [("1", "2", 5400), ("2", "3", 1800), ("3", "2", 1800)]
    assert G.graph["columns"]["lanes"] == "lanes"
    demands = save("o_zone_id,o_zone_name,d_zone_id,d_zone_name,volume\n1,North,2,South,5\n", "demand.csv")
    assert read_demands(demands, G) == {("1", "2"): 5}


def test_gmns_has_places_and_zones_beside_the_links(save):
    save(
        "node_id,x_coord,y_coord,zone_id,node_type\n1,-71.1,42.3,2,centroid\n2,-71.2,42.3,,\n3,-71.2,42.4,1,\n",
        "node.csv",
    )
    G = read_network(save(GMNS, "link.csv"))
    assert G.nodes["1"] == {"zone_id": "2", "no_transit": True, "pos": (-71.1, 42.3)} and G.graph["geographic"]
    assert read_demands(save("o_zone_id,d_zone_id,volume\n2,1,5\n"), G) == {("1", "3"): 5}
    with pytest.raises(ValueError, match="line 2: no node of the network has the 'zone_id' '3'"):
        read_demands(save("o_zone_id,d_zone_id,volume\n2,3,5\n"), G)
    with pytest.warns(UserWarning, match="if zones are meant"):
        read_demands(save("from,to,volume\n1,2,5\n"), G)


def test_dimacs(save):
    text = "c roads\np sp 3 3\nc arcs\na 1 2 7\na 2 1 7\na 2 3 0\n"
    assert weights(read_network(save(text, "roads"))) == [(1, 2, 7), (2, 1, 7), (2, 3, 0)]
    with pytest.raises(ValueError, match="line 2: the file announces 4 links, but has 3"):
        read_network(save(text.replace("3 3", "3 4")))
    with pytest.raises(ValueError, match="line 6: .*not between 1 and 3"):
        read_network(save(text.replace("2 3 0", "2 4 0")))


def geojson(*features, **more):
    def feature(coordinates, properties):
        kind = "LineString" if isinstance(coordinates, list) else "Point"
        return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}

    return json.dumps({"features": [feature(*own) for own in features], "type": "FeatureCollection", **more})


def test_geojson_joins_equal_end_points_and_measures_along_the_line(save):
    text = geojson(
        ([(0, 0), (1, 0), (1, 1)], {"source": "survey"}), ([(1, 1), (1, 2, 30)], None), ((1, 1), {"name": "Hub"})
    )
    G = read_network(save(text, "map.json"))
    degree = pytest.approx(111.195, abs=0.001)
    assert [(u, v, own / size) for (u, v, own), size in zip(weights(G), (2, 1), strict=True)] == [
        ("(0.0, 0.0)", "Hub", degree),
        ("Hub", "(1.0, 2.0)", degree),
    ]
    assert G.edges["Hub", "(1.0, 2.0)"]["geometry"] == [(1, 1), (1, 2)]


def test_geojson_names_ends_by_properties(save):
    text = geojson(
        ([(0, 0), (1, 0)], {"from": "a", "to": "b", "km": 3}), ([(5, 5), (1, 0)], {"from": "b", "to": "c", "km": 4})
    )
    G = read_network(save(text))
    assert weights(G) == [("a", "b", 3), ("b", "c", 4)] and G.nodes["b"]["pos"] == (1, 0)


@pytest.mark.parametrize(
    ("last", "more", "message"),
    [
        ([(2, 0), (2, 1), (0, 0.00001)], {}, "nearly meet"),
        ([(2, 0), (2, 1), (1, 0)], {}, "which another passes through"),
        ([(2, 0), (2, 100)], {"crs": {"properties": {"name": "EPSG:27700"}}}, "not degrees"),
    ],
)
def test_geojson_names_its_doubts(save, last, more, message):
    with pytest.warns(UserWarning, match=message):
        read_network(save(geojson(([(0, 0), (1, 0), (2, 0)], {}), (last, {}), **more)))


@pytest.mark.parametrize(
    ("places", "weight", "message"),
    [
        ([(0.13, 0.85), (0.76, 0.26)], "hops", "one hop; its coordinates are not degrees"),
        ([(-8.2, 3.1), (9.5, -4.4)], "hops", "one hop"),
        ([(-38.2, 13.1), (49.5, -24.4)], "great-circle km", "may be a drawing's"),
    ],
)
def test_a_drawing_is_not_a_map(save, places, weight, message):
    def saved(places):
        nodes = [{"id": at, "pos": place} for at, place in enumerate(places)]
        return save(json.dumps({"nodes": nodes, "edges": [{"source": 0, "target": 1}]}))

    with pytest.warns(UserWarning, match=message):
        assert read_network(saved(places)).graph["weight"] == weight
    for settled in ("hops", "great-circle km"):
        assert read_network(saved(places), weight=settled).graph["weight"] == settled
    assert read_network(saved([(13.4, 52.5), (10.0, 53.5)])).edges[0, 1]["weight"] == pytest.approx(253.2, abs=0.1)


def test_the_limit_holds_for_what_is_unpacked(save, monkeypatch):
    packed = gzip.compress(b"p sp 2 1\na 1 2 3\n" + b"c\n" * 5000)
    assert weights(read_network(save(packed, "roads.gr.gz"))) == [(1, 2, 3)]
    with pytest.raises(ValueError, match="damaged or cut short"):
        read_network(save(packed[:-9], "roads.gr.gz"))
    monkeypatch.setattr(file, "MAX_BYTES", 5000)
    with pytest.raises(ValueError, match="once unpacked, the file is larger than the limit"):
        read_network(save(packed, "roads.gr.gz"))
