"""Events, from the scenario or from a script: each goes to the process that it concerns."""

import json
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from uavsim.crowd.itinerary import Itinerary
from uavsim.crowd.reactions import Reactions
from uavsim.crowd.settings import Arrive, Gather, Leave
from uavsim.radio.network import Network
from uavsim.scenario.events import AnyEvent, in_order
from uavsim.scenario.schedule import Schedule, check_event_count
from uavsim.sim.clock import Clock, Process, Turn
from uavsim.sim.crowd import Crowds
from uavsim.streams import Stream, keyed_stream
from uavsim.world.build import World
from uavsim.world.network import build_network, network_under
from uavsim.world.site import map_frame
from uavsim.world.stations import places_m

_React = Callable[[Itinerary], tuple[Itinerary, int]]  # it also says how many people set off


class Events:
    """`schedule` learns of an event only as it happens, so nobody can know of one in advance."""

    def __init__(self, clock: Clock, world: World, crowds: Crowds) -> None:
        check_event_count(world.scenario)
        self._clock, self._world, self._crowds = clock, world, crowds
        self.notes: list[str] = []  # on the radio's files
        self._network = build_network(world.scenario, world.site, self.notes)
        self.schedule = Schedule(world.scenario)
        self.happened: list[dict[str, Any]] = []  # each one's row of events.csv, so far
        self.listeners: list[Callable[[AnyEvent], None]] = []
        self._repeats = Counter[str]()
        clock.process(self._play())

    def network_at(self, time_s: float | None) -> Network:
        return network_under(self._network, self.schedule, time_s)

    def happen(self, event: AnyEvent) -> None:
        self.schedule.add(event)
        row = event.model_dump(include={"time_s", "kind", "name"}) | {"people": 0}
        self.happened.append(row)
        if isinstance(event, Arrive):
            (reactions,) = self._reactions(event, 1)
            self._crowds.add(
                reactions.arrive(event, *places_m([event.at, event.to])), event.crowd_name
            )
            row["people"] = event.people
        elif isinstance(event, Gather | Leave):
            self._call(event, row)
        for listener in self.listeners:
            listener(event)

    def _play(self) -> Process:
        for _, event in in_order(self._world.scenario.events):
            yield self._clock.once_past(event.time_s, 0.0, Turn.EVENT)
            self.happen(event)

    def _call(self, event: Gather | Leave, row: dict[str, Any]) -> None:
        def counted(react: _React, itinerary: Itinerary) -> Itinerary:
            itinerary, people = react(itinerary)
            row["people"] += people
            return itinerary

        called = self.schedule.crowds_called(event)
        for crowd, reactions in zip(called, self._reactions(event, len(called)), strict=True):
            if isinstance(event, Gather):
                react = partial(reactions.gather, event, places_m([event.to])[0])
            else:
                exits, frame = self.schedule.exits(event, crowd), map_frame(self._world.scenario)
                react = partial(reactions.leave, event, places_m(exits, frame))
            self._crowds[crowd].interrupt(partial(counted, react))

    def _reactions(self, event: Arrive | Gather | Leave, crowds: int) -> list[Reactions]:
        """Draws that depend on the event alone, whatever its name. A repeat of it gets others."""
        keys = event.model_dump(exclude={"name"}, exclude_defaults=True) | {"kind": event.kind}
        content = json.dumps(keys, sort_keys=True)
        self._repeats[content] += 1
        key = f"{content}{self._repeats[content]}"
        rng = keyed_stream(self._world.scenario.seed, Stream.EVENT, key)
        return [Reactions(own, self._crowds.population.walk) for own in rng.spawn(crowds)]


def crowds_after(world: World, time_s: float) -> Crowds:
    """The crowds alone, with no fleet, once the events up to that time have happened."""
    clock = Clock()
    crowds = Crowds(clock, world.population, world.scenario.crowds)
    Events(clock, world, crowds)
    past_s = [event.time_s for event in world.scenario.events if event.time_s <= time_s]
    if past_s:
        clock.run(clock.once_past(max(past_s), 0.0, Turn.END))
    return crowds
