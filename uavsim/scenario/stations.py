"""Where a scenario's ground stations stand."""

import math
from collections.abc import Sequence

import numpy as np

from uavsim.errors import InputError
from uavsim.formats.places import read_points
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.limits import MAX_GROUND_STATIONS, check_limit
from uavsim.scenario.model import GroundStation, Scenario
from uavsim.settings import Place
from uavsim.units import Floats


def places_m(places: Sequence[Place], frame: MapFrame | None = None) -> Floats:
    """(places, 2). Only places in degrees need a frame."""
    xy_m = np.array([(place.x_m, place.y_m) for place in places], dtype=float).reshape(-1, 2)
    if degrees := [(place.lat, place.lon) for place in places if place.x_m is None]:
        assert frame is not None
        xy_m[np.isnan(xy_m[:, 0])] = np.column_stack(frame.to_metres(*np.array(degrees).T))
    return xy_m


def stations_m(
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
    spaced_m = course.at(np.linspace(0, course.length_m, max(1, math.ceil(gaps - 1e-9)) + 1))
    # Where a course passes one place twice, two stations there would jam each other.
    kept = [spaced_m[0]]
    for station_m in spaced_m[1:]:
        apart_m = np.linalg.norm(np.array(kept) - station_m, axis=1).min()
        kept += [station_m] if apart_m > min(entry.spacing_m, course.length_m) / 10 else []
    return np.array(kept)


def check_stations(scenario: Scenario, count: int) -> None:
    check_limit(count, MAX_GROUND_STATIONS, "ground stations", "ground_stations")
    for index, failure in enumerate(scenario.failures):
        if failure.ground_station is not None and failure.ground_station >= count:
            raise InputError(
                f"failures.{index}.ground_station is {failure.ground_station}, but there are "
                f"{count} ground stations and they count from 0"
            )
