"""`search` under flows, random links and zones."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import bare, crowded_case, field_case, paper_crowd, realistic, standing
from uavsim.api.instant import still_problem
from uavsim.placement.search.forecast import Forecast

MEAN = {"radio__line_of_sight": "mean", "radio__shadowing": False}
MANAGED = {"radio__max_load": 0.8, "radio__interference": "load", "uplink__grants": "narrow"}


def test_it_clears_overloads_that_kmeans_cannot():
    users, scenario = paper_crowd(8), crowded_case(8, controller__search_effort=0.25)
    plan = uavsim.place(users, scenario, "search")
    assert plan.satisfied_share >= 0.88
    assert uavsim.place(users, scenario, "kmeans").satisfied_share < 0.6
    assert (plan.cells.aim_x_m != plan.cells.x_m).any()


def test_the_points_follow_the_crowds_density():
    rng = np.random.default_rng(0)
    users = np.vstack([rng.normal(300, 40, (8000, 2)), rng.uniform(0, 1000, (2000, 2))])
    points = Forecast(still_problem(users, bare())).points(1000)
    for radius_m in (30, 60, 200):  # a random choice would be out by about 150
        true = np.hypot(*(users - 300).T) < radius_m
        sampled = np.hypot(points.x_m - 300, points.y_m - 300) < radius_m
        assert 10 * sampled.sum() == pytest.approx(true.sum(), abs=100)


def test_uavs_take_off_before_a_demand_that_the_profile_foretells(tmp_path):
    users = np.random.default_rng(0).normal((900, 700), 30, (300, 2))
    profile = [{"time_s": 300, "factor": 0.01}, {"time_s": 301, "factor": 1}]
    demand = {"down_mbps": 0.3, "up_mbps": 0.2, "profile": profile}
    scenario = standing(tmp_path, users, 400, profile="realistic", demand=demand, **MEAN)
    series = uavsim.simulate(scenario, "search").timeseries.set_index("time_s")
    assert series.uavs_planned[120] == 0
    assert series.ground_only_satisfied[305] < 150
    assert series.satisfied_share[305] >= 0.9


def test_a_plan_holds_under_draws_that_it_has_not_seen():
    users = np.random.default_rng(1).normal((1100, 600), 60, (3000, 2))
    controller = {"uavs": 4, "target_share": 1, "search_effort": 0.15}
    keys = {"demand__up_mbps": 0.02, "controller": controller, "radio__sectors_deg": [270]}
    cells = uavsim.place(users, realistic(**keys), "search").cells
    shares = [
        uavsim.evaluate(users, cells, realistic(seed=s, **keys)).satisfied_share
        for s in range(2, 12)
    ]
    assert np.mean(shares) >= 0.9


def test_a_small_crowd_gets_its_target_under_random_links():
    users = paper_crowd(3, 130)
    keys = {"ground_stations": [[1500, 1500]], "demand": {"down_mbps": 1.5, "up_mbps": 0.3}}
    plan = uavsim.place(users, realistic(**keys, controller__search_effort=0.3), "search")
    draws = (realistic(seed=seed, **keys) for seed in range(500, 540))
    assert np.mean([uavsim.evaluate(users, plan.cells, s).satisfied_share for s in draws]) >= 0.89


def test_it_plans_for_a_managed_network():
    plan = uavsim.place(paper_crowd(8), field_case(4, controller__search_effort=0.1))
    assert plan.satisfied_share >= 0.93  # the masts alone satisfy about 40%


def test_uavs_that_do_no_good_stay_on_the_ground():
    """One channel can carry only so much to so small a place, however many UAVs there are."""
    users = np.random.default_rng(4).normal((900, 700), 12, (600, 2))
    keys = {"demand__down_mbps": 3, "controller": {"target_share": 1, "search_effort": 0.03}}
    small, large = (realistic(fleet__size=size, **MEAN, **keys, **MANAGED) for size in (4, 20))
    few, many = (uavsim.place(users, scenario, "search") for scenario in (small, large))
    assert many.satisfied_share >= few.satisfied_share - 0.01
    assert many.satisfied_share < 1
    for cell in range(len(many.cells)):
        others = many.cells[np.arange(len(many.cells)) != cell]
        assert uavsim.evaluate(users, others, large).satisfied_share < many.satisfied_share


def test_it_leaves_room_for_a_pointing_error():
    groups_m = np.repeat([(1500, 1500), (1560, 1500), (1530, 1560)], 100, axis=0)
    users = np.random.default_rng(5).normal(groups_m, 8)
    keys = {"radio__beamwidth_deg": "circle", "demand__down_mbps": 1.5, **MEAN, **MANAGED}
    keys["controller"] = {"uavs": 3, "target_share": 1, "search_effort": 0.1}
    exact, astray = (realistic(radio__pointing_error_deg=deg, **keys) for deg in (0, 10))
    problem = still_problem(users, astray)
    unaware, aware = (
        np.mean([problem.evaluate(cells, draw=draw).satisfied_share for draw in range(1, 31)])
        for cells in (uavsim.place(users, scenario, "search").cells for scenario in (exact, astray))
    )
    assert aware >= unaware + 0.02


def test_under_the_papers_profile_it_aims_only_to_keep_out_of_a_zone():
    users = np.random.default_rng(2).normal(0, 20, (100, 2))
    free, zoned = (
        uavsim.place(users, bare(zones=zones, controller__target_share=1), "search")
        for zones in ([], [{"x_m": 0, "y_m": 0, "radius_m": 100}])
    )
    assert free.satisfied_share == zoned.satisfied_share == 1
    assert free.cells.aim_x_m.tolist() == free.cells.x_m.tolist()
    assert not shapely.contains_xy(shapely.Point(0, 0).buffer(100), *zoned.cells.xy_m.T).any()


def test_the_festival_is_as_described():
    scenario = uavsim.load_scenario("festival")
    (crowd,), masts = scenario.crowds, scenario.ground_stations
    stage, draw = crowd.areas[0], crowd.programme[-1].draw
    assert crowd.people * crowd.active_share == 10_500
    assert draw[stage.name] / sum(draw.values()) == 0.8
    assert min(np.hypot(mast.x_m - stage.x_m, mast.y_m - stage.y_m) for mast in masts) >= 400
    assert (len(masts), scenario.radio.line_of_sight) == (3, "site")


@pytest.mark.parametrize(("share_per_km", "gives_up"), [(0.014, True), (100, False)])
def test_a_poor_layout_is_given_up_if_the_flight_is_worth_it(share_per_km, gives_up):
    """With next to no steps, only a new start can bring the UAV back to the crowd."""
    scenario = bare(
        ground_stations=[[0, -500]],
        controller__uavs=1,
        controller__search_effort=1e-9,
        controller__search_share_per_km=share_per_km,
    )
    users = np.random.default_rng(0).normal(0, 20, (40, 2))
    astray = uavsim.Cells(900, 900, 50, 10, channel=0)
    problem = replace(still_problem(users, scenario), flying=astray, time_s=60.0, horizon_s=60.0)
    search = uavsim.find_placer("search")
    shares = [problem.evaluate(search(problem)).satisfied_share for _ in range(20)]
    assert max(shares) == gives_up  # one circle holds them all
