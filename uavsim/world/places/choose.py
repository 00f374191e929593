"""Choose anchors and trucks for a scenario, from moments of its rehearsal."""

from collections.abc import Iterator
from contextlib import contextmanager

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
from uavsim.world.places.ground import may_anchor, may_stand

_SEED = 0  # whatever the run's is, so that neither its links nor its crowd can move a default mast
_INSTANTS, _FEWEST_MOMENTS, _MOST_MOMENTS = 200, 8, 16
_SPOTS, _NEAREST_M, _FURTHEST_M = 20_000, 5.0, 1000.0  # tried round the people
_TRUCKS_APART_M = 10.0


def choose_anchors_m(scenario: Scenario, count: int, users_xy_m: Floats | None = None) -> Floats:
    """(count, 2), whatever the scenario's own fleet is. `users_xy_m` stand in for its crowds."""
    fleet, top_m = scenario.fleet, min(scenario.fleet.tether_m, scenario.fleet.max_altitude_m)
    own = {"fleet.kind": "tethered", "fleet.anchors": [], "fleet.size": count}
    world = _rehearsed(scenario, own, users_xy_m)
    moments = _moments(world, count, users_xy_m, top_m)
    xy_m = _places_to_try_m(moments)
    spots = Spots(
        xy_m[may_anchor(world, xy_m, users_xy_m)],
        2 * fleet.min_separation_m,
        moments[0].problem.rng,
    )
    room = "outside the zones, with room to rise to fleet.min_altitude_m"
    with _needing_room(f"{count} of fleet.anchors", f", {room}"):
        return best_anchors_m(moments, spots, count)


def choose_trucks(scenario: Scenario, count: int) -> list[GroundStation]:
    """Trucks as `[truck]` describes them, to add to the scenario's masts, with no UAVs flying."""
    world, radio, height_m = _rehearsed(scenario, {}, None), scenario.radio, scenario.truck.height_m
    moments = _moments(world, count, None, scenario.fleet.max_altitude_m)
    xy_m = _places_to_try_m(moments)
    spots = Spots(xy_m[may_stand(world, xy_m, None)], _TRUCKS_APART_M, moments[0].problem.rng)

    def station_of(truck: Truck) -> GroundStation:
        east_m, north_m = (truck.aims_m - truck.xy_m).T
        tilt = np.arctan2(height_m - USER_HEIGHT_M, np.hypot(east_m, north_m))
        # No two sectors may have one bearing.
        bearing_deg = np.degrees(np.arctan2(east_m, north_m)).round() + np.arange(len(tilt)) / 100
        return GroundStation(
            kind="truck",
            x_m=truck.xy_m[0],
            y_m=truck.xy_m[1],
            height_m=height_m,
            sectors_deg=tuple((bearing_deg % 360).round(2).tolist()),
            tilt_deg=tuple(np.degrees(tilt).round(1).tolist()),
        )

    def rows_of(trucks: list[Truck]) -> Records:
        places_m, files = np.array([one.xy_m for one in trucks]), [radio.antenna_file]
        stations = list(map(station_of, trucks))
        return mast_rows(stations, places_m, radio, scenario.backhaul, list(filter(None, files)))

    with _needing_room(f"{count} trucks" if count > 1 else "a truck", ""):
        return list(
            map(station_of, best_trucks(moments, spots, count, scenario.truck.beams, rows_of))
        )


def _rehearsed(scenario: Scenario, own: dict[str, object], users_xy_m: Floats | None) -> World:
    planned = {"seed": _SEED, "events": [], "failures": []}
    return build_world(load_with_any_placer(scenario, planned | own), users_xy_m)


def _moments(
    world: World, units: int, users_xy_m: Floats | None, top_m: float
) -> list[MomentJudge]:
    """The middle of each of some equal parts of the user-time. More units can tell more apart."""
    scenario, network = world.scenario, build_network(world.scenario, world.site, notes=[])
    if users_xy_m is not None:
        crowds = [(users_xy_m, network, 1.0)]
    else:
        times_s = (np.arange(_INSTANTS) + 0.5) / _INSTANTS * world.duration_s
        so_far = np.cumsum([len(world.rehearsal.at(time_s).users_xy_m) for time_s in times_s])
        if not so_far[-1]:
            raise InputError("no place can be chosen for an anchor or a truck, as nobody is there")
        parts = min(max(units, _FEWEST_MOMENTS), _MOST_MOMENTS)
        middles = np.searchsorted(so_far, (np.arange(parts) + 0.5) / parts * so_far[-1])
        crowds = [
            (
                world.rehearsal.at(time_s).users_xy_m,
                network.under(scenario.demand, time_s),
                n / parts,
            )
            for time_s, n in zip(*np.unique(times_s[middles], return_counts=True), strict=True)
        ]
    fleet, rng = (
        scenario.fleet.model_copy(update={"max_altitude_m": top_m}),
        stream(_SEED, Stream.PLACER),
    )
    return [
        MomentJudge(
            Problem(
                users_xy_m=xy_m,
                velocity_m_s=np.zeros_like(xy_m),
                max_uavs=units,
                controller=scenario.controller,
                fleet=fleet,
                rng=rng,
                _network=then,
                _airspace=world.airspace,
            ),
            share,
        )
        for xy_m, then, share in crowds
    ]


def _places_to_try_m(moments: list[MomentJudge]) -> Floats:
    """Whole metres, and thickest near the people."""
    rng, people_m = moments[0].problem.rng, np.vstack([m.problem.users_xy_m for m in moments])
    away_m = rng.uniform(_NEAREST_M**0.25, _FURTHEST_M**0.25, _SPOTS) ** 4
    turn = rng.uniform(0, 2 * np.pi, _SPOTS)
    xy_m = rng.choice(people_m, _SPOTS) + (away_m * [np.sin(turn), np.cos(turn)]).T
    return np.unique(xy_m.round(), axis=0)


@contextmanager
def _needing_room(what: str, more: str) -> Iterator[None]:
    try:
        yield
    except NoRoomError:
        raise InputError(
            f"there is no room for {what} within {_FURTHEST_M:,.0f} m of the people: that takes "
            f"open, dry ground inside the map and off crowded ground{more}"
        ) from None
