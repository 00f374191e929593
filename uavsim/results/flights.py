"""A run's flights, each from its take-off to its landing or the end of the run."""

import pandas as pd

_BEAM = ["radius_m", "aim_x_m", "aim_y_m"]


def flights_of(routes: pd.DataFrame, uavs: pd.DataFrame, interval_s: float) -> list[pd.DataFrame]:
    """Each is its rows of `routes`. Folders of older formats are made up from the samples."""
    if routes.empty:  # format 1
        rows = uavs.sort_values(["uav", "time_s"], kind="stable")
        landed = rows.time_s.diff() > 1.5 * interval_s
    else:
        rows = _with_sampled_beams(routes, uavs) if routes.radius_m.isna().any() else routes
        landed = rows.state.shift().isin(["swapping", "ready"])
    return [flight for _, flight in rows.groupby((landed | (rows.uav.diff() != 0)).cumsum())]


def _with_sampled_beams(routes: pd.DataFrame, uavs: pd.DataFrame) -> pd.DataFrame:
    """In format 2, a beam is known only where a sample fell before the UAV's next corner."""
    corners = routes.drop(columns=_BEAM).assign(until_s=routes.groupby("uav").time_s.shift(-1))
    samples = uavs[["uav", "time_s", *_BEAM]].assign(sampled_s=uavs.time_s)
    in_time = corners.reset_index().sort_values("time_s", kind="stable")
    rows = pd.merge_asof(in_time, samples, on="time_s", by="uav", direction="forward")
    rows.loc[rows.sampled_s >= rows.until_s, _BEAM] = float("nan")
    return rows.sort_values("index")[routes.columns]
