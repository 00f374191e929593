"""A single placement, as `uavsim place` saves it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from uavsim.results.beam import read_beam, write_beam
from uavsim.results.crowded import read_crowded, write_crowded
from uavsim.results.folder import read_summary, write_json
from uavsim.results.geojson import plan_geojson
from uavsim.results.migration import read_plan_users
from uavsim.results.run import saved_scenario
from uavsim.results.site import read_site, write_scenario
from uavsim.results.tables import write_table
from uavsim.scenario.model import Scenario
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Floats

if TYPE_CHECKING:
    from shapely import MultiPolygon

PLAN_FILES = ("scenario.toml", "summary.json", "users.csv", "plan.geojson")


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """`summary` is what `place --json` prints, cells and ground stations included."""

    scenario: Scenario
    summary: dict[str, Any]
    users: pd.DataFrame  # the columns of links.csv, without `time_s` and with `satisfied`
    site: Site | None = None
    zones: tuple[Zone, ...] = ()
    beam_edge_deg: Floats | None = None
    crowded: "MultiPolygon | None" = None

    def demand_mbps(self) -> tuple[float | None, float | None]:
        """What all users ask, down and up, in each direction that has a set demand."""
        demand, users = self.scenario.demand, self.summary["users"]
        down_mbps = users * demand.down_mbps if demand.model == "flows" else None
        return down_mbps, users * demand.up_mbps if demand.has_uplink else None


def write_plan(plan: SavedPlan, stage: Path) -> None:
    write_scenario(plan.scenario, plan.site, plan.zones, stage)
    write_json(stage / "summary.json", plan.summary)
    write_table(plan.users, stage / "users.csv", ["user"])
    write_beam(plan.beam_edge_deg, stage)
    write_crowded(plan.crowded, stage)
    if plan.scenario.origin is not None:
        geojson = plan_geojson(plan.summary["cells"], plan.scenario, plan.beam_edge_deg)
        (stage / "plan.geojson").write_text(geojson, encoding="utf-8")


def load_plan(folder: Path) -> SavedPlan:
    summary = read_summary(folder)
    users = read_plan_users(folder / "users.csv", summary["format_version"])
    scenario = saved_scenario(folder)
    drawn = *read_site(scenario), read_beam(scenario, folder), read_crowded(folder)
    return SavedPlan(scenario, summary, users, *drawn)
