"""The monitor: at each sample it scores the fleet against the crowd, and records what it sees."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uavsim.radio.association import circles_over
from uavsim.radio.cells import NOBODY, Cells, Links, station_names
from uavsim.results.run import LinksFile
from uavsim.results.schema import typed
from uavsim.scenario.world import World, network_at
from uavsim.sim.clock import Clock, Process, Turn, sample_count
from uavsim.sim.controller import Controller
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.records import (
    CourseRecord,
    LinksRecord,
    ReplayRecord,
    Sample,
    UavRecord,
    UserRecord,
)
from uavsim.sim.uav import State
from uavsim.units import Floats


class Monitor:
    def __init__(
        self,
        clock: Clock,
        world: World,
        dispatcher: Dispatcher,
        controller: Controller,
        scratch: Path | None,
    ) -> None:
        self._clock, self._world, self._scenario = clock, world, world.scenario
        self._dispatcher, self._controller = dispatcher, controller
        self._samples = sample_count(world.duration_s, self._scenario.sample_interval_s)
        self._grounds = len(self._scenario.ground_stations)
        self._no_cells = Cells()
        # Stations are numbered ground stations first and then UAVs, so a number lasts the run.
        self._last_station = np.full(len(world.population), NOBODY)
        self._last_present = np.empty(0, dtype=np.int64)
        names = np.array(station_names(self._grounds, self._scenario.fleet.size), dtype=object)
        self.rows: list[tuple[Any, ...]] = []  # those of timeseries.csv
        self._records: dict[str, UavRecord | UserRecord | ReplayRecord | CourseRecord] = {
            "uavs": UavRecord(names),
            "users": UserRecord(world),
            "replay": ReplayRecord(world, self._samples, names),
        }
        if world.course is not None:
            self._records["course_service"] = CourseRecord(world.course, self._samples)
        self._links = None
        if self._scenario.output.links:
            self._links = LinksRecord(LinksFile.temporary(scratch), world.population.ids(), names)
        clock.process(self._watch())

    def tables(self) -> dict[str, Any]:
        """What has been recorded so far, as arguments of `Result`."""
        tables: dict[str, Any] = {
            name: typed(name, record.columns()) for name, record in self._records.items()
        }
        if self._world.course is not None:
            tables["course"] = pd.DataFrame(self._world.course.xy_m, columns=["x_m", "y_m"])
        links_file = self._links and self._links.flushed()
        return tables | {"timeseries": typed("timeseries", self.rows), "_links_file": links_file}

    def _watch(self) -> Process:
        for index in range(self._samples):
            yield self._clock.at(index * self._scenario.sample_interval_s, Turn.SAMPLE)
            self._sample(index, self._clock.now_s)

    def _sample(self, index: int, time_s: float) -> None:
        present = self._world.population.at(time_s)
        sky = self._dispatcher.sky()
        network = network_at(self._scenario, time_s)
        stations = np.concatenate([np.arange(self._grounds), sky.uav_of_cell + self._grounds, [-1]])
        before = self._last_station[present.person]
        previous = None
        if self._scenario.radio.handover_margin_db:
            scorer_index = np.full(self._grounds + len(sky.state) + 1, NOBODY)
            scorer_index[stations[:-1]] = np.arange(len(stations) - 1)
            previous = scorer_index[before]
        links = network.score(present.xy_m, sky.cells, previous)
        ground_only = network.score(present.xy_m, self._no_cells) if len(sky.cells) else links
        sample = Sample(
            index, time_s, present, sky, links, stations[links.serving], stations[links.feeder]
        )
        self._last_station[self._last_present] = NOBODY
        self._last_station[present.person], self._last_present = sample.station, present.person
        handed_over = (before != sample.station) & (before != NOBODY) & (sample.station != NOBODY)

        for record in self._records.values():
            record.add(sample)
        if self._links is not None:
            self._links.add(sample)
        self.rows.append(self._row(sample, ground_only, int(handed_over.sum())))

    def _row(self, sample: Sample, ground_only: Links, handovers: int) -> tuple[Any, ...]:
        links, sky, users = sample.links, sample.sky, len(sample.station)
        satisfied = np.count_nonzero(links.satisfied)
        serving = sky.rows[sky.uav_of_cell[links.feeder != NOBODY]]
        x_m, y_m = sample.present.xy_m.T.copy()
        overlapped = np.count_nonzero(circles_over(x_m, y_m, serving) > 1)
        in_state = np.bincount(sky.state, minlength=len(State)).tolist()
        return (
            sample.time_s,
            users,
            np.count_nonzero(links.serving != NOBODY),
            satisfied,
            satisfied / users if users else math.nan,
            links.sumrate_mbps,
            ground_only.sumrate_mbps,
            *_rate_spread(links.rate_mbps),
            overlapped / users if users else math.nan,
            len(serving),
            in_state[State.OUTBOUND] + in_state[State.MOVING] + in_state[State.RETURNING],
            handovers,
            round(sample.time_s - self._controller.decided_s, 9),
            sky.distance_m,
            sky.energy_wh,
            np.count_nonzero(ground_only.satisfied),
            self._dispatcher.posts,
            in_state[State.SWAPPING],
            in_state[State.LOST],
        )


def _rate_spread(rate_mbps: Floats) -> tuple[float, float, float]:
    """The 5th percentile, the median and Jain's index. The unserved count, at a rate of 0."""
    if not len(rate_mbps):
        return math.nan, math.nan, math.nan
    last = len(rate_mbps) - 1
    p05, median = np.interp((0.05 * last, 0.5 * last), np.arange(last + 1.0), np.sort(rate_mbps))
    squares = np.square(rate_mbps).sum()
    fairness = rate_mbps.sum() ** 2 / (len(rate_mbps) * squares) if squares else math.nan
    return p05, median, min(fairness, 1.0)
