"""Each of the field profile's keys: its errors, its notes, and everything that runs under it."""

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, paper_crowd, small_concert
from tests.radio.field.cases import field, write_msi
from uavsim.world.build import build_world

FILE = "a file"
MAST = "ground_stations.0"
OPTIONS = [
    {"radio.interference": "load"},
    {"uplink.grants": "narrow"},
    {"radio.max_load": 0.3},
    {"radio.uav_max_users": 10, "radio.ground_max_users": 10},
    {"radio.body_loss_db": 4, "radio.crowd_loss": True},
    {"radio.beamwidth_deg": 30, "radio.side_lobe_dbi": -7, "radio.pointing_error_deg": 5},
    {"radio.antenna_file": FILE, f"{MAST}.antenna_file": FILE, f"{MAST}.tilt_deg": [2, 4, 9]},
    {f"{MAST}.band": "uav", f"{MAST}.beamwidth_deg": 50, "radio.channels": 2},
    {"profile": "field"},
    {"profile": "field", "demand.model": "full_buffer"},
]


def with_keys(scenario, keys, folder):
    own = {key: write_msi(folder) if value == FILE else value for key, value in keys.items()}
    return uavsim.load_scenario(scenario, own)


@pytest.fixture(params=OPTIONS, ids=lambda keys: "-".join(keys))
def scenario(request, tmp_path):
    busy = {"demand": {"down_mbps": 6, "up_mbps": 1}, "fleet": {"size": 4, "start": "on_station"}}
    base = small_concert(profile="realistic", duration_s=60, sample_interval_s=30, **busy)
    return with_keys(base, request.param | {"controller.placer": "kmeans"}, tmp_path)


def test_placers_and_check_plan_run(scenario):
    xy_m = paper_crowd(0, 80)
    for placer in ("none", "ddp", "kmeans", "spiral", "grid"):
        plan = uavsim.place(xy_m, scenario, placer)
        checks = {row.name: row for row in uavsim.check_plan(xy_m, plan.cells, scenario)}
        assert checks["altitude"].holds
        assert checks["min_rate"].violations == np.sum(~plan.links.satisfied)
        assert checks["association"].violations == np.sum(plan.links.serving < 0)
        assert ("turn" in checks["association"].detail) == plan.links.turned_away.any()


def test_a_sweep_and_an_episode_give_what_a_run_gives(scenario, tmp_path):
    pytest.importorskip("gymnasium")
    from uavsim.gym import PlacementEnv

    summary, env = uavsim.simulate(scenario).summary, PlacementEnv(scenario)
    env.reset(seed=scenario.seed)
    assert env.step(env.action_of("kmeans"))[2]
    swept = uavsim.sweep(scenario, {}, seeds=1, jobs=1).iloc[0]
    for name in ("satisfied_share", "turned_away_share", "second_choice_share"):
        assert swept[name] == env.result().summary[name] == summary[name]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"radio.max_load": 80}, r"radio\.max_load.*at most 1, not 80"),
        ({"radio.max_load": 0}, r"radio\.max_load"),
        ({"radio.uav_max_users": 0}, r"radio\.uav_max_users"),
        ({"radio.beamwidth_deg": "wide"}, r"radio\.beamwidth_deg"),
        ({f"{MAST}.tilt_deg": [3, 4]}, "has 2 in its list, but the mast has 3 sectors"),
    ],
)
def test_a_bad_value_is_named(keys, message):
    with pytest.raises(uavsim.InputError, match=message):
        uavsim.load_scenario(field(), keys)


def test_a_list_of_tilts_must_fit_the_sectors_that_a_table_gives(tmp_path):
    (tmp_path / "m.csv").write_text("x_m,y_m,bearing_deg\n0,0,0\n0,0,90\n0,0,180\n0,0,270\n")
    scenario = field(ground_stations=[{"path": tmp_path / "m.csv", "tilt_deg": [1, 2, 3]}])
    with pytest.raises(uavsim.InputError, match="has 3 in its list, but the mast has 4 sectors"):
        uavsim.evaluate([[0, 0]], uavsim.Cells(), scenario)


def ignored(profile, keys, folder):
    notes = build_world(with_keys(bare(profile=profile), keys, folder)).notes
    return [note.partition(" ha")[0] for note in notes if "no effect" in note]


@pytest.mark.parametrize(
    ("key", "value", "others"),
    [
        ("radio.interference", "load", {"demand.model": "full_buffer"}),
        ("radio.max_load", 0.5, {"demand.model": "full_buffer"}),
        ("radio.uav_max_users", 9, {"demand.model": "full_buffer"}),
        ("radio.ground_max_users", 9, {"demand.model": "full_buffer"}),
        ("uplink.grants", "narrow", {"demand.model": "full_buffer"}),
        ("uplink.grants", "narrow", {"demand.up_mbps": 0}),
        ("radio.beamwidth_deg", 20, {"radio.antenna": "cone"}),
        ("radio.beamwidth_deg", 20, {"radio.antenna_file": FILE}),
        ("radio.side_lobe_dbi", -5, {"radio.antenna": "omni"}),
        ("radio.side_lobe_dbi", -5, {"radio.antenna_file": FILE}),
        ("radio.antenna", "omni", {"radio.antenna_file": FILE}),
        ("radio.antenna", "cone", {"radio.antenna_file": FILE}),
        ("radio.pointing_error_deg", 3, {"radio.antenna": "omni"}),
        ("radio.clear_shadowing_db", 5, {"radio.shadowing": False}),
        (f"{MAST}.beamwidth_deg", 20, {f"{MAST}.antenna_file": FILE}),
        (f"{MAST}.beamwidth_deg", 20, {f"{MAST}.sectors_deg": []}),
        (f"{MAST}.antenna_file", FILE, {f"{MAST}.sectors_deg": []}),
    ],
)
def test_a_key_gets_a_note_only_where_it_is_ignored(key, value, others, tmp_path):
    named = key.replace(f"{MAST}.", "a ground station's ")
    assert ignored("realistic", {key: value} | others, tmp_path) == [named]
    assert ignored("realistic", {key: value}, tmp_path) == []


@pytest.mark.parametrize(
    "keys", [{}, {"demand.up_mbps": 0}, {"radio.antenna_file": FILE}, {"radio.shadowing": False}]
)
def test_what_the_profile_supplies_gets_no_note(keys, tmp_path):
    assert ignored("field", keys, tmp_path) == []


def test_the_festivals_masts_fail_gradually_as_the_crowd_grows():
    """Under `realistic` a sector tips over at once, and takes all its users with it."""
    keys = {"controller.placer": "none", "duration_s": 4200, "sample_interval_s": 60}
    steps = {}
    for profile in ("realistic", "field"):
        run = uavsim.simulate(uavsim.load_scenario("festival", keys | {"profile": profile}))
        shares = run.timeseries.satisfied_share[5:]  # once the queue at the gates has gone in
        steps[profile] = shares.diff().abs().max()
        assert shares.iloc[-1] < shares.iloc[0] - 0.15
    assert steps["field"] < 0.05 < 0.2 < steps["realistic"]
