"""Step 2: from received powers to each user's station and SINR."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import Band
from uavsim.radio.cells import NOBODY, Cell
from uavsim.units import Floats, Ints

GROUND = 0  # the ground stations' layer. Each of the UAVs' channels is another.


class Reception(NamedTuple):
    """(layers, users). The strongest is kept apart: taking it from a total would lose the rest."""

    station: Ints  # the layer's strongest
    signal_mw: Floats  # its power
    interference_mw: Floats  # that of the layer's other stations
    air_mw: Floats  # (users,) that of all UAVs, which `associate` adds up


@compiled
def silence(channels: int, users: int) -> Reception:
    shape = (channels + 1, users)
    return Reception(np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape), np.zeros(users))


@kernel
def layer_of(cell: Cell) -> int:
    return GROUND + 1 + int(cell.channel)


@kernel
def add_station(heard: Reception, layer: int, station: int, power_mw: Floats) -> None:
    best, best_mw = heard.station[layer], heard.signal_mw[layer]
    rest_mw = heard.interference_mw[layer]
    for i in range(len(power_mw)):
        power, strongest = power_mw[i], best_mw[i]
        best[i] = station if power > strongest else best[i]
        rest_mw[i] += power if power < strongest else strongest
        best_mw[i] = power if power > strongest else strongest


@kernel
def air_sinr(signal_mw: float, cochannel_mw: float, ground_mw: float, band: Band) -> float:
    """A channel takes in only its part of the noise, and of the ground stations' power."""
    return signal_mw / (cochannel_mw + (ground_mw * band.shared + band.noise_mw) / band.channels)


@kernel
def ground_sinr(signal_mw: float, ground_mw: float, air_mw: float, band: Band) -> float:
    return signal_mw / (air_mw * band.shared + ground_mw + band.noise_mw)


@kernel
def associate(heard: Reception, band: Band, serving: Ints, sinr: Floats) -> None:
    """Write each user's best SINR, and its station if that is above the threshold."""
    mast_mw, other_masts_mw = heard.signal_mw[GROUND], heard.interference_mw[GROUND]
    air_mw = heard.air_mw
    for i in range(len(serving)):
        serving[i], sinr[i], air_mw[i] = NOBODY, 0.0, 0.0
    for layer in range(GROUND + 1, len(heard.station)):
        best, best_mw = heard.station[layer], heard.signal_mw[layer]
        rest_mw = heard.interference_mw[layer]
        for i in range(len(serving)):
            offer = air_sinr(best_mw[i], rest_mw[i], mast_mw[i] + other_masts_mw[i], band)
            serving[i] = best[i] if offer > sinr[i] else serving[i]
            sinr[i] = offer if offer > sinr[i] else sinr[i]
            air_mw[i] += best_mw[i] + rest_mw[i]
    mast = heard.station[GROUND]
    for i in range(len(serving)):
        offer = ground_sinr(mast_mw[i], other_masts_mw[i], air_mw[i], band)
        station = mast[i] if offer >= sinr[i] else serving[i]
        sinr[i] = offer if offer >= sinr[i] else sinr[i]
        serving[i] = station if sinr[i] > band.threshold else NOBODY


@kernel
def sinr_of(heard: Reception, layer: int, i: int, power_mw: float, band: Band) -> float:
    """User i's SINR from a station that need not be its layer's strongest."""
    others_mw = heard.signal_mw[layer, i] - power_mw + heard.interference_mw[layer, i]
    if layer == GROUND:
        return ground_sinr(power_mw, others_mw, heard.air_mw[i], band)
    ground_mw = heard.signal_mw[GROUND, i] + heard.interference_mw[GROUND, i]
    return air_sinr(power_mw, others_mw, ground_mw, band)
