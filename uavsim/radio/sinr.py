"""Step 2: from received powers to each user's station and SINR.

A *layer* is a set of stations on the same frequencies: the masts' band is one, and each of the
UAVs' channels is another. A layer's best SINR always comes from its strongest station, so only
that one and the sum of the rest are kept.
"""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import Band
from uavsim.radio.cells import NOBODY
from uavsim.radio.stations import MAST_BAND, Station
from uavsim.units import Floats, Ints, Records

MAST_LAYER = 0


class Reception(NamedTuple):
    """(layers, users). The strongest is kept apart: taking it from a total would lose the rest."""

    station: Ints  # the layer's strongest
    signal_mw: Floats  # its power
    interference_mw: Floats  # that of the layer's other stations
    air_mw: Floats  # (users,) that of all UAVs, which `associate` adds up


@compiled
def silence(layers: int, users: int) -> Reception:
    shape = (layers, users)
    return Reception(np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape), np.zeros(users))


@kernel
def layer_of(station: Station) -> int:
    return int(station.channel - MAST_BAND)


@kernel
def layer_count(stations: Records) -> int:
    layers = 1
    for station in stations:
        layers = max(layers, layer_of(station) + 1)
    return layers


@kernel
def add_station(heard: Reception, layer: int, station: int, power_mw: Floats) -> None:
    """The station becomes the strongest where it is so, and elsewhere adds to the interference."""
    best, best_mw = heard.station[layer], heard.signal_mw[layer]
    rest_mw = heard.interference_mw[layer]
    for i in range(len(power_mw)):
        power, strongest = power_mw[i], best_mw[i]
        best[i] = station if power > strongest else best[i]
        rest_mw[i] += power if power < strongest else strongest
        best_mw[i] = power if power > strongest else strongest


@kernel
def unwanted_mw(layer: int, same_layer_mw: float, other_band_mw: float, band: Band) -> float:
    """Noise and interference. The other band is the UAVs' for a mast, and the masts' for a UAV.

    A channel takes in only its part of the noise, and of the masts' power.
    """
    if layer == MAST_LAYER:
        return other_band_mw * band.shared + same_layer_mw + band.noise_mw
    return same_layer_mw + (other_band_mw * band.shared + band.noise_mw) / band.channels


@kernel
def associate(heard: Reception, band: Band, serving: Ints, sinr: Floats) -> None:
    """Write each user's best SINR, and its station if that is above the threshold."""
    mast_mw, other_masts_mw = heard.signal_mw[MAST_LAYER], heard.interference_mw[MAST_LAYER]
    air_mw = heard.air_mw
    for i in range(len(serving)):
        serving[i], sinr[i], air_mw[i] = NOBODY, 0.0, 0.0
    for layer in range(MAST_LAYER + 1, len(heard.station)):
        best, best_mw = heard.station[layer], heard.signal_mw[layer]
        rest_mw = heard.interference_mw[layer]
        for i in range(len(serving)):
            offer = best_mw[i] / unwanted_mw(
                layer, rest_mw[i], mast_mw[i] + other_masts_mw[i], band
            )
            serving[i] = best[i] if offer > sinr[i] else serving[i]
            sinr[i] = offer if offer > sinr[i] else sinr[i]
            air_mw[i] += best_mw[i] + rest_mw[i]
    mast = heard.station[MAST_LAYER]
    for i in range(len(serving)):
        offer = mast_mw[i] / unwanted_mw(MAST_LAYER, other_masts_mw[i], air_mw[i], band)
        station = mast[i] if offer >= sinr[i] else serving[i]
        sinr[i] = offer if offer >= sinr[i] else sinr[i]
        serving[i] = station if sinr[i] > band.threshold else NOBODY


@kernel
def sinr_of(heard: Reception, layer: int, i: int, power_mw: float, band: Band) -> float:
    """User i's SINR from a station that need not be its layer's strongest."""
    others_mw = heard.signal_mw[layer, i] - power_mw + heard.interference_mw[layer, i]
    masts_mw = heard.signal_mw[MAST_LAYER, i] + heard.interference_mw[MAST_LAYER, i]
    other_band_mw = heard.air_mw[i] if layer == MAST_LAYER else masts_mw
    return float(power_mw / unwanted_mw(layer, others_mw, other_band_mw, band))
