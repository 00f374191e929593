"""The concert with no UAVs, with the paper's placer, and with the search.

python scenarios/concert.py
"""

from pathlib import Path

import uavsim


def main() -> None:
    scenario = uavsim.load_scenario("concert")
    results = {}
    for placer in ("none", "ddp", "search"):
        results[placer] = result = uavsim.simulate(scenario, placer)
        report = uavsim.write_report(result.save(Path("outputs") / f"concert-{placer}"))
        summary = result.summary
        print(
            f"{placer:7}{summary['satisfied_share']:6.1%} satisfied, "
            f"{summary['mean_sumrate_mbps']:5,.0f} Mbit/s, {summary['mean_uavs']:4.1f} UAVs, "
            f"{summary['distance_m'] / 1000:3.0f} km flown: {report}"
        )
    together = Path("outputs") / "concert-placers.png"
    uavsim.plot(results).savefig(together)
    print(f"All three together: {together}")


if __name__ == "__main__":
    main()
