"""One run of a sweep: all that a worker needs, and the small record that it sends back."""

import hashlib
import inspect
import json
import tempfile
import uuid
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from uavsim.errors import UavsimError
from uavsim.placement.from_file import FilePlacer
from uavsim.placement.registry import BUILT_IN, find_placer
from uavsim.results.sizing import HOVER_COLUMNS
from uavsim.scenario.files import replace_paths, validated
from uavsim.scenario.model import Scenario
from uavsim.study.inputs import Parcel
from uavsim.units import Shape
from uavsim.version import __version__, versions

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer
    from uavsim.sim.script import Script

Record = dict[str, Any]
_CURVE_POINTS = 240
_AGE_BINS_PER_DOUBLING = 4


@dataclass(frozen=True, eq=False)
class Job:
    settings: dict[str, Any]  # with digests in place of paths
    parcels: Sequence[Parcel]  # the files that those digests stand for
    seed: int
    placer: "Placer | None"
    release: str
    script: "Script | None" = None
    baseline: bool = True  # whether to score the masts alone too
    crowded: Shape | None = None  # what its rehearsal would give, if that is known

    @property
    def has_live_code(self) -> bool:
        """Whether it has a callable that is only in memory, so that no change to it would show."""
        return not isinstance(self.placer, FilePlacer | None) or self.script is not None

    def fingerprint(self, libraries: dict[str, str]) -> str:
        """Equal only for runs that must give the same result. Not for one that `has_live_code`."""
        first = self.placer if isinstance(self.placer, FilePlacer) else None
        later = [e["value"] for e in self.settings["events"] if e.get("key") == "controller.placer"]
        placers = (first or self.settings["controller"]["placer"], *later)
        placer = [_placer_digest(one) for one in placers]
        facts = [
            self.settings | {"seed": self.seed},
            self.release,
            libraries,
            placer,
            self.baseline,
        ]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]


Work = dict[Any, Job]  # under the caller's own key for each run


def release() -> str:
    """The version, and a digest of the source for changes between versions."""
    return f"{__version__}+{_source_digest(Path(__file__).parents[1])}"


@cache
def _source_digest(source: Path) -> str:
    paths = sorted(source.rglob("*.py"), key=Path.as_posix) if source.is_dir() else [source]
    text = "".join(path.read_text(encoding="utf-8", errors="replace") for path in paths)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _placer_digest(placer: str | FilePlacer) -> str:
    if isinstance(placer, FilePlacer):
        return placer.digest
    if placer in BUILT_IN:
        return ""
    source = getattr(inspect.getmodule(find_placer(placer)), "__file__", None)
    return _source_digest(Path(source)) if source else uuid.uuid4().hex


def run_job(job: Job) -> Record:
    """A run that fails gives a record with only an `error`, so that the others go on."""
    from uavsim.sim.simulation import Simulation

    try:
        if job.release != (installed := release()):
            raise UavsimError(f"the worker has uavsim {installed}, and the sweep {job.release}")
        settings = deepcopy(job.settings) | {"seed": job.seed}
        with tempfile.TemporaryDirectory(prefix="uavsim-") as folder, threadpool_limits(1):
            paths = {p.digest: str(p.unpack(Path(folder) / p.digest[:16])) for p in job.parcels}
            replace_paths(settings, paths.__getitem__)
            scenario = validated(Scenario, settings)
            simulation = Simulation(
                scenario, brief=True, baseline=job.baseline, script=job.script, crowded=job.crowded
            )
            own = job.placer.afresh() if isinstance(job.placer, FilePlacer) else job.placer
            simulation.run(
                find_placer(simulation.scenario.controller.placer if own is None else own)
            )
            result = simulation.result()
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
    strain = simulation.monitor.strain(result)
    return {
        "figures": _figures(result.summary, job.baseline),
        "strain": strain,
        "at_peak": _at_peak(result.uavs, strain.get("peak_s")),
        "curve": _curve(result.timeseries),
        "ages": _ages(result.timeseries),
        "versions": versions(),
    }


def _figures(summary: dict[str, Any], baseline: bool) -> dict[str, Any]:
    labels = {"format_version", "complete", "name", "seed", "versions", "wall_time_s", "bottleneck"}
    labels |= {"notes", "shortfall"}
    labels |= {key for key in summary if key.startswith("ground_only") and not baseline}
    return {key: value for key, value in summary.items() if key not in labels}


def _at_peak(uavs: pd.DataFrame, peak_s: float | None) -> dict[str, list[float]]:
    """The UAVs that were serving."""
    serving = uavs[(uavs.time_s == peak_s) & (uavs.backhaul != "")]
    return _lists(serving[list(HOVER_COLUMNS)].round(1))


def _curve(timeseries: pd.DataFrame) -> dict[str, list[float]]:
    span = np.arange(len(timeseries)) // -(-len(timeseries) // _CURVE_POINTS)
    columns = ["time_s", "users", "satisfied", "sumrate_mbps", "uavs_serving"]
    return _lists(timeseries[columns].groupby(span).mean())


def _ages(timeseries: pd.DataFrame) -> dict[str, list[float]]:
    """User-samples by the age of the placement, in bins that are the same for every run."""
    # No decision is made on the last instant, so that sample alone would fill an older bin.
    timeseries = timeseries.iloc[:-1]
    placed = timeseries[timeseries.placement_age_s.notna() & (timeseries.users > 0)]
    sums = placed[["users", "satisfied"]].assign(
        age_bin=np.floor(_AGE_BINS_PER_DOUBLING * np.log2(placed.placement_age_s + 1)),
        user_age_s=placed.placement_age_s * placed.users,
    )
    return _lists(sums.groupby("age_bin").sum().reset_index())


def _lists(table: pd.DataFrame) -> dict[str, list[float]]:
    return {name: table[name].tolist() for name in table.columns}
