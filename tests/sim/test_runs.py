import json
import math

import numpy as np
import pandas as pd
import pytest

import uavsim
from tests.helpers import bare, hover_at, small_concert, standing, tracked


@pytest.fixture(scope="module")
def run():
    return uavsim.simulate(small_concert(output__links=True))


def csv_bytes(result, folder):
    return {path.name: path.read_bytes() for path in result.save(folder).glob("*.csv")}


def test_one_seed_gives_identical_files_and_another_seed_does_not(run, tmp_path):
    first = csv_bytes(run, tmp_path / "a")
    other = csv_bytes(uavsim.simulate(small_concert(output__links=True, seed=2)), tmp_path / "b")
    assert first == csv_bytes(uavsim.simulate(tmp_path / "a/scenario.toml"), tmp_path / "c")
    assert all(first[name] != other[name] for name in first.keys() - {"events.csv"})


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"radio": {"antenna": "beam", "channels": 3, "handover_margin_db": 3}},
        {
            "fleet__battery_wh": 15,
            "failures": [{"time_s": 200, "ground_station": 0, "duration_s": 50}],
        },
    ],
)
def test_every_sample_can_be_rescored_from_the_files(tmp_path, changes):
    uavsim.simulate(small_concert(output__links=True, sample_interval_s=7, **changes)).save(
        tmp_path
    )
    scenario = uavsim.load_scenario(tmp_path / "scenario.toml")
    uavs, links, series = (
        pd.read_csv(tmp_path / f"{n}.csv") for n in ("uavs", "links", "timeseries")
    )
    last = {}
    for time_s, users in links.fillna({"serving": ""}).groupby("time_s"):
        on = uavs[(uavs.time_s == time_s) & uavs.radio_on]
        names = ["ground-0", *(f"uav-{uav}" for uav in on.uav), ""]
        cells = uavsim.Cells(on.x_m, on.y_m, on.altitude_m, on.radius_m, on.channel)
        previous = [names.index(last[u]) if last.get(u) in names[:-1] else -1 for u in users.user]
        again = uavsim.evaluate(users[["x_m", "y_m"]], cells, scenario, previous, time_s=time_s)
        assert [names[station] for station in again.serving] == users.serving.tolist()
        assert again.rate_mbps == pytest.approx(users.rate_mbps.to_numpy())
        now = dict(zip(users.user, users.serving, strict=True))
        moved = sum(bool(now[u] and last.get(u) and now[u] != last[u]) for u in now)
        assert series.handovers[series.time_s == time_s].item() == moved
        last = now
    assert series.handovers.sum() > 0


def test_the_tables_agree_with_the_links(run):
    rates = run.links.groupby("time_s").rate_mbps
    series = run.timeseries.set_index("time_s").loc[lambda table: table.users > 0]
    assert series.sumrate_mbps.tolist() == pytest.approx(rates.sum().tolist())
    assert series.rate_p05_mbps.tolist() == pytest.approx(rates.quantile(0.05).tolist())
    assert series.rate_median_mbps.tolist() == pytest.approx(rates.median().tolist())
    at_300 = rates.get_group(300)
    assert series.fairness[300] == pytest.approx(at_300.mean() ** 2 / (at_300**2).mean())
    assert run.summary["satisfied_share"] == pytest.approx((run.links.rate_mbps >= 6).mean())
    means = run.links.groupby("user").rate_mbps.mean()[run.users.user]
    assert run.users.mean_rate_mbps.tolist() == pytest.approx(means.tolist())


@pytest.mark.parametrize(
    "changes",
    [
        {"controller": {"interval_s": 17, "position_error_m": 9, "latency_s": 3}},
        {"controller__placer": "none"},
        {"fleet__size": 3, "radio__antenna": "omni"},
    ],
)
def test_the_crowd_ignores_the_controller_the_fleet_and_the_radio(run, changes):
    other = uavsim.simulate(small_concert(output__links=True, **changes))
    where = ["time_s", "user", "x_m", "y_m"]
    pd.testing.assert_frame_equal(other.links[where], run.links[where], check_exact=True)


@pytest.mark.parametrize("trigger", ["periodic", "degradation"])
def test_sampling_only_observes(trigger):
    changes = {"controller__trigger": trigger, "fleet__battery_wh": 15}
    coarse, fine = (uavsim.simulate(small_concert(sample_interval_s=s, **changes)) for s in (8, 4))
    pd.testing.assert_frame_equal(coarse.placements, fine.placements, check_exact=True)
    shared_rows = fine.uavs[fine.uavs.time_s % 8 == 0].reset_index(drop=True)
    pd.testing.assert_frame_equal(coarse.uavs, shared_rows, check_exact=True)
    assert coarse.summary["energy_wh"] == fine.summary["energy_wh"]


