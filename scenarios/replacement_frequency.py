"""How often should the fleet be re-placed, at the concert and at the marathon?

    python scenarios/replacement_frequency.py --preset concert --seeds 10

If it is stopped, the same command carries on with the runs that are left.
"""

import argparse
import math
from pathlib import Path

import uavsim

PRESETS = ["concert", "marathon"]
INTERVALS_S = [10, 30, 60, 120, 300, 600, math.inf]


def main() -> None:
    parser = argparse.ArgumentParser(description="Sweep the re-placement interval.")
    parser.add_argument("--preset", choices=PRESETS, help="only this one (default: both)")
    parser.add_argument("--seeds", type=int, default=10, help="crowds to try (default: 10)")
    asked = parser.parse_args()
    for preset in [asked.preset] if asked.preset else PRESETS:
        out = Path("outputs") / f"{preset}-intervals"
        print(f"Sweeping the {preset} into {out}", flush=True)
        runs = uavsim.sweep(preset, {"controller.interval_s": INTERVALS_S}, asked.seeds, out=out)
        print(runs.attrs["recommendations"][0]["text"])
        print(uavsim.write_report(out))


if __name__ == "__main__":
    main()
