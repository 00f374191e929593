"""Runs that are built to fall short for one reason, by an amount that can be worked by hand."""

import math

import numpy as np
import pytest

import uavsim
from tests.helpers import hover_at, small_concert, standing, tracked

ON_STATION = {"fleet__start": "on_station"}
ONCE = {"controller__interval_s": math.inf}
SPOT = (600, 1000)  # 400 m from the ground station, and so beyond its reach


def causes(scenario, placer=None):
    found = uavsim.simulate(scenario, placer).summary["shortfall"]
    return {one["cause"]: one["lost_share"] for one in found}, " ".join(o["text"] for o in found)


# Two minutes have 25 samples.
@pytest.mark.parametrize(
    ("changes", "cause", "samples", "remedy"),
    [
        (
            {"controller__first_placement_s": 50},
            "no_plan",
            10,
            "first plan (controller.first_placement_s).",
        ),
        # 400 m at 5 m/s.
        ({"fleet__start": "depot", "fleet__speed_m_s": 5}, "flight", 16, "fleet.start=on_station"),
        (
            ONCE | {"failures": [{"time_s": 62, "uav": 0}], "fleet__size": 1},
            "uav_failure",
            12,
            "degr",
        ),
        (
            ONCE | {"failures": [{"time_s": 32, "ground_station": 0, "duration_s": 40}]},
            "station_failure",
            8,
            "another ground station",
        ),
    ],
)
def test_a_still_user_loses_samples_to_one_cause(tmp_path, changes, cause, samples, remedy):
    lost, text = causes(standing(tmp_path, [SPOT], **ON_STATION | changes), hover_at(*SPOT))
    assert lost == {cause: pytest.approx(samples / 25)}
    assert remedy in text


def test_a_lone_uav_that_must_go_home_is_put_down_to_batteries(tmp_path):
    fleet = {"size": 1, "battery_wh": 10, "swap_s": 600, "start": "on_station"}
    lost, text = causes(standing(tmp_path, [SPOT], 600, fleet=fleet, **ONCE), hover_at(*SPOT))
    # Of 8.5 Wh, about 1.1 are for the way home, and hovering takes 178 W: it leaves near 150 s.
    assert lost == {"batteries": pytest.approx(0.75, abs=0.02)}
    assert "fleet.spare_share" in text


def test_leaving_a_circle_and_arriving_outside_it_are_told_apart(tmp_path):
    leaver = [(0, *SPOT), (57, *SPOT), (59, 700, 1000), (120, 700, 1000)]
    lost, _ = causes(tracked(tmp_path, {"a": leaver}, **ON_STATION, **ONCE), hover_at(*SPOT))
    assert lost == {"movement": pytest.approx(13 / 25)}
    tracks = {"a": [(0, *SPOT), (120, *SPOT)], "late": [(58, 700, 1000), (120, 700, 1000)]}
    lost, text = causes(tracked(tmp_path, tracks, **ON_STATION, **ONCE), hover_at(*SPOT))
    assert lost == {"arrivals": pytest.approx(13 / 38)}
    assert "margin_m" not in text


def test_two_causes_share_the_gap(tmp_path):
    leaver = [(0, *SPOT), (97, *SPOT), (99, 700, 1000), (120, 700, 1000)]
    scenario = tracked(tmp_path, {"a": leaver}, fleet__speed_m_s=8.5, **ONCE)
    lost, text = causes(scenario, hover_at(*SPOT))
    assert lost == pytest.approx({"flight": 10 / 25, "movement": 5 / 25}, abs=0.01)
    assert text.startswith("The plans would satisfy 100.0%, but 40 points were lost because UAVs")


def test_a_controller_that_sees_people_in_the_wrong_place_is_named(tmp_path):
    lost, text = causes(standing(tmp_path, [SPOT], controller__position_error_m=20, **ON_STATION))
    assert lost == {"observation": pytest.approx(1)}
    assert text.endswith("where people are (controller.position_error_m).")


def test_a_margin_is_not_advised_where_circles_would_jam_each_other():
    changes = {"duration_s": 2700, "controller.interval_s": 900}
    lost, text = causes(uavsim.load_scenario("concert", changes))
    assert "movement" in lost
    assert "margin_m" not in text


def test_a_run_that_keeps_to_its_plans_has_nothing_to_explain(tmp_path):
    assert causes(standing(tmp_path, [SPOT], **ON_STATION)) == ({}, "")


def test_the_ground_station_is_blamed_only_if_a_real_mast_would_help(tmp_path):
    lost, text = causes(standing(tmp_path, [SPOT]), lambda _: uavsim.Cells())
    assert lost == {"weak_ground_station": 1}
    assert "radio.ground_model=uma" in text
    # One is within its 124 m, one too far for any mast, and 150 would share too little.
    assert causes(standing(tmp_path, [(600, 700)]), "none") == ({}, "")
    assert causes(standing(tmp_path, [(600, 50_000)]), "none") == ({}, "")
    assert causes(small_concert(), "none") == ({}, "")


def test_a_handover_margin_that_crowds_one_cell_is_named(tmp_path):
    """Two users come to share a cell that can satisfy one, though the plan has a cell for each."""
    tracks = {
        "stays": [(0, 600, 1000), (120, 600, 1000)],
        "walks": [(0, 600, 1000), (8, 600, 1000), (9, 630, 1000), (120, 630, 1000)],
    }
    radio = {"channels": 2, "antenna": "omni", "handover_margin_db": 20, "min_rate_mbps": 100}
    scenario = tracked(tmp_path, tracks, radio=radio, controller__interval_s=10, **ON_STATION)
    lost, _ = causes(scenario, hover_at([600, 630], 1000))
    assert lost == {"handover": pytest.approx(23 / 25)}


def test_a_plan_that_suits_only_the_placers_own_draws_is_put_down_to_propagation(tmp_path):
    """A lone user, at the first place where the placer finds a signal and the run finds none."""
    radio = {"shadowing": True, "ground_model": "uma", "ground_power_dbm": 33}
    places = np.column_stack([np.full(200, 600), np.linspace(900, 1500, 200)])
    scenario = standing(tmp_path, places, radio=radio | {"min_rate_mbps": 0.001})
    planned = []

    def look(problem):
        planned.append(problem.evaluate(uavsim.Cells()).links.satisfied)
        return uavsim.Cells()

    uavsim.simulate(scenario, look)
    unlucky = places[planned[0] & ~uavsim.evaluate(places, uavsim.Cells(), scenario).satisfied]
    lost, text = causes(standing(tmp_path, unlucky[:1], radio=radio), "none")
    assert lost == {"propagation": pytest.approx(1)}
    assert "position_error_m" not in text


def test_a_station_that_bad_luck_overloads_is_cured_by_the_capacity_that_is_advised():
    event = {"profile": "realistic", "crowds.0.people": 500, "demand.up_mbps": 0.1}
    scenario = uavsim.load_scenario("concert", event | {"duration_s": 900})
    lost, text = causes(scenario)
    assert "propagation" in lost
    assert "uplink.share" in text
    roomier = uavsim.load_scenario(scenario, {"uplink.share": 0.4, "radio.downlink_share": 0.57})
    assert causes(roomier) == ({}, "")


def test_demand_that_overloads_a_cell_between_decisions_is_named(tmp_path):
    rise = [{"time_s": 56, "factor": 1}, {"time_s": 59, "factor": 1e5}]
    scenario = standing(tmp_path, [(600, 700)], profile="realistic", demand__profile=rise, **ONCE)
    lost, text = causes(scenario)
    assert lost == {"demand": pytest.approx(13 / 25)}
    assert "controller.trigger=degradation" in text
