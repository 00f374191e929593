"""The statistics of random line of sight and shadowing."""

import math

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, paper_crowd, realistic, small_concert
from tests.radio import plain_scorer

SEEDS = range(40)
NOBODY_FLIES = uavsim.Cells()


def scenario_for(seed, model="uma", **radio):
    radio = {"ground_model": model, "line_of_sight": "random", "shadowing": True} | radio
    return bare(seed=seed, radio=radio, ground_stations=[[0, 0]])


def shadowing(users, cells, scenario):
    """(users, stations) in dB, and which links are clear."""
    found = uavsim.propagate(users, cells, scenario)
    unshadowed = plain_scorer.links(users, cells, scenario, found.line_of_sight)
    return found.path_loss_db - unshadowed.loss_db, found.line_of_sight


def normals(users, cells, scenario, station):
    """One station's shadowing over its sigma."""
    sigmas_db = (
        (2, 10) if station else {"uma": (4, 6), "umi": (4, 7.82)}[scenario.radio.ground_model]
    )
    shadow_db, clear = shadowing(users, cells, scenario)
    return shadow_db[:, station] / np.where(clear[:, station], *sigmas_db)


def ring(radius_m, rng, count=400):
    turn = rng.uniform(0, 2 * np.pi, count)
    return radius_m * np.column_stack([np.cos(turn), np.sin(turn)])


@pytest.mark.parametrize("model", ["uma", "umi"])
@pytest.mark.parametrize("radius_m", [15, 60, 150, 400])
def test_the_share_of_clear_links_follows_the_chance_of_one(model, radius_m):
    users, cells = ring(radius_m, np.random.default_rng(0), 100), uavsim.Cells(0, 0, 60, 10)
    clear = [
        uavsim.propagate(users, cells, scenario_for(seed, model)).line_of_sight
        for seed in range(300)
    ]
    chance = plain_scorer.links(users, cells, scenario_for(0, model)).chance
    assert set(np.unique(clear)) <= {0, 1}
    assert np.mean(clear, axis=(0, 1)) == pytest.approx(chance[0], abs=0.035)


@pytest.mark.parametrize(
    ("model", "station", "state", "sigma_db"),
    [
        ("uma", 0, 1, 4),
        ("uma", 0, 0, 6),
        ("umi", 0, 1, 4),
        ("umi", 0, 0, 7.82),
        ("power_law", 0, 0, 6),
        ("uma", 1, 1, 2),
        ("uma", 1, 0, 10),
    ],
)
def test_shadowing_has_its_sigma(model, station, state, sigma_db):
    users, cells = (
        np.random.default_rng(0).uniform(-600, 600, (3000, 2)),
        uavsim.Cells(0, 0, 97, 10),
    )
    found = [shadowing(users, cells, scenario_for(seed, model)) for seed in SEEDS]
    shadow_db = np.concatenate([db[clear[:, station] == state, station] for db, clear in found])
    assert shadow_db.std() == pytest.approx(sigma_db, rel=0.05)
    assert abs(shadow_db.mean()) < 0.08 * sigma_db


def test_under_mean_losses_the_sigmas_are_weighed_by_the_chance_of_each_state():
    users, cells = ring(300, np.random.default_rng(0)), uavsim.Cells(0, 0, 100, 10)
    found = [shadowing(users, cells, scenario_for(seed, line_of_sight="mean")) for seed in SEEDS]
    chance = found[0][1][0]
    expected_db = chance * [4, 2] + (1 - chance) * [6, 10]
    assert np.std([db for db, _ in found], axis=(0, 1)) == pytest.approx(expected_db, rel=0.06)


def correlation(first, second):
    """Over users and seeds, of two (users, cells, model, station)."""
    values = [
        np.concatenate(
            [normals(users, cells, scenario_for(seed, model), station) for seed in range(12)]
        )
        for users, cells, model, station in (first, second)
    ]
    return np.corrcoef(values)[0, 1]


USERS = np.random.default_rng(1).uniform(-600, 600, (2000, 2))


def uav(x_m=0, y_m=0, altitude_m=83):
    return uavsim.Cells(x_m, y_m, altitude_m, 10)


@pytest.mark.parametrize(("model", "distance_m"), [("uma", 50), ("umi", 13)])
def test_a_masts_shadowing_has_its_distance(model, distance_m):
    def after(step_m):
        moved = USERS + np.array([0.6, 0.8]) * step_m
        return correlation((USERS, NOBODY_FLIES, model, 0), (moved, NOBODY_FLIES, model, 0))

    assert after(distance_m) == pytest.approx(1 / math.e, abs=0.06)
    assert after(0.01) > 0.999
    assert abs(after(5 * distance_m)) < 0.06


