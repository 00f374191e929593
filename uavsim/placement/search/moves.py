"""The changes that the search tries on a cell: a row of x, y, altitude, radius and channel."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.units import Bools, Floats

_CLEARANCE_M = 0.01
_SMALLEST_STEP_M = 2.0


class Bounds(NamedTuple):
    min_altitude_m: float
    max_altitude_m: float
    max_radius_m: Floats  # for each of some even bands of altitude, at its worst
    min_separation_m: float
    channels: int


@compiled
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


@compiled
def _near_cell(cells: Floats, x_m: float, y_m: float, rng: np.random.Generator) -> int:
    """A cell whose edge is near the place; most often the nearest."""
    chosen, least = 0, np.inf
    for j in range(len(cells)):
        away_m = math.sqrt((cells[j, 0] - x_m) ** 2 + (cells[j, 1] - y_m) ** 2)
        cost = (abs(away_m - cells[j, 3]) + 5) * rng.random()
        if cost < least:
            chosen, least = j, cost
    return chosen


@compiled
def _mend(new: Floats, x_m: float, y_m: float, rng: np.random.Generator) -> None:
    """Move the circle's edge just past a place, by some mix of shifting and resizing."""
    away_m = max(math.hypot(x_m - new[0], y_m - new[1]), 1e-9)
    gap_m = away_m - new[3]
    gap_m += math.copysign(_CLEARANCE_M + 3 * rng.random() ** 3, gap_m)
    shift_m = gap_m * (0.0, 0.5, 1.0)[int(rng.random() * 3)]
    new[0] += (x_m - new[0]) / away_m * shift_m
    new[1] += (y_m - new[1]) / away_m * shift_m
    new[3] += gap_m - shift_m


@compiled
def _nudge(new: Floats, rng: np.random.Generator) -> None:
    size = 0.5 * math.exp(-3.5 * rng.random())
    reach_m, kind = max(new[3], new[2] / 2, _SMALLEST_STEP_M), rng.random()
    if kind < 0.5:
        step_m, heading = size * reach_m, 2 * math.pi * rng.random()
        new[0] += step_m * math.cos(heading)
        new[1] += step_m * math.sin(heading)
        if kind < 0.25:  # the opposite edge stays where it is
            new[3] += math.copysign(step_m, rng.random() - 0.5)
        return
    stretch = size * (2 * rng.random() - 1)
    if kind < 0.8:
        new[3] += stretch * reach_m
    if kind > 0.68:
        new[2] *= math.exp(stretch if kind < 0.8 else 2 * stretch)


@compiled
def propose(
    cells: Floats,
    homes_m: Floats,
    new: Floats,
    x_m: Floats,
    y_m: Floats,
    satisfied: Bools,
    bounds: Bounds,
    rng: np.random.Generator,
) -> int:
    """Write a changed cell into `new`, and return which it is; -1 if it comes too near another."""
    kind, cell, point = rng.random(), int(rng.random() * len(cells)), 0
    if kind < 0.3:
        point = _unsatisfied_point(satisfied, rng)
        if kind > 0.05:
            cell = _near_cell(cells, x_m[point], y_m[point], rng)
    for column in range(5):
        new[column] = cells[cell, column]
    if kind <= 0.05:  # start afresh over someone
        new[0], new[1] = x_m[point], y_m[point]
        new[2] = bounds.min_altitude_m * (bounds.max_altitude_m / bounds.min_altitude_m) ** (
            rng.random() ** 2
        )
        new[3] = new[2] * math.exp(2.5 * rng.random() - 1)
    elif kind < 0.2:
        _mend(new, x_m[point], y_m[point], rng)
    elif 0.87 < kind < 0.95 and not math.isnan(homes_m[cell, 0]):  # part of the way back
        kept = max(2 * rng.random() - 1, 0.0)
        for axis in range(3):
            new[axis] = homes_m[cell, axis] + kept * (new[axis] - homes_m[cell, axis])
    elif kind < 0.95 or bounds.channels == 1:
        _nudge(new, rng)
    if (kind <= 0.05 or kind >= 0.95) and bounds.channels > 1:
        new[4] = (new[4] + 1 + int(rng.random() * (bounds.channels - 1))) % bounds.channels
    confine(new, bounds)
    return cell if is_clear(cells, cell, new, bounds.min_separation_m) else -1


@compiled
def confine(new: Floats, bounds: Bounds) -> None:
    new[2] = min(max(new[2], bounds.min_altitude_m), bounds.max_altitude_m)
    up = (new[2] - bounds.min_altitude_m) / max(bounds.max_altitude_m - bounds.min_altitude_m, 1e-9)
    band = min(int(up * len(bounds.max_radius_m)), len(bounds.max_radius_m) - 1)
    new[3] = min(max(new[3], 0.0), bounds.max_radius_m[band])


@compiled
def is_clear(cells: Floats, cell: int, new: Floats, separation_m: float) -> bool:
    """Whether `new` keeps its distance from all cells other than `cell`."""
    for j in range(len(cells)):
        apart_m2 = (
            (cells[j, 0] - new[0]) ** 2 + (cells[j, 1] - new[1]) ** 2 + (cells[j, 2] - new[2]) ** 2
        )
        if j != cell and apart_m2 < separation_m**2 * (1 + 1e-9):
            return False
    return True
