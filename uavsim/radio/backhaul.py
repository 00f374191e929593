"""Which station feeds each UAV, and what the links' capacities leave of its rates."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import BackhaulBudget, RadioModel
from uavsim.radio.cells import NOBODY, Cell
from uavsim.units import Floats, Ints, Records


class Routes(NamedTuple):
    """For each cell. A silent one has feeder -1, no hops and no capacity."""

    feeder: Ints
    hops: Ints
    link_mbps: Floats


@kernel
def capacity_mbps(length_m: float, budget: BackhaulBudget) -> float:
    return budget.band_mhz * math.log2(1 + budget.snr_at_one_metre / max(length_m, 1.0) ** 2)


@kernel
def _length_m(cell: Cell, x_m: float, y_m: float, height_m: float) -> float:
    squared = (cell.x_m - x_m) ** 2 + (cell.y_m - y_m) ** 2 + (cell.altitude_m - height_m) ** 2
    return max(math.sqrt(squared), 1.0)


@compiled
def _feed_directly(cells: Records, masts: Records, budget: BackhaulBudget) -> tuple[Ints, Floats]:
    nearest, length_m = np.empty(len(cells), np.int64), np.empty(len(cells))
    for j in range(len(cells)):
        nearest[j], length_m[j] = NOBODY, budget.reach_m
        for g, mast in enumerate(masts):
            to_g = _length_m(cells[j], mast.x_m, mast.y_m, budget.station_height_m)
            if mast.up and to_g < length_m[j]:
                nearest[j], length_m[j] = g, to_g
    if len(cells) <= budget.links_per_station:
        return nearest, length_m
    feeder = nearest.copy()
    for j in range(len(cells)):
        stronger = 0
        for other in range(len(cells)):
            ahead = length_m[other] < length_m[j] or (length_m[other] == length_m[j] and other < j)
            stronger += ahead and nearest[other] == nearest[j]
        if stronger >= budget.links_per_station:
            feeder[j] = NOBODY
    return feeder, length_m


@compiled
def route(cells: Records, model: RadioModel) -> Routes:
    """Find each cell's way to a ground station.

    The search is breadth first, so routes have the fewest hops. Among those it takes the one
    whose longest hop is shortest, and then the shortest last hop.
    """
    budget = model.backhaul
    feeder, length_m = _feed_directly(cells, model.masts, budget)
    hops, longest_m = np.zeros(len(cells), np.int64), length_m.copy()
    for j in range(len(cells)):
        hops[j] = feeder[j] != NOBODY
    for hop in range(2, budget.max_hops + 1):
        grew = False
        for j in range(len(cells)):
            if hops[j]:
                continue
            longest_m[j] = length_m[j] = budget.reach_m
            for relay, via in enumerate(cells):
                if hops[relay] != hop - 1:
                    continue
                last_m = _length_m(cells[j], via.x_m, via.y_m, via.altitude_m)
                worst_m = max(last_m, longest_m[relay])
                if worst_m < longest_m[j] or (worst_m == longest_m[j] and last_m < length_m[j]):
                    feeder[j], hops[j], grew = model.budget.grounds + relay, hop, True
                    longest_m[j], length_m[j] = worst_m, last_m
        if not grew:
            break
    link_mbps = np.zeros(len(cells))
    for j in range(len(cells)):
        if hops[j]:
            link_mbps[j] = capacity_mbps(length_m[j], budget)
    return Routes(feeder, hops, link_mbps)


@compiled
def station_scales(offered_mbps: Floats, routes: Routes, ground_capacity_mbps: float) -> Floats:
    """The factor by which capacities scale the rates of each station's users."""
    feeder, hops, link_mbps = routes
    grounds = len(offered_mbps) - len(feeder)
    scale, carried_mbps = np.ones(len(offered_mbps)), offered_mbps.copy()
    for g in range(grounds):
        if offered_mbps[g] > ground_capacity_mbps:
            scale[g] = ground_capacity_mbps / offered_mbps[g]
    deepest = 0
    for j in range(len(feeder)):
        deepest = max(deepest, hops[j])
    for hop in range(deepest, 0, -1):
        for j in range(len(feeder)):
            if hops[j] == hop:
                if carried_mbps[grounds + j] > link_mbps[j]:
                    scale[grounds + j] = link_mbps[j] / carried_mbps[grounds + j]
                carried_mbps[feeder[j]] += min(carried_mbps[grounds + j], link_mbps[j])
    for hop in range(2, deepest + 1):
        for j in range(len(feeder)):
            if hops[j] == hop:
                scale[grounds + j] *= scale[feeder[j]]
    return scale
