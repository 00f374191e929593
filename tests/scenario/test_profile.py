import pickle

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, realistic, small_concert
from uavsim.scenario.files import to_toml
from uavsim.world.build import build_world
from uavsim.world.notes.unused import unused_notes


def test_the_profile_gives_defaults_and_keeps_what_was_set():
    scenario = uavsim.Scenario(profile="realistic", radio={"carrier_hz": 2e9, "channels": 3})
    radio = scenario.radio
    assert (radio.carrier_hz, radio.channels, radio.antenna, radio.tilt_deg) == (2e9, 3, "beam", 6)
    assert (scenario.demand.model, scenario.fleet.max_altitude_m) == ("flows", 120)


@pytest.mark.parametrize("preset", ["concert", "marathon", "paper"])
def test_a_loaded_scenario_remembers_what_it_never_set(preset):
    paper, real = (
        uavsim.load_scenario(preset, {"profile": name}) for name in ("paper", "realistic")
    )
    assert real.radio.antenna == "beam"
    varied = pickle.loads(pickle.dumps(uavsim.load_scenario(paper, {"seed": 1})))
    assert uavsim.load_scenario(varied, {"profile": "realistic"}) == real
    assert uavsim.load_scenario(real, {"profile": "paper"}) == paper
    assert real.model_copy(update={"profile": "paper"}) == paper
    assert paper.model_copy(update={"profile": "realistic"}) == real


def test_a_table_from_another_scenario_keeps_its_values():
    assert uavsim.Scenario(radio=realistic().radio).radio == realistic().radio


def test_a_sweep_can_vary_the_profile():
    scenario = small_concert(duration_s=120)
    runs = uavsim.sweep(scenario, {"profile": ["paper", "realistic"]}, seeds=[1], jobs=1)
    alone = uavsim.simulate(small_concert(duration_s=120, profile="realistic")).summary
    assert runs.mean_sumrate_mbps[1] == alone["mean_sumrate_mbps"] < runs.mean_sumrate_mbps[0]


def notes(scenario):
    return " ".join(build_world(scenario).notes)


@pytest.mark.parametrize("profile", ["paper", "realistic"])
def test_a_saved_scenario_is_pinned_and_says_so(profile, tmp_path):
    (tmp_path / "saved.toml").write_text(to_toml(bare(profile=profile)))
    assert notes(uavsim.load_scenario(tmp_path / "saved.toml")) == ""
    switched = uavsim.load_scenario(tmp_path / "saved.toml", {"profile": "realistic"})
    assert switched.radio == bare(profile=profile).radio
    assert ("radio.antenna" in notes(switched)) == (profile == "paper")


@pytest.mark.parametrize(
    ("scenario", "key"),
    [
        (realistic(radio__scheduler="guarantee"), "radio.scheduler"),
        (realistic(radio__ground_exponent=3), "radio.ground_exponent"),
        (realistic(demand__up_mbps=0, uplink__alpha=1), "uplink.alpha"),
        (bare(demand__down_mbps=1), "demand.down_mbps"),
        (bare(uplink__share=0.1), "uplink.share"),
        (bare(radio__tilt_deg=3), "radio.tilt_deg"),
        (bare(ground_stations__0__tilt_deg=3), "tilt_deg"),
    ],
)
def test_a_key_that_the_model_ignores_gets_a_note(scenario, key):
    assert key in notes(scenario)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"radio__downlink_share": 0.8}, r"radio.downlink_share \(0.8\) and uplink.share"),
        ({"demand__up_mbps": -1}, "demand.up_mbps"),
        ({"demand__profile": [{"time_s": t, "factor": 1} for t in (9, 5)]}, "demand.profile"),
        ({"demand__profile": [{"time_s": 0, "factor": -1}]}, "demand.profile.0.factor"),
        ({"radio__sectors_deg": [0, 360]}, "radio.sectors_deg.*same bearing"),
        ({"fleet__min_altitude_m": 150}, r"fleet.max_altitude_m \(120\)"),
        ({"ground_stations__0__height_m": 1}, "ground_stations.0.height_m"),
    ],
)
def test_settings_that_cannot_go_together_are_refused_by_name(overrides, cause):
    with pytest.raises(uavsim.InputError, match=cause):
        realistic(**overrides)


def test_a_table_of_sites_gives_masts_their_sectors(tmp_path):
    rows = ["0,0,10,4,30,46", "0,1,130,4,30,46", "0,0,-350,8,30,", "900,0,,,,"]
    (tmp_path / "s.csv").write_text(
        "\n".join(["x_m,y_m,bearing_deg,tilt_deg,mast_height_m,power_dbm", *rows])
    )
    scenario = realistic(ground_stations=[{"path": tmp_path / "s.csv", "height_m": 18}])
    first, second = build_world(scenario).scenario.ground_stations
    assert (first.sectors_deg, first.tilt_deg, first.height_m, first.power_dbm) == (
        (10, 130),
        (4, 4),
        30,
        46,
    )
    assert (second.sectors_deg, second.tilt_deg, second.height_m) == (None, None, 18)
    assert "differ in tilt_deg" in notes(scenario)
    links = uavsim.evaluate(np.zeros((1, 2)), uavsim.Cells(800, 0, 50, 10), scenario)
    assert (links.mast.tolist(), links.feeder.tolist()) == ([0, 0, 1, 1, 1], [1])


def test_a_demand_meant_for_everyone_is_noted_where_only_some_are_users():
    def notes(changes):
        scenario = uavsim.load_scenario("marathon", {"profile": "realistic"} | changes)
        return " ".join(unused_notes(scenario))

    assert "crowds.0.active_share" in notes({})
    assert notes({"demand.down_mbps": 1}) == notes({"profile": "paper"}) == ""
