"""When a run was busiest, who carried it then, and what held the fleet back."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from uavsim.fleet.settings import plannable
from uavsim.radio.cells import NOBODY
from uavsim.results.run import Result
from uavsim.units import SECONDS_PER_HOUR, Floats, Ints


def strain(
    result: Result,
    stations: pd.DataFrame,
    uavs: pd.DataFrame,
    mast_of_sector: Ints,
    mast_of_row: Ints,
    pad_queue_share: float,
) -> dict[str, Any]:
    """Empty if nobody was there. Stations have the numbers by which a failure names them."""
    samples, fleet = result.timeseries, result.scenario.fleet
    if not samples.users.any():
        return {}
    peak, masts = peak_of(samples), len(result.scenario.ground_stations)
    uav, mast = _busiest(stations, uavs, mast_of_sector, masts, peak.time_s)
    plans = result.placements[result.placements.users > 0]
    planned = (plans.planned_satisfied_share * plans.users).sum()
    return {
        "busiest_hour_share": busiest_hour_share(samples, result.scenario.sample_interval_s),
        "peak_s": float(peak.time_s),
        "peak_demand_mbps": float(np.nan_to_num(peak.demand_mbps)),
        "peak_up_demand_mbps": float(np.nan_to_num(peak.up_demand_mbps)),
        "busiest_uav": uav,
        "busiest_ground_station": None if mast is None else mast_of_row.tolist().index(mast),
        "masts": masts,
        "planned_satisfied_share": float(planned / plans.users.sum()) if len(plans) else None,
        "fleet_used_up": bool((plans.uavs >= plannable(fleet.size, fleet)).any()),
        "pad_queue_share": pad_queue_share,
    }


def peak_of(samples: pd.DataFrame) -> "pd.Series[Any]":
    """The row of the time series with the most load."""
    return samples.iloc[_middle_of_highest(_load(samples))]


def busiest_hour_share(samples: pd.DataFrame, sample_interval_s: float) -> float:
    """The satisfied share over the hour with the most load, or over the whole of a shorter run."""
    count = min(max(round(SECONDS_PER_HOUR / sample_interval_s), 1), len(samples))
    so_far = np.append(0, np.cumsum(_load(samples)))
    first = _middle_of_highest(so_far[count:] - so_far[:-count])
    hour = samples.iloc[first : first + count]
    return float(hour.satisfied.sum() / hour.users.sum())


def _load(samples: pd.DataFrame) -> Floats:
    """What is asked both ways under `flows`, or else the number of users."""
    asked_mbps = samples.demand_mbps.fillna(0) + samples.up_demand_mbps.fillna(0)
    return np.asarray(asked_mbps if asked_mbps.any() else samples.users, dtype=float)


def _middle_of_highest(values: Floats) -> int:
    """A steady crowd is at its peak from the start, when no UAV has yet arrived."""
    highest = np.flatnonzero(values >= values.max() * (1 - 1e-9))
    return int(highest[len(highest) // 2])


def _busiest(
    stations: pd.DataFrame, uavs: pd.DataFrame, mast_of_sector: Ints, masts: int, time_s: float
) -> tuple[int | None, int | None]:
    """The UAV and the mast with the most users. A mast's include those of the UAVs that it feeds.

    The tables are numbered as in `Sample`: a station counts sectors first, and a feeder masts.
    """
    stations = stations.loc[
        (stations.time_s == time_s) & (stations.users > 0), ["station", "users"]
    ]
    feeder = dict(uavs.loc[uavs.time_s == time_s, ["uav", "backhaul"]].to_numpy(int).tolist())
    on_uav, on_mast = Counter[int](), Counter[int]()
    for station, users in stations.to_numpy(int).tolist():
        if (uav := station - len(mast_of_sector)) >= 0:
            on_uav[uav] += users
        source = feeder[uav] if uav >= 0 else int(mast_of_sector[station])
        while source >= masts and feeder[source - masts] != source:  # a tether ends the chain
            source = feeder[source - masts]
        if NOBODY < source < masts:
            on_mast[source] += users
    uav, mast = (max(users, key=users.__getitem__, default=None) for users in (on_uav, on_mast))
    return uav, mast
