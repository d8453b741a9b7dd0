import sys

import matplotlib.pyplot as plt
import networkx as nx
import pytest
from checks import measured
from matplotlib.text import Text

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
