"""Smallest enclosing circles, by the iterative form of Welzl's algorithm."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.units import Floats, Ints


class Circle(NamedTuple):
    x: float
    y: float
    radius: float


@kernel
def _outside(circle: Circle, x: float, y: float) -> bool:
    return (x - circle.x) ** 2 + (y - circle.y) ** 2 > (circle.radius * (1 + 1e-10) + 1e-10) ** 2


@kernel
def _on_diameter(xy: Floats, i: int, j: int) -> Circle:
    radius = math.hypot(xy[i, 0] - xy[j, 0], xy[i, 1] - xy[j, 1]) / 2
    return Circle((xy[i, 0] + xy[j, 0]) / 2, (xy[i, 1] + xy[j, 1]) / 2, radius)


@kernel
def _through(xy: Floats, i: int, j: int, k: int, otherwise: Circle) -> Circle:
    bx, by = xy[j, 0] - xy[i, 0], xy[j, 1] - xy[i, 1]
    cx, cy = xy[k, 0] - xy[i, 0], xy[k, 1] - xy[i, 1]
    twice_cross = 2 * (bx * cy - by * cx)
    if twice_cross == 0:  # three in a line get here only through rounding
        return otherwise
    x = (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)) / twice_cross
    y = (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)) / twice_cross
    return Circle(xy[i, 0] + x, xy[i, 1] + y, math.hypot(x, y))


@compiled
def smallest_circle(points: Floats) -> Circle:
    """The smallest circle round (points, 2), of which there is at least one."""
    # A fixed shuffle gives linear time on sorted input; a local origin keeps the digits.
    xy, state = np.empty((len(points), 2)), 1
    for i in range(len(points)):
        state = state * 48_271 % 2_147_483_647
        j = state % (i + 1)
        for axis in range(2):
            xy[i, axis] = xy[j, axis]
            xy[j, axis] = points[i, axis] - points[0, axis]
    circle = Circle(xy[0, 0], xy[0, 1], 0.0)
    for i in range(len(xy)):
        if _outside(circle, xy[i, 0], xy[i, 1]):
            circle = Circle(xy[i, 0], xy[i, 1], 0.0)
            for j in range(i):
                if _outside(circle, xy[j, 0], xy[j, 1]):
                    circle = _on_diameter(xy, i, j)
                    for k in range(j):
                        if _outside(circle, xy[k, 0], xy[k, 1]):
                            circle = _through(xy, i, j, k, circle)
    x, y, farthest = circle.x + points[0, 0], circle.y + points[0, 1], 0.0
    for i in range(len(points)):
        farthest = max(farthest, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2)
    return Circle(x, y, math.sqrt(farthest))


@compiled
def smallest_circles(points: Floats, labels: Ints, groups: int) -> tuple[Floats, Floats]:
    """The centres and radii round each label's points. -1 is left out; an empty group is NaN."""
    ends = np.zeros(groups + 1, np.int64)
    for label in labels:
        if label >= 0:
            ends[label + 1] += 1
    for group in range(groups):
        ends[group + 1] += ends[group]
    grouped, filled = np.empty((ends[groups], 2)), ends.copy()
    for i, label in enumerate(labels):
        if label >= 0:
            grouped[filled[label], 0], grouped[filled[label], 1] = points[i, 0], points[i, 1]
            filled[label] += 1
    centres, radii = np.empty((groups, 2)), np.empty(groups)
    for group in range(groups):
        circle = Circle(math.nan, math.nan, math.nan)
        if ends[group + 1] > ends[group]:
            circle = smallest_circle(grouped[ends[group] : ends[group + 1]])
        centres[group, 0], centres[group, 1], radii[group] = circle
    return centres, radii
