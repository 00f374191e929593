"""One run: the processes on their clock, stepped from one decision to the next."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from uavsim.errors import Interrupted
from uavsim.fleet.airframe import Airframe
from uavsim.fleet.settings import plannable
from uavsim.placement.problem import Placer, Problem, checked_cells
from uavsim.placement.registry import find_placer
from uavsim.radio.cells import Cells
from uavsim.results.folder import FORMAT_VERSION
from uavsim.results.run import Result
from uavsim.results.schema import typed
from uavsim.scenario.files import ScenarioSource, as_scenario, with_placer
from uavsim.scenario.model import Scenario
from uavsim.scenario.world import build_world, places_m
from uavsim.sim.clock import Clock, Process, Turn
from uavsim.sim.controller import Controller
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.monitor import Monitor
from uavsim.sim.sky import Sky
from uavsim.sim.summary import figures
from uavsim.version import versions


class Simulation:
    """Call `advance`, give `answer` the cells for the problem that it returns, and repeat."""

    def __init__(self, scenario: Scenario, scratch: Path | None = None) -> None:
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
        summary = {
            "format_version": FORMAT_VERSION,
            "complete": self.finished,
            "name": self.scenario.name,
            "seed": self.scenario.seed,
            "duration_s": self.clock.now_s,
            **figures(tables["timeseries"], placements, tables["uavs"], self.sky()),
            "battery_swaps": sum(uav.swaps for uav in self._dispatcher.uavs),
            "cells_dropped": self._controller.cells_dropped,
            "notes": self.notes(),
            "versions": versions(),
            "wall_time_s": round(time.perf_counter() - self._started_s, 3),
        }
        return Result(scenario=self.scenario, summary=summary, placements=placements, **tables)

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


def simulate(
    scenario: ScenarioSource,
    placer: Placer | str | None = None,
    *,
    progress: Callable[[float], None] | None = None,
    scratch: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a scenario, with its own placer unless another is given.

    `progress` is told the share of the run that is done. `scratch` is the folder in which
    links.csv grows, by default the system's. Ctrl-C raises `Interrupted`, with the result so far.
    """
    scenario = with_placer(as_scenario(scenario), placer)
    place = find_placer(scenario.controller.placer if placer is None else placer)
    simulation = Simulation(scenario, None if scratch is None else Path(scratch))
    for note in simulation.notes():
        logging.getLogger("uavsim").info(note)
    told_tick = -1.0

    def keep_going() -> bool:
        nonlocal told_tick
        if progress is not None and simulation.clock.now > told_tick:
            told_tick = simulation.clock.now
            progress(simulation.clock.now_s / (simulation.world.duration_s or 1))
        return not asked_to_stop.is_set()

    with _ctrl_c_between_events() as asked_to_stop:
        try:
            simulation.run(place, keep_going)
        except KeyboardInterrupt:
            asked_to_stop.set()
        result = simulation.result()
    if asked_to_stop.is_set():
        raise Interrupted(result)
    return result


@contextmanager
def _ctrl_c_between_events() -> Iterator[threading.Event]:
    """Make the first Ctrl-C a request, so that no sample is half recorded. A second one acts."""
    asked = threading.Event()
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield asked
        return

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, ask)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
