"""People among buildings and water."""

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import bare, standing
from tests.site.towns import SIDE_M, random_blocks, shortest_m, write_site
from uavsim.world.build import build_world

RIVER = shapely.box(140, -3000, 160, 3000)


def venue(gates_m, areas_m, **keys):
    areas = [
        {"name": f"a{i}", "x_m": x, "y_m": y, "spread_m": 40} for i, (x, y) in enumerate(areas_m)
    ]
    programme = [{"time_s": 0, "draw": {area["name"]: 1 for area in areas}}]
    own = {"kind": "venue", "people": 200, "queue_share": 1, "stay_s": 100, "leave_s": 900}
    return own | {"gates_m": gates_m, "areas": areas, "programme": programme} | keys


def lines_of(scenario):
    (crowd,) = build_world(scenario).population.crowds
    xy_m = np.column_stack([crowd.x_m, crowd.y_m])
    return np.array(
        [shapely.LineString(xy_m[a:b]) for a, b in zip(crowd.first, crowd.end, strict=True)]
    )


def tracks_of(scenario):
    """Each user's line through the samples of a run."""
    result = uavsim.simulate(uavsim.load_scenario(scenario, {"output.links": True}), "none")
    return [own[["x_m", "y_m"]].to_numpy() for _, own in result.links.groupby("user")]


@pytest.mark.parametrize("seed", range(5))
def test_nobody_at_a_venue_is_ever_in_a_building_or_the_water(tmp_path, seed):
    rng = np.random.default_rng(seed)
    blocks, bridge = random_blocks(rng, 35), shapely.LineString([(138, -60), (162, -50)])
    site = write_site(tmp_path, blocks, [10] * 35, [RIVER], [bridge])
    crowd = venue([[-60, 100], [380, 200]], rng.uniform(0, SIDE_M, (4, 2)).tolist())
    scenario = bare(site=site, crowds=[crowd], seed=seed)
    lines = lines_of(scenario)
    assert shapely.distance(shapely.union_all(blocks), lines).min() > 0.1
    assert not shapely.intersects(RIVER - bridge.buffer(4.5), lines).any()
    assert shapely.intersects(RIVER, lines).mean() > 0.5

    (paths,) = build_world(scenario).population.crowds
    own = slice(paths.first[0], paths.end[0])
    step_m = np.hypot(np.diff(paths.x_m[own]), np.diff(paths.y_m[own]))
    assert step_m[step_m > 0] == pytest.approx(
        paths.pace_m_s[0] * np.diff(paths.time_s[own])[step_m > 0]
    )


@pytest.mark.parametrize("seed", range(3))
def test_walks_to_the_nearest_exit_are_within_a_tenth_of_the_shortest(tmp_path, seed):
    rng = np.random.default_rng(seed)
    blocks, exits_m = random_blocks(rng, 20), np.array([[-100, 0], [420, 300]])
    starts_m = np.linspace((150, -100), (150, 400), 25)
    best_m = np.min(
        [shortest_m(blocks, starts_m, np.tile(one, (25, 1))) for one in exits_m], axis=0
    )
    walk = build_world(bare(site=write_site(tmp_path, blocks, [10] * 20))).population.walk
    starts_m, best_m = starts_m[best_m < np.inf], best_m[best_m < np.inf]
    ones = np.ones(len(starts_m))
    walked_m = walk(starts_m, walk.exit_m(starts_m, exits_m), 0 * ones, ones).end_s
    assert (best_m <= walked_m).all() and (walked_m <= 1.1 * best_m).all()


@pytest.mark.parametrize(
    "event",
    [
        {"kind": "gather", "to": [200, 0], "stay_s": 20},
        {"kind": "arrive", "people": 20, "at": [50, 0], "to": [200, 0], "stay_s": 20},
        {"kind": "leave", "exits": [[215, 0]]},
    ],
    ids=lambda event: event["kind"],
)
def test_events_send_people_round_buildings_and_over_the_bridge(tmp_path, event):
    blocks = [shapely.box(40, -30, 60, 30), shapely.box(205, -20, 225, 20)]
    site = write_site(
        tmp_path, blocks, [9, 9], [RIVER], [shapely.LineString([(140, 80), (160, 80)])]
    )
    keys = {"site": site, "events": [event | {"time_s": 5}], "sample_interval_s": 2}
    tracks_m = tracks_of(standing(tmp_path, np.linspace((0, -20), (0, 20), 20), 700, **keys))
    places = shapely.points(np.vstack(tracks_m))
    assert not shapely.intersects(shapely.union_all(blocks), places).any()
    on_the_river_m = shapely.get_y(places[shapely.intersects(RIVER, places)])
    assert len(on_the_river_m) > 100 and abs(on_the_river_m - 80).max() <= 3


