"""One run: the processes on their clock, stepped from one decision to the next."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from uavsim.fleet.planner import FlightPlanner
from uavsim.fleet.settings import plannable
from uavsim.fleet.tethered import TetheredPlanner
from uavsim.metrics.advice import reach_notes
from uavsim.metrics.events import events_table
from uavsim.metrics.losses import History
from uavsim.metrics.overflight import off_map_s
from uavsim.metrics.sample import FleetSnapshot
from uavsim.metrics.separation import separation
from uavsim.metrics.shortfall import shortfall
from uavsim.metrics.summary import figures
from uavsim.placement.problem import Placer, Problem, checked_cells
from uavsim.placement.registry import find_placer
from uavsim.radio.cells import Cells
from uavsim.radio.pointing import Pointing
from uavsim.results.backdrop import Backdrop
from uavsim.results.folder import FORMAT_VERSION
from uavsim.results.run import Result
from uavsim.results.schema import typed
from uavsim.scenario.events import AnyEvent, Decide, Fail, Set, label_of, values_set
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import check_placers
from uavsim.sim.clock import Clock, Process, Turn
from uavsim.sim.controller import Controller
from uavsim.sim.crowd import Crowds
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.events import Events
from uavsim.sim.monitor import Monitor
from uavsim.sim.script import Live, Script, start
from uavsim.streams import Stream, stream
from uavsim.units import Shape
from uavsim.version import versions
from uavsim.world.beam import beam_edge_deg
from uavsim.world.places.anchors import airframe_of, anchored_world


class Simulation:
    """Call `advance`, give `answer` the cells for the problem that it returns, and repeat."""

    def __init__(
        self,
        scenario: Scenario,
        scratch: Path | None = None,
        *,
        brief: bool = False,
        baseline: bool = True,
        script: Script | None = None,
        crowded: Shape | None = None,
    ) -> None:
        """A `brief` result, for a sweep, has no table of users, no maps and no shortfall."""
        self._brief = brief
        self._started_s = time.perf_counter()
        self.world = anchored_world(scenario, crowded=crowded)
        self.scenario = scenario = self.world.scenario
        check_placers(scenario.events)
        self.clock = Clock()
        airframe = airframe_of(self.world)
        self._depots_m = airframe.depots_m[:, :2]
        planner = TetheredPlanner if self.world.tethers else FlightPlanner
        rng = stream(scenario.seed, Stream.POINTING)
        pointing = Pointing(scenario.radio, scenario.fleet.size, rng)
        keeps_apart = scenario.fleet.avoid_collisions
        self._planner = planner(airframe, self.world.airspace) if keeps_apart else None
        self._dispatcher = Dispatcher(self.clock, airframe, pointing, self._planner)
        for failure in scenario.failures:
            if failure.uav is not None:
                self.clock.process(self._lose(failure.uav, failure.time_s))
        self.crowds = Crowds(self.clock, self.world.population, scenario.crowds)
        self.events = Events(self.clock, self.world, self.crowds)
        self.events.listeners.append(self._on_event)
        parts = self.clock, self.world, self.crowds, self.events, self._dispatcher
        self._scripted = [] if script is None else start(script, Live(*parts))
        self._controller = Controller(*parts)
        self.monitor = Monitor(*parts, self._controller, scratch, brief, baseline)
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
        """`place` answers, until an event sets another placer."""
        placers = {self.scenario.controller.placer: place}
        while (problem := self.advance(keep_going)) is not None:
            if (name := problem.controller.placer) not in placers:
                placers[name] = find_placer(name)
            self.answer(placers[name](problem))

    def snapshot(self) -> FleetSnapshot:
        return self._dispatcher.snapshot()

    def backdrop(self) -> Backdrop:
        world, edge_deg = self.world, beam_edge_deg(self.events.network_at(None))
        return Backdrop(world.site, world.zones, world.crowded, edge_deg)

    def result(self) -> Result:
        corners = self._dispatcher.legs.corners(self.clock.now_s)
        tables = self.monitor.tables(corners)
        placements = typed("placements", self._controller.decisions)
        causes = [] if self._brief else shortfall(self._history(tables, placements))
        summary = {
            "format_version": FORMAT_VERSION,
            "complete": self.finished,
            "name": self.scenario.name,
            "seed": self.scenario.seed,
            "duration_s": self.clock.now_s,
            **figures(tables["timeseries"], placements, tables["uavs"], self.snapshot()),
            "battery_swaps": sum(uav.swaps for uav in self._dispatcher.uavs),
            "cells_dropped": self._controller.cells_dropped,
            **separation(corners, self.scenario.fleet, self._depots_m),
            "overflight_s": float(self.monitor.overflight_s),
            "off_map_s": off_map_s(corners, self.world.site),
            "shortfall": causes,
            "notes": [*self.notes(), *(cause["text"] for cause in causes)],
            "versions": versions(),
            "wall_time_s": round(time.perf_counter() - self._started_s, 3),
        }
        tables["_backdrop"] = self.backdrop()
        events = events_table(self.events.happened, tables["timeseries"])
        tables |= {"placements": placements, "events": events}
        return Result(scenario=self._as_run(), summary=summary, **tables)

    def _as_run(self) -> Scenario:
        """The scenario that repeats this run with no script."""
        if not self._scripted:
            return self.scenario
        return self.scenario.model_copy(update={"events": (*self.scenario.events, *self._scripted)})

    def _on_event(self, event: AnyEvent) -> None:
        if isinstance(event, Fail) and event.uav is not None:
            self._dispatcher.lose(self._dispatcher.uavs[event.uav])

    def _history(self, tables: dict[str, Any], placements: pd.DataFrame) -> History:
        return History(
            world=replace(self.world, scenario=self._as_run()),
            people_at=self.crowds.at,
            network_at=self.events.network_at,
            timeseries=tables["timeseries"],
            uavs=tables["uavs"],
            as_ordered=self.monitor.as_ordered,
            placements=placements,
            plans=self._controller.plans,
            vacancies=self._dispatcher.vacancies,
            problem=self._controller.last_problem,
        )

    def _lose(self, uav: int, time_s: float) -> Process:
        yield self.clock.at(time_s, Turn.CROWD)
        self._dispatcher.lose(self._dispatcher.uavs[uav])

    def notes(self) -> list[str]:
        wishes = _unmet_wishes(self._as_run(), self.world.duration_s)
        blocked = self._planner.notes() if self._planner else ()
        unreached, detours_s = self._dispatcher.unreached, self._dispatcher.detours_s
        astray = reach_notes(unreached, detours_s) if self.world.crowded else ()
        return [*self.world.notes, *self.events.notes, *wishes, *blocked, *astray]


def _unmet_wishes(scenario: Scenario, duration_s: float) -> Iterator[str]:
    """Settings that are valid, but that this run cannot act on."""
    fleet, asked = scenario.fleet, values_set(scenario.events, "controller.uavs")
    wanted = max(int(float(uavs or 0)) for uavs in (scenario.controller.uavs, *asked))
    if wanted > (most := plannable(fleet.size, fleet)):
        spares = f" with {fleet.size - most} held back as spares" if most < fleet.size else ""
        short = f"controller.uavs is {wanted}, but fleet.size is {fleet.size}{spares}"
        yield f"{short}, so at most {most} are placed"
    ends = f"but the run ends at {duration_s:g} s"
    decides = any(isinstance(event, Decide) for event in scenario.events)
    if (first_s := scenario.controller.first_placement_s) > duration_s and not decides:
        yield f"controller.first_placement_s is {first_s:g}, {ends}, so no UAV flies"
    saturated = scenario.demand.model != "flows"
    for index, event in enumerate(scenario.events):
        if event.time_s > duration_s:
            yield f"{label_of(event, index)} is at {event.time_s:g} s, {ends}, so it never happens"
        elif isinstance(event, Set) and event.key.startswith("demand.") and saturated:
            yield f"{label_of(event, index)} sets {event.key}, which only demand.model flows uses"
