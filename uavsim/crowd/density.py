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
    most = people_per_m2 * (3 * SQUARE_M) ** 2 * (1 + 1e-9)
    # People are summed by square, then over three rows, and then over three columns.
    for step, reach, parts in ((0, 0, 9), (1, 1, 3), (NEXT_COLUMN, 1, 1)):
        squares, people = _summed(squares, people, step, reach)
        if not (people > most / parts).any():
            return np.empty((0, 2))
    squares = squares[people > most]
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
