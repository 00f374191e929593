import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import uavsim
from tests.helpers import bare
from tests.radio import plain_scorer

RADIOS = st.fixed_dictionaries(
    {
        "environment": st.sampled_from(list(plain_scorer.ENVIRONMENTS)),
        "antenna": st.sampled_from(["cone", "beam", "omni"]),
        "channels": st.integers(1, 4),
        "ground_model": st.sampled_from(["power_law", "uma", "umi"]),
        "ground_exponent": st.sampled_from([6.5, 3.7]),
        "ground_capacity_mbps": st.sampled_from([math.inf, 20]),
        "rate_model": st.sampled_from(["shannon", "lte"]),
        "scheduler": st.sampled_from(["equal", "guarantee"]),
        "min_rate_mbps": st.sampled_from([1, 7]),
        "sinr_threshold_db": st.sampled_from([5, -6]),
        "handover_margin_db": st.sampled_from([0, 4]),
        "carrier_hz": st.sampled_from([2e9, 3.5e9]),
        "bandwidth_hz": st.sampled_from([20e6, 5e6]),
        "uav_power_dbm": st.sampled_from([20, 33]),
        "downlink_share": st.sampled_from([0.74, 0.5]),
        "noise_figure_db": st.sampled_from([0, 9]),
        "shared_band": st.booleans(),
        "sectors_deg": st.sampled_from([[], [0, 120, 240], [-75]]),
        "line_of_sight": st.sampled_from(["mean", "random"]),
        "shadowing": st.booleans(),
    }
)
BACKHAULS = st.fixed_dictionaries(
    {
        "max_hops": st.integers(1, 4),
        "links_per_station": st.sampled_from([100, 2]),
        "bandwidth_hz": st.sampled_from([20e6, 4e6]),
    }
)
DEMANDS = st.fixed_dictionaries(
    {
        "model": st.sampled_from(["full_buffer", "flows"]),
        "down_mbps": st.sampled_from([0.04, 0.7]),
        "up_mbps": st.sampled_from([0, 0.01, 0.2]),
    }
)
OWN_SETTINGS = [{}, {"height_m": 40, "power_dbm": 46}, {"sectors_deg": [10, 200], "tilt_deg": 12}]


@settings(max_examples=500)
@given(RADIOS, BACKHAULS, DEMANDS, st.integers(0, 2**32), st.sampled_from([300, 1500, 9000]))
def test_the_kernel_agrees_with_plain_numpy(radio, backhaul, demand, seed, side_m):
    rng = np.random.default_rng(seed)
    count = rng.integers(0, 12)
    grounds = rng.random((rng.integers(1, 4), 2)) * side_m
    xy_m = rng.random((2, count)) * side_m
    cells = uavsim.Cells(
        *xy_m,
        rng.uniform(20, 400, count),
        rng.uniform(0, 400, count),
        rng.integers(radio["channels"], size=count),
        *(xy_m + rng.normal(0, 100, (2, count)) * rng.integers(2, size=count)),
    )
    stations = np.vstack([grounds + 0.1, cells.xy_m])
    users = np.vstack([stations, rng.normal(rng.choice(stations, rng.integers(400)), 120)])
    masts = [{"x_m": x, "y_m": y} | OWN_SETTINGS[rng.integers(3)] for x, y in grounds]
    scenario = bare(radio=radio, backhaul=backhaul, demand=demand, ground_stations=masts, seed=seed)
    earlier = uavsim.evaluate(rng.normal(users, 40), cells, scenario)

    drawn = uavsim.propagate(users, cells, scenario)
    random = radio["line_of_sight"] == "random"
    plain = plain_scorer.links(users, cells, scenario, drawn.line_of_sight if random else None)
    np.testing.assert_allclose(drawn.gain_db, plain.gain_db, atol=1e-4)
    if not random:
        np.testing.assert_allclose(drawn.line_of_sight, plain.chance, atol=1e-9)
    if not radio["shadowing"]:
        np.testing.assert_allclose(drawn.path_loss_db, plain.loss_db, atol=1e-6)

    links = uavsim.evaluate(users, cells, scenario, previous=earlier)
    plain = plain_scorer.score(users, cells, scenario, earlier.serving, drawn.path_loss_db)
    np.testing.assert_allclose(links.sinr_db, plain.sinr_db, atol=0.002)
    np.testing.assert_array_equal(links.serving, plain.serving)
    for name in ("rate_mbps", "up_rate_mbps", "load", "up_load", "sumrate_mbps", "up_sumrate_mbps"):
        np.testing.assert_allclose(
            getattr(links, name), getattr(plain, name), 1e-3, 0.01, err_msg=name
        )


