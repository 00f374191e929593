"""What an outside optimiser may ask of a `Problem`."""

import pickle

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, paper_crowd, realistic, standing

CELLS = uavsim.Cells([300, 900], [300, 900], 100, 200)


def problem_of(scenario):
    seen = []
    uavsim.place(paper_crowd(1, 400), scenario, lambda problem: seen.append(problem) or CELLS)
    return seen[0]


def test_each_draw_has_its_own_links_and_none_has_the_runs():
    problem = problem_of(scenario := realistic())
    sinr_db = [problem.evaluate(CELLS, draw=n).links.sinr_db for n in range(5)]
    sinr_db.append(uavsim.evaluate(problem.users_xy_m, CELLS, scenario).sinr_db)
    assert len({one.tobytes() for one in sinr_db}) == 6
    np.testing.assert_array_equal(problem.evaluate(CELLS).links.sinr_db, sinr_db[0])
    np.testing.assert_array_equal(problem.evaluate(CELLS, draw=3).links.sinr_db, sinr_db[3])
    with pytest.raises(uavsim.InputError, match="draw should be a whole number from 0"):
        problem.evaluate(CELLS, draw=-1)


def test_the_mean_of_many_draws_is_the_mean_of_many_runs():
    problem = problem_of(realistic())
    planned = [problem.evaluate(CELLS, draw=n).links.sinr_db.mean() for n in range(40)]
    seeds = (realistic(seed=seed) for seed in range(100, 140))
    real = [uavsim.evaluate(problem.users_xy_m, CELLS, one).sinr_db.mean() for one in seeds]
    assert np.mean(planned) == pytest.approx(np.mean(real), abs=3 * np.std(real) / 20**0.5)


def test_the_demand_follows_events(tmp_path):
    event = {"kind": "set", "time_s": 30, "key": "demand.down_mbps", "value": 0.5}
    scenario, seen = standing(tmp_path, [(0, 0)], profile="realistic", events=[event]), []
    uavsim.simulate(scenario, lambda problem: seen.append(problem.demand.down_mbps) or CELLS)
    assert seen == [0.04, 0.5]


def test_the_nearest_allowed_point():
    zone = {"outline": [[250, 100], [500, 100], [500, 500], [250, 500]]}
    cells = uavsim.Cells([300, 900], [300, 900], [100, 900], 200)
    moved = problem_of(bare(zones=[zone])).nearest_allowed(cells)
    assert moved.x_m == pytest.approx([250, 900], abs=1)
    assert moved.altitude_m.tolist() == [100, 400]
    assert moved.aim_x_m.tolist() == [300, 900]
    assert problem_of(bare()).nearest_allowed(cells).altitude_m.tolist() == [100, 400]


@pytest.mark.parametrize(
    "part",
    [
        lambda cells: cells[:2],
        lambda cells: cells[[0, 1]],
        lambda cells: cells[cells.x_m < 500],
        lambda cells: pickle.loads(pickle.dumps(cells[:2])),
    ],
)
def test_a_part_of_some_cells_is_still_coloured(part):
    x_m, scenario = [300, 350, 900], bare(radio__channels=2)
    for channel, expected in ((None, [0, 1]), (0, [0, 0])):
        cells = part(uavsim.Cells(x_m, 300, 100, 200, channel))
        plan = uavsim.place([[300, 300]], scenario, lambda _, cells=cells: cells)
        assert sorted(plan.cells.channel) == expected
