"""The marathon, on the preset's course or on your own, with generated or real runners.

python scenarios/marathon.py [--course route.gpx] [--splits results.csv]
"""

import argparse

import uavsim


def main() -> None:
    parser = argparse.ArgumentParser(description="Simulate a marathon.")
    parser.add_argument("--course", help="a GPX or GeoJSON file")
    parser.add_argument("--splits", help="a table of real runners' split times")
    asked = parser.parse_args()
    files = {"course": asked.course, "crowds.0.splits": asked.splits}
    scenario = uavsim.load_scenario("marathon", {key: path for key, path in files.items() if path})
    result = uavsim.simulate(scenario)
    summary = result.summary
    print(
        f"{summary['satisfied_share']:.1%} satisfied, {summary['mean_sumrate_mbps']:,.0f} Mbit/s,"
        f" with up to {summary['peak_uavs']} UAVs in the air and {summary['battery_swaps']} swaps"
    )
    print(uavsim.write_report(result.save("outputs/marathon")))


if __name__ == "__main__":
    main()
