"""The scorer under the field profile's options, against two separate implementations."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import uavsim
from tests.radio import plain_scorer
from tests.radio.field.cases import MEAN, busy_case, field, layout, write_msi

EXAMPLE = json.loads(Path(__file__).with_name("example.json").read_text())


@pytest.mark.parametrize("case", EXAMPLE["cases"], ids=lambda case: str(case["down_mbps"]))
@pytest.mark.parametrize("score", [uavsim.evaluate, plain_scorer.score])
def test_the_worked_example(case, score):
    scenario = field(
        ground_stations=EXAMPLE["masts_m"],
        radio=MEAN | {"crowd_loss": False, "uav_max_users": case["uav_max_users"]},
        demand={key: case[key] for key in ("down_mbps", "up_mbps")},
    )
    links = score(np.array(EXAMPLE["users_m"]), uavsim.Cells(**EXAMPLE["cells"]), scenario)
    assert links.serving.tolist() == case["serving"]
    for name in ("load", "up_load"):
        assert getattr(links, name) == pytest.approx(case[name], abs=0.02)
    for name in ("rate_mbps", "up_rate_mbps"):
        assert getattr(links, name) == pytest.approx(case[name], rel=0.05, abs=0.002)


def density_by_pairs(xy_m):
    """The manual's density, pair by pair: two users count as far as they share a grid's nodes."""
    grid_m, shared = math.sqrt(75), 1
    for axis in xy_m.T / grid_m:
        nodes = np.arange(math.floor(axis.min()), axis.max() + 1)
        tents = np.maximum(1 - abs(axis[:, None] - nodes), 0)
        shared = shared * (tents @ tents.T)
    return (shared.sum(axis=1) - shared.diagonal()) / grid_m**2


def random_options(seed, antenna_file):
    rng = np.random.default_rng(seed)

    def one_of(*values):
        return values[rng.integers(len(values))]

    users, channels = one_of(25, 200), one_of(1, 1, 3)
    xy_m, cells, masts = layout(rng, users, rng.integers(6), channels)
    radio = one_of(MEAN, {}) | {
        "channels": channels,
        "shared_band": one_of(True, False),
        "interference": one_of("load", "load", "full"),
        "max_load": one_of(math.inf, 0.8, 0.4),
        "uav_max_users": one_of(math.inf, users // 8),
        "ground_max_users": one_of(math.inf, users // 5),
        "body_loss_db": one_of(0, 4),
        "crowd_loss": one_of(True, False),
        "antenna": one_of("beam", "beam", "cone", "omni"),
        "beamwidth_deg": one_of("circle", 8, 30, 90),
        "side_lobe_dbi": one_of(-7, -20),
        "antenna_file": one_of(None, None, antenna_file),
        "handover_margin_db": one_of(0, 3),
        "ground_model": one_of("uma", "umi"),
        "rate_model": one_of("lte", "shannon"),
        "ground_capacity_mbps": one_of(math.inf, 150),
    }
    own = (
        {},
        {"band": "uav"},
        {"sectors_deg": []},
        {"tilt_deg": [3, 12, 12], "height_m": 20},
        {"beamwidth_deg": 40, "sectors_deg": [20, 250], "tilt_deg": [15, 4], "band": "uav"},
        {"antenna_file": antenna_file, "tilt_deg": 9},
    )
    down_mbps = one_of(100, 500, 1500) / users
    scenario = field(
        seed=seed,
        radio=radio,
        ground_stations=[{"x_m": x, "y_m": y} | one_of(*own) for x, y in masts],
        uplink={"grants": one_of("narrow", "narrow", "whole_band")},
        demand={"down_mbps": down_mbps, "up_mbps": down_mbps * one_of(0, 0.05, 0.25)},
    )
    earlier = uavsim.evaluate(rng.normal(xy_m, 30), cells, scenario).serving
    return xy_m, cells, scenario, one_of(None, earlier)


@pytest.fixture(scope="module")
def antenna_file(tmp_path_factory):
    """It is lopsided, so that a mirrored angle shows."""
    return write_msi(tmp_path_factory.mktemp("antenna"), right_deg=12, down_deg=5)


def test_each_links_gain_and_loss(antenna_file):
    for seed in range(60):
        xy_m, cells, scenario, _ = random_options(seed, antenna_file)
        scenario = uavsim.load_scenario(scenario, {"radio.shadowing": False})
        found = uavsim.propagate(xy_m, cells, scenario)
        density = density_by_pairs(xy_m)
        plain = plain_scorer.links(xy_m, cells, scenario, found.line_of_sight, density)
        np.testing.assert_allclose(found.gain_db, plain.gain_db, atol=1e-3, err_msg=str(seed))
        np.testing.assert_allclose(found.path_loss_db, plain.loss_db, atol=1e-4, err_msg=str(seed))


def test_loads_and_rates_given_the_scorers_stations(antenna_file):
    compared = 0
    for seed in range(200):
        xy_m, cells, scenario, previous = random_options(seed, antenna_file)
        links = uavsim.evaluate(xy_m, cells, scenario, previous)
        loss_db = uavsim.propagate(xy_m, cells, scenario).path_loss_db
        plain = plain_scorer.score(xy_m, cells, scenario, None, loss_db, links.serving)
        np.testing.assert_allclose(links.sinr_db, plain.sinr_db, atol=0.002, err_msg=str(seed))
        if not plain.settled:
            continue
        compared += 1
        for way in ("", "up_"):
            load, about = np.array(getattr(plain, f"{way}load")), f"seed {seed}, {way}"
            np.testing.assert_allclose(getattr(links, f"{way}load"), load, 0.01, 0.02, True, about)
            calm = load[links.serving] < 0.81  # a rate is very steep in the load near 1
            ours, theirs = (getattr(one, f"{way}rate_mbps")[calm] for one in (links, plain))
            np.testing.assert_allclose(ours, theirs, 0.08, 0.5, err_msg=about)
    assert compared > 180


def clear_cut(traffic, previous):
    """The plain scorer's admission, unless a slightly different network would end otherwise."""
    found = traffic.associate(previous)
    for scale, shift_db in ((0.97, -0.3), (1.03, 0.3)):
        nearby = replace(traffic, max_load=traffic.max_load * scale, up_threshold_db=shift_db - 10)
        if not found.settled or (nearby.associate(previous).serving != found.serving).any():
            return None
    return found


def test_the_same_users_are_admitted_where_there_is_no_near_tie(antenna_file):
    compared, refusals, moved = 0, set(), 0
    for seed in range(200):
        few = (*busy_case(seed, 25), None)
        xy_m, cells, scenario, previous = (
            few if seed % 3 == 0 else random_options(seed, antenna_file)
        )
        loss_db = uavsim.propagate(xy_m, cells, scenario).path_loss_db
        plain = clear_cut(plain_scorer.traffic_of(xy_m, cells, scenario, loss_db), previous)
        if plain is None:
            continue
        links = uavsim.evaluate(xy_m, cells, scenario, previous)
        assert links.serving.tolist() == plain.serving.tolist(), seed
        refused = plain.refusal != ""
        assert links.turned_away.tolist() == refused.tolist(), seed
        assert links.cause[refused].tolist() == plain.refusal[refused].tolist(), seed
        second = (plain.serving >= 0) & (plain.serving != plain.first)
        assert links.second_choice.tolist() == second.tolist(), seed
        compared, refusals, moved = compared + 1, refusals | {*plain.refusal}, moved + second.sum()
    assert compared > 80
    assert moved > 100
    assert refusals == {"", "downlink_load", "uplink", "user_limit"}
