"""Air-to-ground path loss (Al-Hourani, Kandeepan and Lardner 2014), and the reach that follows."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from uavsim.compiled import inlined
from uavsim.radio.settings import RadioSettings
from uavsim.radio.vector_math import exp
from uavsim.units import LIGHT_M_S, Floats

_Numbers = TypeVar("_Numbers", float, Floats)


class Environment(NamedTuple):
    """`a` and `b` shape the chance of a line of sight. The losses are on top of free space."""

    a: float
    b: float
    los_db: float
    nlos_db: float


ENVIRONMENTS = {
    "suburban": Environment(4.88, 0.43, 0.1, 21.0),
    "urban": Environment(9.61, 0.16, 1.0, 20.0),
    "dense_urban": Environment(12.08, 0.11, 1.6, 23.0),
    "high_rise": Environment(27.23, 0.08, 2.3, 34.0),
}


def environment_of(radio: RadioSettings) -> Environment:
    given = radio.environment
    return ENVIRONMENTS[given] if isinstance(given, str) else Environment(**given.model_dump())


def loss_at_one_metre_db(carrier_hz: float) -> float:
    """Free-space loss over 1 m."""
    return 20 * math.log10(4 * math.pi * carrier_hz / LIGHT_M_S)


@inlined
def los_probability(elevation_deg: _Numbers, environment: Environment) -> _Numbers:
    """P = 1 / (1 + a·exp(-b·(θ - a)))."""
    a, b = environment.a, environment.b
    probability: _Numbers = 1 / (1 + a * exp(-b * (elevation_deg - a)))
    return probability


@inlined
def blend(los_share: _Numbers, if_los: float, if_blocked: float) -> _Numbers:
    """The average of two values, weighted by the chance of a line of sight."""
    return if_blocked + los_share * (if_los - if_blocked)


def excess_loss_db(elevation_deg: Floats, environment: Environment) -> Floats:
    """The mean loss beyond that of free space."""
    los_share = los_probability(elevation_deg, environment)
    return blend(los_share, environment.los_db, environment.nlos_db)


@dataclass(frozen=True)
class AlHourani:
    """What placers ask of the mean loss. Each method takes arrays."""

    radio: RadioSettings

    def loss_db(self, distance_m: ArrayLike, altitude_m: ArrayLike) -> Floats:
        """At that horizontal distance."""
        elevation_deg = np.degrees(np.arctan2(altitude_m, distance_m))
        spreading_db: Floats = 20 * np.log10(np.hypot(distance_m, altitude_m))
        excess_db = excess_loss_db(elevation_deg, environment_of(self.radio))
        return loss_at_one_metre_db(self.radio.carrier_hz) + spreading_db + excess_db

    def best_altitude_m(self, radius_m: ArrayLike) -> Floats:
        """The altitude that gives the least loss at the edge of a circle."""
        slope = math.tan(math.radians(best_elevation_deg(environment_of(self.radio))))
        return np.asarray(np.multiply(radius_m, slope))

    def max_radius_m(self, altitude_m: ArrayLike) -> Floats:
        """The widest circle whose edge is within the path loss limit; 0 if there is none."""
        budget_db = self.radio.max_path_loss_db - loss_at_one_metre_db(self.radio.carrier_hz)
        curve = _reach(environment_of(self.radio), budget_db)
        return np.asarray(np.interp(np.asarray(altitude_m, float), *curve))


@cache
def best_elevation_deg(environment: Environment) -> float:
    """The elevation of a circle's edge that gives the widest circle for any loss limit."""
    # A scan, because high-rise has a false optimum that a local method can fall into.
    elevation_deg = np.arange(0, 90, 0.001)
    reach_db = 20 * np.log10(np.cos(np.radians(elevation_deg)))
    return float(elevation_deg[np.argmax(reach_db - excess_loss_db(elevation_deg, environment))])


@cache
def _reach(environment: Environment, budget_db: float) -> tuple[Floats, Floats]:
    """The altitudes and radii at which the loss meets the limit. They rise with the elevation."""
    elevation_deg = np.linspace(0, 90, 45_001)
    distance_m = 10 ** ((budget_db - excess_loss_db(elevation_deg, environment)) / 20)
    elevation = np.radians(elevation_deg)
    return distance_m * np.sin(elevation), distance_m * np.cos(elevation)
