"""What people's bodies take from a link: the holder's own, and those of the crowd round them."""

import math

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.geometry.grid import NEXT_COLUMN, empty_table, slot_of
from uavsim.radio.budget import Budget
from uavsim.radio.cells import Users
from uavsim.radio.gains.conditions import Workspace
from uavsim.radio.stations import Station, drop_m
from uavsim.radio.vector_math import linear
from uavsim.units import Floats

# Fitted to blockage model B of 3GPP TR 38.901, for phones at 1.2 m.
_DB_PER_PERSON_M2, _MOST_CROWD_LOSS_DB = 0.4, 15.0
_GRID_M = 5 * math.sqrt(3)  # which spreads a person as widely as a disc of 10 m does


@kernel
def apply_bodies(
    power_mw: Floats, users: Users, station: Station, work: Workspace, budget: Budget
) -> None:
    """loss = body_loss_db + min(0.4 · people a m² / tan(elevation), 15). Sectors share it."""
    if not budget.crowd_loss:
        gain = linear(-budget.body_loss_db)
        for i in range(len(power_mw)):
            power_mw[i] *= gain
        return
    if station.sector == 0:
        x_m, y_m, per_m = station.x_m, station.y_m, _DB_PER_PERSON_M2 / drop_m(station)
        for i in range(len(power_mw)):
            distance_m = math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
            crowd_db = min(users.people_per_m2[i] * distance_m * per_m, _MOST_CROWD_LOSS_DB)
            work.body_gain[i] = linear(-budget.body_loss_db - crowd_db)
    for i in range(len(power_mw)):
        power_mw[i] *= work.body_gain[i]


@compiled
def neighbours_per_m2(x_m: Floats, y_m: Floats) -> Floats:
    """The density of the other users round each one.

    Each is shared among the four nodes of a grid round them, and reads the same nodes back, so
    the density changes smoothly as they walk. Only nodes in use are kept, in a hash table.
    """
    nodes = empty_table(5 * len(x_m))
    users = np.zeros(len(nodes))
    slots, shares = np.empty((len(x_m), 4), np.int64), np.empty((len(x_m), 4))
    for i in range(len(x_m)):
        column, row = math.floor(x_m[i] / _GRID_M), math.floor(y_m[i] / _GRID_M)
        east, north = x_m[i] / _GRID_M - column, y_m[i] / _GRID_M - row
        for corner in range(4):
            right, up = corner & 1, corner >> 1
            slots[i, corner] = slot = slot_of((column + right) * NEXT_COLUMN + row + up, nodes)
            shares[i, corner] = (east if right else 1 - east) * (north if up else 1 - north)
            users[slot] += shares[i, corner]
    density = np.zeros(len(x_m))
    for i in range(len(x_m)):
        for corner in range(4):
            share = shares[i, corner]
            density[i] += share * (users[slots[i, corner]] - share) / _GRID_M**2
    return density
