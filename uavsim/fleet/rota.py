"""Who can go where and for how long, and when reliefs should take over."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.fleet.airframe import Airframe
from uavsim.units import SECONDS_PER_HOUR, Floats

OUT_OF_RANGE_S = 1e9
# A relief aims to be this early, since a new plan may bring the holder's deadline forward.
_RELIEF_MARGIN_S = 20.0
_TURNAROUND_ALLOWANCE = 1.25


class Offers(NamedTuple):
    """(UAVs, cells). A negative stay means that the UAV could not get there, or back."""

    flight_s: Floats
    stay_s: Floats


def offers(
    airframe: Airframe, uavs: list[int], uavs_m: Floats, battery_wh: Floats, cells_m: Floats
) -> Offers:
    """`uavs_m` and `cells_m` are rows of x, y and altitude."""
    flight_s, flight_wh = airframe.flights(uavs_m[:, None], cells_m)
    no_way = np.isinf(flight_s) | ~airframe.reaches(uavs, cells_m)
    flight_s = np.where(no_way, OUT_OF_RANGE_S, flight_s)
    if math.isinf(airframe.usable_wh):
        return Offers(flight_s, np.where(no_way, -np.inf, np.inf))
    landing_wh = battery_wh[:, None] - flight_wh - airframe.homeward(cells_m).energy_wh
    spare_wh = landing_wh - airframe.reserve_wh
    return Offers(flight_s, spare_wh * SECONDS_PER_HOUR / airframe.hover_w)


def relief_gap_s(airframe: Airframe, cells_m: Floats, spares: int) -> float:
    """The time to leave between reliefs, so that spares and pads are free again when needed."""
    fleet, home = airframe.fleet, airframe.homeward(cells_m)
    round_trip_s = 2 * float(home.duration_s.mean())
    busiest_share = np.bincount(home.depot).max() / len(cells_m)
    needed_s = max(
        (round_trip_s + fleet.swap_s) / max(spares, 1), fleet.swap_s / fleet.pads * busiest_share
    )
    # Beyond this, not everyone would have a turn within one battery.
    even_s = max(airframe.usable_hover_s - round_trip_s, 0) / (len(cells_m) + 1)
    return float(min(needed_s * _TURNAROUND_ALLOWANCE, even_s))


def takeover_times_s(deadlines_s: Floats, gap_s: float) -> Floats:
    """The latest times, `gap_s` apart, that are all ahead of these rising deadlines."""
    ahead_s = np.arange(len(deadlines_s)) * gap_s
    latest_s: Floats = np.minimum.accumulate((deadlines_s - ahead_s)[::-1])[::-1]
    return latest_s + ahead_s - _RELIEF_MARGIN_S
