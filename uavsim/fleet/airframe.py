"""How long a flight takes, and what it costs."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uavsim.fleet.power import Aircraft, straight_flights
from uavsim.fleet.settings import FleetSettings
from uavsim.fleet.ways import Navigator, climbs
from uavsim.units import SECONDS_PER_HOUR, Bools, Floats, Ints

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_ROUNDING_WH = 1e-6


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


class Leg(NamedTuple):
    """A straight flight at steady speed and power. The UAV then stays at its end, at that power."""

    start: Pose
    end: Pose
    duration_s: float
    power_w: float


class Homeward(NamedTuple):
    depot: Ints
    duration_s: Floats
    energy_wh: Floats


class Airframe:
    """The fleet's type of aircraft. Arrays of places end in an axis of x, y, altitude."""

    def __init__(
        self, fleet: FleetSettings, depots_xy_m: Floats, airspace: "Airspace | None" = None
    ) -> None:
        self._aircraft = Aircraft.of(fleet)
        if fleet.kind == "tethered":  # it is the same aircraft, though its battery is never used
            fleet = fleet.model_copy(update={"cruise_altitude_m": 0.0, "battery_wh": math.inf})
        self.fleet, self.hover_w = fleet, self._aircraft.hover_w
        self.depots_m: Floats = np.column_stack([depots_xy_m, np.zeros(len(depots_xy_m))])
        self.usable_wh = fleet.battery_wh * (1 - fleet.reserve_share)
        # A flight is planned to leave this much in the battery. One with no limit needs none.
        limited = math.isfinite(self.usable_wh)
        self.reserve_wh = fleet.battery_wh - self.usable_wh + _ROUNDING_WH if limited else 0.0
        self._flies_straight = airspace is None and not fleet.cruise_altitude_m
        self._navigator = Navigator(fleet, airspace)

    @property
    def usable_hover_s(self) -> float:
        """How long a full battery hovers before it reaches the reserve."""
        return self.usable_wh * SECONDS_PER_HOUR / self.hover_w

    def of(self, uav: int) -> "Airframe":
        """As one UAV has it. Only a tether sets one apart from the others."""
        return self

    def reaches(self, uavs: list[int], places_m: Floats) -> Bools:
        """(UAVs, places): whether a tether, if there is one, lets each be at each."""
        return np.ones((len(uavs), len(places_m)), bool)

    def flights(self, start_m: Floats, end_m: Floats) -> tuple[Floats, Floats]:
        """The duration in seconds and the energy in Wh of flights: inf where there is no way."""
        if self._flies_straight:
            return self._straight(end_m - start_m)
        across_m, level_m = self._navigator.ways(start_m, end_m)
        no_way = np.isinf(across_m)
        steps_m = np.zeros((3, *across_m.shape, 3))  # up, along and down
        rise_m, on_the_way_m, sink_m = climbs(start_m, end_m, level_m)
        steps_m[1, ..., 0] = np.where(no_way, 0, across_m)
        steps_m[..., 2] = rise_m, on_the_way_m, -sink_m
        duration_s, energy_wh = np.where(no_way, np.inf, np.sum(self._straight(steps_m), axis=1))
        return duration_s, energy_wh

    def homeward(self, places_m: Floats) -> Homeward:
        """The flights from (places, 3) to the depots that are quickest to reach."""
        apart_m2 = ((places_m[:, None, :2] - self.depots_m[:, :2]) ** 2).sum(axis=-1)
        depot = apart_m2.argmin(axis=-1)
        home = Homeward(depot, *self.flights(places_m, self.depots_m[depot]))
        if self._flies_straight or len(self.depots_m) == 1:
            return home
        # The way to the nearest may be long, or closed.
        rivals = np.sqrt(apart_m2) / self.fleet.speed_m_s < home.duration_s[:, None]
        every = np.arange(len(places_m))
        rivals[every, depot] = True
        rows, depots = np.nonzero(rivals)
        duration_s, energy_wh = np.full((2, *rivals.shape), np.inf)
        duration_s[rivals], energy_wh[rivals] = self.flights(places_m[rows], self.depots_m[depots])
        # Of those that take as long, as when the descent sets the time, the nearest.
        depot = np.lexsort((apart_m2, duration_s))[:, 0]
        return Homeward(depot, duration_s[every, depot], energy_wh[every, depot])

    def route(self, start: Pose, end: Pose) -> list[Pose]:
        """The poses at which a flight turns, and then its end. There must be a way."""
        if self._flies_straight:
            return [end]
        start_m, end_m = np.array(start.place_m), np.array(end.place_m)
        return self._through(start, self._navigator.places_m(start_m, end_m)[1:-1], end)

    def _through(self, start: Pose, turns_m: Floats, end: Pose) -> list[Pose]:
        """The circle and its aim change steadily over the whole flight."""
        if not len(turns_m):
            return [end]
        places_m = np.vstack([start.place_m, turns_m, end.place_m])
        elapsed_s = self._straight(np.diff(places_m, axis=0))[0].cumsum()
        poses = np.add(start, np.outer(elapsed_s[:-1] / elapsed_s[-1], np.subtract(end, start)))
        poses[:, :3] = turns_m
        return [*map(Pose._make, poses.tolist()), end]

    def leg(self, start: Pose, end: Pose) -> Leg:
        step_m = [to - at for at, to in zip(start.place_m, end.place_m, strict=True)]
        (duration_s,), (energy_wh,) = straight_flights(
            np.array([step_m], float), self._aircraft
        ).tolist()
        power_w = energy_wh * SECONDS_PER_HOUR / duration_s if duration_s else self.hover_w
        return Leg(start, end, duration_s, power_w)

    def _straight(self, step_m: Floats) -> tuple[Floats, Floats]:
        costs = straight_flights(np.array(step_m, float, order="C").reshape(-1, 3), self._aircraft)
        return costs[0].reshape(step_m.shape[:-1]), costs[1].reshape(step_m.shape[:-1])
