"""Where a cell may be. Every cell passes through `confine`, so a new limit belongs there."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.placement.problem import Problem, airspace_of, network_of
from uavsim.radio.cells import Cell
from uavsim.radio.stations import BEAM, CONE, OMNI
from uavsim.site.floors import Floors, highest_m, lowest_m, open_sky
from uavsim.units import Floats, Records

_ALTITUDE_BANDS = 1024


class Bounds(NamedTuple):
    min_altitude_m: float
    max_altitude_m: float
    max_radius_m: Floats  # for each of some even bands of altitude, at its worst
    min_separation_m: float
    channels: int
    floors: Floors
    ceilings: Floors
    standoff_ratio: float
    has_beam: bool
    may_aim: bool
    may_resize: bool  # whether the circle's radius does anything
    radius_per_m: float  # of range, for a beam of fixed width; or else 0


def bounds_of(problem: Problem) -> Bounds:
    network, fleet, airspace = network_of(problem), problem.fleet, airspace_of(problem)
    altitudes_m = np.linspace(fleet.min_altitude_m, fleet.max_altitude_m, _ALTITUDE_BANDS + 1)
    widest_m, antenna = network.air.max_radius_m(altitudes_m), int(network.uav["antenna"][0])
    has_beam, beam_deg = antenna not in (CONE, OMNI), network.beam_deg
    return Bounds(
        fleet.min_altitude_m,
        fleet.max_altitude_m,
        max_radius_m=np.minimum(widest_m[1:], widest_m[:-1]),
        min_separation_m=fleet.min_separation_m,
        channels=min(problem.radio.channels, problem.max_uavs),
        floors=airspace.floors if airspace else open_sky(),
        ceilings=airspace.ceilings if airspace else open_sky(),
        standoff_ratio=fleet.standoff_ratio,
        has_beam=has_beam,
        # The paper's cone points straight down, unless a zone leaves it no other way.
        may_aim=has_beam or bool(airspace and airspace.has_zones),
        may_resize=antenna in (CONE, BEAM) and not beam_deg,
        radius_per_m=math.tan(math.radians(min(beam_deg) / 2)) if beam_deg else 0.0,
    )


@compiled
def confine(new: Cell, others: Records, itself: int, bounds: Bounds) -> bool:
    """Bring a cell within its limits, and say whether it is then allowed among the others."""
    floor_m, ceiling_m = bounds.min_altitude_m, bounds.max_altitude_m
    above_m = max(floor_m, lowest_m(bounds.floors, new.x_m, new.y_m))
    below_m = highest_m(bounds.ceilings, new.x_m, new.y_m, ceiling_m)
    new.altitude_m = min(max(new.altitude_m, above_m), below_m)
    if not bounds.may_aim:
        new.aim_x_m, new.aim_y_m = new.x_m, new.y_m
    aside_m = math.hypot(new.aim_x_m - new.x_m, new.aim_y_m - new.y_m)
    if bounds.radius_per_m:
        new.radius_m = bounds.radius_per_m * math.hypot(aside_m, new.altitude_m)
    up = max(new.altitude_m - floor_m, 0.0) / max(ceiling_m - floor_m, 1e-9)
    band = min(int(up * _ALTITUDE_BANDS), _ALTITUDE_BANDS - 1)
    new.radius_m = max(min(new.radius_m, bounds.max_radius_m[band] - aside_m), 0.0)
    for index, other in enumerate(others):
        across_m2 = (other.x_m - new.x_m) ** 2 + (other.y_m - new.y_m) ** 2
        apart_m2 = across_m2 + (other.altitude_m - new.altitude_m) ** 2
        if index != itself and apart_m2 < bounds.min_separation_m**2 * (1 + 1e-9):
            return False
    return bool(above_m <= below_m and aside_m <= bounds.max_radius_m[band])
