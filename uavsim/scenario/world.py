"""Read a scenario's files, and settle all that it leaves open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from uavsim.crowd.build import CrowdBuilder
from uavsim.crowd.population import Population
from uavsim.errors import InputError
from uavsim.formats.places import read_course, read_points
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.limits import MAX_GROUND_STATIONS, check_limit
from uavsim.radio.network import Network
from uavsim.scenario.files import validated
from uavsim.scenario.model import GroundStation, Scenario
from uavsim.scenario.overrides import plain
from uavsim.settings import Place
from uavsim.units import Floats

_STILL_DURATION_S = 60.0
_SUSPECT_DISTANCE_M = 50_000.0
_SHORTEST_COURSE_M = 1.0  # a marathon whose degrees are taken for metres is shorter


@dataclass(frozen=True, eq=False)
class World:
    """In `scenario` the duration, the origin and every station and depot are spelt out."""

    scenario: Scenario
    population: Population
    course: Course | None
    notes: tuple[str, ...]

    @property
    def duration_s(self) -> float:
        assert self.scenario.duration_s is not None
        return self.scenario.duration_s


def build_world(scenario: Scenario, middle_xy_m: Floats | None = None) -> World:
    """With no ground station, one stands at `middle_xy_m`, or else at the crowds' median."""
    frame, notes = map_frame(scenario), list[str]()
    course = _course(scenario, frame, notes)
    population = CrowdBuilder(
        scenario.crowds, scenario.seed, scenario.duration_s, frame, course, notes
    ).population()
    people_in_metres = any(crowd.kind in ("hotspots", "venue") for crowd in scenario.crowds) or (
        frame.origin is None and (len(population) > 0 or middle_xy_m is not None)
    )
    grounds_m = [_stations_m(entry, course, frame, notes) for entry in scenario.ground_stations]
    if not grounds_m:
        grounds_m = [population.median_xy_m() if middle_xy_m is None else middle_xy_m]
    ground_xy_m = np.vstack(grounds_m)
    _check_stations(scenario, len(ground_xy_m))
    if scenario.ground_stations:
        people_m = population.waypoints_xy_m(about=200) if middle_xy_m is None else middle_xy_m
        notes += _distance_notes(ground_xy_m, people_m.reshape(-1, 2))

    settings = plain(scenario)
    settings["ground_stations"] = ground_xy_m.tolist()
    settings["fleet"]["depots"] = places_m(scenario.fleet.depots, frame).tolist()
    settings.setdefault("duration_s", population.last_waypoint_s() or _STILL_DURATION_S)
    if frame.origin is not None:
        settings["origin"] = {"lat": frame.origin[0], "lon": frame.origin[1]}
        if people_in_metres and scenario.origin is None:
            notes.append(_origin_note(*frame.origin))
    return World(validated(Scenario, settings), population, course, tuple(notes))


def _distance_notes(ground_xy_m: Floats, people_m: Floats) -> list[str]:
    """Swapped degrees, or metres from another origin, would only show as a run with no service."""
    apart_m = min((np.hypot(*(ground_xy_m - xy_m).T).min() for xy_m in people_m), default=0.0)
    if apart_m < _SUSPECT_DISTANCE_M:
        return []
    return [
        f"the nearest ground station is about {apart_m / 1000:,.0f} km from the people; "
        "check the order of lat and lon, and that all metres have one origin"
    ]


def _origin_note(lat: float, lon: float) -> str:
    return (
        f"people are placed in metres and other things in degrees, so x = 0, y = 0 is taken to be "
        f"lat {lat}, lon {lon}; set origin.lat and origin.lon to line them up"
    )


def build_network(scenario: Scenario) -> Network:
    if not scenario.ground_stations or any(s.x_m is None for s in scenario.ground_stations):
        scenario = build_world(scenario).scenario
    _check_stations(scenario, len(scenario.ground_stations))
    return Network(scenario.radio, scenario.backhaul, places_m(scenario.ground_stations))


def network_at(scenario: Scenario, time_s: float | None = None) -> Network:
    """The scenario's network. At a given time, stations that have failed are down."""
    network = scenario._network
    if time_s is None or not scenario.failures:
        return network
    up = network.ground_up.copy()
    for failure in scenario.failures:
        down = failure.time_s <= time_s < failure.time_s + failure.duration_s
        if down and failure.ground_station is not None:
            up[failure.ground_station] = False
    return Network(network.radio, network.backhaul, network.ground_xy_m, up)


def map_frame(scenario: Scenario) -> MapFrame:
    return MapFrame((scenario.origin.lat, scenario.origin.lon) if scenario.origin else None)


def places_m(places: Sequence[Place], frame: MapFrame | None = None) -> Floats:
    """(places, 2). Only places in degrees need a frame."""
    given = np.array([(p.x_m, p.y_m, p.lat, p.lon) for p in places], dtype=float).reshape(-1, 4)
    in_degrees = np.isnan(given[:, 0])
    if in_degrees.any():
        assert frame is not None
        given[in_degrees, :2] = np.column_stack(frame.to_metres(*given[in_degrees, 2:].T))
    return given[:, :2].copy()


def _course(scenario: Scenario, frame: MapFrame, notes: list[str]) -> Course | None:
    if scenario.course is None:
        return None
    if isinstance(scenario.course, Path):
        route = read_course(scenario.course, frame)
        notes += [f"{scenario.course.name}: {note}" for note in route.notes]
        xy_m = route.xy_m
    else:
        xy_m = places_m(scenario.course, frame)
    if len(np.unique(xy_m, axis=0)) < 2:
        raise InputError("course: it has fewer than two distinct points")
    course = Course(xy_m)
    if course.length_m < _SHORTEST_COURSE_M:
        raise InputError(
            f"course: it is only {course.length_m:.2g} m long; x and y are in metres, "
            "and degrees are given as lat and lon"
        )
    return course


def _stations_m(
    entry: GroundStation, course: Course | None, frame: MapFrame, notes: list[str]
) -> Floats:
    if entry.path is not None:
        sites = read_points(entry.path, entry, frame)
        notes += [f"{entry.path.name}: {note}" for note in sites.notes]
        return sites.xy_m
    if entry.spacing_m is None:
        return places_m([entry], frame)
    assert course is not None
    # One at the start, one at the finish, and even gaps of at most `spacing_m` between.
    gaps = course.length_m / entry.spacing_m
    check_limit(gaps, MAX_GROUND_STATIONS, "ground stations", "spacing_m")
    stations_m = course.at(np.linspace(0, course.length_m, max(1, math.ceil(gaps - 1e-9)) + 1))
    # Where a course passes one place twice, two stations there would jam each other.
    kept = [stations_m[0]]
    for station_m in stations_m[1:]:
        apart_m = np.linalg.norm(np.array(kept) - station_m, axis=1).min()
        kept += [station_m] if apart_m > min(entry.spacing_m, course.length_m) / 10 else []
    return np.array(kept)


def _check_stations(scenario: Scenario, count: int) -> None:
    check_limit(count, MAX_GROUND_STATIONS, "ground stations", "ground_stations")
    for index, failure in enumerate(scenario.failures):
        if failure.ground_station is not None and failure.ground_station >= count:
            raise InputError(
                f"failures.{index}.ground_station is {failure.ground_station}, but there are "
                f"{count} ground stations and they count from 0"
            )
