"""Smallest enclosing circles, by the iterative form of Welzl's algorithm."""

import math

import numpy as np

from uavsim.compiled import compiled
from uavsim.units import Floats, Ints

_Circle = tuple[float, float, float]  # centre x, centre y, radius


@compiled
def _outside(circle: _Circle, x: float, y: float) -> bool:
    return (x - circle[0]) ** 2 + (y - circle[1]) ** 2 > (circle[2] * (1 + 1e-10) + 1e-10) ** 2


@compiled
def _on_diameter(xy: Floats, i: int, j: int) -> _Circle:
    radius = math.hypot(xy[i, 0] - xy[j, 0], xy[i, 1] - xy[j, 1]) / 2
    return (xy[i, 0] + xy[j, 0]) / 2, (xy[i, 1] + xy[j, 1]) / 2, radius


@compiled
def _through(xy: Floats, i: int, j: int, k: int, otherwise: _Circle) -> _Circle:
    bx, by = xy[j, 0] - xy[i, 0], xy[j, 1] - xy[i, 1]
    cx, cy = xy[k, 0] - xy[i, 0], xy[k, 1] - xy[i, 1]
    twice_cross = 2 * (bx * cy - by * cx)
    if twice_cross == 0:  # three in a line get here only through rounding
        return otherwise
    x = (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)) / twice_cross
    y = (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)) / twice_cross
    return xy[i, 0] + x, xy[i, 1] + y, math.hypot(x, y)


@compiled
def smallest_circle(points: Floats) -> _Circle:
    """The smallest circle round (points, 2), of which there is at least one."""
    # A fixed shuffle gives linear time on sorted input; a local origin keeps the digits.
    xy, state = np.empty((len(points), 2)), 1
    for i in range(len(points)):
        state = state * 48_271 % 2_147_483_647
        j = state % (i + 1)
        for axis in range(2):
            xy[i, axis] = xy[j, axis]
            xy[j, axis] = points[i, axis] - points[0, axis]
    circle = (xy[0, 0], xy[0, 1], 0.0)
    for i in range(len(xy)):
        if _outside(circle, xy[i, 0], xy[i, 1]):
            circle = (xy[i, 0], xy[i, 1], 0.0)
            for j in range(i):
                if _outside(circle, xy[j, 0], xy[j, 1]):
                    circle = _on_diameter(xy, i, j)
                    for k in range(j):
                        if _outside(circle, xy[k, 0], xy[k, 1]):
                            circle = _through(xy, i, j, k, circle)
    x, y, farthest = circle[0] + points[0, 0], circle[1] + points[0, 1], 0.0
    for i in range(len(points)):
        farthest = max(farthest, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2)
    return x, y, math.sqrt(farthest)


@compiled
def smallest_circles(points: Floats, labels: Ints, groups: int) -> Floats:
    """(groups, 3) circles round the points of each label. -1 is left out; an empty group is NaN."""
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
    circles = np.empty((groups, 3))
    for group in range(groups):
        circle = (math.nan, math.nan, math.nan)
        if ends[group + 1] > ends[group]:
            circle = smallest_circle(grouped[ends[group] : ends[group + 1]])
        circles[group, 0], circles[group, 1], circles[group, 2] = circle
    return circles
