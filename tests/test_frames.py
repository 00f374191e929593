"""A DataFrame wherever a table's path goes."""

import csv
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest

import uavsim
from tests.helpers import STATION, bare
from uavsim.cli.main import main
from uavsim.formats.races import read_splits
from uavsim.frames import in_memory

COPY = "crowds.0.path.dataframe.csv"


def walks(ids=("a", "b"), **columns):
    rows = [(who, t, 500.5 + t, 450.25 + 9 * n) for n, who in enumerate(ids) for t in (0, 20)]
    return pd.DataFrame(rows, columns=["id", "time_s", "x_m", "y_m"]).assign(**columns)


def settings(frame, **keys):
    crowds = [{"kind": "trace", "path": frame, **keys}]
    return {"ground_stations": STATION, "crowds": crowds, "controller": {"placer": "none"}}


def race():
    course = pd.DataFrame({"x_m": [0, 2000.125], "y_m": [0, 1 / 3]})
    splits = pd.DataFrame({"bib": [1, 2, 3], "1k": [250.5, 260, 270], "2k": [500, 530, 555.125]})
    return {
        "course": course,
        "duration_s": 200,
        "sample_interval_s": 50,
        "crowds": [{"kind": "race", "splits": splits, "start_s": 10, "gather_s": 10, "waves": 1}],
        "ground_stations": [{"path": pd.DataFrame({"x": [0, 1900], "y": [50, 1 / 7]})}],
        "controller": {"placer": "none"},
    }


def command(*words):
    with pytest.raises(SystemExit) as stopped:
        main([str(word) for word in words])
    assert stopped.value.code == 0


def by_copy(frame):
    first = uavsim.Scenario(**settings("other.csv"))
    return first.model_copy(update={"crowds": [first.crowds[0].model_copy(update={"path": frame})]})


@pytest.mark.parametrize(
    "given",
    [
        settings,
        by_copy,
        lambda frame: uavsim.Scenario(**settings(frame)),
        lambda frame: pickle.loads(pickle.dumps(uavsim.Scenario(**settings(frame)))),
        lambda frame: uavsim.load_scenario(settings("other.csv"), {"crowds.0.path": frame}),
        lambda frame: bare(crowds=settings(frame)["crowds"]),
    ],
)
def test_each_way_of_giving_one(given):
    assert uavsim.users_at(given(walks()), 10).tolist() == [[510.5, 450.25], [510.5, 459.25]]


@pytest.mark.parametrize("dtype", [np.float64, np.float32, "Float64", object])
@pytest.mark.parametrize("keys", [{}, {"decimal": "comma", "encoding": "cp1250"}])
def test_numbers_come_back_exactly_from_the_copy(tmp_path, dtype, keys):
    x_m = np.r_[np.random.default_rng(1).uniform(-900, 900, 50), 1.234, -12.345, 1e-7, 0.1 + 0.2]
    still = pd.DataFrame({"id": range(len(x_m)), "x_m": pd.Series(x_m, dtype=dtype), "y_m": 1.125})
    frame = pd.concat([still.assign(time_s=0), still.assign(time_s=10)])
    folder = uavsim.simulate(settings(frame, **keys)).save(tmp_path)
    found_m = uavsim.users_at(folder / "scenario.toml")
    assert sorted(found_m[:, 0]) == sorted(map(float, still.x_m))
    assert set(found_m[:, 1]) == {1.125}


def test_text_stays_text_in_the_run_and_in_a_spreadsheet(tmp_path):
    ids = ["007", "7", "NA", "=1+1", "'x", "# 1", 'say "\'hi", ok', "Łódź", "-5", "a;b"]
    first = uavsim.simulate(settings(walks(ids)))
    again = uavsim.simulate(first.save(tmp_path) / "scenario.toml")
    assert sorted(first.users.user) == sorted(again.users.user) == sorted(ids)
    with (tmp_path / COPY).open(encoding="utf-8-sig") as copy:
        assert {"'=1+1", "'-5", "007"} < {row["id"] for row in csv.DictReader(copy)}