def test_the_clock_gains_no_tick_and_decides_before_it_samples(tmp_path):
    scenario = standing(tmp_path, [(0, 0)], 3, sample_interval_s=0.1, controller__interval_s=0.3)
    series = uavsim.simulate(scenario).timeseries
    assert series.time_s.tolist() == [tenths / 10 for tenths in range(31)]
    assert series.placement_age_s[:30].tolist() == [0, 0.1, 0.2] * 10


def test_a_user_waits_for_the_flight(tmp_path):
    # 600 m at 15 m/s is 40 s.
    result = uavsim.simulate(standing(tmp_path, [(0, 600)], 100, sample_interval_s=10))
    assert result.timeseries.satisfied.tolist() == [0] * 4 + [1] * 7
    assert result.uavs.state.tolist() == ["outbound"] * 4 + ["hovering"] * 7
    (user,) = result.users.itertuples()
    assert (user.user, user.present_s, user.longest_outage_s) == ("p0", 100, 40)
    assert user.satisfied_share == result.summary["satisfied_share"] == 7 / 11
    assert result.summary["distance_m"] == pytest.approx(math.hypot(600, 20))


def test_overlap_counts_users_inside_two_circles(tmp_path):
    scenario = standing(tmp_path, [(0, 0), (50, 0), (100, 0), (300, 0)], fleet__start="on_station")
    series = uavsim.simulate(scenario, hover_at([0, 100], 0)).timeseries
    assert series.loc[0, ["overlap_share", "served", "distance_m"]].tolist() == [0.25, 2, 0]


def test_the_fleet_goes_home_when_nobody_is_there_and_returns_with_the_first_arrival(tmp_path):
    tracks = {"a": [(0, 0, 600), (72.5, 0, 600)], "b": [(311.5, 0, 600), (400, 0, 600)]}
    result = uavsim.simulate(tracked(tmp_path, tracks))
    decisions = result.placements[["time_s", "trigger", "uavs"]].to_numpy().tolist()
    assert decisions == [
        [0, "first", 1],
        [60, "periodic", 1],
        [120, "periodic", 0],
        [311.5, "arrival", 1],
        [360, "periodic", 1],
    ]
    assert result.uavs[result.uavs.time_s.between(160, 310)].empty
    assert result.users.present_s.tolist() == [75, 85]


def test_an_infinite_interval_decides_once_when_someone_is_there(tmp_path):
    tracks = {"a": [(0, 0, 0), (5, 0, 0)], "b": [(50, 0, 600), (400, 300, 600)]}
    controller = {"interval_s": math.inf, "first_placement_s": 20}
    result = uavsim.simulate(tracked(tmp_path, tracks, controller=controller))
    assert result.placements[["time_s", "users"]].to_numpy().tolist() == [[20, 0], [50, 1]]
    assert result.timeseries.placement_age_s.isna().sum() == 4


def test_a_run_with_nobody_has_empty_shares_and_no_nan(tmp_path):
    uavsim.simulate(bare(duration_s=20, output__links=True)).save(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["satisfied_share"] is None
    assert not any("nan" in path.read_text().lower() for path in tmp_path.glob("*.csv"))
    assert uavsim.load_result(tmp_path).timeseries.users.tolist() == [0] * 5


@pytest.mark.parametrize(
    ("places", "changes", "flown", "share"),
    [
        ([(0, 0)], {}, 1, 1),
        ([(0, 0)] * 50, {}, 1, 1),
        ([(600, 600)], {}, 0, 1),
        ([(590 + x, 620) for x in range(20)], {}, 0, 1),
        ([(0, 0), (400, 0)], {"controller__uavs": 9}, 2, 1),
        ([(0, 0), (600, 600)], {"fleet__size": 0}, 0, 0.5),
    ],
)
def test_edge_cases(tmp_path, places, changes, flown, share):
    result = uavsim.simulate(standing(tmp_path, places, **changes))
    end = result.timeseries.iloc[-1]
    assert (result.summary["peak_uavs"], end.satisfied_share) == (flown, share)
    assert np.isfinite(end.sumrate_mbps)


def test_history_does_not_change_and_two_runs_do_not_meet(run):
    inner = []

    def meddler(problem):
        inner.append(uavsim.simulate(small_concert(duration_s=60)).timeseries)
        problem.users_xy_m[:] = 0
        return uavsim.Cells()

    outer = uavsim.simulate(small_concert(duration_s=120, output__links=True), meddler)
    assert outer.links.x_m.tolist() == run.links.x_m[: len(outer.links)].tolist()
    assert outer.scenario.controller.placer == "custom:meddler"
    pd.testing.assert_frame_equal(inner[0], inner[1])


def test_more_uavs_than_the_fleet_has_is_noted():
    result = uavsim.simulate(small_concert(duration_s=60, controller__uavs=12, fleet__size=10))
    assert result.placements.uavs.tolist() == [8]
    assert "at most 8" in result.summary["notes"][0]


def test_a_first_placement_after_the_end_is_noted():
    result = uavsim.simulate(small_concert(duration_s=60, controller__first_placement_s=61))
    assert result.placements.empty
    assert "no UAV flies" in result.summary["notes"][0]
