import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import uavsim
from tests.helpers import small_concert, write_tracks
from uavsim.cli.main import main
from uavsim.placement.baselines import none
from uavsim.scenario.files import to_toml

SMALL = ("--set", "crowds.0.people=60", "--set", "duration_s=10")


def test_run_prints_a_summary_that_names_the_report(cli):
    status, out, _ = cli("run", "paper", *SMALL)
    assert status == 0
    assert out.splitlines()[-1].split() == ["Report", str(Path("outputs/paper/report.html"))]
    page = Path("outputs/paper/report.html")
    drawn = page.read_bytes()
    page.unlink()
    assert cli("report", "outputs/paper").status == 0
    assert page.read_bytes() == drawn


def test_run_prints_its_summary_as_json(cli):
    _, out, _ = cli("run", "paper", *SMALL, "--seed", 7, "--out", "o", "--no-report", "--json")
    assert json.loads(out) == json.loads(Path("o/summary.json").read_text())
    assert (json.loads(out)["seed"], json.loads(out)["complete"]) == (7, True)
    assert not Path("o/report.html").exists()


def test_init_prints_the_preset_with_its_comments(cli):
    Path("mine.toml").write_text(cli("init", "concert").out)
    assert Path("mine.toml").read_text().startswith("# ")
    assert uavsim.load_scenario("mine.toml") == uavsim.load_scenario("concert")


def test_place_under_flows_gives_the_demand_and_the_bottleneck(cli):
    Path("u.csv").write_text("x_m,y_m\n0,200\n0,210\n")
    settings = ("--set", "profile=realistic", "--set", "demand.up_mbps=100", "--placer", "none")
    told = " ".join(cli("place", "u.csv", "--ground-station", "0,0", *settings).out.split())
    assert "Downlink 0.0800 Mbit/s carried, of 0.0800 asked" in told
    assert "Bottleneck the uplink, which fails 100.0% of users, mostly on masts. Try" in told


def test_place(cli):
    Path("u.csv").write_text("id,x_m,y_m\nann,0,0\nbo,60,80\ncy,600,600\n")
    plan = json.loads(cli("place", "u.csv", "--ground-station", "600,600", "--json").out)
    cell = {"x_m": 30, "y_m": 40, "altitude_m": 45.72, "radius_m": 50, "channel": 0}
    cell |= {"aim_x_m": 30, "aim_y_m": 40}
    assert plan["cells"] == [pytest.approx(cell, abs=0.01)]
    assert (plan["users"], plan["satisfied_share"], plan["target_met"]) == (3, 1, True)
    users = pd.read_csv("outputs/u/users.csv", index_col="user")
    assert users.serving.to_dict() == {"ann": "uav-0", "bo": "uav-0", "cy": "ground-0"}
    assert Path("outputs/u/map.png").exists()


def test_a_missed_target_is_a_result(cli):
    Path("u.csv").write_text("x_m,y_m\n0,0\n900,0\n900,700\n")
    status, out, _ = cli("place", "u.csv", "--placer", "none")
    assert (status, "missed" in out) == (0, True)
    saved = json.loads(Path("outputs/u/summary.json").read_text())
    assert saved["ground_stations"] == [{"x_m": 900, "y_m": 0}]


def test_place_in_degrees_writes_geojson_and_refuses_degrees_as_metres(cli):
    Path("u.csv").write_text("lat,lon\n48,11\n48,11\n48.01,11\n")
    assert "looks like degrees" in cli("place", "u.csv", "--ground-station", "11,48").err
    cli("place", "u.csv", "--out", "o")
    features = json.loads(Path("o/plan.geojson").read_text())["features"]
    assert features[1]["geometry"]["coordinates"] == pytest.approx([11, 48.01, 20])


