"""Where a scenario's ground stations stand."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from uavsim.errors import InputError
from uavsim.formats.places import read_sites
from uavsim.formats.types import Sites
from uavsim.geometry.projection import MapFrame
from uavsim.limits import MAX_GROUND_STATIONS, check_limit
from uavsim.radio.settings import MastSettings
from uavsim.scenario.events import Fail, Failure, blaming, label_of
from uavsim.scenario.model import GroundStation, Scenario
from uavsim.settings import Place
from uavsim.units import Bools, Floats, Ints

if TYPE_CHECKING:
    from uavsim.geometry.course import Course

_SAME_MAST_M = 2.0
_SITE_COLUMNS = {
    "bearing_deg": "sectors_deg",
    "tilt_deg": "tilt_deg",
    "mast_height_m": "height_m",
    "power_dbm": "power_dbm",
}
_JAMMING_DEG = 30  # under half of a sector's beam width
_MOST_NEIGHBOURS = 32  # that are looked at round a row, so that a heap of rows costs no more
_Failure = TypeVar("_Failure", bound=Failure)

# Gives the places where people are, in batches of (places, 2).
Whereabouts = Callable[[], Iterable[Floats]]


@dataclass(frozen=True, eq=False)
class Masts:
    """What one `[[ground_stations]]` entry stands for."""

    xy_m: Floats
    # For each station as the entry lists it, its mast, or -1 if `where` or `within_m` left it out.
    mast_of_row: Ints
    sites: Sites | None = None  # the rows, if the entry is a table

    @classmethod
    def at(cls, xy_m: Floats) -> "Masts":
        return cls(xy_m, np.arange(len(xy_m)))


def places_m(places: Sequence[Place], frame: MapFrame | None = None) -> Floats:
    """(places, 2). Only places in degrees need a frame."""
    xy_m = np.array([(place.x_m, place.y_m) for place in places], dtype=float).reshape(-1, 2)
    if degrees := [(place.lat, place.lon) for place in places if place.x_m is None]:
        assert frame is not None
        xy_m[np.isnan(xy_m[:, 0])] = np.column_stack(frame.to_metres(*np.array(degrees).T))
    return xy_m


def pads_of(scenario: Scenario) -> Floats:
    """(pads, 2): where free UAVs take off, in a scenario whose places are spelt out."""
    return places_m(scenario.fleet.depots or scenario.ground_stations)


def anchors_of(scenario: Scenario) -> Floats:
    """(UAVs, 2), likewise. A free fleet has none."""
    fleet = scenario.fleet
    return places_m(fleet.anchors[: fleet.size] if fleet.kind == "tethered" else ())


def masts_of(
    entry: GroundStation,
    course: "Course | None",
    people: Whereabouts,
    frame: MapFrame,
    notes: list[str],
) -> Masts:
    if entry.path is not None:
        sites = read_sites(entry.path, entry, frame, entry.where)
        masts, own_notes = _table_masts(sites, entry, people)
        notes += [f"{entry.path.name}: {note}" for note in (*sites.notes, *own_notes)]
        return masts
    if entry.spacing_m is None:
        return Masts.at(places_m([entry], frame))
    assert course is not None
    return Masts.at(_spaced_m(course, entry.spacing_m))


def spelt_out(entry: MastSettings, masts: Masts, notes: list[str]) -> list[dict[str, Any]]:
    """Each mast's own keys: its place, its entry's settings, and then its rows' columns."""
    given = {key: getattr(entry, key) for key in MastSettings.model_fields}
    keys = [{"x_m": x_m, "y_m": y_m} | given for x_m, y_m in masts.xy_m.tolist()]
    for column, key in _SITE_COLUMNS.items() if masts.sites else ():
        values: dict[int, dict[float, None]] = {}  # each mast's, in the order of its rows
        cells = (
            getattr(masts.sites, column) % 360
            if key == "sectors_deg"
            else getattr(masts.sites, column)
        )
        for row in np.flatnonzero(~np.isnan(cells) & (masts.mast_of_row >= 0)):
            values.setdefault(masts.mast_of_row[row], {})[float(cells[row])] = None
        mixed = 0
        for mast, own in values.items():
            keys[mast][key] = list(own) if key == "sectors_deg" else next(iter(own))
            if key == "tilt_deg" and len(own) > 1:
                keys[mast][key] = _sector_tilts_deg(masts, mast, keys[mast][key])
            mixed += not set(own) <= set(np.ravel(keys[mast][key]))
        if mixed:
            whose = "each sector" if key == "tilt_deg" else "each"
            notes.append(
                f"the rows of {mixed:,} masts differ in {column}, so {whose} takes its first"
            )
    if masts.sites and (jammed := sum(_jam(own["sectors_deg"] or ()) for own in keys)):
        notes.append(
            f"{jammed:,} of {len(keys):,} masts have sectors under {_JAMMING_DEG}° apart, "
            "which jam each other; if they are of several operators or bands, choose one with where"
        )
    return keys


