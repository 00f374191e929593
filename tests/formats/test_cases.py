"""Files that were once misread or refused, each with its right value."""

import json
import re

import numpy as np
import pytest

from tests.formats.samples import CASES
from uavsim.errors import InputError
from uavsim.formats.places import read_course, read_points
from uavsim.formats.races import read_splits
from uavsim.formats.settings import TableOptions, TrackOptions
from uavsim.formats.tracks import read_tracks
from uavsim.geometry.projection import MapFrame


def points(name, frame=None, **settings):
    return read_points(CASES / name, TableOptions(**settings), frame or MapFrame())


@pytest.mark.parametrize(
    ("name", "ids", "duration_s"),
    [
        ("time_tracked_at.csv", ("a", "b"), 120),
        ("timed_points.geojson", ("a", "b"), 120),
        ("hhmmss_minutes.csv", ("a",), 240),
        ("hhmmss.csv", ("a",), 60),
        ("one_file_each/*.csv", ("p0", "p1"), 60),
        ("one_file_each", ("p0", "p1"), 60),
        ("rowid_and_user.csv", ("a", "b"), 60),
        ("traccar.csv", ("7", "8"), 120),
        ("owntracks.csv", ("owntracks",), 120),
    ],
)
def test_tracks(inspect, name, ids, duration_s):
    for tracks in (inspect(CASES / name), read_tracks(CASES / name, TrackOptions(), MapFrame())):
        assert (tracks.ids, tracks.time_s.max()) == (ids, duration_s)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("time_tracked_at.csv", "holds tracks"),
        ("timed_points.geojson", "holds tracks"),
        ("rowid_and_user.csv", "holds tracks"),
        ("xy_degrees_city.csv", 'unit = "degrees"'),
        ("log.nmea", "NMEA log; convert it to GPX"),
    ],
)
def test_what_is_not_taken_for_points(name, words):
    with pytest.raises(InputError, match=words):
        points(name)


def test_frozen_clocks(inspect):
    with pytest.raises(InputError, match="nobody's time ever changes"):
        inspect(CASES / "frozen_clocks.csv")


def test_a_city_in_degrees():
    size_m = np.ptp(points("xy_degrees_city.csv", unit="degrees").xy_m, axis=0)
    assert size_m == pytest.approx([119_000, 100_000], rel=0.02)


@pytest.mark.parametrize(
    ("name", "settings", "count"),
    [
        ("users.npy", {}, 2),
        ("users.mat", {}, 2),
        ("users_list.json", {}, 3),
        ("users_xy_noheader.csv", {}, 4),
        ("users_pandas.csv", {"columns": ["-", "x", "y"]}, 3),
    ],
)
def test_users(name, settings, count):
    expected = [[100, 200], [150, 260], [400, 90], [380, 120]]
    assert points(name, **settings).xy_m.tolist() == expected[:count]


def test_users_in_utm_stand_round_their_station():
    frame = MapFrame()
    users = points("users_utm.csv", frame, crs="EPSG:32632")
    offsets_m = users.xy_m - points("cells_one.csv", frame).xy_m
    assert len(offsets_m) == 20
    assert np.hypot(*offsets_m.T).max() < 200
    assert np.hypot(*offsets_m.mean(axis=0)) < 50


def test_the_hint_for_a_table_with_no_header_works():
    with pytest.raises(InputError) as caught:
        points("cells_headerless.csv")
    columns = json.loads(re.search(r"columns = (\[.*\])", str(caught.value))[1])
    cells = points("cells_headerless.csv", MapFrame((48, 11)), columns=columns)
    assert cells.xy_m == pytest.approx(np.array([[0, 0], [746, 1112]]), abs=1)


@pytest.mark.parametrize("name", ["course.kml", "course.kmz"])
def test_courses(name):
    xy_m = read_course(CASES / name, MapFrame()).xy_m
    assert np.hypot(*np.diff(xy_m, axis=0).T).sum() == pytest.approx(1858, abs=1)


@pytest.mark.parametrize(
    ("name", "runners"), [("splits_unknown_mats.csv", 2), ("splits_agegroup.csv", 4)]
)
def test_splits(name, runners):
    splits = read_splits(CASES / name)
    assert splits.mats_m.tolist() == [5000, 10_000, 15_000, 20_000, np.inf]
    assert splits.time_s[0].tolist() == [1200, 2400, 3600, 4800, 5064]
    assert len(splits.time_s) == runners
