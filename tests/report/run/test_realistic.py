"""What the report says and draws of flows, sectors and aimed cells."""

from dataclasses import replace

import numpy as np
import pytest

import uavsim
from tests.helpers import standing
from tests.report.runs import page_data
from uavsim.report import bottleneck
from uavsim.report.drawing import style
from uavsim.report.drawing.figures import new_figure
from uavsim.report.maps import plot
from uavsim.report.maps.scene import run_scene
from uavsim.report.run.answer import answer, headlines
from uavsim.report.run.catalogue import charts_of
from uavsim.report.run.charts import load, service

MEAN = {"profile": "realistic", "radio__line_of_sight": "mean", "radio__shadowing": False}
BY_THE_MAST, FAR = (600, 800), (2600, 600)


def aiming(_):
    return uavsim.Cells(2500, 600, 100, 30, aim_x_m=2600, aim_y_m=600)


@pytest.fixture(scope="module")
def aimed(tmp_path_factory):
    """Three users are a sector's and one a UAV's, and all get the 0.04 and 0.01 that they ask."""
    places = [BY_THE_MAST] * 3 + [FAR]
    own = {"fleet__start": "on_station", "ground_stations__0__sectors_deg": [0, 270]}

    return uavsim.simulate(
        standing(tmp_path_factory.mktemp("aimed"), places, 10, **MEAN, **own), aiming
    )


def last_values(chart):
    return {one.label: one.values[-1] for one in chart.series}


def test_traffic_is_split_between_masts_and_uavs(aimed):
    down, up = (last_values(load.traffic(aimed, one)) for one in ("Downlink", "Uplink"))
    assert down == pytest.approx({"Demand": 0.16, "Masts": 0.12, "UAVs": 0.04})
    assert up == pytest.approx({"Demand": 0.04, "Masts": 0.03, "UAVs": 0.01})
    assert service.causes(aimed) is None
    assert "0.160 of 0.160 Mbit/s down, and 0.0400 of 0.0400 Mbit/s up" in answer(aimed)[-1]


def test_no_chart_is_empty_or_repeats_another(aimed, tmp_path):
    titles = [chart.title for charts in charts_of(aimed).values() for chart in charts]
    assert [title for title in titles if "carried" in title] == [
        "Downlink demand, and who carried it"
    ]
    starved = aimed.timeseries.assign(up_sumrate_mbps=0.02)
    assert load.uplink(replace(aimed, timeseries=starved)).title.startswith("Uplink demand")
    grounded = charts_of(uavsim.simulate(standing(tmp_path, [BY_THE_MAST], 10, **MEAN), "none"))
    assert not [chart for charts in grounded.values() for chart in charts if "UAV" in chart.title]


def test_the_tile_of_traffic_names_each_direction(aimed):
    tile = ("Downlink demand carried", "100.0%", "uplink 100.0%; 4 users at the peak")
    assert headlines(aimed)[1] == tile


def test_a_map_has_sectors_their_users_and_the_circle_round_its_aim(aimed):
    scene = run_scene(aimed, 10)
    north_m, west_m = (fan_m[len(fan_m) // 2] - 600 for fan_m in plot.sector_fans_m(scene, 1000))
    np.testing.assert_allclose([north_m, west_m], [[0, 45], [-45, 0]], atol=1e-9)
    (places_m, symbol), *_ = plot.layers(scene, by_station=True)
    assert (places_m.tolist(), symbol["color"]) == ([list(BY_THE_MAST)] * 3, style.BLUE)
    _, circles, ties, *_ = plot.draw_scene(new_figure(2, 2).add_subplot(), scene)
    (ring_m,) = circles.get_segments()
    assert np.hypot(*(ring_m - FAR).T) == pytest.approx(30)
    assert ties.get_segments()[0].tolist() == [[2500, 600], list(FAR)]


def test_the_page_has_them_too(aimed, drawn, visit):
    replay = page_data(folder := drawn(aimed))["replay"]
    assert replay["uavs"]["aims_m"][0] - replay["uavs"]["x_m"][0] == pytest.approx(100)
    assert replay["sectors"]["bearing_deg"].tolist() == [0, 270]
    assert (folder / "load.png").exists()
    text = visit(folder, 360).inner_text("body")
    assert all(words in text for words in ("To its aim", "Uplink load", "down and 0.5 up"))


@pytest.mark.parametrize(
    ("place", "changes", "finding", "advice"),
    [
        (BY_THE_MAST, {"demand__up_mbps": 100}, "the uplink, * overloaded masts", "uplink.share"),
        (BY_THE_MAST, {"demand__down_mbps": 900}, "load, * overloaded masts", "bandwidth_hz"),
        (BY_THE_MAST, {"uplink__max_power_dbm": -30}, "the uplink, * not full", "masts or trucks"),
        (BY_THE_MAST, {"radio__ground_capacity_mbps": 1}, "the backhaul, * time", "capacity_mbps"),
        ((600, 90_000), {}, "jammed signal, * time", "masts or trucks"),
    ],
)
def test_the_bottleneck_is_named_with_a_cure(tmp_path, place, changes, finding, advice):
    scenario = standing(tmp_path, [place], 5, controller__placer="none", **MEAN, **changes)
    result = uavsim.simulate(scenario)
    found = bottleneck.of_run(result)
    assert found.finding.endswith(finding.partition("*")[2])
    assert finding.partition("*")[0] + "which failed users 100.0% of the time" in found.finding
    assert advice in found.advice
    assert answer(result)[1] == f"The bottleneck was {found}"


def test_more_uavs_are_not_advised_while_they_stand_idle_beside_a_full_mast(tmp_path):
    own = {"demand__up_mbps": 5, "fleet": {"size": 2, "start": "on_station", "spare_share": 0}}
    scenario = standing(tmp_path, [BY_THE_MAST] * 20 + [FAR], 5, **MEAN, **own)
    result = uavsim.simulate(scenario, lambda _: uavsim.Cells([2600, -1400], 600, 100, 30))
    found = bottleneck.of_run(result)
    # 5 Mbit/s of the 46 that LTE allows in 23 MHz.
    assert "overloaded masts. The UAVs were only 11% busy" in found.finding
    assert "radio.channels" in found.advice
    assert "fleet.size" not in found.advice


def test_a_load_is_cut_off_where_it_is_drawn_but_not_where_it_is_read(tmp_path):
    """Near the mast a user alone gets the most that LTE allows: 74 MHz at 4.4 bits."""
    own = {"demand__down_mbps": 5 * 74 * 4.4, "radio__sectors_deg": [0]}
    result = uavsim.simulate(standing(tmp_path, [BY_THE_MAST], 5, **MEAN, **own), "none")
    masts = load.utilisation(result, "Downlink").series[0]
    assert (masts.values[-1], masts.points()[1][-1]) == pytest.approx((500, 200))