START = pd.Timestamp("2026-06-01 23:59:50.25", tz="Europe/Paris")
ELAPSED = pd.to_timedelta(walks().time_s, unit="s")


@pytest.mark.parametrize(
    "frame",
    [
        walks().set_index(["id", "time_s"]),
        walks().set_index("id", drop=False),
        walks().iloc[::-1],
        walks(time_s=ELAPSED),
        walks(time=ELAPSED).drop(columns="time_s"),
        walks(time=START + ELAPSED).drop(columns="time_s"),
        walks().drop(columns="time_s").set_axis(pd.DatetimeIndex(START + ELAPSED, name=None)),
        walks(note=[None, [1, 2], True, pd.NA]).astype({"id": "category", "time_s": "Int64"}),
    ],
)
def test_indexes_and_the_types_of_pandas(frame):
    assert sorted(uavsim.users_at(settings(frame), 5).tolist()) == [
        [505.5, 450.25],
        [505.5, 459.25],
    ]


def test_splits_as_durations_and_with_three_decimals():
    frame = pd.DataFrame(
        {"5k": [25.125, 30.375], "10k": pd.to_timedelta(["0:51:00.5", "1:02:00"])},
    )
    assert read_splits(in_memory("splits", frame)).time_s.tolist() == [
        [1507.5, 3060.5],
        [1822.5, 3720],
    ]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (walks()[:0], "has no rows"),
        (walks().drop(columns="y_m"), "found no columns x and y"),
        (walks(x_m=[1, 2, "far", 4]), r"iloc\[2\]: in column 'x_m', 'far' is not a number"),
        (walks().set_axis(["id", "time_s", "x", "x"], axis=1), "two columns called 'x'"),
        (pd.concat({"a": walks()}, axis=1), "several levels"),
        (pd.DataFrame(np.ones((3, 4))), "name them in order with `columns`"),
    ],
)
def test_a_bad_frame_is_named_by_its_key(frame, message):
    crowds = [*settings(walks())["crowds"], *settings(frame)["crowds"]]
    with pytest.raises(uavsim.InputError, match=rf"^crowds\.1\.path\b.*{message}"):
        uavsim.simulate({"crowds": crowds})


def test_a_map_is_no_table():
    with pytest.raises(uavsim.InputError, match=r"^site\.path: should be a file's path; only"):
        bare(site__path=walks())


def test_a_scenario_keeps_the_frame_as_it_was():
    before = uavsim.load_scenario(settings(frame := walks()))
    assert before == uavsim.load_scenario(settings(frame))
    frame.loc[0, "x_m"] = 501
    assert before != uavsim.load_scenario(settings(frame))
    assert uavsim.users_at(before)[0, 0] == 500.5


def test_a_run_repeats_from_its_moved_folder_and_into_it(tmp_path):
    first = uavsim.simulate(race())
    assert [mast.y_m for mast in first.scenario.ground_stations] == [50, 1 / 7]
    assert first.summary["peak_users"] == 3
    moved = first.save(tmp_path / "first").rename(tmp_path / "moved")
    command("run", moved / "scenario.toml", "--out", moved, "--no-report")
    resaved = uavsim.load_result(moved).save(tmp_path / "resaved")
    shutil.rmtree(moved)
    again = uavsim.simulate(resaved / "scenario.toml")
    pd.testing.assert_frame_equal(again.replay, first.replay, check_exact=True)


def test_a_placement_keeps_the_copies_of_its_scenario(tmp_path):
    first = uavsim.simulate(settings(walks())).save(tmp_path / "first")
    walks()[:1][["x_m", "y_m"]].to_csv(users := tmp_path / "users.csv")
    crowds = f'crowds=[{{kind="trace", path="{(first / COPY).as_posix()}"}}]'
    command("place", users, "--placer", "none", "--set", crowds, "--out", tmp_path / "plan")
    shutil.rmtree(first)
    moved = (tmp_path / "plan").rename(tmp_path / "moved")
    assert len(uavsim.users_at(moved / "scenario.toml")) == 2


