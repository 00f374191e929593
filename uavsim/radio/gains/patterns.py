"""A maker's antenna pattern, as a table of gains in dB: (2, steps), horizontal and vertical."""

import math

import numpy as np

from uavsim.compiled import inlined, kernel
from uavsim.radio.cells import Users
from uavsim.radio.stations import Station, axis_of, drop_m
from uavsim.radio.vector_math import atan2_deg, linear
from uavsim.units import Floats

_STEPS_PER_DEG = 10
# One step beyond half a turn each way, so that every angle has a step after it.
ANGLES_DEG = np.arange(-180 * _STEPS_PER_DEG, 180 * _STEPS_PER_DEG + 2) / _STEPS_PER_DEG


def half_power_widths_deg(pattern_db: Floats) -> tuple[float, float]:
    """Horizontal and vertical."""
    across_db, up_db = pattern_db[0, :-2], pattern_db[1, abs(ANGLES_DEG) <= 90]
    across, up = (np.sum(one >= one.max() - 3) / _STEPS_PER_DEG for one in (across_db, up_db))
    return float(across), float(up)


@kernel
def apply_pattern(
    power_mw: Floats, isotropic_mw: Floats, users: Users, station: Station, pattern_db: Floats
) -> None:
    """The angles are those in the antenna's own frame, whose 0° lies along its axis."""
    east, north, down = axis_of(station)
    level, x_m, y_m, below_m = math.hypot(east, north), station.x_m, station.y_m, drop_m(station)
    east, north = (east / level, north / level) if level else (0.0, 1.0)
    for i in range(len(power_mw)):
        east_m, north_m = users.x_m[i] - x_m, users.y_m[i] - y_m
        out_m, right_m = east_m * east + north_m * north, east_m * north - north_m * east
        ahead_m, under_m = out_m * level + below_m * down, below_m * level - out_m * down
        gain_db = _read(pattern_db[0], atan2_deg(right_m, ahead_m))
        gain_db += _read(pattern_db[1], atan2_deg(under_m, math.sqrt(ahead_m**2 + right_m**2)))
        power_mw[i] = isotropic_mw[i] * linear(gain_db)


@inlined
def _read(gain_db: Floats, angle_deg: float) -> float:
    place = max((angle_deg + 180) * _STEPS_PER_DEG, 0.0)
    step = int(place)
    return float(gain_db[step] + (place - step) * (gain_db[step + 1] - gain_db[step]))
