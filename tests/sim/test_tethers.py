"""Tethered fleets. Flights are rebuilt from routes.csv, and checked with plain geometry."""

import numpy as np
import pandas as pd
import pytest
import shapely

import uavsim
from tests.formats.sites.maps import feature, write_geojson
from tests.helpers import bare, hover_at, small_concert, standing
from uavsim.gym import PlacementEnv

PLACE = ["x_m", "y_m", "altitude_m"]
ANCHORS = [[300, 420], [330, 420], [470, 470], [620, 300]]
TOWER, TOWER_M = shapely.box(490, 462, 494, 466), 45
ZONE, LID, LID_M = shapely.box(590, 315, 700, 400), shapely.box(250, 430, 315, 500), 50


def tethered(anchors, **fleet):
    return {"kind": "tethered", "size": len(anchors), "anchors": anchors, **fleet}


def site(folder):
    shapes = [(TOWER, {"building": "yes", "height": TOWER_M})]
    shapes += [(shapely.box(0, 0, 100, 100), {"natural": "water"})]
    shapes += [(shapely.box(-100, -100, 900, 900), {"leisure": "park"})]
    features = [feature([list(one.exterior.coords)], "Polygon", **tags) for one, tags in shapes]
    return {"path": write_geojson(folder / "site.geojson", features), "unit": "m"}


def zone(shape, **keys):
    return {"name": "Closed", "outline": list(shape.exterior.coords)[:-1], "margin_m": 0, **keys}


def anywhere(problem):
    """Up to a whole fleet's cells, even after a loss. Many are in or near some tether's reach."""
    rng, count = problem.rng, problem.rng.integers(problem.fleet.size + 1)
    x_m, y_m = rng.normal(rng.choice(ANCHORS, count), rng.choice([25, 200])).T
    return uavsim.Cells(x_m, y_m, rng.uniform(30, 120, count), 50)


def paths_m(result, folder):
    """(UAVs, instants, 3), with NaN once a UAV is lost."""
    routes = pd.read_csv(result.save(folder / "run") / "routes.csv")
    times_s = np.union1d(np.arange(0, result.summary["duration_s"], 0.1), routes.time_s)
    paths = np.full((result.scenario.fleet.size, len(times_s), 3), np.nan)
    for uav, own in routes.groupby("uav"):
        until_s = own.time_s[own.state == "lost"].min()
        seen = (times_s >= own.time_s.min()) & ~(times_s > until_s)
        for axis, name in enumerate(PLACE):
            paths[uav, seen, axis] = np.interp(times_s[seen], own.time_s, own[name])
    return paths


def assert_within_tethers(paths, fleet):
    anchors_m = np.array([[one.x_m, one.y_m, 0] for one in fleet.anchors])
    east_m, north_m, up_m = np.moveaxis(paths - anchors_m[:, None], 2, 0)
    aside_m = np.hypot(east_m, north_m)
    assert np.nanmax(up_m) > 29
    assert np.nanmax(np.hypot(aside_m, up_m)) < fleet.tether_m + 0.02
    assert np.nanmax(aside_m * np.tan(np.radians(fleet.min_tether_deg)) - up_m) < 0.05


@pytest.mark.parametrize(
    ("placer", "apart", "seed"),
    [(name, False, 1) for name in ("ddp", "kmeans", "grid", "search")]
    + [(anywhere, apart, seed) for apart in (False, True) for seed in (1, 2, 3)],
)
def test_no_uav_leaves_its_tether_and_no_tether_crosses_closed_air(placer, apart, seed, tmp_path):
    fleet = tethered(ANCHORS, tether_m=70 + 15 * seed, min_tether_deg=70 - 10 * seed, clearance_m=2)
    scenario = small_concert(
        seed=seed,
        duration_s=360,
        site=site(tmp_path),
        zones=[zone(ZONE), zone(LID, floor_m=LID_M)],
        fleet=fleet | {"avoid_collisions": apart, "start": ["depot", "on_station"][seed % 2]},
        controller={"interval_s": 7 if placer is anywhere else 45, "target_share": 1},
        controller__search_effort=0.1,
        failures=[{"uav": seed, "time_s": 250}],
        events=[{"kind": "decide", "time_s": time_s} for time_s in (48, 93)],
    )
    result = uavsim.simulate(scenario, placer)
    assert_within_tethers(paths := paths_m(result, tmp_path), scenario.fleet)
    assert result.summary["battery_swaps"] == 0
    for share in (1, 0.8, 0.6, 0.4, 0.2):
        anchors_m = np.pad(ANCHORS, [(0, 0), (0, 1)])[:, None]
        x_m, y_m, up_m = (anchors_m + share * (paths - anchors_m)).reshape(-1, 3).T
        assert not shapely.contains_xy(ZONE.buffer(-0.02), x_m, y_m).any()
        assert (up_m[shapely.contains_xy(LID.buffer(-0.02), x_m, y_m)] < LID_M + 0.02).all()
        assert (up_m[shapely.contains_xy(TOWER.buffer(1.98), x_m, y_m)] > TOWER_M + 1.98).all()
    if apart:
        aloft_m = np.where(paths[..., 2:] > 0, paths, np.nan)
        assert np.nanmin(np.linalg.norm(aloft_m[0] - aloft_m[1], axis=1)) > 10 - 0.05


