"""What both models of demand take and give, in one direction."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import Band
from uavsim.units import Floats, Ints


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
def unrated(serving: Ints, weight: Floats) -> Service:
    rates = np.zeros((3, len(serving)))
    return Service(serving, weight, rates[0], rates[1], rates[2])


@kernel
def link_mbps(shannon_bits: float, on_ground: bool, band: Band) -> float:
    """A whole station's rate, where log2(1 + SINR) is `shannon_bits`."""
    width_mhz = band.mhz if on_ground else band.mhz / band.channels
    return width_mhz * min(band.efficiency * shannon_bits, band.most_bits_per_hz)
