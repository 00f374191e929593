"""A single placement, as `uavsim place` saves it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.results.backdrop import Backdrop, read_backdrop, write_scenario
from uavsim.results.folder import read_summary, write_json
from uavsim.results.geojson import plan_geojson
from uavsim.results.migration import read_plan_users
from uavsim.results.run import saved_scenario
from uavsim.results.tables import write_table
from uavsim.scenario.model import Scenario

PLAN_FILES = ("scenario.toml", "summary.json", "users.csv", "plan.geojson")


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """`summary` is what `place --json` prints, cells and ground stations included."""

    scenario: Scenario
    summary: dict[str, Any]
    users: pd.DataFrame  # the columns of links.csv, without `time_s` and with `satisfied`
    backdrop: Backdrop = field(default_factory=Backdrop)

    def demand_mbps(self) -> tuple[float | None, float | None]:
        """What all users ask, down and up, in each direction that has a set demand."""
        demand, users = self.scenario.demand, self.summary["users"]
        down_mbps = users * demand.down_mbps if demand.model == "flows" else None
        return down_mbps, users * demand.up_mbps if demand.has_uplink else None


def write_plan(plan: SavedPlan, stage: Path) -> None:
    write_scenario(plan.scenario, plan.backdrop, stage)
    write_json(stage / "summary.json", plan.summary)
    write_table(plan.users, stage / "users.csv", ["user"])
    if plan.scenario.origin is not None:
        geojson = plan_geojson(plan.summary["cells"], plan.scenario, plan.backdrop.beam_edge_deg)
        (stage / "plan.geojson").write_text(geojson, encoding="utf-8")


def load_plan(folder: Path) -> SavedPlan:
    summary = read_summary(folder)
    users = read_plan_users(folder / "users.csv", summary["format_version"])
    scenario = saved_scenario(folder)
    return SavedPlan(scenario, summary, users, read_backdrop(scenario, folder))
