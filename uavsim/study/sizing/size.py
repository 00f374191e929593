"""Find the fleet, put it under stress, and sum up."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uavsim.errors import InputError
from uavsim.placement.registry import given_placer
from uavsim.results.folder import check_folder, staged
from uavsim.results.sizing import SIZING_FILES, Sizing, write_sizing
from uavsim.scenario.files import ScenarioSource, as_scenario, load_scenario
from uavsim.scenario.model import Scenario
from uavsim.study.runner import Runner
from uavsim.study.sizing import words
from uavsim.study.sizing.question import Fleet, Question, question_of
from uavsim.study.sizing.search import Finding, find
from uavsim.study.sizing.stress import STRESSES
from uavsim.study.sizing.summary import commonest_cause, mean_of, runs_table, service, summary_of
from uavsim.study.sizing.trials import Run, Trials, interval

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer

_USUAL_RUNS_PER_SEED = 10
_MADE_TO_FLY = 8  # at most, as many more would drown the cause in their own interference


def size(
    scenario: ScenarioSource,
    target: float = 0.95,
    seeds: int = 5,
    *,
    placer: "Placer | str | None" = None,
    max_fleet_size: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Find the smallest `fleet.size` that delivers the `target` satisfied share.

    It gives the summary that docs/sizing.md describes, whose `fleet_size` is None if no fleet of
    up to `max_fleet_size` is enough. `placer`, `jobs`, `scheduler` and `out` are as for `sweep`,
    and `progress` is told an estimate of the share done. If a run fails, `SweepError` is raised.
    """
    placer = given_placer(placer)
    question = question_of(as_scenario(scenario, placer), target, seeds, max_fleet_size)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder, SIZING_FILES)
    done = run_sizing(question, Runner(jobs, scheduler, folder, placer), progress)
    if folder is not None:
        with staged(folder, "size") as stage:
            write_sizing(done, stage)
    return done.summary


def run_sizing(
    question: Question, runner: Runner, progress: Callable[[float], None] | None
) -> Sizing:
    """`size`, up to writing the files."""
    tell, log = progress or (lambda _: None), logging.getLogger("uavsim")
    usual = _USUAL_RUNS_PER_SEED * len(question.seeds)
    for note in question.notes:
        log.info(note)
    with runner:
        trials = Trials(question, runner, lambda done: tell(done / max(usual, done + usual / 5)))
        finding = find(trials)
        stress = _stress_table(trials, finding.fleet) if finding.enough else []
        cause = _bottleneck(trials, finding)
    tell(1.0)
    if trials.reused:
        log.info(f"{trials.reused} of {len(trials.records)} runs were already done")
    summary = summary_of(trials, finding) | {"bottleneck": cause, "stress": stress}
    details = list(words.details(summary, trials.known(finding.fleet)))
    texts = {"answer": words.answer(summary), "details": details, "notes": question.notes}
    return Sizing(question.scenario_with(finding.fleet), texts | summary, runs_table(trials))


def _bottleneck(trials: Trials, finding: Finding) -> str | None:
    """A placer may ground UAVs that cannot help, and only flying them shows why they cannot."""
    fleet, records = finding.fleet, trials.known(finding.fleet)
    if finding.enough or mean_of(records, "peak_uavs"):
        return commonest_cause(records)
    run = Run(fleet, trials.question.seeds[0], "made_to_fly")
    flying = {"controller.uavs": min(fleet.size, _MADE_TO_FLY)}
    trials.make({run: load_scenario(trials.question.scenario_with(fleet), flying)})
    return commonest_cause([trials.records[run]])


def _stress_table(trials: Trials, fleet: Fleet) -> list[dict[str, Any]]:
    """On the answer's own seeds. A seed with nothing to change keeps its unstressed result."""
    seeds, unstressed = trials.question.seeds, trials.known(fleet)
    scenarios, methods = _stressed(trials, fleet)
    trials.make(scenarios)
    rows = []
    for name, stress in STRESSES.items():
        runs = [Run(fleet, seed, name) for seed in seeds]
        records = [trials.records.get(run, own) for run, own in zip(runs, unstressed, strict=True)]
        records = records if any(run in scenarios for run in runs) else []
        rows.append(
            {"case": name, "label": stress.label, "method": " ".join(methods[name])}
            | service(records)
            | {"peak_users": mean_of(records, "peak_users")}
            | {"enough": trials.reaches(interval(records).low) if records else None}
        )
    return rows


def _stressed(trials: Trials, fleet: Fleet) -> tuple[dict[Run, Scenario], dict[str, list[str]]]:
    """The runs to make, and for each stress what was done."""
    base, scenarios = trials.question.scenario_with(fleet), dict[Run, Scenario]()
    methods = {name: dict[str, None]() for name in STRESSES}
    for name, stress in STRESSES.items():
        for seed in trials.question.seeds:
            strain = trials.records[Run(fleet, seed)]["strain"]
            overrides, method = stress.change(base, strain) if strain else ({}, "Nobody is there.")
            try:
                if overrides:
                    scenarios[Run(fleet, seed, name)] = load_scenario(base, overrides)
            except InputError as error:  # beyond a limit, which should not cost the answer
                method = f"It cannot be run: {error}."
            methods[name][method] = None
    return scenarios, {name: list(texts) for name, texts in methods.items()}
