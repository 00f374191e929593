"""Points, courses, and telling them from tracks."""

import json

import numpy as np
import pytest

from tests.formats import samples
from tests.formats.samples import EAST_M, GEOJSON, NORTH_M, gpx, gpx_track, noted
from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.places import read_course, read_points
from uavsim.formats.settings import TableOptions, TrackOptions
from uavsim.formats.types import Points, Route, Tracks
from uavsim.geometry.projection import MapFrame

CORNER = [(45, 7), (45.001, 7), (45.001, 7.001)]
CORNER_M = np.array([[0, 0], [0, NORTH_M], [EAST_M, NORTH_M]])
LON_LAT = [[lon, lat, 240] for lat, lon in CORNER]
ROUTE = "".join(f'<rtept lat="{lat}" lon="{lon}"/>' for lat, lon in CORNER)
WAYPOINTS = gpx(ROUTE.replace("rtept", "wpt"))
SITES = "lat;lon\n45;7\n45,001;7\n45,001;7,001\n"


def features(*shapes):
    members = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}} for kind, at in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": members})


@pytest.mark.parametrize(
    "text",
    [
        GEOJSON,
        features(("Point", [8, 46]), ("LineString", LON_LAT)),
        features(("MultiLineString", [LON_LAT[:2], LON_LAT[2:]])),
        gpx(gpx_track(*CORNER)),
        gpx(f"<rte>{ROUTE}</rte>"),
        gpx(f'<wpt lat="46" lon="8"/><rte>{ROUTE}</rte>' + gpx_track(*CORNER)),
        SITES,
    ],
    ids=range(7),
)
def test_each_form_of_a_course(write, text):
    assert read_course(write(text), MapFrame((45, 7))).xy_m == pytest.approx(CORNER_M, abs=0.01)


def test_a_link_between_lines_is_noted(write):
    text = gpx(gpx_track(CORNER[0]) + gpx_track(*CORNER[1:]))
    assert noted(read_course(write(text), MapFrame()), "add 111 m")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (gpx(""), "two distinct points"),
        (gpx(gpx_track((45, 7), (45, 7))), "two distinct points"),
        (features(("Point", [7, 45])), "two distinct points"),
        (features(("LineString", [[7, 45], [7]])), "longitude, latitude"),
        (features(("LineString", [[7e5, 5e6], [7e5, 6e6]])), "not a place in degrees"),
        (GEOJSON[:-5], "line 1: the JSON is damaged"),
        ("[" * 100_000, "nested too deeply"),
        ('{"locations": []}', "not GeoJSON"),
        (samples.NS2, "holds tracks"),
    ],
    ids=range(9),
)
def test_a_faulty_course_is_named(write, text, words):
    with pytest.raises(InputError, match=words):
        read_course(write(text), MapFrame())


@pytest.mark.parametrize(
    "text", [SITES, WAYPOINTS, features(("MultiPoint", LON_LAT))], ids=range(3)
)
def test_each_form_of_points(write, text):
    points = read_points(write(text), TableOptions(), MapFrame((45, 7)))
    assert points.xy_m == pytest.approx(CORNER_M, abs=0.01)
    assert points.ids == ("0", "1", "2")


def test_points_keep_their_ids_and_skip_rows_with_no_position(write):
    text = "Area ID,Site ID,x,y,date\n2,007,100,200,2020-01-01\n2,8,,,\n\n2,NA,300,400,2021-01-01\n"
    points = read_points(write(text), TableOptions(), MapFrame())
    assert points.ids == ("007", "NA")
    assert points.xy_m.tolist() == [[100, 200], [300, 400]]
    assert points.notes == ("Skipped 1 row with no position.",)


def test_points_with_no_header(write):
    points = read_points(write("5 600\n7 800\n"), TableOptions(columns=("y", "x")), MapFrame())
    assert points.xy_m.tolist() == [[600, 5], [800, 7]]


@pytest.mark.parametrize("name", ["CLEAN", "GPX", "SUMO", "NS2"])
def test_tracks_are_not_taken_for_points(write, name):
    with pytest.raises(InputError, match="holds tracks"):
        read_points(write(getattr(samples, name)), TableOptions(), MapFrame())


def test_files_in_degrees_line_up_on_one_frame(write):
    frame = MapFrame()
    course = read_course(write(GEOJSON), frame)
    site = read_points(write("lat,lon\n45.001,7.001\n"), TableOptions(), frame)
    assert site.xy_m[0] == pytest.approx(course.xy_m[-1])
    assert np.ravel(frame.to_degrees(*site.xy_m.T)) == pytest.approx([45.001, 7.001])


@pytest.mark.parametrize(
    ("text", "kind", "format"),
    [
        (samples.CLEAN, Tracks, "table"),
        (samples.GPX, Tracks, "gpx"),
        (samples.NS2, Tracks, "ns2"),
        (SITES, Points, "table"),
        (WAYPOINTS, Points, "gpx"),
        (features(("Point", [7, 45])), Points, "geojson"),
        (GEOJSON, Route, "geojson"),
        (gpx(gpx_track(*CORNER)), Route, "gpx"),
        (gpx(gpx_track((45, 7, 0), (46, 7, 0))), Route, "gpx"),
    ],
    ids=range(9),
)
def test_a_file_is_read_as_what_it_holds(write, text, kind, format):
    result = read_any(write(text), TrackOptions(), MapFrame())
    assert (type(result), result.format) == (kind, format)


def test_splits_are_sent_where_they_belong(write):
    with pytest.raises(InputError, match=r"race splits.*crowds\.0\.splits"):
        read_any(write(samples.SPLITS), TrackOptions(), MapFrame())
