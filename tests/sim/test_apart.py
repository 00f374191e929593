"""With `fleet.avoid_collisions`, flights are rebuilt from routes.csv alone, and then checked."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import shapely

import uavsim
from tests.formats.sites.maps import write_geojson
from tests.helpers import bare, hover_at, small_concert, standing
from tests.sim.test_obstacle_flights import PLACE, SIDE_M, random_town, too_near
from uavsim.sim.simulation import Simulation

ON_THE_GROUND = ("swapping", "ready", "lost")
ROUNDING_M = 1e-6  # the clock counts whole nanoseconds


def flights_in(path):
    """Each flight as rows of time, x, y and altitude."""
    flights = []
    for _, rows in pd.read_csv(path).groupby("uav"):
        flight = rows.state.isin(ON_THE_GROUND).shift(fill_value=False).cumsum()
        flights += [own[["time_s", *PLACE]].to_numpy() for _, own in rows.groupby(flight)]
    return [flight for flight in flights if flight[-1, 0] > flight[0, 0]]


def closest_m(flights):
    """Between any two corners of a pair, one moves along a segment as the other sees it."""
    least_m = math.inf
    for one, other in itertools.combinations(flights, 2):
        times_s = np.union1d(one[:, 0], other[:, 0])
        both = (times_s >= max(one[0, 0], other[0, 0])) & (times_s <= min(one[-1, 0], other[-1, 0]))
        if len(times_s := times_s[both]) < 2:
            continue
        seen_m = np.transpose(
            [
                np.interp(times_s, one[:, 0], one[:, k])
                - np.interp(times_s, other[:, 0], other[:, k])
                for k in (1, 2, 3)
            ]
        )
        from_m, step_m = seen_m[:-1], np.diff(seen_m, axis=0)
        share = -(from_m * step_m).sum(axis=1) / ((step_m**2).sum(axis=1) + 1e-20)
        nearest_m = from_m + share.clip(0, 1)[:, None] * step_m
        least_m = min(least_m, np.linalg.norm(nearest_m, axis=1).min())
    return least_m


def energy_wh(flight):
    """Zeng, Xu and Zhang's power for their aircraft, with the climb and a payload of 10 W."""
    time_s, x_m, y_m, up_m = np.diff(flight, axis=0).T
    v = np.hypot(x_m, y_m) / np.maximum(time_s, 1e-9)
    induced = np.sqrt(np.sqrt(1 + v**4 / (4 * 4.03**4)) - v**2 / (2 * 4.03**2))
    power_w = (
        79.856 * (1 + 3 * v**2 / 120**2) + 88.628 * induced + 0.6 * 1.225 * 0.05 * 0.503 / 2 * v**3
    )
    return ((power_w + 10) * time_s + 20 * up_m.clip(min=0)).sum() / 3600


def checked(result, folder):
    """The run's flights, once they are known to keep the separation, the speeds and the reserve."""
    flights, fleet = flights_in(result.save(folder / "run") / "routes.csv"), result.scenario.fleet
    least_m = closest_m(flights)
    assert least_m >= fleet.min_separation_m - ROUNDING_M
    assert (result.summary["closest_m"] or math.inf) == pytest.approx(least_m, abs=ROUNDING_M)
    assert result.summary["near_misses"] == 0
    for flight in flights:
        assert energy_wh(flight) <= fleet.battery_wh * (1 - fleet.reserve_share) + 1e-4
        time_s, x_m, y_m, up_m = np.diff(flight, axis=0).T
        assert (np.hypot(x_m, y_m) <= fleet.speed_m_s * time_s + ROUNDING_M).all()
        assert (abs(up_m) <= fleet.climb_m_s * time_s + ROUNDING_M).all()
    return flights


def run(folder, placer, duration_s=200, **overrides):
    """The pad is at (600, 600)."""
    own = {"fleet__avoid_collisions": True, "fleet__spare_share": 0, "sample_interval_s": 5}
    result = uavsim.simulate(standing(folder, [(0, 0)], duration_s, **own | overrides), placer)
    checked(result, folder)
    return result


def last_places_m(result):
    last = result.routes.groupby("uav").last()
    return np.array(sorted(last[last.state == "hovering"][PLACE].to_numpy().tolist()))


def notes(result):
    return [note for note in result.summary["notes"] if "hover point" in note and "keep" in note]


