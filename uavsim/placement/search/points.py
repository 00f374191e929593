"""The weighted points that the search serves: the users, or a forecast of them."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.radio.gains.draws import independent_draws, is_drawn
from uavsim.radio.network import Network
from uavsim.radio.sinr import GROUND, Reception, silence
from uavsim.site.skyline import homes_at
from uavsim.units import Floats, Ints

STRIP = 64
_SETS_OF_DRAWS = 64


class Points(NamedTuple):
    """In strips of `STRIP` from west to east, so that a circle touches one run of them."""

    x_m: Floats
    y_m: Floats
    weight: Floats  # how many users each stands for
    strip_west_m: Floats
    home: Ints  # the building that each is in
    ground_mw: Floats  # (sectors, points), for the uplink
    # (sets, 2, points), a set a cell. They go with the point and not with any place, so they have
    # the statistics of the shadowing, but no pattern that a plan could be fitted to.
    draws: Floats


def regrouped(
    xy_m: Floats, weight: Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The same crowd as `count` points of equal weight, each of which stands for its neighbours.

    They are taken at even steps along a path that winds through the crowd, which follows its
    density far better than a random choice does. In a small crowd a person makes several.
    """
    strip = np.argsort(np.argsort(xy_m[:, 0])) * math.isqrt(count) // len(xy_m)
    order = np.lexsort((np.where(strip % 2, xy_m[:, 1], -xy_m[:, 1]), strip))
    each = weight.sum() / count
    steps = np.searchsorted(np.cumsum(weight[order]), (np.arange(count) + rng.random(count)) * each)
    # The shift gives copies of one person draws of their own.
    return rng.normal(xy_m[order.take(steps, mode="clip")], 0.01), np.full(count, each)


def arrange(
    xy_m: Floats, weight: Floats, network: Network, channels: int, rng: np.random.Generator
) -> tuple[Points, Reception]:
    """The points, and what they receive with no UAV on any of the channels."""
    eastward = np.argsort(xy_m[:, 0], kind="stable")
    order = eastward[np.lexsort((xy_m[eastward, 1], np.arange(len(xy_m)) // STRIP))]
    x_m, y_m = xy_m[order].T.copy()
    draws = np.zeros((1, 2, len(x_m)))
    if is_drawn(network.budget):
        network, draws = network.scattered(rng), independent_draws(_SETS_OF_DRAWS, len(x_m), rng)
    ground_mw = np.empty((network.grounds if network.traffic.has_uplink else 1, len(x_m)))
    ground, heard = network.ground_reception(xy_m[order], ground_mw), silence(channels, len(x_m))
    for name in ("station", "signal_mw", "interference_mw"):
        getattr(heard, name)[GROUND] = getattr(ground, name)[GROUND]
    west_m, home = xy_m[eastward[::STRIP], 0], homes_at(network.model.skyline, x_m, y_m)
    return Points(x_m, y_m, weight[order], west_m, home, ground_mw, draws), heard
