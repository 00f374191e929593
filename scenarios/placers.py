"""Every placer on the same crowds, as the tables of docs/results.md.

python scenarios/placers.py [--crowds 5]
"""

import argparse
import time

import numpy as np

import uavsim

PLACERS = ("none", "ddp", "kmeans", "spiral", "grid", "search")
EVERYONE = {"controller.target_share": 1}
BEAM = EVERYONE | {"controller.uavs": 39, "radio.antenna": "beam"}
STILL = {
    "target 0.9": {},
    "target 1": EVERYONE,
    "target 1, 39 UAVs": EVERYONE | {"controller.uavs": 39},
    "39 UAVs, `beam`": BEAM,
    "39 UAVs, `beam`, 3 channels": BEAM | {"radio.channels": 3},
}


def placed(scenario: uavsim.Scenario, placer: str) -> list[float]:
    users_xy_m = uavsim.users_at(scenario)
    start_s = time.process_time()
    plan = uavsim.place(users_xy_m, scenario, placer)
    return [
        plan.satisfied_share,
        plan.sumrate_mbps,
        len(plan.cells),
        0,
        time.process_time() - start_s,
    ]


def flown(scenario: uavsim.Scenario, placer: str) -> list[float]:
    start_s = time.process_time()
    summary = uavsim.simulate(scenario, placer).summary
    figures = ("satisfied_share", "mean_sumrate_mbps", "mean_uavs", "distance_m")
    return [*(summary[name] for name in figures), time.process_time() - start_s]


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the placers.")
    parser.add_argument("--crowds", type=int, default=5, help="seeds to average (default: 5)")
    seeds = range(1, parser.parse_args().crowds + 1)
    for placer in PLACERS:  # so that no row pays for compiling
        uavsim.simulate(uavsim.load_scenario("concert", {"duration_s": 120}), placer)
    cases = [(f"Still, {name}", "paper", changes, placed) for name, changes in STILL.items()]
    print("| Crowd and target | Placer | Satisfied | Gbit/s | UAVs | km flown | Time, s |")
    print("| --- " * 7 + "|")
    for name, preset, changes, measure in [*cases, ("Concert, target 0.9", "concert", {}, flown)]:
        scenarios = [uavsim.load_scenario(preset, changes | {"seed": seed}) for seed in seeds]
        for placer in PLACERS[1:] if changes else PLACERS:
            rows = [measure(scenario, placer) for scenario in scenarios]
            share, sumrate_mbps, uavs, distance_m, time_s = np.mean(rows, axis=0)
            distance = f"{distance_m / 1000:.0f}" if measure is flown else ""
            print(
                f"| {name} | `{placer}` | {share:.1%} | {sumrate_mbps / 1000:.2f} | {uavs:.1f} "
                f"| {distance} | {time_s:.2f} |",
                flush=True,
            )
            name = ""


if __name__ == "__main__":
    main()
