"""Each antenna's gain toward a user, as a plain ratio."""

import math

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.radio.cells import Cell, Users
from uavsim.radio.gains.conditions import Workspace
from uavsim.radio.stations import BEAM, CONE, SECTOR, USER_HEIGHT_M, Station
from uavsim.radio.vector_math import atan2_deg, cos, linear
from uavsim.units import Floats, Ints, Records

_CONE_MARGIN_M = 1e-6  # keeps the users who define a smallest enclosing circle inside it
_MIN_HALF_BEAM_DEG = 5.0
_BEAM_FLOOR = 0.1
# The element of 3GPP TR 38.901, table 7.3-1.
_ELEMENT_DBI, _ELEMENT_WIDTH_DEG, _FRONT_TO_BACK_DB = 8.0, 65.0, 30.0


@kernel
def apply_antenna(power_mw: Floats, users: Users, station: Station, work: Workspace) -> None:
    """Write `work.isotropic_mw` times the antenna's gain."""
    if station.antenna == CONE:
        circle = circle_of(station)
        for i in range(len(power_mw)):
            power_mw[i] = work.isotropic_mw[i] * is_inside(circle, users.x_m[i], users.y_m[i])
    elif station.antenna == BEAM:
        _apply_beam(power_mw, users, station, work)
    elif station.antenna == SECTOR:
        if station.sector == 0:
            _fill_directions(work, users, station)
        _apply_sector(power_mw, station.bearing_deg, work)
    else:
        for i in range(len(power_mw)):
            power_mw[i] = work.isotropic_mw[i]


@inlined
def circle_of(cell: Cell) -> tuple[float, float, float]:
    """The centre's x and y, and the square of the radius."""
    return cell.aim_x_m, cell.aim_y_m, (cell.radius_m + _CONE_MARGIN_M) ** 2


@inlined
def is_inside(circle: tuple[float, float, float], x_m: float, y_m: float) -> bool:
    centre_x_m, centre_y_m, radius_m2 = circle
    return (x_m - centre_x_m) ** 2 + (y_m - centre_y_m) ** 2 <= radius_m2


@compiled
def circles_over(users: Users, cells: Records) -> Ints:
    """How many of the cells' circles hold each user."""
    count = np.zeros(len(users.x_m), np.int64)
    for cell in cells:
        circle = circle_of(cell)
        for i in range(len(count)):
            count[i] += is_inside(circle, users.x_m[i], users.y_m[i])
    return count


@kernel
def half_beam_deg(station: Station) -> float:
    """From the beam's axis to half power, which is at the edge of its circle."""
    aside_m2 = (station.aim_x_m - station.x_m) ** 2 + (station.aim_y_m - station.y_m) ** 2
    half = math.atan2(station.radius_m, math.sqrt(aside_m2 + station.altitude_m**2))
    return max(math.degrees(half), _MIN_HALF_BEAM_DEG)


@inlined
def beam_gain(off_axis_deg: float, half_deg: float) -> float:
    peak, fall_db_per_deg2 = 29_000 / (2 * half_deg) ** 2, 3 / half_deg**2
    return max(peak * linear(-fall_db_per_deg2 * off_axis_deg**2), _BEAM_FLOOR)


@kernel
def _apply_beam(power_mw: Floats, users: Users, station: Station, work: Workspace) -> None:
    """The angle between a user and the beam's axis comes from their dot and cross products."""
    x_m, y_m, drop_m2 = station.x_m, station.y_m, station.altitude_m**2
    axis_x_m, axis_y_m = station.aim_x_m - x_m, station.aim_y_m - y_m
    half_deg = half_beam_deg(station)
    for i in range(len(power_mw)):
        east_m, north_m = users.x_m[i] - x_m, users.y_m[i] - y_m
        dot = east_m * axis_x_m + north_m * axis_y_m + drop_m2
        miss_m2 = (east_m - axis_x_m) ** 2 + (north_m - axis_y_m) ** 2
        cross = math.sqrt(drop_m2 * miss_m2 + (east_m * axis_y_m - north_m * axis_x_m) ** 2)
        power_mw[i] = work.isotropic_mw[i] * beam_gain(atan2_deg(cross, dot), half_deg)


@kernel
def _fill_directions(work: Workspace, users: Users, station: Station) -> None:
    """Fill what a mast's sectors share: `angle_deg`, `element_loss_db` and `column_gain`."""
    x_m, y_m, drop_m = station.x_m, station.y_m, station.altitude_m - USER_HEIGHT_M
    tilt = math.sin(math.radians(station.tilt_deg))
    for i in range(len(users.x_m)):
        work.angle_deg[i] = atan2_deg(users.x_m[i] - x_m, users.y_m[i] - y_m)
    for i in range(len(users.x_m)):
        distance_m = work.distance_m[i]
        work.element_loss_db[i] = _element_loss_db(atan2_deg(drop_m, distance_m))
        work.column_gain[i] = _column_gain(drop_m / math.sqrt(distance_m**2 + drop_m**2) - tilt)


@inlined
def _element_loss_db(off_axis_deg: float) -> float:
    return 12 / _ELEMENT_WIDTH_DEG**2 * off_axis_deg**2


@inlined
def _column_gain(sine_off_tilt: float) -> float:
    """Of ten elements, half a wavelength apart. Their sum is a Chebyshev polynomial, U9."""
    c2 = cos(math.pi / 2 * sine_off_tilt) ** 2
    return c2 * ((((512 * c2 - 1024) * c2 + 672) * c2 - 160) * c2 + 10) ** 2 / 10


@kernel
def _apply_sector(power_mw: Floats, bearing_deg: float, work: Workspace) -> None:
    for i in range(len(power_mw)):
        off_deg = abs(work.angle_deg[i] - bearing_deg)
        loss_db = work.element_loss_db[i] + _element_loss_db(min(off_deg, abs(360 - off_deg)))
        element_gain = linear(_ELEMENT_DBI - min(loss_db, _FRONT_TO_BACK_DB))
        power_mw[i] = work.isotropic_mw[i] * work.column_gain[i] * element_gain
