"""Read a scenario's files, and settle all that it leaves open."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from uavsim.crowd.build import CrowdBuilder
from uavsim.crowd.population import Population
from uavsim.crowd.settings import CrowdSettings
from uavsim.errors import InputError
from uavsim.formats.places import read_course
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.radio.settings import MastSettings
from uavsim.scenario.airspace import Stands, airspace_over, usable_depots_m
from uavsim.scenario.events import AnyEvent, Fail, blaming, label_of
from uavsim.scenario.files import settings_of, validated
from uavsim.scenario.model import Scenario
from uavsim.scenario.notes.ranges import range_notes
from uavsim.scenario.notes.sight import sight_notes
from uavsim.scenario.notes.unused import unused_notes
from uavsim.scenario.schedule import Schedule
from uavsim.scenario.site import Extent, in_degrees, load_site, load_zones, site_near
from uavsim.scenario.stations import (
    Masts,
    check_count,
    masts_of,
    masts_of_rows,
    places_m,
    renumbered,
    renumbered_failures,
    spelt_out,
)
from uavsim.scenario.venues import crowds_on_map, walker_on
from uavsim.settings import Place
from uavsim.site.site import Site, Zone
from uavsim.units import Floats, Ints

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_STILL_DURATION_S = 60.0
_GUESSED_ORIGIN = (
    "people are placed in metres and other things in degrees, so x = 0, y = 0 is taken to be "
    "lat {}, lon {}; set origin.lat and origin.lon to line them up"
)
_INSTANTS = 100
_SUSPECT_DISTANCE_M = 50_000.0
_SHORTEST_COURSE_M = 1.0  # a marathon whose degrees are taken for metres is shorter


@dataclass(frozen=True, eq=False)
class World:
    """In `scenario` the duration, the origin and every mast and depot are spelt out, and its
    failures count those masts. Events have their places in metres."""

    scenario: Scenario
    population: Population
    course: Course | None
    notes: tuple[str, ...]
    mast_of_row: Ints  # for each ground station as it was listed
    site: Site | None = None
    zones: tuple[Zone, ...] = ()
    airspace: "Airspace | None" = None

    @property
    def duration_s(self) -> float:
        assert self.scenario.duration_s is not None
        return self.scenario.duration_s

    def settled(self, event: AnyEvent) -> AnyEvent:
        """A script's event as `scenario` would have it."""
        if isinstance(event, Fail):
            return renumbered(event, self.mast_of_row)
        return _in_metres(event, map_frame(self.scenario))


def build_world(scenario: Scenario, users_xy_m: Floats | None = None) -> World:
    """`users_xy_m` stand in for the crowds: with no ground station one is put at their median, and
    `within_m` is measured from them."""
    middle_xy_m = None if users_xy_m is None else np.median(users_xy_m, axis=0)
    frame, notes = map_frame(scenario), list(range_notes(scenario))
    course = _course(scenario, frame, notes)
    site = load_site(scenario.site, frame, notes)
    on_map, walk = crowds_on_map(scenario, frame), walker_on(site)
    crowds = CrowdBuilder(on_map, scenario.seed, scenario.duration_s, frame, course, notes, walk)
    projected = frame.projected
    population = crowds.population()
    people_in_metres = any(map(_is_in_metres, scenario.crowds)) or (
        frame.origin is None and (len(population) > 0 or middle_xy_m is not None)
    )
    if scenario.site is not None:  # it has fixed the origin, so that tells nothing
        has_tracks = any(crowd.kind == "trace" for crowd in scenario.crowds)
        people_in_metres |= users_xy_m is not None or (has_tracks and frame.projected == projected)
    people = partial(_whereabouts, population, users_xy_m)
    entries = [masts_of(entry, course, people, frame, notes) for entry in scenario.ground_stations]
    if not entries:
        middle_m = population.median_xy_m() if middle_xy_m is None else middle_xy_m
        entries = [Masts.at(middle_m.reshape(1, 2))]
    ground_xy_m = np.vstack([masts.xy_m for masts in entries])
    check_count(len(ground_xy_m))
    if scenario.ground_stations:
        people_m = population.waypoints_xy_m(about=200) if middle_xy_m is None else middle_xy_m
        notes += _distance_notes(ground_xy_m, people_m.reshape(-1, 2))
    depots_m = places_m(scenario.fleet.depots, frame)
    zones: tuple[Zone, ...] = ()
    if scenario.site or scenario.zones:
        people_m = np.vstack([next(people()), *([course.xy_m] if course else [])])
        extent = Extent(people_m, np.vstack([ground_xy_m, depots_m]))
        extent = extent.with_outliers(_event_places_m(scenario, frame))
        zones = load_zones(scenario, frame, notes, extent)
        if site and scenario.site:
            site = site_near(site, scenario.site, extent, notes)
    if airspace := airspace_over(site, zones, scenario.fleet):
        stands = Stands(population.waypoints_xy_m(about=2000), ground_xy_m, depots_m)
        depots_m = usable_depots_m(airspace, scenario.fleet, stands, notes)

    settings = settings_of(scenario)
    listed = zip(scenario.ground_stations or [MastSettings()], entries, strict=True)
    settings["ground_stations"] = [mast for pair in listed for mast in spelt_out(*pair, notes)]
    mast_of_row = masts_of_rows(entries)
    settings |= renumbered_failures(scenario, mast_of_row)
    settings["fleet"]["depots"] = depots_m.tolist()
    settings.setdefault("duration_s", population.last_waypoint_s() or _STILL_DURATION_S)
    if frame.origin is not None:
        settings.setdefault("origin", {"lat": frame.origin[0], "lon": frame.origin[1]})
        if people_in_metres and scenario.origin is None:
            notes.append(_GUESSED_ORIGIN.format(*frame.origin))
    for index, event in enumerate(settings["events"]):
        with blaming(f"{label_of(event, index)}: "):
            settings["events"][index] = _in_metres(event, frame)
    Schedule.of(scenario := validated(Scenario, settings))
    notes += unused_notes(scenario)
    if site and scenario.radio.line_of_sight == "site":
        instants_s = np.linspace(0, settings["duration_s"], _INSTANTS)
        seen_m = [population.at(t).xy_m for t in instants_s] if users_xy_m is None else [users_xy_m]
        notes += sight_notes(site, seen_m)
    return World(scenario, population, course, tuple(notes), mast_of_row, site, zones, airspace)


