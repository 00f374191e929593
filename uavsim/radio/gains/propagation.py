"""Air-to-ground path loss (Al-Hourani, Kandeepan and Lardner 2014), and the reach that follows."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from uavsim.radio.settings import RadioSettings
from uavsim.units import LIGHT_M_S, Floats


class Environment(NamedTuple):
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


def loss_at_one_metre_db(carrier_hz: float) -> float:
    """Free-space loss over 1 m."""
    return 20 * math.log10(4 * math.pi * carrier_hz / LIGHT_M_S)


def excess_loss_db(elevation_deg: Floats, environment: str) -> Floats:
    """The mean loss beyond free space, weighted by the chance of a line of sight."""
    a, b, los_db, nlos_db = ENVIRONMENTS[environment]
    los_share = 1 / (1 + a * np.exp(-b * (elevation_deg - a)))
    return nlos_db + los_share * (los_db - nlos_db)


def path_loss_db(horizontal_m: ArrayLike, altitude_m: ArrayLike, radio: RadioSettings) -> Floats:
    elevation_deg = np.degrees(np.arctan2(altitude_m, horizontal_m))
    spreading_db: Floats = 20 * np.log10(np.hypot(horizontal_m, altitude_m))
    excess_db = excess_loss_db(elevation_deg, radio.environment)
    return loss_at_one_metre_db(radio.carrier_hz) + spreading_db + excess_db


@cache
def best_elevation_deg(environment: str) -> float:
    """The elevation of a circle's edge that gives the widest circle for any loss limit."""
    # A scan, because high-rise has a false optimum that a local method can fall into.
    elevation_deg = np.arange(0, 90, 0.001)
    reach_db = 20 * np.log10(np.cos(np.radians(elevation_deg)))
    return float(elevation_deg[np.argmax(reach_db - excess_loss_db(elevation_deg, environment))])


def best_slope(environment: str) -> float:
    """Metres of altitude for each metre of radius, at the best elevation."""
    return math.tan(math.radians(best_elevation_deg(environment)))


def max_radius_m(altitude_m: ArrayLike, radio: RadioSettings) -> Floats:
    """The widest circle whose edge is within the path loss limit; 0 if there is none."""
    budget_db = radio.max_path_loss_db - loss_at_one_metre_db(radio.carrier_hz)
    table_altitude_m, table_radius_m = _reach(radio.environment, budget_db)
    return np.asarray(np.interp(np.asarray(altitude_m, float), table_altitude_m, table_radius_m))


@cache
def _reach(environment: str, budget_db: float) -> tuple[Floats, Floats]:
    """The curve on which the loss meets the limit. Its altitude rises with its elevation."""
    elevation_deg = np.linspace(0, 90, 45_001)
    distance_m = 10 ** ((budget_db - excess_loss_db(elevation_deg, environment)) / 20)
    elevation = np.radians(elevation_deg)
    return distance_m * np.sin(elevation), distance_m * np.cos(elevation)
