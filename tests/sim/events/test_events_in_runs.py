"""What events do to the controller, the fleet and a run's files."""

import math

import numpy as np
import pandas as pd
import pytest

import uavsim
from tests.helpers import bare, hover_at, small_concert, standing

ARRIVE = {"kind": "arrive", "people": 30, "at": [100, 100], "to": [150, 200], "stay_s": 100}
EACH_KIND = [
    ARRIVE,
    {"kind": "gather", "to": [100, 500], "share": 0.5, "stay_s": 60},
    {"kind": "leave", "share": 0.5},
    {"kind": "set", "key": "controller.interval_s", "value": 20},
    {"kind": "decide"},
    {"kind": "fail", "ground_station": 0, "duration_s": 50},
    {"kind": "fail", "uav": 0},
]


def concert(events, **overrides):
    own = {"duration_s": 400, "sample_interval_s": 10, "controller__placer": "kmeans"}
    return small_concert(events=events, controller__uavs=3, **own | overrides)


def at(time_s, *events):
    return [event | {"time_s": time_s} for event in events]


def change(time_s, key, value):
    return {"kind": "set", "time_s": time_s, "key": f"controller.{key}", "value": value}


def decisions(folder, *events, **overrides):
    scenario = standing(folder, [(0, 0)], 200, events=events, **overrides)
    made = uavsim.simulate(scenario, hover_at(0, 0)).placements
    return list(zip(made.time_s, made.trigger, strict=True))


def times(made):
    return [time_s for time_s, _ in made]


@pytest.mark.parametrize("event", EACH_KIND, ids=lambda event: event["kind"])
def test_a_run_equals_the_one_without_an_event_up_to_its_time(event):
    noisy = {"controller__latency_s": 7, "controller__position_error_m": 3, "output__links": True}
    plain = uavsim.simulate(concert([], **noisy))
    eventful = uavsim.simulate(concert(at(200, event), **noisy))
    for name in ("timeseries", "placements", "uavs", "links", "replay"):
        one, other = (getattr(run, name).query("time_s < 200") for run in (plain, eventful))
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert not plain.timeseries.equals(eventful.timeseries)


def test_the_default_station_and_duration_ignore_events():
    still = {"crowds": [{"kind": "hotspots", "people": 9}]}
    plain = uavsim.simulate(uavsim.Scenario(**still), "none")
    far = at(10, ARRIVE | {"to": [9000, 9000]}) + at(61, {"kind": "decide", "name": "Late"})
    eventful = uavsim.simulate(uavsim.Scenario(**still, events=far), "none")
    assert eventful.scenario.ground_stations == plain.scenario.ground_stations
    assert eventful.scenario.duration_s == 60
    assert eventful.events.kind.tolist() == ["arrive"]
    late = "events.1 (decide 'Late') is at 61 s, but the run ends at 60 s, so it never happens"
    assert late in eventful.summary["notes"]


@pytest.mark.parametrize("time_s", [0, 180, 400])
def test_every_kind_at_one_instant(time_s):
    result = uavsim.simulate(concert(at(time_s, *EACH_KIND)))
    assert result.events.kind.tolist() == [event["kind"] for event in EACH_KIND]
    assert result.placements.time_s.is_unique
    assert len(result.users) == 180
    assert result.timeseries.set_index("time_s").uavs_lost[time_s] == 1


def test_events_on_an_empty_site():
    nobody = [{"kind": "gather", "to": [0, 0]}, {"kind": "leave"}, {"kind": "decide"}]
    events = at(10, *nobody) + at(33, ARRIVE | {"within_s": 0}) + at(600, ARRIVE | {"people": 0})
    scenario = bare(events=events, duration_s=700, controller__latency_s=4)
    result = uavsim.simulate(scenario, hover_at(150, 200))
    made = result.placements[["time_s", "trigger", "users"]].to_numpy().tolist()
    assert made[:4] == [
        [0, "first", 0],
        [10, "event", 0],
        [37, "arrival", 30],
        [60, "periodic", 30],
    ]
    assert result.events.people.tolist() == [0, 0, 0, 30, 0]
    assert result.events.satisfied_before.isna().all()


