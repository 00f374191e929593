"""The working arrays for one station's paths to some users."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined
from uavsim.radio.budget import MEAN, Budget
from uavsim.radio.cells import Users
from uavsim.radio.vector_math import exp
from uavsim.site.skyline import Skyline, homes_at
from uavsim.units import Floats, Ints

UNKNOWN = -1.0


class Draws(NamedTuple):
    """Two standard normal numbers for each path."""

    sight: Floats
    shadow: Floats


class Paths(NamedTuple):
    draws: Draws
    home: Ints  # the building that each user is in; see `homes_at`
    blocked_db: Floats  # what buildings take: 0 on a clear line, and UNKNOWN off the map
    clear: Floats  # the chance of a line of sight, which is 0 or 1 once it is drawn
    even_mw: Floats  # what an antenna with no gain would deliver
    angle_deg: Floats  # off a beam's axis, or the bearing from a mast
    element_db: Floats  # what a sector's element loses by the path's slope
    column: Floats  # what its column of elements gains by it


@compiled
def blank_paths(users: Users, skyline: Skyline) -> Paths:
    rows, home = np.zeros((8, len(users.x_m))), homes_at(skyline, users.x_m, users.y_m)
    rows[2] = UNKNOWN
    return Paths(
        Draws(rows[0], rows[1]), home, rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]
    )


@inlined
def clear_share(chance: float, sight: float, blocked_db: float, budget: Budget) -> float:
    """As the map has it, or else clear if Φ(sight) < chance.

    Φ is a logistic curve in a cubic here, which is good to 0.0002.
    """
    drawn = chance * (1 + exp(-sight * (1.5976 + 0.070566 * sight * sight))) >= 1
    is_clear = (blocked_db == 0) | ((blocked_db == UNKNOWN) & drawn)
    return chance if budget.line_of_sight == MEAN else (1.0 if is_clear else 0.0)


@inlined
def blend(clear: float, if_clear: float, if_blocked: float) -> float:
    return if_blocked + clear * (if_clear - if_blocked)