def _in_metres(event: AnyEvent, frame: MapFrame) -> AnyEvent:
    def converted(value: object) -> object:
        if isinstance(value, tuple):
            return tuple(map(converted, value))
        if not isinstance(value, Place) or value.x_m is not None:
            return value
        if frame.origin is None:  # an event may not settle it, or the run before would change
            raise InputError("it has a place in degrees, so set origin.lat and origin.lon")
        return Place.model_validate(places_m([value], frame)[0].tolist())

    return event.model_copy(update={key: converted(value) for key, value in event})


def site_and_zones(scenario: Scenario) -> tuple[Site | None, tuple[Zone, ...]]:
    """On the map that `build_world` uses, but whole, since the users may be anywhere.

    The course and the crowds are read only if they may fix the origin.
    """
    frame = map_frame(scenario)
    if needs_origin := frame.origin is None and in_degrees(scenario):
        _course(scenario, frame, [])
    site = load_site(scenario.site, frame, [])
    if needs_origin and frame.origin is None:
        frame = map_frame(build_world(scenario).scenario)
    return site, load_zones(scenario, frame, [])


def _event_places_m(scenario: Scenario, frame: MapFrame) -> Floats:
    values = [value for event in scenario.events for _, value in event]
    values += [one for value in values if isinstance(value, tuple) for one in value]
    places = [value for value in values if isinstance(value, Place)]
    known = [place for place in places if place.x_m is not None or frame.origin is not None]
    return places_m(known, frame)


def _is_in_metres(crowd: CrowdSettings) -> bool:
    if crowd.kind == "venue":
        return any(place.x_m is not None for place in crowd.places())
    return crowd.kind == "hotspots"


def _whereabouts(population: Population, users_xy_m: Floats | None) -> Iterator[Floats]:
    """Every waypoint, and where people are between them at even times."""
    if users_xy_m is not None:
        yield users_xy_m
        return
    yield population.waypoints_xy_m()
    for time_s in np.linspace(0, population.last_waypoint_s(), _INSTANTS):
        yield population.at(time_s).xy_m


def _distance_notes(ground_xy_m: Floats, people_m: Floats) -> list[str]:
    """Swapped degrees, or metres from another origin, would only show as a run with no service."""
    apart_m = min((np.hypot(*(ground_xy_m - xy_m).T).min() for xy_m in people_m), default=0.0)
    if apart_m < _SUSPECT_DISTANCE_M:
        return []
    return [
        f"the nearest ground station is about {apart_m / 1000:,.0f} km from the people; "
        "check the order of lat and lon, and that all metres have one origin or a crs"
    ]


def map_frame(scenario: Scenario) -> MapFrame:
    return MapFrame((scenario.origin.lat, scenario.origin.lon) if scenario.origin else None)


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
