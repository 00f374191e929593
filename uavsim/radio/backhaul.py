"""Which station feeds each UAV, and what the links' capacities leave of its rates."""

import math

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import BackhaulBudget
from uavsim.radio.cells import NOBODY
from uavsim.radio.gains.buildings import Point, is_clear
from uavsim.radio.rates.service import Loads
from uavsim.radio.stations import Station
from uavsim.site.skyline import Skyline
from uavsim.units import Floats, Records


@kernel
def capacity_mbps(length_m: float, budget: BackhaulBudget) -> float:
    return budget.band_mhz * math.log2(1 + budget.snr_at_one_metre / max(length_m, 1.0) ** 2)


@compiled
def connect(stations: Records, budget: BackhaulBudget, skyline: Skyline) -> bool:
    """Find each UAV's way to a wired station, and say whether every one has a way.

    This writes the rows' `feeder`, `hops`, `backhaul_mbps` and `on_air`.
    """
    length_m = _feed_directly(stations, budget, skyline)
    if budget.max_hops > 1:
        _feed_by_relays(stations, length_m, budget, skyline)
    all_fed = True
    for row, uav in enumerate(stations):
        if uav.tethered:
            uav.on_air, uav.feeder, uav.backhaul_mbps = True, row, math.inf
        elif not uav.wired:
            uav.on_air = uav.hops > 0
            uav.feeder = uav.feeder if uav.on_air else NOBODY
            uav.backhaul_mbps = capacity_mbps(length_m[row], budget) if uav.on_air else 0.0
            all_fed &= uav.on_air
    return all_fed


@kernel
def _hop_m(uav: Station, source_m: Point, longest_m: float, skyline: Skyline) -> float:
    """The hop's length, or inf if it is blocked. One longer than `longest_m` is not looked at."""
    x_m, y_m, height_m = source_m
    length_m2 = (uav.x_m - x_m) ** 2 + (uav.y_m - y_m) ** 2 + (uav.altitude_m - height_m) ** 2
    length_m, uav_m = max(math.sqrt(length_m2), 1.0), (uav.x_m, uav.y_m, uav.altitude_m)
    return length_m if length_m <= longest_m and is_clear(uav_m, source_m, skyline) else math.inf


@compiled
def _feed_directly(stations: Records, budget: BackhaulBudget, skyline: Skyline) -> Floats:
    """Feed each UAV from the nearest mast, if that has a link to spare. Gives the hops' lengths."""
    length_m = np.full(len(stations), budget.reach_m)
    for row, uav in enumerate(stations):
        if uav.wired or uav.tethered:
            continue
        uav.feeder, uav.hops = NOBODY, 0
        for source, mast in enumerate(stations):
            if mast.wired and mast.on_air and mast.sector == 0:
                mast_m = mast.x_m, mast.y_m, mast.feed_height_m
                hop_m = _hop_m(uav, mast_m, length_m[row], skyline)
                if hop_m < length_m[row]:
                    uav.feeder, uav.hops, length_m[row] = source, 1, hop_m
    if len(stations) > budget.links_per_station:
        for row, uav in enumerate(stations):
            if uav.hops and _rank(stations, length_m, row) >= budget.links_per_station:
                uav.hops = 0
    return length_m


@kernel
def _rank(stations: Records, length_m: Floats, row: int) -> int:
    """How many UAVs with the same feeder are nearer to it."""
    nearer = 0
    for other, uav in enumerate(stations):
        nearer += uav.feeder == stations[row].feeder and (
            (length_m[other], other) < (length_m[row], row)
        )
    return nearer


@compiled
def _feed_by_relays(
    stations: Records, length_m: Floats, budget: BackhaulBudget, skyline: Skyline
) -> None:
    """The search is breadth first, so routes have the fewest hops.

    Among those it takes the one whose longest hop is shortest, and then the shortest last hop.
    """
    longest_m = length_m.copy()
    for hop in range(2, budget.max_hops + 1):
        grew = False
        for row, uav in enumerate(stations):
            if uav.wired or uav.hops:
                continue
            longest_m[row] = length_m[row] = budget.reach_m
            for source, relay in enumerate(stations):
                if relay.hops != hop - 1:
                    continue
                relay_m = relay.x_m, relay.y_m, relay.altitude_m
                last_m = _hop_m(uav, relay_m, longest_m[row], skyline)
                worst_m = max(last_m, longest_m[source])
                if (worst_m, last_m) < (longest_m[row], length_m[row]):
                    uav.feeder, uav.hops, grew = source, hop, True
                    longest_m[row], length_m[row] = worst_m, last_m
        if not grew:
            break


@compiled
def capped_loads(users: Floats, load: Floats, offered_mbps: Floats, stations: Records) -> Loads:
    """From the far end inwards, each hop carries what it is offered, or as much as fits."""
    # A platform's traffic is gathered in the row of its first sector.
    total_mbps, deepest = np.zeros(len(stations)), 0
    for row, station in enumerate(stations):
        total_mbps[row - station.sector] += offered_mbps[row]
        deepest = max(deepest, station.hops)
    for hop in range(deepest, 1, -1):
        for row, uav in enumerate(stations):
            if uav.hops == hop:
                total_mbps[uav.feeder] += min(total_mbps[row], uav.backhaul_mbps)
    scale, spare_mbps = np.empty(len(stations)), np.empty(len(stations))
    for row, station in enumerate(stations):
        asked_mbps, most_mbps = total_mbps[row - station.sector], station.backhaul_mbps
        scale[row] = most_mbps / asked_mbps if asked_mbps > most_mbps else 1.0
        spare_mbps[row] = max(most_mbps - asked_mbps, 0.0)
    for hop in range(2, deepest + 1):
        for row, uav in enumerate(stations):
            if uav.hops == hop:
                scale[row] *= scale[uav.feeder]
                spare_mbps[row] = min(spare_mbps[row], spare_mbps[uav.feeder])
    return Loads(users, load, offered_mbps, scale, spare_mbps)
