"""How long a straight flight takes, and what it costs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from uavsim.fleet.settings import FleetSettings, PropulsionSettings
from uavsim.units import SECONDS_PER_HOUR, Floats, Ints


class Pose(NamedTuple):
    """Where a UAV is, and the circle that it covers."""

    x_m: float
    y_m: float
    altitude_m: float
    radius_m: float
    aim_x_m: float
    aim_y_m: float

    @staticmethod
    def on_pad(x_m: float, y_m: float) -> "Pose":
        return Pose(x_m, y_m, altitude_m=0.0, radius_m=0.0, aim_x_m=x_m, aim_y_m=y_m)

    @property
    def place_m(self) -> tuple[float, float, float]:
        return self.x_m, self.y_m, self.altitude_m


@dataclass(frozen=True, slots=True)
class Leg:
    """A straight flight at steady speed and power. Standing still is a leg that never ends."""

    start: Pose
    end: Pose
    depart_s: float
    duration_s: float
    power_w: float
    length_m: float = 0.0

    def done_share(self, time_s: float) -> float:
        flown_s = time_s - self.depart_s
        return flown_s / self.duration_s if flown_s < self.duration_s else 1.0

    def pose(self, time_s: float) -> Pose:
        done = self.done_share(time_s)
        if done == 1 or self.start is self.end:
            return self.end
        return Pose(*[a + done * (b - a) for a, b in zip(self.start, self.end, strict=False)])

    def energy_wh(self, time_s: float) -> float:
        return self.power_w * (time_s - self.depart_s) / SECONDS_PER_HOUR


def propulsion_w(speed_m_s: ArrayLike, rotor: PropulsionSettings) -> Floats:
    """The power of level flight (Zeng, Xu and Zhang 2019)."""
    speed = np.asarray(speed_m_s, dtype=np.float64)
    blade_w = rotor.blade_power_w * (1 + 3 * (speed / rotor.tip_speed_m_s) ** 2)
    ratio = (speed / rotor.induced_speed_m_s) ** 2 / 2
    # 1 / (√(1 + x²) + x) is √(1 + x²) - x without the cancellation.
    induced_w = rotor.induced_power_w / np.sqrt(np.hypot(1, ratio) + ratio)
    drag = rotor.drag_ratio * rotor.air_density_kg_m3 * rotor.rotor_solidity * rotor.rotor_area_m2
    power_w: Floats = blade_w + induced_w + drag / 2 * speed**3
    return power_w


class Airframe:
    """The fleet's type of aircraft. Arrays of places end in an axis of x, y, altitude."""

    def __init__(self, fleet: FleetSettings, depots_xy_m: Floats) -> None:
        self.fleet = fleet
        self.depots_m: Floats = np.column_stack([depots_xy_m, np.zeros(len(depots_xy_m))])
        self.hover_w = float(propulsion_w(0, fleet.propulsion)) + fleet.payload_w
        self.usable_wh = fleet.battery_wh * (1 - fleet.reserve_share)

    @property
    def endurance_s(self) -> float:
        """How long a full battery hovers before it reaches the reserve."""
        return self.usable_wh * SECONDS_PER_HOUR / self.hover_w

    def flights(self, start_m: Floats, end_m: Floats) -> tuple[Floats, Floats]:
        """The duration in seconds and the energy in Wh of straight flights."""
        step_m = end_m - start_m
        across_m, up_m = np.hypot(step_m[..., 0], step_m[..., 1]), step_m[..., 2]
        duration_s = np.maximum(across_m / self.fleet.speed_m_s, abs(up_m) / self.fleet.climb_m_s)
        level_w = propulsion_w(across_m / np.maximum(duration_s, 1e-300), self.fleet.propulsion)
        climb_j = self.fleet.propulsion.weight_n * np.maximum(up_m, 0)
        energy_j = (level_w + self.fleet.payload_w) * duration_s + climb_j
        return duration_s, energy_j / SECONDS_PER_HOUR

    def nearest_depot(self, place_m: Floats) -> Ints:
        step_m = place_m[..., None, :2] - self.depots_m[:, :2]
        return np.asarray((step_m**2).sum(axis=-1).argmin(axis=-1))

    def homeward(self, place_m: Floats) -> tuple[Floats, Floats]:
        """`flights` to the nearest depot."""
        return self.flights(place_m, self.depots_m[self.nearest_depot(place_m)])

    def leg(self, start: Pose, end: Pose, depart_s: float) -> Leg:
        duration_s, energy_wh = map(float, self.flights(np.array(start), np.array(end)))
        power_w = energy_wh * SECONDS_PER_HOUR / duration_s if duration_s else self.hover_w
        return Leg(start, end, depart_s, duration_s, power_w, math.dist(start.place_m, end.place_m))

    def stay(self, pose: Pose, from_s: float, *, hovering: bool) -> Leg:
        return Leg(pose, pose, from_s, math.inf, self.hover_w if hovering else 0.0)
