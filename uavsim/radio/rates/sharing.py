"""How users share their station: its time under flows, and its band under full buffers."""

import heapq

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.backhaul import capped_loads
from uavsim.radio.budget import Budget, Traffic
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.service import Loads, Service, peak_service
from uavsim.units import Floats, Ints, Records

_ROUNDING = 1e-9  # capped rates often fill a band exactly


@compiled
def downlink_service(
    serving: Ints, sinr: Floats, stations: Records, budget: Budget, traffic: Traffic
) -> tuple[Service, Loads]:
    service = peak_service(serving, np.ones(len(serving)), sinr, stations, budget.band)
    return service, share_downlink(service, stations, budget, traffic)


@compiled
def share_downlink(service: Service, stations: Records, budget: Budget, traffic: Traffic) -> Loads:
    """From each user's peak rate, write what they get when they share their station."""
    if traffic.flows:
        return share_time(service, traffic.down_mbps, stations)
    return share_bands(service, stations, budget)


@compiled
def share_time(service: Service, demand_mbps: float, stations: Records) -> Loads:
    """Write what one transfer gets, when each user asks for `demand_mbps` in the mean.

    Transfers come at random, so a station is a processor-sharing queue (Bonald and Proutière):
    load = Σ demand / peak over a station's users, and rate = peak · (1 - load).
    """
    serving, weight, peak_mbps, access_mbps, rate_mbps = service
    sums = np.zeros((3, len(stations)))
    users, load, offered_mbps = sums[0], sums[1], sums[2]
    for i in range(len(serving)):
        if peak_mbps[i] > 0:
            users[np.uint64(serving[i])] += weight[i]
            load[np.uint64(serving[i])] += weight[i] * demand_mbps / peak_mbps[i]
    for station in range(len(stations)):
        offered_mbps[station] = users[station] * demand_mbps / max(load[station], 1.0)
    loads = capped_loads(users, load, offered_mbps, stations)
    for i in range(len(serving)):
        station = max(serving[i], 0)
        access_mbps[i] = peak_mbps[i] * max(1 - load[station], 0.0)
        rate_mbps[i] = min(access_mbps[i], loads.spare_mbps[station])
    return loads


@compiled
def share_bands(service: Service, stations: Records, budget: Budget) -> Loads:
    """Write each user's rates, when everyone downloads without end.

    A station shares its band among all whom it serves, so with any user at all it is always busy.
    """
    serving, peak_mbps, weight = service.serving, service.peak_mbps, service.weight
    sums = np.zeros((4, 1 + len(stations)))  # column 0 is nobody
    users, offered_mbps, left, load = sums[0], sums[1], sums[2], sums[3]
    for i in range(len(serving)):
        users[np.uint64(serving[i] + 1)] += weight[i]
        offered_mbps[np.uint64(serving[i] + 1)] += weight[i] * peak_mbps[i]
    left[:] = 1.0
    granted_mbps = np.empty(0)
    if budget.guarantee:
        granted_mbps = _grant_minimum(service, budget.band.min_rate_mbps, left)
    for column in range(len(users)):
        offered_mbps[column] *= left[column] / users[column] if users[column] else 0.0
        load[column] = users[column] > 0
    for i in range(len(granted_mbps)):
        offered_mbps[serving[i] + 1] += weight[i] * granted_mbps[i]
    loads = capped_loads(users[1:], load[1:], offered_mbps[1:], stations)
    for i in range(len(serving)):
        own, sure_mbps = np.uint64(serving[i] + 1), granted_mbps[i] if budget.guarantee else 0.0
        service.access_mbps[i] = access_mbps = sure_mbps + peak_mbps[i] * left[own] / users[own]
        service.rate_mbps[i] = access_mbps * loads.scale[np.uint64(max(serving[i], 0))]
    return loads


@compiled
def _grant_minimum(service: Service, min_rate_mbps: float, left: Floats) -> Floats:
    """Give out the minimum rate, cheapest first, and take its cost off each band that is `left`."""
    serving, peak_mbps, weight = service.serving, service.peak_mbps, service.weight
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
