"""Run every setting of a grid with every seed."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.errors import InputError, SweepError
from uavsim.placement.registry import GivenPlacer
from uavsim.results.folder import check_folder, staged
from uavsim.results.sweep import PLACER_KEY, SWEEP_FILES, SavedSweep, write_sweep
from uavsim.scenario.files import ScenarioSource, as_scenario, load_with_any_placer
from uavsim.sim.script import Script, check_script
from uavsim.study.baseline import baseline_of
from uavsim.study.grid import expand
from uavsim.study.job import Work
from uavsim.study.runner import Runner, failures_told
from uavsim.study.tables import Records, tabulate
from uavsim.version import versions


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int] = 5,
    *,
    placer: GivenPlacer = None,
    baseline: Any = None,
    script: Script | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    tolerance_share: float = 0.01,
    progress: Callable[[float], None] | None = None,
) -> pd.DataFrame:
    """Run the full grid of `vary`, which maps dotted keys to values, and return a row a run.

    A placer, here or among the values of "controller.placer", is a name, a callable or
    "FILE.py:FUNCTION". `baseline` is the varied value, or a dict of them by key, from which the
    paired differences are taken; by default they are from the best setting.

    `seeds` lists them, or counts up from the scenario's. The runs go to `jobs` local processes
    (by default one a core), or to the Dask `scheduler` at that address. With `out`, each run is
    saved as it ends and the same call carries on with the missing ones. The table's
    `attrs["recommendations"]` holds the advice of an interval sweep. If any run fails, the rest
    finish and are saved, and then `SweepError` is raised.
    """
    runner = Runner(jobs, scheduler, None if out is None else Path(out), placer)
    done = run_sweep(scenario, vary, seeds, runner, baseline, tolerance_share, progress, script)
    if runner.out is not None:
        with staged(runner.out, "sweep") as stage:
            write_sweep(done, stage)
    done.runs.attrs["recommendations"] = done.summary["recommendations"]
    raise_failures(done)
    return done.runs


def raise_failures(done: SavedSweep) -> None:
    if failures := done.summary["failures"]:
        raise SweepError(failures_told(failures, len(failures) + done.summary["runs"]), done.runs)


def run_sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int],
    runner: Runner,
    baseline: Any,
    tolerance_share: float,
    progress: Callable[[float], None] | None,
    script: Script | None = None,
) -> SavedSweep:
    """`sweep`, up to writing the tables."""
    if not 0 <= tolerance_share <= 1:
        raise InputError(f"the tolerance is a share from 0 to 1, not {tolerance_share}")
    if (placer := runner.placer) is not None and PLACER_KEY in vary:
        raise InputError("give a placer, or vary controller.placer, but not both")
    check_script(script)
    base = load_with_any_placer(scenario) if PLACER_KEY in vary else as_scenario(scenario, placer)
    grid = expand(base, vary, seeds)
    against = baseline_of(grid, baseline)
    work = Work()
    for row, setting in enumerate(grid.settings):
        job = runner.job_for(setting.scenario, setting.placer)
        work |= {(row, seed): replace(job, seed=seed, script=script) for seed in grid.seeds}
    if runner.out is not None:
        check_folder(runner.out, SWEEP_FILES)
    with runner:
        records = _run_all(runner, work, progress or (lambda _: None))
    done = tabulate(base, grid, records, tolerance_share, against)
    for name, used in done.summary["versions"].items():
        if used != (own := versions()[name]):
            logging.getLogger("uavsim").info(f"the runs used {name} {used}; this machine has {own}")
    return done


def _run_all(runner: Runner, work: Work, progress: Callable[[float], None]) -> Records:
    found = runner.stored(work)
    if found:
        logging.getLogger("uavsim").info(f"{len(found)} of {len(work)} runs are already done")
    progress(len(found) / len(work))
    for run, record in runner.run({run: work[run] for run in work if run not in found}):
        found[run] = record
        progress(len(found) / len(work))
    return {run: found[run] for run in work}  # in order, whichever ended first