def _sector_tilts_deg(masts: Masts, mast: int, first_deg: float) -> list[float] | float:
    """Each sector's first tilt, or else the mast's first."""
    assert masts.sites is not None
    rows = (masts.mast_of_row == mast) & ~np.isnan(masts.sites.bearing_deg)
    bearings_deg, tilts_deg = masts.sites.bearing_deg[rows] % 360, masts.sites.tilt_deg[rows]
    given = (
        tilts_deg[(bearings_deg == one) & ~np.isnan(tilts_deg)]
        for one in dict.fromkeys(bearings_deg)
    )
    return [float(own[0]) if len(own) else first_deg for own in given] or first_deg


def _jam(bearings_deg: Sequence[float]) -> bool:
    around_deg = np.sort(np.mod(bearings_deg, 360))
    return bool((np.diff(around_deg, append=around_deg[:1] + 360) < _JAMMING_DEG).any())


def masts_of_rows(entries: Sequence[Masts]) -> Ints:
    """`Masts.mast_of_row` across all entries."""
    firsts = np.cumsum([0, *(len(masts.xy_m) for masts in entries)])
    return np.concatenate(
        [
            np.where(masts.mast_of_row < 0, -1, masts.mast_of_row + first)
            for masts, first in zip(entries, firsts, strict=False)
        ]
    )


def renumbered(failure: _Failure, mast_of_row: Ints) -> _Failure:
    """A failure counts the stations as they are listed. Afterwards it counts the masts."""
    if (row := failure.ground_station) is None:
        return failure
    if row >= len(mast_of_row):
        raise InputError(
            f"ground_station is {row}, but there are {len(mast_of_row)} ground stations and "
            "they count from 0"
        )
    if mast_of_row[row] < 0:
        raise InputError(
            f"ground_station is {row}, which where or within_m leaves out; the number counts "
            "every row of a table, from 0"
        )
    return failure.model_copy(update={"ground_station": int(mast_of_row[row])})


def renumbered_failures(scenario: Scenario, mast_of_row: Ints) -> dict[str, list[Any]]:
    """The scenario's `failures` and `events`, with each that fails a station `renumbered`."""
    failures, events = list(scenario.failures), list(scenario.events)
    for index, failure in enumerate(failures):
        with blaming(f"failures.{index}."):
            failures[index] = renumbered(failure, mast_of_row)
    for index, event in enumerate(events):
        with blaming(f"{label_of(event, index)}: "):
            events[index] = renumbered(event, mast_of_row) if isinstance(event, Fail) else event
    return {"failures": failures, "events": events}


