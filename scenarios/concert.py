"""The concert with no UAVs, with the paper's placer, and with the search.

    python scenarios/concert.py [--field]

`--field` makes it an event of a real size, with real equipment and the rules of flight.
"""

import argparse
from pathlib import Path

import uavsim

# 20,000 people, of whom 7,000 are users, and two masts at the edge of the park.
FIELD = {
    "name": "concert-field",
    "profile": "field",
    "sample_interval_s": 37,
    "ground_stations": [[20, 620], [1180, 420]],
    "crowds.0.people": 20_000,
    "crowds.0.active_share": 0.35,
    "crowds.0.gate_people_per_s": 4,
    "demand": {"down_mbps": 0.06, "up_mbps": 0.015},
    "fleet": {"size": 8},
    "controller": {"target_share": 0.98},
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the placers at the concert.")
    parser.add_argument("--field", action="store_true", help="at a real size, in the field profile")
    scenario = uavsim.load_scenario("concert", FIELD if parser.parse_args().field else {})
    results = {}
    for placer in ("none", "ddp", "search"):
        results[placer] = result = uavsim.simulate(scenario, placer)
        report = uavsim.write_report(result.save(Path("outputs") / f"{scenario.name}-{placer}"))
        summary = result.summary
        print(
            f"{placer:7}{summary['satisfied_share']:6.1%} satisfied, "
            f"{summary['mean_sumrate_mbps']:5,.0f} Mbit/s, {summary['mean_uavs']:4.1f} UAVs, "
            f"{summary['distance_m'] / 1000:3.0f} km flown: {report}"
        )
    together = Path("outputs") / f"{scenario.name}-placers.png"
    uavsim.plot(results).savefig(together)
    print(f"All three together: {together}")


if __name__ == "__main__":
    main()
