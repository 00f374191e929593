"""How a station shares its band among the users whom it serves."""

import math

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.budget import Budget
from uavsim.radio.cells import NOBODY
from uavsim.units import Floats, Ints

BAND_ROUNDING = 1e-9  # capped rates often fill a band exactly


@compiled
def whole_band_mbps(sinr: float, on_ground: bool, budget: Budget) -> float:
    """The rate of a user who has a station's band to themselves."""
    bits_per_hz = math.log2(1 + sinr)
    if budget.lte_rates:
        bits_per_hz = min(0.6 * bits_per_hz, 4.4)
    if on_ground:  # the chance that Rayleigh fading leaves the link above the threshold
        return budget.band_mhz * bits_per_hz * math.exp(-budget.threshold / sinr)
    return budget.band_mhz / budget.channels * bits_per_hz


@compiled
def alone_mbps(serving: Ints, sinr: Floats, grounds: int, budget: Budget) -> Floats:
    """`whole_band_mbps` for each user, and 0 for the unserved."""
    rate_mbps = np.zeros(len(serving))
    for i in range(len(serving)):
        if serving[i] != NOBODY:
            rate_mbps[i] = whole_band_mbps(sinr[i], serving[i] < grounds, budget)
    return rate_mbps


def share_equally(serving: Ints, whole_mbps: Floats) -> Floats:
    rate_mbps: Floats = whole_mbps / np.bincount(serving + 1)[serving + 1]
    return rate_mbps


def share_with_guarantee(serving: Ints, whole_mbps: Floats, min_rate_mbps: float) -> Floats:
    """Give out the minimum rate, cheapest first, and split what is left among all served."""
    # A need above the whole band can never be met; the cap keeps the running sums exact enough.
    need = min_rate_mbps / np.maximum(whole_mbps, min_rate_mbps / 2)
    order = np.lexsort((need, serving))
    queue, spent = serving[order], np.cumsum(need[order])
    first = np.searchsorted(queue, queue)
    granted = np.empty(len(serving), dtype=bool)
    granted[order] = spent - spent[first] + need[order][first] <= 1 + BAND_ROUNDING
    left = np.maximum(1 - np.bincount(serving + 1, weights=need * granted), 0)
    return granted * min_rate_mbps + share_equally(serving, whole_mbps * left[serving + 1])
