import json

import networkx as nx
import pytest

from nx_congest import read_network

ARCS = {("a", "b"): 1, ("b", "c"): 2, ("c", "b"): 2, ("a", "c"): 5}
YED = """<graphml xmlns:y="y"><key id="w" attr.name="km"/><graph edgedefault="directed">
<node id="a"/><node id="b"/><node id="c"/>{}</graph></graphml>"""
LINE = """<edge source="{}" target="{}"><data key="w">{}</data>
<data key="e"><y:Arrows source="{}" target="{}"/></data></edge>"""
DRAWN = [("a", "b", 1, "none", "standard"), ("b", "c", 2, "none", "none"), ("c", "a", 5, "standard", "none")]
CONVENTIONS = {
    "signs": "from,to,km,Dir\na,b,1,1\nb,c,2,0\nc,a,5,-1\n",
    "words": "from,to,km,direction\na,b,1,Forward\nb,c,2,both\nc,a,5,reverse\n",
    "reverse_cost": "source,target,cost,reverse_cost\na,b,1,-1\nb,c,2,2\nc,a,-1,5\n",
    "oneway": "from,to,km,oneway\na,b,1,yes\nb,c,2,\nc,a,5,-1\n",
    "OSMnx": "u,v,length,oneway\na,b,1,True\nb,c,2,False\nc,b,2,False\na,c,5,True\n",
    "Gephi": "Source,Target,Weight,Type\na,b,1,Directed\nb,c,2,Undirected\na,c,5,Directed\n",
    "GMNS": "from_node_id,to_node_id,length,directed,dir_flag\na,b,1,1,-1\nb,c,2,0,1\na,c,5,1,1\n",
    "bidirectional": "from,to,km,bidirectional\na,b,1,no\nb,c,2,yes\na,c,5,no\n",
    "yEd": YED.format("".join(LINE.format(*line) for line in DRAWN)),
    "yEd's GML": 'Creator "yFiles"\ngraph [ directed 1 node [ id "a" ] node [ id "b" ] node [ id "c" ]'
    + "".join(
        'edge [ source "{}" target "{}" km {} graphics [ sourceArrow "{}" targetArrow "{}" ] ]'.format(*line)
        for line in DRAWN
    )
    + "]",
}


@pytest.mark.parametrize("name", CONVENTIONS)
def test_each_convention_gives_the_same_arcs(save, name):
    path = save(CONVENTIONS[name])
    for directed in (None, True):
        G = read_network(path, directed=directed)
        assert type(G) is nx.DiGraph and nx.get_edge_attributes(G, "weight") == ARCS
    with pytest.warns(UserWarning, match="directed=False overrules"):
        G = read_network(path, directed=False)
    assert type(G) is nx.Graph and sorted(weight for *_, weight in G.edges(data="weight")) == [1, 2, 5]


def test_the_way_back_has_measures_of_its_own(save):
    path = save("id,source,target,cost,reverse_cost,capacity,reverse_capacity\n1,a,b,1,2,10,20\n2,a,b,2,1,30,40\n")
    G = read_network(path)
    found = {
        (u, key): (data["id"], data["weight"], data["capacity"]) for u, _, key, data in G.edges(keys=True, data=True)
    }
    assert found == {("a", 0): (1, 1, 10), ("b", 0): (1, 2, 20), ("a", 1): (2, 2, 30), ("b", 1): (2, 1, 40)}


def test_the_sign_of_a_cost_counts_beside_another_weight(save):
    path = save("source,target,km,cost,reverse_cost\na,b,7,1,-1\nb,c,8,-1,-1\nb,c,9,-1,1\n")
    with pytest.warns(UserWarning, match="line 3: left out 1 link"):
        assert list(read_network(path, weight="km").edges(data="weight")) == [("a", "b", 7), ("c", "b", 9)]


def test_links_that_are_all_two_way_make_an_undirected_graph(save):
    for text in ("from,to,km,dir\na,b,1,0\n", "from,to,cost,reverse_cost\na,b,1,1\n", "from,to,km,oneway\na,b,1,no\n"):
        assert type(read_network(save(text))) is nx.Graph
        assert list(read_network(save(text), directed=True).edges) == [("a", "b"), ("b", "a")]
    lines = "".join(LINE.format(*ends, 1, "none", "none") for ends in ("ab", "bc"))
    assert type(read_network(save(YED.format(lines)))) is nx.Graph


def test_dir_flag_alone_is_a_guess(save):
    text = "from_node_id,to_node_id,length,dir_flag\na,b,1,1\nb,c,2,0\n"
    with pytest.warns(UserWarning, match="1 is read as one-way, and 0 as two-way.*directed=True"):
        assert list(read_network(save(text)).edges) == [("a", "b"), ("b", "c"), ("c", "b")]
    assert read_network(save(text), directed=True).number_of_edges() == 3
    with pytest.raises(ValueError, match="line 4: 'dir_flag' is '-1', which may mean"):
        read_network(save(text + "c,a,5,-1\n"))


def test_marks_that_contradict_each_other_are_refused(save):
    with pytest.raises(ValueError, match="line 2: 'oneway' is 'yes', but 'dir' says the opposite"):
        read_network(save("from,to,km,dir,oneway\na,b,1,-1,yes\n"))


@pytest.mark.parametrize("ending", ["json", "gml", "graphml"])
def test_links_that_are_listed_both_ways_get_the_question_of_a_table(save, ending):
    D = nx.DiGraph()
    D.add_edges_from(["ab", "ba", "bc", "cb"], metric=10)
    text = {
        "json": json.dumps({name: nx.node_link_data(D, edges="links")[name] for name in ("nodes", "links")}),
        "gml": "\n".join(nx.generate_gml(D)).replace("directed 1", ""),
        "graphml": "\n".join(nx.generate_graphml(D)).replace('edgedefault="directed"', ""),
    }[ending]
    path = save(text, f"net.{ending}")
    with pytest.raises(ValueError, match="every row has its reverse"):
        read_network(path)
    assert [read_network(path, directed=own).number_of_edges() for own in (False, True)] == [2, 4]


def test_an_inner_graph_has_its_own_default(save):
    text = """<graphml><key id="w" attr.name="km"><default>1</default></key><graph edgedefault="directed">
    <node id="x"/><node id="g"><graph edgedefault="undirected"><node id="a"/><node id="b"/>
    <edge source="a" target="b"/></graph></node><edge source="x" target="a"/></graph></graphml>"""
    assert set(read_network(save(text)).edges) == {("a", "b"), ("b", "a"), ("x", "a")}
