"""`uavsim.size` on real runs."""

import json
import os
import subprocess
import sys
import time

import pandas as pd
import pytest
from scipy import stats

import uavsim
from tests.helpers import bare, standing
from uavsim.scenario.files import to_toml
from uavsim.study.sizing.question import Fleet, questions_of
from uavsim.study.sizing.stress import STRESSES

QUICK = {"duration_s": 60, "sample_interval_s": 20, "fleet__start": "on_station"}
SPOTS = {"kind": "hotspots", "people": 60, "uniform_share": 0, "spread_m": 15}
ASKED = {"target": 0.8, "seeds": 3, "max_fleet_size": 8}


def spots(**overrides):
    return bare(**QUICK | {"crowds": [SPOTS], "radio__min_rate_mbps": 7} | overrides)


def stress(answer, case):
    return next(row for row in answer["stress"] if row["case"] == case)


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sized")
    return uavsim.size(spots(), **ASKED, jobs=1, out=folder), folder


def test_it_finds_the_answer_of_an_exhaustive_sweep(sized):
    answer, _ = sized
    vary = {"fleet.size": range(9), "controller.target_share": [0.8, 0.9, 1.0]}
    runs = uavsim.sweep(spots(), vary, seeds=3, jobs=1)
    shares = runs.groupby(list(vary)).satisfied_share
    low = shares.mean() - stats.t.ppf(0.975, 2) * shares.sem()
    smallest = low.index[low >= 0.8][0]
    assert 1 < smallest[0] < 8
    assert (answer["fleet_size"], answer["planning_share"]) == smallest
    assert answer["satisfied_share_low"] == pytest.approx(low[smallest])
    assert answer["fresh_seeds"] == [4, 5, 6]
    assert answer["runs"] - 6 * 3 < len(runs) / 2


def test_its_scenario_runs_the_answer_and_its_table_repeats_a_stress(sized):
    answer, folder = sized
    scenario = uavsim.load_scenario(folder / "scenario.toml")
    runs = pd.read_csv(folder / "runs.csv").fillna({"stress": ""})
    chosen = (
        f"fleet_size == {answer['fleet_size']} and planning_share == {answer['planning_share']}"
    )
    own = runs.query(f"{chosen} and seed == 1").set_index("stress")
    result = uavsim.simulate(scenario)
    assert result.summary["satisfied_share"] == pytest.approx(own.satisfied_share[""])
    at_peak = result.stations.query("time_s == 40 and station.str.startswith('uav')")
    busiest = int(at_peak.station[at_peak.users.idxmax()].removeprefix("uav-"))
    lost = uavsim.load_scenario(scenario, {"failures": [{"time_s": 40, "uav": busiest}]})
    share = uavsim.simulate(lost).summary["satisfied_share"]
    assert share == pytest.approx(own.satisfied_share["uav_lost"])
    assert share < own.satisfied_share[""]
    assert stress(answer, "more_users")["peak_users"] == 75
    assert "only mast" in stress(answer, "mast_down")["method"]
    assert stress(answer, "mast_down")["satisfied_share"] <= 0.5  # two samples of four


@pytest.mark.skipif(os.name != "posix", reason="kills a process by signal")
def test_two_jobs_killed_part_way_carry_on_to_the_same_files(sized, tmp_path):
    (tmp_path / "s.toml").write_text(to_toml(spots()))
    command = [sys.executable, "-m", "uavsim", "size", "s.toml", "--target", "0.8", "--seeds", "3"]
    command += ["--max-fleet-size", "8", "--jobs", "2", "--json"]
    out = tmp_path / "outputs/scenario"
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as first:
        while len(list(out.glob("runs/*.json"))) < 4:
            assert first.poll() is None
            time.sleep(0.005)
        first.kill()
    assert not (out / "summary.json").exists()
    second = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "runs were already done" in second.stderr
    assert json.loads(second.stdout) == sized[0]
    for name in ("runs.csv", "scenario.toml"):
        assert (out / name).read_bytes() == (sized[1] / name).read_bytes()


