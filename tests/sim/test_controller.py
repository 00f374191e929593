import numpy as np
import pytest

import uavsim
from tests.helpers import hover_at, standing, tracked


def problems_of(scenario):
    seen = []
    uavsim.simulate(scenario, lambda problem: seen.append(problem) or uavsim.Cells())
    return seen


def test_latency_shows_the_past(tmp_path):
    walker = {"a": [(0, 0, 0), (130, 260, 0)]}
    seen = problems_of(tracked(tmp_path, walker, controller__latency_s=15))
    assert [problem.users_xy_m[0, 0] for problem in seen] == pytest.approx([0, 90, 210])
    assert [problem.velocity_m_s[0, 0] for problem in seen] == pytest.approx([0, 2, 2])


def test_latency_delays_the_news_of_an_arrival(tmp_path):
    tracks = {"a": [(0, 0, 0), (1, 0, 0)], "b": [(55, 0, 0), (100, 0, 0)]}
    seen = problems_of(tracked(tmp_path, tracks, controller__latency_s=15))
    assert [problem.time_s for problem in seen] == [0, 70]


def test_position_error_has_the_stated_spread_on_each_axis(tmp_path):
    (problem,) = problems_of(standing(tmp_path, [(0, 0)] * 2000, 5, controller__position_error_m=8))
    assert np.std(problem.users_xy_m, axis=0) == pytest.approx([8, 8], rel=0.05)


@pytest.mark.parametrize(
    ("changes", "times_s"),
    [
        ({}, [0, 65, 95, 125]),
        ({"latency_s": 12}, [0, 77, 107, 137]),
        ({"min_gap_s": 100}, [0, 100]),
        ({"degradation_share": 0.6}, [0]),
    ],
)
def test_degradation_triggers_when_the_share_falls(tmp_path, changes, times_s):
    # One of two people walks out of the circle of 60 m just after 60 s.
    tracks = {"a": [(0, 0, 0), (140, 0, 0)], "b": [(0, 0, 0), (140, 140, 0)]}
    controller = {"trigger": "degradation", **changes}
    scenario = tracked(tmp_path, tracks, controller=controller, fleet__start="on_station")

    def lagging(problem):  # plans on where b is seen, from a fleet too slow to get there
        return hover_at(problem.users_xy_m[1, 0] / 2, 0, radius_m=60 + problem.time_s)(problem)

    slow = uavsim.load_scenario(scenario, {"fleet.speed_m_s": 0.001, "fleet.battery_wh": np.inf})
    slow = uavsim.load_scenario(slow, {"fleet.size": 1})
    assert uavsim.simulate(slow, lagging).placements.time_s.tolist() == times_s


@pytest.mark.parametrize(
    "setback",
    [
        {"failures": [{"time_s": 100, "ground_station": 0, "duration_s": 100}]},
        {"fleet__size": 1, "fleet__battery_wh": 20},
    ],
)
def test_degradation_places_again_when_a_station_or_the_only_uav_is_back(tmp_path, setback):
    places = [(300, 600), (320, 600)]
    scenario = standing(tmp_path, places, 550, controller__trigger="degradation", **setback)
    result = uavsim.simulate(scenario)
    assert result.placements.uavs.tolist() == [1, 0, 1]
    assert result.timeseries.satisfied_share.iloc[-1] == 1


def still_crowd_under_random_links(tmp_path, seed, **own):
    """Twelve people who stand together, and so share their luck, at the edge of a UAV's reach."""
    places = [(3000 + i % 4, i // 4) for i in range(12)]
    return standing(
        tmp_path,
        places,
        300,
        seed=seed,
        radio={"line_of_sight": "random", "shadowing": True, "antenna": "omni"},
        ground_stations=[[2000, 0]],
        controller={"trigger": "degradation"},
        fleet={"start": "on_station"},
        **own,
    )


def test_degradation_compares_the_runs_links_with_the_runs_links(tmp_path):
    luck, placer = set(), hover_at(2200, 0)
    for seed in range(12):
        result = uavsim.simulate(still_crowd_under_random_links(tmp_path, seed), placer)
        assert result.placements.time_s.tolist() == [0]  # nothing changes, so nothing degrades
        planned, real = (
            result.placements.planned_satisfied_share[0],
            result.summary["satisfied_share"],
        )
        luck.add(int(np.sign(round(real - planned))))
        if real > planned + 0.5:  # a fall back to the planned share must be noticed
            failures = [{"time_s": 100, "uav": uav} for uav in range(40)]
            failing = still_crowd_under_random_links(tmp_path, seed, failures=failures)
            assert uavsim.simulate(failing, placer).placements.time_s[1] == pytest.approx(
                100, abs=5
            )
    assert luck == {-1, 0, 1}
