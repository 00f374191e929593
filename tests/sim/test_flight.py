import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import uavsim
from tests.helpers import bare, hover_at, small_concert, standing

ONE_USER = [(0, 600)]  # 40 s from the depot


def steps(uavs):
    """Changes between one UAV's consecutive samples in the air."""
    columns = ["time_s", "x_m", "y_m", "altitude_m", "battery_wh"]
    change = uavs.groupby("uav")[columns].diff()
    return change[change.time_s < 1.5 * change.time_s.min()]


def assert_within_speed(result):
    step, fleet = steps(result.uavs), result.scenario.fleet
    assert (np.hypot(step.x_m, step.y_m) <= fleet.speed_m_s * step.time_s + 1e-6).all()
    assert (step.altitude_m.abs() <= fleet.climb_m_s * step.time_s + 1e-6).all()


def test_no_uav_outruns_its_speed_or_climb_rate():
    result = uavsim.simulate(small_concert(sample_interval_s=1, controller__interval_s=7))
    assert_within_speed(result)
    assert set(result.uavs.state) == {"outbound", "hovering", "moving", "returning"}
    assert result.uavs.radio_on.equals(result.uavs.state.isin(["hovering", "moving"]))


@pytest.mark.parametrize("serve_in_flight", [True, False])
def test_a_new_order_turns_a_uav_where_it_is(tmp_path, serve_in_flight):
    goals = {0: (0, 0, 50, 20), 10: (300, 0, 50, 80), 20: (150, 300, 50, 50)}
    fleet = {"size": 1, "start": "on_station", "serve_in_flight": serve_in_flight}
    scenario = standing(tmp_path, ONE_USER, 30, fleet=fleet, controller__interval_s=10)
    uavs = uavsim.simulate(scenario, lambda problem: uavsim.Cells(*goals[problem.time_s])).uavs
    assert uavs.x_m.tolist() == [0, 0, 0, 75, 150, 150, 150]
    assert uavs.y_m.tolist() == [0, 0, 0, 0, 0, 75, 150]
    assert uavs.radius_m.tolist() == [20, 20, 20, 35, 50, 50, 50]
    assert uavs.radio_on.tolist() == [True] * 2 + [serve_in_flight] * 5


def test_orders_are_matched_for_the_least_flight(tmp_path):
    def swap(problem):
        return uavsim.Cells([0, 500] if problem.time_s == 0 else [510, 10], 0, 50, 20)

    result = uavsim.simulate(standing(tmp_path, ONE_USER, fleet__start="on_station"), swap)
    assert result.summary["distance_m"] == pytest.approx(20)


def test_a_lone_uav_lands_on_its_reserve_swaps_and_returns(tmp_path):
    # Level flight at 15 m/s takes 138.55 + 10 W. Out: 40 s and 1,000 J of climb, 1.928 Wh.
    # Home: 1.651 Wh. That leaves 81.421 Wh to hover on 178.48 W: 1,642.3 s.
    changes = {"fleet__size": 1, "sample_interval_s": 1, "controller__interval_s": math.inf}
    result = uavsim.simulate(standing(tmp_path, ONE_USER, 1900, **changes), hover_at(0, 600))
    unserved_s = result.timeseries.time_s[result.timeseries.satisfied == 0]
    assert unserved_s.tolist() == [*range(40), *range(1683, 1683 + 40 + 120 + 40)]
    assert result.uavs.battery_wh.min() == pytest.approx(15, abs=0.02)
    assert result.summary["energy_wh"] == pytest.approx(85 + 100 - result.uavs.battery_wh.iloc[-1])
    assert result.summary["battery_swaps"] == 1


def test_a_relief_takes_over_without_a_gap_or_two_radios_on(tmp_path):
    scenario = standing(
        tmp_path, ONE_USER, 1500, fleet={"size": 2, "battery_wh": 30}, sample_interval_s=1
    )
    result = uavsim.simulate(scenario)
    series = result.timeseries[40:]
    assert (series.uavs_serving == 1).all()
    assert (series.satisfied == 1).all()
    assert series.handovers.sum() == 3


def test_a_fleet_launched_together_does_not_go_home_together(tmp_path):
    x_m = np.arange(12) * 100.0
    changes = {"fleet__size": 15, "controller__interval_s": math.inf}
    scenario = standing(tmp_path, [(x, 300) for x in x_m], 5000, **changes)
    series = uavsim.simulate(scenario, hover_at(x_m, 300, radius_m=20)).timeseries
    assert (series.uavs_serving[10:] == 12).all()
    assert series.handovers.max() == 1


