"""Free UAVs, tethered ones and trucks side by side: their files, costs, stresses and refusals."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uavsim
from tests.helpers import bare, hover_at, small_concert, standing, tracked
from uavsim.study.sizing import question as questions
from uavsim.study.sizing.question import Fleet, questions_of
from uavsim.study.sizing.stress import STRESSES
from uavsim.study.sizing.summary import effect
from uavsim.study.sizing.words import verdict
from uavsim.world.build import build_world

COSTS = {"free": 5, "tethered": 3}


def group(folder, **overrides):
    """Far from the mast, with more samples than a quick sizing takes."""
    places = np.random.default_rng(1).normal(0, 10, (12, 2)).round()
    own = {"sample_interval_s": 0.9, "fleet__start": "on_station", "radio__sectors_deg": []}
    return standing(folder, places, **own | {"controller__position_error_m": 15} | overrides)


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kinds")
    scenario, kinds = group(folder, costs=COSTS), ["truck", "tethered", "free"]
    return uavsim.size(scenario, 0.4, 2, kind=kinds, jobs=1, out=folder / "out"), folder / "out"


def test_each_options_file_repeats_its_figures(sized):
    answer, folder = sized
    for option in answer["options"]:
        scenario = uavsim.load_scenario(folder / option["scenario"])
        runs = [uavsim.simulate(scenario.model_copy(update={"seed": seed})) for seed in (1, 2)]
        shares = [run.summary["satisfied_share"] for run in runs]
        assert option["satisfied_share"] == pytest.approx(np.mean(shares))
        trucks = sum(station.kind == "truck" for station in scenario.ground_stations)
        units = {"truck": (1, 0, 0), "tethered": (0, 1, 1), "free": (0, 1, 0)}[option["kind"]]
        found = trucks, scenario.fleet.size, len(scenario.fleet.anchors)
        assert found == tuple(option["count"] * each for each in units) != (0, 0, 0)
        assert (scenario.sample_interval_s > 0.9) == (option["kind"] != "free")
        alone = np.mean([run.summary["ground_only_satisfied_share"] for run in runs])
        assert trucks or option["ground_only_satisfied_share"] == pytest.approx(alone)


def test_the_first_kind_has_the_old_keys_and_the_cheapest_has_a_price(sized):
    answer, folder = sized
    truck, tethered, free = answer["options"]
    assert (answer["fleet_size"], answer["stress"]) == (truck["count"], truck["stress"])
    assert (folder / "scenario.toml").read_text() == (folder / truck["scenario"]).read_text()
    assert [one["cost"] for one in answer["options"]] == [None, 3, 5 * free["count"]]
    assert (answer["cheapest"], tethered["count"]) == ("tethered", 1)
    assert "The cheapest option with a price is 1 tethered UAV" in answer["verdict"]
    runs = pd.read_csv(folder / "runs.csv").kind.value_counts()
    assert runs.to_dict() == {one["kind"]: one["runs"] for one in answer["options"]}


def test_only_what_flies_has_the_stresses_of_flight(sized):
    truck, *flying = ({row["case"]: row for row in one["stress"]} for one in sized[0]["options"])
    assert list(truck) == ["more_users", "mast_down", "noise_figure"]
    for rows in flying:
        assert rows["wind"]["satisfied_share_diff"] < -0.2
        assert "5° off" in rows["pointing_error"]["method"]


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("kind", ["free", "tethered"])
def test_wind_lands_every_uav_whatever_the_placer_and_later_events(tmp_path, kind, apart):
    fleet = {"kind": kind, "size": 3, "avoid_collisions": apart, "battery_wh": 20}
    fleet["anchors"] = [[0, 0], [100, 0], [200, 0]]
    events = [{"kind": "set", "time_s": 250, "key": "controller.placer", "value": "ddp"}]
    scenario = standing(tmp_path, [(0, 0), (100, 0)], 400, fleet=fleet, events=events)
    windy = uavsim.load_scenario(scenario, STRESSES["wind"].change(scenario, {"peak_s": 130})[0])
    result = uavsim.simulate(windy, hover_at([0, 100], 0))
    serving = result.timeseries.set_index("time_s").uavs_serving
    assert (serving[125], serving.loc[135:].max()) == (2, 0)
    assert result.uavs.time_s.max() < 230


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ([0.01, -0.005, 0.02], "no clear effect"),
        ([0, 0, 0], "no clear effect"),
        ([-0.02, -0.021, -0.022], "worse"),
    ],
)
def test_an_effect_is_judged_on_the_paired_differences(changes, word):
    before = np.array([0.5, 0.7, 0.9])
    runs = (
        [{"figures": {"satisfied_share": s}} for s in one] for one in (before + changes, before)
    )
    found = effect(*runs)
    assert found["effect"] == word
    half = stats.t.ppf(0.975, 2) * stats.sem(changes)
    assert found["satisfied_share_diff_high"] == pytest.approx(np.mean(changes) + half)


def test_given_anchors_bound_the_search_and_a_miss_has_no_cost(tmp_path):
    far = group(tmp_path, fleet__anchors=[[9e4, 0], [0, 9e4]], costs=COSTS, sample_interval_s=60)
    answer = uavsim.size(far, seeds=2, kind="tethered", jobs=1)
    (option,) = answer["options"]
    assert (option["count"], option["best_count"], option["cost"]) == (None, 1, None)
    assert (answer["cheapest"], option["tried"][-1]["fleet_size"]) == (None, 2)


def test_runs_share_the_rehearsal_only_while_the_crowds_are_the_same():
    keys = {"profile": "field", "duration_s": 120, "crowds.0.people": 900, "seed": 4}
    (question,) = questions_of(uavsim.load_scenario(small_concert(), keys), 0.9, 2, 2)
    scenario = uavsim.load_scenario(question.scenario_with(Fleet(2, 1.0)), {"seed": 5})
    assert question.crowded_in(scenario).equals(build_world(scenario).crowded)
    more = uavsim.load_scenario(scenario, STRESSES["more_users"].change(scenario, {}).overrides)
    assert question.crowded_in(more) is None


def test_new_prices_need_no_new_runs(tmp_path, caplog):
    scenario = group(tmp_path, sample_interval_s=60)
    asked = {"target": 0.4, "seeds": 2, "jobs": 1, "out": tmp_path / "out"}
    runs = uavsim.size(scenario, **asked)["runs"]
    with caplog.at_level("INFO", "uavsim"):
        priced = uavsim.size(uavsim.load_scenario(scenario, {"costs.free": 7}), **asked)
    assert priced["options"][0]["cost"] == 7 * priced["fleet_size"]
    assert f"{runs} of {runs} runs were already done" in caplog.text


def test_the_search_ends_where_the_room_does(tmp_path, monkeypatch):
    def placed(scenario, kind, count):
        if count > 3:
            raise uavsim.InputError("there is no room")
        return {"fleet.size": count}

    monkeypatch.setattr(questions, "placed", placed)
    scenario = group(tmp_path, sample_interval_s=60, controller__placer="none")
    answer = uavsim.size(scenario, seeds=2, kind="tethered", jobs=1)
    assert "The search ended at 3, as the site has no room for more." in answer["details"]


@pytest.mark.parametrize(
    ("keys", "asked", "cause"),
    [
        ({"costs.truck": -1}, {}, "costs.truck"),
        ({}, {"kind": "free,trucks"}, "'trucks' is not one of free, tethered, truck"),
        ({}, {"kind": []}, "is not one of"),
        ({"fleet.anchors": [[0, 0]]}, {"max_fleet_size": 2}, "fleet.anchors has 1 in its list"),
        (
            {"fleet.anchors": [[300, 0], [0, 0]], "zones": [{"x_m": 0, "y_m": 0, "radius_m": 50}]},
            {},
            "fleet.anchors.1 is in the zone",
        ),
        ({"zones": [{"x_m": 0, "y_m": 0, "radius_m": 1500}]}, {}, "no room for fleet.anchors"),
    ],
)
def test_a_bad_question_is_refused_before_any_run(tmp_path, keys, asked, cause):
    asked = {"kind": "free,tethered", "out": tmp_path / "out"} | asked
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.size(group(tmp_path, **keys), **asked)
    assert not (tmp_path / "out").exists()


def test_trucks_join_a_default_mast(tmp_path):
    (question,) = questions_of(group(tmp_path, ground_stations=[]), 0.9, 2, None, "truck")
    stations = question.scenario_with(Fleet(1, 1.0)).ground_stations
    assert [station.kind for station in stations] == ["mast", "truck"]


def test_only_a_crowd_that_stands_for_long_gets_fewer_plans(tmp_path):
    def changed(scenario, **keys):
        scenario = uavsim.load_scenario(scenario, {"controller.placer": "search"} | keys)
        return questions_of(scenario, 0.9, 2, None)[0].scenario_with(Fleet(1, 1.0))

    still = bare(crowds=[{"kind": "hotspots", "people": 30}], duration_s=14400)
    quick = changed(still)
    assert (quick.controller.interval_s, quick.controller.search_effort) == (180, 0.25)
    ages_s = np.arange(0, 14400, quick.sample_interval_s) % 180
    assert np.ptp(np.histogram(ages_s, 6, (0, 180))[0]) <= 2
    assert changed(still, **{"controller.search_effort": 2}).controller.interval_s == 60
    assert changed(still, **{"controller.placer": "ddp"}).sample_interval_s == 5
    walking = tracked(tmp_path, {"p": [(0, 0, 0), (14400, 14400, 0)]})
    assert changed(walking).controller.interval_s == 60


@pytest.mark.parametrize("holds", [True, False])
def test_needing_nothing_comes_with_a_warning_if_more_users_would_undo_it(holds):
    stress = [{"case": "more_users", "enough": holds}, {"case": "mast_down", "enough": False}]
    option = {"kind": "free", "count": 0, "satisfied_share": 1.0, "stress": stress}
    assert ("a quarter more users" in verdict([option], None, 0.9)) != holds
