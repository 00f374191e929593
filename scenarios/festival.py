"""The festival on each rung from `realistic` to `field`, with no UAVs and with two placers.

    python scenarios/festival.py [--seeds 3]

If it is stopped, the same command carries on with the runs that are left.
"""

import argparse
from pathlib import Path

import uavsim

# One crowd and one fleet throughout. The samples are out of step with the plans, so see all ages.
EVENT = {"fleet.size": 6, "sample_interval_s": 97}
MANAGED = {"radio.interference": "load", "radio.max_load": 0.8, "uplink.grants": "narrow"}
RUNGS = {
    "realistic": {"profile": "realistic"},
    "managed": {"profile": "realistic"} | MANAGED,
    "field": {"profile": "field"},
}
PLACERS = ["none", "ddp", "search"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the placers under each model.")
    parser.add_argument("--seeds", type=int, default=3, help="crowds to try (default: 3)")
    seeds = parser.parse_args().seeds
    print(f"{'':10}" + "".join(f"{placer:>8}" for placer in PLACERS))
    for rung, changes in RUNGS.items():
        scenario, out = uavsim.load_scenario("festival", EVENT | changes), f"festival-{rung}"
        runs = uavsim.sweep(
            scenario, {"controller.placer": PLACERS}, seeds, out=Path("outputs", out)
        )
        means = runs.groupby("controller.placer").satisfied_share.mean()
        print(f"{rung:10}" + "".join(f"{means[placer]:8.1%}" for placer in PLACERS), flush=True)


if __name__ == "__main__":
    main()
