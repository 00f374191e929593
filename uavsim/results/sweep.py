"""A sweep's folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.errors import InputError
from uavsim.frames import FrameFile
from uavsim.results.folder import read_summary, write_json
from uavsim.results.run import saved_scenario
from uavsim.results.tables import read_table, write_table
from uavsim.scenario.files import write_toml
from uavsim.scenario.model import Scenario

INTERVAL_KEY = "controller.interval_s"
PLACER_KEY = "controller.placer"
# The figures whose differences from the baseline, or else the best setting, are given.
PAIRED = ("satisfied_share", "mean_sumrate_mbps", "distance_m", "energy_wh", "handovers")
_TABLES = {
    "runs": "runs.csv",
    "settings": "summary.csv",
    "curves": "curves.csv",
    "ages": "ages.csv",
}
SWEEP_FILES = ("scenario.toml", "summary.json", *_TABLES.values())


@dataclass(frozen=True, eq=False)
class SavedSweep:
    """`setting` in `curves`, `ages` and the recommendations is a row number of `settings`."""

    scenario: Scenario
    summary: dict[str, Any]
    runs: pd.DataFrame
    settings: pd.DataFrame
    curves: pd.DataFrame
    ages: pd.DataFrame
    varied_frames: tuple[FrameFile, ...] = ()


def write_sweep(sweep: SavedSweep, stage: Path) -> None:
    write_toml(sweep.scenario, stage)
    for frame in sweep.varied_frames:
        frame.copy_to(stage)
    write_json(stage / "summary.json", sweep.summary)
    for name, file in _TABLES.items():
        table = getattr(sweep, name)
        write_table(
            table, stage / file, [key for key in sweep.summary["text_keys"] if key in table]
        )


def load_sweep(folder: Path) -> SavedSweep:
    summary = read_summary(folder)
    for name in ("keys", "text_keys"):
        if not isinstance(summary.get(name), list):
            raise InputError(f"{folder / 'summary.json'} is damaged: it has no list of {name}")
    keys, text_keys = summary["keys"], summary["text_keys"]
    figures = [*PAIRED, "mean_uavs", *(f"{name}_diff" for name in PAIRED)]
    estimates = [f"{name}{end}" for name in figures for end in ("", "_low", "_high")]
    marks = ["baseline"] if summary.get("baseline") else []
    columns = {
        "runs": [*keys, "seed"],
        "settings": [*keys, "seeds", "best", "recommended", *marks, *estimates],
        "curves": ["setting", "time_s", "satisfied_share", "sumrate_mbps", "uavs_serving"],
        "ages": ["setting", "placement_age_s", "satisfied_share"],
    }
    tables: dict[str, Any] = {
        name: _read(folder / _TABLES[name], columns[name], text_keys) for name in _TABLES
    }
    return SavedSweep(saved_scenario(folder), summary, **tables)


def _read(path: Path, columns: list[str], text_keys: list[str]) -> pd.DataFrame:
    table = read_table(path, columns, [key for key in text_keys if key in columns])
    for name in columns:
        if len(table) and name not in text_keys and table[name].dtype.kind not in "biuf":
            raise InputError(f"{path} is damaged: {name} holds text")
    return table.copy()  # which joins its many columns, or else pandas warns of each new one
