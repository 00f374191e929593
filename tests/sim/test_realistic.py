"""Whole runs under the realistic profile and each of its parts."""

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import hover_at, paper_crowd, realistic, small_concert, standing
from tests.site.towns import write_site
from uavsim.api.instant import still_problem
from uavsim.placement.registry import BUILT_IN
from uavsim.placement.sizing import first_count, left_to_uavs

BUSY = {"down_mbps": 3, "up_mbps": 0.6}
OPTIONS = [
    {"profile": "realistic", "demand": BUSY},
    {"profile": "realistic", "demand": BUSY, "radio": {"shared_band": True, "channels": 3}},
    {"profile": "realistic", "demand": {"model": "full_buffer"}, "radio": {"min_rate_mbps": 6}},
    {"radio": {"line_of_sight": "random", "sectors_deg": [90], "min_rate_mbps": 6}},
    {"radio": {"shadowing": True, "antenna": "omni"}, "demand": {"model": "flows", "up_mbps": 0}},
]


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("placer", BUILT_IN)
def test_every_placer_helps_under_every_option(placer, options):
    quick = {"duration_s": 130, "fleet__size": 8, "controller__search_effort": 0.1}
    result = uavsim.simulate(small_concert(**quick, fleet__start="on_station", **options), placer)
    summary, series = result.summary, result.timeseries
    gain = summary["satisfied_share"] - summary["ground_only_satisfied_share"]
    # A fixed lattice may hold too many people in a cell to satisfy any of them.
    assert {"none": gain == 0, "grid": gain >= 0}.get(placer, gain > 0)
    shares = series.filter(regex="satisfied_.*share").sum(axis=1)
    assert shares.to_numpy() == pytest.approx(1)


@pytest.mark.parametrize("mapped", [False, True])
def test_any_sample_can_be_scored_again_from_the_folder(tmp_path, mapped):
    demand = BUSY | {"profile": [{"time_s": 0, "factor": 0.5}, {"time_s": 200, "factor": 2}]}
    events = [{"time_s": 100, "kind": "set", "key": "demand.up_mbps", "value": 0.3}]
    keys = {"demand": demand, "events": events, "output__links": True, "fleet__size": 5}
    if mapped:
        blocks = [shapely.box(x, y, x + 40.123, y + 40.456) for x in (230, 480) for y in (230, 520)]
        keys["site"] = write_site(tmp_path, blocks, [15, 25, 35, 45])
    scenario = small_concert(profile="realistic", duration_s=200, **keys, radio={})
    saved = uavsim.load_result(uavsim.simulate(scenario, "search").save(tmp_path))
    now, before = (saved.links.query("time_s == @time_s") for time_s in (150, 145))
    uavs = saved.uavs.query("time_s == 150 and radio_on")
    columns = ["x_m", "y_m", "altitude_m", "radius_m", "channel", "aim_x_m", "aim_y_m"]
    names = ["ground-0-0", "ground-0-1", "ground-0-2", *(f"uav-{uav}" for uav in uavs.uav)]
    held = now.user.map(before.set_index("user").serving).map({n: i for i, n in enumerate(names)})
    cells = uavsim.Cells(**uavs[columns])
    links = uavsim.evaluate(
        now[["x_m", "y_m"]], cells, tmp_path / "scenario.toml", held.fillna(-1), time_s=150
    )
    assert (cells.aim_x_m != cells.x_m).any()
    assert set(uavs.backhaul) == {"ground-0"}
    assert [[*names, ""][station] for station in links.serving] == now.serving.tolist()
    assert links.up_rate_mbps == pytest.approx(now.up_rate_mbps)
    assert links.cause.tolist() == now.cause.tolist()
    stations = saved.stations.query("time_s == 150").set_index("station").reindex(names).fillna(0)
    assert links.up_load == pytest.approx(stations.up_load)
    sample = saved.timeseries.query("time_s == 150").squeeze()
    assert sample.up_demand_mbps == pytest.approx(len(now) * 0.3 * 1.625)
    assert sample.sumrate_mbps == pytest.approx(stations.carried_mbps.sum())


def test_the_aim_moves_steadily_in_flight(tmp_path):
    plans = iter([uavsim.Cells(0, 0, 50, 20, aim_x_m=100), uavsim.Cells(300, 0, 50, 20, aim_x_m=0)])
    scenario = standing(tmp_path, [(100, 0)], 100, fleet__start="on_station")
    result = uavsim.simulate(scenario, lambda problem: next(plans))
    flown = result.uavs.set_index("time_s").loc[[60, 65, 70, 80]]  # 300 m take 20 s
    assert flown.aim_x_m.tolist() == pytest.approx([100, 75, 50, 0])
    assert result.timeseries.set_index("time_s").satisfied[[55, 60, 65]].tolist() == [1, 1, 0]


def test_under_flows_a_mast_keeps_users_up_to_a_load_of_four_fifths():
    # Beside the mast a link carries 325.6 Mbit/s down and 46 up, so 0.8 is 368 users at 0.1 up.
    radio = {"line_of_sight": "mean", "shadowing": False, "sectors_deg": []}
    scenario = realistic(radio=radio, demand__up_mbps=0.1001)
    problem = still_problem(np.full((1500, 2), 610.0), scenario)
    assert left_to_uavs(problem).sum() == 1500 - 367
    assert first_count(problem, 1133) == 3  # 113 Mbit/s, over 46 for each UAV


def test_check_plan_counts_both_directions():
    users, cells = paper_crowd(1, 200), hover_at(500, 500)(None)
    slow = realistic(uplink__min_rate_mbps=50, radio__ground_capacity_mbps=5, demand__up_mbps=0.1)
    checks = {check.name: check for check in uavsim.check_plan(users, cells, slow)}
    assert checks["min_rate"].violations == 200
    assert "uplink" in checks["min_rate"].detail
    assert checks["ground_capacity"].violations == 1
