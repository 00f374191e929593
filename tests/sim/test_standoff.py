"""UAVs keep off crowded ground, which these tests work out for themselves."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.signal import convolve2d

import uavsim
from tests.helpers import bare, hover_at, small_concert, standing, tracked
from tests.site.towns import random_blocks, write_site
from uavsim.gym import PlacementEnv
from uavsim.world.build import build_world

PLACE = ["x_m", "y_m", "altitude_m"]
EDGES_M = np.arange(-1000, 2001, 10)
KEEP_OFF = {"fleet__standoff_ratio": 1, "fleet__max_altitude_m": 120}


def crowded_ground(moments_m, people_per_m2=0.05):
    """Each square of 10 m that, with the eight round it, ever holds more than so many people."""
    ever = np.zeros((len(EDGES_M) - 1,) * 2, bool)
    for xy_m in moments_m:
        people = np.histogram2d(*np.transpose(xy_m), [EDGES_M, EDGES_M])[0]
        ever |= convolve2d(people, np.ones((3, 3)), "same") > round(900 * people_per_m2, 6)
    low_m = EDGES_M[np.argwhere(ever)]
    return shapely.union_all(shapely.box(*low_m.T, *(low_m + 10).T))


def spare_m(places_m, ground, ratio):
    return shapely.distance(ground, shapely.points(places_m[:, :2])) - ratio * places_m[:, 2]


def flown_m(routes):
    """Places all along every flight."""
    places_m = [np.empty((0, 3))]
    for _, route in routes.groupby("uav"):
        corners_m, flying = (
            route[PLACE].to_numpy(),
            ~route.state.isin(["swapping", "ready", "lost"]),
        )
        legs = np.flatnonzero(flying[:-1])
        places_m.append(np.linspace(corners_m[legs], corners_m[legs + 1], 40).reshape(-1, 3))
    return np.vstack(places_m)


def least_charge_share(routes, endurance_s):
    """By the power curve of Zeng, Xu and Zhang, scaled so that a hover lasts `endurance_s`."""
    least = charge = 1.0
    for a, b in zip(routes.itertuples(), routes[1:].itertuples(), strict=False):
        if a.uav != b.uav or a.state in ("swapping", "ready", "lost"):
            charge = 1.0
        elif (lasts_s := b.time_s - a.time_s) > 0:
            v = math.hypot(b.x_m - a.x_m, b.y_m - a.y_m) / lasts_s
            induced = math.sqrt(math.sqrt(1 + v**4 / (4 * 4.03**4)) - v**2 / (2 * 4.03**2))
            power_w = 79.856 * (1 + 3 * v**2 / 120**2) + 88.628 * induced + 10
            power_w += 0.5 * 0.6 * 1.225 * 0.05 * 0.503 * v**3
            energy_j = power_w * lasts_s + 20 * max(b.altitude_m - a.altitude_m, 0)
            charge -= energy_j / (79.856 + 88.628 + 10) / endurance_s
            least = min(least, charge)
    return least


def block(x_m, y_m, people=50):
    """So many at one spot make the 30 m round its square crowded."""
    return [(x_m, y_m)] * people


def notes_of(result):
    return " ".join(result.summary["notes"])


@pytest.mark.parametrize("seed", range(8))
def test_no_uav_is_ever_within_its_standoff_or_below_its_reserve(seed, tmp_path):
    rng, wanted_m, duration_s = np.random.default_rng(seed), [], 400
    groups_m = rng.uniform(0, 400, (2, 3, 1, 2))
    start_m, end_m = (groups_m + rng.normal(0, 14, (2, 3, 30, 2))).reshape(2, -1, 2)
    tracks = {i: [(0, *start_m[i]), (duration_s, *end_m[i])] for i in range(len(start_m))}
    ground = crowded_ground(np.linspace(start_m, end_m, 41), 0.006)
    fleet = {
        "size": 6,
        "standoff_ratio": (ratio := rng.choice([0.3, 1, 1.7])),
        "crowded_people_per_m2": 0.006,
        "endurance_s": 240,
        "swap_s": 15,
        "max_altitude_m": 120,
        "cruise_altitude_m": [0, 30, 60][seed % 3],
        "start": ["depot", "on_station"][seed // 4],
        "depots": rng.uniform(0, 400, (seed % 4 // 2 * 2, 2)).tolist(),
    }
    own = {"fleet": fleet, "failures": [{"uav": seed % 6, "time_s": rng.uniform(0, 300)}]}
    if seed % 2:
        own["site"] = write_site(tmp_path, random_blocks(rng, 8, 500), rng.uniform(5, 100, 8))
        own["zones"] = [{"x_m": 500, "y_m": 100, "radius_m": 90, "floor_m": 45}]

    def anywhere(problem):
        wanted_m.extend(places_m := rng.uniform((-100, -100, 20), (500, 500, 120), (4, 3)))
        aim_x_m, aim_y_m = rng.choice(problem.users_xy_m, 4).T
        return uavsim.Cells(*places_m.T, 40, 0, aim_x_m, aim_y_m)[: problem.max_uavs]

    masts = rng.uniform(0, 400, (2, 2)).tolist()
    own |= {"ground_stations": masts, "controller__interval_s": [11, 45, 90][seed // 2 % 3]}
    result = uavsim.simulate(tracked(tmp_path, tracks, **own), anywhere)
    routes = pd.read_csv(result.save(tmp_path / "out") / "routes.csv")
    assert spare_m(np.array(wanted_m), ground, ratio).min() < 0
    assert result.summary["distance_m"] > 2000 and result.summary["battery_swaps"]
    assert 0 <= spare_m(flown_m(routes), ground, ratio).min() < 30
    assert 0.15 - 1e-6 <= least_charge_share(routes, 240) < 0.6


@pytest.mark.parametrize("placer", ["ddp", "kmeans", "spiral", "grid", "search"])
def test_every_placer_aims_at_a_crowd_from_beside_it(placer):
    users_m = np.random.default_rng(0).normal(300, 35, (900, 2))
    scenario = bare(profile="field", controller={"uavs": 2, "search_effort": 0.05})
    scenario = uavsim.load_scenario(scenario, {"demand.down_mbps": 0.4, "demand.up_mbps": 0.02})
    plan, ground = uavsim.place(users_m, scenario, placer), crowded_ground([users_m])
    cells = plan.cells
    assert len(cells) and spare_m(cells.to_array(), ground, 1).min() >= 0
    assert np.hypot(cells.aim_x_m - 300, cells.aim_y_m - 300).min() < 100
    assert plan.satisfied_share > uavsim.evaluate(users_m, uavsim.Cells(), scenario).satisfied_share


def test_an_agent_and_a_sweep_keep_off_too(tmp_path):
    scenario = standing(tmp_path, block(305, 305), 60, controller__uavs=1, **KEEP_OFF)
    env = PlacementEnv(scenario)
    env.reset()
    action = np.zeros(env.action_space.shape)
    action[0] = 305, 305, 80, 30, 0, 1
    env.step(action)
    routes = env.result().routes
    assert len(routes) and spare_m(flown_m(routes), shapely.box(290, 290, 320, 320), 1).min() >= 0
    vary = {"fleet.standoff_ratio": [0, 1]}
    runs = uavsim.sweep(scenario, vary, seeds=1, jobs=1)
    assert (runs.overflight_s > 0).tolist() == [True, False]


def test_check_plan_holds_a_plan_to_the_rule_itself():
    def rows(users_m, **keys):
        cells = uavsim.Cells([370.1, 369], 305, 50, 10)  # the crowded ground ends at x = 320
        return {row.name: row for row in uavsim.check_plan(users_m, cells, bare(**keys))}

    found = rows(block(305, 305, 46), **KEEP_OFF)
    assert found["standoff"].violations == 1 and "airspace" not in found
    assert found["standoff"].detail.startswith("uav-1 is 49.0 m from crowded ground")
    assert rows(block(305, 305, 45), **KEEP_OFF)["standoff"].holds
    thinned = [{"kind": "hotspots", "active_share": 0.1}]
    assert not rows(block(305, 305, 5), crowds=thinned, **KEEP_OFF)["standoff"].holds
    assert "standoff" not in rows(block(305, 305))


def test_the_rehearsal_knows_neither_the_days_draw_nor_its_events():
    keys = {"fleet__crowded_people_per_m2": 0.005, **KEEP_OFF}
    gather = {"kind": "gather", "time_s": 200, "to": [900, 900], "spread_m": 5}
    world = build_world(small_concert(**keys))
    assert world.crowded.contains(shapely.Point(300, 300))  # the gate
    assert build_world(small_concert(seed=2, events=[gather], **keys)).crowded == world.crowded
    rehearsed_m, real_m = world.rehearsal.at(250).users_xy_m, world.population.at(250).xy_m
    assert len(rehearsed_m) == len(real_m) and not np.isin(rehearsed_m, real_m).any()


def test_users_count_for_those_of_their_own_crowd_who_want_no_data():
    spot = {"kind": "hotspots", "uniform_share": 0, "spread_m": 0}
    crowds = [
        spot | {"spots_m": [[105, 105]], "people": 50, "active_share": 0.1},
        spot | {"spots_m": [[505, 505]], "people": 40},
        spot | {"spots_m": [[905, 905]], "people": 50, "active_share": 0},
    ]
    assert build_world(bare(crowds=crowds, **KEEP_OFF)).crowded.equals(
        shapely.box(90, 90, 120, 120)
    )


@pytest.mark.parametrize(("x_m", "over_s"), [(369, 100), (371, 0)])
def test_overflight_is_the_time_nearer_to_a_crowd_than_high(x_m, over_s, tmp_path):
    scenario = standing(tmp_path, block(305, 305), 100, fleet__start="on_station")
    summary = uavsim.simulate(scenario, hover_at(x_m, 305, 50)).summary
    assert (summary["overflight_s"], summary["off_map_s"]) == (over_s, 0)


def test_a_surprise_gathering_under_a_uav_is_overflight(tmp_path):
    def overflight_s(*events):
        scenario = standing(tmp_path, block(305, 305, 80), 600, events=events, **KEEP_OFF)
        return uavsim.simulate(scenario, hover_at(450, 305, 50)).summary["overflight_s"]

    gather = {"kind": "gather", "time_s": 100, "to": [450, 305], "spread_m": 4, "within_s": 0}
    assert overflight_s() == 0
    # They walk 80 m at 1.5 m/s to come within 50 m, and all are there after 160 m at 0.9.
    assert 500 - 160 / 0.9 <= overflight_s(gather) <= 500 - 80 / 1.5


def test_time_off_the_map_is_exact(tmp_path):
    site = write_site(tmp_path, [shapely.box(0, 0, 9, 9)], [5])
    site["bounds"] = [[0, 0], [900, 0], [900, 900], [0, 900]]
    scenario = standing(tmp_path, [(0, 0)], 100, site=site, sample_interval_s=50)
    # From its pad at x = 600, it reaches the edge after 300 m at 15 m/s.
    assert uavsim.simulate(scenario, hover_at(1200, 600)).summary["off_map_s"] == pytest.approx(80)


def wall(from_m, to_m):
    """With `SPARSE`, one person makes ground crowded."""
    return np.linspace(from_m, to_m, int(math.dist(from_m, to_m) / 25) + 2).tolist()


SPARSE = {"fleet__crowded_people_per_m2": 0.001, **KEEP_OFF}
RING = (600 + 200 * np.exp(np.linspace(0, 2j * np.pi, 60)).view(float).reshape(-1, 2)).tolist()


def test_a_depot_leaves_the_crowd_and_the_saved_run_repeats(tmp_path):
    scenario = standing(tmp_path, block(605, 605), 60, fleet__depots=[[610, 605]], **KEEP_OFF)
    result = uavsim.simulate(scenario, hover_at(605, 605))
    (depot,) = result.scenario.fleet.depots
    assert 20 <= shapely.box(590, 590, 620, 620).distance(shapely.Point(depot.x_m, depot.y_m)) < 35
    assert "1 of 1 depots moved" in notes_of(result)
    again = uavsim.simulate(result.save(tmp_path / "out") / "scenario.toml", hover_at(605, 605))
    assert again.routes.equals(result.routes) and "moved" not in notes_of(again)


def test_air_that_a_crowd_encloses_is_used_only_from_a_depot_inside(tmp_path):
    result = uavsim.simulate(standing(tmp_path, RING, 60, **SPARSE), hover_at(600, 620))
    assert not result.summary["cells_dropped"]
    assert np.hypot(result.routes.x_m - 600, result.routes.y_m - 600).min() > 220
    inside = standing(tmp_path, RING, 60, fleet__depots=[[600, 600]], **SPARSE)
    result = uavsim.simulate(inside, hover_at([600, 1000], 620))
    assert "cuts off fleet.depots.0" in notes_of(result)
    assert "1 of the hover points could not be reached," in notes_of(result)
    assert 0 < np.hypot(result.routes.x_m - 600, result.routes.y_m - 600).max() < 180


def test_a_crowd_that_leaves_no_room_gets_a_note(tmp_path):
    scenario = standing(tmp_path, block(605, 605), 60, fleet__standoff_ratio=40)
    assert "leaves no room to fly" in notes_of(uavsim.simulate(scenario))


def test_a_long_crowd_is_served_from_the_depots_side_where_that_will_do(tmp_path):
    def run(cells, **keys):
        scenario = standing(tmp_path, wall((-4000, 5), (4000, 5)), 60, **SPARSE | keys)
        return uavsim.simulate(scenario, lambda _: cells)

    result = run(uavsim.Cells(0, -80, 50, 40, 0, 0, 5), ground_stations=[[0, 8], [900, 2]])
    assert [depot.y_m > 20 for depot in result.scenario.fleet.depots] == [True, True]
    assert result.routes.y_m.min() > 20 and result.uavs.state.iloc[-1] == "hovering"
    assert "reached" not in notes_of(result)
    assert "1 of the hover points could not be reached in time" in notes_of(
        run(uavsim.Cells(0, -80, 50, 40))
    )


def test_a_folder_keeps_the_crowded_ground_and_its_maps_shade_it(tmp_path):
    from matplotlib.image import imread

    scenario = standing(tmp_path, RING, 10, **SPARSE)
    folder = uavsim.simulate(scenario).save(tmp_path / "out")
    (tmp_path / "tracks.csv").unlink()
    assert uavsim.load_result(folder)._backdrop.crowded.equals(crowded_ground([RING], 0.001))
    assert "Crowded ground" in uavsim.write_report(folder).read_text(encoding="utf-8")
    pixels = (imread(folder / "maps.png")[..., :3] * 255).round()
    assert (pixels == (0xFB, 0xE3, 0xB8)).all(axis=2).mean() > 0.005
    (folder / "crowded_m.geojson").write_text("{")
    with pytest.raises(uavsim.InputError, match=r"crowded_m\.geojson is damaged"):
        uavsim.load_result(folder)
