"""One run: the processes on their clock, stepped from one decision to the next."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.fleet.airframe import Airframe
from uavsim.fleet.settings import plannable
from uavsim.metrics.losses import History
from uavsim.metrics.sample import Sky
from uavsim.metrics.shortfall import shortfall
from uavsim.metrics.summary import figures
from uavsim.placement.problem import Placer, Problem, checked_cells
from uavsim.radio.cells import Cells
from uavsim.results.folder import FORMAT_VERSION
from uavsim.results.run import Result
from uavsim.results.schema import typed
from uavsim.scenario.model import Scenario
from uavsim.scenario.stations import places_m
from uavsim.scenario.world import build_world
from uavsim.sim.clock import Clock, Process, Turn
from uavsim.sim.controller import Controller
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.monitor import Monitor
from uavsim.version import versions


class Simulation:
    """Call `advance`, give `answer` the cells for the problem that it returns, and repeat."""

    def __init__(
        self, scenario: Scenario, scratch: Path | None = None, *, brief: bool = False
    ) -> None:
        """A `brief` result, for a sweep, has no frames for maps and explains no shortfall."""
        self._brief = brief
        self._started_s = time.perf_counter()
        self.world = build_world(scenario)
        self.scenario = scenario = self.world.scenario
        self.clock = Clock()
        depots_m = places_m(scenario.fleet.depots or scenario.ground_stations)
        self._dispatcher = Dispatcher(self.clock, Airframe(scenario.fleet, depots_m))
        for failure in scenario.failures:
            if failure.uav is not None:
                self.clock.process(self._lose(failure.uav, failure.time_s))
        self._controller = Controller(self.clock, self.world, self._dispatcher)
        self.monitor = Monitor(self.clock, self.world, self._dispatcher, self._controller, scratch)
        if not brief:
            self.monitor.record_replay()
        self._end = self.clock.at(self.world.duration_s, Turn.END)

    @property
    def finished(self) -> bool:
        return self._end.processed

    def advance(self, keep_going: Callable[[], bool] = lambda: True) -> Problem | None:
        """Run up to the next decision that needs a placer. None means that the run has stopped."""
        while not self.finished and keep_going():
            if self._controller.problem is not None:
                return self._controller.problem
            self.clock.step()
        return None

    def answer(self, cells: Cells) -> None:
        assert self._controller.problem is not None
        self._controller.answer(checked_cells(cells, self._controller.problem))

    def run(self, place: Placer, keep_going: Callable[[], bool] = lambda: True) -> None:
        while (problem := self.advance(keep_going)) is not None:
            self.answer(place(problem))

    def sky(self) -> Sky:
        return self._dispatcher.sky()

    def result(self) -> Result:
        tables = self.monitor.tables()
        placements = typed("placements", self._controller.decisions)
        causes = [] if self._brief else shortfall(self._history(tables, placements))
        summary = {
            "format_version": FORMAT_VERSION,
            "complete": self.finished,
            "name": self.scenario.name,
            "seed": self.scenario.seed,
            "duration_s": self.clock.now_s,
            **figures(tables["timeseries"], placements, tables["uavs"], self.sky()),
            "battery_swaps": sum(uav.swaps for uav in self._dispatcher.uavs),
            "cells_dropped": self._controller.cells_dropped,
            "shortfall": causes,
            "notes": [*self.notes(), *(cause["text"] for cause in causes)],
            "versions": versions(),
            "wall_time_s": round(time.perf_counter() - self._started_s, 3),
        }
        tables |= {"_site": self.world.site, "_zones": self.world.zones}
        return Result(scenario=self.scenario, summary=summary, placements=placements, **tables)

    def _history(self, tables: dict[str, Any], placements: pd.DataFrame) -> History:
        return History(
            world=self.world,
            timeseries=tables["timeseries"],
            uavs=tables["uavs"],
            placements=placements,
            plans=self._controller.plans,
            vacancies=self._dispatcher.vacancies,
            problem=self._controller.last_problem,
        )

    def _lose(self, uav: int, time_s: float) -> Process:
        yield self.clock.at(time_s, Turn.CROWD)
        self._dispatcher.lose(self._dispatcher.uavs[uav])

    def notes(self) -> list[str]:
        return [*self.world.notes, *_unmet_wishes(self.scenario, self.world.duration_s)]


def _unmet_wishes(scenario: Scenario, duration_s: float) -> Iterator[str]:
    """Settings that are valid, but that this run cannot act on."""
    fleet, wanted = scenario.fleet, scenario.controller.uavs or 0
    if wanted > (most := plannable(fleet.size, fleet)):
        spares = f" with {fleet.size - most} held back as spares" if most < fleet.size else ""
        short = f"controller.uavs is {wanted}, but fleet.size is {fleet.size}{spares}"
        yield f"{short}, so at most {most} are placed"
    if (first_s := scenario.controller.first_placement_s) > duration_s:
        yield (
            f"controller.first_placement_s is {first_s:g}, but the run ends at {duration_s:g} s, "
            "so no UAV flies"
        )
