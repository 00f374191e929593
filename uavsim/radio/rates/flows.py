"""Transfers come at random, so a station is a processor-sharing queue (Bonald and Proutière)."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.backhaul import capped_loads
from uavsim.radio.rates.service import Loads, Service
from uavsim.units import Records


@compiled
def share_time(service: Service, demand_mbps: float, stations: Records) -> Loads:
    """Write what one transfer gets, when each user asks for `demand_mbps` in the mean.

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
