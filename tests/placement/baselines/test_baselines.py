import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from threadpoolctl import threadpool_limits

import uavsim
from tests.helpers import bare, hover_at, paper_crowd, small_concert
from uavsim.api.instant import still_problem
from uavsim.placement.baselines import grid, kmeans
from uavsim.placement.baselines.fewest import fewest_uavs
from uavsim.placement.registry import find_placer
from uavsim.radio.cells import lacks_channels

# Six tight groups of ten, at least 1 km apart.
GROUPS_M = np.array([[x, y] for x in (-400.0, 600, 1600) for y in (-400, 1600)])
GROUPED_M = GROUPS_M.repeat(10, axis=0)


@pytest.fixture(params=["kmeans", "spiral", "grid"])
def placer(request):
    return request.param


@pytest.mark.parametrize(
    ("users", "changes", "flown", "met"),
    [
        ([[0, 0]], {}, 1, True),
        ([[0, 0]] * 200, {}, 1, True),
        ([[x, 0] for x in range(50)], {}, 1, True),
        ([[600 + x, 610] for x in range(30)], {"controller__uavs": 5}, 0, True),
        ([[0, 0]], {"fleet__size": 0}, 0, False),
        ([[0, 0]], {"controller__uavs": 0}, 0, False),
        ([[9000, 0]], {}, 0, False),
    ],
)
def test_edge_cases(placer, users, changes, flown, met):
    plan = uavsim.place(users, bare(**changes), placer)
    assert (len(plan.cells), plan.target_met) == (flown, met)


def test_fewer_users_than_uavs(placer):
    plan = uavsim.place([[0, 0], [300, 0], [0, 300]], bare(controller__uavs=10), placer)
    assert (len(plan.cells), plan.satisfied_share) == (10 if placer == "grid" else 3, 1)


@pytest.mark.parametrize(("people", "most", "flown"), [(400, 40, 12), (400, 7, 7), (30_000, 5, 5)])
def test_a_fixed_count_is_flown_as_far_as_the_fleet_allows(placer, people, most, flown):
    problem = still_problem(paper_crowd(1, people), bare(controller__uavs=12))
    assert len(find_placer(placer)(replace(problem, max_uavs=most))) == flown


@pytest.mark.parametrize("placer", ["spiral", "grid"])
@pytest.mark.parametrize(("target", "size", "flown"), [(0.5, 40, 3), (0.6, 40, 4), (1, 2, 2)])
def test_the_fewest_discs_that_meet_the_target_or_else_the_best(placer, target, size, flown):
    # At 500 m apart, the lattice has a point within 250 m of every group.
    scenario = bare(controller__radius_m=250, controller__target_share=target, fleet__size=size)
    plan = uavsim.place(GROUPED_M, scenario, placer)
    assert (len(plan.cells), plan.satisfied_share) == (flown, pytest.approx(flown / 6))


def test_a_seed_repeats_on_any_number_of_threads_and_channels_are_left_open(placer):
    plans = []
    for threads in (1, 4):
        problem = still_problem(paper_crowd(2, 3000), bare(controller__uavs=9))
        with threadpool_limits(threads):
            plans.append(find_placer(placer)(problem))
    assert plans[0] == plans[1]
    assert lacks_channels(plans[0])


def counts_tried(problem):
    """What `fewest_uavs` asks of a planner whose every UAV serves one more of the six groups."""
    tried = []

    def plan(count):
        tried.append(count)
        return problem.evaluate(problem.cells_over(GROUPS_M[:count], 30))

    return len(fewest_uavs(problem, lambda *_: plan)), tried


def test_a_warm_start_begins_at_the_last_count_and_steps_either_way():
    problem = still_problem(GROUPED_M, bare(controller__target_share=0.8))
    assert counts_tried(problem) == (5, [1, 2, 3, 4, 5])
    assert counts_tried(problem) == (5, [5, 4])
    assert counts_tried(replace(problem, users_xy_m=GROUPED_M[:30])) == (3, [5, 4, 3, 1])
    assert counts_tried(problem) == (5, [3, 4, 5])


def test_without_a_warm_start_every_decision_counts_from_the_first():
    problem = still_problem(GROUPED_M, bare(controller__warm_start=False))
    assert counts_tried(problem) == counts_tried(problem) == (6, [1, 2, 3, 4, 5, 6])


def test_kmeans_hovers_over_centroids_and_reaches_the_farthest_member():
    users = [[0, 0], [0, 0], [90, 120], [1000, 0], [1000, 20]]
    cells = uavsim.place(users, bare(controller__uavs=2), "kmeans").cells.to_array()
    expected = [[30, 40, 91.44, 100, 0], [1000, 10, 20, 10, 0]]
    np.testing.assert_allclose(cells[cells[:, 0].argsort()], expected, atol=0.01)


def test_kmeans_stays_put_over_a_crowd_that_has_not_moved():
    problem = still_problem(paper_crowd(3), bare(controller__uavs=15))
    np.testing.assert_allclose(kmeans.place(problem).xy_m, kmeans.place(problem).xy_m, atol=5)


@pytest.mark.parametrize(("channels", "spacing_m"), [(1, 200), (3, 100 * math.sqrt(3))])
def test_the_grid_is_hexagonal_and_no_two_overlapping_cells_share_a_channel(channels, spacing_m):
    scenario = bare(controller__uavs=19, controller__radius_m=100, radio__channels=channels)
    cells = uavsim.place([[0, 0]], scenario, "grid").cells
    rings = np.sort(np.hypot(cells.x_m, cells.y_m)) / spacing_m
    assert rings == pytest.approx([0] + [1] * 6 + [math.sqrt(3)] * 6 + [2] * 6)
    assert min(pdist(cells.xy_m[cells.channel == c]).min() for c in range(channels)) > 199.99


def test_with_three_channels_the_grid_leaves_no_gap():
    users = np.random.default_rng(0).uniform(-500, 0, (500, 2))
    scenario = bare(controller__uavs=40, controller__radius_m=80, radio__channels=3)
    assert cdist(users, uavsim.place(users, scenario, "grid").cells.xy_m).min(axis=1).max() <= 80


def test_the_grid_of_a_run_is_sized_to_the_site_and_not_to_the_first_queue():
    # Half of a circle of 600 m, over 40 hexagons of 2·√3·r² each.
    problem = replace(still_problem(np.array([[0.0, 600]]), bare()), horizon_s=60)
    assert grid.place(problem).radius_m == pytest.approx([63.88], abs=0.01)


def test_the_lattice_never_moves_during_a_run():
    plans = []

    def recorded(problem):
        plans.append(grid.place(problem))
        return plans[-1]

    uavsim.simulate(small_concert(sample_interval_s=300), placer=recorded)
    (radius_m,) = {radius_m for cells in plans for radius_m in cells.radius_m}
    points_m = np.unique(np.vstack([cells.xy_m for cells in plans]), axis=0)
    assert len(points_m) > len(plans[0])
    # On a hexagonal lattice, every squared distance is a whole number of squared spacings.
    squared = (pdist(points_m) / (2 * radius_m)) ** 2
    assert squared == pytest.approx(np.maximum(squared.round(), 1))


def test_near_cells_get_different_channels_even_where_they_do_not_overlap():
    row = hover_at([0, 150, 2000, 2150], 0)
    channel = uavsim.place([[0, 0]], bare(radio__channels=2), row).cells.channel
    assert channel[0] != channel[1]
    assert channel[2] != channel[3]