def test_the_sample_interval_still_changes_nothing():
    events = [event | {"time_s": 37.3 * (n + 1)} for n, event in enumerate(EACH_KIND)]
    fine, coarse = (
        uavsim.simulate(concert(events, sample_interval_s=every_s)) for every_s in (4, 40)
    )
    pd.testing.assert_frame_equal(fine.placements, coarse.placements, check_exact=True)
    shared = fine.timeseries.iloc[::10].reset_index(drop=True).drop(columns="handovers")
    pd.testing.assert_frame_equal(shared, coarse.timeseries.drop(columns="handovers"))


def test_the_controller_sees_an_event_only_after_its_latency():
    seen = {}

    def placer(problem):
        seen[problem.time_s] = problem.users_xy_m
        return uavsim.Cells()

    scenario = concert(at(100, *EACH_KIND[:3]), controller__latency_s=30)
    uavsim.simulate(scenario, placer)
    assert seen[120] == pytest.approx(uavsim.users_at(concert([]), 90))
    assert seen[240] == pytest.approx(uavsim.users_at(scenario, 210))


def test_decide_adds_one_decision_and_keeps_the_period(tmp_path):
    events = [{"kind": "decide", "time_s": time_s} for time_s in (0, 25, 25, 120, 200)]
    assert decisions(tmp_path, *events) == [
        (0, "first"), (25, "event"), (60, "periodic"), (120, "event"), (180, "periodic"),
    ]  # fmt: skip
    late = decisions(tmp_path, events[1], controller__first_placement_s=150)
    assert late == [(25, "event"), (150, "first")]


def test_a_new_interval_holds_from_then_on(tmp_path):
    assert times(decisions(tmp_path, change(70, "interval_s", 50))) == [0, 60, 100, 150]
    assert times(decisions(tmp_path, change(60, "interval_s", math.inf))) == [0]
    assert times(decisions(tmp_path, change(60, "target_share", 0.5))) == [0, 60, 120, 180]
    once = {"controller__interval_s": math.inf}
    assert times(decisions(tmp_path, change(100, "interval_s", 50), **once)) == [0, 100, 150]


def test_a_report_on_its_way_survives_a_set(tmp_path):
    """The UAV is on station until it is lost at 52 s, which the check at 55 s finds."""
    own = {"fleet__start": "on_station", "controller__latency_s": 20, "controller__min_gap_s": 70}
    events = [change(10, "trigger", "degradation"), {"kind": "fail", "time_s": 52, "uav": 0}]
    made = decisions(tmp_path, *events, change(60, "target_share", 0.5), **own)
    assert made[:2] == [(0, "first"), (75, "degradation")]


def test_a_placer_sees_the_new_settings_and_can_be_replaced():
    events = [
        change(100, "uavs", 5),
        change(200, "placer", "none"),
        change(300, "placer", "kmeans"),
    ]
    made = uavsim.simulate(concert(events)).placements
    assert made.uavs.tolist() == [3, 3, 5, 5, 0, 5, 5]


@pytest.mark.parametrize("victim", [{"uav": 1}, {"ground_station": 0, "duration_s": 90}])
def test_fail_is_a_failure(victim):
    listed = uavsim.simulate(concert([], failures=at(130, victim)))
    scenario = concert(at(130, victim | {"kind": "fail"}))
    pd.testing.assert_frame_equal(uavsim.simulate(scenario).timeseries, listed.timeseries)
    served = [
        uavsim.evaluate([(610, 600)], uavsim.Cells(), scenario, time_s=time_s).serving[0] == 0
        for time_s in (None, 129, 130, 219, 220)
    ]
    assert served == [True, True, "uav" in victim, "uav" in victim, True]


