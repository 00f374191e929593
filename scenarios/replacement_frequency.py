"""How often should the fleet be re-placed at the festival, free or on tethers?

    python scenarios/replacement_frequency.py [--kind tethered] [--intervals 60 300] [--seeds 3]

If it is stopped, the same command carries on with the runs that are left.
"""

import argparse
from pathlib import Path

import uavsim

# Each has about five UAVs in the air. The samples are out of step with every interval.
FLEETS = {"free": {"size": 6}, "tethered": {"kind": "tethered", "size": 5}}
SAMPLE_INTERVAL_S = 97
INTERVALS_S = [60, 180, 600, 1800]


def main() -> None:
    parser = argparse.ArgumentParser(description="Sweep the re-placement interval.")
    parser.add_argument("--kind", choices=FLEETS, help="only this one (default: both)")
    parser.add_argument("--intervals", type=float, nargs="+", default=INTERVALS_S, metavar="S")
    parser.add_argument("--seeds", type=int, default=3, help="crowds to try (default: 3)")
    asked = parser.parse_args()
    for kind in [asked.kind] if asked.kind else FLEETS:
        changes = {"fleet": FLEETS[kind], "sample_interval_s": SAMPLE_INTERVAL_S}
        scenario, out = uavsim.load_scenario("festival", changes), Path(f"outputs/{kind}-intervals")
        print(f"Sweeping {kind} UAVs into {out}", flush=True)
        runs = uavsim.sweep(
            scenario, {"controller.interval_s": asked.intervals}, asked.seeds, out=out
        )
        for recommendation in runs.attrs["recommendations"]:
            print(recommendation["text"])
        print(uavsim.write_report(out))


if __name__ == "__main__":
    main()
