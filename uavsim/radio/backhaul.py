"""Which station feeds each UAV, and what the links' capacities leave of its rates."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import BackhaulBudget, Budget, RadioModel
from uavsim.radio.cells import NOBODY, Cell
from uavsim.radio.gains.buildings import Point, is_clear
from uavsim.units import Floats, Ints, Records


class Routes(NamedTuple):
    """For each cell. A silent one has feeder -1, no hops and no capacity."""

    feeder: Ints  # counts masts, not their sectors, and then cells
    hops: Ints
    link_mbps: Floats


@kernel
def capacity_mbps(length_m: float, budget: BackhaulBudget) -> float:
    return budget.band_mhz * math.log2(1 + budget.snr_at_one_metre / max(length_m, 1.0) ** 2)


@kernel
def _hop_m(cell: Cell, source_m: Point, longest_m: float, model: RadioModel) -> float:
    """The hop's length, or inf if it is blocked. One longer than `longest_m` is not looked at."""
    x_m, y_m, height_m = source_m
    squared = (cell.x_m - x_m) ** 2 + (cell.y_m - y_m) ** 2 + (cell.altitude_m - height_m) ** 2
    length_m = max(math.sqrt(squared), 1.0)
    usable = length_m <= longest_m and is_clear(
        (cell.x_m, cell.y_m, cell.altitude_m), source_m, model
    )
    return length_m if usable else math.inf


@compiled
def _feed_directly(cells: Records, model: RadioModel) -> tuple[Ints, Floats]:
    masts, budget = model.masts, model.backhaul
    nearest, length_m = np.empty(len(cells), np.int64), np.empty(len(cells))
    for j in range(len(cells)):
        nearest[j], length_m[j] = NOBODY, budget.reach_m
        for g, mast in enumerate(masts):
            to_g = _hop_m(cells[j], (mast.x_m, mast.y_m, mast.feed_height_m), length_m[j], model)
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
    feeder, length_m = _feed_directly(cells, model)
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
                last_m = _hop_m(cells[j], (via.x_m, via.y_m, via.altitude_m), longest_m[j], model)
                worst_m = max(last_m, longest_m[relay])
                if worst_m < longest_m[j] or (worst_m == longest_m[j] and last_m < length_m[j]):
                    feeder[j], hops[j], grew = len(model.masts) + relay, hop, True
                    longest_m[j], length_m[j] = worst_m, last_m
        if not grew:
            break
    link_mbps = np.zeros(len(cells))
    for j in range(len(cells)):
        if hops[j]:
            link_mbps[j] = capacity_mbps(length_m[j], budget)
    return Routes(feeder, hops, link_mbps)


class Limits(NamedTuple):
    """What the capacities behind each station leave of its traffic."""

    scale: Floats  # the share that gets through
    spare_mbps: Floats  # the least capacity left over on the way


@compiled
def limits(offered_mbps: Floats, routes: Routes, masts: Records, budget: Budget) -> Limits:
    """From the far end inwards, each hop carries what it is offered, or as much as fits."""
    grounds, (feeder, hops, link_mbps) = budget.grounds, routes
    found = Limits(np.ones(len(offered_mbps)), np.zeros(len(offered_mbps)))
    for mast in masts:
        total_mbps = 0.0
        for sector in range(mast.first_sector, mast.end_sector):
            total_mbps += offered_mbps[sector]
        for sector in range(mast.first_sector, mast.end_sector):
            _limit(found, sector, total_mbps, budget.ground_capacity_mbps)
    through_mbps, deepest = offered_mbps[grounds:].copy(), 0
    for j in range(len(feeder)):
        deepest = max(deepest, hops[j])
    for hop in range(deepest, 0, -1):
        for j in range(len(feeder)):
            if hops[j] == hop:
                _limit(found, grounds + j, through_mbps[j], link_mbps[j])
                if hop > 1:
                    through_mbps[feeder[j] - len(masts)] += min(through_mbps[j], link_mbps[j])
    for hop in range(2, deepest + 1):
        for j in range(len(feeder)):
            if hops[j] == hop:
                own, relay = grounds + j, grounds + feeder[j] - len(masts)
                found.scale[own] *= found.scale[relay]
                found.spare_mbps[own] = min(found.spare_mbps[own], found.spare_mbps[relay])
    return found


@kernel
def _limit(found: Limits, station: int, offered_mbps: float, capacity_mbps: float) -> None:
    found.scale[station] = capacity_mbps / offered_mbps if offered_mbps > capacity_mbps else 1.0
    found.spare_mbps[station] = max(capacity_mbps - offered_mbps, 0.0)
