"""The steps of annealing: small changes to one cell."""

import cmath
import math

import numpy as np

from uavsim.compiled import kernel
from uavsim.placement.search import constants as c
from uavsim.placement.search.bounds import Bounds
from uavsim.placement.search.running import Layout
from uavsim.radio.cells import Cell
from uavsim.site.floors import lowest_m
from uavsim.units import Bools, Records

_REACH = c.RELOCATE_SHARE + c.REACH_SHARE
_FALL_BACK = _REACH + c.FALL_BACK_SHARE
_RETUNE = _FALL_BACK + c.RETUNE_SHARE
_SWING = _RETUNE + c.SWING_SHARE


@kernel
def propose(
    moved: Records,
    layout: Layout,
    satisfied: Bools,
    only: int,
    bounds: Bounds,
    rng: np.random.Generator,
) -> int:
    """Write a cell into `moved`, as it is and then as changed, and return which it is.

    That is `only`, if it is not -1. Such a cell is new, so it often starts afresh.
    """
    cells, kind = layout.cells, rng.random()
    cell = int(rng.random() * len(cells))
    if only >= 0:
        cell, kind = only, 0.0 if rng.random() < 0.5 else kind
    point = _unsatisfied_point(satisfied, rng) if kind < _REACH else 0
    x_m, y_m = layout.users.x_m[point], layout.users.y_m[point]
    if only < 0 and c.RELOCATE_SHARE <= kind < _REACH:
        cell = _near_cell(cells, x_m, y_m, rng)
    moved[0] = moved[1] = cells[cell]
    new, origin = moved[1], layout.origins[cell]
    if kind < c.RELOCATE_SHARE:
        _relocate(new, x_m, y_m, bounds, rng)
    elif kind < _REACH:
        _reach_for(new, x_m, y_m, bounds, rng)
    elif kind < _FALL_BACK and not math.isnan(origin.x_m):
        kept = max(2 * rng.random() - 1, 0.0)  # of the way from where the UAV is
        new.x_m = origin.x_m + kept * (new.x_m - origin.x_m)
        new.y_m = origin.y_m + kept * (new.y_m - origin.y_m)
        new.altitude_m = origin.altitude_m + kept * (new.altitude_m - origin.altitude_m)
    elif _FALL_BACK <= kind < _RETUNE and bounds.channels > 1:
        onward = 1 + int(rng.random() * (bounds.channels - 1))
        new.channel = (new.channel + onward) % bounds.channels
    else:
        _nudge(new, bounds.may_aim and _RETUNE <= kind < _SWING, bounds, rng)
    return cell


@kernel
def _unsatisfied_point(satisfied: Bools, rng: np.random.Generator) -> int:
    """Or anyone, if there is none. Where they are few, it looks through the points in turn."""
    point = 0
    for tried in range(len(satisfied)):
        point = int(rng.random() * len(satisfied)) if tried < 16 else (point + 1) % len(satisfied)
        if not satisfied[point]:
            break
    return point


@kernel
def _near_cell(cells: Records, x_m: float, y_m: float, rng: np.random.Generator) -> int:
    """A cell whose edge is near the place; most often the nearest."""
    chosen, least = 0, np.inf
    for index, cell in enumerate(cells):
        away_m = math.sqrt((cell.aim_x_m - x_m) ** 2 + (cell.aim_y_m - y_m) ** 2)
        cost = (abs(away_m - cell.radius_m) + 5) * rng.random()
        if cost < least:
            chosen, least = index, cost
    return chosen


@kernel
def _shift(new: Cell, step_m: complex, uav: bool, aim: bool) -> None:
    new.x_m, new.y_m = new.x_m + uav * step_m.real, new.y_m + uav * step_m.imag
    new.aim_x_m, new.aim_y_m = new.aim_x_m + aim * step_m.real, new.aim_y_m + aim * step_m.imag


@kernel
def _relocate(new: Cell, x_m: float, y_m: float, bounds: Bounds, rng: np.random.Generator) -> None:
    """Start afresh over someone. A beam does best from high up, and other antennas from low."""
    span, up = bounds.max_altitude_m / bounds.min_altitude_m, rng.random() ** 2
    new.altitude_m = bounds.min_altitude_m * span ** (1 - up if bounds.has_beam else up)
    new.x_m, new.y_m, new.aim_x_m, new.aim_y_m = x_m, y_m, x_m, y_m
    new.radius_m = new.altitude_m * math.exp(2.5 * rng.random() - (2 if bounds.has_beam else 1))
    new.channel = int(rng.random() * bounds.channels)
    heading, step_m = cmath.rect(1.0, 2 * math.pi * rng.random()), 5.0
    _shift(new, heading * new.altitude_m * 2 * rng.random() ** 2, bounds.has_beam, False)
    while step_m < 1000 and math.isinf(lowest_m(bounds.floors, new.x_m, new.y_m)):
        _shift(new, heading * step_m, True, False)  # straight out of a zone
        step_m *= 1.15
    aside_m = bounds.standoff_ratio * (new.altitude_m - bounds.min_altitude_m)
    _shift(new, heading * aside_m, step_m > 5, False)  # and on, to where a crowd lets it be so high


@kernel
def _reach_for(new: Cell, x_m: float, y_m: float, bounds: Bounds, rng: np.random.Generator) -> None:
    """Move the circle's edge just past a place, by shifting it, resizing it, or half of each."""
    away_m = complex(x_m - new.aim_x_m, y_m - new.aim_y_m) + 1e-9
    gap_m = abs(away_m) - new.radius_m
    gap_m += math.copysign(0.01 + 3 * rng.random() ** 3, gap_m)
    shifted = int(rng.random() * 3) / 2 if bounds.may_resize else rng.random()
    _shift(new, away_m * (gap_m * shifted / abs(away_m)), True, True)
    new.radius_m += gap_m * (1 - shifted)


@kernel
def _nudge(new: Cell, swing: bool, bounds: Bounds, rng: np.random.Generator) -> None:
    """Shift, resize or climb. A swing shifts only the UAV, or only its aim."""
    size = c.LARGEST_NUDGE * (c.SMALLEST_NUDGE / c.LARGEST_NUDGE) ** rng.random()
    step_m, kind = size * max(new.radius_m, new.altitude_m / 2), rng.random()
    stretch, heading = 2 * rng.random() - 1, cmath.rect(1.0, 2 * math.pi * rng.random())
    if swing:
        _shift(new, 2 * size * max(new.radius_m, new.altitude_m) * heading, kind < 0.5, kind >= 0.5)
    elif kind < 0.5:
        _shift(new, step_m * heading, True, True)
        if kind < 0.25:  # the opposite edge stays where it is
            new.radius_m += math.copysign(step_m, stretch)
    elif kind < 0.7 and bounds.may_resize:
        new.radius_m += stretch * step_m
    else:
        new.radius_m *= math.exp(size * stretch * (kind < 0.8))
        new.altitude_m *= math.exp(size * stretch * (1 if kind < 0.8 else 2))
