"""Short runs whose results a release has pinned, and the digest that pins them.

To record from a release, put its package first on the path:

    PYTHONPATH=path/to/release:. python -P tests/fingerprints/runs.py
"""

import json
import tempfile
import zlib
from pathlib import Path

import numpy as np

import uavsim
from tests.helpers import small_concert, tracked

RECORDED = Path(__file__).with_name("c3ab2c3.json")
TABLES = ("timeseries", "placements", "uavs", "users", "replay", "course_service")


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
RUNS = {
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


def digest(column):
    """The count, the sum, and a sum that notices the order. Text counts by its checksum."""
    if column.dtype.kind not in "biuf":
        column = column.map(lambda text: zlib.crc32(text.encode()) % 1000)
    values = column.to_numpy(dtype=float)
    finite = np.isfinite(values)
    weights = 1 + np.flatnonzero(finite) % 7
    return [int(finite.sum()), float(values[finite].sum()), float(values[finite] @ weights)]


def fingerprint(name, folder):
    result = uavsim.simulate(RUNS[name](folder))
    tables = {table: getattr(result, table) for table in TABLES}
    return {
        f"{table}.{column}": digest(rows[column])
        for table, rows in tables.items()
        if rows is not None
        for column in rows
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f"{json.dumps(n)}: {json.dumps(fingerprint(n, Path(scratch)))}" for n in RUNS]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print("recorded from", Path(uavsim.__file__).parent)