def random_run(seed, folder):
    """A small, busy sky. Odd seeds have a town, and every third has low ceilings."""
    rng = np.random.default_rng(seed)
    features, solids = random_town(rng) if seed % 2 else (None, [])
    top_m, size = rng.choice([45, 120]), int(rng.integers(5, 13))
    zones = [
        {"x_m": x_m, "y_m": y_m, "radius_m": rng.uniform(20, 60), "floor_m": floor_m}
        for x_m, y_m, floor_m in rng.uniform((0, 0, 31), (SIDE_M, SIDE_M, 50), (3, 3)).tolist()
        if seed % 3 == 0
    ]
    spots_m = rng.uniform((0, 0, 20), (SIDE_M, SIDE_M, top_m), (size, 3))

    def placer(problem):  # old points and new, some near each other or over a pad
        spots_m[rng.integers(size)] = rng.uniform((0, 0, 20), (SIDE_M, SIDE_M, top_m))
        spots_m[0, :2] = spots_m[1, :2] + rng.uniform(-8, 8, 2)
        spots_m[2, :2] = problem.users_xy_m[0] if rng.random() < 0.5 else masts_m[0]
        count = rng.integers(problem.max_uavs + 1) if rng.random() < 0.2 else problem.max_uavs
        return uavsim.Cells(*rng.permutation(spots_m)[:count].T, 40)

    masts_m = rng.uniform(0, SIDE_M, (rng.integers(1, 3), 2))
    scenario = standing(
        folder,
        rng.uniform(0, SIDE_M, (5, 2)),
        duration_s=400,
        ground_stations=masts_m.tolist(),
        zones=zones,
        controller__interval_s=float(rng.choice([17, 45, 150])),
        failures=[{"uav": int(rng.integers(size)), "time_s": rng.uniform(0, 400)}],
        events=[{"kind": "decide", "time_s": time_s} for time_s in rng.uniform(0, 400, 3).tolist()],
        fleet={
            "avoid_collisions": True,
            "size": size,
            "battery_wh": float(rng.choice([6, 12, 12, math.inf])),
            "swap_s": float(rng.choice([0, 15])),
            "max_altitude_m": float(top_m),
            "cruise_altitude_m": float(rng.choice([0, 30])),
            "min_separation_m": float(rng.choice([5, 10, 20])),
            "start": str(rng.choice(["depot", "on_station"])),
        },
        **{"site": {"path": write_geojson(folder / "town.json", features), "unit": "m"}}
        if features
        else {},
    )
    return uavsim.simulate(scenario, placer), solids, zones


@pytest.mark.parametrize("seed", range(8))
def test_random_skies(seed, tmp_path):
    result, solids, zones = random_run(seed, tmp_path)
    flights = checked(result, tmp_path)
    assert result.summary["distance_m"] > 500 and result.summary["mean_uavs"] > 0.5
    flown_m = np.vstack([np.linspace(f[:-1, 1:], f[1:, 1:], 40).reshape(-1, 3) for f in flights])
    assert flown_m[:, 2].max() <= result.scenario.fleet.max_altitude_m + ROUNDING_M
    assert not solids or not too_near(flown_m, solids).tolist()
    for zone in zones:
        inside = (
            np.hypot(*(flown_m[:, :2] - (zone["x_m"], zone["y_m"])).T) < zone["radius_m"] - 0.01
        )
        assert (flown_m[inside, 2] <= zone["floor_m"] + ROUNDING_M).all()


@pytest.mark.parametrize("seed", range(2))
def test_random_crowds(seed, tmp_path):
    fleet = {"avoid_collisions": True, "size": 12, "battery_wh": 15, "swap_s": 20}
    result = uavsim.simulate(small_concert(seed=seed, fleet=fleet, controller__interval_s=30))
    assert len(checked(result, tmp_path)) > 12


def test_only_the_field_profile_keeps_apart():
    profiles = ("paper", "realistic", "field")
    assert [bare(profile=name).fleet.avoid_collisions for name in profiles] == [False, False, True]


def test_the_check_finds_uavs_that_do_not_keep_apart(tmp_path):
    result = uavsim.simulate(standing(tmp_path, [(0, 0)]), hover_at(900, [500, 700]))
    assert closest_m(flights_in(result.save(tmp_path / "run") / "routes.csv")) == 0


