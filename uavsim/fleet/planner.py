"""Flight plans that keep UAVs apart.

Every UAV in the air holds a plan that runs to its landing, within its battery, and is clear of all
the others. A new plan replaces it only if the same is true of that, so a search that fails is safe.
"""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate, chain, islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uavsim.fleet.airframe import Airframe, Leg, Pose
from uavsim.fleet.detours import Detours
from uavsim.fleet.reservations import Reservations
from uavsim.units import SECONDS_PER_HOUR, Floats

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_FAIR_DELAY_S = 10.0  # no other route is sought to save less
_ROUTES_COMPARED = 5
_PLACES_TRIED = 3
_VACATING_S = 20.0  # a hover point is worth waiting for if it is free so soon after the arrival
_LEAST_STAY_S = 5.0
_STAY_GIVEN_UP_S = 60.0  # for a hover point, rather than hover beside it
ALLOWANCE_S = 2 * _LEAST_STAY_S  # of each stay that is on offer, held back for a wait or a detour
# From a track and the battery's seconds to spare: when to fly it, if ever, and the time that loses.
_Timing = Callable[[Floats, float], tuple[float | None, float]]


class Start(NamedTuple):
    uav: int
    time_s: float
    pose: Pose
    battery_wh: float
    aloft: bool


class FlightPlan(NamedTuple):
    legs: list[Leg]
    times_s: list[float]  # when each leg begins, and when the last ends
    hover: Pose | None  # None on a flight home
    arrive_s: float
    leave_s: float
    depot: int


class _Flight(NamedTuple):
    depart_s: float
    legs: list[Leg]
    duration_s: float
    hover_s: float  # the hovering that takes as much energy


