"""`controller.margin_m`."""

import math

import pytest

import uavsim
from tests.helpers import bare, paper_crowd

USERS = [(0, -30), (0, 30)]


@pytest.mark.parametrize("placer", ["ddp", "kmeans", "spiral", "grid"])
def test_it_widens_a_circle_which_is_still_flown_at_the_best_elevation(placer):
    plan = uavsim.place(USERS, bare(controller={"margin_m": 70, "radius_m": 30, "uavs": 1}), placer)
    assert plan.cells.radius_m == pytest.approx([100])
    # Al-Hourani's best elevation in a city is 42.44°.
    assert plan.cells.altitude_m == pytest.approx([100 * math.tan(math.radians(42.44))], abs=0.1)


def test_the_limit_on_path_loss_still_holds():
    scenario = bare(controller={"margin_m": 1e5, "uavs": 1})
    checks = uavsim.check_plan(USERS, uavsim.place(USERS, scenario).cells, scenario)
    assert {check.name: check.holds for check in checks}["radius"]


def test_search_ignores_it():
    def cells(margin_m):
        controller = {"margin_m": margin_m, "uavs": 3, "search_effort": 0.05}
        return uavsim.place(paper_crowd(1, 150), bare(controller=controller), "search").cells

    assert cells(50) == cells(0)
