"""Short cuts to a UAV's powers when its losses are the mean ones, with no random part.

A link's elevation then settles all but its length, so one small table replaces an arctangent and
two exponentials. `air.py` and `antennas.py` give the same powers the plain way.
"""

import math
from functools import cache

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from uavsim.compiled import inlined, kernel
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import Users
from uavsim.radio.gains.al_hourani import Environment, excess_loss_db
from uavsim.radio.gains.antennas import beam_gain, circle_of, half_beam_deg, is_inside
from uavsim.radio.gains.conditions import Workspace
from uavsim.radio.stations import AIR, BEAM, CONE, PATTERN, Station
from uavsim.units import Floats, Records

_STEPS = 2048


@cache
def gain_table(environment: Environment) -> Records:
    """What a link's direction settles, at even steps of its steepness u = h / (h + r).

    `gain` is the path gain times (h + r)², and `angle_deg` is off the vertical. Each is smooth in
    u from the horizon to overhead, so a straight line to the next step is good to 0.001 dB.
    """
    steepness = np.arange(_STEPS + 2) / _STEPS
    elevation_deg = np.degrees(np.arctan2(steepness, 1 - steepness))
    gain = 10 ** (-excess_loss_db(elevation_deg, environment) / 10)
    gain, angle_deg = gain / (steepness**2 + (1 - steepness) ** 2), 90 - elevation_deg
    columns = np.column_stack([gain[:-1], np.diff(gain), angle_deg[:-1], np.diff(angle_deg)])
    names = ("gain", "gain_rise", "angle_deg", "angle_rise_deg")
    return np.frombuffer(columns, [(name, float) for name in names])


@kernel
def has_short_cut(station: Station, model: RadioModel) -> bool:
    if station.path_model != AIR or not len(model.mean_air_gains):
        return False
    points_down = station.aim_x_m == station.x_m and station.aim_y_m == station.y_m
    return bool(station.antenna == CONE or (points_down and station.antenna != PATTERN))


@kernel
def fill_mean_air_mw(
    power_mw: Floats, users: Users, station: Station, work: Workspace, model: RadioModel
) -> None:
    """Roots, divisions and powers get loops of their own, which the compiler can vectorise."""
    if station.antenna == CONE:
        _fill_cone_mw(power_mw, users, station, model)
        return
    at_one_metre_mw = station.power_mw * model.budget.gain_at_one_metre
    x_m, y_m, altitude_m = station.x_m, station.y_m, station.altitude_m
    for i in range(len(power_mw)):
        distance_m = math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
        power_mw[i] = 1 / (altitude_m + distance_m)
    for i in range(len(power_mw)):
        gain, work.angle_deg[i] = _look_up(model.mean_air_gains, altitude_m, power_mw[i])
        power_mw[i] = at_one_metre_mw * gain
    if station.antenna == BEAM:
        half_deg, floor = half_beam_deg(station), model.budget.side_lobe_gain
        for i in range(len(power_mw)):
            power_mw[i] *= beam_gain(work.angle_deg[i], half_deg, floor)


@kernel
def _fill_cone_mw(power_mw: Floats, users: Users, station: Station, model: RadioModel) -> None:
    """Few users are inside any one circle, so they are found 64 at a time, as bits of a word."""
    at_one_metre_mw, circle = station.power_mw * model.budget.gain_at_one_metre, circle_of(station)
    x_m, y_m, altitude_m = station.x_m, station.y_m, station.altitude_m
    for i in range(len(power_mw)):
        power_mw[i] = 0.0
    for start in range(0, len(power_mw), 64):
        inside = np.uint64(0)
        for bit in range(min(64, len(power_mw) - start)):
            user = np.uint64(start + bit)  # unsigned, so there is no test for a negative index
            is_in = is_inside(circle, users.x_m[user], users.y_m[user])
            inside |= np.uint64(is_in) << np.uint64(bit)
        while inside:
            user = np.uint64(start) + trailing_zeros(inside)
            inside &= inside - np.uint64(1)
            distance_m = math.sqrt((users.x_m[user] - x_m) ** 2 + (users.y_m[user] - y_m) ** 2)
            gain, _ = _look_up(model.mean_air_gains, altitude_m, 1 / (altitude_m + distance_m))
            power_mw[user] = at_one_metre_mw * gain


@inlined
def _look_up(table: Records, altitude_m: float, per_m: float) -> tuple[float, float]:
    """The path's gain and its angle off the vertical, where `per_m` is 1 / (h + r)."""
    place = altitude_m * per_m * _STEPS
    whole = np.floor(place)
    step, part = table[np.uint64(np.int64(whole))], place - whole
    gain = (step.gain + part * step.gain_rise) * per_m**2
    return gain, step.angle_deg + part * step.angle_rise_deg
