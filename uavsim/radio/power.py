"""The power that users receive from one station, in compiled code."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from uavsim.compiled import compiled
from uavsim.radio.budget import BEAM, CONE, POWER_LAW, TABLE_STEPS, UMA, Budget
from uavsim.units import LIGHT_M_S, Floats

# Keeps the users who define a smallest enclosing circle inside it.
CONE_MARGIN_M = 1e-6
_MIN_HALF_BEAM_DEG = 5.0
_BEAM_FLOOR = 0.1
_USER_HEIGHT_M = 1.5
_Disc = tuple[float, float, float, float]  # x, y, altitude, radius


@compiled
def _look_up(table: Floats, row: int, steepness: float) -> float:
    place = steepness * TABLE_STEPS
    step = int(place) & (2 * TABLE_STEPS - 1)  # the mask shows that the index is not negative
    below: float = table[row, step]
    above: float = table[row, step + 1]
    return below + (place - step) * (above - below)


@compiled
def _fill_cone_mw(
    out_mw: Floats, x_m: Floats, y_m: Floats, cell: _Disc, sent_mw: float, table: Floats
) -> None:
    """Few users are inside any one circle, so they are found 64 at a time, as bits of a word."""
    cell_x_m, cell_y_m, altitude_m, radius_m = cell
    edge_m2 = (radius_m + CONE_MARGIN_M) ** 2
    for i in range(len(x_m)):
        out_mw[i] = 0.0
    for start in range(0, len(x_m), 64):
        inside = np.uint64(0)
        for bit in range(min(64, len(x_m) - start)):
            user = np.uint64(start + bit)  # unsigned, so there is no test for a negative index
            away_m2 = (x_m[user] - cell_x_m) ** 2 + (y_m[user] - cell_y_m) ** 2
            inside |= np.uint64(away_m2 <= edge_m2) << np.uint64(bit)
        while inside:
            user = np.uint64(start) + trailing_zeros(inside)
            inside &= inside - np.uint64(1)
            away_m = math.sqrt((x_m[user] - cell_x_m) ** 2 + (y_m[user] - cell_y_m) ** 2)
            inverse = 1 / (altitude_m + away_m)
            out_mw[user] = sent_mw * inverse**2 * _look_up(table, 0, altitude_m * inverse)


@compiled
def fill_air_mw(
    out_mw: Floats,
    x_m: Floats,
    y_m: Floats,
    cell: _Disc,
    budget: Budget,
    table: Floats,
) -> None:
    """Write each user's power from the cell into `out_mw`."""
    cell_x_m, cell_y_m, altitude_m, radius_m = cell
    sent_mw = budget.uav_at_one_metre_mw
    if budget.antenna == CONE:
        _fill_cone_mw(out_mw, x_m, y_m, cell, sent_mw, table)
        return
    # Roots and divisions get a loop of their own, which the compiler can vectorise.
    for i in range(len(x_m)):
        away_m = math.sqrt((x_m[i] - cell_x_m) ** 2 + (y_m[i] - cell_y_m) ** 2)
        out_mw[i] = 1 / (altitude_m + away_m)
    if budget.antenna != BEAM:
        for i in range(len(x_m)):
            out_mw[i] = sent_mw * out_mw[i] ** 2 * _look_up(table, 0, altitude_m * out_mw[i])
        return
    half_deg = max(math.degrees(math.atan2(radius_m, altitude_m)), _MIN_HALF_BEAM_DEG)
    peak = 29_000 / (2 * half_deg) ** 2
    fall_per_deg2 = 0.3 * math.log(10) / half_deg**2
    fall_to_floor = math.log(peak / _BEAM_FLOOR)
    for i in range(len(x_m)):
        steepness = altitude_m * out_mw[i]
        fall = fall_per_deg2 * _look_up(table, 1, steepness) ** 2
        gain = peak * math.exp(-fall) if fall < fall_to_floor else _BEAM_FLOOR
        out_mw[i] = gain * sent_mw * out_mw[i] ** 2 * _look_up(table, 0, steepness)


@compiled
def urban_losses_db(horizontal_m: float, carrier_hz: float, macro: bool) -> tuple[float, float]:
    """The LoS and NLoS losses of 3GPP TR 38.901, for UMa if `macro` and else for UMi."""
    mast_m = 25.0 if macro else 10.0
    drop_m2 = (mast_m - _USER_HEIGHT_M) ** 2
    breakpoint_m = 4 * (mast_m - 1) * (_USER_HEIGHT_M - 1) * carrier_hz / LIGHT_M_S
    lg_d = 0.5 * math.log10(horizontal_m**2 + drop_m2)
    lg_f = math.log10(carrier_hz / 1e9)
    los_db = (28.0 if macro else 32.4) + 20 * lg_f
    if horizontal_m <= breakpoint_m:
        los_db += (22.0 if macro else 21.0) * lg_d
    else:
        los_db += 40 * lg_d - (9.0 if macro else 9.5) * math.log10(breakpoint_m**2 + drop_m2)
    nlos_db = 13.54 + 39.08 * lg_d + 20 * lg_f if macro else 22.4 + 35.3 * lg_d + 21.3 * lg_f
    return los_db, max(los_db, nlos_db)


@compiled
def _urban_gain(horizontal_m: float, carrier_hz: float, macro: bool) -> float:
    los_db, nlos_db = urban_losses_db(horizontal_m, carrier_hz, macro)
    near = 18 / max(horizontal_m, 18.0)
    los_share = near + math.exp(-horizontal_m / (63.0 if macro else 36.0)) * (1 - near)
    return math.exp(-0.1 * math.log(10) * (nlos_db + los_share * (los_db - nlos_db)))


@compiled
def fill_ground_mw(
    out_mw: Floats, x_m: Floats, y_m: Floats, station: tuple[float, float], budget: Budget
) -> None:
    """Write each user's power from the ground station at (x, y) into `out_mw`."""
    for i in range(len(x_m)):
        out_mw[i] = math.sqrt((x_m[i] - station[0]) ** 2 + (y_m[i] - station[1]) ** 2)
    if budget.ground_model != POWER_LAW:
        macro = budget.ground_model == UMA
        for i in range(len(x_m)):
            out_mw[i] = budget.ground_mw * _urban_gain(out_mw[i], budget.carrier_hz, macro)
    elif budget.ground_exponent == 6.5:  # the default, which needs no call to pow
        for i in range(len(x_m)):
            distance_m = max(out_mw[i], 1.0)
            out_mw[i] = budget.ground_mw / (distance_m**6 * math.sqrt(distance_m))
    else:
        for i in range(len(x_m)):
            out_mw[i] = budget.ground_mw * max(out_mw[i], 1.0) ** -budget.ground_exponent
