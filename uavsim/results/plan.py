"""A single placement, as `uavsim place` saves it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.results.folder import read_summary, write_json
from uavsim.results.geojson import plan_geojson
from uavsim.results.run import saved_scenario
from uavsim.results.tables import read_table, write_table
from uavsim.scenario.files import to_toml
from uavsim.scenario.model import Scenario

PLAN_FILES = ("scenario.toml", "summary.json", "users.csv", "plan.geojson")


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """`summary` is what `place --json` prints, cells and ground stations included."""

    scenario: Scenario
    summary: dict[str, Any]
    users: pd.DataFrame  # user, x_m, y_m, serving, sinr_db, rate_mbps, satisfied


def write_plan(plan: SavedPlan, stage: Path) -> None:
    (stage / "scenario.toml").write_text(to_toml(plan.scenario), encoding="utf-8")
    write_json(stage / "summary.json", plan.summary)
    write_table(plan.users, stage / "users.csv", ["user"])
    if plan.scenario.origin is not None:
        geojson = plan_geojson(plan.summary["cells"], plan.scenario)
        (stage / "plan.geojson").write_text(geojson, encoding="utf-8")


def load_plan(folder: Path) -> SavedPlan:
    summary = read_summary(folder)
    users = read_table(folder / "users.csv", ["x_m", "y_m", "satisfied"], ["user", "serving"])
    return SavedPlan(saved_scenario(folder), summary, users)
