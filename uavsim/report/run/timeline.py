"""What all of a run's charts share: the time axis, and the events marked along it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from uavsim.crowd.settings import Leave, RaceCrowd, VenueCrowd
from uavsim.report.drawing.words import shortened, time_unit
from uavsim.results.run import Result
from uavsim.results.schema import EVENT_WINDOW_S
from uavsim.scenario.model import Scenario

_MOST_MARKS = 40
_MOST_WAVES = 6


class Mark(NamedTuple):
    time_s: float
    name: str
    failure: bool = False
    event: bool = False  # one of `[[events]]` that has a name


class Timeline(NamedTuple):
    end_s: float
    unit_s: float
    label: str
    marks: list[Mark]

    def act_at(self, time_s: float) -> str:
        """The names of the latest events, for a while, or else of the part of the programme."""
        begun = [mark for mark in self.marks if mark.time_s <= time_s]
        events = [mark for mark in begun if mark.event and time_s - mark.time_s <= EVENT_WINDOW_S]
        if events:
            return ", ".join(mark.name for mark in events if mark.time_s == events[-1].time_s)
        acts = [mark.name for mark in begun if not (mark.failure or mark.event)]
        return acts[-1] if acts else ""


def end_of(result: Result) -> float:
    """Where the time axis ends, which is never at 0."""
    return float(result.summary["duration_s"] or result.scenario.sample_interval_s)


def timeline_of(result: Result) -> Timeline:
    scenario, end_s = result.scenario, end_of(result)
    label, unit_s = time_unit(end_s)
    # Once everyone has been sent away, the rest of the programme plays to nobody.
    leaves = (event for event in scenario.events if isinstance(event, Leave))
    over_s = min((e.time_s for e in leaves if e.share == 1 and e.crowd is None), default=math.inf)
    acts = (mark for mark in _programme(scenario) if mark.time_s < over_s)
    marks = sorted(
        mark._replace(name=shortened(mark.name, 24))
        for mark in {*acts, Mark(over_s, ""), *_failures(scenario), *_events(result)}
        if mark.time_s < end_s or mark.event
    )
    kept = sorted(marks, key=lambda mark: not mark.event)[:_MOST_MARKS]
    return Timeline(end_s, unit_s, label, sorted(kept))


def _events(result: Result) -> Iterator[Mark]:
    named = result.events[result.events.name != ""]
    for time_s, name, kind in zip(named.time_s, named.name, named.kind, strict=True):
        yield Mark(time_s, name, failure=kind == "fail", event=True)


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
    for failure in scenario.all_failures():
        if failure.uav is not None:
            yield Mark(failure.time_s, f"uav-{failure.uav} lost", failure=True)
        else:
            name = f"ground-{failure.ground_station}"
            yield Mark(failure.time_s, f"{name} down", failure=True)
            yield Mark(failure.time_s + failure.duration_s, f"{name} back", failure=True)
