"""Bending cells to the airspace, and depots."""

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import bare, hover_at, standing
from tests.site.towns import SIDE_M, random_blocks, write_site
from uavsim.gym import PlacementEnv
from uavsim.site.airspace import Airspace, AltitudeLimits
from uavsim.site.site import Site
from uavsim.site.zones import Zone

STAGE = {"name": "Stage", "outline": [[700, 500], [900, 500], [900, 700], [700, 700]]}
USERS_M = np.random.default_rng(0).normal((760, 600), 15, (60, 2))


def placed(scenario, *cells, **keys):
    return uavsim.place(USERS_M, scenario, hover_at(*cells, **keys)).cells


def airspace_row(cells, scenario):
    return {row.name: row for row in uavsim.check_plan(USERS_M, cells, scenario)}["airspace"]


def test_the_circle_stays_and_the_uav_takes_the_nearest_allowed_point():
    cells = placed(bare(zones=[STAGE]), [760, 500], 600)
    assert cells.xy_m == pytest.approx(np.array([[700, 600], [500, 600]]), abs=0.05)
    assert (cells.aim_x_m.tolist(), cells.aim_y_m.tolist()) == ([760, 500], [600, 600])
    assert (cells.altitude_m.tolist(), cells.radius_m.tolist()) == ([50, 50], [60, 60])


