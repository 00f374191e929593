"""Read a scenario's files, and settle all that it leaves open."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from uavsim.crowd.build import CrowdBuilder
from uavsim.crowd.population import Population
from uavsim.crowd.settings import CrowdSettings
from uavsim.errors import InputError
from uavsim.fleet.tethers import Tethers
from uavsim.formats.places import read_course
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.radio.settings import MastSettings
from uavsim.scenario.events import AnyEvent, Fail, blaming, label_of
from uavsim.scenario.files import settings_of, validated
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.settings import Place
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Floats, Ints, Shape
from uavsim.world.airspace import Air, Stands, air_near
from uavsim.world.notes.ranges import mast_height_notes, range_notes
from uavsim.world.notes.sight import sight_notes
from uavsim.world.notes.unused import unused_notes
from uavsim.world.rehearsal import Moment, Rehearsal
from uavsim.world.site import Extent, in_degrees, load_site, map_frame, site_near
from uavsim.world.standoff import crowded_ground
from uavsim.world.stations import (
    Masts,
    check_count,
    masts_of,
    masts_of_rows,
    places_m,
    renumbered,
    renumbered_failures,
    spelt_out,
)
from uavsim.world.venues import crowds_on_map, walker_on
from uavsim.world.zones import load_zones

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
    rehearsal: Rehearsal
    course: Course | None
    notes: tuple[str, ...]
    mast_of_row: Ints  # for each ground station as it was listed
    site: Site | None = None
    zones: tuple[Zone, ...] = ()
    airspace: "Airspace | None" = None
    tethers: Tethers | None = None  # which `anchored_world` adds

    @property
    def duration_s(self) -> float:
        assert self.scenario.duration_s is not None
        return self.scenario.duration_s

    @property
    def crowded(self) -> Shape | None:
        """The ground that UAVs keep off, if there is any."""
        return self.airspace.crowded if self.airspace else None

    def settled(self, event: AnyEvent) -> AnyEvent:
        """A script's event as `scenario` would have it."""
        if isinstance(event, Fail):
            return renumbered(event, self.mast_of_row)
        return _in_metres(event, map_frame(self.scenario))


@dataclass(frozen=True, eq=False)
class _People:
    """The crowds, or the users who stand in for them."""

    population: Population
    rehearsal: Rehearsal
    users_xy_m: Floats | None
    in_metres: bool  # some are, from an origin of their own

    def places_m(self) -> Floats:
        """Every waypoint."""
        return self.population.waypoints_xy_m() if self.users_xy_m is None else self.users_xy_m

    def middle_m(self) -> Floats:
        """(1, 2): the median place, or (0, 0) if there is nobody."""
        xy_m = self.places_m()
        return np.median(xy_m, axis=0, keepdims=True) if len(xy_m) else np.zeros((1, 2))

    def sample_m(self) -> Floats:
        if self.users_xy_m is None:
            return self.population.waypoints_xy_m(about=200)
        return self.middle_m()

    def seen_m(self, until_s: float) -> Iterator[Floats]:
        """Where they are at even times."""
        if self.users_xy_m is not None:
            yield self.users_xy_m
            return
        for time_s in np.linspace(0, until_s, _INSTANTS):
            yield self.population.at(time_s).xy_m

    def whereabouts(self) -> Iterator[Floats]:
        """Every waypoint, and where they are between them."""
        if self.users_xy_m is None:
            yield self.population.waypoints_xy_m()
        yield from self.seen_m(self.population.last_waypoint_s())


def build_world(
    scenario: Scenario,
    users_xy_m: Floats | None = None,
    *,
    flown: bool = True,
    crowded: Shape | None = None,
) -> World:
    """`users_xy_m` stand in for the crowds: with no ground station one is put at their median, and
    `within_m` is measured from them. A world that is not `flown` is spared the rehearsal, and so
    has no stand-off. One whose `crowded` ground is already known is spared it too."""
    steps = _Steps(scenario, map_frame(scenario), list(range_notes(scenario)))
    course = _course(scenario, steps.frame, steps.notes)
    site = load_site(scenario.site, steps.frame, steps.notes)
    people = steps.people(course, site, users_xy_m)
    masts = steps.masts(course, people)
    masts_m = np.vstack([entry.xy_m for entry in masts])
    depots_m = places_m(scenario.fleet.depots, steps.frame)
    air = Air((), None, depots_m)
    if flown and crowded is None:
        crowded = crowded_ground(people.rehearsal.moments(), scenario.fleet)
    if scenario.site or scenario.zones or crowded:
        extent = steps.extent(course, people, np.vstack([masts_m, depots_m, steps.anchors_m()]))
        people_m = people.population.waypoints_xy_m(about=2000)
        if crowded and users_xy_m is not None:
            people_m = users_xy_m
        site, air = steps.surroundings(site, crowded, extent, Stands(people_m, masts_m, depots_m))
    settled = steps.settled(people, masts, air.depots_m)
    notes = (*steps.notes, *unused_notes(settled), *mast_height_notes(settled))
    if site and settled.radio.line_of_sight == "site":
        notes += tuple(sight_notes(site, people.seen_m(people.rehearsal.duration_s)))
    rows = masts_of_rows(masts)
    crowds = people.population, people.rehearsal
    return World(settled, *crowds, course, notes, rows, site, air.zones, air.airspace)


