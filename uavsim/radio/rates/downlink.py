"""The downlink's rates, under whichever model of demand is set."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.budget import Budget, Traffic
from uavsim.radio.rates.flows import share_time
from uavsim.radio.rates.full_buffer import share_bands
from uavsim.radio.rates.service import Loads, Service, peak_service
from uavsim.units import Floats, Ints, Records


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
