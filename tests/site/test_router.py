import numpy as np
import pytest
import shapely

from tests.site.towns import SIDE_M, random_blocks, shortest_m
from uavsim.site.routes.router import Router


def lines_of(routes, starts_m, goals_m):
    corners = np.split(routes.corners_xy_m, routes.turns.cumsum()[:-1])
    ways = zip(starts_m, corners, goals_m, strict=True)
    return np.array([shapely.LineString([start, *turns, goal]) for start, turns, goal in ways])


def length_m(obstacles, start_m, goal_m):
    return Router(np.array(obstacles)).routes(np.array([start_m]), np.array([goal_m])).length_m[0]


@pytest.mark.parametrize("seed", range(6))
def test_routes_are_clear_and_about_the_shortest(seed):
    rng = np.random.default_rng(seed)
    blocks = random_blocks(rng, 30)
    starts_m = rng.uniform(0, SIDE_M, (60, 2))
    goals_m = rng.normal(rng.uniform(0, SIDE_M, (3, 2)).repeat(20, axis=0), 15)
    if seed % 2:
        starts_m, goals_m = goals_m, starts_m
    best_m, router = shortest_m(blocks, starts_m, goals_m), Router(blocks)
    way = np.isfinite(best_m)
    assert (best_m[way] > np.hypot(*(goals_m - starts_m)[way].T) + 1).sum() > 5
    for shared, stretch in ((False, 1.0), (True, 1.09)):
        routes = router.routes(starts_m, goals_m, shared=shared)
        assert np.array_equal(np.isfinite(routes.length_m), way)
        lines = lines_of(routes, starts_m, goals_m)[way]
        assert not shapely.intersects(shapely.union_all(blocks), lines).any()
        assert routes.length_m[way] == pytest.approx(shapely.length(lines))
        assert (routes.length_m[way] <= stretch * best_m[way] + 0.3).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_nearest_open_place(seed):
    rng = np.random.default_rng(seed)
    blocks = random_blocks(rng, 60)
    solid, places_m = shapely.union_all(blocks), rng.uniform(0, SIDE_M, (500, 2))
    router = Router(blocks)
    assert np.array_equal(router.region(places_m) < 0, shapely.contains_xy(solid, *places_m.T))
    grounds = shapely.get_parts(shapely.box(-200, -200, 600, 600) - solid)
    outside = grounds[shapely.area(grounds).argmax()]
    for region, ground in ((None, shapely.union_all(grounds)), (np.zeros(500, int), outside)):
        moved_m = router.nearest_open(places_m, region)
        assert shapely.contains_xy(ground, *moved_m.T).all()
        least_m = shapely.distance(ground, shapely.points(places_m))
        assert np.hypot(*(moved_m - places_m).T) == pytest.approx(least_m, abs=0.3)


def test_a_narrow_gap_is_found_and_a_thin_wall_is_not_crossed_on_a_long_way():
    walls = [shapely.box(42_000, -500, 42_000.01, 30), shapely.box(42_000, 31, 42_000.01, 500)]
    assert length_m(walls, (41_960, 0), (42_040, 0)) == pytest.approx(100, abs=0.1)
    assert length_m(walls, (0, 0), (42_040, 0)) == pytest.approx(42_050, abs=0.1)


def test_blocks_that_touch_at_a_corner_leave_no_gap():
    blocks = [shapely.box(-40, 0, 0, 40), shapely.box(0, -40, 40, 0)]
    assert length_m(blocks, (-10, -10), (10, 10)) == pytest.approx(80 + 2 * 1000**0.5, abs=0.2)


def test_a_courtyard_is_a_world_of_its_own():
    blocks = [shapely.box(0, 0, 100, 100) - shapely.box(5, 5, 95, 95), shapely.box(45, 20, 55, 80)]
    assert length_m(blocks, (5.1, 50), (-10, 50)) == np.inf
    assert length_m(blocks, (29, 50), (71, 50)) == pytest.approx(78, abs=0.1)


def test_no_obstacles_and_no_trips():
    assert length_m(np.empty(0, object), (0, 0), (3, 4)) == 5
    nowhere_m = np.empty((0, 2))
    assert len(Router(np.array([shapely.box(0, 0, 1, 1)])).routes(nowhere_m, nowhere_m).turns) == 0
