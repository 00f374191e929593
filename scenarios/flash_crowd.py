"""A surprise act draws a crowd, and later a storm clears the site. Which controller copes best?

python scenarios/flash_crowd.py --seeds 10
"""

import argparse
import math
from pathlib import Path

import pandas as pd

import uavsim

OUT = Path("outputs") / "flash-crowd"
ACT, STORM = "Surprise act", "Storm"
AT_THE_ACT = {"time_s": 3000, "to": [950, 1000], "spread_m": 45, "within_s": 120, "stay_s": 3000}
EVENTS = [
    {"kind": "gather", "name": ACT, "share": 0.6, **AT_THE_ACT},
    {"kind": "arrive", "people": 400, "at": [1200, 700], **AT_THE_ACT},
    {"kind": "leave", "name": STORM, "time_s": 4800, "within_s": 120},
]
CONTROLLERS = {
    f"every {every_s} s": {"interval_s": every_s} for every_s in (15, 30, 60, 120, 300, 600)
}
CONTROLLERS |= {
    f"on a drop of {points} points": {"trigger": "degradation", "degradation_share": points / 100}
    for points in (5, 10)
}
AS_SOON_S = 60  # a recovery that is no later than this after the soonest counts as equal


def flash_crowd(seed: int, controller: dict) -> uavsim.Scenario:
    changes = {"name": "flash-crowd", "seed": seed, "duration_s": 6300, "events": EVENTS}
    changes |= {f"controller.{key}": value for key, value in controller.items()}
    return uavsim.load_scenario("concert", changes)


def figures(result: uavsim.Result) -> dict:
    """A recovery that never came counts as infinite, so that it cannot flatter a median.

    The storm's lowest share is that of its last few stragglers, so its mean is given instead.
    """
    events, samples = result.events.set_index("name").reindex([ACT, STORM]), result.timeseries
    in_the_storm = samples[samples.time_s >= events.time_s[STORM]]
    return {
        "act_lowest_share": events.satisfied_lowest[ACT],
        "act_recovery_s": events.recovery_s.fillna(math.inf)[ACT],
        "storm_share": in_the_storm.satisfied.sum() / max(in_the_storm.users.sum(), 1),
        "whole_run_share": result.summary["satisfied_share"],
        "placements": result.summary["placements"],
        "flown_km": result.summary["distance_m"] / 1000,
    }


def answer(medians: pd.DataFrame) -> str:
    recovery_s = medians.act_recovery_s
    if math.isinf(recovery_s.min()):
        return "No controller recovers from the surprise act."
    best = medians.flown_km[recovery_s <= recovery_s.min() + AS_SOON_S].idxmin()
    soonest = recovery_s.idxmin()
    return (
        f"Re-placing {soonest} recovers from the act soonest, in {recovery_s[soonest]:.0f} s. Of "
        f"those within {AS_SOON_S} s of that, re-placing {best} flies least: "
        f"{recovery_s[best]:.0f} s and {medians.flown_km[best]:.0f} km."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare controllers on a flash crowd.")
    parser.add_argument("--seeds", type=int, default=10, help="crowds to try (default: 10)")
    seeds = range(1, max(parser.parse_args().seeds, 1) + 1)
    shown = uavsim.simulate(flash_crowd(1, {}))
    print(f"The replay: {uavsim.write_report(shown.save(OUT))}", flush=True)
    rows = []
    for name, controller in CONTROLLERS.items():
        print(f"Re-placing {name}", flush=True)
        for seed in seeds:
            result = uavsim.simulate(flash_crowd(seed, controller))
            rows.append({"controller": name, "seed": seed, **figures(result)})
    runs = pd.DataFrame(rows)
    runs.to_csv(OUT / "controllers.csv", index=False)
    medians = runs.drop(columns="seed").groupby("controller", sort=False).median()
    ranges_s = runs.groupby("controller", sort=False).act_recovery_s.agg(["min", "max"])
    table = medians.join(ranges_s.add_suffix("_recovery_s")).round(3).to_string()
    print(f"\nMedians over the seeds, and the range of recoveries:\n{table}\n\n{answer(medians)}")


if __name__ == "__main__":
    main()