def test_half_of_the_shadowing_is_common_to_a_places_uav_links():
    far_apart = correlation((USERS, uav(), "uma", 1), (USERS, uav(300, -100, 50), "uma", 1))
    assert far_apart == pytest.approx(0.5, abs=0.03)
    assert abs(correlation((USERS, uav(), "uma", 1), (USERS, uav(), "uma", 0))) < 0.04


@pytest.mark.parametrize(
    ("user_step", "uav_step"),
    [
        ((1, 0), (0, 0, 0)),
        ((0, 1), (0, 0, 0)),
        ((0, 0), (1, 0, 0)),
        ((0, 0), (0.6, -0.8, 0)),
        ((0, 0), (0, 0, 1)),
        ((0, 0), (0.6, 0, -0.8)),
        ((1, 0), (1, 0, 0)),
        ((-0.6, 0.8), (-0.6, 0.8, 0)),
    ],
)
def test_a_uav_links_shadowing_has_its_distance_however_its_ends_move(user_step, uav_step):
    def after(step_m):
        moved = (
            USERS + step_m * np.array(user_step),
            uav(*np.add((0, 0, 83), step_m * np.array(uav_step))),
        )
        return correlation((USERS, uav(), "uma", 1), (*moved, "uma", 1))

    common = 1 / math.e if any(user_step) else 1  # it goes with the user's place alone
    assert after(20) == pytest.approx((common + 1 / math.e) / 2, abs=0.04)
    assert after(0.01) > 0.999


def test_line_of_sight_is_smooth_in_space_and_shared_by_a_masts_sectors():
    scenario = scenario_for(1, sectors_deg=[0, 120, 240])
    here, near, far = (uavsim.propagate(USERS + m, uav(), scenario) for m in (0, 1, 200))
    assert np.mean(here.line_of_sight == near.line_of_sight) > 0.98
    assert np.mean(here.line_of_sight == far.line_of_sight) < 0.92
    assert (here.path_loss_db[:, :3] == here.path_loss_db[:, :1]).all()


def test_a_links_draw_depends_on_its_two_ends_and_the_seed_alone():
    rng = np.random.default_rng(2)
    cells = uavsim.Cells(*rng.uniform(30, 600, (3, 6)), 50)
    masts, scenario = [[0, 0], [500, 100]], realistic(radio__sectors_deg=[])

    def losses_db(users, cells, **overrides):
        changed = uavsim.load_scenario(scenario, {"ground_stations": masts} | overrides)
        return uavsim.propagate(users, cells, changed).path_loss_db

    all_db, people, order = (
        losses_db(USERS, cells),
        rng.permutation(2000)[:700],
        rng.permutation(6)[:4],
    )
    others = {"ground_stations": masts[::-1], "controller.placer": "grid", "fleet.size": 3}
    shuffled_db = losses_db(USERS[people], cells[order], **others)
    np.testing.assert_allclose(shuffled_db, all_db[people][:, [1, 0, *order + 2]], atol=1e-9)
    assert abs(losses_db(USERS, cells, seed=2) - all_db).mean() > 3


@pytest.mark.parametrize("placer", ["ddp", "search", "grid"])
def test_a_plan_does_not_depend_on_the_draws(placer, monkeypatch):
    users = paper_crowd(1, 300)
    keys = {
        "demand": {"down_mbps": 2, "up_mbps": 0.4},
        "controller": {"uavs": 3, "search_effort": 0.05},
    }
    plan = uavsim.place(users, realistic(**keys), placer)
    links = uavsim.evaluate(users, plan.cells, realistic(**keys))
    np.testing.assert_array_equal(plan.links.sinr_db, links.sinr_db)

    real_stream = uavsim.radio.network.stream
    monkeypatch.setattr(
        uavsim.radio.network,
        "stream",
        lambda seed, why, index=0: real_stream(seed + (index == 0), why, index),
    )
    redrawn = uavsim.place(users, realistic(**keys), placer)
    assert redrawn.cells == plan.cells
    assert abs(redrawn.links.sinr_db - plan.links.sinr_db).mean() > 2


def test_a_placer_is_shown_other_draws_than_the_runs():
    seen = []

    def placer(problem):
        seen.append((problem.users_xy_m, problem.evaluate(uav(300, 300)).links.sinr_db))
        return uav(300, 300)

    result = uavsim.simulate(small_concert(profile="realistic", duration_s=30), placer)
    users, planned_db = seen[0]
    assert (
        abs(uavsim.evaluate(users, uav(300, 300), result.scenario).sinr_db - planned_db).mean() > 1
    )


def test_propagate_states_its_limit():
    cells = uavsim.Cells(np.arange(1000), 0, 50, 10)
    with pytest.raises(uavsim.InputError, match=r"propagate.*limit"):
        uavsim.propagate(np.zeros((100_000, 2)), cells, bare())
