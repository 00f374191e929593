"""A sweep's folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.results.folder import read_summary, write_json
from uavsim.results.run import saved_scenario
from uavsim.results.tables import read_table, write_table
from uavsim.scenario.files import to_toml
from uavsim.scenario.model import Scenario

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


def write_sweep(sweep: SavedSweep, stage: Path) -> None:
    (stage / "scenario.toml").write_text(to_toml(sweep.scenario), encoding="utf-8")
    write_json(stage / "summary.json", sweep.summary)
    for name, file in _TABLES.items():
        table = getattr(sweep, name)
        write_table(
            table, stage / file, [key for key in sweep.summary["text_keys"] if key in table]
        )


def load_sweep(folder: Path) -> SavedSweep:
    summary = read_summary(folder)
    tables = {
        name: read_table(
            folder / file, summary["text_keys"] if name in ("runs", "settings") else ()
        )
        for name, file in _TABLES.items()
    }
    return SavedSweep(saved_scenario(folder), summary, **tables)
