"""The monitor's records. Each takes samples in turn, and gives the columns of one table."""

import math
from typing import Any, NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.crowd.paths import Present
from uavsim.geometry.course import Course
from uavsim.radio.cells import CELL_FIELDS, NOBODY, Links
from uavsim.results.folder import writing_to
from uavsim.results.run import LinksFile
from uavsim.results.schema import COURSE_STRETCHES, TABLES
from uavsim.results.tables import as_text
from uavsim.scenario.world import World
from uavsim.sim.sky import Sky
from uavsim.sim.uav import State
from uavsim.streams import Stream, stream
from uavsim.units import Bools, Floats, Ints

_FRAMES = 361
_REPLAY_PEOPLE = 1_200


class Sample(NamedTuple):
    """`station` and `feeder` count ground stations and then all UAVs, on the air or not."""

    number: int
    time_s: float
    present: Present
    sky: Sky
    links: Links
    station: Ints  # (present,)
    feeder: Ints  # (cells,)


def _frame_stride(samples: int) -> int:
    return max(1, math.ceil((samples - 1) / (_FRAMES - 1)))


class UavRecord:
    def __init__(self, station_names: np.ndarray) -> None:
        self._names = station_names
        self._blocks = [np.empty((0, 11))]

    def add(self, sample: Sample) -> None:
        sky = sample.sky
        block = np.empty((len(sky.state), 11))
        block[:, :5], block[:, 5], block[:, 6] = sky.rows, sample.time_s, np.arange(len(block))
        block[:, 7], block[:, 8], block[:, 9] = sky.state, sky.radio_on, sky.battery_wh
        block[:, 10], block[sky.uav_of_cell, 10] = NOBODY, sample.feeder
        self._blocks.append(block[sky.state <= State.RETURNING.value])

    def columns(self) -> dict[str, Any]:
        names = (*CELL_FIELDS, "time_s", "uav", "state", "radio_on", "battery_wh", "backhaul")
        columns = dict(zip(names, np.concatenate(self._blocks).T, strict=True))
        states = np.array([state.name.lower() for state in State], dtype=object)
        return columns | {
            "state": states[columns["state"].astype(int)],
            "backhaul": self._names[columns["backhaul"].astype(int)],
        }


@compiled
def _tally(
    sums: Floats, number: int, lasts_s: float, person: Ints, rate_mbps: Floats, satisfied: Bools
) -> None:
    for i in range(len(person)):
        own = sums[person[i]]
        still_here = own[4] == number
        own[0] += 1
        own[1] += lasts_s
        own[2] += rate_mbps[i]
        own[3] += satisfied[i]
        own[4] = number + 1
        own[5] = 0.0 if satisfied[i] else own[5] * still_here + lasts_s
        own[6] = max(own[6], own[5])


class UserRecord:
    """A sample stands for the time until the next one, or until the run ends."""

    def __init__(self, world: World) -> None:
        self._world = world
        # Samples, seconds, rate, satisfied samples, next sample, this outage and the longest.
        self._sums = np.zeros((len(world.population), 7))

    def add(self, sample: Sample) -> None:
        left_s = max(self._world.duration_s - sample.time_s, 0.0)
        lasts_s = min(self._world.scenario.sample_interval_s, left_s)
        person, links = sample.present.person, sample.links
        _tally(self._sums, sample.number, lasts_s, person, links.rate_mbps, links.satisfied)

    def columns(self) -> dict[str, Any]:
        samples, present_s, rate_mbps, satisfied, _, _, outage_s = self._sums.T
        samples = np.where(samples > 0, samples, np.nan)
        return {
            "user": self._world.population.ids(),
            "crowd": self._world.population.crowd_of_each(),
            "present_s": present_s.round(6),
            "mean_rate_mbps": rate_mbps / samples,
            "satisfied_share": satisfied / samples,
            "longest_outage_s": outage_s.round(6),
        }


class ReplayRecord:
    """Some of the samples and some of the people, always the same ones, for maps."""

    def __init__(self, world: World, samples: int, station_names: np.ndarray) -> None:
        self._names, self._stride = station_names, _frame_stride(samples)
        population, scenario = world.population, world.scenario
        self._shown = np.ones(len(population), dtype=bool)
        if len(population) > _REPLAY_PEOPLE:
            times_s = np.arange(0, samples, self._stride) * scenario.sample_interval_s
            peak = max(len(population.at(time_s).person) for time_s in times_s)
            lots = stream(scenario.seed, Stream.REPLAY).permutation(len(population))
            self._shown = lots * peak < _REPLAY_PEOPLE * len(population)
        self._blocks = [np.empty((0, 6))]

    def add(self, sample: Sample) -> None:
        if sample.number % self._stride == 0:
            person, xy_m, _ = sample.present
            time_s = np.full(len(person), sample.time_s)
            block = np.column_stack([time_s, person, xy_m, sample.station, sample.links.satisfied])
            self._blocks.append(block[self._shown[person]])

    def columns(self) -> dict[str, Any]:
        time_s, row, x_m, y_m, station, satisfied = np.concatenate(self._blocks).T
        columns = (time_s, row, x_m.round(2), y_m.round(2), self._names[station.astype(int)])
        return dict(zip(TABLES["replay"], (*columns, satisfied), strict=True))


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
        for counts, weights in zip(
            self._counts, (None, sample.links.satisfied[on_course]), strict=True
        ):
            counts[frame] += np.bincount(bins.astype(int), weights, COURSE_STRETCHES)

    def columns(self) -> dict[str, Any]:
        frame, stretch = np.nonzero(self._counts[0])
        middle_m = ((stretch + 0.5) * self._bin_m).round(3)
        columns = (self._times_s[frame], middle_m, *self._counts[:, frame, stretch])
        return dict(zip(TABLES["course_service"], columns, strict=True))


class LinksRecord:
    """Every user at every sample. The rows go straight to disk."""

    def __init__(self, file: LinksFile, ids: list[str], station_names: np.ndarray) -> None:
        self._file, self._names = file, station_names
        self._ids = np.array([_quoted(str(as_text(own_id))) for own_id in ids], dtype=object)
        self._lines = [",".join(TABLES["links"])]

    def add(self, sample: Sample) -> None:
        person, xy_m, _ = sample.present
        columns = (
            self._ids[person],
            *xy_m.T,
            self._names[sample.station],
            sample.links.sinr_db,
            sample.links.rate_mbps,
        )
        line = f"{sample.time_s!r},{{}},{{!r}},{{!r}},{{}},{{!r}},{{!r}}".format
        self._lines += map(line, *(column.tolist() for column in columns))
        if len(self._lines) > 20_000:
            self.flushed()

    def flushed(self) -> LinksFile:
        path = self._file.path
        with writing_to(path.parent), path.open("a", encoding="utf-8", newline="") as file:
            file.write("\n".join([*self._lines, ""]))
        self._lines = []
        return self._file


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
