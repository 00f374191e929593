"""Gets runs done for a sweep or a sizing: from the store, on local processes or on a cluster."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from uavsim.errors import InputError
from uavsim.placement.registry import GivenPlacer, check_placer, given_placer
from uavsim.scenario.files import settings_of, with_placer
from uavsim.scenario.model import Scenario
from uavsim.study.cluster import Cluster, connected
from uavsim.study.executors import Finished, LocalPool
from uavsim.study.inputs import Parcels
from uavsim.study.job import Job, Record, Work, release
from uavsim.study.store import RunStore
from uavsim.version import versions

_MOST_TOLD = 20


class Runner(ExitStack):
    """Nothing is started until a run is missing. Leaving the `with` block stops it all."""

    def __init__(
        self,
        jobs: int | None,
        scheduler: str | None,
        out: Path | None,
        placer: GivenPlacer = None,
    ) -> None:
        """`placer` is for all runs that are not given another."""
        if jobs is not None and (jobs < 1 or scheduler is not None):
            raise InputError("jobs should be at least 1, and does not go with a scheduler")
        super().__init__()
        self.out, self.placer = out, given_placer(placer)
        self._scheduler, self._parcels = scheduler, Parcels()
        self._store = None if out is None else RunStore(out)
        self._pool = self.enter_context(closing(LocalPool(jobs)))
        self._cluster: Cluster | None = None

    @property
    def local_workers(self) -> int:
        """How many runs go at once on this machine. A cluster is shared, so it counts as 1."""
        return 1 if self._scheduler else self._pool.most_workers

    def job_for(self, scenario: Scenario, placer: GivenPlacer = None) -> Job:
        placer = self.placer if placer is None else placer
        if placer is None:
            # It is spelt out for the run's fingerprint, even if the profile chose it.
            check_placer(placer := scenario.controller.placer)
        elif not scenario.fleet.size:  # which every sizing tries, and few placers expect
            placer = "none"
        settings = settings_of(with_placer(scenario, placer)) | {"output": {"links": False}}
        settings.pop("costs", None)  # no run depends on prices, so new ones reuse the stored runs
        needed, own_placer = self._parcels.take_from(settings), placer if callable(placer) else None
        return Job(settings, needed, scenario.seed, own_placer, release())

    def stored(self, work: Work) -> dict[Any, Record]:
        """Those that need not be run again. Ask before `run`, as it also reaches the cluster."""
        found = self._store.find(work, [versions()]) if self._store else {}
        if self._scheduler is not None and len(found) < len(work):
            self._cluster = self._cluster or self.enter_context(connected(self._scheduler))
            if self._store and self._cluster.versions() != [versions()]:
                return self._store.find(work, self._cluster.versions())
        return found

    def run(self, work: Work) -> Finished:
        """Each is saved as it ends."""
        for run, record in self.enter_context(closing((self._cluster or self._pool).run(work))):
            if self._store:
                self._store.put(work[run], record)
            yield run, record


def failures_told(failures: list[dict[str, str]], runs: int) -> str:
    lines = [f"  {failure['run']}: {failure['error']}" for failure in failures[:_MOST_TOLD]]
    if untold := len(failures) - len(lines):
        lines.append(f"  and {untold:,} more")
    return "\n".join([f"{len(failures)} of {runs} runs failed:", *lines])
