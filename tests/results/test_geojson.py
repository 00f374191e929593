"""GeoJSON as RFC 7946 has it."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import shape

import uavsim
from uavsim.results.geojson import flights_geojson, plan_geojson

DEGREE_M = 111_319.49  # of longitude, at the equator


def circle_at(lon, x_m, radius_m=100.0):
    cell = {"x_m": x_m, "y_m": 0.0, "altitude_m": 50.0, "radius_m": radius_m}
    cell |= {"aim_x_m": x_m, "aim_y_m": 0.0}
    text = plan_geojson([cell], uavsim.Scenario(origin={"lat": 0, "lon": lon}))
    return shape(json.loads(text)["features"][-1]["geometry"])


@pytest.mark.parametrize("lon", [180, -180])
@pytest.mark.parametrize(("x_m", "parts"), [(0, 2), (-30, 2), (70, 2), (100, 1), (-100, 1)])
def test_a_circle_is_cut_at_180_degrees(lon, x_m, parts):
    circle = circle_at(lon, x_m)
    polygons = getattr(circle, "geoms", [circle])
    assert len(polygons) == parts
    assert all(one.is_valid and one.exterior.is_ccw for one in polygons)
    assert circle.area == pytest.approx(circle_at(11, x_m).area, rel=1e-4)
    assert -180 <= circle.bounds[0] < circle.bounds[2] <= 180


def test_an_aimed_circle_is_tied_to_its_uav_and_a_sector_points_along_its_bearing():
    cell = {"x_m": 0, "y_m": 0, "altitude_m": 50, "radius_m": 20, "aim_x_m": 300, "aim_y_m": 0}
    mast = {"x_m": 0, "y_m": 0, "sectors_deg": [90]}
    scenario = uavsim.Scenario(origin={"lat": 0, "lon": 0}, ground_stations=[mast])
    features = json.loads(plan_geojson([cell], scenario))["features"]
    shapes = {one["properties"]["kind"]: shape(one["geometry"]) for one in features}
    assert shapes["circle"].centroid.x == pytest.approx(300 / DEGREE_M, rel=1e-4)
    np.testing.assert_allclose(
        shapes["aim"].coords, [[0, 0, 50], [300 / DEGREE_M, 0, 0]], atol=1e-7
    )
    np.testing.assert_allclose(shapes["sector"].coords, [[0, 0], [50 / DEGREE_M, 0]], atol=1e-7)


def test_a_flight_is_cut_where_and_when_it_crosses_180_degrees():
    x_m = np.array([-100, 300, -100])
    uavs = pd.DataFrame({"time_s": [0, 5, 10], "x_m": x_m, "altitude_m": [0, 40, 40]})
    scenario = uavsim.Scenario(origin={"lat": 0, "lon": 180})
    (flight,) = json.loads(flights_geojson([uavs.assign(uav=0, y_m=0)], scenario))["features"]
    west, east = 180 - 100 / DEGREE_M, -180 + 300 / DEGREE_M
    expected = [
        [[west, 0, 0], [180, 0, 10]],
        [[-180, 0, 10], [east, 0, 40], [-180, 0, 40]],
        [[180, 0, 40], [west, 0, 40]],
    ]
    assert flight["geometry"]["type"] == "MultiLineString"
    for part, own in zip(flight["geometry"]["coordinates"], expected, strict=True):
        np.testing.assert_allclose(part, own, rtol=0, atol=1e-4)
    times_s = np.concatenate(flight["properties"]["times_s"])
    assert times_s == pytest.approx([0, 1.25, 1.25, 5, 8.75, 8.75, 10], abs=1e-3)


def test_heights_are_above_the_ellipsoid_and_the_model_stays_above_the_ground(tmp_path):
    (tmp_path / "t.csv").write_text("id,time,lat,lon\na,0,48.005,11\na,100,48.005,11\n")
    changes = {"origin": {"lat": 48, "lon": 11, "height_m": 565.5}, "ground_stations": [[0, 0]]}
    result = uavsim.simulate(uavsim.load_scenario(tmp_path / "t.csv", changes))
    out = uavsim.load_result(result.save(tmp_path / "first")).save(tmp_path / "again")
    _, flight = json.loads((out / "flights.geojson").read_text())["features"]
    first, *_, last = flight["geometry"]["coordinates"]
    assert (first[2], last[2], result.uavs.altitude_m.iloc[-1]) == (565.5, 585.5, 20)
    with pytest.raises(uavsim.InputError, match=r"origin\.height_m"):
        uavsim.load_scenario(result.scenario, {"origin.height_m": math.nan})
