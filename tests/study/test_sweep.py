import math
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import uavsim
from tests.helpers import small_concert, standing, write_tracks
from uavsim.scenario.files import to_toml
from uavsim.scenario.overrides import parse_values

INTERVALS = {"controller.interval_s": [30, math.inf]}
posix = pytest.mark.skipif(os.name != "posix", reason="kills processes by signal")


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def saved_runs(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("runs/*.json")}


def test_the_grid_is_full_and_each_row_is_that_run(tmp_path):
    vary = INTERVALS | {"radio.antenna": ["cone", "omni"]}
    table = uavsim.sweep(small_concert(duration_s=200), vary, seeds=2, jobs=1, out=tmp_path)
    assert table.iloc[:, :3].to_numpy().tolist() == [
        [interval_s, antenna, seed]
        for interval_s in (30, math.inf)
        for antenna in ("cone", "omni")
        for seed in (1, 2)
    ]
    alone = uavsim.simulate(
        small_concert(duration_s=200, seed=2, radio__antenna="omni", controller__interval_s=30)
    )
    assert table.iloc[3, 3:].dropna().to_dict().items() <= alone.summary.items()
    assert table.groupby("seed").ground_only_mean_sumrate_mbps.nunique().tolist() == [1, 1]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "runs.csv"), table)
    means = pd.read_csv(tmp_path / "summary.csv").satisfied_share
    assert means.tolist() == pytest.approx(
        table.satisfied_share.groupby(table.index // 2).mean().tolist()
    )
    where = [advice["where"] for advice in table.attrs["recommendations"]]
    assert where == ["radio.antenna=cone", "radio.antenna=omni"]


@pytest.mark.parametrize(
    ("vary", "seeds", "cause"),
    [
        ({"controller.interval_s": [30, -1]}, 1, "greater than 0"),
        ({"controller.interval_s": [30, 30.0]}, 1, "twice"),
        ({"controller.interval_s": []}, 1, "at least one"),
        ({"radio.antenna": "cone"}, 1, "should be a list"),
        ({"crowds.1": [{"kind": "trace", "path": "missing.csv"}]}, 1, "missing.csv"),
        ({"seed": [1, 2]}, 1, "number of seeds"),
        (INTERVALS, 0, "seeds"),
        (INTERVALS, 10**12, "above the limit of 100,000"),
        ({key: range(1, 400) for key in ("fleet.size", "fleet.pads")}, 1, "above the limit"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(tmp_path, vary, seeds, cause):
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.sweep(small_concert(), vary, seeds, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10,inf", [10, math.inf]),
        ("cone, beam", ["cone", "beam"]),
        ("[[0,0]],[[1,2]]", [[[0, 0]], [[1, 2]]]),
        ('"a,b","c"', ["a,b", "c"]),
    ],
)
def test_values_between_commas(text, values):
    assert parse_values(text) == values


def test_a_run_is_reused_only_if_settings_inputs_and_release_are_the_same(tmp_path, monkeypatch):
    scenario, out = standing(tmp_path, [(0, 0)], 30), tmp_path / "out"

    def new_runs(scenario, seeds=1):
        before = saved_runs(out)
        uavsim.sweep(scenario, INTERVALS, seeds, jobs=1, out=out)
        return len(saved_runs(out).items() - before.items())

    assert [new_runs(scenario), new_runs(scenario), new_runs(scenario, seeds=2)] == [2, 0, 2]
    for path in out.glob("runs/*.json"):
        path.write_text('{"figures": ')
    assert new_runs(scenario) == 2
    assert new_runs(uavsim.load_scenario(scenario, {"fleet.size": 3})) == 2
    write_tracks(tmp_path / "tracks.csv", {"p0": [(0, 1, 0), (30, 0, 0)]})
    assert new_runs(scenario) == 2
    monkeypatch.setattr("uavsim.study.job.__version__", "99")
    assert new_runs(scenario) == 2


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port"])
def test_a_malformed_scheduler_address_is_refused(address, tmp_path):
    pytest.importorskip("distributed")
    with pytest.raises(uavsim.InputError, match="cannot reach a Dask scheduler"):
        uavsim.sweep(small_concert(), INTERVALS, 1, scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_worker_with_another_release_refuses(monkeypatch):
    monkeypatch.setattr("uavsim.study.runner.release", lambda: "0.0")
    with pytest.raises(uavsim.SweepError, match=r"and the sweep 0\.0"):
        uavsim.sweep(small_concert(), INTERVALS, 1, jobs=1)


@posix
def test_local_workers_take_a_closure_and_survive_a_failed_run_and_a_death(tmp_path):
    def placer(problem):
        if problem.fleet.size == 2:
            raise ValueError("two is no good")
        if problem.fleet.size == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return uavsim.Cells()

    scenario, vary = standing(tmp_path, [(0, 0)], 30), {"fleet.size": [2, 3, 4]}
    with pytest.raises(uavsim.SweepError, match="size=2, seed=1: ValueError: two is no good"):
        uavsim.sweep(scenario, vary, 1, placer=placer, jobs=2, out=tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/runs.csv")["fleet.size"].tolist() == [3, 4]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A scenario file with an input file, and the runs.csv that one job gives for it."""
    folder = tmp_path_factory.mktemp("study")
    path = write_tracks(folder / "tracks.csv", {"a": [(0, 0, 0), (500, 900, 0)]})
    scenario = small_concert(crowds__1={"kind": "trace", "path": path})
    (folder / "s.toml").write_text(to_toml(scenario))
    uavsim.sweep(scenario, INTERVALS, 6, jobs=1, out=folder / "one")
    return folder / "s.toml", (folder / "one/runs.csv").read_bytes()


@posix
def test_two_jobs_killed_part_way_carry_on_to_the_same_table(study, tmp_path):
    scenario, expected = study
    command = [sys.executable, "-m", "uavsim", "sweep", scenario, "--seeds", "6", "--jobs", "2"]
    command += ["--vary", "controller.interval_s=30,inf", "--out", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as first:
        wait_until(lambda: saved_runs(tmp_path))
        first.kill()
    before = saved_runs(tmp_path)
    assert len(before) < 12
    second = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (tmp_path / "runs.csv").read_bytes() == expected
    assert before.items() < saved_runs(tmp_path).items()
    assert f"{len(before)} of 12 runs are already done" in second.stderr


@posix
def test_a_dask_cluster_gives_the_same_table_though_a_worker_is_killed(study, tmp_path):
    distributed = pytest.importorskip("distributed")
    scenario, expected = study
    tracks = scenario.with_name("tracks.csv")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path,
    }
    killed = []

    def meddle(done_share):
        if done_share == 0:  # the inputs are packed, so the workers must not need the disk
            tracks.rename(tmp_path / "hidden")
        elif not killed:
            killed.append(next(iter(cluster.workers.values())).pid)
            os.kill(killed[0], signal.SIGKILL)

    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        try:
            address = cluster.scheduler_address
            uavsim.sweep(
                scenario, INTERVALS, 6, scheduler=address, out=tmp_path / "o", progress=meddle
            )
        finally:
            (tmp_path / "hidden").rename(tracks)
    assert killed
    assert (tmp_path / "o/runs.csv").read_bytes() == expected


@pytest.mark.parametrize("record", ["ReplayRecord", "UserRecord"])
def test_a_sweep_does_not_record_what_it_would_discard(record, tmp_path, monkeypatch):
    frames = []
    monkeypatch.setattr(f"uavsim.sim.monitor.{record}.add", lambda _, one: frames.append(one))
    scenario = standing(tmp_path, [(0, 0)], 30)
    uavsim.sweep(scenario, INTERVALS, 1, jobs=1)
    assert frames == []
    uavsim.simulate(scenario)
    assert len(frames) == 7
