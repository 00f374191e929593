"""Reading results' tables in any released format. What each format added is listed here."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from uavsim.errors import InputError
from uavsim.results.schema import REFUSALS, TABLES, text_columns, typed
from uavsim.results.tables import read_table

_BEAM = ["radius_m", "aim_x_m", "aim_y_m"]


class Added(NamedTuple):
    """A table, or one column of a table, that folders before `format_version` lack.

    An absent table is read as an empty one. An absent column is `fill(table)`: one value for all
    rows, or a column made from the older ones.
    """

    format_version: int
    table: str
    column: str | None = None
    fill: Callable[[pd.DataFrame], object] = lambda _: float("nan")


ADDED: tuple[Added, ...] = (
    Added(2, "events"),
    Added(2, "routes"),
    Added(2, "stations"),
    *(Added(2, "timeseries", f"{name}_mbps") for name in ("demand", "up_demand", "up_sumrate")),
    *(
        Added(2, "timeseries", f"unsatisfied_{cause}_share")
        for cause in ("no_signal", "downlink_load", "uplink", "backhaul")
    ),
    Added(2, "users", "main_cause", lambda _: ""),
    Added(2, "links", "up_rate_mbps", lambda _: 0.0),
    Added(2, "links", "cause", lambda _: ""),
    Added(2, "uavs", "aim_x_m", lambda uavs: uavs.x_m),
    Added(2, "uavs", "aim_y_m", lambda uavs: uavs.y_m),
    # Nobody could be turned away before, so this is 0 wherever the other causes are known.
    Added(
        3, "timeseries", "unsatisfied_user_limit_share", lambda t: t.unsatisfied_uplink_share * 0
    ),
    *(Added(3, "timeseries", f"turned_away_{cause}", lambda _: 0) for cause in REFUSALS),
    *(
        Added(3, table, column, lambda _: False)
        for table in ("timeseries", "stations", "links", "replay")
        for column in ("turned_away", "second_choice")
    ),
    *(Added(3, "routes", column) for column in _BEAM),
    Added(3, "stations", "passed_on", lambda _: 0),
    Added(3, "users", "turned_away_share", lambda users: users.satisfied_share * 0),
    Added(3, "users", "second_choice_share", lambda users: users.satisfied_share * 0),
    Added(3, "links", "first_choice", lambda links: links.serving),
)


def _fills(name: str, format_version: int) -> dict[str | None, Callable[[pd.DataFrame], object]]:
    newer = (one for one in ADDED if one.table == name and one.format_version > format_version)
    return {one.column: one.fill for one in newer}


def read_plan_users(path: Path, format_version: int) -> pd.DataFrame:
    """A placement's users.csv, which gained the same columns as a run's links.csv."""
    fills = _fills("links", format_version)
    flags = [name for name in ("turned_away", "second_choice") if name not in fills]
    text = [name for name in text_columns("links") if name not in fills]
    table = read_table(path, ["x_m", "y_m", "satisfied", *flags], text)
    return table.assign(**fills)  # type: ignore[arg-type]


def read_run_table(path: Path, name: str, format_version: int) -> pd.DataFrame:
    """The table `name` with today's columns, from a file that was written in that format."""
    fills = _fills(name, format_version)
    if None in fills:
        return typed(name, [])
    stored = [column for column in TABLES[name] if column not in fills]
    table = read_table(path, stored, [column for column in text_columns(name) if column in stored])
    try:
        return typed(name, table.assign(**fills))  # type: ignore[arg-type]
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def with_sampled_beams(routes: pd.DataFrame, uavs: pd.DataFrame) -> pd.DataFrame:
    """In format 2, a beam is known only where a sample fell before the UAV's next corner."""
    if routes.radius_m.notna().all():
        return routes
    corners = routes.drop(columns=_BEAM).assign(until_s=routes.groupby("uav").time_s.shift(-1))
    samples = uavs[["uav", "time_s", *_BEAM]].assign(sampled_s=uavs.time_s)
    in_time = corners.reset_index().sort_values("time_s", kind="stable")
    rows = pd.merge_asof(in_time, samples, on="time_s", by="uav", direction="forward")
    rows.loc[rows.sampled_s >= rows.until_s, _BEAM] = float("nan")
    return rows.sort_values("index")[routes.columns]
