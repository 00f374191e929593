"""A user's own air-to-ground channel: four numbers, or a table."""

import logging

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, hover_at, paper_crowd, realistic, small_concert, standing
from tests.radio.plain_scorer import free_space_db

URBAN = {"a": 9.61, "b": 0.16, "los_db": 1, "nlos_db": 20}
SMALL = "distance_m,altitude_m,loss_db\n0,20,60\n1000,20,120\n0,400,90\n1000,400,100\n"


def al_hourani_db(distance_m, altitude_m, a=9.61, b=0.16, los_db=1, nlos_db=20):
    chance = 1 / (1 + a * np.exp(-b * (np.degrees(np.arctan2(altitude_m, distance_m)) - a)))
    free_db = free_space_db(np.hypot(distance_m, altitude_m), 2e9)
    return free_db + chance * los_db + (1 - chance) * nlos_db


def suburban_db(distance_m, altitude_m):
    return al_hourani_db(distance_m, altitude_m, 4.88, 0.43, 0.1, 21)


def log_distance_db(distance_m, altitude_m):
    return 40 + (35 - 5 * np.log10(altitude_m)) * np.log10(np.hypot(distance_m, altitude_m))


def written(folder, table):
    path = folder / "losses.csv"
    path.write_text(table if isinstance(table, str) else table.to_csv(index=False))
    return path


def random_links(seed=0):
    rng = np.random.default_rng(seed)
    cells = uavsim.Cells(*rng.uniform(0, 1200, (2, 8)), rng.uniform(5, 900, 8), 100)
    users = np.vstack([cells.xy_m, rng.normal(600, 10 ** rng.uniform(1, 4, (500, 1)), (500, 2))])
    return users, cells, np.linalg.norm(users[:, None] - cells.xy_m, axis=2)


@pytest.mark.parametrize("function", [al_hourani_db, suburban_db, log_distance_db])
def test_a_smooth_function_comes_back(function, tmp_path):
    users, cells, distance_m = random_links()
    scenario = bare(radio__loss_table=written(tmp_path, uavsim.tabulate_loss(function)))
    loss_db = uavsim.propagate(users, cells, scenario).path_loss_db[:, 1:]
    np.testing.assert_allclose(loss_db, function(distance_m, cells.altitude_m), atol=0.05)


def test_four_numbers_of_ones_own():
    users, cells, distance_m = random_links()
    own = {"a": 15, "b": 0.2, "los_db": 2.5, "nlos_db": 28}
    loss_db = uavsim.propagate(users, cells, bare(radio__environment=own)).path_loss_db[:, 1:]
    np.testing.assert_allclose(loss_db, al_hourani_db(distance_m, cells.altitude_m, **own))


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        (URBAN | {"nlos_db": 0}, "radio.environment: nlos_db should be at least los_db"),
        (URBAN | {"b": -1}, "radio.environment.b: should be greater than 0"),
        ({"a": 9}, "radio.environment.b: is required"),
        (URBAN | {"los": 1}, "did you mean radio.environment.los_db"),
        ("rural", "radio.environment: should be 'suburban'"),
    ],
)
def test_a_bad_environment_is_named(environment, message):
    with pytest.raises(uavsim.InputError, match=message):
        bare(radio__environment=environment)


@pytest.mark.parametrize("placer", ["ddp", "grid", "spiral"])
@pytest.mark.parametrize("antenna", ["cone", "beam"])
def test_al_houranis_own_table_gives_the_built_in_run(placer, antenna, tmp_path):
    own = {"controller__placer": placer, "radio__antenna": antenna}
    table = written(tmp_path, uavsim.tabulate_loss(al_hourani_db))
    built_in = uavsim.simulate(small_concert(**own))
    for channel in ({"radio__loss_table": table}, {"radio__environment": URBAN}):
        run = uavsim.simulate(small_concert(**own, **channel))
        ours, theirs = run.placements, built_in.placements
        users = (ours.planned_satisfied_share - theirs.planned_satisfied_share) * ours.users
        if (placer, antenna) == ("grid", "beam") and "radio__loss_table" in channel:
            # In one plan a user is 0.001 dB above the threshold, which is finer than the table.
            # Without that user, the plan takes fewer UAVs.
            assert users.abs().max() < 1.01
            assert (ours.uavs != theirs.uavs).sum() <= 1
            assert run.summary["satisfied_share"] == pytest.approx(
                built_in.summary["satisfied_share"], abs=0.005
            )
            continue
        for key in ("uavs", "planned_satisfied_share", "planned_sumrate_mbps"):
            assert ours[key].mean() == pytest.approx(theirs[key].mean(), 0.005), key
        for key in ("satisfied_share", "mean_sumrate_mbps", "mean_uavs", "distance_m"):
            assert run.summary[key] == pytest.approx(built_in.summary[key], 0.005, 0.005), key


def test_circles_end_where_the_table_meets_the_loss_limit(tmp_path):
    # At 20 m the loss rises from 60 by 0.06 dB a metre, so it is 90 dB at 500 m.
    scenario = bare(radio__loss_table=written(tmp_path, SMALL), radio__max_path_loss_db=90)
    holds = [
        uavsim.check_plan([[0, 0]], uavsim.Cells(0, 0, 20, radius_m), scenario)[0].holds
        for radius_m in (499, 501)
    ]
    assert holds == [True, False]


