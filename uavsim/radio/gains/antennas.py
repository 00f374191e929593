"""Each antenna's gain toward a user, as a plain ratio."""

import math

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import Cell, Users
from uavsim.radio.gains.conditions import Workspace
from uavsim.radio.gains.patterns import apply_pattern
from uavsim.radio.stations import BEAM, CONE, PATTERN, SECTOR, Station, axis_of, drop_m
from uavsim.radio.vector_math import atan2_deg, cos, linear
from uavsim.units import Floats, Ints, Records

_CONE_MARGIN_M = 1e-6  # keeps the users who define a smallest enclosing circle inside it
_MIN_HALF_BEAM_DEG = 5.0
# The element of 3GPP TR 38.901, table 7.3-1.
_ELEMENT_DBI, _ELEMENT_WIDTH_DEG, _FRONT_TO_BACK_DB = 8.0, 65.0, 30.0


@kernel
def apply_antenna(
    power_mw: Floats, users: Users, station: Station, work: Workspace, model: RadioModel
) -> None:
    """Write `work.isotropic_mw` times the antenna's gain."""
    if station.antenna == CONE:
        circle = circle_of(station)
        for i in range(len(power_mw)):
            power_mw[i] = work.isotropic_mw[i] * is_inside(circle, users.x_m[i], users.y_m[i])
    elif station.antenna == BEAM:
        _apply_beam(power_mw, users, station, work, model.budget.side_lobe_gain)
    elif station.antenna == PATTERN:
        pattern_db = model.patterns_db[station.pattern]
        apply_pattern(power_mw, work.isotropic_mw, users, station, pattern_db)
    elif station.antenna == SECTOR:
        if station.sector == 0:
            _fill_directions(work, users, station)
        if station.retilted:
            _fill_column_gains(work, len(power_mw), station)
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
    """From the beam's axis to half power. Unless that is fixed, it is at the circle's edge."""
    if station.beamwidth_deg:
        return float(station.beamwidth_deg / 2)
    aside_m2 = (station.aim_x_m - station.x_m) ** 2 + (station.aim_y_m - station.y_m) ** 2
    half = math.atan2(station.radius_m, math.sqrt(aside_m2 + station.altitude_m**2))
    return max(math.degrees(half), _MIN_HALF_BEAM_DEG)


@inlined
def beam_gain(off_axis_deg: float, half_deg: float, floor: float) -> float:
    peak, fall_db_per_deg2 = 29_000 / (2 * half_deg) ** 2, 3 / half_deg**2
    return max(peak * linear(-fall_db_per_deg2 * off_axis_deg**2), floor)


@kernel
def _apply_beam(
    power_mw: Floats, users: Users, station: Station, work: Workspace, floor: float
) -> None:
    x_m, y_m, below_m = station.x_m, station.y_m, drop_m(station)
    (east, north, down), half_deg = axis_of(station), half_beam_deg(station)
    for i in range(len(power_mw)):
        east_m, north_m = users.x_m[i] - x_m, users.y_m[i] - y_m
        along_m = east_m * east + north_m * north + below_m * down
        aside_m = math.sqrt(max(east_m**2 + north_m**2 + below_m**2 - along_m**2, 0.0))
        power_mw[i] = work.isotropic_mw[i] * beam_gain(atan2_deg(aside_m, along_m), half_deg, floor)


@kernel
def _fill_directions(work: Workspace, users: Users, station: Station) -> None:
    """Fill what a mast's sectors share: `angle_deg` and `element_loss_db`."""
    x_m, y_m, below_m = station.x_m, station.y_m, drop_m(station)
    for i in range(len(users.x_m)):
        work.angle_deg[i] = atan2_deg(users.x_m[i] - x_m, users.y_m[i] - y_m)
    for i in range(len(users.x_m)):
        work.element_loss_db[i] = _element_loss_db(atan2_deg(below_m, work.distance_m[i]))


@kernel
def _fill_column_gains(work: Workspace, users: int, station: Station) -> None:
    below_m, tilt = drop_m(station), math.sin(math.radians(station.tilt_deg))
    for i in range(users):
        slope = below_m / math.sqrt(work.distance_m[i] ** 2 + below_m**2)
        work.column_gain[i] = _column_gain(slope - tilt)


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
