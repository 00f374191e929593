"""`uavsim sweep`."""

import math
from pathlib import Path
from typing import Any

from uavsim.cli.terminal import print_table, resumable
from uavsim.report.sweep.answer import has_figure, rate_decimals
from uavsim.report.sweep.draw import SWEEP_REPORT_FILES, draw_sweep
from uavsim.results.folder import check_folder, default_folder, staged
from uavsim.results.sweep import SavedSweep, write_sweep
from uavsim.scenario.model import Scenario
from uavsim.study.grid import as_typed
from uavsim.study.runner import Runner
from uavsim.study.sweep import raise_failures, run_sweep

_COLUMNS = {
    "satisfied_share": ("Satisfied %", 100, ".1f"),
    "satisfied_share_diff": ("vs baseline", 100, "+z.1f"),
    "turned_away_share": ("Turned away %", 100, ".1f"),
    "mean_sumrate_mbps": ("Mbit/s", 1, ",.0f"),
    "mean_demand_mbps": ("Asked", 1, ",.0f"),
    "mean_uavs": ("UAVs", 1, ".1f"),
    "distance_m": ("km", 1e-3, ",.1f"),
    "energy_wh": ("Wh", 1, ",.0f"),
    "overflight_s": ("Over crowds s", 1, ",.0f"),
}
_MOST_ROWS = 60


def sweep_scenario(
    scenario: Scenario,
    vary: dict[str, list[Any]],
    seeds: int,
    placer: str | None,
    baseline: Any,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    tolerance_share: float,
) -> None:
    out = out or default_folder(scenario.name, "sweep")
    runner = Runner(jobs, scheduler, out, placer)
    check_folder(out, SWEEP_REPORT_FILES)
    with resumable("Sweeping") as progress:
        done = run_sweep(scenario, vary, seeds, runner, baseline, tolerance_share, progress)
    with staged(out, "sweep") as stage:
        write_sweep(done, stage)
        draw_sweep(done, stage)
    _print_summary(done)
    print_table([("Report", str(out / "report.html"))])
    raise_failures(done)


def _print_summary(done: SavedSweep) -> None:
    keys, seeds = done.summary["keys"], len(done.summary["seeds"])
    columns = _columns(done)
    rows = [(*keys, *(title for title, _, _ in columns.values()))]
    for setting in done.settings.head(_MOST_ROWS).to_dict("records"):
        figures = (_spelt(setting, name, *how[1:]) for name, how in columns.items())
        rows.append((*(_value(setting[key]) for key in keys), *figures))
    print_table(rows)
    if len(done.settings) > _MOST_ROWS:
        print(f"The other {len(done.settings) - _MOST_ROWS:,} settings are in summary.csv.")
    one_seed = "With one seed there is no confidence interval."
    some = "" if done.summary["complete"] else "up to "
    print(f"Means of {some}{seeds} seeds, +/- their 95% intervals." if seeds > 1 else one_seed)
    for advice in done.summary["recommendations"]:
        print_table([(f"{advice['where']}: {advice['text']}".removeprefix(": "),)])


def _columns(done: SavedSweep) -> dict[str, tuple[str, float, str]]:
    """The demand is shown only under flows, and small rates get their decimals."""
    columns = {name: how for name, how in _COLUMNS.items() if has_figure(done, name)}
    if not done.summary.get("baseline"):
        del columns["satisfied_share_diff"]
    for name in [name for name in columns if name.endswith("_mbps")]:
        columns[name] = (columns[name][0], 1, f",.{rate_decimals(done, name)}f")
    return columns


def _value(value: Any) -> str:
    return as_typed(value).removesuffix(".0" if isinstance(value, float) else "")


def _spelt(setting: dict[Any, Any], name: str, scale: float, style: str) -> str:
    mean, half = setting[name] * scale, (setting[f"{name}_high"] - setting[name]) * scale
    if math.isnan(mean):
        return "-"
    return (
        f"{mean:{style}}" if math.isnan(half) else f"{mean:{style}} +/- {half:{style.lstrip('+')}}"
    )