def _table_masts(
    sites: Sites, entry: GroundStation, people: Whereabouts
) -> tuple[Masts, list[str]]:
    """A mast stands where its first row does. Several stations there would jam each other."""
    rows_m = sites.xy_m[sites.chosen]
    first_rows, masts = np.unique(_first_row_of_mast(rows_m), return_inverse=True)
    xy_m, notes = rows_m[first_rows], []
    if len(xy_m) < len(rows_m):
        notes.append(
            f"Rows within {_SAME_MAST_M:g} m of each other are one mast, "
            f"so {len(rows_m):,} rows make {len(xy_m):,}."
        )
    if entry.within_m is not None:
        near = _near_people(xy_m, people, entry)
        notes.append(
            f"Kept the {near.sum():,} of {len(near):,} masts that are within "
            f"{entry.within_m:,g} m of the people."
        )
        xy_m, masts = xy_m[near], np.where(near, np.cumsum(near) - 1, -1)[masts]
    if len(xy_m) > MAX_GROUND_STATIONS:
        raise InputError(
            f"{entry.path}: {len(xy_m):,} ground stations is above the limit of "
            f"{MAX_GROUND_STATIONS:,}; keep those near the people, as with within_m = 2000"
        )
    mast_of_row = np.full(len(sites.xy_m), -1)
    mast_of_row[sites.chosen] = masts
    return Masts(xy_m, mast_of_row, sites), notes


def _first_row_of_mast(xy_m: Floats) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    spots_m, spot = np.unique(xy_m, axis=0, return_inverse=True)
    reach_m = _SAME_MAST_M * (1 + 1e-9)
    apart_m, others = KDTree(spots_m).query(spots_m, _MOST_NEIGHBOURS, distance_upper_bound=reach_m)
    near = np.isfinite(apart_m)
    pairs = np.nonzero(near)[0], others[near]
    mast = connected_components(coo_array((np.ones(near.sum()), pairs)), directed=False)[1]
    _, first_rows, mast_of_row = np.unique(
        mast[spot.ravel()], return_index=True, return_inverse=True
    )
    return np.asarray(first_rows[mast_of_row])


def _near_people(xy_m: Floats, people: Whereabouts, entry: GroundStation) -> Bools:
    from scipy.spatial import KDTree

    assert entry.within_m is not None
    apart_m = np.full(len(xy_m), np.inf)
    for people_m in filter(len, people()):
        # Only a mast in reach of the box round these people needs a search, or else the nearest.
        box_m = np.hypot(*(xy_m - xy_m.clip(people_m.min(axis=0), people_m.max(axis=0))).T)
        rows = (box_m <= max(entry.within_m, box_m.min())) & (apart_m > entry.within_m)
        found_m = KDTree(people_m, balanced_tree=False).query(xy_m[rows])[0]
        apart_m[rows] = np.minimum(apart_m[rows], found_m)
    if np.isinf(apart_m).all():
        raise InputError(f"{entry.path}: within_m keeps the sites near people, but there are none")
    if apart_m.min() > entry.within_m:
        raise InputError(
            f"{entry.path}: no site is within_m = {entry.within_m:g} of the people; the nearest "
            f"is about {apart_m.min():,.0f} m away, so widen it, or set origin or crs"
        )
    return apart_m <= entry.within_m


def _spaced_m(course: "Course", spacing_m: float) -> Floats:
    # One at the start, one at the finish, and even gaps of at most `spacing_m` between.
    gaps = course.length_m / spacing_m
    check_limit(gaps, MAX_GROUND_STATIONS, "ground stations", "spacing_m")
    spaced_m = course.at(np.linspace(0, course.length_m, max(1, math.ceil(gaps - 1e-9)) + 1))
    # Where a course passes one place twice, two stations there would jam each other.
    kept = [spaced_m[0]]
    for station_m in spaced_m[1:]:
        apart_m = np.linalg.norm(np.array(kept) - station_m, axis=1).min()
        kept += [station_m] if apart_m > min(spacing_m, course.length_m) / 10 else []
    return np.array(kept)


def check_count(count: int) -> None:
    check_limit(count, MAX_GROUND_STATIONS, "ground stations", "ground_stations")