class FlightPlanner:
    """Each method that gives a plan has also reserved it. With None, the old plan stands."""

    def __init__(self, airframe: Airframe, airspace: "Airspace | None") -> None:
        self._airframe, self._fleet = airframe, airframe.fleet
        self._detours, fleet = Detours(airframe, airspace), airframe.fleet
        self._reserved = Reservations(fleet.size, fleet.min_separation_m)
        self._wanted = Reservations(fleet.size, fleet.min_separation_m)
        self._step_s = max(
            0.26 * fleet.min_separation_m / min(fleet.speed_m_s, fleet.climb_m_s), 0.1
        )
        self._blocked: dict[bool, dict[tuple[float, ...], float]] = {False: {}, True: {}}

    def of(self, uav: int) -> "FlightPlanner":
        """As one UAV has it. Only a tether sets one apart from the others."""
        return self

    def announce(self, uav: int, goal: Pose | None) -> None:
        """Say where a UAV wants to hover, so that others leave that point free if they can."""
        if goal is None:
            self._wanted.release(uav)
        else:
            self._wanted.reserve(uav, _still(goal, 0.0, math.inf))

    def release(self, uav: int) -> None:
        self._reserved.release(uav)

    def home(self, start: Start) -> FlightPlan | None:
        depot, pad = self._detours.depot(start.pose)
        if (flight := self._earliest(start, pad, start.time_s, stay_s=0.0)) is None:
            return None
        return self._reserve(start, flight, None, None, depot)

    def to_goal(self, start: Start, goal: Pose) -> FlightPlan | None:
        """To the hover point itself, if that is free for as long as the battery lasts."""
        is_free = self._is_free(start, goal, _VACATING_S, math.inf)
        return self._visit(start, goal, is_goal=True) if is_free else None

    def near_goal(self, start: Start, goal: Pose) -> FlightPlan | None:
        """To a free place beside the hover point, or failing that to the point for a short stay."""
        for place in islice(self._free_beside(start, goal), _PLACES_TRIED):
            if plan := self._visit(start, place):
                return plan
        is_free = self._is_free(start, goal, _VACATING_S, _VACATING_S)
        return self._visit(start, goal) if is_free else None

    def on_station(self, start: Start) -> FlightPlan | None:
        """For a UAV that begins the run at its hover point, or else beside that."""
        own = [start.pose] if self._is_free(start, start.pose, 0.0, math.inf) else []
        for place in islice(chain(own, self._free_beside(start, start.pose)), _PLACES_TRIED):
            if plan := self._visit(start._replace(pose=place), place, is_goal=True):
                return plan
        return None

    def note_blocked(self, goal: Pose, since_s: float, *, beside: bool) -> None:
        self._blocked[beside].setdefault(goal.place_m, since_s)

    def notes(self) -> Iterator[str]:
        for beside, blocked in self._blocked.items():
            if blocked:
                (x_m, y_m, altitude_m), time_s = next(iter(blocked.items()))
                points = f"{len(blocked):,} hover point{'s' * (len(blocked) > 1)}"
                what = f"hovered beside {points}" if beside else f"found no clear way to {points}"
                yield (
                    f"to keep {self._fleet.min_separation_m:g} m from each other and from the air "
                    f"over the pads, UAVs {what} for a time, first at {time_s:,.0f} s, at "
                    f"({x_m:,.0f}, {y_m:,.0f}) and {altitude_m:,.0f} m up"
                )

    def _is_free(self, start: Start, place: Pose, after_s: float, for_s: float) -> bool:
        """A quick test, by straight flights, that spares the search for routes to a taken place."""
        depots_m = self._airframe.depots_m
        pad_m = np.hypot(depots_m[:, 0] - place.x_m, depots_m[:, 1] - place.y_m).min()
        above_m = max(place.altitude_m - self._detours.cruise_m, 0)
        if self._fleet.kind == "free" and math.hypot(pad_m, above_m) < self._fleet.min_separation_m:
            return False  # it would close the pad
        away_m = math.dist(start.pose.place_m, place.place_m)
        from_s = start.time_s + away_m / self._fleet.speed_m_s + after_s
        leave_s = start.time_s + self._endurance_s(start) - pad_m / self._fleet.speed_m_s
        until_s = max(min(leave_s - _STAY_GIVEN_UP_S, from_s + for_s), from_s + _LEAST_STAY_S)
        return self._reserved.is_clear(start.uav, _still(place, from_s, until_s))

    def _free_beside(self, start: Start, goal: Pose) -> Iterator[Pose]:
        for place in self._detours.beside(goal, start.pose):
            unwanted = self._wanted.is_clear(start.uav, _still(place, 0.0, math.inf))
            if unwanted and self._is_free(start, place, 0.0, math.inf):
                yield place

    def _visit(self, start: Start, place: Pose, *, is_goal: bool = False) -> FlightPlan | None:
        """Out as early as can be, and home as late."""
        # No relief arrives in no time, so two cannot relieve each other for ever at one instant.
        must_pause = not is_goal and math.dist(start.pose.place_m, place.place_m) < 1
        ready_s = start.time_s + self._step_s * must_pause
        if (out := self._earliest(start, place, ready_s, _VACATING_S)) is None:
            return None
        depot, pad = self._detours.depot(place)
        if math.isinf(self._fleet.battery_wh):
            return self._reserve(start, out, place, _Flight(math.inf, [], 0.0, 0.0), depot)
        arrive_s = out.depart_s + out.duration_s
        waited_s = out.depart_s - start.time_s if start.aloft else 0.0
        stay_s = self._endurance_s(start) - waited_s - out.hover_s - _LEAST_STAY_S

        def latest(track: Floats, spare_s: float) -> tuple[float | None, float]:
            first_s = arrive_s + _LEAST_STAY_S
            times_s = arrive_s, first_s + spare_s, first_s, -self._step_s
            if (leave_s := self._reserved.departure_s(start.uav, track, *times_s)) is None:
                return None, math.inf
            # This way home stays reserved for long, so it should not cross a point that is wanted.
            in_the_way = is_goal and not self._wanted.is_clear(start.uav, track)
            return leave_s, first_s + spare_s - leave_s + _STAY_GIVEN_UP_S * in_the_way

        back = self._best(place, pad, stay_s, latest)
        return back and self._reserve(start, out, place, back, depot)

    def _earliest(self, start: Start, end: Pose, ready_s: float, stay_s: float) -> _Flight | None:
        def earliest(track: Floats, spare_s: float) -> tuple[float | None, float]:
            track = np.vstack([track, (track[-1, 0] + stay_s, *end.place_m)])
            since_s = start.time_s if start.aloft else math.inf
            times_s = since_s, ready_s, since_s + spare_s, self._step_s
            depart_s = self._reserved.departure_s(start.uav, track, *times_s)
            return depart_s, math.inf if depart_s is None else depart_s - ready_s

        return self._best(start.pose, end, self._endurance_s(start), earliest)

    def _best(self, start: Pose, end: Pose, endurance_s: float, timing: _Timing) -> _Flight | None:
        """The route that loses least time, on a battery that could hover for `endurance_s`."""
        best, best_s, quickest_s = None, math.inf, math.inf
        for tried, legs in enumerate(self._detours.routes(start, end), 1):
            times_s = list(accumulate((leg.duration_s for leg in legs), initial=0.0))
            hover_s = sum(leg.power_w * leg.duration_s for leg in legs) / self._airframe.hover_w
            if hover_s <= endurance_s:
                depart_s, lost_s = timing(_track(legs, times_s), endurance_s - hover_s)
                if depart_s is not None and lost_s + times_s[-1] < best_s:
                    best = _Flight(depart_s, legs, times_s[-1], hover_s)
                    best_s = lost_s + times_s[-1]
            elif tried == 1:
                return None
            quickest_s = min(quickest_s, times_s[-1])
            if best and (best_s <= quickest_s + _FAIR_DELAY_S or tried >= _ROUTES_COMPARED):
                break
        return best

    def _reserve(
        self, start: Start, out: _Flight, hover: Pose | None, back: _Flight | None, depot: int
    ) -> FlightPlan | None:
        """The one place where a plan is accepted, so the whole of it is checked here."""
        arrive_s, hover_w = out.depart_s + out.duration_s, self._airframe.hover_w
        first_s = start.time_s if start.aloft else out.depart_s
        legs = [Leg(start.pose, start.pose, out.depart_s - first_s, hover_w), *out.legs]
        if hover and back:
            legs += [Leg(hover, hover, back.depart_s - arrive_s, hover_w), *back.legs]
        times_s = list(accumulate((leg.duration_s for leg in legs), initial=first_s))
        if not self._reserved.is_clear(start.uav, track := _track(legs, times_s)):
            return None
        self._reserved.reserve(start.uav, track)
        stay_s = times_s[len(out.legs) + 1 :] if hover else [first_s, first_s]
        return FlightPlan(legs, times_s, hover, stay_s[0], stay_s[1], depot)

    def _endurance_s(self, start: Start) -> float:
        """How long the UAV could hover before it reaches the reserve."""
        left_wh = start.battery_wh - self._airframe.reserve_wh
        return left_wh * SECONDS_PER_HOUR / self._airframe.hover_w


def _track(legs: list[Leg], times_s: list[float]) -> Floats:
    poses = [legs[0].start, *(leg.end for leg in legs)]
    return np.array([(time_s, *pose[:3]) for time_s, pose in zip(times_s, poses, strict=True)])


def _still(place: Pose, from_s: float, until_s: float) -> Floats:
    return np.array([(from_s, *place.place_m), (until_s, *place.place_m)])
