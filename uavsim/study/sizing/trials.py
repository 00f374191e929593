"""A sizing's runs. Each is made once, when the answer may depend on it or a core would be idle."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from uavsim.errors import SweepError
from uavsim.scenario.model import Scenario
from uavsim.study.grid import described
from uavsim.study.job import Record, Work
from uavsim.study.runner import Runner, failures_told
from uavsim.study.sizing.question import Fleet, Question
from uavsim.study.statistics import ROUNDING_ERROR, Estimate, best_possible_bound, estimate

# After so many seeds a fleet may be dropped. They do not follow the number of jobs, or the list of
# what was tried would.
_STAGES = (1, 3)


class Run(NamedTuple):
    fleet: Fleet
    seed: int
    stress: str = ""


def share_of(record: Record) -> float:
    """With nobody there, nobody is unsatisfied."""
    share: float | None = record["figures"]["satisfied_share"]
    return 1.0 if share is None else share


def interval(records: Iterable[Record]) -> Estimate:
    """Of the satisfied share, which cannot pass 0 or 1 though a t interval can."""
    mean, low, high = estimate([share_of(record) for record in records])
    return Estimate(mean, max(low, 0.0), min(high, 1.0))


class Trials:
    def __init__(
        self, question: Question, runner: Runner, on_run: Callable[[], None] = lambda: None
    ) -> None:
        """`on_run` is told when a run is done."""
        self.question, self._runner, self._on_run = question, runner, on_run
        self.records: dict[Run, Record] = {}
        # Runs that were made ahead count only once they are asked for, so that the result is the
        # same for any number of jobs.
        self.made: dict[Run, Record] = {}
        self.reused = 0

    def run(
        self, fleets: Sequence[Fleet], seeds: Sequence[int], ahead: Iterable[Fleet] = ()
    ) -> list[Record]:
        """Idle cores take the fleets that are likely to come next, and then the later seeds."""
        question, runs = self.question, [Run(fleet, seed) for fleet in fleets for seed in seeds]
        later = (Run(f, seed) for seed in (*question.seeds, *question.fresh_seeds) for f in fleets)
        likely = chain((Run(fleet, seeds[0]) for fleet in ahead), later)
        new = {run: question.scenario_with(run.fleet) for run in runs if run not in self.made}
        spare = (run for run in likely if run not in self.made and run not in new)
        for run in islice(spare, -len(new) % self._runner.local_workers):
            new[run] = question.scenario_with(run.fleet)
        self._make(new)
        return self._taken(runs)

    def run_as(self, scenarios: dict[Run, Scenario]) -> list[Record]:
        self._make({run: scenarios[run] for run in scenarios if run not in self.made})
        return self._taken(list(scenarios))

    def _make(self, scenarios: dict[Run, Scenario]) -> None:
        if not scenarios:
            return
        work, baseline = Work(), not self.question.is_quick
        for run, scenario in scenarios.items():
            job, crowded = self._runner.job_for(scenario), self.question.crowded_in(scenario)
            work[run] = replace(job, seed=run.seed, baseline=baseline, crowded=crowded)
        found = self._runner.stored(work)
        self.reused += len(found)
        self.made |= found
        for run, record in self._runner.run({run: work[run] for run in work if run not in found}):
            self.made[run] = record
            self._on_run()

    def _taken(self, runs: list[Run]) -> list[Record]:
        """An answer cannot do without any of them, so a failure ends the sizing."""
        self.records |= {run: self.made[run] for run in runs}
        if failed := [run for run in runs if "error" in self.records[run]]:
            named = partial(_named, self.question.kind)
            errors = [{"run": named(run), "error": self.records[run]["error"]} for run in failed]
            raise SweepError(failures_told(errors, len(self.records)))
        return [self.records[run] for run in runs]

    def fleets(self) -> list[Fleet]:
        return sorted({run.fleet for run in self.records})

    def known(self, fleet: Fleet, *, fresh: bool = False) -> list[Record]:
        seeds = self.question.fresh_seeds if fresh else self.question.seeds
        return [self.records[Run(fleet, s)] for s in seeds if Run(fleet, s) in self.records]

    def reaches(self, share: float) -> bool:
        return share >= self.question.target_share - ROUNDING_ERROR

    def verdict(self, fleet: Fleet) -> bool | None:
        """Whether it is enough, or None while the seeds that it has not had could decide that."""
        records, seeds = self.known(fleet), len(self.question.seeds)
        if len(records) == seeds:
            return self.reaches(interval(records).low)
        at_best = best_possible_bound([share_of(record) for record in records], seeds)
        return None if self.reaches(max(at_best, 0.0)) else False

    def is_enough(self, fleet: Fleet) -> bool:
        for count in (*_STAGES, None):
            self.run([fleet], self.question.seeds[:count])
            if (verdict := self.verdict(fleet)) is not None:
                break
        return bool(verdict)

    def is_confirmed(self, fleet: Fleet) -> bool:
        """Enough, and so are the fresh seeds' mean and the interval of both sets together."""
        if not self.is_enough(fleet):
            return False
        fresh = self.run([fleet], self.question.fresh_seeds)
        together = interval([*self.known(fleet), *fresh])
        return self.reaches(interval(fresh).mean) and self.reaches(together.low)


def _named(kind: str, run: Run) -> str:
    size, share = run.fleet
    uavs = {"fleet.kind": kind, "fleet.size": size, "controller.target_share": share}
    values: dict[str, object] = {"trucks": size} if kind == "truck" else uavs
    return described(values | {"seed": run.seed}) + (f", stress {run.stress}" if run.stress else "")
