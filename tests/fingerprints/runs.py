"""Short runs whose results a release has pinned, and the digest that pins them.

To record from a release, put its package first on the path:

    PYTHONPATH=path/to/release:. python -P tests/fingerprints/runs.py COMMIT
"""

import json
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

import uavsim
from tests.helpers import bare, small_concert, tracked
from tests.site.towns import random_blocks, write_site

TABLES = ("timeseries", "placements", "uavs", "users", "replay", "course_service")
TABLES += ("stations", "routes", "events")


def still(**overrides):
    return uavsim.load_scenario("paper", {"crowds.0.people": 500, "duration_s": 10} | overrides)


def race(**overrides):
    own = {
        "course": [[0, 0], [4000, 500], [7000, 3000]],
        "ground_stations": [[0, 0], [7000, 3000]],
        "duration_s": 2400,
        "sample_interval_s": 30,
        "crowds.0": {"kind": "race", "people": 300, "start_s": 60, "waves": 2, "wave_gap_s": 200},
        "crowds.1": {"kind": "spectators", "people": 100, "places": 4, "stay_s": 600},
        "controller.interval_s": 120,
        "fleet.size": 16,
    }
    return uavsim.load_scenario("marathon", own | overrides)


def walkers(folder):
    rng = np.random.default_rng(3)
    tracks = {
        f"p{i}": [(time_s, *rng.uniform(200, 1000, 2).round(1)) for time_s in (i, 300, 600 - i)]
        for i in range(80)
    }
    controller = {"latency_s": 7, "position_error_m": 3, "interval_s": 45}
    return tracked(folder, tracks, controller=controller, fleet__serve_in_flight=False)


FAILURES = [{"time_s": 200, "uav": 0}, {"time_s": 400, "ground_station": 0, "duration_s": 100}]
FIRST_RUNS = {
    "hotspots": lambda _: still(),
    "beam, channels, uma": lambda _: still(
        radio={"antenna": "beam", "channels": 3, "ground_model": "uma", "rate_model": "lte"}
    ),
    "omni, guarantee, umi": lambda _: still(
        radio={"antenna": "omni", "scheduler": "guarantee", "ground_model": "umi"},
        ground_stations=[[300, 300], [900, 700]],
    ),
    "capacities": lambda _: still(
        radio={"ground_exponent": 4.5, "ground_capacity_mbps": 30}, backhaul={"bandwidth_hz": 4e6}
    ),
    "venue": lambda _: small_concert(),
    "handover margin": lambda _: small_concert(
        radio={"antenna": "beam", "channels": 2, "handover_margin_db": 3, "min_rate_mbps": 4}
    ),
    "batteries": lambda _: small_concert(fleet={"size": 9, "battery_wh": 20, "swap_s": 40}),
    "degradation, failures": lambda _: small_concert(
        controller={"trigger": "degradation", "latency_s": 3}, failures=FAILURES
    ),
    "trace": walkers,
    "race, spectators, relays": lambda _: race(),
    **{
        placer: lambda _, placer=placer: small_concert(controller__placer=placer, fleet__size=12)
        for placer in ("kmeans", "spiral", "grid", "none")
    },
}


def busy(**overrides):
    """The small concert under the realistic profile, with more demand than its mast can carry."""
    own = {"profile": "realistic", "radio": {}, "demand": {"down_mbps": 3, "up_mbps": 0.4}}
    return small_concert(**own | {"sample_interval_s": 15, "fleet__size": 8} | overrides)


def town(folder, **overrides):
    rng = np.random.default_rng(5)
    blocks = random_blocks(rng, 40, side_m=800)
    return busy(site=write_site(folder, blocks, rng.uniform(8, 70, len(blocks))), **overrides)


