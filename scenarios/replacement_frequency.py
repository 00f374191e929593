"""How often should the fleet be re-placed, at the concert, the marathon and the festival?

    python scenarios/replacement_frequency.py --preset concert --placer ddp --seeds 10

If it is stopped, the same command carries on with the runs that are left.
"""

import argparse
import math
from pathlib import Path

import uavsim

PRESETS = ["concert", "marathon", "festival"]
PLACERS = ["ddp", "search"]
INTERVALS_S = [10, 30, 60, 120, 300, 600, math.inf]


def main() -> None:
    parser = argparse.ArgumentParser(description="Sweep the re-placement interval.")
    parser.add_argument("--preset", choices=PRESETS, help="only this one (default: all)")
    parser.add_argument("--placer", choices=PLACERS, help="only this one (default: both)")
    parser.add_argument("--intervals", type=float, nargs="+", default=INTERVALS_S, metavar="S")
    parser.add_argument("--seeds", type=int, default=10, help="crowds to try (default: 10)")
    asked = parser.parse_args()
    placers = [asked.placer] if asked.placer else PLACERS
    vary = {"controller.placer": placers, "controller.interval_s": asked.intervals}
    for preset in [asked.preset] if asked.preset else PRESETS:
        out = Path("outputs") / f"{preset}-intervals"
        print(f"Sweeping the {preset} into {out}", flush=True)
        runs = uavsim.sweep(preset, vary, asked.seeds, out=out)
        for recommendation in runs.attrs["recommendations"]:
            print(recommendation["text"])
        print(uavsim.write_report(out))


if __name__ == "__main__":
    main()
