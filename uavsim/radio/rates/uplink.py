"""The uplink's SINR: power control, and the interference that each station hears.

It goes over the downlink's links, so a link's gain is the power received over the power sent.
"""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined
from uavsim.radio.budget import RadioModel, Traffic
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.flows import fill_link_mbps
from uavsim.radio.rates.service import Service
from uavsim.radio.sinr import GROUND, air_sinr, ground_sinr, layer_of
from uavsim.radio.vector_math import exp2, log2
from uavsim.units import Floats, Ints, Records

_STATION = np.dtype(
    [
        (name, float)
        for name in ("users", "sent_mw", "own_layer_mw", "other_layer_mw", "sinr_per_mw")
    ]
    + [("layer", int)]
)


class Uplink(NamedTuple):
    stations: Records
    serving: Ints
    layer: Ints  # of each user's station
    signal_mw: Floats  # what arrives at that station
    mean_mw: Floats  # what the user sends, times their share of their station's users


@compiled
def transmit(
    service: Service, received_mw: Floats, cells: Records, model: RadioModel, traffic: Traffic
) -> Uplink:
    """`received_mw` is each user's downlink power from their own station."""
    serving, count, grounds = service.serving, len(service.serving), model.budget.grounds
    stations: Records = np.zeros(grounds + len(cells), _STATION)
    for index, station in enumerate(stations):
        on_ground = index < grounds
        station.layer = GROUND if on_ground else layer_of(cells[index - grounds])
        station.sent_mw = (
            model.masts[model.sectors[index].mast].power_mw if on_ground else model.budget.uav_mw
        )
    for i in range(count):
        stations[max(serving[i], 0)].users += service.weight[i] * (serving[i] != NOBODY)
    layer, gain, mean_mw = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for i in range(count):
        own = stations[max(serving[i], 0)]
        layer[i], gain[i], mean_mw[i] = own.layer, own.sent_mw, own.users
    for i in range(count):
        gain[i] = received_mw[i] / gain[i]
        sent_mw = _sent_mw(gain[i], layer[i] == GROUND, traffic)
        gain[i] *= sent_mw
        mean_mw[i] = sent_mw * service.weight[i] / mean_mw[i] if serving[i] != NOBODY else 0.0
    return Uplink(stations, serving, layer, gain, mean_mw)


@inlined
def _sent_mw(gain: float, on_ground: bool, traffic: Traffic) -> float:
    """Fractional power control, over the station's whole band."""
    target_mw = traffic.target_mw if on_ground else traffic.target_mw / traffic.up.channels
    return min(target_mw * exp2(-traffic.alpha * log2(max(gain, 1e-300))), traffic.max_power_mw)


@compiled
def add_interference(uplink: Uplink, power_mw: Floats, first_station: int, first_user: int) -> None:
    """Add a block of the (stations, users) downlink powers, which starts at those two."""
    for row in range(len(power_mw)):
        index = first_station + row
        station = uplink.stations[index]
        if station.users:
            own_mw, other_mw = _arriving_mw(uplink, power_mw[row], first_user, index, station.layer)
            station.own_layer_mw += own_mw / station.sent_mw
            station.other_layer_mw += other_mw / station.sent_mw


@inlined
def _arriving_mw(
    uplink: Uplink, power_mw: Floats, first: int, station: int, own_layer: int
) -> tuple[float, float]:
    """From the users of other stations on its layer; and from the UAVs', or else the masts'."""
    serving, layer, mean_mw = uplink.serving[first:], uplink.layer[first:], uplink.mean_mw[first:]
    own_mw = other_mw = 0.0
    for i in range(len(power_mw)):
        arriving_mw = mean_mw[i] * power_mw[i]
        own_mw += arriving_mw if (layer[i] == own_layer) & (serving[i] != station) else 0.0
        other_mw += arriving_mw if (layer[i] == GROUND) != (own_layer == GROUND) else 0.0
    return own_mw, other_mw


@compiled
def fill_uplink_mbps(out_mbps: Floats, uplink: Uplink, grounds: int, traffic: Traffic) -> None:
    """Write each user's rate when alone in the cell. The uplink's signals are used up."""
    for station in uplink.stations:
        own_mw, other_mw = station.own_layer_mw, station.other_layer_mw
        station.sinr_per_mw = (
            ground_sinr(1.0, own_mw, other_mw, traffic.up)
            if station.layer == GROUND
            else air_sinr(1.0, own_mw, other_mw, traffic.up)
        )
    sinr = uplink.signal_mw
    for i in range(len(sinr)):
        sinr[i] *= uplink.stations[max(uplink.serving[i], 0)].sinr_per_mw
    fill_link_mbps(out_mbps, uplink.serving, sinr, grounds, traffic.up)