@dataclass(frozen=True, eq=False)
class _Steps:
    """The steps of `build_world`. Their order matters: the first place in degrees that `frame` is
    given fixes its origin."""

    scenario: Scenario
    frame: MapFrame
    notes: list[str]

    def people(
        self, course: Course | None, site: Site | None, users_xy_m: Floats | None
    ) -> _People:
        scenario, frame = self.scenario, self.frame
        on_map, walker = crowds_on_map(scenario, frame), walker_on(site)
        crowds = CrowdBuilder(
            on_map, scenario.seed, scenario.duration_s, frame, course, self.notes, walker
        )
        projected = frame.projected
        population = crowds.population()
        has_users = users_xy_m is not None
        in_metres = any(map(_is_in_metres, scenario.crowds)) or (
            frame.origin is None and (len(population) > 0 or has_users)
        )
        if scenario.site is not None:  # it has fixed the origin, so that tells nothing
            has_tracks = any(crowd.kind == "trace" for crowd in scenario.crowds)
            in_metres |= has_users or (has_tracks and frame.projected == projected)
        duration_s = scenario.duration_s
        if duration_s is None:
            duration_s = population.last_waypoint_s() or _STILL_DURATION_S
        given = None if users_xy_m is None else Moment.of_users(users_xy_m, scenario)
        return _People(population, Rehearsal(crowds, duration_s, given), users_xy_m, in_metres)

    def masts(self, course: Course | None, people: _People) -> list[Masts]:
        """For each entry of `ground_stations`, or else one amid the people."""
        if not self.scenario.ground_stations:
            return [Masts.at(people.middle_m())]
        masts = [
            masts_of(entry, course, people.whereabouts, self.frame, self.notes)
            for entry in self.scenario.ground_stations
        ]
        xy_m = np.vstack([entry.xy_m for entry in masts])
        check_count(len(xy_m))
        self.notes.extend(_distance_notes(xy_m, people.sample_m()))
        return masts

    def anchors_m(self) -> Floats:
        return places_m(self.scenario.fleet.anchors, self.frame)

    def extent(self, course: Course | None, people: _People, others_m: Floats) -> Extent:
        people_m = np.vstack([people.places_m(), *([course.xy_m] if course else [])])
        return Extent(people_m, others_m).with_outliers(_event_places_m(self.scenario, self.frame))

    def surroundings(
        self, site: Site | None, crowded: Shape | None, extent: Extent, stands: Stands
    ) -> tuple[Site | None, Air]:
        """The part of the site, and the air, that are near the event."""
        zones, site_notes = load_zones(self.scenario, self.frame, self.notes), list[str]()
        if site and self.scenario.site:
            site = site_near(site, self.scenario.site, extent, site_notes)
        air = air_near(self.scenario, site, zones, crowded, stands, extent, self.notes)
        self.notes.extend([*site_notes, *air.notes])
        return site, air

    def settled(self, people: _People, masts: list[Masts], depots_m: Floats) -> Scenario:
        """The scenario with all that it left open spelt out."""
        scenario, anchors_m, origin = self.scenario, self.anchors_m(), self.frame.origin
        settings = settings_of(scenario)
        listed = zip(scenario.ground_stations or [MastSettings()], masts, strict=True)
        settings["ground_stations"] = [m for pair in listed for m in spelt_out(*pair, self.notes)]
        settings |= renumbered_failures(scenario, masts_of_rows(masts))
        settings["fleet"] |= {"depots": depots_m.tolist(), "anchors": anchors_m.tolist()}
        settings.setdefault("duration_s", people.rehearsal.duration_s)
        if origin is not None:
            settings.setdefault("origin", {"lat": origin[0], "lon": origin[1]})
            if people.in_metres and scenario.origin is None:
                self.notes.append(_GUESSED_ORIGIN.format(*origin))
        for index, event in enumerate(settings["events"]):
            with blaming(f"{label_of(event, index)}: "):
                settings["events"][index] = _in_metres(event, self.frame)
        settled = validated(Scenario, settings)
        Schedule.of(settled)  # as a check
        return settled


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
        frame = map_frame(build_world(scenario, flown=False).scenario)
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


def _distance_notes(ground_xy_m: Floats, people_m: Floats) -> list[str]:
    """Swapped degrees, or metres from another origin, would only show as a run with no service."""
    apart_m = min((np.hypot(*(ground_xy_m - xy_m).T).min() for xy_m in people_m), default=0.0)
    if apart_m < _SUSPECT_DISTANCE_M:
        return []
    return [
        f"the nearest ground station is about {apart_m / 1000:,.0f} km from the people; "
        "check the order of lat and lon, and that all metres have one origin or a crs"
    ]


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
