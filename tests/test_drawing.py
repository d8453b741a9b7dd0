import itertools
import sys

import matplotlib.pyplot as plt
import networkx as nx
import pytest
from checks import measured
from graphs import topology
from matplotlib.quiver import Quiver
from matplotlib.text import Text
from protocols import EachNode

import nx_congest
from nx_congest import drawing

LABELS = ["<b>x</b>", "$a_$", r"$\nonsense$", "_hidden", (1, 2)]


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    figure.canvas.draw()  # Text that is read as mathematics fails here.
    plt.close(figure)


@pytest.fixture(params=[nx.Graph, nx.MultiDiGraph])
def G(request):
    G = request.param(nx.cycle_graph(LABELS))
    nx.set_node_attributes(G, {node: (i, i * i) for i, node in enumerate(LABELS)}, "pos")
    return G


def texts(ax):
    return {text.get_text() for text in ax.findobj(Text)}


def test_backup(G, ax):
    backups = nx.replacement_paths(G, LABELS[0], LABELS[2])
    assert drawing.draw_backup(G, backups, list(backups)[1], ax=ax) is ax
    lines = {line.get_label(): line.get_xdata().tolist() for line in ax.lines}
    assert lines == {"primary route": [0, 1, 2], "failed link": [1.5], "backup": [0, 4, 3, 2]}
    assert texts(ax) >= set(map(str, LABELS))
    with pytest.raises(ValueError, match="not on the primary route"):
        drawing.draw_backup(G, backups, ("x", "y"), ax=ax)


def test_cycle_with_given_positions(G, ax):
    drawing.draw_cycle(G, LABELS, pos={node: (-i, 0) for i, node in enumerate(LABELS)}, ax=ax)
    assert ax.lines[0].get_xdata().tolist() == [0, -1, -2, -3, -4, 0]


def test_graph_without_positions_or_backup(ax):
    G = nx.path_graph(3)
    drawing.draw_backup(G, nx.replacement_paths(G, 0, 2), (0, 1), ax=ax)
    assert "no backup" in texts(ax)
    assert not nx.get_node_attributes(G, "pos")


def test_link_bits(G, ax):
    _, report = measured(nx.minimum_weight_cycle, G)
    assert drawing.draw_link_bits(G, report, ax=ax).collections[-1].get_array().sum() == report.bits


@pytest.mark.parametrize("transcript", [True, False])
def test_messages(G, ax, transcript):
    protocol = type("_$a_$", (nx_congest.NodeProtocol,), {"message": {"x": 1}})
    with nx_congest.record(transcript) as runs:
        nx_congest.run(G, protocol)
    drawing.draw_messages(runs[0], ax=ax)
    bars = [path.get_extents() for phase in ax.collections for path in phase.get_paths()]
    assert sum(bar.width * bar.height for bar in bars) == pytest.approx(runs[0].messages)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["spanning tree", "_$a_$"]


def test_animation(G, ax, tmp_path):
    from PIL import Image

    edge = list(nx.replacement_paths(G, LABELS[0], LABELS[2]))[1]
    with pytest.raises(ValueError, match="needs a transcript"):
        drawing.animate(G, nx_congest.failover(G, LABELS[0], LABELS[2], edge), ax=ax)
    with nx_congest.record(transcript=True):
        result = nx_congest.failover(G, LABELS[0], LABELS[2], edge)
    drawing.animate(G, result, ax=ax).save(tmp_path / "failover.gif", writer="pillow", dpi=40)
    with Image.open(tmp_path / "failover.gif") as image:
        assert image.n_frames == result.rounds == 4
    assert ax.get_title() == "round 4 of 4: new route"


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"\[plot\]"):
        drawing.draw_cycle(nx.cycle_graph(3), [0, 1, 2])


def paths_of(collection):
    return [path.vertices.round(9).tolist() for path in collection.get_paths()]


def test_an_undirected_edge_either_way_round(ax):
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (0, 0)])
    pos = {0: (0, 0), 1: (1, 0), 2: (2, 1)}
    for as_edges, edge in [(False, (1, 0)), (True, (1, 0, 0))]:
        ax.clear()
        drawing.draw_backup(G, nx.replacement_paths(G, 0, 2, as_edges=as_edges), edge, pos=pos, ax=ax)
        route, _, backup = (line.get_xydata().round(9).tolist() for line in ax.lines)
        loop, first, second, _ = sorted(paths_of(ax.collections[0]), key=lambda points: points[-1])
        assert route == [*first, [2, 1]] != backup == [*second, [2, 1]]
        assert loop[0] == loop[-1] != loop[9]
    with pytest.raises(ValueError, match="not on the primary route"):
        drawing.draw_backup(nx.DiGraph(G), {(0, 1): None}, (1, 0), ax=ax)


def test_arcs_have_arrows(ax):
    drawing.draw_cycle(nx.cycle_graph(3), [0, 1, 2], ax=ax)
    assert not ax.findobj(Quiver)
    G = nx.DiGraph([(0, 1), (1, 0), (1, 2)])
    drawing.draw_cycle(G, nx.minimum_weight_cycle(G, as_edges=True), pos={v: (v, 0) for v in G}, ax=ax)
    assert ax.findobj(Quiver)[0].U.tolist() == [1, -1, 1]


def test_labels_do_not_collide(ax):
    G = topology("sndlib/germany50", use_names=True)
    drawing.draw_cycle(G, nx.minimum_weight_cycle(G), ax=ax, with_labels=True)
    ax.figure.canvas.draw()
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) == 50
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("failure", ["edge", "node", {"duct": [LABELS[1::-1], LABELS[1:3]]}], ids=str)
def test_impact(G, ax, failure):
    impact, groups = nx.failure_impact(G, failure=failure), failure if isinstance(failure, dict) else None
    drawing.draw_impact(G, impact, "worst", groups=groups, ax=ax)
    (coloured,) = (each for each in ax.collections if each.colorbar)
    assert coloured.get_array().tolist() == sorted(entry["worst"] for entry in impact.values()) * (2 if groups else 1)
    assert ("cuts demand off" in texts(ax)) == bool(groups)
    if groups:
        with pytest.raises(ValueError, match="pass groups="):
            drawing.draw_impact(G, impact, ax=ax)


@pytest.mark.parametrize("color_by", [None, "news", lambda state: LABELS[1 + state["news"]]])
def test_steps_in_colour(G, ax, color_by):
    steps = list(nx_congest.steps(G, EachNode(LABELS[0])))
    animation = drawing.animate(G, iter(steps), ax=ax, color_by=color_by)
    assert animation.to_jshtml().count("data:image/png") == len(steps) == 3
    animation._func(0)
    colours = list(map(tuple, ax.collections[-1].get_facecolor()))
    assert colours[1] == colours[4] != colours[2] == colours[3]
    with pytest.raises(ValueError, match=r"no node has the attribute 'nwes'; they have \['news'"):
        drawing.animate(G, steps, ax=ax, color_by="nwes")
