"""Flights with a cruise altitude, and among buildings and zones."""

import json
import math

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import hover_at, standing
from tests.site.towns import SIDE_M, random_blocks, shortest_m, write_site

PLACE = ["x_m", "y_m", "altitude_m"]
WALL = shapely.box(740, 450, 760, 700)


def one_flight(folder, **overrides):
    """From the depot at (600, 600) to 50 m above (900, 600)."""
    scenario = standing(folder, [(900, 600)], fleet__size=1, **overrides)
    return uavsim.simulate(scenario, hover_at(900, 600))


def corners_m(result):
    return result.routes[PLACE].drop_duplicates().to_numpy()


def test_a_uav_rises_straight_to_cruise_and_comes_down_the_same_way(tmp_path):
    keys = {"fleet__cruise_altitude_m": 30, "controller__interval_s": 60}
    scenario = standing(tmp_path, [(900, 600)], fleet__size=1, **keys)
    result = uavsim.simulate(scenario, lambda p: uavsim.Cells([900][: not p.time_s], 600, 50, 60))
    assert result.routes[["time_s", "x_m", "altitude_m"]].to_numpy().tolist() == [
        *([0, 600, 0], [6, 600, 30], [26, 900, 50]),
        *([60, 900, 50], [80, 600, 30], [86, 600, 0]),
    ]
    assert result.summary["distance_m"] == pytest.approx(2 * (30 + math.hypot(300, 20)))
    # 46 s at 178.48 W, 40 s at the 148.55 W of 15 m/s, and 20 N lifted through 50 m.
    assert result.summary["energy_wh"] * 3600 == pytest.approx(8210 + 5942 + 1000, rel=1e-3)


def test_a_low_building_is_overflown_and_a_tower_gone_round(tmp_path):
    low = one_flight(tmp_path, site=write_site(tmp_path, [WALL], [25]))
    assert corners_m(low).tolist() == [[600, 600, 0], [600, 600, 35], [900, 600, 50]]
    tower = one_flight(tmp_path, site=write_site(tmp_path, [WALL], [110]))
    assert corners_m(tower)[:, 1].max() == pytest.approx(710, abs=0.1)
    assert corners_m(tower)[:, 2].max() == 50


def test_a_pad_beside_a_building_is_left_straight_up(tmp_path):
    site = write_site(tmp_path, [shapely.box(580, 580, 595, 620)], [60])
    result = one_flight(tmp_path, site=site, fleet__depots=[[600, 600]])
    assert corners_m(result).tolist() == [
        [600, 600, 0],
        [600, 600, 70],
        [900, 600, 70],
        [900, 600, 50],
    ]


@pytest.mark.parametrize("start", ["depot", "on_station"])
@pytest.mark.parametrize("battery_wh", [100, math.inf])
def test_a_hover_point_with_no_way_to_it_is_dropped(tmp_path, start, battery_wh):
    yard = shapely.box(800, 500, 1000, 700) - shapely.box(850, 550, 950, 650)
    keys = {"fleet__depots": [[600, 600]], "fleet__start": start, "fleet__battery_wh": battery_wh}
    summary = one_flight(tmp_path, site=write_site(tmp_path, [yard], [500]), **keys).summary
    assert summary["cells_dropped"] == summary["placements"] and not summary["distance_m"]


def test_a_uav_lands_at_the_depot_that_is_nearest_by_air(tmp_path):
    zone = {"outline": [[940, -900], [960, -900], [960, 2000], [940, 2000]]}
    keys = {"zones": [zone], "fleet__depots": [[600, 600], [1000, 600]], "fleet__size": 1}
    scenario = standing(tmp_path, [(900, 600)], **keys)
    result = uavsim.simulate(scenario, lambda p: uavsim.Cells([900][: not p.time_s], 600, 50, 60))
    assert result.routes[PLACE].iloc[-1].tolist() == [600, 600, 0]


def test_the_geojson_has_the_route_between_samples_also_when_saved_again(tmp_path):
    zone = {"outline": shapely.get_coordinates(WALL).tolist()}
    result = one_flight(tmp_path, zones=[zone], origin={"lat": 0, "lon": 0}, sample_interval_s=60)
    out = uavsim.load_result(result.save(tmp_path / "first")).save(tmp_path / "again")
    _, flight = json.loads((out / "flights.geojson").read_text())["features"]
    line_m = np.array(flight["geometry"]["coordinates"])[:, :2] * (111_319.5, 110_574.3)
    expected_m = [[600, 600], [600, 600], [740, 700], [760, 700], [900, 600], [900, 600]]
    assert line_m == pytest.approx(np.array(expected_m), abs=0.1)


