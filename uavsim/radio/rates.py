"""Step 3: how a station shares its band among the users whom it serves."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.backhaul import Routes, station_scales
from uavsim.radio.budget import Budget
from uavsim.radio.cells import NOBODY
from uavsim.units import Floats, Ints

_ROUNDING = 1e-9  # capped rates often fill a band exactly


class Service(NamedTuple):
    """For each user, or each point that stands for `weight` users."""

    serving: Ints
    peak_mbps: Floats  # with the station's band to themselves; 0 for the unserved
    weight: Floats


@kernel
def peak_rate_mbps(sinr: float, on_ground: bool, budget: Budget) -> float:
    """The rate of a user who has a station's band to themselves."""
    bits_per_hz = math.log2(1 + sinr)
    if budget.lte_rates:
        bits_per_hz = min(0.6 * bits_per_hz, 4.4)
    if on_ground:  # the chance that Rayleigh fading leaves the link above the threshold
        return budget.band_mhz * bits_per_hz * math.exp(-budget.threshold / sinr)
    return budget.band_mhz / budget.channels * bits_per_hz


@compiled
def _grant_minimum(service: Service, min_rate_mbps: float, left: Floats) -> Floats:
    """Give out the minimum rate, cheapest first, and take its cost off each band that is `left`."""
    serving, peak_mbps, weight = service
    granted_mbps = np.zeros(len(serving))
    for i in range(len(serving)):
        if serving[i] != NOBODY:
            granted_mbps[i] = min_rate_mbps
            left[serving[i] + 1] -= weight[i] * min_rate_mbps / peak_mbps[i]
    for column in range(1, len(left)):
        if left[column] < -_ROUNDING:
            queue = [(-peak_mbps[i], i) for i in range(len(serving)) if serving[i] == column - 1]
            heapq.heapify(queue)  # far quicker to compile than a sort
            left[column] = 1.0
            while queue:
                _, i = heapq.heappop(queue)
                need = weight[i] * min_rate_mbps / peak_mbps[i]
                if need <= left[column] + _ROUNDING:
                    left[column] -= need
                else:
                    granted_mbps[i] = 0.0
        left[column] = max(left[column], 0.0)
    return granted_mbps


@compiled
def share_bands(
    service: Service, routes: Routes, budget: Budget, rate_mbps: Floats
) -> tuple[Floats, Floats]:
    """Write each user's rate, and return each station's users and its offer before capacities."""
    serving, peak_mbps, weight = service
    sums = np.zeros((4, 1 + budget.grounds + len(routes.feeder)))  # column 0 is nobody
    users, offered_mbps, left, scale = sums[0], sums[1], sums[2], sums[3]
    for i in range(len(serving)):
        users[serving[i] + 1] += weight[i]
        offered_mbps[serving[i] + 1] += weight[i] * peak_mbps[i]
    left[:] = 1.0
    granted_mbps = np.empty(0)
    if budget.guarantee:
        granted_mbps = _grant_minimum(service, budget.min_rate_mbps, left)
    for column in range(len(users)):
        offered_mbps[column] *= left[column] / users[column] if users[column] else 0.0
    for i in range(len(granted_mbps)):
        offered_mbps[serving[i] + 1] += weight[i] * granted_mbps[i]
    scales = station_scales(offered_mbps[1:], routes, budget.ground_capacity_mbps)
    for station in range(len(scales)):
        scale[station + 1] = scales[station]
    for i in range(len(serving)):
        column, sure_mbps = serving[i] + 1, granted_mbps[i] if budget.guarantee else 0.0
        rate_mbps[i] = (sure_mbps + peak_mbps[i] * left[column] / users[column]) * scale[column]
    return users[1:], offered_mbps[1:]


@kernel
def fill_peak_mbps(out_mbps: Floats, serving: Ints, sinr: Floats, budget: Budget) -> None:
    for i, station in enumerate(serving):
        on_ground = station < budget.grounds
        out_mbps[i] = 0.0 if station == NOBODY else peak_rate_mbps(sinr[i], on_ground, budget)


@compiled
def schedule(serving: Ints, sinr: Floats, routes: Routes, budget: Budget) -> tuple[Floats, Floats]:
    """Each user's rate, and what each station offers before capacities scale it."""
    service = Service(serving, np.empty(len(sinr)), np.ones(len(sinr)))
    rate_mbps = np.empty(len(sinr))
    fill_peak_mbps(service.peak_mbps, serving, sinr, budget)
    _, offered_mbps = share_bands(service, routes, budget, rate_mbps)
    return rate_mbps, offered_mbps
