"""The spiral of Lyu, Zeng, Zhang and Lim, "Placement Optimization of UAV-Mounted Mobile Base
Stations" (2017): equal discs, laid one by one round the edge of whoever is still uncovered."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.geometry.circles import smallest_circle
from uavsim.placement.baselines.discs import disc_planner, within_reach_m
from uavsim.placement.baselines.fewest import Planner, fewest_uavs
from uavsim.placement.problem import Problem
from uavsim.radio.cells import NOBODY, Cells
from uavsim.units import Bools, Floats, Ints


def place(problem: Problem) -> Cells:
    return fewest_uavs(problem, _planner)


def _planner(problem: Problem, xy_m: Floats) -> Planner:
    def fullest_first(radius_m: float) -> Floats:
        centres_m, disc = cover(xy_m, radius_m)
        return centres_m[np.argsort(-np.bincount(disc), kind="stable")]

    fixed_m = problem.controller.radius_m
    return disc_planner(problem, fullest_first, fixed_m and within_reach_m(problem, fixed_m))


def cover(xy_m: Floats, radius_m: float) -> tuple[Floats, Ints]:
    """Cover (points, 2). Return the (discs, 2) centres as laid, and the disc that took each point.

    The publication starts anywhere on the hull. This starts at its west end, so that a crowd
    that has not moved keeps its discs.
    """
    order = np.argsort(xy_m[:, 0] + 1j * xy_m[:, 1])
    disc = np.empty(len(xy_m), np.int64)
    centres_m, disc[order] = _lay_discs(xy_m[order], float(radius_m))
    return centres_m, disc


@compiled
def _lay_discs(xy_m: Floats, radius_m: float) -> tuple[Floats, Ints]:
    """The publication's Algorithm 1, on points sorted by x and then y."""
    centres_m, disc = np.empty((len(xy_m), 2)), np.full(len(xy_m), NOBODY)
    uncovered, taken = np.arange(len(xy_m)), np.zeros(len(xy_m), np.bool_)
    discs = start = 0
    while len(uncovered):
        hull = _hull(xy_m, uncovered)
        if taken[start]:  # the last disc took the whole of the last hull
            start = hull[0]
        members, centre_m = [start], centres_m[discs]
        centre_m[0], centre_m[1], taken[start] = xy_m[start, 0], xy_m[start, 1], True
        _grow(xy_m, hull, radius_m, centre_m, members, taken)
        _grow(xy_m, uncovered, radius_m, centre_m, members, taken)
        for member in members:
            disc[member] = discs
        start = _next_on_hull(hull, start, taken)
        uncovered = uncovered[~taken[uncovered]]
        discs += 1
    return centres_m[:discs], disc


@compiled
def _grow(
    xy_m: Floats, among: Ints, radius_m: float, centre_m: Floats, members: list[int], taken: Bools
) -> None:
    """The publication's LocalCover: move the disc to take in the nearest, while all still fit."""
    near = [i for i in among if not taken[i] and _within(xy_m, i, xy_m[members[0]], 2 * radius_m)]
    while True:
        for i in near:
            if not taken[i] and _within(xy_m, i, centre_m, radius_m):
                members.append(i)
                taken[i] = True
        members_m = np.empty((len(members) + 1, 2))  # the last row is for the one to be tried
        for row, i in enumerate(members):
            members_m[row, 0], members_m[row, 1] = xy_m[i, 0], xy_m[i, 1]
        nearest = _nearest_in_reach(xy_m, near, 2 * radius_m, centre_m, members, taken)
        if nearest == NOBODY:
            return
        members_m[-1, 0], members_m[-1, 1] = xy_m[nearest, 0], xy_m[nearest, 1]
        x_m, y_m, needed_m = smallest_circle(members_m)
        if needed_m > radius_m:
            return
        centre_m[0], centre_m[1], taken[nearest] = x_m, y_m, True
        members.append(nearest)


@compiled
def _nearest_in_reach(
    xy_m: Floats, near: list[int], reach_m: float, to_m: Floats, members: list[int], taken: Bools
) -> int:
    """The nearest free point that no member is too far from to share a disc, or -1."""
    nearest, least_m2, blocker = NOBODY, np.inf, members[0]
    for i in near:
        apart_m2 = (xy_m[i, 0] - to_m[0]) ** 2 + (xy_m[i, 1] - to_m[1]) ** 2
        # Whoever ruled out the last point is likely to rule out this one.
        if taken[i] or apart_m2 >= least_m2 or not _within(xy_m, i, xy_m[blocker], reach_m):
            continue
        for member in members:
            if not _within(xy_m, i, xy_m[member], reach_m):
                blocker = member
                break
        else:
            nearest, least_m2 = i, apart_m2
    return nearest


@compiled
def _within(xy_m: Floats, i: int, of_m: Floats, reach_m: float) -> bool:
    return bool((xy_m[i, 0] - of_m[0]) ** 2 + (xy_m[i, 1] - of_m[1]) ** 2 <= reach_m**2)


@compiled
def _hull(xy_m: Floats, among: Ints) -> Ints:
    """The corners of the hull of sorted points, anticlockwise, by Andrew's monotone chain."""
    chain, size = np.empty(2 * len(among), np.int64), 0
    for backwards in range(2):
        floor = size
        for step in range(len(among)):
            i = among[len(among) - 1 - step if backwards else step]
            while size >= floor + 2 and not _turns_left(xy_m, chain[size - 2], chain[size - 1], i):
                size -= 1
            chain[size] = i
            size += 1
        size -= 1  # each half ends where the other begins
    return chain[: max(size, 1)]


@compiled
def _turns_left(xy_m: Floats, a: int, b: int, c: int) -> bool:
    ahead = (xy_m[b, 0] - xy_m[a, 0]) * (xy_m[c, 1] - xy_m[a, 1])
    return bool(ahead > (xy_m[b, 1] - xy_m[a, 1]) * (xy_m[c, 0] - xy_m[a, 0]))


@compiled
def _next_on_hull(hull: Ints, start: int, taken: Bools) -> int:
    """The first free corner anticlockwise from `start`, or `start` if there is none."""
    first = 0
    for index, corner in enumerate(hull):
        if corner == start:
            first = index
    for step in range(len(hull)):
        if not taken[hull[(first + step) % len(hull)]]:
            return int(hull[(first + step) % len(hull)])
    return start
