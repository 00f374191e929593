"""The monitor: at each sample it scores the fleet against the crowd, and records what it sees."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uavsim.crowd.settings import Arrive
from uavsim.fleet.legs import State
from uavsim.metrics.overflight import uavs_over_crowds
from uavsim.metrics.records import (
    CourseRecord,
    LinksRecord,
    Record,
    ReplayRecord,
    StationRecord,
    UavRecord,
    UserRecord,
    route_columns,
)
from uavsim.metrics.sample import Sample
from uavsim.metrics.strain import strain
from uavsim.metrics.timeseries import timeseries_row
from uavsim.radio.cells import NOBODY, Cells, cells_of
from uavsim.radio.links import cause_codes
from uavsim.radio.masts import feeder_names, sector_records, station_names
from uavsim.results.run import LinksFile, Result
from uavsim.results.schema import Row, typed
from uavsim.scenario.events import AnyEvent
from uavsim.sim.clock import Clock, Process, Turn, sample_count
from uavsim.sim.controller import Controller
from uavsim.sim.crowd import Crowds
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.events import Events
from uavsim.units import Ints, Records
from uavsim.world.build import World


class Monitor:
    def __init__(
        self,
        clock: Clock,
        world: World,
        crowds: Crowds,
        events: Events,
        dispatcher: Dispatcher,
        controller: Controller,
        scratch: Path | None,
        brief: bool,
        baseline: bool,
    ) -> None:
        """A `brief` one records only what the summary and `strain` need.

        With no `baseline` the masts are not scored alone, so the `ground_only` figures are void.
        """
        self._clock, self._world, self._scenario = clock, world, world.scenario
        self._crowds, self._events = crowds, events
        self._dispatcher, self._controller = dispatcher, controller
        self._samples = sample_count(world.duration_s, self._scenario.sample_interval_s)
        sectors = sector_records(world.scenario.ground_stations, world.scenario.radio)
        fleet = self._scenario.fleet
        self._grounds, self._masts = len(sectors), len(self._scenario.ground_stations)
        self._no_cells, self._baseline = Cells(), baseline
        # Stations are numbered sectors first and then UAVs, so a number lasts the run.
        self._last_station = np.full(len(world.population), NOBODY)
        self._last_present = np.empty(0, dtype=np.int64)
        self._mast_of_sector = sectors["mast"]
        names = np.array(station_names(sectors, fleet.size), dtype=object)
        self._names = {  # for the columns that are recorded as numbers
            "station": names,
            "serving": names,
            "backhaul": np.array(feeder_names(self._masts, fleet.size, fleet.kind), dtype=object),
            "state": np.array([state.name.lower() for state in State], dtype=object),
        }
        self.rows: list[Row] = []
        self.as_ordered: dict[float, Cells] = {}  # by time, if beams point off their aims
        self.overflight_s = 0.0
        self._samples_with_a_queue = 0
        self._records: dict[str, Record] = {
            "uavs": UavRecord("uavs"),
            "stations": StationRecord("stations"),
        }
        if not brief:
            self._records["users"] = UserRecord(world)
            self._records["replay"] = ReplayRecord(world, self._samples)
            if world.course is not None:
                self._records["course_service"] = CourseRecord(world.course, self._samples)
        self._links = None
        if self._scenario.output.links:
            self._links = LinksRecord(LinksFile.temporary(scratch), world.population.ids(), names)
        clock.process(self._watch())
        events.listeners.append(self._on_event)

    def tables(self, corners: Records) -> dict[str, Any]:
        """What has been recorded so far, as arguments of `Result`."""
        recorded = {name: record.columns() for name, record in self._records.items()}
        tables: dict[str, Any] = {name: typed(name, []) for name in ("users", "replay")}
        for name, columns in (recorded | {"routes": route_columns(corners)}).items():
            for key in columns.keys() & self._names.keys():
                names = pd.Series(self._names[key], dtype=str).array
                columns[key] = names.take(columns[key].astype(int))
            tables[name] = typed(name, columns)
        if self._world.course is not None:
            tables["course"] = pd.DataFrame(self._world.course.xy_m, columns=["x_m", "y_m"])
        links_file = self._links and self._links.flushed()
        return tables | {"timeseries": typed("timeseries", self.rows), "_links_file": links_file}

    def strain(self, result: Result) -> dict[str, Any]:
        """`result` is this run's."""
        stations, uavs = (
            pd.DataFrame(self._records[key].columns()) for key in ("stations", "uavs")
        )
        queue_share = self._samples_with_a_queue / max(len(self.rows), 1)
        mast_of_row = self._world.mast_of_row
        return strain(result, stations, uavs, self._mast_of_sector, mast_of_row, queue_share)

    def _on_event(self, event: AnyEvent) -> None:
        if isinstance(event, Arrive):
            self._last_station = np.append(self._last_station, np.full(event.people, NOBODY))
            for record in (*self._records.values(), self._links):
                if isinstance(record, UserRecord | ReplayRecord | LinksRecord):
                    record.make_room(self._crowds.population)

    def _watch(self) -> Process:
        for index in range(self._samples):
            yield self._clock.at(index * self._scenario.sample_interval_s, Turn.SAMPLE)
            sample = self._sample(index, self._clock.now_s)
            for record in self._records.values():
                record.add(sample)
            if self._links is not None:
                self._links.add(sample)
            self.rows.append(timeseries_row(sample))
            people, fleet = self._crowds.population.people_per_user, self._scenario.fleet
            over = uavs_over_crowds(sample, people, fleet.crowded_people_per_m2)
            self.overflight_s += over * sample.lasts_s
            self._samples_with_a_queue += self._dispatcher.has_queue
            if self._scenario.radio.pointing_error_deg:
                ordered = sample.fleet.as_ordered[sample.fleet.uav_of_cell]
                self.as_ordered[sample.time_s] = cells_of(ordered)

    def _sample(self, index: int, time_s: float) -> Sample:
        present, fleet = self._crowds.at(time_s), self._dispatcher.snapshot()
        network = self._events.network_at(time_s)
        stations, feeders = (
            np.concatenate([np.arange(ground), fleet.uav_of_cell + ground, [NOBODY]])
            for ground in (self._grounds, self._masts)
        )
        before = self._last_station[present.person]
        links = network.score(present.xy_m, fleet.on_air, self._renumbered(before, stations))
        station = stations[links.serving]
        self._last_station[self._last_present] = NOBODY
        self._last_station[present.person], self._last_present = station, present.person
        handed_over = (before != station) & (before != NOBODY) & (station != NOBODY)
        scores_masts = self._baseline and len(fleet.on_air)
        return Sample(
            number=index,
            time_s=time_s,
            lasts_s=min(self._scenario.sample_interval_s, max(self._world.duration_s - time_s, 0)),
            present=present,
            fleet=fleet,
            links=links,
            ground_only=network.score(present.xy_m, self._no_cells) if scores_masts else links,
            stations=stations,
            station=station,
            cause=cause_codes(links),
            feeder=feeders[links.feeder],
            handovers=int(handed_over.sum()),
            uavs_planned=self._dispatcher.posts,
            placement_age_s=time_s - self._controller.decided_s,
        )

    def _renumbered(self, before: Ints, stations: Ints) -> Ints | None:
        """Users' last stations, as the scorer counts those that are now on the air."""
        if not self._scenario.radio.handover_margin_db:
            return None
        scorer_index = np.full(self._grounds + self._scenario.fleet.size + 1, NOBODY)
        scorer_index[stations[:-1]] = np.arange(len(stations) - 1)
        return scorer_index[before]