def test_uavs_queue_for_a_pad(tmp_path):
    fleet = {"size": 2, "spare_share": 0, "battery_wh": 20, "pads": 1}
    scenario = standing(tmp_path, ONE_USER, 700, fleet=fleet, controller__interval_s=math.inf)
    series = uavsim.simulate(scenario, hover_at([0, 1200], 600)).timeseries
    assert [(series.uavs_swapping == n).sum() * 5 for n in (2, 1)] == [120, 120]


def test_no_uav_is_sent_where_it_cannot_get_back_from(tmp_path):
    scenario = standing(tmp_path, ONE_USER, 50, fleet__battery_wh=3)
    result = uavsim.simulate(scenario)
    assert result.uavs.empty
    assert result.placements.loc[0, ["uavs", "planned_satisfied_share"]].tolist() == [0, 0]
    assert result.summary["cells_dropped"] == 1


def test_uavs_use_the_nearest_depot(tmp_path):
    fleet = {"size": 2, "depots": [[5000, 0], [0, 750]]}
    result = uavsim.simulate(standing(tmp_path, ONE_USER, fleet=fleet))
    assert result.summary["distance_m"] == pytest.approx(math.hypot(150, 20))


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    fleet=st.fixed_dictionaries(
        {
            "size": st.integers(1, 8),
            "battery_wh": st.sampled_from([4, 9, 25]),
            "spare_share": st.sampled_from([0, 0.2, 0.5]),
            "reserve_share": st.sampled_from([0, 0.15, 0.4]),
            "pads": st.integers(1, 2),
            "swap_s": st.sampled_from([0, 45]),
            "speed_m_s": st.sampled_from([4, 15, 35]),
            "start": st.sampled_from(["depot", "on_station"]),
            "depots": st.sampled_from([[], [[0, 0], [900, 200]]]),
        }
    ),
    interval_s=st.sampled_from([11, 90, math.inf]),
    lost_s=st.integers(0, 1200),
)
def test_no_battery_falls_below_its_reserve(seed, fleet, interval_s, lost_s):
    def restless(problem):
        count = problem.rng.integers(problem.max_uavs + 1)
        return uavsim.Cells(
            *problem.rng.uniform([[0], [0], [20], [0]], [[900], [900], [400], [99]], (4, count))
        )

    crowds, failures = [{"kind": "hotspots", "people": 5}], [{"time_s": lost_s, "uav": 0}]
    scenario = bare(seed=seed, fleet=fleet, crowds=crowds, failures=failures, duration_s=900,
                    sample_interval_s=2, controller__interval_s=interval_s)  # fmt: skip
    result = uavsim.simulate(scenario, restless)
    assert (result.uavs.battery_wh >= fleet["battery_wh"] * fleet["reserve_share"]).all()
    if fleet["swap_s"] and len(result.uavs) > 20:
        assert_within_speed(result)


def test_energy_drawn_equals_battery_used():
    result = uavsim.simulate(small_concert(sample_interval_s=0.5, fleet__battery_wh=15))
    # Each take-off and landing hides up to one sample's draw: at most 280 W for 0.5 s.
    unseen_wh = 2 * (result.summary["battery_swaps"] + result.summary["peak_uavs"]) * 0.04
    used_wh = -steps(result.uavs).battery_wh.sum()
    assert used_wh <= result.summary["energy_wh"] <= used_wh + unseen_wh
    assert unseen_wh < 0.02 * used_wh


def test_a_lost_uav_is_replaced_at_the_next_decision(tmp_path):
    scenario = standing(tmp_path, ONE_USER, 200, failures=[{"time_s": 70, "uav": 0}])
    result = uavsim.simulate(scenario)
    series = result.timeseries
    assert series.time_s[series.satisfied == 0].tolist() == [*range(0, 40, 5), *range(70, 160, 5)]
    assert result.uavs.time_s[result.uavs.uav == 0].max() == 65


def test_a_ground_station_outage_silences_the_uavs_that_it_feeds(tmp_path):
    outage = {"time_s": 70, "ground_station": 0, "duration_s": 30}
    series = uavsim.simulate(
        standing(tmp_path, [*ONE_USER, (600, 600)], failures=[outage])
    ).timeseries
    assert series.time_s[series.satisfied == 0].tolist() == list(range(70, 100, 5))
    assert series.satisfied.iloc[-1] == 2