def test_a_new_demand_holds_in_a_run_and_in_evaluate(tmp_path):
    """Two users beside a mast, which carries all that they offer."""
    doubled = [{"time_s": 0, "factor": 2}]
    changes = {20: ("down_mbps", 0.1), 40: ("profile", doubled), 60: ("up_mbps", 0.03)}
    events = [
        {"kind": "set", "time_s": time_s, "key": f"demand.{key}", "value": value}
        for time_s, (key, value) in changes.items()
    ]
    users_xy_m = [(650, 600), (600, 650)]
    own = {"profile": "realistic", "sample_interval_s": 20, "demand__up_mbps": 0}
    scenario = standing(tmp_path, users_xy_m, 60, events=events, **own)

    def script(live):
        for event in events:
            yield live.at(event["time_s"])
            live.do("set", key=event["key"], value=event["value"])

    scripted = uavsim.simulate(scenario.model_copy(update={"events": ()}), "none", script=script)
    assert scripted.scenario.events == scenario.events
    for samples in (uavsim.simulate(scenario, "none").timeseries, scripted.timeseries):
        assert samples.sumrate_mbps.tolist() == pytest.approx([0.08, 0.2, 0.4, 0.4])
        assert samples.up_sumrate_mbps.iloc[-1] == pytest.approx(0.12)
    for time_s, carried_mbps in ((None, 0.08), (19, 0.08), (20, 0.2), (50, 0.4)):
        links = uavsim.evaluate(users_xy_m, uavsim.Cells(), scenario, time_s=time_s)
        assert links.sumrate_mbps == pytest.approx(carried_mbps)
    notes = uavsim.simulate(standing(tmp_path, users_xy_m, events=events), "none").summary["notes"]
    assert "events.0 (set) sets demand.down_mbps, which only demand.model flows uses" in notes


def test_a_surge_in_demand_is_named_as_the_cause_of_a_shortfall(tmp_path):
    def surge(live):
        yield live.at(10)
        live.do("set", key="demand.down_mbps", value=1000)

    scenario = standing(tmp_path, [(650, 600), (650, 605)], 50, profile="realistic")
    causes = uavsim.simulate(scenario, "none", script=surge).summary["shortfall"]
    assert [cause["cause"] for cause in causes] == ["demand"]


def test_latecomers_are_numbered_after_the_others_with_ids_of_their_own(tmp_path):
    two = ARRIVE | {"people": 2}
    events = at(50, two | {"name": "=Fans"}) + at(20, two) + at(120, two)
    result = uavsim.simulate(
        standing(tmp_path, [(0, 0)], events=events, output__links=True), "none"
    )
    saved = uavsim.load_result(result.save(tmp_path / "out"))
    ids = ["p0", "arrive-0", "arrive-1", "=Fans-0", "=Fans-1", "arrive3-0", "arrive3-1"]
    assert saved.users.user.tolist() == ids
    assert saved.users.crowd.tolist() == [0, 1, 1, 2, 2, 3, 3]
    assert saved.links.query("time_s == 115").user.tolist() == ids[:5]
    assert saved.events.name.tolist() == ["", "=Fans", ""]
    assert ",'=Fans," in (tmp_path / "out" / "events.csv").read_text()