def test_someone_whom_a_trace_puts_indoors_steps_out_and_comes_back(tmp_path):
    site = write_site(tmp_path, [shapely.box(-5, -50, 100, 50)], [9])
    event = {"kind": "gather", "time_s": 0, "to": [200, 0], "spread_m": 0, "stay_s": 5}
    (track_m,) = tracks_of(standing(tmp_path, [(0, 0)], 900, site=site, events=[event]))
    indoors = (abs(track_m[:, 1]) < 50) & (track_m[:, 0] < 100)
    assert track_m[indoors, 0].max() == 0 and track_m[:, 0].max() > 190
    assert track_m[-1].tolist() == [0, 0] and np.hypot(*np.diff(track_m, axis=0).T).max() < 7.6


def test_a_far_bridge_is_found_and_so_are_the_buildings_by_it(tmp_path):
    block, bridge = (
        shapely.box(60, 1000, 139, 1100),
        shapely.LineString([(140, 1400), (160, 1400)]),
    )
    site = write_site(tmp_path, [block, shapely.box(0, -90, 9, -80)], [9, 9], [RIVER], [bridge])
    lines = lines_of(bare(site=site, crowds=[venue([[0, 0]], [[400, 0]], people=20)]))
    assert shapely.intersects(bridge.buffer(4), lines).all()
    assert not shapely.intersects(block, lines).any()


def test_a_crowd_spreads_back_from_a_wall_and_an_area_out_of_reach_gets_a_note(tmp_path):
    stadium = shapely.box(100, -300, 700, 300) - shapely.box(120, -280, 680, 280)
    scenario = bare(
        site=write_site(tmp_path, [stadium], [30]), crowds=[venue([[0, 0]], [[150, 0]], stay_s=1e5)]
    )
    x_m = uavsim.users_at(scenario, 800)[:, 0]
    assert x_m.max() < 100 and (x_m > 98).mean() < 0.1
    assert any("than 50 m to the area 'a0'" in note for note in build_world(scenario).notes)


def test_a_venue_inside_a_stadium_stays_there(tmp_path):
    field = shapely.box(-100, -100, 100, 100)
    site = write_site(tmp_path, [field.buffer(20) - field], [30])
    assert shapely.within(
        lines_of(bare(site=site, crowds=[venue([[-95, 0]], [[80, 0]])])), field
    ).all()


@pytest.mark.parametrize("gap_m", [0.4, 0.505, 0.52, 1])
def test_a_yard_is_entered_by_its_gap_or_not_at_all(tmp_path, gap_m):
    yard = shapely.box(100, -50, 200, 50)
    block = yard.buffer(30, join_style="mitre") - yard - shapely.box(150, 0, 150 + gap_m, 99)
    site = write_site(tmp_path, [block], [9])
    lines = lines_of(bare(site=site, crowds=[venue([[0, 0]], [[150, 0]], people=30)]))
    assert not shapely.intersects(block, lines).any()
    assert shapely.intersects(yard, lines).any() == (gap_m > 0.5)


def test_a_longer_run_starts_as_a_shorter_one_does(tmp_path):
    site = write_site(tmp_path, random_blocks(np.random.default_rng(0), 40), [9] * 40)
    crowd = venue([[-60, 100]], [[50, 250], [250, 50]], people=1000)
    del crowd["leave_s"]
    short_m, long_m = (
        uavsim.users_at(bare(site=site, crowds=[crowd], duration_s=end_s), 900)
        for end_s in (900, 2000)
    )
    assert np.array_equal(short_m, long_m)
