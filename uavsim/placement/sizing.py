"""Whom the ground stations keep, and which numbers of UAVs to try."""

import math

import numpy as np

from uavsim.placement.problem import Problem, network_of
from uavsim.radio.backhaul import capacity_mbps
from uavsim.radio.propagation import path_loss_db
from uavsim.radio.scheduler import whole_band_mbps
from uavsim.units import Bools, from_db

STEP_DOWN_MARGIN = 0.02  # keeps UAVs from shuttling home and back
_WARM_STEPS = (1, 2, 4, 8, 16, 32)


def left_to_uavs(problem: Problem) -> Bools:
    """Everyone but each ground station's best users, by SNR without interference."""
    budget = network_of(problem).budget
    station, best_mw, _ = network_of(problem).ground_powers_mw(problem.users_xy_m)
    heard = np.flatnonzero(best_mw / budget.noise_mw > budget.threshold)
    heard = heard[np.lexsort((-best_mw[heard], station[heard]))]
    rank = np.arange(len(heard)) - np.searchsorted(station[heard], station[heard])
    room = math.floor(budget.band_mhz * math.log2(1 + budget.threshold) / budget.min_rate_mbps)
    left = np.ones(len(station), dtype=bool)
    left[heard[rank < room]] = False
    return left


def first_count(problem: Problem, left: int) -> int:
    """The fewest UAVs that could carry the target's demand, each at its very best."""
    network, radio, lowest_m = network_of(problem), problem.radio, problem.fleet.min_altitude_m
    budget = network.budget
    overhead_mw = from_db(radio.uav_power_dbm - float(path_loss_db(0.0, lowest_m, radio)))
    access_mbps = whole_band_mbps(overhead_mw * radio.channels / budget.noise_mw, False, budget)
    to_mast_m = abs(lowest_m - network.backhaul.station_height_m)
    best_mbps = min(access_mbps, capacity_mbps(to_mast_m, network.backhaul_budget))
    users = len(problem.users_xy_m)
    demand_mbps = (problem.controller.target_share * users - (users - left)) * radio.min_rate_mbps
    return max(1, math.ceil(demand_mbps / max(best_mbps, 1e-9)))


def counts_above(count: int, most: int) -> list[int]:
    """What a warm start tries when `count` UAVs are too few, nearest first."""
    return sorted({min(count + step, most) for step in _WARM_STEPS} - {count})


def counts_below(count: int) -> list[int]:
    return sorted({max(count - step, 1) for step in _WARM_STEPS} - {count}, reverse=True)
