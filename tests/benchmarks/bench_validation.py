"""The figures of docs/validation.md.

python tests/benchmarks/bench_validation.py [FOLDER OF RAY-TRACED LINKS [FILE OF NS-3 RUNS]]
"""

import itertools
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.conftest import SHARED
from tests.radio import calibration, ray_traced
from tests.radio.field import ns3
from tests.radio.test_validation import QUEUES, scored_and_queued_mbps

SEEDS = 5
LOSSES = {
    "mean": {},
    "random, with shadowing": {"radio.line_of_sight": "random", "radio.shadowing": True},
}


def listed(values):
    return ", ".join(f"{value:.1f}" for value in values)


def print_calibration():
    print("3GPP's layout, in dB at the 5th, 50th and 95th percentiles")
    for model in calibration.LAYOUTS:
        coupling_db, sinr_db = calibration.percentiles_db(model, seeds=100)
        print(f"  {model}: coupling loss {listed(coupling_db)}; SINR {listed(sinr_db)}")


def print_queues():
    print("Three users' rates, in Mbit/s")
    for load, transfers in QUEUES:
        scored, queued = scored_and_queued_mbps(load, transfers)
        rates = f"scorer {listed(scored)}; {transfers:,} transfers {listed(queued)}"
        print(f"  load {load}: {rates}; at most {abs(scored / queued - 1).max():.1%} apart")


def print_ns3(path):
    print("Against ns-3, in %: the mean error in load, and the median error in rate")
    if not path.exists():
        print(f"  {path} is absent")
        return
    for direction, several in itertools.product(("down", "up"), (False, True)):
        realistic, field = (
            ns3.errors_percent(path, direction, several, on) for on in (False, True)
        )
        cells = "several cells" if several else "one cell"
        print(f"  {direction}link, {cells}: realistic {listed(realistic)}; field {listed(field)}")


def print_ray_traced(folder):
    print(f"{'Ray-traced links':34}{'sight':>7}{'rmse_db':>9}{'bias_db':>9}{'served_points':>15}")
    for city in ("munich", "etoile"):
        if not (links_csv := folder / f"{city}-links.csv").exists():
            print(f"  {links_csv} is absent")
            continue
        site = {"path": folder / f"{city}-buildings.geojson", "unit": "m"}
        mapped = {"site": site, "radio.line_of_sight": "site"}
        on_site = {"site": mapped, "site, with shadowing": mapped | {"radio.shadowing": True}}
        for name, overrides in (LOSSES | on_site).items():
            found = ray_traced.errors(links_csv, SEEDS, overrides)
            losses = f"{found.rmse_db:9.1f}{found.bias_db:+9.1f}"
            print(
                f"  {city:8}{name:24}{found.sight_agrees:7.0%}{losses}{found.served_points:15.1f}"
            )


if __name__ == "__main__":
    print_calibration()
    print_queues()
    print_ns3(Path(sys.argv[2]) if sys.argv[2:] else SHARED / "reference/ns3-flows.json")
    print_ray_traced(Path(sys.argv[1]) if sys.argv[1:] else SHARED / "reference/ray-traced")