@pytest.fixture(scope="module", params=(0, 1, 2, 5))
def town(request, tmp_path_factory):
    """New orders come before most flights end, and batteries last only a few of them."""
    rng, folder = np.random.default_rng(request.param), tmp_path_factory.mktemp("town")
    blocks, height_m = random_blocks(rng, 25), rng.uniform(5, 150, 25).round(1)
    areas = [shapely.convex_hull(block) for block in random_blocks(rng, 3)]
    scenario = standing(
        folder,
        rng.uniform(0, SIDE_M, (5, 2)),
        duration_s=500,
        sample_interval_s=1,
        site=write_site(folder, blocks, height_m),
        zones=[{"outline": shapely.get_coordinates(a).tolist(), "margin_m": 5} for a in areas],
        ground_stations=rng.uniform(0, SIDE_M, (2, 2)).tolist(),
        controller__interval_s=[7, 23, 90][request.param % 3],
        fleet={"size": 8, "battery_wh": 9, "swap_s": 15, "max_altitude_m": 120},
        fleet__cruise_altitude_m=[0, 30][request.param % 2],
        fleet__start=["depot", "on_station"][request.param // 4],
    )

    def anywhere(problem):
        count = min(rng.integers(2, 6), problem.max_uavs)
        return uavsim.Cells(*rng.uniform((0, 0, 20), (SIDE_M, SIDE_M, 120), (count, 3)).T, 40)

    return uavsim.simulate(scenario, anywhere), blocks, height_m, areas


def test_no_uav_is_ever_above_a_zone_or_near_a_building(town):
    result, blocks, height_m, areas = town
    routes = result.routes
    flies = (routes.uav.diff(-1) == 0) & ~routes.state.isin(["swapping", "ready"])
    start_m, end_m = routes[PLACE][flies].to_numpy(), routes[PLACE].shift(-1)[flies].to_numpy()
    assert len(start_m) > 100 and end_m[:, 2].max() <= 120
    lines = shapely.linestrings(np.stack([start_m, end_m + 1e-9], axis=1)[..., :2])
    assert shapely.distance(lines[:, None], areas).min() >= 5
    low_m = np.minimum(start_m[:, 2], end_m[:, 2])
    under = low_m[:, None] < height_m + 10 - 1e-6
    assert shapely.distance(lines[:, None], blocks)[under].min() >= 10 - 1e-6
    sideways = shapely.length(lines) > 1e-6
    assert low_m[sideways].min() >= result.scenario.fleet.cruise_altitude_m - 1e-6
    for uav, samples in result.uavs.groupby("uav"):
        own = routes[routes.uav == uav]
        for axis in PLACE:
            on_route_m = np.interp(samples.time_s, own.time_s, own[axis])
            assert samples[axis].to_numpy() == pytest.approx(on_route_m, abs=1e-6)


def test_no_battery_falls_below_its_reserve(town):
    result = town[0]
    assert result.summary["battery_swaps"] > 5
    assert 0.15 * 9 <= result.uavs.battery_wh.min() < 0.6 * 9


@pytest.mark.parametrize("seed", range(4))
def test_a_flight_is_within_a_tenth_of_the_shortest(tmp_path, seed):
    rng = np.random.default_rng(seed)
    blocks, goals_m = random_blocks(rng, 10), np.linspace((420, -30), (420, 330), 6)
    keys = {"ground_stations": [[-120, 150]], "fleet__cruise_altitude_m": 50, "fleet__size": 8}
    scenario = standing(tmp_path, goals_m, site=write_site(tmp_path, blocks, [500] * 10), **keys)
    routes = uavsim.simulate(scenario, hover_at(*goals_m.T)).routes
    flown_m = sorted(
        (own.y_m.iloc[-1], shapely.LineString(own[["x_m", "y_m"]]).length)
        for _, own in routes.groupby("uav")
    )
    best_m = shortest_m(shapely.buffer(blocks, 10, quad_segs=2), [[-120, 150]] * 6, goals_m)
    assert np.array(flown_m)[:, 1] == pytest.approx(best_m, rel=0.02)
