"""The arrays that describe one station's links. Each has an element for each user."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined
from uavsim.radio.budget import MEAN, Budget
from uavsim.radio.vector_math import exp
from uavsim.site.skyline import UNMAPPED
from uavsim.units import Bools, Floats, Ints


class Draws(NamedTuple):
    """Two standard normal numbers for each link."""

    sight: Floats  # decides whether it has a line of sight
    shadow: Floats  # times σ, is its shadowing in dB


class Conditions(NamedTuple):
    """What chance and the site's buildings do to the links."""

    draws: Draws
    home: Ints  # the building that the user is in, or OUTDOORS, or UNMAPPED
    blocked: Bools  # by a building; this and the loss mean nothing for a user who is off the map
    building_loss_db: Floats


class Workspace(NamedTuple):
    """Results on the way to a station's powers. The sectors of one mast share them."""

    distance_m: Floats  # horizontal
    los_share: Floats  # the chance of a line of sight, which is 0 or 1 once it is drawn
    isotropic_mw: Floats  # what an antenna with no gain would deliver
    body_gain: Floats  # what people's bodies let through
    angle_deg: Floats  # the user's bearing from a mast, or their angle off a beam's axis
    element_loss_db: Floats  # what a sector's element loses by the link's slope
    column_gain: Floats  # what its column of elements gains by that slope


@compiled
def blank_workspace(users: int) -> Workspace:
    rows = np.zeros((7, users))
    return Workspace(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6])


@inlined
def los_share(probability: float, conditions: Conditions, i: int, budget: Budget) -> float:
    """How much link i counts as a line of sight: its probability, or else 0 or 1.

    The map decides where there is one. Elsewhere the line is clear if Φ(draw) < probability.
    Φ is a logistic curve in a cubic here, which is good to 0.0002.
    """
    draw, mapped = conditions.draws.sight[i], conditions.home[i] != UNMAPPED
    drawn_clear = probability * (1 + exp(-draw * (1.5976 + 0.070566 * draw * draw))) >= 1
    is_clear = (mapped & (not conditions.blocked[i])) | ((not mapped) & drawn_clear)
    return probability if budget.line_of_sight == MEAN else (1.0 if is_clear else 0.0)
