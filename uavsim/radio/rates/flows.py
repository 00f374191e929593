"""Transfers come at random, so a station is a processor-sharing queue (Bonald and Proutière)."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.backhaul import Routes, limits
from uavsim.radio.budget import Band, Budget
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.service import Loads, Service, link_mbps
from uavsim.radio.vector_math import log2
from uavsim.units import Floats, Ints, Records


@compiled
def fill_link_mbps(out_mbps: Floats, serving: Ints, sinr: Floats, grounds: int, band: Band) -> None:
    for i in range(len(serving)):
        rate_mbps = link_mbps(log2(1 + sinr[i]), serving[i] < grounds, band)
        out_mbps[i] = rate_mbps if (serving[i] != NOBODY) & (sinr[i] > band.threshold) else 0.0


@compiled
def share_time(
    service: Service, demand_mbps: float, routes: Routes, masts: Records, budget: Budget
) -> Loads:
    """Write what one transfer gets, when each user asks for `demand_mbps` in the mean."""
    serving, weight, peak_mbps, access_mbps, rate_mbps = service
    sums = np.zeros((3, budget.grounds + len(routes.feeder)))
    users, load, offered_mbps = sums[0], sums[1], sums[2]
    for i in range(len(serving)):
        access_mbps[i] = weight[i] * demand_mbps / peak_mbps[i]  # for now, the time that it needs
    for i in range(len(serving)):
        if peak_mbps[i] > 0:
            users[np.uint64(serving[i])] += weight[i]
            load[np.uint64(serving[i])] += access_mbps[i]
    for station in range(len(users)):
        offered_mbps[station] = users[station] * demand_mbps / max(load[station], 1.0)
    scale, spare_mbps = limits(offered_mbps, routes, masts, budget)
    for i in range(len(serving)):
        station = max(serving[i], 0)
        access_mbps[i] = peak_mbps[i] * max(1 - load[station], 0.0)
        rate_mbps[i] = min(access_mbps[i], spare_mbps[station])
    return Loads(users, load, offered_mbps, scale, spare_mbps)
