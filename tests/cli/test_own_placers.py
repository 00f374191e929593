"""Placers in the user's own files, and callables beside the built-in ones."""

import json
from pathlib import Path

import pandas as pd
import pytest

import uavsim
from tests.helpers import hover_at, standing
from uavsim.scenario.files import to_toml
from uavsim.study.grid import expand

PLACER = "controller.placer"
MINE = """\
from __future__ import annotations
from dataclasses import dataclass
import uavsim

@dataclass
class Spot:
    x_m: float = {x_m}

def above(problem):
    return uavsim.Cells(Spot().x_m, 0, 50, 60)

if __name__ == "__main__":
    raise SystemExit("run as a script")
"""


@pytest.fixture
def scenario(cli, tmp_path):
    """Two people whom only a UAV at (0, 0) satisfies, and mine.py, which puts one there."""
    own = standing(tmp_path, [(0, 0), (5, 0)], 20, fleet__start="on_station")
    Path("s.toml").write_text(to_toml(own))
    Path("mine.py").write_text(MINE.format(x_m=0))
    return own


def shares(folder):
    return pd.read_csv(f"{folder}/runs.csv").satisfied_share.tolist()


def test_a_saved_run_says_how_to_repeat_it(cli, scenario):
    first = cli("run", "s.toml", "--placer", "mine.py:above", "--out", "a", "--no-report", "--json")
    assert "--placer mine.py:above" in json.loads(first.out)["notes"][-1]
    assert "--placer mine.py:above" in Path("a/scenario.toml").read_text().splitlines()[0]
    for command in (["run"], ["size"], ["sweep", "--vary", "fleet.size=3"]):
        refused = cli(*command, "a/scenario.toml")
        assert (refused.status, "with --placer mine.py:above" in refused.err) == (2, True)
    cli("run", "a/scenario.toml", "--placer", "mine.py:above", "--out", "b", "--no-report")
    assert Path("a/uavs.csv").read_text() == Path("b/uavs.csv").read_text()
    expected = uavsim.simulate("a/scenario.toml", hover_at(0, 0))
    assert uavsim.load_result("b").uavs.equals(expected.uavs)
    assert expected.summary["satisfied_share"] == 1


def test_place_and_size(cli, scenario):
    Path("users.csv").write_text("x,y\n0,0\n5,0\n")
    plan = json.loads(cli("place", "users.csv", "--placer", "mine.py:above", "--json").out)
    assert (plan["placer"], plan["cells"][0]["radius_m"]) == ("custom:mine.py:above", 60)
    size = ["size", "s.toml", "--placer", "mine.py:above", "--seeds", 2, "--jobs", 1, "--json"]
    assert json.loads(cli(*size, "--max-fleet-size", 3).out)["satisfied_share"] == 1
    assert "--placer mine.py:above" in Path("outputs/scenario/scenario.toml").read_text()
    far = uavsim.size(scenario, 0.9, 2, placer=hover_at(900, 0), max_fleet_size=2, jobs=1)
    assert far["fleet_size"] is None


def test_a_sweep_compares_with_a_baseline_and_notices_an_edit(cli, scenario):
    sweep = ["sweep", "s.toml", "--vary", f"{PLACER}=none,mine.py:above", "--seeds", 1]
    first = cli(*sweep, "--baseline", "none", "--jobs", 2, "--out", "o")
    assert "+100.0" in first.out
    assert pd.read_csv("o/summary.csv").satisfied_share_diff.tolist() == [0, 1]
    again = cli(*sweep, "--baseline", f"{PLACER}=mine.py:above", "--jobs", 1, "--out", "o")
    assert "2 of 2 runs are already done" in again.err
    assert pd.read_csv("o/summary.csv").satisfied_share_diff.tolist() == [-1, 0]
    Path("mine.py").write_text(MINE.format(x_m=900))
    uavsim.sweep("s.toml", {PLACER: ["none", "mine.py:above"]}, 1, jobs=1, out="o")
    assert shares("o") == [0, 0]


