"""Whatever in a file could change the network is used, or named."""

import json

import networkx as nx
import pytest

from nx_congest import failure_groups, read_demands, read_network


def in_every_format(column, values):
    G = nx.Graph()
    for ends, value in zip(["ab", "bc", "ca"], values, strict=True):
        G.add_edge(*ends, km=1, **{column: value})
    yield "csv", nx.to_pandas_edgelist(G).to_csv(index=False)
    yield "graphml", "\n".join(nx.generate_graphml(G))
    yield "gml", "\n".join(nx.generate_gml(G))
    yield "json", json.dumps(nx.node_link_data(G, edges="links"))
    features = [{"type": "Feature", "properties": {"from": u, "to": v, **data}} for u, v, data in G.edges(data=True)]
    yield "geojson", json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("status", ["up", "up", "down"]),
        ("Link_State", ["UP", "UP", "P"]),
        ("phase", ["built", "built", "Planned"]),
        ("enabled", [1, 1, 0]),
        ("shutdown", ["no", "no", "yes"]),
        ("note", ["new", "old", "closed since May"]),
        ("lanes", [1, 1, 3]),
        ("lag_members", [1, 1, 4]),
        ("kit", ["100G", "100G", "2x100G"]),
        ("direction", ["N", "N", "N"]),
        ("kind", ["duplex", "duplex", "one-way"]),
        ("capacity_unit", ["Gbps", "Gbps", "Mbps"]),
    ],
)
def test_a_column_that_could_matter_is_named_unless_it_is_ignored(save, column, values):
    for ending, text in in_every_format(column, values):
        path = save(text, f"net.{ending}")
        with pytest.warns(UserWarning, match=f"'{column}' is '{values[-1]}'.*ignore=\\['{column}'\\]"):
            G = read_network(path)
        assert (G.graph["columns"][column], G.graph["columns"]["km"]) == (None, "weight")
        assert nx.utils.graphs_equal(G, read_network(path, ignore=[column.upper()]))


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("status", ["up", "Up", "in service"]),
        ("state", ["TX", "OK", "IN"]),
        ("county", ["Down", "Antrim", "Kerry"]),
        ("lanes", [1, 1, 1]),
        ("lane", ["Mill Lane", "Pudding Lane", "Drury Lane"]),
        ("circuit_number", [7, 8, 9]),
        ("note", ["Downing Street", "sundown", "new"]),
    ],
)
def test_a_column_that_only_looks_alike_gets_no_warning(save, column, values):
    for ending, text in in_every_format(column, values):
        assert read_network(save(text, f"net.{ending}")).graph["columns"][column] is None


def test_an_ignored_column_has_no_role(save):
    path = save("from,to,km,cost,dir\na,b,1,2,1\n")
    G = read_network(path, ignore=["cost", "dir", "hour"])
    assert G.graph["columns"] == {"from": "source", "to": "target", "km": "weight", "cost": None, "dir": None}
    assert G.edges["b", "a"] == {"weight": 1, "cost": 2, "dir": 1}
    with pytest.warns(UserWarning, match="no column 'dirr' to ignore, only 'dir'"):
        read_network(path, ignore=["cost", "dirr"])
    with pytest.raises(TypeError, match="ignore must be"):
        read_network(path, ignore=[3])


def test_a_node_that_is_not_built_is_named(save):
    document = {"nodes": [{"id": 1}, {"id": 2, "status": "planned"}], "links": [{"source": 1, "target": 2, "km": 1}]}
    with pytest.warns(UserWarning, match="'status' is 'planned'.*every node counts as working"):
        read_network(save(json.dumps(document)))


