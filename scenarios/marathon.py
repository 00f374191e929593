"""The marathon, on the preset's course or on your own, with generated or real runners.

    python scenarios/marathon.py [--field] [--course route.gpx] [--splits results.csv]

`--field` makes it an event of a real size, with real equipment and the rules of flight.
"""

import argparse

import uavsim

# Of 30,000 runners and 40,000 spectators, 17,000 are users. A mast stands every 2 km.
FIELD = {
    "name": "marathon-field",
    "profile": "field",
    "sample_interval_s": 97,
    "ground_stations.0.spacing_m": 2000,
    "crowds.0.active_share": 0.1,
    "crowds.1.people": 40_000,
    "crowds.1.active_share": 0.35,
    "demand": {"down_mbps": 0.06, "up_mbps": 0.015},
    "fleet": {"size": 20},
    "controller": {"interval_s": 120, "target_share": 0.98},
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Simulate a marathon.")
    parser.add_argument("--field", action="store_true", help="at a real size, in the field profile")
    parser.add_argument("--course", help="a GPX or GeoJSON file")
    parser.add_argument("--splits", help="a table of real runners' split times")
    asked = parser.parse_args()
    files = {"course": asked.course, "crowds.0.splits": asked.splits}
    changes = {key: path for key, path in files.items() if path}
    scenario = uavsim.load_scenario("marathon", FIELD | changes if asked.field else changes)
    result = uavsim.simulate(scenario)
    summary = result.summary
    print(
        f"{summary['satisfied_share']:.1%} satisfied ({summary['ground_only_satisfied_share']:.1%} "
        f"with no UAVs), {summary['mean_sumrate_mbps']:,.0f} Mbit/s,"
        f" with up to {summary['peak_uavs']} UAVs in the air and {summary['battery_swaps']} swaps"
    )
    print(uavsim.write_report(result.save(f"outputs/{scenario.name}")))


if __name__ == "__main__":
    main()
