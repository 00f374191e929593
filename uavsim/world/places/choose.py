"""Choose anchors and trucks for a scenario, from moments of its rehearsal."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from uavsim.errors import InputError
from uavsim.placement.places.anchors import best_anchors_m
from uavsim.placement.places.moments import MomentJudge, NoRoomError, Spots
from uavsim.placement.places.trucks import Truck, best_trucks
from uavsim.placement.problem import Problem
from uavsim.radio.stations import USER_HEIGHT_M, mast_rows
from uavsim.scenario.files import load_with_any_placer
from uavsim.scenario.model import GroundStation, Scenario
from uavsim.streams import Stream, stream
from uavsim.units import Floats, Records
from uavsim.world.build import World, build_world
from uavsim.world.network import build_network
from uavsim.world.places.ground import may_stand

_SEED = 0  # of the choice, whatever the run's is
_INSTANTS, _FEWEST_MOMENTS, _MOST_MOMENTS = 200, 6, 12
_SPOTS, _NEAREST_M, _FURTHEST_M = 20_000, 5.0, 1000.0  # tried round the people
_TRUCKS_APART_M = 10.0


def choose_anchors_m(scenario: Scenario, count: int) -> Floats:
    """(count, 2), for the scenario's fleet if it were tethered."""
    return _kept_chooser(scenario).anchors_m(count) if count else np.empty((0, 2))


def choose_trucks(scenario: Scenario, count: int) -> list[GroundStation]:
    """Trucks as `[truck]` describes them, to add to the scenario's masts, with no UAVs flying."""
    return _kept_chooser(scenario).trucks(count) if count else []


def _kept_chooser(scenario: Scenario) -> "Chooser":
    """Sizing asks for one count after another, and the rehearsal takes as long as a choice."""
    if Chooser not in scenario._memo:
        scenario._memo[Chooser] = Chooser(planned_world(scenario))
    chooser: Chooser = scenario._memo[Chooser]
    return chooser


def planned_world(scenario: Scenario) -> World:
    """With nothing left to the run's own crowd, such as the place of a default mast."""
    fleet = {"fleet.kind": "tethered", "fleet.anchors": []}
    planned = {"seed": _SEED, "events": [], "failures": [], **fleet}
    return build_world(load_with_any_placer(scenario, planned))


class Chooser:
    def __init__(self, world: World) -> None:
        self._world, self._scenario = world, world.scenario

    def anchors_m(self, count: int) -> Floats:
        judges, xy_m, fleet = self._judges(count), self._ground_m, self._scenario.fleet
        if self._world.airspace is not None:
            xy_m = xy_m[self._world.airspace.lowest_m(xy_m) == 0]
        spots = Spots(xy_m, max(2 * fleet.min_separation_m, 1), judges[0].problem.rng)
        more = ", outside the zones, and far enough from the crowd for any fleet.standoff_ratio"
        with _needing_room(f"fleet.anchors ({count:,})", more):
            return best_anchors_m(judges, spots, count)

    def trucks(self, count: int) -> list[GroundStation]:
        judges, beams = self._judges(count), self._scenario.truck.beams
        spots = Spots(self._ground_m, _TRUCKS_APART_M, judges[0].problem.rng)
        with _needing_room(f"the trucks ({count:,})", ""):
            return list(map(self._station, best_trucks(judges, spots, count, beams, self._rows)))

    def _station(self, truck: Truck) -> GroundStation:
        height_m, (east_m, north_m) = self._scenario.truck.height_m, (truck.aims_m - truck.xy_m).T
        tilt = np.arctan2(height_m - USER_HEIGHT_M, np.hypot(east_m, north_m))
        bearings_deg = list[float]()
        for bearing_deg in np.degrees(np.arctan2(east_m, north_m)).round().tolist():
            while bearing_deg % 360 in bearings_deg:  # no two sectors may have the same
                bearing_deg += 1
            bearings_deg.append(bearing_deg % 360)
        return GroundStation(
            kind="truck",
            x_m=truck.xy_m[0],
            y_m=truck.xy_m[1],
            height_m=height_m,
            sectors_deg=tuple(bearings_deg),
            tilt_deg=tuple(np.degrees(tilt).round(1).tolist()),
        )

    def _rows(self, trucks: list[Truck]) -> Records:
        radio, xy_m = self._scenario.radio, np.array([truck.xy_m for truck in trucks])
        files = [radio.antenna_file] if radio.antenna_file else []  # a network has it first
        stations = list(map(self._station, trucks))
        return mast_rows(stations, xy_m, radio, self._scenario.backhaul, files)

    def _moments(self, parts: int) -> list[tuple[float | None, Floats, float]]:
        """The time, users and share of the middle of each of some equal parts of the user-time."""
        rehearsal = self._world.rehearsal
        if rehearsal.given is not None:
            return [(None, rehearsal.given.users_xy_m, 1.0)]
        times_s = (np.arange(_INSTANTS) + 0.5) / _INSTANTS * rehearsal.duration_s
        so_far = np.cumsum([len(rehearsal.at(time_s).users_xy_m) for time_s in times_s])
        if not so_far[-1]:
            raise InputError("no place can be chosen for an anchor or a truck, as nobody is there")
        middles = np.searchsorted(so_far, (np.arange(parts) + 0.5) / parts * so_far[-1])
        picked = zip(*np.unique(times_s[middles], return_counts=True), strict=True)
        return [(time_s, rehearsal.at(time_s).users_xy_m, n / parts) for time_s, n in picked]

    def _judges(self, units: int) -> list[MomentJudge]:
        """More units can tell more moments apart."""
        world, scenario, judges = self._world, self._scenario, []
        network, rng = build_network(scenario, world.site, notes=[]), stream(_SEED, Stream.PLACER)
        top_m = min(scenario.fleet.tether_m, scenario.fleet.max_altitude_m)
        for time_s, xy_m, share in self._moments(min(max(units, _FEWEST_MOMENTS), _MOST_MOMENTS)):
            problem = Problem(
                users_xy_m=xy_m,
                velocity_m_s=np.zeros_like(xy_m),
                max_uavs=units,
                controller=scenario.controller,
                fleet=scenario.fleet.model_copy(update={"max_altitude_m": top_m}),
                rng=rng,
                _network=network.under(scenario.demand, time_s),
                _airspace=world.airspace,
            )
            judges.append(MomentJudge(problem, share))
        return judges

    @cached_property
    def _ground_m(self) -> Floats:
        """Places where a unit may stand: in whole metres, and thickest near the people."""
        rng = stream(_SEED, Stream.PLACER, 1)
        people_m = np.vstack([xy_m for _, xy_m, _ in self._moments(_MOST_MOMENTS)])
        away_m = rng.uniform(_NEAREST_M**0.25, _FURTHEST_M**0.25, _SPOTS) ** 4
        turn = rng.uniform(0, 2 * np.pi, _SPOTS)
        xy_m = (rng.choice(people_m, _SPOTS) + (away_m * [np.sin(turn), np.cos(turn)]).T).round()
        return np.asarray(xy_m[may_stand(self._world, xy_m)])


@contextmanager
def _needing_room(what: str, more: str) -> Iterator[None]:
    try:
        yield
    except NoRoomError:
        raise InputError(
            f"there is no room for {what} within {_FURTHEST_M:,.0f} m of the people: each needs "
            f"open, dry ground inside the map and off crowded ground{more}"
        ) from None
