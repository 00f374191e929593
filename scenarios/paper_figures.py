"""The figures of Lai, Wang and Han (2019): a placement of 1,100 users, and sumrate against users.

    python scenarios/paper_figures.py [--crowds 100]

The sweep goes on past the paper's 1,300 users, to see whether the sumrate peaks there.
"""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import uavsim

OUT = Path("outputs/paper-figures")
USERS = [*range(600, 1301, 100), 1600, 2000]
PAPERS_FLEET = {"controller.uavs": 39}
CASES = {
    "fewest": ("Fewest UAVs for 90%", "#000000", {"fleet.size": 100}),
    "cone": ("39 UAVs", "#0072b2", PAPERS_FLEET),
    "beam": ("39 UAVs, beam antenna", "#d55e00", PAPERS_FLEET | {"radio.antenna": "beam"}),
    "uma": ("39 UAVs, UMa ground station", "#009e73", PAPERS_FLEET | {"radio.ground_model": "uma"}),
}
NO_UAVS = {"cone": "No UAVs", "uma": "No UAVs, UMa ground station"}
PANELS = {
    "mean_sumrate_mbps": ("Sumrate (Gbit/s)", 1e-3),
    "satisfied_share": ("Satisfied (%)", 100),
    "mean_uavs": ("UAVs (count)", 1),
}


def means_by_users(name: str, changes: dict[str, object], crowds: int) -> pd.DataFrame:
    scenario = uavsim.load_scenario("paper", changes | {"duration_s": 0})
    runs = uavsim.sweep(scenario, {"crowds.0.people": USERS}, crowds, out=OUT / name)
    return runs.groupby("crowds.0.people").mean()


def draw(tables: dict[str, pd.DataFrame]) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    for axes, (column, (label, scale)) in zip(figure.subplots(1, 3), PANELS.items(), strict=True):
        for name, table in tables.items():
            title, colour, _ = CASES[name]
            axes.plot(table[column] * scale, "o-", color=colour, ms=4, label=title)
            if f"ground_only_{column}" in table and name in NO_UAVS:
                alone = table[f"ground_only_{column}"] * scale
                axes.plot(alone, "--", color=colour, label=NO_UAVS[name])
        axes.set(xlabel="Users (count)", ylabel=label, ylim=(0, 100 if scale == 100 else None))
        axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    for ending in ("png", "pdf"):
        figure.savefig(OUT / f"sumrate.{ending}", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description="Redraw the paper's figures.")
    parser.add_argument("--crowds", type=int, default=100, help="for each size (default: 100)")
    crowds = parser.parse_args().crowds
    placed = uavsim.simulate(uavsim.load_scenario("paper", PAPERS_FLEET))
    print(uavsim.write_report(placed.save(OUT / "map")).with_name("maps.png"))
    tables = {name: means_by_users(name, changes, crowds) for name, (*_, changes) in CASES.items()}
    draw(tables)
    shown = [*PANELS, "ground_only_mean_sumrate_mbps", "ground_only_satisfied_share"]
    print(pd.concat(tables)[shown].round(3).to_string())
    print(OUT / "sumrate.png")


if __name__ == "__main__":
    main()