def test_a_relay_chain_worked_by_hand():
    # A hop of 2,500 m at 28 GHz loses 129.35 dB, so its SNR is 60 - 129.35 + 100.99 = 31.64 dB
    # and it carries 20 * log2(1 + 10^3.164) = 210.23 Mbit/s. A user 25 m below a UAV has an SNR
    # of 20 - 66.43 - 1 + 100.99 = 53.56 dB, and is offered 355.86 Mbit/s.
    # The last hop lets 210.23 through. The middle one scales 355.86 + 210.23 by 0.37137, to
    # 132.16 + 78.07. The first scales 355.86 + 210.23 by the same, to 132.16 + 49.08 + 28.99.
    x_m = [2500, 5000, 7500]
    cells, users = uavsim.Cells(x_m, 0, 25, 10), [[x, 0] for x in x_m]

    def rates(cells, max_hops):
        scenario = bare(ground_stations=[[0, 0]], backhaul__max_hops=max_hops)
        return uavsim.evaluate(users, cells, scenario).rate_mbps

    assert rates(cells, 3) == pytest.approx([132.16, 49.08, 28.99], abs=0.02)
    assert rates(cells, 2) == pytest.approx([132.16, 78.07, 0], abs=0.02)
    assert rates(cells, 1) == pytest.approx([210.23, 0, 0], abs=0.02)
    assert rates(cells[1:], 3).tolist() == [0, 0, 0]


def test_a_uav_reroutes_when_its_relay_leaves():
    scenario = bare(ground_stations=[[0, 0]], backhaul__max_hops=2)
    cells = uavsim.Cells([2500, 2500, 5000], [0, 900, 0], 25, 10)
    assert uavsim.evaluate([], cells, scenario).feeder.tolist() == [0, 0, 1]
    assert uavsim.evaluate([], cells[1:], scenario).feeder.tolist() == [0, 1]


def test_a_silent_uav_does_not_interfere():
    scenario = bare(ground_stations=[[0, 0]], radio__antenna="omni")
    near, both = uavsim.Cells(2900, 0, 50, 10), uavsim.Cells([2900, 3100], 0, 50, 10)
    users = [[3000, 0]]
    assert uavsim.evaluate(users, both, scenario).sinr_db == pytest.approx(
        uavsim.evaluate(users, near, scenario).sinr_db
    )


def test_the_margin_holds_a_user_until_another_station_is_that_much_better():
    cells = uavsim.Cells([0, 100], 0, 100, 300, channel=[0, 1])
    scenario = bare(radio={"channels": 2, "handover_margin_db": 1.5})
    # The second UAV is better by 0.4 dB at x = 55, and by over 3 dB at x = 100.
    users = [[55, 0], [100, 0]]
    assert uavsim.evaluate(users, cells, scenario).serving.tolist() == [2, 2]
    assert uavsim.evaluate(users, cells, scenario, previous=[1, 1]).serving.tolist() == [1, 2]


def test_the_guarantee_satisfies_some_where_equal_shares_satisfy_none():
    users, cells = np.zeros((400, 2)), uavsim.Cells(0, 0, 20, 10)  # 369 Mbit/s among 400

    def satisfied(scheduler):
        scenario = bare(
            ground_stations=[[300, 0]], radio__scheduler=scheduler, backhaul__power_dbm=60
        )
        return uavsim.evaluate(users, cells, scenario).satisfied.sum()

    assert (satisfied("equal"), satisfied("guarantee")) == (0, 368)


def test_nobody():
    links = uavsim.evaluate([], uavsim.Cells(0, 0, 50, 50), bare())
    assert (links.serving.size, links.satisfied_share, links.sumrate_mbps) == (0, None, 0)


def test_a_copied_scenario_does_not_keep_the_old_stations():
    scenario, users = bare(), [[600, 600]]
    assert uavsim.evaluate(users, uavsim.Cells(), scenario).serving[0] == 0
    moved = scenario.model_copy(update={"ground_stations": [[5000, 0]]})
    assert uavsim.evaluate(users, uavsim.Cells(), moved).serving[0] == -1
    assert scenario == bare() == pickle.loads(pickle.dumps(scenario))


def test_cells_do_not_share_their_arrays():
    x_m = np.array([1.0, 2.0])
    cells = uavsim.Cells(x_m, 0, 50, 10)
    x_m[0] = 9
    assert cells.x_m.tolist() == [1, 2]
    assert pickle.loads(pickle.dumps(cells)) == cells


@pytest.mark.parametrize(
    ("users", "cells", "cause"),
    [
        ([[0, 0, 0]], {}, "shape"),
        ([[0, math.nan]], {}, "finite"),
        ([[0, 0]], {"x_m": [0, 1], "y_m": [0]}, "one length"),
        ([[0, 0]], {"altitude_m": 0}, "altitude_m"),
        ([[0, 0]], {"y_m": math.inf}, "y_m must be finite"),
        ([[0, 0]], {"channel": 0.5}, "whole number"),
        ([[0, 0]], {"channel": 1}, "radio.channels"),
    ],
)
def test_bad_arguments_are_named(users, cells, cause):
    good = {"x_m": 0, "y_m": 0, "altitude_m": 50, "radius_m": 10}
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.evaluate(users, uavsim.Cells(**good | cells), bare())
