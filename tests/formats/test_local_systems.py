"""(0, 0) is a place in a site's own coordinate system, and a missing position in a national one."""

import math

import pytest
import shapely

from tests.formats.sites.maps import LAT, LON, box, feature, write_geojson
from uavsim.errors import InputError
from uavsim.formats.sites.read import read_map
from uavsim.formats.zones.read import read_zones
from uavsim.geometry.projection import MapFrame

LOCAL = f"+proj=tmerc +lat_0={LAT} +lon_0={LON} +ellps=WGS84"
UTM, IN_UTM = "EPSG:32632", (500_000, 5_316_300)


def zones(folder, features, crs):
    return read_zones(write_geojson(folder / "a", features), MapFrame((LAT, LON)), None, crs=crs)


def buildings(folder, rings, crs):
    path = write_geojson(folder / "a", [feature([ring], building="yes") for ring in rings])
    return read_map(path, MapFrame(), None, crs=crs)


@pytest.mark.parametrize("others", [[], [feature([box(300, 0)])]])
def test_a_circle_may_be_centred_on_the_origin(tmp_path, others):
    circle, *_ = zones(tmp_path, [feature([0, 0], "Point", radius_m=50), *others], LOCAL).areas
    # A polygon stands for the circle, and is at most 1.1% wider.
    assert 50 <= circle.exterior.distance(shapely.Point(0, 0)) <= 50.55
    assert circle.centroid.distance(shapely.Point(0, 0)) < 0.01


def test_a_zone_and_a_building_may_have_a_corner_there(tmp_path):
    (area,) = zones(tmp_path, [feature([box(0, 0)])], LOCAL).areas
    assert area.bounds == pytest.approx((0, 0, 20, 10), abs=0.01)
    found = buildings(tmp_path, [box(0, 0), box(50, 0)], LOCAL)
    assert shapely.area(found.shapes) == pytest.approx([200, 200], rel=1e-3)


def test_a_simulators_node_may_stand_there(tracks):
    found = tracks("0 0 0 10 30 40 20 30 0\n", crs=LOCAL, format="bonnmotion")
    assert math.hypot(found.x_m[1] - found.x_m[0], found.y_m[1] - found.y_m[0]) == pytest.approx(50)


def test_a_corner_there_spoils_only_its_own_building_in_a_national_system(tmp_path):
    stray = box(*IN_UTM, 5, 5)
    stray[2] = [0, 0]
    found = buildings(tmp_path, [stray, box(IN_UTM[0] + 50, IN_UTM[1])], UTM)
    assert shapely.area(found.shapes) == pytest.approx([200], rel=1e-3)
    assert "1 building" in " ".join(found.notes)


@pytest.mark.parametrize(
    "stray",
    [feature([0, 0], "Point", radius_m=50), feature([[[0, 0], *box(*IN_UTM)[1:4], [0, 0]]])],
)
def test_a_zone_there_stops_the_run_in_a_national_system(tmp_path, stray):
    with pytest.raises(InputError, match=r"a zone has a point at \(0, 0\)"):
        zones(tmp_path, [stray, feature([box(*IN_UTM)])], UTM)