def test_inspect(cli):
    write_tracks(Path("t.csv"), {"=a": [(10, 0, 0), (30, 400, 100)], "b": [(25, 0, 700)]})
    assert json.loads(cli("inspect", "t.csv", "--json").out) == {
        "kind": "tracks", "format": "table", "people": 2, "duration_s": 20,
        "width_m": 400, "height_m": 700, "length_m": None, "notes": [],
    }  # fmt: skip
    assert cli("inspect", "t.csv", "--at", 5).out == "id,x_m,y_m\n'=a,100.0,25.0\n"
    assert "b,0.0,700.0" in cli("inspect", "t.csv", "--at", 0, "--set", "align_starts=true").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "concrt"], "did you mean concert?"),
        (["run", "missing.toml"], "missing.toml"),
        (["run", "paper", "--set", "radio.antena=beam"], "did you mean radio.antenna?"),
        (["run", "paper", "--set", "seed"], "KEY=VALUE"),
        (["run", "paper", "--seed", "-1"], "seed"),
        (["run", "marathon", "--set", "course=missing.gpx"], "missing.gpx"),
        (["run", "bad.csv"], "bad.csv, line 3"),
        (["run", "paper", "--out", "bad.csv"], "cannot write to bad.csv"),
        (["run", "paper", "--out", "bad.csv/x"], "cannot write to bad.csv"),
        (["place", "missing.csv"], "missing.csv"),
        (["place", "bad.csv", "--ground-station", "1"], "X,Y"),
        (["inspect", "bad.csv", "--set", "colums=[]"], "did you mean columns?"),
        (["init", "rave"], "concert"),
        (["report", "."], "not a result folder"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(cli, arguments, cause):
    Path("bad.csv").write_text("id,time_s,x_m,y_m\na,0,0,0\na,5,oops,0\na,9,5,5\n")
    status, out, err = cli(*arguments)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err
    assert [path.name for path in Path().iterdir()] == ["bad.csv"]


@pytest.fixture
def in_the_foreground():
    """A shell starts a background job with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.skipif(os.name != "posix", reason="sends itself SIGINT")
@pytest.mark.usefixtures("in_the_foreground")
def test_ctrl_c_saves_what_exists_without_replacing_a_whole_result(cli, monkeypatch):
    Path("s.toml").write_text(to_toml(small_concert(controller__placer="none", output__links=True)))
    cli("run", "s.toml", "--out", "whole", "--no-report")

    def press_ctrl_c(problem):
        if problem.time_s == 120:
            signal.raise_signal(signal.SIGINT)
        return uavsim.Cells()

    monkeypatch.setattr(none, "place", press_ctrl_c)
    for out, saved in (("new", "new"), ("whole", "whole/interrupted")):
        assert cli("run", "s.toml", "--out", out).status == 130
        partial = uavsim.load_result(saved)
        assert partial.summary["complete"] is False
        assert partial.timeseries.time_s.max() == partial.links.time_s.max() == 115
    assert uavsim.load_result("whole").summary["complete"] is True
    assert cli("report", "new").status == 0


@pytest.mark.parametrize("arguments", [["--help"], ["run", "concert", "--set", "fleet.sise=3"]])
def test_help_and_scenario_errors_load_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "uavsim", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    imported = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "sklearn", "ot", "matplotlib", "pandas", "scipy"}


@pytest.mark.parametrize("path", ["~no-such-user/a.csv", "loop"])
def test_a_path_that_leads_nowhere_is_bad_input(cli, path):
    Path("loop").symlink_to("loop")
    for command in (("run", "marathon", "--set", f"course={path}"), ("place", path)):
        status, _, err = cli(*command)
        assert (status, err.count("\n")) == (2, 1)


@pytest.mark.parametrize("key", ["unit", "align_starts", "people"])
def test_a_crowd_key_given_alone_is_pointed_to_its_place(cli, key):
    assert f"did you mean crowds.0.{key}?" in cli("run", "paper", "--set", f"{key}=1").err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_standard_output_gives_one_message(unbuffered):
    command = [sys.executable, "-m", "uavsim", "init", "paper"]
    env = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, env=env, check=False)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


def test_a_letter_that_standard_output_lacks_is_escaped(tmp_path):
    (tmp_path / "a.csv").write_text("id,x_m,y_m\nzoé,100,200\n", encoding="utf-8")
    command = [sys.executable, "-m", "uavsim", "inspect", tmp_path / "a.csv", "--at", "0"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"zo\xe9,100" in out


def test_windows_leaves_a_pattern_of_files_to_us(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        point = '<trkpt lat="48" lon="11"><time>2024-01-01T10:0{}:00Z</time></trkpt>'
        track = f"<trk><trkseg>{point.format(0)}{point.format(1)}</trkseg></trk>"
        Path(f"{name}.gpx").write_text(f"<gpx>{track}</gpx>")
    monkeypatch.setattr("typer.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr("sys.argv", ["uavsim", "inspect", "*.gpx", "--json"])
    with pytest.raises(SystemExit) as stopped:
        main()
    assert stopped.value.code == 0
    assert json.loads(capsys.readouterr().out)["people"] == 2


def test_place_adds_the_grounds_height_to_its_geojson(cli):
    Path("u.csv").write_text("lat,lon\n48.005,11\n")
    origin = "origin={lat=48,lon=11,height_m=500}"
    assert cli("place", "u.csv", "--set", origin, "--ground-station=0,0", "--out", "o").status == 0
    _, uav, _ = json.loads(Path("o/plan.geojson").read_text())["features"]
    assert (uav["geometry"]["coordinates"][2], uav["properties"]["altitude_m"]) == (520, 20)