def test_the_replay_stays_small_and_even_when_a_great_crowd_arrives():
    events = at(10, ARRIVE | {"people": 19_000, "within_s": 0})
    scenario = bare(crowds=[{"kind": "hotspots", "people": 1000}], events=events, duration_s=10)
    replay = uavsim.simulate(scenario, "none").replay
    assert replay.groupby("time_s").size().tolist() == [1000, 1000, 1251]
    assert np.mean(replay.query("time_s == 10").row < 1000) == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"kind": "dance"}, "events.0: kind should be one of"),
        ({"kind": "leave", "shar": 1}, "unknown key events.0.shar; did you mean events.0.share"),
        ({"kind": "leave", "name": "Storm"}, r"events.0 \(leave 'Storm'\): it needs exits.*fans"),
        ({"kind": "leave", "exits": []}, "events.0.exits: should have at least 1"),
        ({"kind": "gather", "to": [0, 0], "crowd": "fan"}, "no crowd 'fan'.*did you mean fans"),
        ({"kind": "gather", "to": [0, 0], "crowd": 1}, "no crowd 1"),
        ({"kind": "gather", "to": [0, 0], "crowd": True}, "events.0.crowd: should be a number"),
        ({"kind": "gather", "to": {"lat": 1, "lon": 1}}, "in degrees, so set origin"),
        ({"kind": "gather"}, "events.0.to: is required"),
        (ARRIVE | {"people": 999_999}, "1,000,004 people is above the limit"),
        (change(0, "interval", 5), "controller.interval is no key.*mean controller.interval_s"),
        (change(0, "interval_s", -5), "controller.interval_s: should be greater than 0"),
        (change(0, "interval_s", 1e-7), "decisions is above the limit"),
        (change(0, "interval_s", None), "needs a value for controller.interval_s"),
        (change(0, "first_placement_s", 5), "cannot change in a run"),
        (change(0, "placer", "dpp"), "did you mean ddp"),
        ({"kind": "set", "key": "demand.model", "value": "flows"}, "cannot change in a run"),
        ({"kind": "set", "key": "fleet.size", "value": 3}, "fleet.size is no key of controller"),
        ({"kind": "fail", "uav": 40}, r"\(fail\): uav is 40, but fleet.size is 40"),
        ({"kind": "fail", "ground_station": 1}, "ground_station is 1, but there are 1"),
    ],
)
def test_a_bad_event_is_refused_before_the_run_and_in_a_script(event, cause):
    still = {"crowds": [{"kind": "hotspots", "people": 5, "name": "fans"}]}

    def placer(problem):
        pytest.fail("the run began")

    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.simulate(bare(events=at(30, event), **still), placer)

    def script(live):
        with pytest.raises(uavsim.InputError):
            live.do(**{key: value for key, value in event.items() if key != "time_s"})
        live.do("decide")

    assert uavsim.simulate(bare(**still), "none", script=script).events.kind.tolist() == ["decide"]


def test_events_work_in_a_sweep():
    scenario = concert(at(100, ARRIVE), duration_s=200)
    runs = uavsim.sweep(scenario, {"events.0.people": [10, 20]}, 1, jobs=1)
    assert runs.peak_users.tolist() == [160, 170]


def test_events_work_in_gymnasium():
    pytest.importorskip("gymnasium")
    from uavsim.gym import PlacementEnv

    far = ARRIVE | {"at": [2000, 0], "to": [2000, 90], "people": 400, "spread_m": 1}
    scenario = concert(at(100, far, {"kind": "decide"}), duration_s=240)
    env, done = PlacementEnv(scenario), False
    env.reset()
    while not done:
        observation, _, done, _, _ = env.step(env.action_of("kmeans"))
        assert observation in env.observation_space
    assert observation["density"].sum() == 550
    assert env.extent_m[0, 1] > 2000
    pd.testing.assert_frame_equal(env.result().timeseries, uavsim.simulate(scenario).timeseries)
    with pytest.raises(uavsim.InputError, match="the agent is the placer"):
        PlacementEnv(concert([change(5, "placer", "ddp")]))


@pytest.mark.parametrize(
    ("event", "limit"), [({"kind": "decide"}, 20_000), ({"kind": "gather", "to": [0, 0]}, 5_000)]
)
def test_too_many_events_are_refused_before_the_run(event, limit):
    events = [event | {"time_s": 1}] * (limit + 1)
    with pytest.raises(uavsim.InputError, match=f"above the limit of {limit:,}"):
        uavsim.load_scenario("paper", {"events": events})
    with pytest.raises(uavsim.InputError, match=f"above the limit of {limit:,}"):
        uavsim.simulate(uavsim.Scenario(events=events))


def test_a_failure_does_not_check_all_the_earlier_ones_again(monkeypatch):
    copied, copy = [], uavsim.Scenario.model_copy

    def counting(scenario, **keys):
        copied.append(len(keys["update"].get("failures", ())))
        return copy(scenario, **keys)

    monkeypatch.setattr(uavsim.Scenario, "model_copy", counting)
    events = [{"time_s": time_s, "kind": "fail", "uav": 0} for time_s in range(100)]
    assert len(uavsim.load_scenario("paper", {"events": events}).events) == 100
    assert sum(copied) <= 100
