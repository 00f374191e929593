"""The festival with its masts alone, with the paper's placer, and with the search.

python scenarios/festival.py
"""

from pathlib import Path

import uavsim


def main() -> None:
    scenario = uavsim.load_scenario("festival")
    results = {}
    for placer in ("none", "ddp", "search"):
        results[placer] = result = uavsim.simulate(scenario, placer)
        report = uavsim.write_report(result.save(Path("outputs") / f"festival-{placer}"))
        summary = result.summary
        print(
            f"{placer:7}{summary['satisfied_share']:6.1%} satisfied, up to "
            f"{summary['peak_uavs']:2} UAVs in the air: {report}"
        )
    together = Path("outputs") / "festival-placers.png"
    uavsim.plot(results).savefig(together)
    print(f"All three together: {together}")


if __name__ == "__main__":
    main()
