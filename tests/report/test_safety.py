from dataclasses import replace
from pathlib import Path

import pytest

import uavsim
from tests.helpers import hover_at, standing
from uavsim.cli.main import main
from uavsim.report.run.answer import answer
from uavsim.report.safety import safety

STORED = Path(__file__).parents[1] / "results" / "stored"


def test_the_line_has_all_four_figures_and_says_what_is_not_counted(tmp_path):
    scenario = standing(tmp_path, [(0, 0)], fleet__start="on_station")
    result = uavsim.simulate(scenario, hover_at(900, [597, 603]))
    result = replace(result, summary=result.summary | {"overflight_s": 1234.4, "off_map_s": 0.0})
    assert (
        "Safety: Closest approach 6.0 m, and 1 near miss within 10 m, not counting reliefs or the "
        "air over pads. UAVs spent 1,234 s over crowds and 0 s off the map in all."
    ) in answer(result)


@pytest.mark.parametrize("apart", ["true", "false"])
def test_the_terminal_has_the_line(apart, tmp_path, capsys):
    keys = ["--set", "duration_s=120", "--set", f"fleet.avoid_collisions={apart}"]
    with pytest.raises(SystemExit, match="0"):
        main(["run", "paper", *keys, "--no-report", "--out", str(tmp_path / "run")])
    said = " ".join(capsys.readouterr().out.split())
    assert "Safety Closest approach" in said
    assert ("not counting reliefs" in said) == (apart == "false")


def test_older_folders_say_only_what_they_measured():
    assert safety(uavsim.load_result(STORED / "run-1")) == ""
    line = safety(uavsim.load_result(STORED / "run-2"))
    assert "0 near misses" in line and "crowds" not in line
