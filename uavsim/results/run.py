"""A run's result, in memory and as a folder."""

import os
import shutil
import tempfile
import weakref
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.errors import InputError
from uavsim.results.backdrop import Backdrop, backdrop_files, read_backdrop, write_scenario
from uavsim.results.folder import kind_of, read_summary, staged, write_json
from uavsim.results.geojson import flights_geojson
from uavsim.results.migration import read_run_table, with_sampled_beams
from uavsim.results.schema import typed
from uavsim.results.scratch import new_folder
from uavsim.results.tables import write_table
from uavsim.scenario.files import read_toml, validated
from uavsim.scenario.model import Scenario

_ALWAYS = ("timeseries", "placements", "uavs", "routes", "stations", "users", "events", "replay")
_ON_A_COURSE = ("course", "course_service")
_USERS_WORDS = {"users": ["user"], "events": ["name"]}


class LinksFile:
    """links.csv, which can be too large for memory. A temporary one goes when this object does."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @classmethod
    def temporary(cls, inside: Path | None) -> "LinksFile":
        prefix = "uavsim-links-"  # private in the system's folder, from which it is only copied
        folder = new_folder(inside, prefix) if inside else Path(tempfile.mkdtemp(prefix=prefix))
        links = cls(folder / "links.csv")
        weakref.finalize(links, shutil.rmtree, folder, ignore_errors=True)
        return links


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What a run recorded. Each table is the CSV file of the same name; see docs/outputs.md."""

    scenario: Scenario
    summary: dict[str, Any]
    timeseries: pd.DataFrame
    placements: pd.DataFrame
    uavs: pd.DataFrame
    routes: pd.DataFrame = field(default_factory=lambda: typed("routes", []))
    stations: pd.DataFrame
    users: pd.DataFrame
    replay: pd.DataFrame
    events: pd.DataFrame = field(default_factory=lambda: typed("events", []))
    course: pd.DataFrame | None = None
    course_service: pd.DataFrame | None = None
    _links_file: LinksFile | None = None
    _backdrop: Backdrop = field(default_factory=Backdrop)

    @cached_property
    def links(self) -> pd.DataFrame | None:
        """A row a sample a user, read from disk on first use. None without `output.links`."""
        if self._links_file is None:
            return None
        return read_run_table(self._links_file.path, "links", self.summary["format_version"])

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the run's data. `write_report(folder)` adds the page and the figures."""
        with staged(Path(folder), "run") as stage:
            write_run(self, stage)
        return Path(folder)

    def _flights(self) -> list[pd.DataFrame]:
        """Each is its rows of `routes`, from a take-off to the landing or the end of the run."""
        if self.routes.empty:  # format 1 has only the samples
            rows = self.uavs.sort_values(["uav", "time_s"], kind="stable")
            landed = rows.time_s.diff() > 1.5 * self.scenario.sample_interval_s
        else:
            rows = with_sampled_beams(self.routes, self.uavs)
            landed = rows.state.shift().isin(["swapping", "ready"])
        return [flight for _, flight in rows.groupby((landed | (rows.uav.diff() != 0)).cumsum())]

    def __repr__(self) -> str:
        share = self.summary.get("satisfied_share")
        return f"<Result of {self.scenario.name!r}: satisfied_share={share}>"


def run_files(scenario: Scenario) -> list[str]:
    """The files that a run of this scenario may write, the report aside."""
    tables = [*_ALWAYS, *(_ON_A_COURSE if scenario.course else ())]
    tables += ["links"] if scenario.output.links else []
    others = ["scenario.toml", "summary.json", "flights.geojson", *backdrop_files(scenario)]
    return [*others, *(f"{table}.csv" for table in tables)]


def write_run(result: Result, stage: Path) -> None:
    write_scenario(result.scenario, result._backdrop, stage)
    write_json(stage / "summary.json", result.summary)
    for name in (*_ALWAYS, *_ON_A_COURSE):
        if (table := getattr(result, name)) is not None:
            write_table(table, stage / f"{name}.csv", _USERS_WORDS.get(name, []))
    if result._links_file is not None:
        if stage in result._links_file.path.parents:  # it was streamed here, so needs no copy
            result._links_file.path = result._links_file.path.replace(stage / "links.csv")
        else:
            shutil.copyfile(result._links_file.path, stage / "links.csv")
    if result.scenario.origin is not None:
        geojson = flights_geojson(result._flights(), result.scenario)
        (stage / "flights.geojson").write_text(geojson, encoding="utf-8")


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a run's folder. The run's input files are not needed."""
    folder = Path(folder)
    summary = read_summary(folder)
    if (kind := kind_of(folder)) not in (None, "run"):
        raise InputError(f"{folder} holds a {kind}, not a run")
    scenario = saved_scenario(folder)
    names = [*_ALWAYS, *(_ON_A_COURSE if scenario.course else ())]
    tables: dict[str, Any] = {
        name: read_run_table(folder / f"{name}.csv", name, summary["format_version"])
        for name in names
    }
    links_file = LinksFile(folder.resolve() / "links.csv") if scenario.output.links else None
    tables["_backdrop"] = read_backdrop(scenario, folder)
    return Result(scenario=scenario, summary=summary, _links_file=links_file, **tables)


def saved_scenario(folder: Path) -> Scenario:
    """The folder's scenario.toml, whether or not its placer is installed here."""
    return validated(Scenario, read_toml(folder / "scenario.toml"))
