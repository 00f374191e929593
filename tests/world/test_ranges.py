"""Notes on settings that are far outside a model's range."""

import pytest

import uavsim
from tests.helpers import bare, standing
from uavsim.scenario.messages import all_keys
from uavsim.world.notes.ranges import _RANGES, range_notes


@pytest.mark.parametrize(
    ("key", "value", "slip"),
    [
        ("radio.carrier_hz", 2000, "in MHz, write 2e9"),
        ("radio.carrier_hz", 3.5e6, "in kHz, write 3.5e9"),
        ("radio.bandwidth_hz", 20_000, "in kHz, write 2e7"),
        ("backhaul.carrier_hz", 28_000, "in MHz, write 2.8e10"),
        ("radio.noise_dbm_hz", 174, "of the wrong sign, write -174"),
        ("radio.noise_dbm_hz", -101, "the noise over the whole band, write -174"),
        ("radio.noise_dbm_hz", 3.98e-21, "in W/Hz, write -174"),
        ("radio.uav_power_dbm", 100, "in mW, write 20"),
        ("radio.uav_power_dbm", 0.1, "in W, write 20"),
        ("radio.uav_power_dbm", -10, "in dBW, write 20"),
        ("radio.ground_power_dbm", 10, "in W, write 40"),
        ("backhaul.antenna_gain_db", 200, "a plain ratio, write 23.01"),
        ("radio.min_rate_mbps", 1e6, "in bit/s, write 1"),
        ("radio.min_rate_mbps", 500, "in kbit/s, write 0.5"),
        ("uplink.p0_dbm", 85, "of the wrong sign, write -85"),
        ("ground_stations.0.power_dbm", 10, "in W, write 40"),
        ("ground_stations.0.height_m", 950, "in cm, write 9.5"),
        ("demand.down_mbps", 40, "in kbit/s, write 0.04"),
        ("demand.up_mbps", 10, "in kbit/s, write 0.01"),
        ("fleet.speed_m_s", 54, "in km/h, write 15"),
        ("fleet.min_altitude_m", 0.05, "in km, write 50"),
        ("fleet.battery_wh", 5000, "mAh, and the pack has 14.8 V, write 74"),
        ("fleet.battery_wh", 0.1, "in kWh, write 100"),
        ("crowds.0.walk_m_s", 4.5, "in km/h, write 1.25"),
        ("crowds.0.gate_people_per_s", 30, "in people a minute, write 0.5"),
    ],
)
def test_the_likely_slip_is_named(key, value, slip):
    (note,) = range_notes(uavsim.load_scenario("concert", {key: value}))
    assert note.startswith(f"{key} is ")
    assert note.endswith(slip)


def test_a_value_with_no_likely_slip_gets_only_the_range():
    assert list(range_notes(bare(radio__carrier_hz=28e9))) == [
        "radio.carrier_hz is 2.8e10, outside the 2e8 to 1e10 that the model is meant for"
    ]


def test_slips_inside_lists():
    demand = {"profile": [{"time_s": 0, "factor": 1}, {"time_s": 9, "factor": 150}]}
    factor, bearings = range_notes(bare(demand=demand, radio__sectors_deg=[0, 2.09, 4.19]))
    assert factor.startswith("demand.profile.1.factor is 150")
    assert factor.endswith("in percent, write 1.5")
    assert bearings.endswith("not in radians")


def test_a_carrier_and_a_bandwidth_that_are_swapped():
    swapped = bare(radio={"carrier_hz": 4e8, "bandwidth_hz": 9e8})
    assert ["swapped" in note for note in range_notes(swapped)] == [True]


@pytest.mark.parametrize("preset", ["concert", "marathon", "paper"])
def test_real_systems_get_no_note(preset):
    radio = {"carrier_hz": 7e8, "bandwidth_hz": 1.4e6, "noise_dbm_hz": -165, "uav_power_dbm": 37}
    for changes in (
        {},
        {"radio": radio, "fleet.battery_wh": float("inf")},
        {"profile": "realistic"},
    ):
        assert list(range_notes(uavsim.load_scenario(preset, changes))) == []


def test_every_range_is_of_a_key():
    keys = [("crowds", "*", *k[3:]) if k[0] == "crowds" else k for k in all_keys(uavsim.Scenario)]
    assert set(_RANGES) <= {".".join("*" if step == 0 else step for step in key) for key in keys}


def test_runs_and_each_setting_of_a_sweep_are_noted(tmp_path, caplog):
    scenario = standing(tmp_path, [(600, 600)], 10)
    notes = uavsim.simulate(uavsim.load_scenario(scenario, {"radio.carrier_hz": 2000})).summary
    assert "if it is in MHz" in notes["notes"][0]
    caplog.set_level("INFO", "uavsim")
    uavsim.sweep(scenario, {"radio.noise_dbm_hz": [-174, 174]}, 1, jobs=1)
    assert caplog.text.count("of the wrong sign") == 1
