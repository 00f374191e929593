"""The weighted points that the search serves: the users, or a forecast of them."""

from typing import NamedTuple

import numpy as np

from uavsim.units import Floats

STRIP = 64


class Points(NamedTuple):
    """In strips of `STRIP` from west to east, so that a circle touches one run of them."""

    x_m: Floats
    y_m: Floats
    weight: Floats  # how many users each stands for
    strip_west_m: Floats


def arrange(xy_m: Floats, weight: Floats) -> Points:
    eastward = np.argsort(xy_m[:, 0], kind="stable")
    order = eastward[np.lexsort((xy_m[eastward, 1], np.arange(len(xy_m)) // STRIP))]
    x_m, y_m = xy_m[order].T.copy()
    return Points(x_m, y_m, weight[order], xy_m[eastward[::STRIP], 0])
