"""One crowd's day: people come in, follow the programme and go, unless an event intervenes."""

from bisect import bisect_right, insort
from collections.abc import Callable, Generator, Sequence
from typing import Any

import simpy

from uavsim.crowd.itinerary import Itinerary
from uavsim.crowd.paths import Paths, Present
from uavsim.crowd.population import Population
from uavsim.crowd.roster import Roster
from uavsim.crowd.settings import CrowdSettings
from uavsim.sim.clock import Clock, Process, Turn

# Lays out the rest of the day anew, from where people stand.
Change = Callable[[Itinerary], Itinerary]


class Crowd:
    def __init__(
        self, clock: Clock, plan: Paths, cues_s: Sequence[float], announce: Callable[[float], None]
    ) -> None:
        """`cues_s` are the starts of its acts or waves. `announce` is told whenever the crowd's
        first person comes, or its first since it was last empty."""
        self._clock, self._cues_s, self._announce = clock, cues_s, announce
        self._adopt(Itinerary.of(plan))
        self._life = clock.process(self._live())

    def at(self, time_s: float) -> Present:
        """Those on the site now, or anyone who was there at an earlier time."""
        among = self._roster.on_site if time_s == self._clock.now_s else None
        return self._itinerary.at(time_s, among)

    def interrupt(self, change: Change) -> None:
        self._life.interrupt(change)

    def _live(self) -> Process:
        while True:
            try:
                for come_s, go_s in self._occupied_spans_s():
                    yield self._reached(come_s)
                    self._announce(come_s)
                    yield from self._follow_the_programme(go_s)
                yield self._clock.event()
            except simpy.Interrupt as event:
                assert event.cause is not None
                self._adopt(event.cause(self._itinerary))

    def _follow_the_programme(self, go_s: float) -> Process:
        """One act or wave after another, until the last person has gone."""
        cues_s = [cue_s for cue_s in self._cues_s if self._clock.now_s < cue_s < go_s]
        for act_ends_s in (*cues_s, go_s):
            self._roster.admit(due_by_s=act_ends_s)
            yield self._reached(act_ends_s)
            self._roster.let_go(gone_by_s=self._clock.now_s)

    def _adopt(self, itinerary: Itinerary) -> None:
        self._itinerary, self._roster = itinerary, Roster(itinerary.visits)
        self._roster.admit(due_by_s=self._clock.now_s)

    def _occupied_spans_s(self) -> list[list[float]]:
        spans_s = self._itinerary.visits.occupied_spans_s()
        return list(spans_s[spans_s[:, 1] >= self._clock.now_s].tolist())

    def _reached(self, time_s: float) -> simpy.Event:
        return self._clock.once_past(time_s, 0.0, Turn.CROWD)


class Crowds:
    """All of a run's crowds. Nothing else knows where people are."""

    def __init__(self, clock: Clock, population: Population, settings: Sequence[CrowdSettings]):
        self._clock, self.population = clock, population
        self._arrivals_s = list[float]()
        self._arrival = clock.event()
        self._crowds = [
            Crowd(clock, plan, own.cues_s, self._on_arrival)
            for plan, own in zip(population.crowds, settings, strict=True)
        ]

    def __getitem__(self, index: int) -> Crowd:
        return self._crowds[index]

    def at(self, time_s: float) -> Present:
        return self.population.joined([crowd.at(time_s) for crowd in self._crowds])

    def add(self, plan: Paths, name: str) -> None:
        self.population = self.population.with_latecomers(plan, name)
        self._crowds.append(Crowd(self._clock, plan, (), self._on_arrival))

    def arrival_after(self, time_s: float) -> Generator[simpy.Event, Any, float]:
        """Wait until an empty crowd has had an arrival since then. Gives the first one's time."""
        while (first := bisect_right(self._arrivals_s, time_s)) == len(self._arrivals_s):
            yield self._arrival
        return self._arrivals_s[first]

    def _on_arrival(self, time_s: float) -> None:
        insort(self._arrivals_s, time_s)
        arrival, self._arrival = self._arrival, self._clock.event()
        arrival.succeed()