def test_search_plans_for_the_table(tmp_path):
    # Here only a UAV above 200 m is heard at all, which the built-in loss would never suggest.
    table = uavsim.tabulate_loss(lambda r, h: np.where(h > 200, 80 + r / 100, 150))
    scenario = bare(radio__loss_table=written(tmp_path, table), controller__placer="search")
    plan = uavsim.place(paper_crowd(1, 100), scenario)
    assert plan.target_met
    assert plan.cells.altitude_m.min() > 190


@pytest.mark.parametrize("placer", ["ddp", "grid"])
def test_a_channel_that_is_best_at_the_horizon(placer):
    scenario = small_concert(radio__environment=URBAN | {"nlos_db": 1}, controller__placer=placer)
    assert uavsim.simulate(scenario).summary["satisfied_share"] > 0.3


def test_shadowing_adds_to_the_table(tmp_path):
    users, cells, distance_m = random_links()
    table = written(tmp_path, uavsim.tabulate_loss(log_distance_db))

    def loss_db(**own):
        return uavsim.propagate(users, cells, realistic(**own)).path_loss_db[:, 3:]

    shadowing_db = loss_db() - loss_db(radio__shadowing=False)
    expected_db = log_distance_db(distance_m, cells.altitude_m) + shadowing_db
    assert shadowing_db.std() > 2
    np.testing.assert_allclose(loss_db(radio__loss_table=table), expected_db, atol=0.05)


def test_links_beyond_the_table_are_refused(tmp_path):
    path, users = written(tmp_path, SMALL), [[0, 0], [1500, 0]]
    cone, beam = (bare(radio__loss_table=path, radio__antenna=one) for one in ("cone", "beam"))
    cell = uavsim.Cells(0, 0, 50, 100)
    assert uavsim.evaluate(users, cell, cone).serving[0] == 1  # the far user is outside the circle
    for call, scenario in ((uavsim.evaluate, beam), (uavsim.propagate, cone)):
        with pytest.raises(uavsim.InputError, match=r"ends at a distance of 1,000 m, .* 1,500 m"):
            call(users, cell, scenario)
    with pytest.raises(uavsim.InputError, match="from 20 to 400 m, but a UAV is at 10 m"):
        uavsim.evaluate(users, uavsim.Cells(0, 0, 10, 100), cone)
    with pytest.raises(uavsim.InputError, match=r"but fleet\.max_altitude_m is 500 m"):
        uavsim.place(users, bare(radio__loss_table=path, fleet__max_altitude_m=500))


def test_a_table_that_starts_late_is_noted(tmp_path, caplog):
    path = written(tmp_path, SMALL.replace("\n0,", "\n10,"))
    note = "losses.csv: It starts at 10 m, so nearer users get that distance's loss."
    with caplog.at_level(logging.WARNING, "uavsim"):
        links = uavsim.propagate([[0, 0]], uavsim.Cells(0, 0, 20, 9), bare(radio__loss_table=path))
    assert links.path_loss_db[0, 1] == pytest.approx(60)
    assert note in caplog.messages
    scenario = standing(tmp_path, [(0, 0)], radio__loss_table=path)
    assert note in uavsim.simulate(scenario, hover_at(0, 0)).summary["notes"]


def test_a_spreadsheets_table_beside_a_scenario_file(tmp_path):
    rows = "60,5;20;0\r\n120,5;20;1000\r\n90;400;0\r\n100;400;1000"
    written(tmp_path, f"Loss (dB);Altitude [m];Distance (m)\r\n{rows}")
    (tmp_path / "own.toml").write_text('[radio]\nloss_table = "losses.csv"')
    links = uavsim.propagate([[250, 0]], uavsim.Cells(0, 0, 20, 9), tmp_path / "own.toml")
    assert links.path_loss_db[0, 1] == pytest.approx(75.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            SMALL.replace("1000,400,100\n", ""),
            "no loss for a distance of 1000 m at an altitude of 400",
        ),
        (SMALL + "0,20,61\n", "line 6: an earlier row has this distance and altitude"),
        (SMALL.replace("120", "-120"), "line 3: loss_db should be a number from 0 up; a loss is"),
        (SMALL.replace("120", ""), "line 3: loss_db should be a number"),
        (SMALL.replace("distance_m", "distance_km"), "needs one column each of distance_m"),
        ("distance_m,altitude_m,loss_db\n0,20,60\n9,20,70\n", "two distances and two altitudes"),
    ],
)
def test_a_bad_table_is_named(text, message, tmp_path):
    with pytest.raises(uavsim.InputError, match=message):
        uavsim.evaluate([[0, 0]], uavsim.Cells(), bare(radio__loss_table=written(tmp_path, text)))


def test_a_bad_function_is_named():
    with pytest.raises(uavsim.InputError, match="gives -inf at a distance of 0 m"):
        uavsim.tabulate_loss(lambda r, h: 20 * np.log10(r))
    with pytest.raises(uavsim.InputError, match="a loss for each"):
        uavsim.tabulate_loss(lambda r, h: [80, 90])
