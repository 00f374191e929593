"""Plane geometry for compiled loops, and a tree of bounding boxes to find what a line meets.

A point is a complex number, x + iy, in metres.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uavsim.compiled import kernel
from uavsim.units import Floats, Ints, Records

Points = NDArray[np.complex128]
Box = Any  # one record of the type below
_BOX = np.dtype([("middle", complex), ("half_x_m", float), ("half_y_m", float)])
ROOT, END = 1, 0


def as_points(xy_m: Floats) -> Points:
    """From any array whose last axis starts with x and y."""
    return np.asarray(xy_m[..., 0] + 1j * xy_m[..., 1])


def as_xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def box_tree(low_m: Floats, high_m: Floats) -> tuple[Records, Ints]:
    """The tree over (items, 2) bounds, and the order in which its leaves hold the items.

    Node n has the children 2n and 2n + 1, so the second half of the nodes are the leaves.
    """
    depth = max(len(low_m) - 1, 0).bit_length()
    padding = np.full((2**depth - len(low_m), 2), np.nan)
    low_m, high_m = np.vstack([low_m, padding]), np.vstack([high_m, padding])
    order, middle_m = np.arange(2**depth), (low_m + high_m) / 2
    for level in range(depth):
        blocks_m = middle_m[order].reshape(2**level, -1, 2)
        wider = (np.fmax.reduce(blocks_m, axis=1) - np.fmin.reduce(blocks_m, axis=1)).argmax(axis=1)
        rank = blocks_m[np.arange(2**level), :, wider].argsort(axis=1)  # the padding stays last
        order = np.take_along_axis(order.reshape(rank.shape), rank, axis=1).ravel()
    tree, low_m, high_m = np.zeros(2 ** (depth + 1), _BOX), low_m[order], high_m[order]
    for level in range(depth, -1, -1):
        nodes = tree[2**level : 2 ** (level + 1)]
        nodes["middle"] = as_points((low_m + high_m) / 2)
        nodes["half_x_m"], nodes["half_y_m"] = (high_m - low_m).T / 2 + 1e-6
        low_m, high_m = np.fmin(low_m[::2], low_m[1::2]), np.fmax(high_m[::2], high_m[1::2])
    return tree, order[: len(order) - len(padding)]


@kernel
def descend(tree: Records, node: int, pending: int, near: complex) -> tuple[int, int]:
    """On to the child nearer to a point. `pending` has a bit for each sibling still to visit."""
    second = squared(tree[2 * node + 1].middle - near) < squared(tree[2 * node].middle - near)
    return 2 * node + second, 2 * pending + 1


@kernel
def skip(node: int, pending: int) -> tuple[int, int]:
    """On to the next node that is not below this one, or to `END`."""
    if pending == 0:
        return END, 0
    while pending & 1 == 0:
        node, pending = node >> 1, pending >> 1
    return node ^ 1, pending ^ 1


@kernel
def meets(box: Box, a: complex, b: complex) -> bool:
    """Whether the line from a to b meets a box. An empty box is NaN, and meets nothing."""
    half, off = (b - a) * 0.5, (a + b) * 0.5 - box.middle
    across_m, up_m = abs(half.real), abs(half.imag)
    return bool(
        abs(off.real) <= box.half_x_m + across_m
        and abs(off.imag) <= box.half_y_m + up_m
        and abs(cross(half, off)) <= box.half_x_m * up_m + box.half_y_m * across_m
    )


@kernel
def gap_m2(box: Box, point: complex) -> float:
    """The square of the distance to a box."""
    off = point - box.middle
    across_m, up_m = abs(off.real) - box.half_x_m, abs(off.imag) - box.half_y_m
    return squared(complex(max(across_m, 0.0), max(up_m, 0.0)))


@kernel
def crosses(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether the lines a to b and c to d cross or touch. Parallel ones do not."""
    c_side, d_side = cross(b - a, c - a), cross(b - a, d - a)
    if c_side * d_side > 0 or c_side == d_side:
        return False
    return cross(d - c, a - c) * cross(d - c, b - c) <= 0


@kernel
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@kernel
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@kernel
def squared(a: complex) -> float:
    return dot(a, a)


@kernel
def length(a: complex) -> float:
    return math.sqrt(squared(a))