def flat_loss(loss_db):
    places = {"distance_m": [0, 5000], "altitude_m": [1, 1000]}
    return uavsim.tabulate_loss(lambda *_: loss_db, **places)


def test_a_loss_table_repeats_from_a_moved_folder(tmp_path):
    scenario = settings(walks()) | {"radio": {"loss_table": flat_loss(80 + 1 / 3)}}
    moved = uavsim.simulate(scenario).save(tmp_path / "first").rename(tmp_path / "moved")
    links = uavsim.propagate([[0, 0]], uavsim.Cells(9, 9, 50, 60), moved / "scenario.toml")
    assert links.path_loss_db[0, -1] == pytest.approx(80 + 1 / 3, abs=1e-12)
    vary = {"radio.loss_table": [flat_loss(80), flat_loss(-80)]}
    with pytest.raises(uavsim.InputError, match=r"^radio\.loss_table .*iloc\[0\]: loss_db should"):
        uavsim.sweep(scenario, vary, 1, jobs=1)


def test_a_result_opens_without_its_copy(tmp_path):
    (uavsim.simulate(settings(walks())).save(tmp_path) / COPY).unlink()
    with pytest.raises(uavsim.InputError, match=f"{COPY}: no such file"):
        uavsim.simulate(uavsim.load_result(tmp_path).scenario)


def test_masts_for_one_instant_and_a_race_for_an_agent():
    users_m = [[1890, 0], [10, 50]]
    assert uavsim.evaluate(users_m, uavsim.Cells(), race()).serving.tolist() == [1, 0]
    assert uavsim.place(users_m, race()).links.serving.tolist() == [1, 0]
    pytest.importorskip("gymnasium")
    from uavsim.gym import PlacementEnv

    assert PlacementEnv(race()).reset(seed=1)[0]["density"].sum() > 0


def test_a_resumed_sweep_tells_a_changed_frame(tmp_path, caplog):
    def users(frame):
        return uavsim.sweep(settings(frame), {}, 1, jobs=1, out=tmp_path).peak_users.item()

    caplog.set_level("INFO", "uavsim")
    assert (users(walks()), users(walks("abc"))) == (2, 3)
    assert "already done" not in caplog.text
    assert users(walks()) == 2
    assert "1 of 1 runs are already done" in caplog.text


def test_a_sweep_of_frames_repeats_from_its_moved_folder(tmp_path, monkeypatch):
    vary = {"crowds.0.path": [walks("abc"), walks("a")]}
    runs = uavsim.sweep(settings(walks()), vary, 1, jobs=2, out=tmp_path / "first")
    assert runs.peak_users.tolist() == [3, 1]
    monkeypatch.chdir((tmp_path / "first").rename(tmp_path / "moved"))
    shutil.rmtree("runs")
    vary = {"crowds.0.path": runs["crowds.0.path"].tolist()}
    for _ in range(2):
        assert uavsim.sweep("scenario.toml", vary, 1, jobs=1, out=".").equals(runs)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([walks(), walks()], "no value twice"),
        (walks(), "not one DataFrame"),
        ([walks(), walks().drop(columns="x_m")], "found no columns"),
    ],
)
def test_bad_frames_stop_a_sweep_before_it_runs(values, message):
    with pytest.raises(uavsim.InputError, match=rf"^crowds\.0\.path.*{message}"):
        uavsim.sweep(settings(walks()), {"crowds.0.path": values}, 1, jobs=1)


def test_a_sizing_repeats_from_its_moved_folder(tmp_path):
    first = uavsim.size(settings(walks(y_m=590)), 0.5, 2, jobs=1, out=tmp_path / "first")
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    again = uavsim.size(moved / "scenario.toml", 0.5, 2, jobs=1)
    assert (again["tried"], again["stress"]) == (first["tried"], first["stress"])
    assert max(row["peak_users"] or 0 for row in again["stress"]) >= 2
