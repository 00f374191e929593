import itertools

import numpy as np
import pytest

import uavsim
from tests.helpers import hover_at, standing


def run(folder, placer, duration_s=120, **overrides):
    own = {"fleet__size": 2, "fleet__spare_share": 0, "sample_interval_s": 60}
    return uavsim.simulate(standing(folder, [(0, 0)], duration_s, **own | overrides), placer)


def figures(result):
    return result.summary["closest_m"], result.summary["near_misses"]


@pytest.mark.parametrize(("above_m", "misses"), [(4, 1), (10, 0), (25, 0)])
def test_a_pass_between_two_samples(tmp_path, above_m, misses):
    def placer(problem):  # the first is still flying when the second is sent back over it
        return uavsim.Cells(
            [900, 1500][: 2 - bool(problem.time_s)],
            600,
            [50, 50 + above_m][: 2 - bool(problem.time_s)],
            60,
        )

    keys = {"fleet__start": "on_station", "fleet__cruise_altitude_m": 50 + above_m}
    assert figures(run(tmp_path, placer, 180, **keys)) == (pytest.approx(above_m), misses)


@pytest.mark.parametrize("cruise_m", [0, 30])
def test_leaving_one_pad_together_and_landing_on_it_are_no_approach(tmp_path, cruise_m):
    def placer(problem):
        return uavsim.Cells(900, [580, 620][: 0 if problem.time_s else 2], 50, 60)

    result = run(tmp_path, placer, fleet__cruise_altitude_m=cruise_m)
    assert figures(result) == (pytest.approx(40), 0)


def test_hovering_too_near_is_one_miss_however_long(tmp_path):
    assert figures(run(tmp_path, hover_at(900, [597, 603]), 600)) == (pytest.approx(6), 1)


@pytest.mark.parametrize("cruise_m", [0, 30])
def test_a_relief_meeting_its_holder_is_no_approach(tmp_path, cruise_m):
    keys = {"fleet__battery_wh": 15, "fleet__swap_s": 20, "fleet__cruise_altitude_m": cruise_m}
    result = run(tmp_path, hover_at(900, 600), 1200, **keys)
    assert result.summary["battery_swaps"] > 3
    assert figures(result) == (None, 0)


@pytest.mark.parametrize("seed", range(3))
def test_against_dense_samples(tmp_path, seed):
    rng = np.random.default_rng(seed)

    def placer(_):
        return uavsim.Cells(*rng.uniform((0, 0, 20), (90, 90, 40), (7, 3)).T, 30)

    keys = {"fleet__size": 7, "fleet__start": "on_station", "controller__interval_s": 4}
    result = run(tmp_path, placer, fleet__min_separation_m=20, **keys)
    times_s = np.linspace(0, 120, 60_001)
    tracks_m = [
        np.array(
            [np.interp(times_s, own.time_s, own[axis]) for axis in ("x_m", "y_m", "altitude_m")]
        )
        for _, own in result.routes.groupby("uav")
    ]
    apart_m = np.array(
        [np.linalg.norm(a - b, axis=0) for a, b in itertools.combinations(tracks_m, 2)]
    )
    spells = (np.diff(1 * (apart_m < 20), prepend=0) > 0).sum()
    assert spells > 10
    assert figures(result) == (pytest.approx(apart_m.min(), abs=0.03), spells)