MASTS = [
    {"x_m": 600, "y_m": 600, "sectors_deg": [200, 270], "tilt_deg": 9, "height_m": 30},
    {"x_m": 100, "y_m": 700, "sectors_deg": [], "power_dbm": 37},
    {"x_m": 500, "y_m": 50},
]
ZONES = [
    {"outline": [[300, 450], [420, 450], [420, 560], [300, 560]], "margin_m": 15},
    {"x_m": 550, "y_m": 350, "radius_m": 50},
]
EVENTS = [
    {"time_s": 100, "kind": "arrive", "people": 60, "at": [100, 100], "to": [250, 250]},
    {"time_s": 200, "kind": "gather", "to": [450, 450], "share": 0.4, "stay_s": 100},
    {"time_s": 250, "kind": "set", "key": "controller.interval_s", "value": 40},
    {"time_s": 310, "kind": "decide"},
    {"time_s": 350, "kind": "fail", "uav": 1},
    {"time_s": 380, "kind": "fail", "ground_station": 0, "duration_s": 50},
    {"time_s": 450, "kind": "leave", "share": 0.7},
]
RAMP = [{"time_s": 0, "factor": 0.2}, {"time_s": 400, "factor": 1.3}]
SECOND_RUNS = {
    "realistic": lambda _: busy(),
    "own masts, shared band, channels": lambda _: busy(
        ground_stations=MASTS,
        radio={"shared_band": True, "channels": 2, "ground_capacity_mbps": 150},
        demand__profile=RAMP,
    ),
    "realistic, umi, relays": lambda _: busy(
        radio={"ground_model": "umi", "line_of_sight": "mean"},
        backhaul={"max_hops": 3, "snr_threshold_db": 52},
        controller__placer="kmeans",
    ),
    "random links, full buffers": lambda _: small_concert(
        radio={"line_of_sight": "random", "shadowing": True, "min_rate_mbps": 6}
    ),
    "site": town,
    "site, zones, batteries": lambda folder: town(
        folder, zones=ZONES, fleet={"size": 8, "battery_wh": 25, "swap_s": 40}
    ),
    "zones": lambda _: small_concert(zones=ZONES),
    "zones, beam": lambda _: small_concert(zones=ZONES, radio__antenna="beam"),
    "events": lambda _: small_concert(events=EVENTS),
    "realistic events": lambda _: busy(events=EVENTS, ground_stations=MASTS),
    "festival": lambda _: uavsim.load_scenario(
        "festival",
        {"duration_s": 900, "sample_interval_s": 30, "controller.placer": "ddp", "fleet.size": 6}
        | {"profile": "realistic", "demand.down_mbps": 1, "demand.up_mbps": 0.2},
    ),
}


def sizing(folder):
    """The answer, and every run that it took."""
    crowd = {"kind": "hotspots", "people": 60, "uniform_share": 0, "spread_m": 15}
    scenario = bare(duration_s=120, sample_interval_s=20, crowds=[crowd], radio__min_rate_mbps=7)
    answer = uavsim.size(scenario, target=0.6, seeds=3, max_fleet_size=8, jobs=1, out=folder)
    keys = ("fleet_size", "planning_share", "satisfied_share", "satisfied_share_low")
    runs = pd.read_csv(folder / "runs.csv").fillna({"stress": ""})
    later = runs.stress.isin(["pointing_error", "wind"])  # the stresses that it did not have
    counted = {"runs": answer["runs"] - later.sum()}
    return {
        "answer": pd.DataFrame([{key: answer[key] for key in keys} | counted]),
        "runs": runs[~later],
    }


def _tables_of(scenario_in):
    def tables(folder):
        result = uavsim.simulate(scenario_in(folder))
        return {table: getattr(result, table, None) for table in TABLES}

    return tables


RELEASES = {
    "c3ab2c3": {name: _tables_of(run) for name, run in FIRST_RUNS.items()},
    "9d57eb4": {name: _tables_of(run) for name, run in SECOND_RUNS.items()} | {"sizing": sizing},
}


def recorded(release):
    return Path(__file__).with_name(f"{release}.json")


def digest(column):
    """The count, the sum, and a sum that notices the order. Text counts by its checksum."""
    if column.dtype.kind not in "biuf":
        column = column.map(lambda text: zlib.crc32(text.encode()) % 1000)
    values = column.to_numpy(dtype=float)
    finite = np.isfinite(values)
    weights = 1 + np.flatnonzero(finite) % 7
    return [int(finite.sum()), float(values[finite].sum()), float(values[finite] @ weights)]


def fingerprint(release, name, folder):
    return {
        f"{table}.{column}": digest(rows[column])
        for table, rows in RELEASES[release][name](folder).items()
        if rows is not None
        for column in rows
    }


if __name__ == "__main__":
    release, lines = sys.argv[1], []
    for name in RELEASES[release]:
        with tempfile.TemporaryDirectory() as scratch:
            digests = fingerprint(release, name, Path(scratch))
        lines.append(f"{json.dumps(name)}: {json.dumps(digests)}")
    recorded(release).write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print("recorded from", Path(uavsim.__file__).parent)
