"""The weighted points that the search serves: the users, or a forecast of them."""

from typing import NamedTuple

import numpy as np

from uavsim.radio.network import Network
from uavsim.units import Floats, Ints

STRIP = 64


class Points(NamedTuple):
    """In strips of `STRIP` from west to east, so that a circle touches one run of them."""

    x_m: Floats
    y_m: Floats
    weight: Floats  # how many users each stands for
    strip_west_m: Floats
    ground: Ints  # the strongest ground station
    ground_mw: Floats
    other_ground_mw: Floats


def arrange(xy_m: Floats, weight: Floats, network: Network) -> Points:
    eastward = np.argsort(xy_m[:, 0], kind="stable")
    order = eastward[np.lexsort((xy_m[eastward, 1], np.arange(len(xy_m)) // STRIP))]
    x_m, y_m = xy_m[order].T.copy()
    west_m = xy_m[eastward[::STRIP], 0]
    return Points(x_m, y_m, weight[order], west_m, *network.ground_powers_mw(xy_m[order]))
