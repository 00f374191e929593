"""A hexagonal lattice that never moves once it is laid. Its fullest cells are flown."""

import math
from functools import partial

import numpy as np

from uavsim.placement.baselines.discs import disc_planner, within_reach_m
from uavsim.placement.baselines.fewest import Planner, fewest_uavs
from uavsim.placement.problem import Problem, network_of
from uavsim.radio.cells import Cells
from uavsim.units import Floats, Ints

# A cell is a (column, row), and lies at so many of these steps from the origin, in spacings.
_STEPS = np.array([[1, 0], [0.5, math.sqrt(3) / 2]])
_NEIGHBOURS = np.array([[1, 0], [0, 1], [-1, 1], [-1, 0], [0, -1], [1, -1]])
_FLOWN_SHARE = 0.5  # of the site: crowds gather, and cells with few people are not flown


def place(problem: Problem) -> Cells:
    return fewest_uavs(problem, _planner)


def _planner(problem: Problem, xy_m: Floats) -> Planner:
    if "lattice" not in problem.memory:
        problem.memory["lattice"] = np.median(xy_m, axis=0), _radius_m(problem, xy_m)
    origin_m, radius_m = problem.memory["lattice"]
    return disc_planner(problem, partial(_fullest_first, problem, xy_m, origin_m), radius_m)


def _radius_m(problem: Problem, xy_m: Floats) -> float | None:
    """The radius for the whole run. None for a still crowd, to which it can be fitted."""
    if problem.controller.radius_m is not None:
        return within_reach_m(problem, problem.controller.radius_m)
    if problem.horizon_s == 0:
        return None
    # The first people may be only a queue, so the cells are sized to the site and the fleet.
    # The site is the circle about the ground stations' middle that holds them and everyone seen.
    marks_m = np.vstack([problem.ground_xy_m, xy_m])
    middle_m = (problem.ground_xy_m if len(problem.ground_xy_m) else xy_m).mean(axis=0)
    site_m2 = math.pi * ((marks_m - middle_m) ** 2).sum(axis=1).max()
    cell_m2 = _FLOWN_SHARE * site_m2 / (problem.uavs or problem.max_uavs)
    spacing_m = math.sqrt(cell_m2 / _STEPS[1, 1])
    # Kept to the radii that can be flown at the best elevation.
    radius_m = max(spacing_m / _spacing_radii(problem), 1e-3)
    slope = float(network_of(problem).air.best_altitude_m(radius_m)) / radius_m
    slope = max(slope, 1 / 3)  # a user's own channel may be best at the horizon
    least_m, most_m = problem.fleet.min_altitude_m / slope, problem.fleet.max_altitude_m / slope
    return within_reach_m(problem, min(max(radius_m, least_m), most_m))


def _spacing_radii(problem: Problem) -> float:
    """Three channels let circles overlap and leave no gap. With fewer, they only touch: the gaps
    are 9% of the ground, where the overlaps would jam 21%."""
    return math.sqrt(3) if problem.radio.channels >= 3 else 2.0


def _fullest_first(problem: Problem, xy_m: Floats, origin_m: Floats, radius_m: float) -> Floats:
    if radius_m < 1e-3:  # no circle to speak of, and too many cells to number
        return np.empty((0, 2))
    spacing_m = radius_m * _spacing_radii(problem)
    cells = _commonest_first(_nearest_cells((xy_m - origin_m) / spacing_m))
    # A fixed number of UAVs is flown in full: the rest wait over the empty cells next door.
    while len(cells) < (problem.uavs or 0):
        around = _commonest_first((cells[:, None] + _NEIGHBOURS).reshape(-1, 2))
        empty = around[~np.isin(_keys(around), _keys(cells))]
        cells = np.vstack([cells, empty])[: problem.uavs]
    centres_m: Floats = origin_m + spacing_m * (cells[:, :, None] * _STEPS).sum(axis=1)
    return centres_m


def _nearest_cells(xy: Floats) -> Ints:
    """The cell of each of (points, 2), in spacings: the nearer of those in the rows either side."""
    rows = np.floor(xy[:, 1] / _STEPS[1, 1]) + np.array([[0], [1]])
    columns = np.rint(xy[:, 0] - rows / 2)
    apart = (xy[:, 0] - columns - rows / 2) ** 2 + (xy[:, 1] - rows * _STEPS[1, 1]) ** 2
    below, above = np.stack([columns, rows], axis=2).astype(np.int64)
    cells: Ints = np.where((apart[0] <= apart[1])[:, None], below, above)
    return cells


def _commonest_first(cells: Ints) -> Ints:
    """Each cell once, in order of how often it occurs."""
    _, first, counts = np.unique(_keys(cells), return_index=True, return_counts=True)
    return cells[first[np.argsort(-counts, kind="stable")]]


def _keys(cells: Ints) -> Ints:
    """One number a cell, which sorts far faster than rows do."""
    keys: Ints = cells[:, 0] * 2**32 + cells[:, 1]
    return keys
