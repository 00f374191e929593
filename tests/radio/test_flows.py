"""Demand as flows, with the uplink, and the causes of being unsatisfied."""

import numba
import numpy as np
import pytest

import uavsim
from tests.helpers import bare, realistic
from tests.radio import plain_scorer
from uavsim.radio import vector_math

MEAN = {"radio__line_of_sight": "mean", "radio__shadowing": False}
# Right below a UAV a link reaches LTE's limits: 0.74 * 100 * 4.4 = 325.6 Mbit/s, and 46 up.
BELOW, CELL = np.zeros((100, 2)), uavsim.Cells(0, 0, 40, 20)


def scored(time_s=None, **overrides):
    keys = {"backhaul__bandwidth_hz": 100e6, "backhaul__snr_threshold_db": 0} | overrides
    return uavsim.evaluate(BELOW, CELL, realistic(**MEAN, **keys), time_s=time_s)


def test_a_queue_worked_by_hand():
    links = scored(demand={"down_mbps": 0.814, "up_mbps": 0.23})
    assert (links.load[3], links.up_load[3], links.demand_mbps[3]) == pytest.approx(
        (0.25, 0.5, 81.4)
    )
    assert (links.rate_mbps[0], links.up_rate_mbps[0]) == pytest.approx((244.2, 23))
    assert (links.sumrate_mbps, links.up_sumrate_mbps) == pytest.approx((81.4, 23))


@pytest.mark.parametrize(
    ("time_s", "factor"), [(None, 1), (0, 2), (100, 2), (150, 1.25), (200, 0.5), (900, 0.5)]
)
def test_the_profile_scales_both_directions(time_s, factor):
    links = scored(
        time_s, demand__profile=[{"time_s": 100, "factor": 2}, {"time_s": 200, "factor": 0.5}]
    )
    assert (links.sumrate_mbps, links.up_sumrate_mbps) == pytest.approx((4 * factor, factor))


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({}, ""),
        ({"demand__down_mbps": 4}, "downlink_load"),
        ({"demand__up_mbps": 0.5}, "uplink"),
        ({"demand": {"down_mbps": 4, "up_mbps": 1}}, "uplink"),  # loads of 1.2 and 2.2
        ({"demand": {"down_mbps": 9, "up_mbps": 1}}, "downlink_load"),
        ({"uplink__max_power_dbm": -60}, "uplink"),
        ({"backhaul__bandwidth_hz": 2e5}, "backhaul"),
        ({"radio__sinr_threshold_db": 90}, "no_signal"),
        ({"demand__model": "full_buffer", "radio__min_rate_mbps": 4}, "downlink_load"),
        ({"demand__model": "full_buffer", "backhaul__bandwidth_hz": 1e6}, "backhaul"),
    ],
)
def test_each_cause_is_named(overrides, cause):
    links = scored(**overrides)
    assert set(links.cause) == {cause}
    assert links.satisfied_share == (cause == "")


def test_a_crowd_too_large_for_one_block_has_the_same_uplink():
    rng = np.random.default_rng(0)
    scenario = realistic(ground_stations=rng.uniform(0, 4000, (150, 2)), **MEAN)
    users, cells = rng.uniform(0, 4000, (10_000, 2)), uavsim.Cells([500, 900], 700, 80, 60)
    links, plain = (
        uavsim.evaluate(users, cells, scenario),
        plain_scorer.score(users, cells, scenario),
    )
    np.testing.assert_allclose(links.up_rate_mbps, plain.up_rate_mbps, rtol=1e-3, atol=0.01)


def test_the_share_of_time_and_the_noise_figure_under_the_papers_model():
    users, cells = [[0, 0]], uavsim.Cells(0, 0, 100, 20)
    plain, noisy, half = (
        uavsim.evaluate(users, cells, bare(radio=radio, backhaul__power_dbm=90))
        for radio in ({}, {"noise_figure_db": 9}, {"downlink_share": 0.5})
    )
    assert noisy.sinr_db == pytest.approx(plain.sinr_db - 9, abs=0.01)
    assert noisy.backhaul_mbps == plain.backhaul_mbps
    assert half.rate_mbps == pytest.approx(plain.rate_mbps / 2)


def test_the_vector_functions_agree_with_numpy():
    @numba.njit
    def ours(x, y):
        m = vector_math
        return m.log2(abs(x)), m.atan2_deg(y, x), m.cos(x % np.pi), m.exp2(x) / 2**x

    rng = np.random.default_rng(0)
    for x, y in rng.normal(0, 1, (300, 2)) * 10 ** rng.uniform(-3, 1.5, (300, 2)):
        exact = np.log2(abs(x)), np.degrees(np.arctan2(y, x)), np.cos(x % np.pi), 1
        assert (abs(np.subtract(ours(x, y), exact)) < [1e-13, 1e-9, 1e-11, 1e-13]).all()
