"""From the records of a sweep's runs to its tables and summary."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd

from uavsim.results.folder import FORMAT_VERSION
from uavsim.results.sweep import INTERVAL_KEY, PAIRED, SavedSweep
from uavsim.scenario.model import Scenario
from uavsim.study.baseline import Baseline
from uavsim.study.grid import Grid, as_typed, described
from uavsim.study.job import Record
from uavsim.study.recommendation import recommend
from uavsim.study.statistics import summarise
from uavsim.version import versions

Records = dict[tuple[int, int], Record]  # by setting and seed


def tabulate(
    base: Scenario,
    grid: Grid,
    records: Records,
    tolerance_share: float,
    baseline: Baseline | None = None,
) -> SavedSweep:
    done = {run: record for run, record in records.items() if "error" not in record}
    keys, text_keys = _key_columns(grid)
    names = list(next((record["figures"] for record in done.values()), (*PAIRED, "mean_uavs")))
    names = [name for name in names if name not in keys]
    runs = pd.DataFrame(
        [{"setting": row, "seed": seed, **done[row, seed]["figures"]} for row, seed in done],
        columns=["setting", "seed", *names],
    )
    # A figure that no run has, such as the demand under `full_buffer`, is still numeric.
    runs = runs.astype({name: float for name in names if runs[name].isna().all()})
    figures = {
        name: runs.pivot(index="setting", columns="seed", values=name)
        .reindex(index=keys.index, columns=grid.seeds)
        .astype(float)
        for name in names
    }
    recommendations = _recommendations(grid, figures, tolerance_share)
    settings = pd.concat([keys, summarise(figures, baseline.rows if baseline else None)], axis=1)
    chosen = [advice["setting"] for advice in recommendations]
    settings.insert(len(keys.columns) + 2, "recommended", settings.index.isin(chosen))
    summary = {
        "format_version": FORMAT_VERSION,
        "complete": len(done) == len(records),
        "name": base.name,
        "keys": list(keys.columns),
        "text_keys": text_keys,
        "seeds": grid.seeds,
        "runs": len(done),
        "tolerance_share": tolerance_share,
        "recommendations": recommendations,
        "failures": [
            {"run": described(grid.settings[row].values | {"seed": seed}), "error": record["error"]}
            for (row, seed), record in records.items()
            if "error" in record
        ],
        "versions": versions_used(done.values()),
    }
    if baseline is not None:
        settings.insert(len(keys.columns) + 3, "baseline", settings.index.isin(baseline.rows))
        values = grid.settings[baseline.rows[0]].values
        summary["baseline"] = {key: as_typed(values[key]) for key in baseline.keys}
    labelled = pd.concat([keys.loc[runs.pop("setting")].reset_index(drop=True), runs], axis=1)
    return SavedSweep(base, summary, labelled, settings, _curves(done), _ages(done), grid.frames)


def versions_used(records: Iterable[Record]) -> dict[str, str]:
    """Those that the runs were made with. If workers differed, all of them, between commas."""
    used = [record["versions"] for record in records] or [versions()]
    return {name: ", ".join(sorted({one[name] for one in used})) for name in versions()}


def _key_columns(grid: Grid) -> tuple[pd.DataFrame, list[str]]:
    """A row a setting, and the keys whose values are not all numbers and so are kept as text."""
    columns = {key: [s.values[key] for s in grid.settings] for key in grid.settings[0].values}
    text_keys = [k for k, values in columns.items() if {*map(type, values)} - {int, float}]
    text_keys = [key for key in text_keys if {*map(type, columns[key])} != {bool}]
    for key in text_keys:
        columns[key] = [v if isinstance(v, str) else json.dumps(v) for v in columns[key]]
    return pd.DataFrame(columns, index=range(len(grid.settings))), text_keys


def _recommendations(
    grid: Grid, figures: dict[str, pd.DataFrame], tolerance_share: float
) -> list[dict[str, Any]]:
    """One for each combination of the other keys, if the interval is varied."""
    groups = defaultdict[str, dict[int, float]](dict)
    for row, (values, scenario, _) in enumerate(grid.settings):
        if INTERVAL_KEY in values and scenario.controller.trigger == "periodic":
            others = {key: value for key, value in values.items() if key != INTERVAL_KEY}
            groups[described(others)][row] = scenario.controller.interval_s
    return [
        {"where": where, **recommend(intervals_s, figures, tolerance_share)}
        for where, intervals_s in groups.items()
        if len(intervals_s) > 1
    ]


def _stacked(done: Records, part: str, columns: list[str]) -> pd.DataFrame:
    stacked = defaultdict[str, list[float]](list)
    for (row, _), record in done.items():
        stacked["setting"] += [row] * len(record[part]["users"])
        for name in columns:
            stacked[name] += record[part][name]
    return pd.DataFrame(stacked, columns=["setting", *columns], dtype=float).astype(
        {"setting": int}
    )


def _curves(done: Records) -> pd.DataFrame:
    stacked = _stacked(
        done, "curve", ["time_s", "users", "satisfied", "sumrate_mbps", "uavs_serving"]
    )
    means = stacked.groupby(["setting", "time_s"]).mean().reset_index()
    means.insert(3, "satisfied_share", means.pop("satisfied") / means.users)
    return means


def _ages(done: Records) -> pd.DataFrame:
    stacked = _stacked(done, "ages", ["age_bin", "users", "satisfied", "user_age_s"])
    sums = stacked.groupby(["setting", "age_bin"]).sum().reset_index()
    return pd.DataFrame(
        {
            "setting": sums.setting,
            "placement_age_s": sums.user_age_s / sums.users,
            "user_samples": sums.users.astype(int),
            "satisfied_share": sums.satisfied / sums.users,
        }
    )
