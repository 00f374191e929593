import errno
import json
from pathlib import Path

import pandas as pd
import pytest

import uavsim
from tests.helpers import small_concert, tracked
from uavsim.results.folder import default_folder


@pytest.fixture(scope="module")
def run():
    return uavsim.simulate(small_concert(duration_s=120, output__links=True))


@pytest.fixture(scope="module")
def other():
    return uavsim.simulate(small_concert(duration_s=60, seed=5))


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def test_a_saved_run_loads_whole(run, tmp_path):
    loaded = uavsim.load_result(run.save(tmp_path))
    assert (loaded.summary, loaded.scenario) == (run.summary, run.scenario)
    for name in ("timeseries", "placements", "uavs", "users", "replay", "links"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(run, name), check_exact=True)
    before = contents(tmp_path)
    loaded.save(tmp_path)
    assert contents(tmp_path) == before


def test_saving_again_removes_our_stale_files_and_keeps_everyone_elses(run, other, tmp_path):
    run.save(tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    other.save(tmp_path)
    assert not (tmp_path / "links.csv").exists()
    assert (tmp_path / "notes.csv").read_text() == "mine"
    assert uavsim.load_result(tmp_path).summary["seed"] == 5


def test_a_strangers_file_of_the_same_name_is_not_overwritten(run, tmp_path):
    (tmp_path / "users.csv").write_text("mine")
    with pytest.raises(uavsim.OutputError, match=r"users\.csv was not written by uavsim"):
        run.save(tmp_path)
    assert contents(tmp_path) == {"users.csv": b"mine"}


@pytest.mark.parametrize(("owner", "method"), [(pd.DataFrame, "to_csv"), (Path, "replace")])
def test_a_failure_part_way_leaves_the_earlier_result_intact(
    run, other, tmp_path, monkeypatch, owner, method
):
    before = contents(run.save(tmp_path))
    real, calls = getattr(owner, method), []

    def fails_once(*args, **kwargs):
        calls.append(1)
        if len(calls) == {"to_csv": 3, "replace": 12}[method]:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*args, **kwargs)

    monkeypatch.setattr(owner, method, fails_once)
    with pytest.raises(uavsim.OutputError, match="No space left"):
        other.save(tmp_path)
    assert contents(tmp_path) == before


def test_an_edited_manifest_cannot_reach_outside_its_folder(run, tmp_path):
    folder = run.save(tmp_path / "out")
    (tmp_path / "precious").write_text("mine")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["files"] += ["../precious", str(tmp_path / "precious")]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    run.save(folder)
    assert (tmp_path / "precious").read_text() == "mine"


def test_a_newer_format_is_refused_by_name(run, tmp_path):
    run.save(tmp_path)
    (tmp_path / "summary.json").write_text(json.dumps(run.summary | {"format_version": 99}))
    with pytest.raises(uavsim.InputError, match="format_version 99"):
        uavsim.load_result(tmp_path)


@pytest.mark.parametrize("name", ["summary.json", "scenario.toml", "uavs.csv"])
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text("a,b\n1\n")])
def test_a_damaged_folder_names_the_file(run, tmp_path, name, damage):
    damage(run.save(tmp_path) / name)
    with pytest.raises(uavsim.InputError, match=name):
        uavsim.load_result(tmp_path)


def test_ids_stay_text_in_a_spreadsheet_and_come_back_unchanged(tmp_path):
    ids = ["=1+1", "+1", "-2", "@x", "'q", "007", "NA"]
    tracks = {who: [(0, 0, 0), (5, 1, 1)] for who in ids}
    out = uavsim.simulate(tracked(tmp_path, tracks, output__links=True)).save(tmp_path / "out")
    for name in ("users.csv", "links.csv"):
        written = pd.read_csv(out / name, dtype=str, keep_default_na=False).user
        assert set(written) == {"'=1+1", "'+1", "'-2", "'@x", "''q", "007", "NA"}
    loaded = uavsim.load_result(out)
    assert set(loaded.users.user) == set(loaded.links.user) == set(ids)


@pytest.mark.parametrize("name", ["../../etc", "/abs", "..", "", "a\\b", "x" * 999])
def test_a_name_never_leaves_the_outputs_folder(name):
    folder = default_folder(name, "run")
    assert folder.resolve().parent == Path("outputs").resolve()
    assert len(folder.name) < 100


def test_flights_in_degrees_are_also_geojson(tmp_path):
    (tmp_path / "t.csv").write_text("id,time,lat,lon\na,0,48.005,11\na,100,48.005,11\n")
    changes = {"ground_stations": [{"lat": 48, "lon": 11}]}
    out = uavsim.simulate(uavsim.load_scenario(tmp_path / "t.csv", changes)).save(tmp_path / "out")
    station, flight = json.loads((out / "flights.geojson").read_text())["features"]
    assert station["geometry"]["coordinates"] == pytest.approx([11, 48])
    line = flight["geometry"]["coordinates"]
    assert [*line[0], *line[-1]] == pytest.approx([11, 48, 0, 11, 48.005, 20])
