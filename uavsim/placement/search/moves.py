"""The changes that the search tries on a cell."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.placement.search.running import Layout
from uavsim.radio.cells import Cell
from uavsim.site.floors import Floors, highest_m, lowest_m
from uavsim.units import Bools, Floats, Records

_CLEARANCE_M = 0.01
_SMALLEST_STEP_M = 2.0
_AIMING_SHARE = 0.3  # of the moves, where cells may be aimed


class Bounds(NamedTuple):
    min_altitude_m: float
    max_altitude_m: float
    max_radius_m: Floats  # for each of some even bands of altitude, at its worst
    min_separation_m: float
    channels: int
    floors: Floors
    ceilings: Floors
    may_aim: bool
    low_flying: float  # above 1, a cell that starts afresh is likelier to start low


@kernel
def _unsatisfied_point(satisfied: Bools, rng: np.random.Generator) -> int:
    """One of the unsatisfied, or anyone if there are none."""
    point = int(rng.random() * len(satisfied))
    for _ in range(24):
        if not satisfied[point]:
            return point
        point = int(rng.random() * len(satisfied))
    for _ in range(len(satisfied)):
        if not satisfied[point]:
            break
        point = point + 1 if point + 1 < len(satisfied) else 0
    return point


@kernel
def _near_cell(cells: Records, x_m: float, y_m: float, rng: np.random.Generator) -> int:
    """A cell whose edge is near the place; most often the nearest."""
    chosen, least = 0, np.inf
    for j in range(len(cells)):
        away_m = math.sqrt((cells[j].aim_x_m - x_m) ** 2 + (cells[j].aim_y_m - y_m) ** 2)
        cost = (abs(away_m - cells[j].radius_m) + 5) * rng.random()
        if cost < least:
            chosen, least = j, cost
    return chosen


@kernel
def _shift(new: Cell, east_m: float, north_m: float) -> None:
    """Move the UAV and its circle together."""
    new.x_m, new.aim_x_m = new.x_m + east_m, new.aim_x_m + east_m
    new.y_m, new.aim_y_m = new.y_m + north_m, new.aim_y_m + north_m


@kernel
def _swing(new: Cell, rng: np.random.Generator) -> None:
    """Move only the circle, or only the UAV."""
    step_m, heading = new.altitude_m * math.exp(-4 * rng.random()), 2 * math.pi * rng.random()
    east_m, north_m = step_m * math.cos(heading), step_m * math.sin(heading)
    if rng.random() < 0.5:
        new.aim_x_m, new.aim_y_m = new.aim_x_m + east_m, new.aim_y_m + north_m
    else:
        new.x_m, new.y_m = new.x_m + east_m, new.y_m + north_m


@kernel
def _leave_zone(new: Cell, floors: Floors, rng: np.random.Generator) -> None:
    """Fly straight out of a zone, in any direction, and leave the circle where it is."""
    heading, step_m = 2 * math.pi * rng.random(), 5.0
    while step_m < 1000 and math.isinf(lowest_m(floors, new.x_m, new.y_m)):
        new.x_m, new.y_m = (
            new.x_m + step_m * math.cos(heading),
            new.y_m + step_m * math.sin(heading),
        )
        step_m *= 1.15


@kernel
def _reach_for(new: Cell, x_m: float, y_m: float, rng: np.random.Generator) -> None:
    """Move the circle's edge just past a place, by some mix of shifting and resizing."""
    away_m = max(math.hypot(x_m - new.aim_x_m, y_m - new.aim_y_m), 1e-9)
    gap_m = away_m - new.radius_m
    gap_m += math.copysign(_CLEARANCE_M + 3 * rng.random() ** 3, gap_m)
    shift_m = gap_m * (0.0, 0.5, 1.0)[int(rng.random() * 3)]
    _shift(new, (x_m - new.aim_x_m) / away_m * shift_m, (y_m - new.aim_y_m) / away_m * shift_m)
    new.radius_m += gap_m - shift_m


@kernel
def _nudge(new: Cell, rng: np.random.Generator) -> None:
    size = 0.5 * math.exp(-3.5 * rng.random())
    reach_m, kind = max(new.radius_m, new.altitude_m / 2, _SMALLEST_STEP_M), rng.random()
    if kind < 0.5:
        step_m, heading = size * reach_m, 2 * math.pi * rng.random()
        _shift(new, step_m * math.cos(heading), step_m * math.sin(heading))
        if kind < 0.25:  # the opposite edge stays where it is
            new.radius_m += math.copysign(step_m, rng.random() - 0.5)
        return
    stretch = size * (2 * rng.random() - 1)
    if kind < 0.8:
        new.radius_m += stretch * reach_m
    if kind > 0.68:
        new.altitude_m *= math.exp(stretch if kind < 0.8 else 2 * stretch)


