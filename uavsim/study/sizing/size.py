"""Find the fleet, put it under stress, and sum up."""

import logging
import os
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.errors import InputError
from uavsim.placement.registry import GivenPlacer, given_placer
from uavsim.results.backdrop import Backdrop
from uavsim.results.folder import check_folder, staged
from uavsim.results.sizing import Sizing, Venue, sizing_files, write_sizing
from uavsim.scenario.files import ScenarioSource, as_scenario, load_scenario
from uavsim.scenario.model import Scenario
from uavsim.study.runner import Runner
from uavsim.study.sizing import words
from uavsim.study.sizing.question import Fleet, Question, questions_of
from uavsim.study.sizing.search import Finding, find
from uavsim.study.sizing.stress import STRESSES, Stress
from uavsim.study.sizing.summary import (
    commonest_cause,
    effect,
    mean_of,
    option_of,
    runs_table,
    service,
    summary_of,
)
from uavsim.study.sizing.trials import Run, Trials, interval
from uavsim.world.beam import beam_edge_deg
from uavsim.world.build import World
from uavsim.world.network import build_network

_USUAL_RUNS_PER_SEED = 10
_MOST_USERS_SHOWN = 2000
_MADE_TO_FLY = 8  # at most, as many more would drown the cause in their own interference


def size(
    scenario: ScenarioSource,
    target: float = 0.95,
    seeds: int = 5,
    *,
    kind: str | Iterable[str] | None = None,
    placer: GivenPlacer = None,
    max_fleet_size: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Find how many units of each `kind` deliver the `target` satisfied share.

    The kinds are "free", "tethered" and "truck"; the default is the scenario's `fleet.kind`.
    It gives the summary that docs/sizing.md describes, whose `fleet_size` is None if no fleet of
    up to `max_fleet_size` is enough. `placer`, `jobs`, `scheduler` and `out` are as for `sweep`,
    and `progress` is told an estimate of the share done. If a run fails, `SweepError` is raised.
    """
    placer = given_placer(placer)
    questions = questions_of(as_scenario(scenario, placer), target, seeds, max_fleet_size, kind)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder, sizing_files(questions[0].scenario, [one.kind for one in questions]))
    done = run_sizing(questions, Runner(jobs, scheduler, folder, placer), progress)
    if folder is not None:
        with staged(folder, "size") as stage:
            write_sizing(done, stage)
    return done.summary


def run_sizing(
    questions: list[Question], runner: Runner, progress: Callable[[float], None] | None
) -> Sizing:
    """`size`, up to writing the files."""
    tell, log, first = progress or (lambda _: None), logging.getLogger("uavsim"), questions[0]
    usual, ended = _USUAL_RUNS_PER_SEED * len(first.seeds) * len(questions), count(1)
    for note in dict.fromkeys(note for question in questions for note in question.notes):
        log.info(note)

    def on_run() -> None:
        tell((done := next(ended)) / max(usual, done + usual / 5))

    each_kind, summaries, options, scenarios = list[Trials](), [], [], {}
    with runner:
        for question in questions:
            trials = Trials(question, runner, on_run)
            for other in each_kind:  # with no units, the kinds are the same
                if other.question.is_quick == question.is_quick:
                    trials.made |= {r: one for r, one in other.made.items() if not r.fleet.size}
            finding = find(trials)
            each_kind.append(trials)
            summaries.append(_summary(trials, finding))
            options.append(option_of(trials, finding.fleet, summaries[-1]))
            scenarios[question.kind] = question.scenario_with(finding.fleet)
    tell(1.0)
    if reused := sum(trials.reused for trials in each_kind):
        log.info(f"{reused} of {reused + next(ended) - 1} runs were already done")
    costs = {one["kind"]: one["cost"] for one in options if one["cost"] is not None}
    cheapest = min(costs, key=costs.__getitem__, default=None)
    alone = each_kind[0].known(*first.fleets_of(0))
    summary = summaries[0] | {
        "verdict": words.verdict(options, cheapest, first.target_share),
        "cheapest": cheapest,
        "assumptions": list(words.assumptions(first.scenario, alone)),
        "options": options,
    }
    peak_s = alone[0]["strain"].get("peak_s", 0.0)
    return Sizing(scenarios, summary, runs_table(each_kind), _venue(first.world, peak_s))


def _venue(world: World, peak_s: float) -> Venue:
    xy_m = world.population.at(peak_s).xy_m
    users = pd.DataFrame(
        xy_m[:: len(xy_m) // _MOST_USERS_SHOWN + 1].round(1), columns=["x_m", "y_m"]
    )
    edge_deg = beam_edge_deg(build_network(world.scenario, site=None, notes=[]))
    return Venue(world.scenario, Backdrop(world.site, world.zones, world.crowded, edge_deg), users)


def _summary(trials: Trials, finding: Finding) -> dict[str, Any]:
    """Of one kind."""
    question = trials.question
    stress = _stress_table(trials, finding.fleet) if finding.enough else []
    cause = _bottleneck(trials, finding)
    summary = summary_of(trials, finding) | {"bottleneck": cause, "stress": stress}
    details = list(words.details(summary, trials.known(finding.fleet), question))
    texts = {"answer": words.answer(summary, question.kind), "details": details}
    return texts | {"notes": question.notes} | summary


def _bottleneck(trials: Trials, finding: Finding) -> str | None:
    """A placer may ground UAVs that cannot help, and only flying them shows why they cannot."""
    fleet, records = finding.fleet, trials.known(finding.fleet)
    if finding.enough or trials.question.kind == "truck" or mean_of(records, "peak_uavs"):
        return commonest_cause(records)
    run = Run(fleet, trials.question.seeds[0], "made_to_fly")
    flying = {"controller.uavs": min(fleet.size, _MADE_TO_FLY)}
    scenario = load_scenario(trials.question.scenario_with(fleet), flying)
    return commonest_cause(trials.run_as({run: scenario}))


def _stress_table(trials: Trials, fleet: Fleet) -> list[dict[str, Any]]:
    """On the answer's own seeds. A seed with nothing to change keeps its unstressed result."""
    seeds, unstressed = trials.question.seeds, trials.known(fleet)
    flies = trials.question.kind != "truck"
    stresses = {name: one for name, one in STRESSES.items() if flies or not one.needs_uavs}
    scenarios, methods = _stressed(trials, fleet, stresses)
    trials.run_as(scenarios)
    rows = []
    for name, stress in stresses.items():
        runs = [Run(fleet, seed, name) for seed in seeds]
        records = [trials.records.get(run, own) for run, own in zip(runs, unstressed, strict=True)]
        records = records if any(run in scenarios for run in runs) else []
        rows.append(
            {"case": name, "label": stress.label, "method": " ".join(methods[name])}
            | service(records)
            | effect(records, unstressed)
            | {"peak_users": mean_of(records, "peak_users")}
            | {"enough": trials.reaches(interval(records).low) if records else None}
        )
    return rows


def _stressed(
    trials: Trials, fleet: Fleet, stresses: dict[str, Stress]
) -> tuple[dict[Run, Scenario], dict[str, list[str]]]:
    """The runs to make, and for each stress what was done."""
    base, scenarios = trials.question.scenario_with(fleet), dict[Run, Scenario]()
    methods = {name: dict[str, None]() for name in stresses}
    for name, stress in stresses.items():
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
