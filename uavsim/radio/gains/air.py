"""The power that users receive from a UAV: the path's gain, and then the antenna's."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from uavsim.compiled import compiled, inlined, kernel
from uavsim.radio.budget import BEAM, CONE, TABLE_STEPS, Budget, RadioModel
from uavsim.radio.cells import Cell, Users
from uavsim.radio.gains.draws import is_drawn
from uavsim.radio.gains.paths import UNKNOWN, Paths, blend, clear_share
from uavsim.radio.vector_math import atan2_deg, exp, linear
from uavsim.units import Floats, Ints, Records

# Keeps the users who define a smallest enclosing circle inside it.
_CONE_MARGIN_M = 1e-6
_MIN_HALF_BEAM_DEG = 5.0
_BEAM_FLOOR = 0.1
_CLEAR_SIGMA_DB, _BLOCKED_SIGMA_DB = 2.0, 10.0


@kernel
def fill_air_mw(out_mw: Floats, paths: Paths, users: Users, cell: Cell, model: RadioModel) -> None:
    """Write each user's power from the cell, under the draws that `paths` holds."""
    budget = model.budget
    if is_drawn(budget) or (budget.antenna != CONE and _is_aimed(cell)):
        fill_air_paths(out_mw, paths, users, cell, budget)
        apply_antenna(out_mw, users, cell, budget.antenna)
    elif budget.antenna == CONE:
        _fill_cone_mw(out_mw, users, cell, model)
    else:
        _fill_from_table(out_mw, paths.angle_deg, users, cell, model)


@kernel
def fill_air_paths(out_mw: Floats, paths: Paths, users: Users, cell: Cell, budget: Budget) -> None:
    """Write what an antenna with no gain would deliver, and fill `paths.clear`."""
    x_m, y_m, altitude_m, (a, b, los_db, nlos_db) = (
        cell.x_m,
        cell.y_m,
        cell.altitude_m,
        budget.environment,
    )
    for i in range(len(out_mw)):
        out_mw[i] = (users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2
        chance = 1 / (1 + a * exp(-b * (atan2_deg(altitude_m, math.sqrt(out_mw[i])) - a)))
        paths.clear[i] = clear_share(chance, paths.draws.sight[i], paths.blocked_db[i], budget)
    for i in range(len(out_mw)):
        sigma_db = blend(paths.clear[i], _CLEAR_SIGMA_DB, _BLOCKED_SIGMA_DB) * budget.shadowing
        usual_db, traced_db = blend(paths.clear[i], los_db, nlos_db), paths.blocked_db[i]
        excess_db = usual_db if traced_db == UNKNOWN else traced_db
        excess_db += sigma_db * paths.draws.shadow[i]
        out_mw[i] = budget.uav_at_one_metre_mw * linear(-excess_db) / (out_mw[i] + altitude_m**2)


@kernel
def apply_antenna(power: Floats, users: Users, cell: Cell, antenna: int) -> None:
    """Multiply by the antenna's gain toward each user."""
    if antenna == CONE:
        x_m, y_m, edge_m2 = cell.aim_x_m, cell.aim_y_m, (cell.radius_m + _CONE_MARGIN_M) ** 2
        for i in range(len(power)):
            power[i] *= (users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2 <= edge_m2
    elif antenna == BEAM:
        _apply_beam(power, users, cell)


@kernel
def _is_aimed(cell: Cell) -> bool:
    return bool(cell.aim_x_m != cell.x_m or cell.aim_y_m != cell.y_m)


@kernel
def _half_beam_deg(cell: Cell) -> float:
    aside_m2 = (cell.aim_x_m - cell.x_m) ** 2 + (cell.aim_y_m - cell.y_m) ** 2
    half = math.atan2(cell.radius_m, math.sqrt(aside_m2 + cell.altitude_m**2))
    return max(math.degrees(half), _MIN_HALF_BEAM_DEG)


@inlined
def _beam_gain(off_axis_deg: float, half_deg: float) -> float:
    peak, fall_db_per_deg2 = 29_000 / (2 * half_deg) ** 2, 3 / half_deg**2
    return max(peak * linear(-fall_db_per_deg2 * off_axis_deg**2), _BEAM_FLOOR)


@kernel
def _apply_beam(power: Floats, users: Users, cell: Cell) -> None:
    x_m, y_m, drop_m2, half_deg = cell.x_m, cell.y_m, cell.altitude_m**2, _half_beam_deg(cell)
    axis_x_m, axis_y_m = cell.aim_x_m - x_m, cell.aim_y_m - y_m
    for i in range(len(power)):
        east_m, north_m = users.x_m[i] - x_m, users.y_m[i] - y_m
        dot = east_m * axis_x_m + north_m * axis_y_m + drop_m2
        miss_m2 = (east_m - axis_x_m) ** 2 + (north_m - axis_y_m) ** 2
        cross = math.sqrt(drop_m2 * miss_m2 + (east_m * axis_y_m - north_m * axis_x_m) ** 2)
        power[i] *= _beam_gain(atan2_deg(cross, dot), half_deg)


# The rest are short cuts for mean losses, which the link's direction alone settles.


@kernel
def _look_up(table: Records, steepness: float) -> tuple[float, float]:
    """The table's gain and angle."""
    place = steepness * TABLE_STEPS
    whole = np.floor(place)
    step = table[np.uint64(np.int64(whole))]  # unsigned, so there is no test for a negative index
    part = place - whole
    return step.gain + part * step.gain_rise, step.angle_deg + part * step.angle_rise_deg


@kernel
def _fill_from_table(
    out_mw: Floats, angle_deg: Floats, users: Users, cell: Cell, model: RadioModel
) -> None:
    """Roots, divisions and powers get loops of their own, which the compiler can vectorise."""
    sent_mw, beam = model.budget.uav_at_one_metre_mw, model.budget.antenna == BEAM
    x_m, y_m, altitude_m, half_deg = cell.x_m, cell.y_m, cell.altitude_m, _half_beam_deg(cell)
    for i in range(len(out_mw)):
        inverse = 1 / (
            altitude_m + math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
        )
        out_mw[i], angle_deg[i] = sent_mw * inverse**2, altitude_m * inverse
    for i in range(len(out_mw)):
        gain, angle_deg[i] = _look_up(model.air, angle_deg[i])
        out_mw[i] *= gain
    for i in range(len(out_mw) if beam else 0):
        out_mw[i] *= _beam_gain(angle_deg[i], half_deg)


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
            gain, _ = _look_up(model.air, altitude_m * inverse)
            out_mw[user] = sent_mw * inverse**2 * gain


@compiled
def circles_over(users: Users, cells: Records) -> Ints:
    """How many of the cells' circles hold each user."""
    count = np.zeros(len(users.x_m), np.int64)
    for cell in cells:
        x_m, y_m, edge_m2 = cell.aim_x_m, cell.aim_y_m, (cell.radius_m + _CONE_MARGIN_M) ** 2
        for i in range(len(count)):
            count[i] += (users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2 <= edge_m2
    return count
