"""Zones that begin above the ground: hovering and flying under them, and round them."""

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import bare, hover_at, standing
from tests.site.towns import SIDE_M, random_blocks, write_site
from uavsim.fleet.airframe import Airframe, Pose
from uavsim.report.maps.scene import basemap_of
from uavsim.world.build import build_world

PLACE = ["x_m", "y_m", "altitude_m"]
USERS_M = np.random.default_rng(0).normal((760, 600), 15, (60, 2))


def zone(area, floor_m, **keys):
    return {"outline": shapely.get_coordinates(area).tolist(), "floor_m": floor_m, **keys}


LID = shapely.box(700, 500, 900, 700)


@pytest.mark.parametrize(
    ("floor_m", "wanted_m", "expected_m"),
    [
        (60, (760, 50), (760, 50)),
        (60, (760, 100), (760, 60)),
        (60, (710, 100), (700, 100)),
        (19, (760, 20), (700, 20)),  # below fleet.min_altitude_m
    ],
)
def test_a_uav_sinks_under_a_floor_or_moves_aside(floor_m, wanted_m, expected_m):
    placer = hover_at(wanted_m[0], 600, wanted_m[1])
    cells = uavsim.place(USERS_M, bare(zones=[zone(LID, floor_m)]), placer).cells
    assert (cells.x_m[0], cells.altitude_m[0]) == pytest.approx(expected_m, abs=0.05)


def test_search_plans_for_the_air_that_it_will_get():
    def search(problem):
        planned.append(uavsim.find_placer("search")(problem))
        return planned[-1]

    # A beam covers this crowd only from high up.
    planned, keys = [], {"radio__antenna": "beam", "radio__min_rate_mbps": 5}
    scenario = bare(zones=[zone(LID.buffer(2000), 25)], ground_stations=[[300, 600]], **keys)
    uavsim.place((USERS_M - (760, 600)) * 5 + (760, 600), scenario, search)
    assert len(planned[0]) and planned[0].altitude_m.max() <= 25


def test_check_plan_names_the_floor():
    cells = uavsim.Cells([760, 800, 700], 600, [75, 60, 100], 60)
    row = uavsim.check_plan(USERS_M, cells, bare(zones=[zone(LID, 60)]))[-1]
    assert (row.violations, row.detail) == (1, "uav-0 is at 75.0 m, in a zone whose floor is 60.0")


def test_a_uav_flies_under_a_long_zone_and_round_a_short_one(tmp_path):
    def corners_m(area):
        keys = {"fleet__cruise_altitude_m": 80, "fleet__size": 1, "zones": [zone(area, 40)]}
        world = build_world(standing(tmp_path, [(0, 0)], **keys))
        airframe = Airframe(world.scenario.fleet, np.zeros((1, 2)), world.airspace)
        poses = airframe.route(Pose(0, 0, 80, 0, 0, 0), Pose(300, 0, 80, 0, 0, 0))
        return np.array([pose.place_m for pose in poses])

    under_m, round_m = (
        corners_m(shapely.box(100, -900, 200, 900)),
        corners_m(shapely.box(100, -90, 200, 9)),
    )
    assert under_m.tolist() == [[0, 0, 40], [300, 0, 40], [300, 0, 80]]
    assert round_m == pytest.approx(np.array([[100, 9, 80], [200, 9, 80], [300, 0, 80]]), abs=0.1)


def test_a_depot_may_stand_under_a_floor_if_there_is_room_to_rise(tmp_path):
    keys = {"fleet__depots": [[760, 600]], "fleet__size": 1}
    scenario = standing(tmp_path, [(0, 0)], zones=[zone(LID, 30)], **keys)
    routes = uavsim.simulate(scenario, hover_at(600, 600, 90)).routes
    assert routes.altitude_m.max() == 90 and routes.altitude_m[routes.x_m > 700].max() <= 30
    with pytest.raises(uavsim.InputError, match="floor of 10 m leaves a UAV no room"):
        build_world(standing(tmp_path, [(0, 0)], zones=[zone(LID, 10)], **keys))


def test_maps_tell_a_zone_with_a_floor_and_leave_out_one_above_the_fleet(tmp_path):
    scenario = standing(tmp_path, [(0, 0)], zones=[zone(LID, 60), zone(LID, 400)])
    key = basemap_of(uavsim.simulate(scenario, "none")).zone_key()
    assert key == {"Closed above 60 m": "dashed"}


