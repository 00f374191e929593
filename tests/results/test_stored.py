"""Folders in each released format must open in every later release. Never rewrite them."""

import shutil
from pathlib import Path

import pytest

import uavsim

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_a_stored_folder_is_drawn_and_its_scenario_runs(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    assert "stored" in uavsim.write_report(copy).read_text(encoding="utf-8")
    assert uavsim.simulate(copy / "scenario.toml").summary["peak_users"] == 3


def test_a_run_in_format_1_loads_whole():
    result = uavsim.load_result(STORED / "run-1")
    for path in (STORED / "run-1").glob("*.csv"):
        header, *rows = path.read_text().splitlines()
        table = getattr(result, path.stem)
        assert set(header.split(",")) <= set(table.columns)
        assert len(table) == len(rows)
