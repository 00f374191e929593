"""What a site's buildings do to a link."""

import math

from uavsim.compiled import kernel
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import Users
from uavsim.radio.gains.conditions import Conditions
from uavsim.radio.stations import AIR, USER_HEIGHT_M, Station
from uavsim.site.skyline import OUTDOORS, UNMAPPED, Sightline, Skyline, obstruction_m2
from uavsim.units import LIGHT_M_S

_REFLECTIONS = 0.53  # the share of a knife edge's loss that is left, as fitted to ray tracing
Point = tuple[float, float, float]


@kernel
def trace_buildings(
    conditions: Conditions, users: Users, station: Station, model: RadioModel
) -> None:
    """Fill `blocked`, and for a UAV `building_loss_db`. A mast's loss goes by the state alone."""
    antenna_m, needs_loss = (
        (station.x_m, station.y_m, station.altitude_m),
        station.path_model == AIR,
    )
    for i, home in enumerate(conditions.home):
        conditions.blocked[i], conditions.building_loss_db[i] = False, 0.0
        if home == UNMAPPED:
            continue
        line = _upward((users.x_m[i], users.y_m[i], USER_HEIGHT_M), antenna_m)
        found_m2 = obstruction_m2(model.skyline, line, home, needs_loss)
        conditions.blocked[i] = found_m2 > 0
        if found_m2 > 0 and needs_loss:
            edge_db = _knife_edge_db(found_m2, line, model.budget.carrier_hz)
            conditions.building_loss_db[i] = _REFLECTIONS * edge_db


@kernel
def _knife_edge_db(found_m2: float, line: Sightline, carrier_hz: float) -> float:
    """ITU-R P.526, section 4.1."""
    length_m = math.sqrt(line.east_m**2 + line.north_m**2 + line.up_m**2)
    v = math.sqrt(2 * found_m2 * carrier_hz / (LIGHT_M_S * length_m))
    return 6.9 + 20 * math.log10(math.sqrt((v - 0.1) ** 2 + 1) + v - 0.1)


@kernel
def is_clear(one_m: Point, other_m: Point, skyline: Skyline) -> bool:
    """Whether a backhaul hop passes no building."""
    line = _upward(one_m, other_m)
    return not skyline.tallest_m or obstruction_m2(skyline, line, OUTDOORS, False) == 0


@kernel
def _upward(one_m: Point, other_m: Point) -> Sightline:
    (x_m, y_m, low_m), (to_x_m, to_y_m, high_m) = (
        (one_m, other_m) if one_m[2] <= other_m[2] else (other_m, one_m)
    )
    return Sightline(x_m, y_m, low_m, to_x_m - x_m, to_y_m - y_m, high_m - low_m)
