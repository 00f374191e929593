"""From the powers that users receive to their service, in a network that manages its load."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.causes import NO_SIGNAL, SATISFIED, UPLINK
from uavsim.radio.cells import NOBODY
from uavsim.radio.managed.choices import ManagedNetwork, find_choices
from uavsim.radio.managed.settle import Interference, settle
from uavsim.radio.rates.service import Loads, Service, peak_service
from uavsim.radio.rates.sharing import share_time
from uavsim.radio.rates.uplink import narrow_rates
from uavsim.units import Floats, Ints


class Outcome(NamedTuple):
    down: Service
    down_loads: Loads
    up: Service  # with no uplink, this and its loads repeat the downlink's
    up_loads: Loads
    sinr: Floats  # (users,) of their link with every station sending; 0 if they have none
    best_station: Ints  # (users,) the one that they would have if none were full, or NOBODY
    refusal: Ints  # (users,) the cause, for those with no station


@compiled
def managed_service(network: ManagedNetwork, start: Interference, most_rounds: int) -> Outcome:
    """`start` is the interference to begin from, and is updated."""
    weight, stations, traffic = network.weight, network.stations, network.traffic
    choices = find_choices(network)
    result, costs = settle(start, choices, network, most_rounds)
    serving, refusal = np.full(len(weight), NOBODY), np.full(len(weight), NO_SIGNAL)
    best_station, rows = np.empty(len(weight), np.int64), np.zeros((4, len(weight)))
    sinr, loaded_sinr, up_sinr, sent_mw = rows[0], rows[1], rows[2], rows[3]
    for i in choices.user:  # they have a downlink, so unless more is known the uplink is the cause
        refusal[i] = UPLINK
    for i, link in enumerate(result.taken):
        best_station[i] = result.best_station[i]
        if link != NOBODY:
            serving[i], refusal[i], sinr[i] = choices.station[link], SATISFIED, choices.sinr[link]
            loaded_sinr[i], up_sinr[i] = costs.sinr[link], costs.up_sinr[link]
            sent_mw[i] = choices.sent_mw[link]
        elif result.best_station[i] != NOBODY:
            refusal[i] = result.filled_by[result.best_station[i]]

    up = down = peak_service(serving, weight, loaded_sinr, stations, network.band)
    up_loads = down_loads = share_time(down, traffic.down_mbps, stations)
    if traffic.has_uplink:
        up = peak_service(serving, weight, up_sinr, stations, traffic.up)
        up_loads = share_time(up, traffic.up_mbps, stations)
        narrow_rates(up, up_loads, sent_mw, traffic)
    return Outcome(down, down_loads, up, up_loads, sinr, best_station, refusal)
