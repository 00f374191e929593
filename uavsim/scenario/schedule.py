"""Which settings hold at a given time, and whether an event can happen at all."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, Self

from pydantic import ValidationError

from uavsim.crowd.settings import Arrive, Gather, Leave, names_of
from uavsim.errors import InputError, suggestion
from uavsim.limits import MAX_PEOPLE, check_limit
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
        self._changes_s = list[float]()
        self._settings = [
            scenario.model_copy(update={"events": ()}) if scenario.events else scenario
        ]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        schedule = cls(scenario)
        for index, event in in_order(scenario.events):
            with blaming(f"{label_of(event, index)}: "):
                schedule.add(event)
        return schedule

    def at(self, time_s: float | None) -> Scenario:
        """With the `controller`, `demand` and `failures` of that time. None is before any event."""
        return self._settings[0 if time_s is None else bisect_right(self._changes_s, time_s)]

    def add(self, event: AnyEvent) -> None:
        """An event that is refused changes nothing."""
        latest = self._settings[-1]
        match event:
            case Arrive():
                everyone = (*self._crowds, *self._arrivals, event)
                people = sum(getattr(crowd, "people", 0) for crowd in everyone)
                check_limit(people, MAX_PEOPLE, "people", "all crowds together")
                self._arrivals.append(event)
            case Gather():
                self.crowds_called(event)
            case Leave():
                for crowd in self.crowds_called(event):
                    self.exits(event, crowd)
            case Set():
                self._change(event.time_s, _with_key(latest, event.key, event.value))
            case Fail():
                self._change(event.time_s, {"failures": (*latest.failures, event)})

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

    def _change(self, time_s: float, update: dict[str, Any]) -> None:
        latest = self._settings[-1]
        try:
            self._settings.append(latest.model_copy(update=update))
        except ValidationError as error:
            as_listed = f"failures.{len(latest.failures)}."
            raise InputError(explain(error, Scenario).removeprefix(as_listed)) from None
        self._changes_s.append(time_s)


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
