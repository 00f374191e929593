"""Sweeps made up from a formula, so that a report can be drawn without simulating."""

import itertools
import math

import numpy as np

import uavsim
from uavsim.study.baseline import baseline_of
from uavsim.study.grid import Grid, Setting
from uavsim.study.tables import tabulate
from uavsim.version import versions

INTERVAL = "controller.interval_s"
HOSTILE = "<script>alert(1)</script> $x^$"


def made_up(
    vary, seeds=3, *, name="made up", fails=lambda row, seed: False, users=100, baseline=None
):
    """Setting n with seed s satisfies 90 - n / 4 + s percent, and flies 1000 / (n + 1) km."""
    base = uavsim.Scenario(name=name)
    rows = [dict(zip(vary, row, strict=True)) for row in itertools.product(*vary.values())]
    settings = [
        Setting(row, uavsim.load_scenario(base, {INTERVAL: row.get(INTERVAL, 60)})) for row in rows
    ]
    records = {
        (row, seed): {"error": HOSTILE} if fails(row, seed) else _record(row, seed, users)
        for row in range(len(rows))
        for seed in range(seeds)
    }
    grid = Grid(settings, list(range(seeds)), axes=vary)
    return tabulate(base, grid, records, 0.01, baseline_of(grid, baseline))


def _record(row, seed, users):
    share, time_s = (90 - row / 4 + seed) / 100, np.arange(0, 601, 60.0)
    counts = {"users": [users] * 11, "satisfied": list(share * users - time_s * users / 1e4)}
    ages = counts | {"age_bin": list(range(11)), "user_age_s": list(time_s * users)}
    return {
        "figures": {
            "satisfied_share": share if users else None,
            "mean_sumrate_mbps": 2000.0 + 10 * seed,
            "mean_uavs": 12.0,
            "distance_m": 1e6 / (row + 1),
            "energy_wh": 40_000 / math.sqrt(row + 1),
            "handovers": 0,
        },
        "curve": counts
        | {"time_s": list(time_s), "sumrate_mbps": list(time_s + row), "uavs_serving": [12] * 11},
        "versions": versions(),
        "ages": ages if users else {name: [] for name in ages},
    }


LONG = "/data/" + "a rather long folder/" * 6
AWKWARD = {
    "no keys": lambda: made_up({}),
    "one value, one seed": lambda: made_up({INTERVAL: [math.inf]}, 1),
    "words": lambda: made_up(
        {
            "crowds.0.path": [f"{LONG}{'W' * 30}{n}{'W' * 30}.csv" for n in range(7)],
            "name": [HOSTILE, "_觀眾", ""],
        },
        name=HOSTILE + "W" * 50,
    ),
    "hundreds": lambda: made_up(
        {"a.flag": [True, False], "fleet.size": range(1, 9), INTERVAL: range(1000, 21000, 1000)}, 2
    ),
    "failures": lambda: made_up(
        {"controller.latency_s": [0, 1, 10, 100, math.inf], "a.flag": [True, False]},
        fails=lambda row, seed: row % 2 or row == 4 or (row == 2 and seed),
    ),
}