@pytest.mark.parametrize(
    ("height_m", "ceiling_m", "expected_m"),
    [(45, 120, (720, 55)), (100, 120, (690, 50)), (45, 54, (690, 50)), (40, 120, (720, 50))],
)
def test_over_a_building_or_beside_it(tmp_path, height_m, ceiling_m, expected_m):
    site = write_site(tmp_path, [shapely.box(700, 500, 900, 700)], [height_m])
    cells = placed(bare(site=site, fleet__max_altitude_m=ceiling_m), 720, 600)
    assert (cells.x_m[0], cells.altitude_m[0]) == pytest.approx(expected_m, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_bent_places_are_allowed_apart_and_about_the_nearest(seed):
    rng = np.random.default_rng(seed)
    blocks, height_m = random_blocks(rng, 30), rng.uniform(10, 160, 30)
    areas = shapely.buffer(shapely.points(rng.uniform(0, SIDE_M, (2, 2))), 40)
    zones = [Zone("", area, area) for area in areas]
    airspace = Airspace(
        Site(blocks, height_m, shapely.Polygon()), zones, AltitudeLimits(10, 20, 120, 0)
    )

    def allowed(places_m, clearance_m=10):
        points = shapely.points(places_m[:, :2])[:, None]
        near = shapely.dwithin(points, blocks, clearance_m) & (places_m[:, 2:] < height_m + 10)
        return ~near.any(axis=1) & ~shapely.intersects(points, areas).any(axis=1)

    wanted_m = rng.uniform((0, 0, 20), (SIDE_M, SIDE_M, 120), (40, 3))
    nearest_m = airspace.nearest_allowed(wanted_m)
    assert allowed(nearest_m).all() and nearest_m[:, 2].max() <= 120
    moved_m = np.linalg.norm(nearest_m - wanted_m, axis=1)
    assert (moved_m > 0).sum() > 8
    for place_m, away_m in zip(wanted_m[moved_m > 0], moved_m[moved_m > 0], strict=True):
        way = rng.normal(size=(200, 3))
        nearer_m = place_m + 0.85 * away_m * way / np.linalg.norm(way, axis=1)[:, None]
        # A bevelled corner reaches a little further than the clearance.
        assert not allowed(nearer_m[nearer_m[:, 2] <= 120], clearance_m=12.5).any()

    crowded_m = np.repeat(wanted_m[moved_m > 0][:3], 12, axis=0)
    moved_m = airspace.nearest_allowed_apart(crowded_m, 10)
    apart_m = np.linalg.norm(moved_m[:, None] - moved_m, axis=2) + 99 * np.eye(len(moved_m))
    assert allowed(moved_m).all() and apart_m.min() >= 10
    assert np.array_equal(airspace.nearest_allowed_apart(moved_m, 10), moved_m)


@pytest.mark.parametrize("placer", ["ddp", "search", "kmeans", "spiral", "grid"])
def test_every_placer_keeps_out_of_a_zone_and_is_scored_there(placer):
    scenario = bare(zones=[STAGE], controller__uavs=3, radio__min_rate_mbps=20)
    plan = uavsim.place(USERS_M, scenario, placer)
    assert len(plan.cells)
    assert not shapely.intersects_xy(shapely.Polygon(STAGE["outline"]), plan.cells.xy_m).any()
    assert plan.sumrate_mbps == uavsim.evaluate(USERS_M, plan.cells, scenario).sumrate_mbps
    assert airspace_row(plan.cells, scenario).holds


def test_an_agents_cells_are_bent_too(tmp_path):
    env = PlacementEnv(standing(tmp_path, [(760, 600)], zones=[STAGE], fleet__size=1))
    env.reset()
    env.step(np.array([[760, 600, 50, 60, 0, 1]]))
    last = env.result().uavs.iloc[-1]
    assert (last.x_m, last.aim_x_m) == pytest.approx((700, 760), abs=0.05)


def test_check_plan_names_the_uav_and_lets_one_sit_on_the_limit(tmp_path):
    scenario = bare(zones=[STAGE], site=write_site(tmp_path, [shapely.box(0, 0, 50, 50)], [70]))
    row = airspace_row(uavsim.Cells([55, 760], [25, 600], 50, 60), scenario)
    assert (row.violations, row.detail) == (2, "uav-1 is above a zone")
    assert "needs 80.0" in airspace_row(uavsim.Cells(55, 25, 50, 60), scenario).detail
    assert airspace_row(
        uavsim.Cells([60, 25, 700], [25, 25, 600], [50, 80, 50], 60), scenario
    ).holds


def test_a_default_depot_moves_to_dry_open_ground(tmp_path):
    pond = shapely.box(570, 500, 590, 700)
    site = write_site(tmp_path, [shapely.box(595, 500, 700, 700)], [8], water=[pond])
    result = uavsim.simulate(standing(tmp_path, [(0, 0)], site=site), "none")
    (depot,) = result.scenario.fleet.depots
    assert (depot.x_m, depot.y_m) == pytest.approx((570, 600), abs=0.5)
    assert any("1 of 1 depots moved" in note for note in result.summary["notes"])


def test_a_default_depot_leaves_a_yard_that_towers_close_in(tmp_path):
    site = write_site(
        tmp_path, [shapely.box(540, 500, 700, 700) - shapely.box(570, 570, 630, 630)], [500]
    )
    (depot,) = uavsim.simulate(
        standing(tmp_path, [(0, 0)], site=site), "none"
    ).scenario.fleet.depots
    assert (depot.x_m, depot.y_m) == pytest.approx((530, 600), abs=0.5)


def test_a_users_depot_with_no_way_up_is_refused(tmp_path):
    site = write_site(tmp_path, [shapely.box(0, 0, 50, 50)], [450])
    for depot_m, cause in (
        ([800, 600], "depots.1 is in the zone 'Stage'"),
        ([55, 25], "450 m high"),
    ):
        scenario = bare(zones=[STAGE], site=site, fleet__depots=[[600, 600], depot_m])
        with pytest.raises(uavsim.InputError, match=cause):
            uavsim.simulate(scenario)


def test_a_zone_over_everything_gets_a_note_and_nothing_flies(tmp_path):
    zone = {"x_m": 0, "y_m": 0, "radius_m": 90_000}
    scenario = standing(tmp_path, [(-300, 0)], zones=[zone])
    summary = uavsim.simulate(scenario, hover_at(-300, 0)).summary
    assert summary["cells_dropped"] and not summary["distance_m"]
    assert any("zones cover" in note for note in summary["notes"])
