"""Folders in each released format must open in every later release. Never rewrite them."""

import shutil
from pathlib import Path

import pytest

import uavsim
from uavsim.results import migration
from uavsim.results.migration import Added
from uavsim.results.plan import load_plan
from uavsim.results.schema import TABLES

STORED = Path(__file__).with_name("stored")
PLANS = sorted(STORED.glob("plan-*"))


@pytest.mark.parametrize(
    "folder", sorted({*STORED.iterdir()} - {*PLANS}), ids=lambda folder: folder.name
)
def test_a_stored_folder_is_drawn_and_its_scenario_runs(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    assert "stored" in uavsim.write_report(copy).read_text(encoding="utf-8")
    assert uavsim.simulate(copy / "scenario.toml").summary["peak_users"] == 3


@pytest.mark.parametrize("folder", sorted(STORED.glob("run-*")), ids=lambda folder: folder.name)
def test_a_stored_run_loads_whole(folder):
    result = uavsim.load_result(folder)
    assert (result._backdrop.beam_edge_deg is not None) == (folder / "beam.csv").exists()
    for path in {*folder.glob("*.csv")} - {folder / "beam.csv"}:
        header, *rows = path.read_text().splitlines()
        table = getattr(result, path.stem)
        assert set(header.split(",")) <= set(table.columns)
        assert len(table) == len(rows)


@pytest.mark.parametrize("folder", PLANS, ids=lambda folder: folder.name)
def test_a_stored_placement_loads_whole_and_is_drawn(folder, tmp_path):
    users, (header, *rows) = load_plan(folder).users, (folder / "users.csv").read_text().split()
    assert set(users) == {*header.split(","), *TABLES["links"]} - {"time_s"}
    assert len(users) == len(rows)
    assert users.turned_away.any() == (folder.name == "plan-3")
    assert uavsim.write_report(shutil.copytree(folder, tmp_path / "copy")).exists()


@pytest.mark.parametrize("name", ["run-1", "run-2"])
def test_an_older_run_has_todays_columns_and_can_be_saved_again(name, tmp_path):
    result = uavsim.load_result(STORED / name)
    assert result.links.first_choice.equals(result.links.serving)
    for table in (result.timeseries, result.stations, result.links, result.replay):
        assert not table[["turned_away", "second_choice"]].to_numpy().any()
    again = uavsim.load_result(result.save(tmp_path))
    for kind, columns in TABLES.items():
        if (table := getattr(result, kind)) is not None:
            assert list(table.columns) == list(columns)
            assert len(getattr(again, kind)) == len(table)


def test_what_a_later_format_added_is_filled_in_but_required_of_that_format(monkeypatch):
    monkeypatch.setitem(TABLES, "users", TABLES["users"] | {"minutes": float, "label": str})
    monkeypatch.setitem(TABLES, "weather", {"time_s": float})
    added = (
        Added(2, "weather"),
        Added(2, "users", "minutes", lambda users: users.present_s / 60),
        Added(2, "users", "label", lambda _: ""),
    )
    monkeypatch.setattr(migration, "ADDED", migration.ADDED + added)

    def read(name, version):
        return migration.read_run_table(STORED / "run-1" / f"{name}.csv", name, version)

    users = read("users", 1)
    assert (users.minutes * 60).tolist() == pytest.approx(users.present_s.tolist())
    assert set(users.label) == {""}
    assert read("weather", 1).shape == (0, 1)
    for name, cause in (("users", "it has no column"), ("weather", "No such file")):
        with pytest.raises(uavsim.InputError, match=cause):
            read(name, 2)
