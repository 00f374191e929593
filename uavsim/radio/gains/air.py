"""The power that users receive from a UAV: its antenna's gain, and the path's."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import BEAM, CONE, TABLE_STEPS, RadioModel
from uavsim.radio.cells import Cell, Users
from uavsim.units import Floats, Ints, Records

# Keeps the users who define a smallest enclosing circle inside it.
_CONE_MARGIN_M = 1e-6
_MIN_HALF_BEAM_DEG = 5.0
_BEAM_FLOOR = 0.1


@kernel
def fill_air_mw(out_mw: Floats, users: Users, cell: Cell, model: RadioModel) -> None:
    """Write each user's power from the cell into `out_mw`."""
    if model.budget.antenna == CONE:
        _fill_cone_mw(out_mw, users, cell, model)
    elif model.budget.antenna == BEAM:
        _fill_beam_mw(out_mw, users, cell, model)
    else:
        _fill_omni_mw(out_mw, users, cell, model)


@kernel
def _look_up(table: Floats, steepness: float) -> float:
    place = steepness * TABLE_STEPS
    step = int(place) & (2 * TABLE_STEPS - 1)  # the mask shows that the index is not negative
    below: float = table[step]
    above: float = table[step + 1]
    return below + (place - step) * (above - below)


@kernel
def _fill_inverse_spans(out: Floats, users: Users, cell: Cell) -> None:
    """1 / (h + r). Roots and divisions get a loop of their own, which the compiler vectorises."""
    x_m, y_m, altitude_m = cell.x_m, cell.y_m, cell.altitude_m
    for i in range(len(out)):
        out[i] = 1 / (altitude_m + math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2))


@kernel
def _fill_omni_mw(out_mw: Floats, users: Users, cell: Cell, model: RadioModel) -> None:
    sent_mw, altitude_m = model.budget.uav_at_one_metre_mw, cell.altitude_m
    _fill_inverse_spans(out_mw, users, cell)
    for i in range(len(out_mw)):
        out_mw[i] = sent_mw * out_mw[i] ** 2 * _look_up(model.air.gain, altitude_m * out_mw[i])


@kernel
def _fill_beam_mw(out_mw: Floats, users: Users, cell: Cell, model: RadioModel) -> None:
    sent_mw, altitude_m = model.budget.uav_at_one_metre_mw, cell.altitude_m
    half_deg = max(math.degrees(math.atan2(cell.radius_m, altitude_m)), _MIN_HALF_BEAM_DEG)
    peak = 29_000 / (2 * half_deg) ** 2
    fall_per_deg2 = 0.3 * math.log(10) / half_deg**2
    fall_to_floor = math.log(peak / _BEAM_FLOOR)
    _fill_inverse_spans(out_mw, users, cell)
    for i in range(len(out_mw)):
        steepness = altitude_m * out_mw[i]
        fall = fall_per_deg2 * _look_up(model.air.off_vertical_deg, steepness) ** 2
        gain = peak * math.exp(-fall) if fall < fall_to_floor else _BEAM_FLOOR
        out_mw[i] = gain * sent_mw * out_mw[i] ** 2 * _look_up(model.air.gain, steepness)


@kernel
def _fill_cone_mw(out_mw: Floats, users: Users, cell: Cell, model: RadioModel) -> None:
    """Few users are inside any one circle, so they are found 64 at a time, as bits of a word."""
    sent_mw, x_m, y_m = model.budget.uav_at_one_metre_mw, users.x_m, users.y_m
    cell_x_m, cell_y_m, altitude_m = cell.x_m, cell.y_m, cell.altitude_m
    aim_x_m, aim_y_m = cell.aim_x_m, cell.aim_y_m
    edge_m2 = (cell.radius_m + _CONE_MARGIN_M) ** 2
    for i in range(len(x_m)):
        out_mw[i] = 0.0
    for start in range(0, len(x_m), 64):
        inside = np.uint64(0)
        for bit in range(min(64, len(x_m) - start)):
            user = np.uint64(start + bit)  # unsigned, so there is no test for a negative index
            away_m2 = (x_m[user] - aim_x_m) ** 2 + (y_m[user] - aim_y_m) ** 2
            inside |= np.uint64(away_m2 <= edge_m2) << np.uint64(bit)
        while inside:
            user = np.uint64(start) + trailing_zeros(inside)
            inside &= inside - np.uint64(1)
            away_m = math.sqrt((x_m[user] - cell_x_m) ** 2 + (y_m[user] - cell_y_m) ** 2)
            inverse = 1 / (altitude_m + away_m)
            out_mw[user] = sent_mw * inverse**2 * _look_up(model.air.gain, altitude_m * inverse)


@compiled
def circles_over(users: Users, cells: Records) -> Ints:
    """How many of the cells' circles hold each user."""
    count = np.zeros(len(users.x_m), np.int64)
    for cell in cells:
        x_m, y_m, edge_m2 = cell.aim_x_m, cell.aim_y_m, (cell.radius_m + _CONE_MARGIN_M) ** 2
        for i in range(len(count)):
            count[i] += (users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2 <= edge_m2
    return count
