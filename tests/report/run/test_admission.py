"""What results and reports say of users who were turned away, or moved to a second choice."""

from dataclasses import replace

import numpy as np
import pytest

import uavsim
from tests.helpers import standing
from tests.radio.field.cases import MEAN
from tests.report.runs import page_data
from uavsim.report import bottleneck
from uavsim.report.maps import plot
from uavsim.report.maps.scene import run_scene
from uavsim.report.run.answer import answer
from uavsim.report.run.charts import load, service

# All five hear the UAV best. It takes the two nearest its aim, and the mast takes one more.
PLACES = [(600, 800), (600, 802), (600, 796), (600, 806), (600, 808)]
CELL = uavsim.Cells(560, 800, 60, 5, aim_x_m=600)


def scenario_in(folder, radio=None, **overrides):
    limits = {"uav_max_users": 2, "ground_max_users": 1} if radio is None else radio
    own = {"fleet": {"start": "on_station", "size": 1}, "output__links": True}
    radio = MEAN | {"sectors_deg": [], "ground_power_dbm": 30, "handover_margin_db": 0} | limits
    return standing(folder, PLACES, 10, profile="field", radio=radio, **own | overrides)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("admission")
    return uavsim.load_result(
        uavsim.simulate(scenario_in(folder), lambda _: CELL).save(folder / "o")
    )


def test_every_table_says_who_and_why(result):
    away, moved = [False, False, False, True, True], [False, False, True, False, False]
    links, replay = (table[table.time_s == 5] for table in (result.links, result.replay))
    assert links.serving.tolist() == ["uav-0", "uav-0", "ground-0", "", ""]
    assert set(links.first_choice) == {"uav-0"}
    assert links.cause.tolist() == ["", "", "", "user_limit", "user_limit"]
    for table, end in ((links, ""), (replay, ""), (result.users, "_share")):
        assert table[f"turned_away{end}"].tolist() == away
        assert table[f"second_choice{end}"].tolist() == moved
    counts = ["users", "turned_away", "passed_on", "second_choice"]
    assert result.stations[counts].tail(2).to_numpy().tolist() == [[1, 0, 0, 1], [2, 2, 1, 0]]
    expected = {"turned_away": 2, "turned_away_user_limit": 2, "turned_away_uplink": 0}
    for name, count in (expected | {"second_choice": 1}).items():
        assert set(result.timeseries[name]) == {count}
        assert result.summary[f"{name}_share"] == count / 5


def test_the_report_says_so(result):
    _, finding, refusals, *_ = answer(result)
    assert "users 40.0% of the time, mostly as full UAVs turned them away" in finding
    assert "radio.uav_max_users" in finding
    assert "away 40.0% of the time (40.0% for the limit on a station's users)" in refusals
    assert "second choice 20.0%" in refusals
    last = {one.label: one.values[-1] for one in service.admission(result).series}
    assert last == {"On a second choice": 20}  # the chart of causes has the rest
    assert service.causes(result).note == "Nearly all were turned away by a full station."
    failing = replace(result, timeseries=result.timeseries.assign(satisfied=0))
    last = {one.label: one.values[-1] for one in service.admission(failing).series}
    assert last == {"User limit": 40, "On a second choice": 20}
    assert [one.label for one in service.causes(result).series] == ["User limit"]
    chart = load.utilisation(result, "Downlink")
    assert (chart.series[-1].values[0], "fails all" in chart.note) == (80, False)


def test_the_maps_and_the_replay_show_them_and_the_same_footprint(result, drawn, visit):
    scene = run_scene(result, 5)
    places_m = plot.symbol_places_m(scene)
    assert places_m["Turned away"].tolist() == [[600, 806], [600, 808]]
    assert places_m["Satisfied by a second choice"].tolist() == [[600, 796]]
    assert not len(places_m["Unserved user"])
    replay = page_data(folder := drawn(result))["replay"]
    assert replay["people"]["service"][:5].tolist() == [2, 2, 4, 3, 3]
    page = visit(folder)
    assert all(words in page.inner_text("body") for words in ("Turned away", "at half power"))
    beam = replay["beam"] | {"directions": replay["beam"]["directions"].tolist()}
    corners = page.evaluate("beam => footprint(beam, [560, -800], [600, -800], 60)", beam)
    np.testing.assert_allclose(np.multiply(corners, [1, -1]), scene.outlines_m()[0, :-1], atol=1e-3)


@pytest.mark.parametrize(
    ("changes", "finding", "advice"),
    [
        ({"radio": {"ground_max_users": 2}}, "full masts turned them away", "ground_max_users"),
        ({"radio": {}, "demand__down_mbps": 100}, "full masts turned them away", "bandwidth_hz"),
        ({"radio": {}, "demand__up_mbps": 5}, "full masts turned them away", "uplink.share"),
        ({"radio": {}, "uplink__min_rate_mbps": 99}, "weak", "more masts or trucks"),
    ],
)
def test_a_run_and_a_plan_name_the_bottleneck_alike(tmp_path, changes, finding, advice):
    scenario = scenario_in(tmp_path, controller__placer="none", **changes)
    plan = uavsim.place(PLACES, scenario)._saved()
    assert plan.users.turned_away.sum() == plan.summary["turned_away"]
    for found in (bottleneck.of_run(uavsim.simulate(scenario)), bottleneck.of_plan(plan)):
        assert finding in found.finding
        assert advice in found.advice


def test_a_sweep_and_a_sizing_say_so(tmp_path):
    scenario = scenario_in(tmp_path, {"uav_max_users": 1, "ground_max_users": 1})
    scenario = uavsim.load_scenario(scenario, {"controller.placer": "kmeans"})
    vary = {"radio.ground_max_users": [1, 2]}
    alone = uavsim.load_scenario(scenario, {"controller.placer": "none"})
    runs = uavsim.sweep(alone, vary, seeds=1, jobs=1, out=tmp_path / "sweep")
    assert runs.turned_away_share.tolist() == [0.8, 0.6]
    assert "Turned away (%)" in uavsim.write_report(tmp_path / "sweep").read_text(encoding="utf-8")
    sized = uavsim.size(scenario, target=0.9, seeds=2, max_fleet_size=1, jobs=1)
    assert "the limit on users" in sized["answer"]
    assert any("turned away 60.0%" in sentence for sentence in sized["details"])
