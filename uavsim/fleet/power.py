"""The time and the energy of a straight flight."""

import math
from typing import Any, NamedTuple

import numpy as np

from uavsim.compiled import compiled, either_way
from uavsim.fleet.settings import FleetSettings
from uavsim.units import SECONDS_PER_HOUR, Floats


class Aircraft(NamedTuple):
    """The fleet's settings as compiled code can read them."""

    speed_m_s: float
    climb_m_s: float
    payload_w: float
    blade_power_w: float
    induced_power_w: float
    tip_speed_m_s: float
    induced_speed_m_s: float
    weight_n: float
    drag_kg_m: float
    hover_w: float = math.nan  # the model's, unless an endurance says otherwise
    power_scale: float = 1.0  # from the model's power to that

    @staticmethod
    def of(fleet: FleetSettings) -> "Aircraft":
        rotor = fleet.propulsion
        drag = (
            rotor.drag_ratio * rotor.air_density_kg_m3 * rotor.rotor_solidity * rotor.rotor_area_m2
        )
        given = {key: value for key, value in (*fleet, *rotor) if key in Aircraft._fields}
        aircraft = Aircraft(**given, drag_kg_m=drag)
        hover_w = modelled_w = float(propulsion_w(0.0, aircraft)) + fleet.payload_w
        if fleet.endurance_s and math.isfinite(fleet.battery_wh):
            hover_w = fleet.battery_wh * SECONDS_PER_HOUR / fleet.endurance_s
        return aircraft._replace(hover_w=hover_w, power_scale=hover_w / modelled_w)


@either_way
def propulsion_w(speed_m_s: Any, aircraft: Aircraft) -> Any:
    """The power of level flight (Zeng, Xu and Zhang 2019). It takes a number or an array."""
    blade_w = aircraft.blade_power_w * (1 + 3 * (speed_m_s / aircraft.tip_speed_m_s) ** 2)
    ratio = (speed_m_s / aircraft.induced_speed_m_s) ** 2 / 2
    # 1 / (√(1 + x²) + x) is √(1 + x²) - x without the cancellation.
    induced_w = aircraft.induced_power_w / np.sqrt(np.hypot(1.0, ratio) + ratio)
    return blade_w + induced_w + aircraft.drag_kg_m / 2 * speed_m_s**3.0


@either_way
def straight_s(aircraft: Aircraft | FleetSettings, across_m: Any, up_m: Any) -> Any:
    return np.maximum(across_m / aircraft.speed_m_s, abs(up_m) / aircraft.climb_m_s)


@compiled
def straight_flights(steps_m: Floats, aircraft: Aircraft) -> Floats:
    """(2, steps): the duration in seconds and the energy in Wh of each of (steps, 3)."""
    costs = np.empty((2, len(steps_m)))
    for step in range(len(steps_m)):
        across_m, up_m = np.hypot(steps_m[step, 0], steps_m[step, 1]), steps_m[step, 2]
        costs[0, step] = duration_s = straight_s(aircraft, across_m, up_m)
        level_w = propulsion_w(across_m / max(duration_s, 1e-300), aircraft)
        energy_j = (level_w + aircraft.payload_w) * duration_s + aircraft.weight_n * max(up_m, 0.0)
        costs[1, step] = aircraft.power_scale * energy_j / SECONDS_PER_HOUR
    return costs
