"""Which settings hold at a given time, and whether an event can happen at all."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from uavsim.crowd.settings import Arrive, Gather, Leave, names_of
from uavsim.errors import InputError, suggestion
from uavsim.limits import MAX_CROWD_EVENTS, MAX_EVENTS, MAX_PEOPLE, check_limit
from uavsim.placement.registry import check_placer
from uavsim.scenario.events import AnyEvent, Fail, Set, blaming, in_order, label_of, values_set
from uavsim.scenario.messages import explain
from uavsim.scenario.model import Scenario
from uavsim.scenario.profile import chosen
from uavsim.settings import Place

_TABLES = ("controller", "demand")
_FIXED = ("controller.first_placement_s", "demand.model")


class Schedule:
    """A scenario as its events leave it. They are added in order of time, by file or by script."""

    def __init__(self, scenario: Scenario) -> None:
        """As yet without the scenario's own events."""
        self._crowds, self._arrivals = scenario.crowds, list[Arrive]()
        self._people = sum(getattr(crowd, "people", 0) for crowd in scenario.crowds)
        # Failures are kept apart from the settings, or each change would check them all again.
        self._listed_failures, self._fails = scenario.failures, list[Fail]()
        self._changes_s = list[float]()
        self._settings = [scenario.model_copy(update={"events": (), "failures": ()})]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        schedule = cls(scenario)
        for index, event in in_order(scenario.events):
            with blaming(f"{label_of(event, index)}: "):
                schedule.add(event)
        return schedule

    def at(self, time_s: float | None) -> Scenario:
        """With the `controller`, `demand` and `failures` of that time. None is before any event."""
        now_s = -math.inf if time_s is None else time_s
        settings = self._settings[bisect_right(self._changes_s, now_s)]
        fails = self._fails[: bisect_right(self._fails, now_s, key=lambda fail: fail.time_s)]
        if failures := (*self._listed_failures, *fails):
            return BaseModel.model_copy(settings, update={"failures": failures})
        return settings

    def add(self, event: AnyEvent) -> None:
        """An event that is refused changes nothing."""
        match event:
            case Arrive():
                people = self._people + event.people
                check_limit(people, MAX_PEOPLE, "people", "all crowds together")
                self._people = people
                self._arrivals.append(event)
            case Gather():
                self.crowds_called(event)
            case Leave():
                for crowd in self.crowds_called(event):
                    self.exits(event, crowd)
            case Set():
                update = _with_key(self._settings[-1], event.key, event.value)
                self._settings.append(self._checked(update))
                self._changes_s.append(event.time_s)
            case Fail():
                # The scenario words the refusal. Masts are counted only once their files are read.
                if event.uav is not None and event.uav >= self._settings[-1].fleet.size:
                    self._checked({"failures": (event,)})
                self._fails.append(event)

    def crowds_called(self, event: Gather | Leave) -> list[int]:
        """The numbers of the crowds that an event is for, among those that have come so far."""
        late = [arrival.crowd_name for arrival in self._arrivals]
        own = [crowd.name or crowd.kind for crowd in self._crowds] + late
        labels = names_of(self._crowds) + late
        called = [i for i, name in enumerate(own) if event.crowd in (None, i, name, labels[i])]
        if event.crowd is not None and not called:
            known = ", ".join(f"{index} ({name})" for index, name in enumerate(own)) or "none"
            hint = suggestion(str(event.crowd), own)
            raise InputError(f"there is no crowd {event.crowd!r} by then, only: {known}{hint}")
        return called

    def exits(self, event: Leave, crowd: int) -> Sequence[Place]:
        """The event's own, or the crowd's gates, or any venue's, or where latecomers came in."""
        if event.exits is not None:
            return event.exits
        planned = len(self._crowds)
        for crowds in (self._crowds[crowd : crowd + 1], self._crowds):
            venues = (one for one in crowds if one.kind == "venue")
            if gates := [gate for venue in venues for gate in venue.gate_places()]:
                return gates
        if crowd >= planned:
            return [self._arrivals[crowd - planned].at]
        name = names_of(self._crowds)[crowd]
        raise InputError(f"it needs exits, as crowd {crowd} ({name}) has no venue's gates")

    def _checked(self, update: dict[str, Any]) -> Scenario:
        try:
            return self._settings[-1].model_copy(update=update)
        except ValidationError as error:
            raise InputError(explain(error, Scenario).removeprefix("failures.0.")) from None


def check_event_count(scenario: Scenario) -> None:
    """Before a run. A script may raise more events, and its result must still open."""
    check_limit(len(scenario.events), MAX_EVENTS, "events", "events")
    check_limit(len(scenario.failures), MAX_EVENTS, "failures", "failures")
    moves = sum(isinstance(event, Arrive | Gather | Leave) for event in scenario.events)
    check_limit(moves, MAX_CROWD_EVENTS, "events that move people", "events")


def check_placers(events: tuple[AnyEvent, ...]) -> None:
    for name in values_set(events, "controller.placer"):
        check_placer(str(name))


def _with_key(scenario: Scenario, key: str, value: Any) -> dict[str, Any]:
    fields = {
        f"{table}.{name}": field
        for table in _TABLES
        for name, field in type(getattr(scenario, table)).model_fields.items()
    }
    if key in _FIXED:
        raise InputError(f"{key} cannot change in a run")
    if key not in fields:
        hint = suggestion(key, fields.keys() - _FIXED)
        raise InputError(f"{key} is no key of controller or demand, so it cannot be set{hint}")
    if value is None and fields[key].default is not None:
        raise InputError(f"it needs a value for {key}")
    table, name = key.split(".")
    return {table: chosen(getattr(scenario, table)) | {name: value}}
