"""The monitor's records. Each takes samples in turn, and gives the columns of one table.

Stations and states stay numbers here. The monitor gives them their names at the end.
"""

import math
from typing import Any, Protocol

import numpy as np

from uavsim.compiled import compiled
from uavsim.crowd.population import Population
from uavsim.fleet.legs import State
from uavsim.frames import as_text
from uavsim.geometry.course import Course
from uavsim.metrics.sample import Sample
from uavsim.radio.causes import CAUSES, SATISFIED
from uavsim.radio.cells import ALL_FIELDS, NOBODY
from uavsim.radio.links import best_stations, directions
from uavsim.results.folder import writing_to
from uavsim.results.run import LinksFile
from uavsim.results.schema import COURSE_STRETCHES, TABLES
from uavsim.streams import Stream, stream
from uavsim.units import Bools, Floats, Ints, Records
from uavsim.world.build import World

_FRAMES = 361
_REPLAY_PEOPLE = 1_200
_USER_SUMS = np.dtype(
    [(name, float) for name in ("samples", "present_s", "rate_mbps")]
    + [("turned_away", int), ("second_choice", int)]
    + [("next_sample", int), ("outage_s", float), ("longest_outage_s", float)]
    + [("causes", int, len(CAUSES))]
)


class Record(Protocol):
    def add(self, sample: Sample) -> None: ...
    def columns(self) -> dict[str, Any]: ...


def _frame_stride(samples: int) -> int:
    return max(1, math.ceil((samples - 1) / (_FRAMES - 1)))


def route_columns(corners: Records) -> dict[str, Any]:
    """Where each UAV took off, turned, stopped and came down, in order of UAV and then time."""
    flying = corners["state"] <= State.RETURNING
    ends = np.roll(flying, 1) & (np.diff(corners["uav"], prepend=-1) == 0)
    return {name: corners[name][flying | ends] for name in TABLES["routes"]}


class _Rows:
    """A table of numbers, to which each sample adds some rows."""

    def __init__(self, table: str) -> None:
        self._names = list(TABLES[table])
        self._blocks = [np.empty((len(self._names), 0))]

    def _append(self, kept: Bools, **columns: Any) -> None:
        """A column may be one number for all rows. One that is left out is NaN."""
        block = np.empty((len(self._names), len(kept)))
        for index, name in enumerate(self._names):
            block[index] = columns.get(name, math.nan)
        self._blocks.append(block.compress(kept, axis=1))

    def columns(self) -> dict[str, Any]:
        return dict(zip(self._names, np.hstack(self._blocks), strict=True))


class UavRecord(_Rows):
    """The UAVs that are in the air."""

    def add(self, sample: Sample) -> None:
        fleet = sample.fleet
        feeder = np.full(len(fleet.uavs), NOBODY)
        feeder[fleet.uav_of_cell] = sample.feeder
        own = {name: fleet.uavs[name] for name in (*ALL_FIELDS, "state", "battery_wh")}
        own |= {"uav": np.arange(len(feeder)), "radio_on": fleet.radio_on, "backhaul": feeder}
        self._append(fleet.state <= State.RETURNING.value, time_s=sample.time_s, **own)


class StationRecord(_Rows):
    """Only stations that someone chose have a row, since a city may have thousands."""

    def add(self, sample: Sample) -> None:
        down, up = directions(links := sample.links)
        users = down.loads.users
        own = {"station": sample.stations[:-1], "users": users}
        for prefix, way in (("", down), ("up_", up)):
            if way is not None:
                own[f"{prefix}load"] = way.loads.load
                own[f"{prefix}demand_mbps"] = users * way.demand_mbps
                own[f"{prefix}carried_mbps"] = way.carried_mbps
        first, moved = best_stations(links), links.second_choice
        refused, passed_on, taken_in = (
            np.bincount(stations, minlength=len(users))
            for stations in (first[links.turned_away], first[moved], links.serving[moved])
        )
        own |= {"turned_away": refused, "passed_on": passed_on, "second_choice": taken_in}
        self._append(users + refused + passed_on > 0, time_s=sample.time_s, **own)


@compiled
def _tally(
    sums: Records, number: int, lasts_s: float, person: Ints, rate_mbps: Floats, cause: Ints
) -> None:
    for i in range(len(person)):
        own = sums[person[i]]
        still_here = own.next_sample == number
        own.samples += 1
        own.present_s += lasts_s
        own.rate_mbps += rate_mbps[i]
        own.causes[cause[i]] += 1
        own.next_sample = number + 1
        own.outage_s = 0.0 if cause[i] == SATISFIED else own.outage_s * still_here + lasts_s
        own.longest_outage_s = max(own.longest_outage_s, own.outage_s)


