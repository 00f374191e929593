import math
from dataclasses import replace

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, hover_at, paper_crowd, read_crowd
from uavsim.api.instant import still_problem
from uavsim.placement.ddp import algorithm as ddp
from uavsim.placement.sizing import first_count, left_to_uavs


@pytest.fixture(params=["reference", "own"])
def crowd(request, shared):
    if request.param == "own":
        return paper_crowd(seed=1)
    return read_crowd(shared("reference/crowd-0.csv"))


def test_39_uavs_do_as_well_as_in_a_separate_prototype(crowd):
    plans = [uavsim.place(crowd, bare(seed=seed, controller__uavs=39)) for seed in range(10)]
    assert 0.90 <= np.mean([plan.satisfied_share for plan in plans]) <= 0.94
    assert np.mean([plan.sumrate_mbps for plan in plans]) == pytest.approx(10_000, rel=0.05)


def test_the_papers_own_target_ends_and_is_reported_as_missed(crowd):
    plan = uavsim.place(crowd, bare(controller__target_share=1))
    assert not plan.target_met
    assert 0.9 < plan.satisfied_share < 1
    assert len(plan.cells) <= 40


def test_altitudes_follow_the_best_elevation_within_the_limits():
    cells = uavsim.place(paper_crowd(2), bare(controller__uavs=30, fleet__max_altitude_m=150)).cells
    expected_m = np.clip(cells.radius_m * math.tan(math.radians(42.44)), 20, 150)
    assert cells.altitude_m == pytest.approx(expected_m, rel=1e-3)
    assert cells.altitude_m.max() == 150


def test_the_ground_station_keeps_its_41_best_users():
    users = np.column_stack([600 + np.arange(100.0, 0, -1), np.full(100, 600.0)])
    assert left_to_uavs(still_problem(users, bare())).tolist() == [True] * 59 + [False] * 41


@pytest.mark.parametrize(("users", "count"), [(10, 1), (1100, 3), (1274, 3), (1276, 4)])
def test_the_first_count(users, count):
    # ceil((0.9 * users - 41) / 368.7), and 3 * 368.7 + 41 is 0.9 * 1274.6.
    problem = still_problem(np.zeros((users, 2)), bare())
    assert first_count(problem, left=max(users - 41, 0)) == count


def test_two_groups_get_one_smallest_circle_each():
    users = [[0, 0], [60, 80], [30, 40], [1000, 0], [1000, 10], [1000, 20]]
    cells = uavsim.place(users, bare(controller__uavs=2)).cells.to_array()
    expected = [[30, 40, 45.72, 50, 0], [1000, 10, 20, 10, 0]]
    np.testing.assert_allclose(cells[cells[:, 0].argsort()], expected, atol=0.01)


@pytest.mark.parametrize(
    ("users", "changes", "flown", "met"),
    [
        ([], {}, 0, True),
        ([[0, 0]], {}, 1, True),
        ([[0, 0]] * 200, {"controller__uavs": 5}, 1, True),
        ([[600, 600]], {}, 0, True),
        ([[600 + x, 610] for x in range(30)], {"controller__uavs": 5}, 0, True),
        ([[0, 0], [300, 0], [0, 300]], {"controller__uavs": 10}, 3, True),
        ([[0, 0]], {"fleet__size": 0}, 0, False),
        ([[0, 0]], {"controller__placer": "none"}, 0, False),
        ([[9000, 0]], {}, 0, False),
    ],
)
def test_edge_cases(users, changes, flown, met):
    plan = uavsim.place(users, bare(**changes))
    assert (len(plan.cells), plan.target_met) == (flown, met)


def test_a_warm_start_keeps_a_plan_that_still_works_and_follows_the_crowds_size():
    problem = still_problem(paper_crowd(3), bare())
    first = ddp.place(problem)
    np.testing.assert_allclose(ddp.place(problem).to_array(), first.to_array(), atol=25)
    few = replace(problem, users_xy_m=problem.users_xy_m[::12].copy())
    fewer = ddp.place(few)
    assert len(fewer) < len(first)
    assert few.evaluate(fewer).target_met
    assert len(ddp.place(problem)) > len(fewer)


def test_overlapping_circles_get_different_channels_unless_the_placer_chose():
    scenario, users = bare(radio__channels=2), [[0, 0]]
    chain = uavsim.place(users, scenario, hover_at([0, 200, 100, 300], 0)).cells.channel
    assert chain[0] == chain[1] != chain[2] == chain[3]
    chosen = uavsim.place(users, scenario, lambda _: uavsim.Cells([0, 9], 0, 50, 60, [1, 1]))
    assert chosen.cells.channel.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("placer", "cause"),
    [
        (lambda _: [1, 2], "must return uavsim.Cells"),
        (hover_at(0, 0, altitude_m=900), "fleet.max_altitude_m"),
        (hover_at(np.arange(41), 0), "fleet.size"),
        ("dpp", "did you mean ddp"),
    ],
)
def test_a_bad_placer_is_told_why(placer, cause):
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.place([[0, 0]], bare(), placer)


def test_a_placer_installed_under_the_entry_point(tmp_path, monkeypatch):
    (tmp_path / "my_placers.py").write_text(
        "import uavsim\ndef centre(problem):\n    return uavsim.Cells(7, 8, 50, 60)\n"
    )
    info = tmp_path / "my_placers-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: my-placers\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[uavsim.placers]\ncentre = my_placers:centre\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert uavsim.place([[0, 0]], bare(controller__placer="centre")).cells.x_m.tolist() == [7]