def test_a_target_of_0_needs_no_uavs_and_has_none_to_lose():
    answer = uavsim.size(spots(), target=0, seeds=2, jobs=1)
    assert (answer["fleet_size"], answer["peak_uavs"], len(answer["tried"])) == (0, 0, 1)
    assert stress(answer, "uav_lost")["satisfied_share"] is None


def test_a_target_of_1_and_more_users_from_tracks(tmp_path):
    far = standing(tmp_path, [(0, y_m) for y_m in range(0, 80, 10)], **QUICK)
    answer = uavsim.size(far, target=1, seeds=2, jobs=1)
    assert (answer["fleet_size"], answer["satisfied_share_low"]) == (1, 1)
    assert stress(answer, "more_users")["peak_users"] == 10


def test_a_target_out_of_reach_names_the_bottleneck():
    thin = spots(backhaul__bandwidth_hz=1e5)
    answer = uavsim.size(thin, target=0.8, seeds=2, max_fleet_size=6, jobs=1)
    assert (answer["fleet_size"], answer["stress"]) == (None, [])
    assert answer["answer"].startswith("No fleet of up to 6 UAVs is enough for 80%, and the bottle")
    assert answer["bottleneck"] == "backhaul"


def test_a_bound_that_is_too_low_is_named():
    answer = uavsim.size(spots(), target=0.8, seeds=2, max_fleet_size=1, jobs=1)
    assert (answer["fleet_size"], answer["best_fleet_size"]) == (None, 1)
    assert "--max-fleet-size" in answer["details"][-1]


def test_nobody_needs_no_uavs():
    answer = uavsim.size(bare(**QUICK), seeds=2, jobs=1)
    assert (answer["fleet_size"], answer["satisfied_share"]) == (0, None)


def test_a_failed_run_ends_it(monkeypatch):
    monkeypatch.setattr("uavsim.placement.ddp.algorithm.place", lambda _: 1 / 0)
    with pytest.raises(uavsim.SweepError, match=r"fleet\.size=0, .*seed=1: ZeroDivisionError"):
        uavsim.size(spots(), **ASKED, jobs=1)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"seeds": 1}, "at least two"),
        ({"target": 95}, "from 0 to 1"),
        ({"target": float("nan")}, "from 0 to 1"),
        ({"max_fleet_size": 0}, "from 1 to"),
        ({"jobs": 0}, "at least 1"),
    ],
)
def test_a_bad_question_is_refused_and_writes_nothing(tmp_path, asked, cause):
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.size(spots(), **asked, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_nothing_else_caps_the_fleet_and_a_small_one_keeps_its_losses():
    events = [{"kind": "set", "time_s": 5, "key": "controller.uavs", "value": 1}]
    events += [{"kind": "fail", "time_s": 9, "uav": 30}]
    capped = spots(controller__uavs=2, events=events, failures=[{"time_s": 5, "uav": 2}])
    (question,) = questions_of(capped, 0.9, 2, None)

    def lost(size):
        scenario = question.scenario_with(Fleet(size, 1.0))
        assert scenario.controller.uavs is None
        return [failure.uav for failure in (*scenario.failures, *scenario.events)]

    assert [lost(size) for size in (31, 5, 3, 1, 0)] == [[2, 30], [2, 4], [2, 1], [0], []]
    assert len(question.notes) == 3


def test_events_reach_the_tracks_that_count_twice(tmp_path):
    events = [{"kind": "arrive", "time_s": 1, "people": 8, "at": [0, 0], "to": [9, 9]}]
    events += [{"kind": "gather", "time_s": 5, "crowd": crowd, "to": [5, 5]} for crowd in (0, 1)]
    events = [event | {"within_s": 0} for event in events]
    scenario = standing(tmp_path, [(0, y_m) for y_m in range(20)], **QUICK, events=events)
    more = uavsim.load_scenario(scenario, STRESSES["more_users"].change(scenario, {}).overrides)
    assert uavsim.simulate(more, "none").events.people.tolist() == [10, 20, 5, 10]
