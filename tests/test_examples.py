import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parent.parent / "docs" / "examples"
EXPECTED = {
    "backbone_backups": "Primary route, 818 km",
    "most_vital_link": "Frankfurt - Mannheim: 9357 km",
    "one_way_streets": "If High Street closes: 9 minutes by depot, market, bridge, clinic",
    "own_protocol": "independent: True, maximal: True",
    "pictures": "failover.gif",
    "rounds_against_bandwidth": "4096",
    "set_disjointness": "disjointness.png",
    "vickrey_prices": "('b', 't') bids 1 and is paid 8",
}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda script: script.stem)
def test_example(script, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), str(tmp_path)])
    runpy.run_path(str(script), run_name="__main__")
    output = capsys.readouterr().out
    assert EXPECTED[script.stem] in output + " ".join(path.name for path in tmp_path.iterdir())
    assert "True, and the bits say False" not in output
    assert "False, and the bits say True" not in output