@kernel
def _relocate(new: Cell, x_m: float, y_m: float, bounds: Bounds, rng: np.random.Generator) -> None:
    """Start afresh over someone."""
    span = bounds.max_altitude_m / bounds.min_altitude_m
    new.x_m, new.y_m, new.altitude_m = (
        x_m,
        y_m,
        bounds.min_altitude_m * span ** (rng.random() ** bounds.low_flying),
    )
    new.aim_x_m, new.aim_y_m = x_m, y_m
    new.radius_m = new.altitude_m * math.exp(2.5 * rng.random() - 1)
    _leave_zone(new, bounds.floors, rng)


@kernel
def _fall_back(new: Cell, origin: Cell, kept: float) -> None:
    """Keep only a share of the way from where the UAV is."""
    new.x_m = origin.x_m + kept * (new.x_m - origin.x_m)
    new.y_m = origin.y_m + kept * (new.y_m - origin.y_m)
    new.altitude_m = origin.altitude_m + kept * (new.altitude_m - origin.altitude_m)


@kernel
def propose(
    layout: Layout, moved: Records, satisfied: Bools, bounds: Bounds, rng: np.random.Generator
) -> int:
    """Write a cell into `moved`, as it is and then as changed, and return which it is.

    That is -1 if the change is not allowed.
    """
    cells, x_m, y_m = layout.cells, layout.points.x_m, layout.points.y_m
    kind, cell, point = rng.random(), int(rng.random() * len(cells)), 0
    if kind < 0.3:
        point = _unsatisfied_point(satisfied, rng)
        if kind > 0.05:
            cell = _near_cell(cells, x_m[point], y_m[point], rng)
    moved[0] = moved[1] = cells[cell]
    new = moved[1]
    if kind <= 0.05:
        _relocate(new, x_m[point], y_m[point], bounds, rng)
    elif kind < 0.2:
        _reach_for(new, x_m[point], y_m[point], rng)
    elif 0.87 < kind < 0.95 and not math.isnan(layout.origins[cell].x_m):
        _fall_back(new, layout.origins[cell], max(2 * rng.random() - 1, 0.0))
    elif kind < 0.95 or bounds.channels == 1:
        if bounds.may_aim and rng.random() < _AIMING_SHARE:
            _swing(new, rng)
        else:
            _nudge(new, rng)
    if (kind <= 0.05 or kind >= 0.95) and bounds.channels > 1:
        new.channel += 1 + int(rng.random() * (bounds.channels - 1))
        new.channel %= bounds.channels
    allowed = confine(new, bounds) and is_clear(cells, cell, new, bounds.min_separation_m)
    return cell if allowed else -1


@compiled
def confine(new: Cell, bounds: Bounds) -> bool:
    """Bring a cell within the limits of altitude and reach, and say whether that could be done."""
    floor_m, ceiling_m = bounds.min_altitude_m, bounds.max_altitude_m
    above_m = max(floor_m, lowest_m(bounds.floors, new.x_m, new.y_m))
    below_m = highest_m(bounds.ceilings, new.x_m, new.y_m, ceiling_m)
    new.altitude_m = min(max(new.altitude_m, above_m), below_m)
    if not bounds.may_aim:
        new.aim_x_m, new.aim_y_m = new.x_m, new.y_m
    up = (new.altitude_m - floor_m) / max(ceiling_m - floor_m, 1e-9)
    band = min(int(up * len(bounds.max_radius_m)), len(bounds.max_radius_m) - 1)
    reach_m = bounds.max_radius_m[band] - math.hypot(new.aim_x_m - new.x_m, new.aim_y_m - new.y_m)
    new.radius_m = max(min(new.radius_m, reach_m), 0.0)
    return bool(above_m <= below_m and reach_m >= 0)


@compiled
def is_clear(cells: Records, cell: int, new: Cell, separation_m: float) -> bool:
    """Whether `new` keeps its distance from all cells other than `cell`."""
    for j, other in enumerate(cells):
        across_m2 = (other.x_m - new.x_m) ** 2 + (other.y_m - new.y_m) ** 2
        apart_m2 = across_m2 + (other.altitude_m - new.altitude_m) ** 2
        if j != cell and apart_m2 < separation_m**2 * (1 + 1e-9):
            return False
    return True