def test_demands_that_are_added_up_must_not_differ_in_another_column(save):
    G, path = nx.path_graph("ab"), save("from,to,hour,traffic\na,b,9,60\na,b,20,70\n")
    with pytest.warns(UserWarning, match="line 3: .*added up, though 'hour' is '20' here and '9' on line 2"):
        assert read_demands(path, G) == {("a", "b"): 130}
    assert read_demands(path, G, ignore=["hour"]) == {("a", "b"): 130}
    assert read_demands(save("id,from,to,hour,traffic\n1,a,b,9,60\n2,a,b,9,70\n"), G) == {("a", "b"): 130}
    with pytest.warns(UserWarning, match="'a' has a row on line 2 too"):
        read_demands(save("x,a,b\na,0,1\nb,0,0\nx,a,b\na,0,2\n"), G)


def test_an_error_about_demands_names_no_option_of_networks(save):
    for text in ("from,to,origin,destination,amount\na,b,a,b,1\n", "from,to,trips,volume\na,b,1,2\n"):
        with pytest.raises(ValueError, match="could be any of") as error:
            read_demands(save(text), nx.path_graph("ab"))
        assert "=" not in str(error.value).replace("ignore=", "")


def test_a_row_of_units_counts(save):
    G = read_network(save("from,to,km,capacity\n,,km,Mbps\na,b,1,9\n"))
    with pytest.warns(UserWarning, match="demands are in Gbit/s and the capacities in Mbit/s"):
        read_demands(save("from,to,Gbps\na,b,1\n"), G)


def members(values, **options):
    G = nx.Graph((at, at + 1, {"srlg": value}) for at, value in enumerate(values))
    return {name: [u for u, _ in group["edges"]] for name, group in failure_groups(G, "srlg", **options).items()}


@pytest.mark.parametrize(
    ("values", "groups"),
    [
        (["north;bridge", "bridge", "south"], {"north": [0], "bridge": [0, 1], "south": [2]}),
        (["10,20", 20, "30"], {"10": [0], 20: [0, 1], "30": [2]}),
        (["a | b", "c|b"], {"a": [0], "b": [0, 1], "c": [1]}),
        (["Mill Lane, M1", "M1"], {"Mill Lane": [0], "M1": [0, 1]}),
        (["S1 S2", "S2 S3"], {"S1": [0], "S2": [0, 1], "S3": [1]}),
        (["a/b", "a", "b"], {"a": [0, 1], "b": [0, 2]}),
        (["['a', 'b']", "['b']"], {"a": [0], "b": [0, 1]}),
    ],
)
def test_a_list_in_a_text_is_split_on_request(values, groups):
    with pytest.warns(UserWarning, match="is read as the groups"):
        assert members(values, separator="auto") == groups
    with pytest.warns(UserWarning, match="is read as one group, but may list several; settle it with separator="):
        assert list(members(values)) == values
    assert list(members(values, separator="")) == values


@pytest.mark.parametrize(
    "values",
    [["Mill Lane, north", "High Street, north"], ["A64 north", "A64 east"], ["a;b", "c"], [1.1, 1.2, 1], ["NA", "ZA"]],
)
def test_names_that_look_like_lists_stay_whole(values):
    assert list(members(values, separator="auto")) == list(members(values)) == values


@pytest.mark.parametrize("values", [["a, x", "b, x"], ["north bridge", "bridge"], [10.2, 20]])
def test_a_text_that_may_be_a_list_is_named(values):
    with pytest.warns(UserWarning, match="may list several"):
        assert list(members(values, separator="auto")) == values


def test_a_separator_that_is_given_always_splits():
    assert members(["a and b", "c"], separator=" and ") == {"a": [0], "b": [0], "c": [1]}
    with pytest.warns(UserWarning, match="'North' and 'north' look alike"):
        members(["North", "north"])


@pytest.mark.parametrize("column", ["srlg", "tag"])
def test_a_list_between_semicolons_is_no_decimal_number(save, column):
    G = read_network(save(f"source;target;km;{column};loss\na;b;1;10,20;1,5\na;c;1;20;5\n"))
    assert failure_groups(G, column, separator=",")["20"]["edges"] == [("a", "b"), ("a", "c")]
    assert G.edges["a", "b"]["loss"] == 1.5