class Town:
    """Random buildings, some with a taller part, and zones with floors that overlap them."""

    def __init__(self, seed, folder):
        self.rng = rng = np.random.default_rng(seed)
        blocks = random_blocks(rng, 15)
        towers = shapely.buffer(shapely.point_on_surface(blocks[:5]), 3, quad_segs=1)
        self.blocks = np.append(blocks, towers)
        self.height_m = np.append(rng.uniform(5, 70, 15), rng.uniform(70, 130, 5)).round(1)
        hulls = shapely.convex_hull(random_blocks(rng, 7))
        self.areas = shapely.buffer(hulls, [0, 0, *rng.uniform(0, 70, 5)], quad_segs=1)
        self.floor_m = np.array([0, 12, *rng.uniform(20, 110, 5)])
        zones = [zone(*pair, margin_m=4) for pair in zip(self.areas, self.floor_m, strict=True)]
        self.scenario = standing(
            folder,
            rng.uniform(0, SIDE_M, (30, 2)),
            duration_s=300,
            site=write_site(folder, self.blocks, self.height_m),
            zones=zones,
            ground_stations=rng.uniform(0, SIDE_M, (2, 2)).tolist(),
            controller={"interval_s": [11, 40][seed % 2], "uavs": 3},
            fleet={"size": 6, "battery_wh": 9, "swap_s": 15, "max_altitude_m": 120},
            fleet__cruise_altitude_m=[0, 0, 70][seed % 3],
            radio__min_rate_mbps=30,
        )

    def anywhere(self, problem):
        low_m, high_m = (0, 0, 20), (SIDE_M, SIDE_M, 120)
        return uavsim.Cells(*self.rng.uniform(low_m, high_m, (problem.max_uavs, 3)).T, 40)

    def check(self, start_m, end_m):
        """Exactly, for straight legs: the part of each that is above a floor, or below a roof."""
        assert max(start_m[:, 2].max(), end_m[:, 2].max()) <= 120 + 1e-6
        for area, floor_m in zip(self.areas, self.floor_m, strict=True):
            above = _part(start_m, end_m, floor_m + 1e-6 if floor_m else -1, np.inf)
            assert not shapely.dwithin(above, area, 4 - 1e-6).any()
        for block, height_m in zip(self.blocks, self.height_m, strict=True):
            below = _part(start_m, end_m, -1, height_m + 10 - 1e-6)
            assert not shapely.dwithin(below, block, 10 - 1e-6).any()


def _part(start_m, end_m, low_m, high_m):
    """The tracks of those parts of legs that are between two altitudes."""
    rise_m = end_m[:, 2] - start_m[:, 2]
    shares = np.subtract.outer([low_m, min(high_m, 1e4)], start_m[:, 2]) / (rise_m + 1e-30)
    shares = np.sort(shares, axis=0).clip(0, 1)
    ends_m = (start_m + shares[..., None] * (end_m - start_m))[:, shares[1] > shares[0], :2]
    return shapely.linestrings(np.stack([ends_m[0], ends_m[1] + 1e-9], axis=1))


@pytest.mark.parametrize(
    ("seed", "placer"),
    list(enumerate(["search", "search", "ddp", "kmeans", "spiral", "grid", *["anywhere"] * 4])),
)
def test_no_uav_is_ever_in_closed_air(seed, placer, tmp_path):
    town = Town(seed, tmp_path)
    result = uavsim.simulate(town.scenario, getattr(town, placer, placer))
    places_m, same_uav = result.routes[PLACE].to_numpy(), result.routes.uav.diff()[1:] == 0
    assert result.summary["distance_m"] > 200
    town.check(places_m[:-1][same_uav], places_m[1:][same_uav])
    town.check(*[result.uavs[PLACE].to_numpy()] * 2)


@pytest.mark.parametrize("seed", range(6))
def test_routes_keep_to_open_air_and_cost_what_was_reckoned(seed, tmp_path):
    town = Town(seed, tmp_path)
    airspace = build_world(town.scenario).airspace
    airframe = Airframe(town.scenario.fleet, np.zeros((1, 2)), airspace)
    wanted_m = town.rng.uniform((0, 0, 20), (SIDE_M, SIDE_M, 120), (120, 3))
    starts_m, ends_m = np.split(airspace.nearest_allowed(wanted_m), 2)
    trips = np.column_stack(airframe.flights(starts_m, ends_m))
    assert np.isfinite(trips[:, 0]).mean() > 0.5
    for row in np.flatnonzero(np.isfinite(trips[:, 0])):
        poses = [Pose(*starts_m[row], 0, 0, 0)]
        poses += airframe.route(poses[0], Pose(*ends_m[row], 0, 0, 0))
        places_m, legs = np.array(poses)[:, :3], list(map(airframe.leg, poses, poses[1:]))
        town.check(places_m[:-1], places_m[1:])
        duration_s, power_w = np.array([(leg.duration_s, leg.power_w) for leg in legs]).T
        assert (duration_s.sum(), duration_s @ power_w / 3600) == pytest.approx(tuple(trips[row]))
