"""What both models of demand take and give, in one direction."""

from typing import Any, NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.radio.budget import Band
from uavsim.radio.cells import NOBODY
from uavsim.radio.stations import AIR, MAST_BAND
from uavsim.radio.vector_math import exp, log2
from uavsim.units import Floats, Ints, Records


class Service(NamedTuple):
    """For each user, or each point that stands for `weight` users."""

    serving: Ints
    weight: Floats
    peak_mbps: Floats  # when alone in the cell; 0 with no link
    access_mbps: Floats  # when sharing it
    rate_mbps: Floats  # after the backhaul and the mast's capacity


class Loads(NamedTuple):
    """For each station."""

    users: Floats  # with a link
    load: Floats  # the share of the time that they need
    offered_mbps: Floats  # what it would carry, but for capacities
    scale: Floats  # the share of that which gets through
    spare_mbps: Floats  # the least that those capacities have left


@compiled
def peak_service(
    serving: Ints, weight: Floats, sinr: Floats, stations: Records, band: Band
) -> Service:
    """With each user's peak rate. The other rates are 0 until the stations are shared out."""
    rates = np.zeros((3, len(serving)))
    fill_peak_mbps(rates[0], serving, sinr, stations, band)
    return Service(serving, weight, rates[0], rates[1], rates[2])


@inlined
def is_enough(rate_mbps: Any, band: Band) -> Any:
    """A user is satisfied if this holds in each direction. It takes a number or an array."""
    return rate_mbps >= band.min_rate_mbps


@inlined
def band_parts(channel: int, band: Band) -> int:
    """A station on this channel has one of so many equal parts of the band."""
    return 1 if channel == MAST_BAND else band.channels


@inlined
def bits_per_hz(sinr: float, band: Band) -> float:
    return min(band.efficiency * log2(1 + sinr), band.most_bits_per_hz)


@kernel
def fill_peak_mbps(
    out_mbps: Floats, serving: Ints, sinr: Floats, stations: Records, band: Band
) -> None:
    """Write each user's rate when alone in the cell.

    With fading, a ground link gets only the share of the time for which the paper's Rayleigh
    fading leaves it above the threshold.
    """
    for i in range(len(serving)):
        has_link = (serving[i] != NOBODY) & (sinr[i] > band.threshold)
        out_mbps[i] = bits_per_hz(sinr[i], band) if has_link else 0.0
    for i, row in enumerate(serving):
        station = stations[row]
        out_mbps[i] *= band.mhz / band_parts(station.channel, band)
        if band.fading and row != NOBODY and station.path_model != AIR:
            out_mbps[i] *= exp(-band.threshold / sinr[i])