class UserRecord:
    def __init__(self, world: World) -> None:
        self._population = world.population
        self._sums = np.zeros(len(world.population), _USER_SUMS)

    def make_room(self, population: Population) -> None:
        """For its last crowd, which has just come."""
        self._population = population
        self._sums = np.append(self._sums, np.zeros(len(population.crowds[-1]), _USER_SUMS))

    def add(self, sample: Sample) -> None:
        person, links = sample.present.person, sample.links
        _tally(self._sums, sample.number, sample.lasts_s, person, links.rate_mbps, sample.cause)
        self._sums["turned_away"][person[links.turned_away]] += 1
        self._sums["second_choice"][person[links.second_choice]] += 1

    def columns(self) -> dict[str, Any]:
        sums = self._sums
        samples = np.where(sums["samples"] > 0, sums["samples"], np.nan)
        return {
            "user": self._population.ids(),
            "crowd": self._population.crowd_of_each(),
            "present_s": sums["present_s"].round(6),
            "mean_rate_mbps": sums["rate_mbps"] / samples,
            "satisfied_share": sums["causes"][:, SATISFIED] / samples,
            "longest_outage_s": sums["longest_outage_s"].round(6),
            "main_cause": np.array(CAUSES)[
                (sums["causes"] * (np.arange(len(CAUSES)) != SATISFIED)).argmax(axis=1)
            ],
            "turned_away_share": sums["turned_away"] / samples,
            "second_choice_share": sums["second_choice"] / samples,
        }


class ReplayRecord(_Rows):
    """Some of the samples and some of the people, always the same ones, for maps.

    Each person draws a lot from 0 to 1, and is shown if it is below the share that fits. If events
    bring far more people than were planned, that share is halved from then on.
    """

    def __init__(self, world: World, samples: int) -> None:
        super().__init__("replay")
        population, scenario = world.population, world.scenario
        self._seed, self._share, self._stride = scenario.seed, 1.0, _frame_stride(samples)
        self._lots = self._draw_lots(len(population), 0)
        if len(population) > _REPLAY_PEOPLE:
            times_s = np.arange(0, samples, self._stride) * scenario.sample_interval_s
            peak = max(len(population.at(time_s).person) for time_s in times_s)
            self._share = _REPLAY_PEOPLE / max(peak, _REPLAY_PEOPLE)

    def make_room(self, population: Population) -> None:
        lots = self._draw_lots(len(population.crowds[-1]), len(population.crowds))
        self._lots = np.append(self._lots, lots)

    def _draw_lots(self, people: int, draw: int) -> Floats:
        return stream(self._seed, Stream.REPLAY, draw).permutation(people) / max(people, 1)

    def add(self, sample: Sample) -> None:
        if sample.number % self._stride == 0:
            lots = self._lots[sample.present.person]
            while len(lots) * self._share > 2 * _REPLAY_PEOPLE:
                self._share /= 2
            person, (x_m, y_m) = sample.present.person, sample.present.xy_m.round(2).T
            own = {"row": person, "serving": sample.station}
            for name in ("satisfied", "turned_away", "second_choice"):
                own[name] = getattr(sample.links, name)
            self._append(lots < self._share, time_s=sample.time_s, x_m=x_m, y_m=y_m, **own)


class CourseRecord:
    """User-samples by stretch of the course and span of time."""

    def __init__(self, course: Course, samples: int) -> None:
        self._bin_m, self._stride = course.length_m / COURSE_STRETCHES, _frame_stride(samples)
        self._times_s = np.zeros(math.ceil(samples / self._stride))
        self._counts = np.zeros((2, len(self._times_s), COURSE_STRETCHES))

    def add(self, sample: Sample) -> None:
        frame, within = divmod(sample.number, self._stride)
        if not within:
            self._times_s[frame] = sample.time_s
        on_course = ~np.isnan(sample.present.along_m)
        bins = (sample.present.along_m[on_course] / self._bin_m).clip(0, COURSE_STRETCHES - 1)
        satisfied = sample.links.satisfied[on_course]
        for counts, weights in zip(self._counts, (None, satisfied), strict=True):
            counts[frame] += np.bincount(bins.astype(int), weights, COURSE_STRETCHES)

    def columns(self) -> dict[str, Any]:
        frame, stretch = np.nonzero(self._counts[0])
        users, satisfied = self._counts[:, frame, stretch]
        middle_m = ((stretch + 0.5) * self._bin_m).round(3)
        where = {"time_s": self._times_s[frame], "distance_m": middle_m}
        return where | {"users": users, "satisfied": satisfied}


class LinksRecord:
    """Every user at every sample. The rows go straight to disk."""

    def __init__(self, file: LinksFile, ids: list[str], station_names: np.ndarray) -> None:
        self._file, self._names = file, station_names
        self._ids = _as_cells(ids)
        self._lines = [",".join(TABLES["links"])]

    def make_room(self, population: Population) -> None:
        self._ids = np.append(self._ids, _as_cells(population.ids()[len(self._ids) :]))

    def add(self, sample: Sample) -> None:
        person, xy_m, _ = sample.present
        links = sample.links
        serving = self._names[sample.station]
        first_choice = self._names[sample.stations[best_stations(links)]]
        columns = [self._ids[person], *xy_m.T, serving, links.sinr_db, links.rate_mbps]
        columns += [links.up_rate_mbps, links.cause, first_choice]
        columns += [links.turned_away, links.second_choice]
        line = (repr(sample.time_s) + ",{}" * len(columns)).format
        self._lines += map(line, *(column.tolist() for column in columns))
        if len(self._lines) > 20_000:
            self.flushed()

    def flushed(self) -> LinksFile:
        path = self._file.path
        with writing_to(path.parent), path.open("a", encoding="utf-8", newline="") as file:
            file.write("\n".join([*self._lines, ""]))
        self._lines = []
        return self._file


def _as_cells(ids: list[str]) -> np.ndarray:
    return np.array([_quoted(str(as_text(own_id))) for own_id in ids], dtype=object)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