def test_under_field_chosen_anchors_keep_the_standoff_and_the_saved_run_repeats(tmp_path):
    people_m = np.random.default_rng(1).uniform([0, 0], [60, 40], (400, 2))
    keys = {"profile": "field", "demand__down_mbps": 1, "controller__search_effort": 0.1}
    scenario = standing(tmp_path, people_m, 90, fleet={"kind": "tethered", "size": 2}, **keys)
    result = uavsim.simulate(scenario)
    assert_within_tethers(paths := paths_m(result, tmp_path), result.scenario.fleet)
    x_m, y_m, up_m = paths[~np.isnan(paths[..., 0])].T
    assert (shapely.distance(shapely.box(0, 0, 60, 40), shapely.points(x_m, y_m)) >= up_m).all()
    assert result.summary["near_misses"] == 0
    assert result.summary["satisfied_share"] > result.summary["ground_only_satisfied_share"] + 0.2
    again = uavsim.simulate(tmp_path / "run" / "scenario.toml")
    pd.testing.assert_frame_equal(again.timeseries, result.timeseries)


@pytest.mark.parametrize(
    ("wanted_m", "nearest_m"),
    [
        ((20, 0, 60), (20, 0, 60)),
        ((0, 0, 300), (0, 0, 100)),
        ((0, -80, 40), (0, -37.32, 64.64)),  # 80 cos 60° + 40 sin 60° along the slope
        ((500, 0, 100), (50, 0, 86.60)),
        ((60, 0, 240), (24.25, 0, 97.01)),
    ],
)
def test_a_uav_takes_the_nearest_point_and_aims_at_its_circle(wanted_m, nearest_m):
    scenario, users_m = bare(fleet=tethered([[2000, 0], [0, 0]])), [wanted_m[:2]]
    cells = uavsim.place(users_m, scenario, hover_at(*wanted_m, 30)).cells
    assert cells.to_array()[0, :3] == pytest.approx(nearest_m, abs=0.01)
    assert (cells.aim_x_m[0], cells.aim_y_m[0]) == wanted_m[:2]

    def check(cells):
        return {row.name: row for row in uavsim.check_plan(users_m, cells, scenario)}["tether"]

    assert check(cells).holds
    assert check(uavsim.Cells(*wanted_m, 30)).holds == (wanted_m == nearest_m)
    assert check(uavsim.Cells(0, 0, [30, 60], 30)).violations == 1  # both need the same anchor


def test_a_tether_gives_power_and_backhaul_and_a_lost_uav_takes_its_anchor_away(tmp_path):
    seen = []

    def placer(problem):
        seen.append((problem.max_uavs, problem.anchors_xy_m.tolist()))
        return uavsim.Cells(9000, 0, 50, 60)

    fleet = tethered([[9000, 0], [9030, 0], [9500, 0], [9600, 0], [9700, 0]], battery_wh=5)
    keys = {"failures": [{"uav": 0, "time_s": 100}], "backhaul__max_hops": 2}
    result = uavsim.simulate(standing(tmp_path, [[9000, 5]], 600, fleet=fleet, **keys), placer)
    assert (seen[0], seen[-1]) == ((5, fleet["anchors"]), (4, fleet["anchors"][1:]))
    assert result.uavs.backhaul[result.uavs.radio_on].unique().tolist() == ["anchor-0", "anchor-1"]
    assert result.timeseries.satisfied[result.timeseries.time_s > 140].all()
    note = "fleet.battery_wh, backhaul.max_hops have no effect, as fleet.kind is tethered"
    assert note in result.summary["notes"]


def test_sweeps_and_gymnasium_fly_on_tethers(tmp_path):
    scenario = standing(tmp_path, [[9000, 5]], fleet=tethered([[9000, 0]], start="on_station"))
    runs = uavsim.sweep(scenario, {"fleet.kind": ["free", "tethered"]}, seeds=1, jobs=1)
    assert runs.satisfied_share.tolist() == [0, 1]  # no mast is within a free UAV's reach
    env = PlacementEnv(scenario)
    env.reset()
    observation, reward, *_ = env.step(np.array([[9000, 0, 400, 50, 0, 1]]))
    assert (observation["fleet"][0, [2, 6]].tolist(), reward) == ([100, 1], 1)


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ({"size": 3}, "fleet.anchors has 2 in its list, but fleet.size is 3"),
        ({"tether_m": 15}, r"fleet.tether_m \(15\) does not reach fleet.min_altitude_m"),
        ({"anchors": [[200, 0], [600, 350]]}, "fleet.anchors.1 is in the zone 'Closed'"),
        ({"anchors": [[492, 464], [200, 0]]}, "fleet.anchors.0 is under a roof"),
        ({"anchors": [[50, 50], [200, 0]]}, "fleet.anchors.0 is in the water"),
        ({"standoff_ratio": 1}, "fleet.anchors.1 is too near crowded ground"),
    ],
)
def test_bad_anchors_are_refused_by_name_before_any_run(fleet, message, tmp_path):
    people_m = [[310, 300]] * 60
    good = standing(tmp_path, people_m, site=site(tmp_path), zones=[zone(ZONE)])
    bad = {"fleet": tethered([[200, 0], [300, 300]]) | fleet}
    for use in (
        uavsim.simulate,
        lambda scenario: uavsim.place(people_m, scenario),
        lambda scenario: uavsim.sweep(scenario, {"fleet.kind": ["free", "tethered"]}, jobs=1),
    ):
        with pytest.raises(uavsim.InputError, match=message):
            use(uavsim.load_scenario(good, bad))


def test_a_tethered_uav_draws_the_power_that_its_endurance_gives():
    fleet = tethered([[0, 0]], start="on_station", battery_wh=1000, endurance_s=1800)
    scenario = uavsim.load_scenario(small_concert(), {"duration_s": 90, "fleet": fleet})
    result = uavsim.simulate(scenario, lambda _: uavsim.Cells([0], [0], 50, 50))
    assert result.summary["energy_wh"] == pytest.approx(2000 * 90 / 3600)
