"""Which corners can be seen from a point, without a look at the many that are far and hidden.

The view is cut into sectors. Walls are taken from near to far, and once they span a sector, all
that lies behind them in it is passed over.
"""

import math

import numpy as np

from uavsim.compiled import kernel
from uavsim.site.routes.tree import END, ROOT, Box, cross, descend, gap_m2, skip, squared
from uavsim.site.routes.walls import NO_WALL, Wall, Walls, blocker, grazes
from uavsim.units import Ints, Records

SECTORS = 1024  # a power of two
_SECTOR = np.dtype(
    [
        ("depth_m2", float),  # the square of the distance beyond which nothing can be seen
        ("hidden_to", float),  # walls hide this share of it from its start,
        ("hidden_from", float),  # and from this share to its end,
        ("far_m2", float),  # and reach no further than this
    ]
)


def empty_view() -> Records:
    return np.zeros(SECTORS, _SECTOR)


@kernel
def corners_in_view(walls: Walls, view: Records, eye: complex, own: int, found: Ints) -> int:
    """Fill `found` with the corners at which a shortest route from `eye` may next turn.

    `own` is the wall whose corner the eye is at, or `NO_WALL`. Returns their number.
    """
    for k in range(SECTORS):
        view[k].depth_m2, view[k].far_m2 = math.inf, 0.0
        view[k].hidden_to, view[k].hidden_from = 0.0, 1.0
    leaves, count = len(walls.tree) // 2, 0
    node, pending = ROOT, 0
    while node != END:
        if _may_be_seen(view, eye, walls.tree[node]):
            if node < leaves:
                node, pending = descend(walls.tree, node, pending, eye)
                continue
            wall = walls.rows[node - leaves]
            turns = wall.juts and node - leaves != own and grazes(wall, eye)
            if turns and (own == NO_WALL or grazes(walls.rows[own], wall.corner)):
                found[count], count = node - leaves, count + 1
            _hide_behind(view, eye, wall)
        node, pending = skip(node, pending)
    seen = 0
    for index in found[:count]:
        corner = walls.rows[index].corner
        near = squared(corner - eye) <= view[int(bearing(corner - eye)) % SECTORS].depth_m2
        if near and blocker(walls, corner, eye) == NO_WALL:
            found[seen], seen = index, seen + 1
    return seen


@kernel
def bearing(step: complex) -> float:
    """Anticlockwise, in sectors. It rises with the angle, and is quicker to find."""
    slope = step.imag / (abs(step.real) + abs(step.imag) + 1e-300)
    return (1 + slope if step.real >= 0 else 3 - slope) * (SECTORS / 4)


@kernel
def _may_be_seen(view: Records, eye: complex, box: Box) -> bool:
    if not box.half_x_m > 0:
        return False
    near_m2 = gap_m2(box, eye)
    if near_m2 == 0:
        return True
    off, wide_m, high_m = box.middle - eye, box.half_x_m, box.half_y_m
    # The two corners of the box that bound it, as the eye sees it.
    east, north = math.copysign(wide_m, off.real), math.copysign(high_m, off.imag)
    right = complex(math.copysign(wide_m, off.imag), -math.copysign(high_m, off.real))
    left = -right
    if abs(off.real) <= wide_m:
        right, left = complex(right.real, -north), complex(left.real, -north)
    elif abs(off.imag) <= high_m:
        right, left = complex(-east, right.imag), complex(-east, left.imag)
    first, last = int(bearing(off + right)), int(bearing(off + left))
    for k in range(first, first + (last - first) % SECTORS + 1):
        if view[k % SECTORS].depth_m2 >= near_m2:
            return True
    return False


@kernel
def _hide_behind(view: Records, eye: complex, wall: Wall) -> None:
    right, left = wall.end - eye, wall.start - eye
    if cross(right, left) <= 0:  # it faces away
        return
    start, end = bearing(right), bearing(left)
    first, last = int(start), int(end)
    sectors, far_m2 = (last - first) % SECTORS, max(squared(right), squared(left))
    if sectors > SECTORS * 3 / 4:  # it is edge on, and rounding has swapped its ends
        return
    for k in range(sectors + 1):
        sector = view[(first + k) % SECTORS]
        low, high = start - first if k == 0 else 0.0, end - last if k == sectors else 1.0
        if low == 0 and high == 1:
            sector.depth_m2 = min(sector.depth_m2, far_m2)
        elif low <= sector.hidden_to or high >= sector.hidden_from:
            sector.far_m2 = max(sector.far_m2, far_m2)
            if low <= sector.hidden_to:
                sector.hidden_to = max(sector.hidden_to, high)
            if high >= sector.hidden_from:
                sector.hidden_from = min(sector.hidden_from, low)
            if sector.hidden_to >= sector.hidden_from:
                sector.depth_m2 = min(sector.depth_m2, sector.far_m2)
