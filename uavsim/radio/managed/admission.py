"""Who gets which station: each keeps its best links until it is full."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.causes import DOWNLINK_LOAD, UPLINK, USER_LIMIT
from uavsim.radio.cells import NOBODY
from uavsim.radio.managed.choices import Choices, ManagedNetwork
from uavsim.units import Floats, Ints


class Costs(NamedTuple):
    """For each of the choices: its SINRs as the network is loaded, and the loads that it adds."""

    sinr: np.ndarray
    up_sinr: np.ndarray  # 0 if it is too faint
    load: np.ndarray
    up_load: np.ndarray


class Admission(NamedTuple):
    taken: np.ndarray  # (users,) the choice that each has, or NOBODY
    best_station: np.ndarray  # (users,) that of their first usable choice, or NOBODY
    users: Floats  # (stations,)
    load: Floats
    up_load: Floats
    full_from: Ints  # (stations,) the first choice that it refused
    filled_by: Ints  # (stations,) the cause of that


@compiled
def blank_admission(users: int, stations: int) -> Admission:
    own, sums = np.full((2, users), NOBODY, np.int32), np.zeros((3, stations))
    full = np.zeros((2, stations), np.int64)
    return Admission(own[0], own[1], sums[0], sums[1], sums[2], full[0], full[1])


@kernel
def admit(result: Admission, choices: Choices, costs: Costs, network: ManagedNetwork) -> None:
    """Go through the choices in order. No station takes any from its `full_from` on."""
    weight, stations, traffic = network.weight, network.stations, network.traffic
    taken, best_station, users, load, up_load, full_from, filled_by = result
    taken[:], best_station[:], users[:], load[:], up_load[:] = NOBODY, NOBODY, 0.0, 0.0, 0.0
    needs_uplink = traffic.admission and traffic.has_uplink
    for link in range(len(choices.user)):
        i, row = choices.user[link], choices.station[link]
        if (taken[i] != NOBODY) | (needs_uplink & (costs.up_sinr[link] == 0)):
            continue
        best_station[i] = np.int32(row) if best_station[i] == NOBODY else best_station[i]
        if link >= full_from[row]:
            continue
        down, up = load[row] + costs.load[link], up_load[row] + costs.up_load[link]
        if users[row] + weight[i] > stations[row].max_users:
            full_from[row], filled_by[row] = link, USER_LIMIT
        elif max(down, up) > traffic.max_load:
            full_from[row], filled_by[row] = link, UPLINK if up > down else DOWNLINK_LOAD
        else:
            taken[i], users[row], load[row], up_load[row] = link, users[row] + weight[i], down, up
