"""What all of a run's charts share: the time axis, and the events marked along it."""

from collections.abc import Iterator
from typing import NamedTuple

from uavsim.crowd.settings import RaceCrowd, VenueCrowd
from uavsim.report.drawing.words import shortened, time_unit
from uavsim.results.run import Result
from uavsim.scenario.model import Scenario

_MOST_MARKS = 40
_MOST_WAVES = 6


class Mark(NamedTuple):
    time_s: float
    name: str
    failure: bool = False


class Timeline(NamedTuple):
    end_s: float
    unit_s: float
    label: str
    marks: list[Mark]

    def act_at(self, time_s: float) -> str:
        """The name of the part of the programme that is on, if any."""
        begun = [mark for mark in self.marks if mark.time_s <= time_s and not mark.failure]
        return begun[-1].name if begun else ""


def end_of(result: Result) -> float:
    """Where the time axis ends, which is never at 0."""
    return float(result.summary["duration_s"] or result.scenario.sample_interval_s)


def timeline_of(result: Result) -> Timeline:
    scenario, end_s = result.scenario, end_of(result)
    label, unit_s = time_unit(end_s)
    marks = sorted(
        mark._replace(name=shortened(mark.name, 24))
        for mark in {*_programme(scenario), *_failures(scenario)}
        if mark.time_s < end_s
    )
    return Timeline(end_s, unit_s, label, marks[:_MOST_MARKS])


def _programme(scenario: Scenario) -> Iterator[Mark]:
    for crowd in scenario.crowds:
        if isinstance(crowd, VenueCrowd):
            if crowd.queue_share and crowd.doors_open_s and crowd.programme[0].time_s:
                yield Mark(0.0, "Queue")
            yield from (Mark(act.time_s, act.name) for act in crowd.programme)
            if crowd.leave_s is not None:
                yield Mark(crowd.leave_s, "Leaving")
        elif isinstance(crowd, RaceCrowd):
            waves = range(crowd.waves if crowd.wave_gap_s else 1)
            for wave in waves if len(waves) <= _MOST_WAVES else (0, waves[-1]):
                name = f"Wave {wave + 1}" if len(waves) > 1 else "Start"
                yield Mark(crowd.start_s + wave * crowd.wave_gap_s, name)
            if len(waves) > 1:  # ends the last wave's turn, without a label of its own
                yield Mark(crowd.start_s + len(waves) * crowd.wave_gap_s, "")


def _failures(scenario: Scenario) -> Iterator[Mark]:
    for failure in scenario.failures:
        if failure.uav is not None:
            yield Mark(failure.time_s, f"uav-{failure.uav} lost", failure=True)
        else:
            name = f"ground-{failure.ground_station}"
            yield Mark(failure.time_s, f"{name} down", failure=True)
            yield Mark(failure.time_s + failure.duration_s, f"{name} back", failure=True)
