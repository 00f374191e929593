"""The tables of a run's folder: each file's columns, in order, with their types."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd

COURSE_STRETCHES = 120  # the equal parts of a course in course_service.csv
EVENT_WINDOW_S = 1800.0  # how long events.csv follows an event, at most
RECOVERED_WITHIN_SHARE = 0.02
REFUSALS = ("downlink_load", "uplink", "user_limit")  # the causes for which a station is full


def _columns(spec: str) -> dict[str, type]:
    """Read "name name:int name:str ...", where a bare name is a float."""
    types = {"": float, "int": int, "bool": bool, "str": str}
    return {name: types[kind] for name, _, kind in (word.partition(":") for word in spec.split())}


TABLES = {
    "timeseries": _columns(
        """time_s users:int served:int satisfied:int satisfied_share sumrate_mbps
        ground_only_sumrate_mbps rate_p05_mbps rate_median_mbps fairness overlap_share
        uavs_serving:int uavs_moving:int handovers:int placement_age_s distance_m energy_wh
        ground_only_satisfied:int uavs_planned:int uavs_swapping:int uavs_lost:int
        demand_mbps up_demand_mbps up_sumrate_mbps unsatisfied_no_signal_share
        unsatisfied_downlink_load_share unsatisfied_uplink_share unsatisfied_backhaul_share
        unsatisfied_user_limit_share turned_away:int turned_away_downlink_load:int
        turned_away_uplink:int turned_away_user_limit:int second_choice:int"""
    ),
    "placements": _columns(
        """time_s trigger:str users:int uavs:int planned_satisfied_share planned_sumrate_mbps
        target_met:bool"""
    ),
    "uavs": _columns(
        """time_s uav:int state:str radio_on:bool x_m y_m altitude_m radius_m channel:int
        battery_wh backhaul:str aim_x_m aim_y_m"""
    ),
    "routes": _columns("uav:int time_s state:str x_m y_m altitude_m radius_m aim_x_m aim_y_m"),
    "stations": _columns(
        """time_s station:str users:int load up_load demand_mbps carried_mbps up_demand_mbps
        up_carried_mbps turned_away:int passed_on:int second_choice:int"""
    ),
    "users": _columns(
        """user:str crowd:int present_s mean_rate_mbps satisfied_share longest_outage_s
        main_cause:str turned_away_share second_choice_share"""
    ),
    "links": _columns(
        """time_s user:str x_m y_m serving:str sinr_db rate_mbps up_rate_mbps cause:str
        first_choice:str turned_away:bool second_choice:bool"""
    ),
    "events": _columns(
        "time_s kind:str name:str people:int satisfied_before satisfied_lowest recovery_s"
    ),
    "replay": _columns(
        "time_s row:int x_m y_m serving:str satisfied:bool turned_away:bool second_choice:bool"
    ),
    "course": _columns("x_m y_m"),
    "course_service": _columns("time_s distance_m users:int satisfied:int"),
}

Row = tuple[Any, ...]


def row(table: str, **values: Any) -> Row:
    """One row of a table, from a value for each of its columns."""
    assert values.keys() == TABLES[table].keys()
    return tuple([values[name] for name in TABLES[table]])


def text_columns(table: str) -> list[str]:
    return [name for name, kind in TABLES[table].items() if kind is str]


def typed(table: str, rows: pd.DataFrame | Sequence[Any] | dict[str, Any]) -> pd.DataFrame:
    """Rows or columns as that table, with the same types whether or not it is empty."""
    if isinstance(rows, list) and not rows:
        return _empty(table).copy()
    frame = pd.DataFrame(rows, columns=list(TABLES[table]))
    for (name, kind), given in zip(TABLES[table].items(), frame.dtypes, strict=True):
        if given != kind:
            frame[name] = frame[name].astype(kind)
    return frame


@cache
def _empty(table: str) -> pd.DataFrame:
    return typed(table, {})
