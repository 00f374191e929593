"""Small scenarios for tests."""

import math

import numpy as np

import uavsim

STATION = [{"x_m": 600, "y_m": 600}]


def bare(**overrides):
    """One ground station at (600, 600) and no crowd. `radio__antenna` means `radio.antenna`."""
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return uavsim.load_scenario(uavsim.Scenario(ground_stations=STATION), dotted)


def write_tracks(path, tracks):
    """`tracks` maps an id to its (time, x, y) fixes."""
    rows = [f"{who},{t},{x},{y}" for who, fixes in tracks.items() for t, x, y in fixes]
    path.write_text("\n".join(["id,time_s,x_m,y_m", *rows]) + "\n")
    return path


def tracked(folder, tracks, **overrides):
    path = write_tracks(folder / "tracks.csv", tracks)
    return bare(crowds=[{"kind": "trace", "path": path, "max_gap_s": math.inf}], **overrides)


def standing(folder, places, duration_s=120, **overrides):
    tracks = {f"p{i}": [(0, x, y), (duration_s, x, y)] for i, (x, y) in enumerate(places)}
    return tracked(folder, tracks, **overrides)


def small_concert(**overrides):
    """150 people who walk in, change stage once, and leave, in 15 minutes."""
    crowd = {
        "kind": "venue",
        "people": 150,
        "gates_m": [[300, 300]],
        "gate_people_per_s": 2,
        "queue_share": 0.5,
        "arrivals": [{"time_s": 0, "weight": 1}, {"time_s": 120, "weight": 1}],
        "areas": [{"name": "a", "x_m": 350, "y_m": 500}, {"name": "b", "x_m": 550, "y_m": 350}],
        "programme": [{"time_s": 0, "draw": {"a": 1}}, {"time_s": 300, "draw": {"b": 1}}],
        "reaction_s": 60,
        "leave_s": 560,
        "leave_spread_s": 30,
    }
    # A high minimum rate makes so few people need several UAVs.
    own = {"name": "small", "duration_s": 900, "crowds": [crowd], "radio__min_rate_mbps": 6}
    return bare(**own | overrides)


def paper_crowd(seed, people=1100):
    return uavsim.users_at(uavsim.load_scenario("paper", {"seed": seed, "crowds.0.people": people}))


def read_crowd(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def hover_at(x_m, y_m, altitude_m=50, radius_m=60):
    """A placer that always gives the same cells."""
    return lambda problem: uavsim.Cells(x_m, y_m, altitude_m, radius_m)


def realistic(**overrides):
    return bare(profile="realistic", **overrides)


def crowded_case(uavs, **overrides):
    """Three masts on the UAVs' band, mean losses, and each user asking as much as ten people."""
    return realistic(
        ground_stations=[[0, 1100], [1200, 1000], [600, 0]],
        radio={"shared_band": True, "line_of_sight": "mean", "shadowing": False},
        demand={"down_mbps": 0.4, "up_mbps": 0.1},
        controller={"uavs": uavs, "target_share": 1},
        **overrides,
    )


def field_case(uavs, **overrides):
    """The crowded case's masts and demand under `field`, where each user stands for ten."""
    radio = {"line_of_sight": "mean", "shadowing": False, "crowd_loss": False, "uav_max_users": 150}
    return bare(
        profile="field",
        fleet={"standoff_ratio": 0},
        ground_stations=[[0, 1100], [1200, 1000], [600, 0]],
        radio=radio,
        demand={"down_mbps": 0.4, "up_mbps": 0.1},
        controller={"uavs": uavs, "target_share": 1},
        **overrides,
    )
