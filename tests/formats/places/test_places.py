"""Points, courses, and telling them from tracks."""

import json
import re

import numpy as np
import pytest

from tests.formats import samples
from tests.formats.samples import EAST_M, GEOJSON, NORTH_M, gpx, gpx_track, noted
from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.places import read_course, read_points, read_sites
from uavsim.formats.races import read_splits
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


@pytest.mark.parametrize(
    ("text", "crs", "lat_lon"),
    [
        # By definition, the false origins of UTM zones and of Long Island's plane in feet.
        ("easting,northing\n500000,1\n", "EPSG:32632", (0, 9)),
        ("x_km,y_km\n500,10000\n", 32755, (0, 147)),
        ("x,y\n984250,0.01\n", "EPSG:2263", (40 + 1 / 6, -74)),
        ("x_m,y_m\n300000,0.01\n", "EPSG:2263", (40 + 1 / 6, -74)),
        ("y,x\n3210000,4321000\n", "EPSG:3035", (52, 10)),  # whose first axis is north
        ("x,y\n7.5,45.5\n", "EPSG:4326", (45.5, 7.5)),
        ("lat,lon,x,y\n45.5,7.5,1,2\n", "EPSG:32632", (45.5, 7.5)),
    ],
)
def test_projected_positions(write, text, crs, lat_lon):
    points = read_points(write(text), TableOptions(crs=crs), MapFrame(lat_lon))
    assert abs(points.xy_m).max() < 2


def test_a_crs_that_does_not_fit(inspect):
    assert noted(inspect("x,y\n5318208,649108\n", crs="EPSG:32632"), "x is the easting")
    for crs in ("UTM", "EPSG:4978"):
        with pytest.raises(InputError, match="not a known system"):
            inspect("x,y\n649108,5318208\n", crs=crs)
    with pytest.raises(InputError, match=r"line 2: .* not a place in crs"):
        inspect("x,y\n649108,5318208\n", crs="EPSG:4326")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n1,2,3\n",
        "1 2 3 4\n5 6 7 8\n",
        "x,y\n7.001,45.001\n7.002,45.002\n",
        "x,x,y\n1,2,3\n",
        "x_px,y_px\n1,2\n",
        "x,y\n1,2\n1,2,3\n",
        "x\ty\n850\t1\n1,250\t2\n",
        "5k,10k\n1500,3000\n1,2,3\n",
        samples.workbook(A=[["x", "y"], [1, 2]], B=[["x", "y"], [1, 2]]),
        samples.workbook(A=[["5k"], [1500]], B=[["5k"], [1500]]),
    ],
    ids=range(10),
)
def test_no_message_about_a_course_or_splits_names_a_setting(write, text):
    for read in (lambda path: read_course(path, MapFrame()), read_splits):
        with pytest.raises(InputError) as caught:
            read(write(text))
        keys = "|".join(TrackOptions.model_fields)
        assert not re.search(rf"\b({keys}) =|`({keys})`|set ({keys})", str(caught.value))


def test_sites_have_their_antennas_row_by_row(write):
    text = "x,y,bearing_deg,azimuth,power_dbm\n500,0,120,1,\n,,0,2,40\n500,0,,3,43.5\n"
    sites = read_sites(write(text), TableOptions(), MapFrame())
    np.testing.assert_array_equal(sites.bearing_deg, [120, np.nan])
    np.testing.assert_array_equal(sites.power_dbm, [np.nan, 43.5])
    assert np.isnan([sites.tilt_deg, sites.mast_height_m]).all()
    mapped = TableOptions(columns=("x", "y", "-", "tilt_deg", "-"))
    assert read_sites(write(text), mapped, MapFrame()).tilt_deg.tolist() == [1, 3]
    with pytest.raises(InputError, match="line 2: bearing_deg is 999"):
        read_sites(write(text.replace("120", "999")), TableOptions(), MapFrame())


def test_the_dates_of_cells_do_not_make_sites_tracks(write):
    text = "site,time,x,y\n1,2020-01-01 10:00,500,0\n1,2022-01-01 10:00,501,0\n"
    assert len(read_sites(write(text), TableOptions(), MapFrame()).ids) == 2
