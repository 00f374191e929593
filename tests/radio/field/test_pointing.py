"""Beams that point off their aims, and the circles that fixed beams cover."""

import numpy as np
import pytest

import uavsim
from tests.helpers import standing
from tests.radio.field.cases import MEAN, field, write_msi
from uavsim.radio.cells import ALL_FIELDS

AIMED = uavsim.Cells([2600, 2600, 2900], [600, 900, 600], 100, 30, aim_x_m=[2600, 2750, 2600])
PLACES = np.random.default_rng(0).normal([2650, 700], 80, (40, 2)).round(2)


def scenario_in(folder, error_deg=12, places=PLACES, **overrides):
    own = {"fleet": {"start": "on_station", "size": 3, "spare_share": 0}, "output__links": True}
    own |= {"radio__pointing_error_deg": error_deg, "radio__handover_margin_db": 0}
    return standing(folder, places, 20, profile="field", **own | overrides)


def axes_of(cells):
    axes = np.column_stack([cells.aim_x_m - cells.x_m, cells.aim_y_m - cells.y_m, cells.altitude_m])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    seen = []

    def placer(problem):
        seen.append(problem)
        return AIMED

    scenario = scenario_in(tmp_path_factory.mktemp("pointing"), controller__interval_s=10)
    return uavsim.simulate(scenario, placer), seen


def test_each_uav_is_off_by_the_angle_in_one_direction_of_its_own(run):
    uavs = run[0].uavs
    assert (uavs.groupby("uav")[["aim_x_m", "aim_y_m"]].nunique() == 1).all(axis=None)
    real = uavs[uavs.time_s == 0].sort_values(["x_m", "y_m"])
    cosines = (axes_of(real) * axes_of(AIMED)).sum(axis=1)
    assert np.degrees(np.arccos(cosines)) == pytest.approx([12] * 3, abs=1e-6)


def test_uavs_that_aim_alike_are_off_in_directions_that_depend_on_the_seed(tmp_path):
    def directions(seed):
        cells = uavsim.Cells([2600, 2700, 2800], 600, 100, 30)
        uavs = uavsim.simulate(scenario_in(tmp_path, seed=seed), lambda _: cells).uavs
        return set(np.arctan2(uavs.aim_x_m - uavs.x_m, uavs.aim_y_m - uavs.y_m).round(6))

    assert len(directions(1) | directions(2)) == 6


def test_a_placer_is_not_told(run, tmp_path):
    problem = run[1][-1]
    assert problem.time_s == 10
    assert sorted(problem.flying.aim_x_m) == sorted(AIMED.aim_x_m)
    exact = []
    uavsim.simulate(scenario_in(tmp_path, 0), lambda problem: exact.append(problem) or AIMED)
    for draw, same in ((0, True), (1, False)):
        ours, theirs = (one.evaluate(AIMED, draw) for one in (problem, exact[0]))
        assert np.array_equal(ours.links.sinr_db, theirs.links.sinr_db) == same
        assert ours.cells == theirs.cells


def test_nor_is_an_agent(tmp_path):
    pytest.importorskip("gymnasium")
    from uavsim.gym import PlacementEnv

    def seen(error_deg):
        env = PlacementEnv(scenario_in(tmp_path, error_deg), aim=True)
        env.reset(seed=1)
        return env.step(env.action_of(lambda _: AIMED))[0]["fleet"], env.result().uavs.aim_x_m

    (fleet, aims_m), (exact_fleet, exact_aims_m) = seen(12), seen(0)
    assert fleet.tolist() == exact_fleet.tolist()
    assert (aims_m != exact_aims_m).all()


def test_the_recorded_aims_give_the_runs_figures_again(run):
    result = run[0]
    uavs, rows = (table[table.time_s == 15] for table in (result.uavs, result.links))
    cells = uavsim.Cells(*(uavs[name] for name in ALL_FIELDS))
    again, as_ordered = (
        uavsim.evaluate(rows[["x_m", "y_m"]], one, result.scenario, time_s=15)
        for one in (cells, AIMED)
    )
    assert again.rate_mbps == pytest.approx(rows.rate_mbps.to_numpy())
    assert as_ordered.rate_mbps != pytest.approx(again.rate_mbps, rel=0.01)


def test_what_it_costs_is_not_blamed_on_flight(tmp_path):
    """A beam of 10° that is 40° off leaves the user its side lobes, which here are nothing."""
    radio = {f"radio__{key}": value for key, value in MEAN.items()}
    radio |= {"radio__beamwidth_deg": 10, "radio__side_lobe_dbi": -90}
    scenario = scenario_in(tmp_path, 40, [(2600, 600)], **radio)
    (cause,) = uavsim.simulate(scenario, lambda _: AIMED[:1]).summary["shortfall"]
    assert (cause["cause"], cause["lost_share"]) == ("pointing", 1)
    assert "radio.pointing_error_deg" in cause["text"]


def test_what_it_costs_is_not_taken_for_a_plan_that_has_degraded(tmp_path):
    own = {"radio__beamwidth_deg": 10, "radio__side_lobe_dbi": -90}
    own |= {"controller": {"trigger": "degradation", "min_gap_s": 5}}
    result = uavsim.simulate(scenario_in(tmp_path, 40, [(2600, 600)], **own), lambda _: AIMED[:1])
    assert result.summary["satisfied_share"] == 0
    assert result.placements.planned_satisfied_share.tolist() == [1]


@pytest.mark.parametrize(
    ("beamwidth_deg", "radius_m", "altitude_m"),
    [
        (30, 20, 74.64),  # 20 m / tan 15°
        (30, 5, 30),
        (30, 100, 120),
        (120, 100, 91.44),  # the best elevation, 42.44°, is higher than the beam needs
        ("circle", 100, 91.44),
        (None, 15, 85.07),  # a pattern that is 20° wide at its narrowest
    ],
)
def test_cells_fly_as_high_as_their_beams_need(tmp_path, beamwidth_deg, radius_m, altitude_m):
    radio = (
        {"beamwidth_deg": beamwidth_deg} if beamwidth_deg else {"antenna_file": write_msi(tmp_path)}
    )
    plan = uavsim.place([[0, 0]], field(radio=radio), lambda p: p.cells_over([0, 0], radius_m))
    assert plan.cells.altitude_m == pytest.approx([altitude_m], rel=0.01)