@pytest.mark.parametrize("cruise_m", [0, 30])
def test_a_whole_fleet_takes_turns_over_one_pad(tmp_path, cruise_m):
    def placer(problem):
        return uavsim.Cells(900, np.arange(0 if problem.time_s else 20) * 25, 50, 60)

    keys = {"fleet__size": 20, "fleet__cruise_altitude_m": cruise_m, "controller__interval_s": 150}
    result = run(tmp_path, placer, 300, **keys)
    assert result.timeseries.uavs_serving.max() == 20
    assert (result.routes.groupby("uav").last().altitude_m == 0).all() and not notes(result)


@pytest.mark.parametrize("cruise_m", [0, 30])
def test_a_relief_takes_over_from_beside_and_then_moves_in(tmp_path, cruise_m):
    keys = {"fleet__size": 2, "fleet__battery_wh": 15, "fleet__swap_s": 20}
    keys |= {"fleet__cruise_altitude_m": cruise_m, "controller__interval_s": math.inf}
    result = run(tmp_path, hover_at(900, 600), 1200, **keys)
    assert result.summary["battery_swaps"] > 3 and not notes(result)
    assert (result.timeseries.query("time_s > 30").uavs_serving == 1).all()
    hovering = result.uavs.query("state == 'hovering'")
    off_m = np.linalg.norm(hovering[PLACE] - np.array([900, 600, 50]), axis=1)
    assert off_m.max() < 11 and (off_m == 0).mean() > 0.95


@pytest.mark.parametrize("start", ["depot", "on_station"])
@pytest.mark.parametrize("x_m", [600, 800], ids=["over the pad", "elsewhere"])
@pytest.mark.parametrize("battery_wh", [100, math.inf])
def test_a_stack_of_hover_points_is_reached(tmp_path, start, x_m, battery_wh):
    keys = {"fleet__start": start, "fleet__cruise_altitude_m": 30, "fleet__battery_wh": battery_wh}
    result = run(tmp_path, hover_at(x_m, 600, [45, 60, 75, 90]), fleet__size=4, **keys)
    assert last_places_m(result).tolist() == [[x_m, 600, h_m] for h_m in (45, 60, 75, 90)]
    assert not notes(result)


def test_points_exactly_the_separation_apart_are_both_reached(tmp_path):
    result = run(tmp_path, hover_at(900, [595, 605]), fleet__size=2)
    assert last_places_m(result).tolist() == [[900, 595, 50], [900, 605, 50]]


def test_points_too_near_or_just_over_a_pad_are_served_from_beside(tmp_path):
    result = run(tmp_path, hover_at([900, 900, 600], [600, 603, 600], [50, 50, 25]), fleet__size=3)
    assert result.timeseries.uavs_serving.iloc[-1] == 3
    (note,) = notes(result)
    assert "hovered beside 2 hover points" in note


def test_two_uavs_swap_places(tmp_path):
    """The dispatcher would rather leave each where it is, so these orders are given directly."""
    keys = {"fleet__size": 2, "fleet__spare_share": 0, "controller__interval_s": math.inf}
    simulation = Simulation(standing(tmp_path, [(0, 0)], fleet__avoid_collisions=True, **keys))
    simulation.run(hover_at([800, 900], 600), lambda: simulation.clock.now_s < 60)
    one, other = simulation._dispatcher.uavs
    goals = other.goal, one.goal
    for uav, goal in zip((one, other), goals, strict=True):
        uav.send_to(goal, 0, uav.leave_by_s)
    simulation.run(hover_at([], []))
    assert (one.pose, other.pose) == goals
    checked(simulation.result(), tmp_path)


@pytest.mark.parametrize("battery_wh", [12, math.inf])
def test_a_corridor_with_no_room_to_pass_gets_a_note(tmp_path, battery_wh):
    walls = shapely.box(620, 500, 1000, 700) - shapely.box(600, 598, 980, 602)
    zones = [{"outline": list(walls.exterior.coords)}]
    keys = {"fleet__size": 4, "fleet__max_altitude_m": 24, "fleet__battery_wh": battery_wh}

    def placer(problem):  # the mouth is taken first
        return uavsim.Cells([700, 900][: 1 + bool(problem.time_s)], 600, 22, 60)

    result = run(tmp_path, placer, 600, zones=zones, fleet__swap_s=10, **keys)
    assert result.timeseries.uavs_serving.mean() > 0.7
    assert math.isinf(battery_wh) or result.summary["battery_swaps"] > 1
    assert math.isinf(battery_wh) or any("no clear way" in note for note in notes(result))
