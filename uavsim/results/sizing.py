"""A sizing's folder. Its report is drawn from summary.json, and its map from the venue's files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd
from pydantic import AliasChoices, BaseModel, Field, ValidationError

from uavsim.errors import InputError
from uavsim.results.backdrop import Backdrop, backdrop_files, read_backdrop, write_scenario
from uavsim.results.folder import write_json
from uavsim.results.tables import read_table, write_table
from uavsim.scenario.files import read_toml, validated, write_toml
from uavsim.scenario.model import GroundStation, Scenario
from uavsim.settings import Place

UNIT_WORDS = {"free": "free-flying UAV", "tethered": "tethered UAV", "truck": "truck"}
NO_EFFECT = "no clear effect"
HOVER_COLUMNS = ("uav", "x_m", "y_m", "altitude_m", "radius_m", "aim_x_m", "aim_y_m")
_VENUE, _CROWD, _XY = "venue.toml", "crowd.csv", ["x_m", "y_m"]


def units(count: int, kind: str) -> str:
    return f"{count:,} {UNIT_WORDS[kind]}{'s' * (count != 1)}"


def scenario_file(kind: str) -> str:
    return f"scenario-{kind}.toml"


def sizing_files(scenario: Scenario, kinds: Iterable[str]) -> list[str]:
    own = ["scenario.toml", "summary.json", "runs.csv", _VENUE, _CROWD]
    return [*own, *map(scenario_file, kinds), *backdrop_files(scenario)]


class Venue(NamedTuple):
    """What the map shows under every option."""

    scenario: Scenario  # with no units, and with its masts and depots spelt out
    backdrop: Backdrop
    users: pd.DataFrame  # some of those at the peak


@dataclass(frozen=True, eq=False)
class Sizing:
    scenarios: dict[str, Scenario]  # by kind: its answer, or else the best that was tried
    summary: dict[str, Any]
    runs: pd.DataFrame
    venue: Venue


class Service(BaseModel):
    satisfied_share: float | None
    satisfied_share_low: float | None
    satisfied_share_high: float | None
    busiest_hour_share: float | None


class Tried(Service):
    fleet_size: int
    planning_share: float
    seeds: int
    enough: bool | None
    confirmed: bool | None


class Stressed(Service):
    label: str
    method: str
    enough: bool | None
    effect: str | None = None
    satisfied_share_diff: float | None = None

    @property
    def change(self) -> str:
        if self.effect == NO_EFFECT or self.satisfied_share_diff is None:
            return self.effect or ""
        points = abs(100 * self.satisfied_share_diff)
        return f"{'under 0.1' if points < 0.1 else f'{points:.1f}'} points {self.effect}"


class Option(Service):
    """The defaults are those of a folder from before there were options."""

    kind: Literal["free", "tethered", "truck"] = "free"
    count: int | None = Field(validation_alias=AliasChoices("count", "fleet_size"))
    best_count: int = Field(validation_alias=AliasChoices("best_count", "best_fleet_size"))
    cost: float | None = None
    unit_cost: float | None = None
    scenario: str = "scenario.toml"
    answer: str
    details: list[str]
    notes: list[str]
    max_fleet_size: int
    peak_uavs: int
    battery_swaps: float
    tried: list[Tried]
    stress: list[Stressed]
    runs: int
    trucks: list[GroundStation] = []
    anchors: list[Place] = []
    uavs_at_peak: dict[str, list[float]] = {}

    def outcome(self, target_share: float) -> str:
        if self.count is not None:
            return "meets the target"
        is_close = (self.satisfied_share or 0) >= target_share
        return "too close to rely on" if is_close else "misses the target"

    def added_to(self, scenario: Scenario) -> Scenario:
        """The venue's scenario with this option's anchors or trucks in their places."""
        own = {"size": self.best_count, "anchors": tuple(self.anchors)}
        own |= {"kind": "tethered"} if self.anchors else {}
        fleet = scenario.fleet.model_copy(update=own)
        stations = (*scenario.ground_stations, *self.trucks)
        return scenario.model_copy(update={"fleet": fleet, "ground_stations": stations})

    @property
    def title(self) -> str:
        return UNIT_WORDS[self.kind][0].upper() + UNIT_WORDS[self.kind][1:] + "s"

    @property
    def units(self) -> str:
        return units(self.best_count, self.kind)


class SizingSummary(Option):
    """What is shown of summary.json, whose own keys are those of its first option."""

    name: str
    target_share: float
    ground_only_satisfied_share: float | None
    seeds: list[int]
    verdict: str = ""
    cheapest: str | None = None
    assumptions: list[str] = []
    options: list[Option] = []

    @property
    def each_kind(self) -> list[Option]:
        return self.options or [self]


def write_sizing(sizing: Sizing, stage: Path) -> None:
    write_toml(next(iter(sizing.scenarios.values())), stage)
    for kind, scenario in sizing.scenarios.items():
        write_toml(scenario, stage, scenario_file(kind))
    write_json(stage / "summary.json", sizing.summary)
    write_table(sizing.runs, stage / "runs.csv")
    venue = sizing.venue
    write_scenario(venue.scenario, venue.backdrop, stage, _VENUE)
    write_table(venue.users, stage / _CROWD)


def read_venue(folder: Path) -> Venue | None:
    """None for a folder of an earlier release."""
    if not (folder / _VENUE).exists():
        return None
    scenario = validated(Scenario, read_toml(folder / _VENUE))
    users = read_table(folder / _CROWD, _XY, [])[_XY].apply(pd.to_numeric, errors="coerce").dropna()
    return Venue(scenario, read_backdrop(scenario, folder), users)


def checked_sizing(summary: dict[str, Any], folder: Path) -> SizingSummary:
    try:
        return SizingSummary.model_validate(summary)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{folder / 'summary.json'} is damaged: it has no valid {key}") from None
