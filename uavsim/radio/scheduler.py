"""How a station shares its band among the users whom it serves."""

import heapq
import math

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.backhaul import Routes, station_scales
from uavsim.radio.budget import Budget
from uavsim.radio.cells import NOBODY
from uavsim.units import Floats, Ints

_ROUNDING = 1e-9  # capped rates often fill a band exactly


@compiled
def whole_band_mbps(sinr: float, on_ground: bool, budget: Budget) -> float:
    """The rate of a user who has a station's band to themselves."""
    bits_per_hz = math.log2(1 + sinr)
    if budget.lte_rates:
        bits_per_hz = min(0.6 * bits_per_hz, 4.4)
    if on_ground:  # the chance that Rayleigh fading leaves the link above the threshold
        return budget.band_mhz * bits_per_hz * math.exp(-budget.threshold / sinr)
    return budget.band_mhz / budget.channels * bits_per_hz


@compiled
def _grant_minimum(
    serving: Ints, whole_mbps: Floats, weight: Floats, min_rate_mbps: float, left: Floats
) -> Floats:
    """Give out the minimum rate, cheapest first, and take its cost off each band that is `left`."""
    granted_mbps = np.zeros(len(serving))
    for i in range(len(serving)):
        if serving[i] != NOBODY:
            granted_mbps[i] = min_rate_mbps
            left[serving[i] + 1] -= weight[i] * min_rate_mbps / whole_mbps[i]
    for column in range(1, len(left)):
        if left[column] < -_ROUNDING:
            queue = [(-whole_mbps[i], i) for i in range(len(serving)) if serving[i] == column - 1]
            heapq.heapify(queue)  # far quicker to compile than a sort
            left[column] = 1.0
            while queue:
                _, i = heapq.heappop(queue)
                need = weight[i] * min_rate_mbps / whole_mbps[i]
                if need <= left[column] + _ROUNDING:
                    left[column] -= need
                else:
                    granted_mbps[i] = 0.0
        left[column] = max(left[column], 0.0)
    return granted_mbps


@compiled
def share_bands(
    serving: Ints,
    whole_mbps: Floats,
    weight: Floats,
    routes: Routes,
    grounds: int,
    budget: Budget,
    rate_mbps: Floats,
) -> tuple[Floats, Floats]:
    """Write each user's rate, and return each station's load and its offer before capacities.

    A point stands for `weight` users. `whole_mbps` is 0 for the unserved.
    """
    sums = np.zeros((4, 1 + grounds + len(routes[0])))  # column 0 is nobody
    load, offered_mbps, left, scale = sums[0], sums[1], sums[2], sums[3]
    for i in range(len(serving)):
        load[serving[i] + 1] += weight[i]
        offered_mbps[serving[i] + 1] += weight[i] * whole_mbps[i]
    left[:] = 1.0
    granted_mbps = np.empty(0)
    if budget.guarantee:
        granted_mbps = _grant_minimum(serving, whole_mbps, weight, budget.min_rate_mbps, left)
    for column in range(len(load)):
        offered_mbps[column] *= left[column] / load[column] if load[column] else 0.0
    for i in range(len(granted_mbps)):
        offered_mbps[serving[i] + 1] += weight[i] * granted_mbps[i]
    scales = station_scales(offered_mbps[1:], routes, budget.ground_capacity_mbps)
    for station in range(len(scales)):
        scale[station + 1] = scales[station]
    for i in range(len(serving)):
        column, sure_mbps = serving[i] + 1, granted_mbps[i] if budget.guarantee else 0.0
        rate_mbps[i] = (sure_mbps + whole_mbps[i] * left[column] / load[column]) * scale[column]
    return load[1:], offered_mbps[1:]


@compiled
def fill_whole_band_mbps(
    out_mbps: Floats, serving: Ints, sinr: Floats, grounds: int, budget: Budget
) -> None:
    for i in range(len(serving)):
        served = serving[i] != NOBODY
        out_mbps[i] = whole_band_mbps(sinr[i], serving[i] < grounds, budget) if served else 0.0


@compiled
def schedule(
    serving: Ints, sinr: Floats, routes: Routes, grounds: int, budget: Budget
) -> tuple[Floats, Floats]:
    """Each user's rate, and what each station offers before capacities scale it."""
    whole_mbps, rate_mbps, weight = np.empty(len(sinr)), np.empty(len(sinr)), np.ones(len(sinr))
    fill_whole_band_mbps(whole_mbps, serving, sinr, grounds, budget)
    _, offered_mbps = share_bands(serving, whole_mbps, weight, routes, grounds, budget, rate_mbps)
    return rate_mbps, offered_mbps
