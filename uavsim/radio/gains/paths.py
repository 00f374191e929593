"""The working arrays for one station's paths to some users."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined
from uavsim.radio.budget import MEAN, Budget
from uavsim.radio.vector_math import exp
from uavsim.units import Floats


class Draws(NamedTuple):
    """Two standard normal numbers for each path."""

    sight: Floats
    shadow: Floats


class Paths(NamedTuple):
    draws: Draws
    clear: Floats  # the chance of a line of sight, which is 0 or 1 once it is drawn
    even_mw: Floats  # what an antenna with no gain would deliver
    angle_deg: Floats  # off a beam's axis, or the bearing from a mast
    element_db: Floats  # what a sector's element loses by the path's slope
    column: Floats  # what its column of elements gains by it


@compiled
def blank_paths(users: int) -> Paths:
    rows = np.zeros((7, users))
    return Paths(Draws(rows[0], rows[1]), rows[2], rows[3], rows[4], rows[5], rows[6])


@inlined
def clear_share(chance: float, sight: float, budget: Budget) -> float:
    """Clear if Φ(sight) < chance. Φ is a logistic curve in a cubic, which is good to 0.0002."""
    is_clear = chance * (1 + exp(-sight * (1.5976 + 0.070566 * sight * sight))) >= 1
    return chance if budget.line_of_sight == MEAN else (1.0 if is_clear else 0.0)


@inlined
def blend(clear: float, if_clear: float, if_blocked: float) -> float:
    return if_blocked + clear * (if_clear - if_blocked)
