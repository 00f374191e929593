"""How near UAVs come to each other, exactly, from the corners of their routes.

An approach is a moment at which the distance between two stops falling. So two that only draw
apart from one pad, or only close in on one, make none; nor do a relief and its holder.
With `fleet.avoid_collisions` nothing is left out, and every moment in the air counts.
"""

import math
from typing import Any

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.fleet.legs import NO_UAV, State
from uavsim.fleet.settings import FleetSettings
from uavsim.units import Floats, Ints, Records

_ROUNDING_M = 1e-6
_Leg = Any  # one record of the type below
_LEG = np.dtype(
    [(name, float) for name in ("from_s", "to_s", "x_m", "y_m", "z_m", "x_m_s", "y_m_s", "z_m_s")]
    + [("relieves", np.int64), ("is_last", np.int64)]
)


def separation(corners: Records, fleet: FleetSettings, depots_xy_m: Floats) -> dict[str, Any]:
    """`corners` are those of `Legs.corners`. Without an approach, there is no closest."""
    legs, uav = _legs_aloft(corners, fleet, depots_xy_m)
    first = np.searchsorted(uav, np.arange(fleet.size + 1))
    within_m = float(fleet.min_separation_m)
    closest_m, misses = _approaches(legs, first, within_m, fleet.avoid_collisions)
    return {"closest_m": closest_m if closest_m < math.inf else None, "near_misses": misses}


def _legs_aloft(corners: Records, fleet: FleetSettings, depots_m: Floats) -> tuple[Records, Ints]:
    """The straight parts of all flights. Those at a pad count only where UAVs take turns."""
    goes_on = np.append(np.diff(corners["uav"]) == 0, False)
    row = np.flatnonzero(goes_on[:-1] & (corners["state"][:-1] <= State.RETURNING))
    row = row[corners["time_s"][row + 1] > corners["time_s"][row]]
    start, end = corners[row], corners[row + 1]
    legs, duration_s = np.zeros(len(row), _LEG), end["time_s"] - start["time_s"]
    legs["relieves"] = start["relieves"]
    legs["is_last"] = ~goes_on[row + 1] | (end["state"] == State.LOST)
    for axis, name in (("x", "x_m"), ("y", "y_m"), ("z", "altitude_m")):
        legs[f"{axis}_m_s"] = (end[name] - start[name]) / duration_s
        legs[f"{axis}_m"] = start[name]
    if fleet.avoid_collisions:
        legs["from_s"], legs["to_s"], legs["relieves"] = start["time_s"], end["time_s"], NO_UAV
        return legs, start["uav"]

    low_m = min(fleet.min_altitude_m, fleet.cruise_altitude_m or math.inf) - _ROUNDING_M
    with np.errstate(divide="ignore", invalid="ignore"):
        to_low_s = (low_m - legs["z_m"]) / legs["z_m_s"]
    late_s = np.where(start["altitude_m"] < low_m, to_low_s, 0)
    legs["from_s"] = start["time_s"] + late_s
    legs["to_s"] = np.where(end["altitude_m"] < low_m, start["time_s"] + to_low_s, end["time_s"])
    upright = (start["x_m"] == end["x_m"]) & (start["y_m"] == end["y_m"])
    at_pad = np.isin(start["x_m"] + 1j * start["y_m"], depots_m @ [1, 1j])
    travels = np.isin(start["state"], (State.OUTBOUND, State.RETURNING))
    kept = ~(upright & at_pad & travels) & (np.maximum(legs["z_m"], end["altitude_m"]) >= low_m)
    legs = legs[kept]
    for axis in "xyz":
        legs[f"{axis}_m"] += legs[f"{axis}_m_s"] * late_s[kept]
    return legs, start["uav"][kept]


@compiled
def _approaches(legs: Records, first: Ints, within_m: float, always: bool) -> tuple[float, int]:
    closest_m, misses = math.inf, 0
    for one in range(len(first) - 1):
        for other in range(one):
            pair_m, pair_misses = _of_pair(legs, first, one, other, within_m, always)
            closest_m, misses = min(closest_m, pair_m), misses + pair_misses
    return closest_m, misses


@kernel
def _of_pair(
    legs: Records, first: Ints, one: int, other: int, within_m: float, always: bool
) -> tuple[float, int]:
    """A spell within `within_m` is one miss, however many approaches it has."""
    closest_m, misses, counted = math.inf, 0, False
    closing_m, seen_s = math.inf, -math.inf  # the distance that they have closed to, and until when
    i, j = first[one], first[other]
    while i < first[one + 1] and j < first[other + 1]:
        a, b = legs[i], legs[j]
        i, j = i + (a.to_s <= b.to_s), j + (b.to_s <= a.to_s)
        from_s, to_s = max(a.from_s, b.from_s), min(a.to_s, b.to_s)
        if to_s <= from_s or a.relieves == other or b.relieves == one:
            continue
        if from_s > seen_s:
            closing_m, counted = math.inf, False
        start_m, least_m, end_m = _distances_m(a, b, from_s, to_s)
        counts = always or (_is_still(a) and _is_still(b))
        is_last = (a.is_last and a.to_s == to_s) or (b.is_last and b.to_s == to_s)
        if least_m < start_m - _ROUNDING_M or counts:
            closing_m = least_m
        if end_m > least_m + _ROUNDING_M or counts or is_last:
            missed = closing_m < within_m - _ROUNDING_M
            misses, counted = misses + (missed and not counted), counted or missed
            closest_m, closing_m = min(closest_m, closing_m), math.inf
        counted, seen_s = counted and end_m < within_m, to_s
    return closest_m, misses


@kernel
def _is_still(leg: _Leg) -> bool:
    return bool(abs(leg.x_m_s) + abs(leg.y_m_s) + abs(leg.z_m_s) < _ROUNDING_M)


@kernel
def _distances_m(a: _Leg, b: _Leg, from_s: float, to_s: float) -> tuple[float, float, float]:
    """At the start, at the nearest, and at the end."""
    a_s, b_s = from_s - a.from_s, from_s - b.from_s
    x = a.x_m + a.x_m_s * a_s - b.x_m - b.x_m_s * b_s
    y = a.y_m + a.y_m_s * a_s - b.y_m - b.y_m_s * b_s
    z = a.z_m + a.z_m_s * a_s - b.z_m - b.z_m_s * b_s
    u, v, w = a.x_m_s - b.x_m_s, a.y_m_s - b.y_m_s, a.z_m_s - b.z_m_s
    end_s = to_s - from_s
    near_s = min(max(-(x * u + y * v + z * w) / max(u * u + v * v + w * w, 1e-30), 0.0), end_s)
    return (
        math.sqrt(x * x + y * y + z * z),
        math.sqrt((x + u * near_s) ** 2 + (y + v * near_s) ** 2 + (z + w * near_s) ** 2),
        math.sqrt((x + u * end_s) ** 2 + (y + v * end_s) ** 2 + (z + w * end_s) ** 2),
    )
