"""Run every setting of a grid with every seed."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from uavsim.errors import InputError, SweepError
from uavsim.placement.registry import check_placer
from uavsim.results.folder import check_folder, staged
from uavsim.results.sweep import SWEEP_FILES, SavedSweep, write_sweep
from uavsim.scenario.files import ScenarioSource, as_scenario, settings_of, with_placer
from uavsim.sim.script import Script, check_script
from uavsim.study.cluster import connected
from uavsim.study.executors import Work, run_locally
from uavsim.study.grid import Grid, expand
from uavsim.study.inputs import Parcels
from uavsim.study.job import Job, Record, release
from uavsim.study.store import RunStore
from uavsim.study.tables import Records, tabulate
from uavsim.version import versions

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer

_MOST_TOLD = 20


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int] = 5,
    *,
    placer: "Placer | str | None" = None,
    script: Script | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    tolerance_share: float = 0.01,
    progress: Callable[[float], None] | None = None,
) -> pd.DataFrame:
    """Run the full grid of `vary`, which maps dotted keys to values, and return a row a run.

    `seeds` lists them, or counts up from the scenario's. The runs go to `jobs` local processes
    (by default one a core), or to the Dask `scheduler` at that address. With `out`, each run is
    saved as it ends and the same call carries on with the missing ones. The table's
    `attrs["recommendations"]` holds the advice of an interval sweep. If any run fails, the rest
    finish and are saved, and then `SweepError` is raised.
    """
    folder = None if out is None else Path(out)
    done = run_sweep(
        scenario, vary, seeds, placer, jobs, scheduler, folder, tolerance_share, progress, script
    )
    if folder is not None:
        with staged(folder, "sweep") as stage:
            write_sweep(done, stage)
    done.runs.attrs["recommendations"] = done.summary["recommendations"]
    raise_failures(done)
    return done.runs


def raise_failures(done: SavedSweep) -> None:
    if failures := done.summary["failures"]:
        lines = [f"  {failure['run']}: {failure['error']}" for failure in failures[:_MOST_TOLD]]
        if untold := len(failures) - len(lines):
            lines.append(f"  and {untold:,} more")
        total = len(failures) + done.summary["runs"]
        raise SweepError("\n".join([f"{len(failures)} of {total} runs failed:", *lines]), done.runs)


def run_sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    seeds: int | Iterable[int],
    placer: "Placer | str | None",
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    tolerance_share: float,
    progress: Callable[[float], None] | None,
    script: Script | None = None,
) -> SavedSweep:
    """`sweep`, up to writing the tables."""
    if jobs is not None and (jobs < 1 or scheduler is not None):
        raise InputError("jobs should be at least 1, and does not go with a scheduler")
    if not 0 <= tolerance_share <= 1:
        raise InputError(f"the tolerance is a share from 0 to 1, not {tolerance_share}")
    if placer is not None and "controller.placer" in vary:
        raise InputError("give a placer, or vary controller.placer, but not both")
    if isinstance(placer, str):
        check_placer(placer)
    check_script(script)
    base = as_scenario(scenario)
    grid = expand(base, vary, seeds)
    work, job_of = _jobs(grid, placer, script)
    if out is not None:
        check_folder(out, SWEEP_FILES)
    store = None if out is None else RunStore(out)
    found = _run_missing(work, store, jobs, scheduler, progress or (lambda _: None))
    records: Records = {run: found[job] for run, job in job_of.items()}
    done = tabulate(with_placer(base, placer), grid, records, tolerance_share)
    for name, used in done.summary["versions"].items():
        if used != (own := versions()[name]):
            logging.getLogger("uavsim").info(f"the runs used {name} {used}; this machine has {own}")
    return done


def _jobs(
    grid: Grid, placer: "Placer | str | None", script: Script | None
) -> tuple[Work, dict[tuple[int, int], Job]]:
    parcels, work, job_of = Parcels(), Work(), dict[tuple[int, int], Job]()
    own_placer, own_release = placer if callable(placer) else None, release()
    for row, (_, scenario) in enumerate(grid.settings):
        settings = settings_of(with_placer(scenario, placer)) | {"output": {"links": False}}
        needed = parcels.take_from(settings)
        for seed in grid.seeds:
            job_of[row, seed] = job = Job(settings, seed, own_placer, own_release, script)
            work[job] = needed
    return work, job_of


def _run_missing(
    work: Work,
    store: RunStore | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[float], None],
) -> dict[Job, Record]:
    found = store.find(work, [versions()]) if store else {}
    with ExitStack() as leaving:
        cluster = None
        if scheduler is not None and len(found) < len(work):
            cluster = leaving.enter_context(connected(scheduler))
            if store and cluster.versions() != [versions()]:
                found = store.find(work, cluster.versions())
        if found:
            logging.getLogger("uavsim").info(f"{len(found)} of {len(work)} runs are already done")
        missing = {job: needed for job, needed in work.items() if job not in found}
        progress(len(found) / len(work))
        finished = cluster.run(missing) if cluster else run_locally(missing, jobs)
        for job, record in leaving.enter_context(closing(finished)):
            found[job] = record
            if store:
                store.put(job, record)
            progress(len(found) / len(work))
    return found
