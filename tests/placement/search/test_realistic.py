"""`search` under flows, random links and zones."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from uavsim.placement.search.points import resampled

import uavsim
from tests.helpers import bare, crowded_case, paper_crowd, realistic, standing
from uavsim.api.instant import still_problem

MEAN = {"radio__line_of_sight": "mean", "radio__shadowing": False}


def test_it_clears_overloads_that_kmeans_cannot():
    users, scenario = paper_crowd(8), crowded_case(8, controller__search_effort=0.25)
    plan = uavsim.place(users, scenario, "search")
    assert plan.satisfied_share >= 0.88
    assert uavsim.place(users, scenario, "kmeans").satisfied_share < 0.6
    assert (plan.cells.aim_x_m != plan.cells.x_m).any()


def test_grouped_points_follow_the_crowds_density():
    rng = np.random.default_rng(0)
    users = np.vstack([rng.normal(300, 40, (8000, 2)), rng.uniform(0, 1000, (2000, 2))])
    xy_m, weight = resampled(users, np.ones(10_000), 1000, rng)
    assert weight.sum() == pytest.approx(10_000)
    for radius_m in (30, 60, 200):  # a random choice would be out by about 150
        true, grouped = (np.hypot(*(m - 300).T) < radius_m for m in (users, xy_m))
        assert weight[grouped].sum() == pytest.approx(true.sum(), abs=100)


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
    shares = [problem.evaluate(search(problem)).satisfied_share for _ in range(2)]
    assert shares[0] == 0  # it waits one decision, in case small moves are enough
    assert shares[1] == gives_up  # one circle holds them all
