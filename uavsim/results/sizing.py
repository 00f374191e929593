"""A sizing's folder. Its report is drawn from summary.json alone."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel, ValidationError

from uavsim.errors import InputError
from uavsim.results.folder import write_json
from uavsim.results.tables import write_table
from uavsim.scenario.files import write_toml
from uavsim.scenario.model import Scenario

SIZING_FILES = ("scenario.toml", "summary.json", "runs.csv")


@dataclass(frozen=True, eq=False)
class Sizing:
    scenario: Scenario  # with the answer's fleet, or else the best that was tried
    summary: dict[str, Any]
    runs: pd.DataFrame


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


class SizingSummary(Service):
    """What is shown of summary.json."""

    name: str
    answer: str
    details: list[str]
    notes: list[str]
    fleet_size: int | None
    best_fleet_size: int
    max_fleet_size: int
    target_share: float
    planning_share: float
    ground_only_satisfied_share: float | None
    peak_uavs: int
    battery_swaps: float
    seeds: list[int]
    tried: list[Tried]
    stress: list[Stressed]
    runs: int


def write_sizing(sizing: Sizing, stage: Path) -> None:
    write_toml(sizing.scenario, stage)
    write_json(stage / "summary.json", sizing.summary)
    write_table(sizing.runs, stage / "runs.csv")


def checked_sizing(summary: dict[str, Any], folder: Path) -> SizingSummary:
    try:
        return SizingSummary.model_validate(summary)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{folder / 'summary.json'} is damaged: it has no valid {key}") from None
