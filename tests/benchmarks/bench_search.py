"""`search` on still crowds, and what a real site costs. Times are CPU seconds.

python tests/benchmarks/bench_search.py [crowded] [field] [park]
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import uavsim
from tests.conftest import SHARED
from tests.helpers import crowded_case, field_case, read_crowd


def timed(scenario, placer):
    start_s = time.process_time()
    return uavsim.simulate(scenario, placer), time.process_time() - start_s


def still(case, fleets):
    paths = [SHARED / "reference" / f"crowd-{index}.csv" for index in range(3)]
    for uavs in fleets if paths[0].exists() else ():
        start_s = time.process_time()
        plans = [uavsim.place(read_crowd(path), case(uavs), "search") for path in paths]
        shares, each_s = [p.satisfied_share for p in plans], (time.process_time() - start_s) / 3
        figures = f"{np.round(shares, 3)}, mean {np.mean(shares):.1%}, {each_s:.1f} s each"
        print(f"{case.__name__}, {uavs} UAVs: {figures}", flush=True)


def crowded():
    still(crowded_case, (6, 8))


def field():
    uavsim.place([[0, 0]], field_case(1))  # which compiles
    still(field_case, (3, 4))


def grant_park(**overrides):
    """The festival, moved to Chicago with its main stage on Butler Field."""
    places = {"main_stage": (0, 0), "second_stage": (60, -800), "food": (-130, -330)}
    places |= {"bars": (110, -250), "lawn": (-30, -450)}
    spreads_m = (55, 50, 50, 45, 130)
    keys = {
        "name": "Grant Park",
        "origin": {"lat": 41.880, "lon": -87.619},
        "site": {"path": SHARED / "data/sites/chicago_loop.osm.pbf"},
        "zones": [{"name": "Main audience", "x_m": 0, "y_m": 0, "radius_m": 110, "margin_m": 30}],
        "ground_stations": [[-400, -480], [130, 420], [-250, -1130]],
        "crowds.0.people": 28_572,  # of whom 10,000 are users
        "crowds.0.gates_m": [[-400, -230], [-400, -600], [-140, 150]],
        "crowds.0.areas": [
            {"name": name, "x_m": x_m, "y_m": y_m, "spread_m": spread_m}
            for (name, (x_m, y_m)), spread_m in zip(places.items(), spreads_m, strict=True)
        ],
    }
    return uavsim.load_scenario("festival", keys | overrides)


def park():
    for placer in ("search", "ddp") if (SHARED / "data/sites").exists() else ():
        mapped, mapped_s = timed(grant_park(), placer)
        drawn, drawn_s = timed(grant_park(**{"radio.line_of_sight": "random"}), placer)
        shares = " and ".join(f"{one.summary['satisfied_share']:.1%}" for one in (mapped, drawn))
        times = f"{mapped_s:.0f} s with its site and {drawn_s:.0f} s with random"
        print(
            f"Grant Park, {placer}: {times}, {mapped_s / drawn_s:.2f} times; {shares}", flush=True
        )


if __name__ == "__main__":
    for placer in ("ddp", "search"):  # so that no row pays for compiling
        uavsim.simulate(
            uavsim.load_scenario("festival", {"duration_s": 60, "demand.up_mbps": 1}), placer
        )
    for part in (crowded, field, park):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