def test_an_edit_to_a_module_beside_the_file_is_noticed(scenario):
    Path("mine.py").write_text(
        "from own_spot import X_M\n" + MINE.format(x_m="X_M").split("\n", 1)[1]
    )
    for x_m, share in ((0, 1), (900, 0)):
        Path("own_spot.py").write_text(f"X_M = {x_m}")
        uavsim.sweep(scenario, {}, 1, placer="mine.py:above", jobs=1, out="o")
        assert shares("o") == [share]


def test_each_run_starts_with_the_files_own_globals(scenario):
    Path("mine.py").write_text(
        "import uavsim\nspots = [900, 0]\nabove = lambda _: uavsim.Cells(spots.pop(), 0, 50, 60)"
    )
    runs = uavsim.sweep(scenario, {}, 2, placer="mine.py:above", jobs=1)
    assert runs.satisfied_share.tolist() == [1, 1]


def test_a_placer_that_is_left_to_the_profile(scenario):
    assert len(uavsim.sweep(scenario, {}, 1, jobs=1, out="o")) == 1
    field = uavsim.load_scenario(scenario, {"profile": "field"})
    assert expand(field, {PLACER: [None]}, 1).settings[0].placer == "search"


def test_callables_beside_names(scenario):
    near, far = hover_at(0, 0), hover_at(900, 0)
    runs = uavsim.sweep(scenario, {PLACER: [near, "none", far]}, 1, baseline=far, jobs=1, out="o")
    assert runs[PLACER].tolist() == ["custom:<lambda> 1", "none", "custom:<lambda> 2"]
    assert runs.satisfied_share.tolist() == [1, 0, 0]
    assert pd.read_csv("o/summary.csv").baseline.tolist() == [False, False, True]
    with pytest.raises(uavsim.InputError, match="no value twice"):
        uavsim.sweep(scenario, {PLACER: [near, near]})


@pytest.mark.parametrize(
    ("source", "typed", "message"),
    [
        ("", "gone.py:f", "gone.py: no such file"),
        ("", "mine.py", "is given as FILE.py:FUNCTION"),
        ("def above(p): ...", "mine.py:abov", "has no function abov; did you mean above?"),
        ("above = 3", "mine.py:above", "has no function above"),
        ("\ndef f(:", "mine.py:f", "SyntaxError: invalid syntax (mine.py, line 2)"),
        ("\nimport nowhere", "mine.py:f", "mine.py:f, line 2: ModuleNotFoundError"),
        ("raise SystemExit(3)", "mine.py:f", "line 1: SystemExit"),
        ("def f(p):\n    1 / 0", "mine.py:f", "mine.py:f, line 2: ZeroDivisionError"),
        ("def f(): ...", "mine.py:f", "takes 0 positional arguments"),
        ("def f(p): ...", "mine.py:f", "must return uavsim.Cells"),
    ],
)
def test_a_fault_in_the_file_is_one_line(cli, scenario, source, typed, message):
    Path("mine.py").write_text(source)
    outcome = cli("run", "s.toml", "--placer", typed)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err


@pytest.mark.parametrize("name", ["mine.py:f", "custom:mine.py:f"])
def test_a_scenario_never_runs_a_file(cli, scenario, name):
    Path("mine.py").write_text("open('ran', 'w').close()\ndef f(problem): ...")
    event = {"kind": "set", "time_s": 5, "key": PLACER, "value": name}
    for change in ({"controller": {"placer": name}}, {"events": [event]}):
        own = scenario.model_copy(update=change)
        Path("s.toml").write_text(to_toml(own))
        for command in (["run"], ["size"], ["sweep", "--vary", "fleet.size=3"]):
            assert "--placer" in cli(*command, "s.toml").err
        for use in (uavsim.simulate, uavsim.size, lambda own: uavsim.sweep(own, {}, jobs=1)):
            with pytest.raises(uavsim.InputError, match="--placer"):
                use(own)
    folder = uavsim.simulate(scenario, "none").save("saved")
    Path("saved/scenario.toml").write_text(to_toml(own))
    assert uavsim.load_result(folder).scenario.events[0].value == name
    assert not Path("ran").exists()
