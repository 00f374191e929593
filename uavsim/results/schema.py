"""The tables of a run's folder: each file's columns, in order, with their types."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, get_type_hints

import pandas as pd

COURSE_STRETCHES = 120  # the equal parts of a course in course_service.csv


def _columns(spec: str) -> dict[str, type]:
    """Read "name name:int name:str ...", where a bare name is a float."""
    types = {"": float, "int": int, "bool": bool, "str": str}
    return {name: types[kind] for name, _, kind in (word.partition(":") for word in spec.split())}


class TimeseriesRow(NamedTuple):
    time_s: float
    users: int
    served: int
    satisfied: int
    satisfied_share: float
    sumrate_mbps: float
    ground_only_sumrate_mbps: float
    rate_p05_mbps: float
    rate_median_mbps: float
    fairness: float
    overlap_share: float
    uavs_serving: int
    uavs_moving: int
    handovers: int
    placement_age_s: float
    distance_m: float
    energy_wh: float
    ground_only_satisfied: int
    uavs_planned: int
    uavs_swapping: int
    uavs_lost: int


class PlacementRow(NamedTuple):
    time_s: float
    trigger: str
    users: int = 0
    uavs: int = 0
    planned_satisfied_share: float = math.nan
    planned_sumrate_mbps: float = 0.0
    target_met: bool = True


TABLES = {
    "timeseries": get_type_hints(TimeseriesRow),
    "placements": get_type_hints(PlacementRow),
    "uavs": _columns(
        """time_s uav:int state:str radio_on:bool x_m y_m altitude_m radius_m channel:int
        battery_wh backhaul:str"""
    ),
    "users": _columns(
        "user:str crowd:int present_s mean_rate_mbps satisfied_share longest_outage_s"
    ),
    "links": _columns("time_s user:str x_m y_m serving:str sinr_db rate_mbps"),
    "replay": _columns("time_s row:int x_m y_m serving:str satisfied:bool"),
    "course": _columns("x_m y_m"),
    "course_service": _columns("time_s distance_m users:int satisfied:int"),
}


def text_columns(table: str) -> list[str]:
    return [name for name, kind in TABLES[table].items() if kind is str]


def typed(table: str, rows: pd.DataFrame | Sequence[Any] | dict[str, Any]) -> pd.DataFrame:
    """Rows or columns as that table, with the same types whether or not it is empty."""
    return pd.DataFrame(rows, columns=list(TABLES[table])).astype(TABLES[table])
