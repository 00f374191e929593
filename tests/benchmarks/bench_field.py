"""Time one score, both ways, under `field` and under `realistic`.

    python tests/benchmarks/bench_field.py

The crowd is the `paper` preset's, with three sectored masts and `ddp`'s cells over it. Each user
asks so much that the total is that of 20,000 at the default demand, so stations fill up. The two
sides of a ratio take turns, and each time is the quickest of its calls, in processor time.
"""

import time

import numpy as np

import uavsim

MASTS = [[0, 1100], [1200, 1000], [600, 0]]


def scorer(profile, users, uavs):
    scale = 20_000 / users
    settings = {"crowds.0.people": users, "ground_stations": MASTS, "profile": profile}
    settings |= {"demand.down_mbps": 0.04 * scale, "demand.up_mbps": 0.01 * scale}
    settings |= (
        {"radio.uav_max_users": 1500 / scale, "radio.ground_max_users": 3000 / scale}
        if (profile == "field")
        else {}
    )
    crowd = uavsim.load_scenario("paper", {"crowds.0.people": users})
    scenario = uavsim.load_scenario(uavsim.Scenario(crowds=crowd.crowds), settings)
    users_xy_m = uavsim.users_at(scenario)
    placing = uavsim.Scenario(profile="realistic", ground_stations=MASTS, controller={"uavs": uavs})
    cells = uavsim.place(users_xy_m[:: users // 1000], placing).cells
    return lambda: uavsim.evaluate(users_xy_m, cells, scenario)


def seconds(*calls, rounds):
    times_s = np.empty((rounds, len(calls)))
    for turn, which in np.ndindex(times_s.shape):
        start_s = time.process_time()
        calls[which]()
        times_s[turn, which] = time.process_time() - start_s
    return times_s.min(axis=0)


if __name__ == "__main__":
    print(f"{'UAVs':>4}{'realistic_ms':>14}{'field_ms':>10}{'ratio':>7}{'10 x users':>12}")
    for uavs in (6, 16, 40):
        sizes = [("realistic", 10_000), ("field", 10_000), ("field", 100_000)]
        real_s, field_s, large_s = seconds(*(scorer(*size, uavs) for size in sizes), rounds=15)
        times = f"{real_s * 1e3:14.2f}{field_s * 1e3:10.2f}"
        print(f"{uavs:4}{times}{field_s / real_s:7.2f}{large_s / field_s:12.1f}")
