"""The weighted points that the search serves: the users, or a forecast of them."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.radio.gains.draws import has_random_links, independent_draws
from uavsim.radio.network import Network
from uavsim.radio.sinr import MAST_LAYER, Reception, silence
from uavsim.site.skyline import homes_at
from uavsim.units import Floats, Ints

STRIP = 64
_SETS_OF_DRAWS = 64


class Points(NamedTuple):
    """They are sorted into strips of `STRIP` from west to east, so a circle touches one run."""

    x_m: Floats
    y_m: Floats
    people_per_m2: Floats
    weight: Floats  # how many users each stands for
    strip_west_m: Floats
    home: Ints  # the building that each is in
    mast_mw: Floats  # (sectors, points) the power from each, which no move changes
    # (sets, 2, points), with a set for each cell. A draw belongs to its point and not to a place,
    # so it has the statistics of the shadowing, but no pattern that a plan could be fitted to.
    draws: Floats


def resampled(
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
    if has_random_links(network.budget):
        network = network.uncorrelated(rng)
        draws = independent_draws(_SETS_OF_DRAWS, len(x_m), rng)
    mast_mw, heard = np.empty((len(network.masts), len(x_m))), silence(1 + channels, len(x_m))
    from_masts = network.ground_reception(xy_m[order], mast_mw)
    for name in ("station", "signal_mw", "interference_mw"):
        getattr(heard, name)[MAST_LAYER] = getattr(from_masts, name)[MAST_LAYER]
    west_m, home = xy_m[eastward[::STRIP], 0], homes_at(network.model.skyline, x_m, y_m)
    return Points(
        x_m,
        y_m,
        network.users(xy_m[order]).people_per_m2,
        weight[order],
        west_m,
        home,
        mast_mw,
        draws,
    ), heard
