"""Everyone downloads without end, so a station shares its band among all whom it serves."""

import heapq

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.backhaul import capped_loads
from uavsim.radio.budget import Budget
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.service import Loads, Service
from uavsim.units import Floats, Records

_ROUNDING = 1e-9  # capped rates often fill a band exactly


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


@compiled
def share_bands(service: Service, stations: Records, budget: Budget) -> Loads:
    """Write each user's rates. A station with any user at all is always busy."""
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
