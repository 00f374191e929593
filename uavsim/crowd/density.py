"""Which ground is crowded at one instant.

The map is cut into squares of 10 m. One is crowded if it and the eight round it hold more than so
many people a square metre.
"""

import math

import numpy as np

from uavsim.compiled import compiled
from uavsim.geometry.grid import NEXT_COLUMN, empty_table, slot_of
from uavsim.units import Floats, Ints

SQUARE_M = 10.0


@compiled
def crowded_squares_m(xy_m: Floats, people: Floats, people_per_m2: float) -> Floats:
    """(squares, 2): their centres. The user at each place stands for so many `people`."""
    squares = np.empty(len(xy_m), np.int64)
    for i in range(len(xy_m)):
        column, row = math.floor(xy_m[i, 0] / SQUARE_M), math.floor(xy_m[i, 1] / SQUARE_M)
        squares[i] = column * NEXT_COLUMN + row
    for step, reach in ((0, 0), (1, 1), (NEXT_COLUMN, 1)):
        squares, people = _summed(squares, people, step, reach)
    squares = squares[people > people_per_m2 * (3 * SQUARE_M) ** 2 * (1 + 1e-9)]
    columns = (squares + NEXT_COLUMN // 2) // NEXT_COLUMN
    return (np.column_stack((columns, squares - columns * NEXT_COLUMN)) + 0.5) * SQUARE_M


@compiled
def _summed(squares: Ints, people: Floats, step: int, reach: int) -> tuple[Ints, Floats]:
    """Each square once, with its own people and those of the squares within `reach` steps."""
    most = len(squares) * (2 * reach + 1)
    table = empty_table(most + most // 4 + 1)
    sums, used, count = np.zeros(len(table)), np.empty(most + 1, np.int64), 0
    for i in range(len(squares)):
        for steps in range(-reach, reach + 1):
            used[count] = slot = slot_of(squares[i] + steps * step, table)
            count += sums[slot] == 0
            sums[slot] += people[i]
    return table[used[:count]], sums[used[:count]]


@compiled
def count_within(centres_m: Floats, x_m: Floats, y_m: Floats, reach_m: Floats) -> int:
    """How many of some places are nearer than their own reach to any of these squares."""
    count = 0
    for i in range(len(x_m)):
        for square in range(len(centres_m)):
            east_m = max(abs(centres_m[square, 0] - x_m[i]) - SQUARE_M / 2, 0.0)
            north_m = max(abs(centres_m[square, 1] - y_m[i]) - SQUARE_M / 2, 0.0)
            if east_m**2 + north_m**2 < reach_m[i] ** 2:
                count += 1
                break
    return count
