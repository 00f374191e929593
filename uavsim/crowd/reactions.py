"""The walks that people take when an event calls them: to arrive, to gather and to leave."""

from dataclasses import dataclass

import numpy as np

from uavsim.crowd.itinerary import Itinerary
from uavsim.crowd.paths import Paths
from uavsim.crowd.settings import Arrive, Gather, Leave
from uavsim.crowd.walks import Walker, Walks, chained, paces_m_s, waypoint
from uavsim.units import Floats, Ints


@dataclass(frozen=True)
class Reactions:
    """One crowd's answer to one event. A change comes with the number of people who set off."""

    rng: np.random.Generator
    walk: Walker

    def arrive(self, event: Arrive, at_m: Floats, to_m: Floats) -> Paths:
        pace_m_s = paces_m_s(self.rng, event.people)
        at_m = self.walk.nearest_m(at_m[None], at_m[None])
        start = waypoint(self._times_s(event, event.people), np.tile(at_m, (event.people, 1)))
        walks = self._there_and_back(event, start, to_m, pace_m_s)
        return Paths.from_waypoints([walks.rows()], pace_m_s)

    def gather(self, event: Gather, to_m: Floats, crowd: Itinerary) -> tuple[Itinerary, int]:
        present = crowd.at(event.time_s).person
        people, start = self._set_off(event, crowd, present[~crowd.leaving[present]])
        here = ~np.isnan(start.end_m[:, 0])
        people, start = people[here], waypoint(start.end_s[here], start.end_m[here])
        walks = self._there_and_back(event, start, to_m, self._paces_m_s(crowd, people))
        return crowd.with_detours(people, walks), len(people)

    def leave(self, event: Leave, exits_m: Floats, crowd: Itinerary) -> tuple[Itinerary, int]:
        present = crowd.at(event.time_s).person
        people, start = self._set_off(event, crowd, present)
        here = ~np.isnan(start.end_m[:, 0])
        start_s, start_m = start.end_s[here], start.end_m[here]
        exit_m = self.walk.exit_m(start_m, exits_m)
        out = self.walk(start_m, exit_m, start_s, self._paces_m_s(crowd, people[here]))
        crowd = crowd.with_departures(people[here], chained(waypoint(start_s, start_m), out))
        # Whoever is away when their turn comes, as in a gap of their track, stays away.
        crowd = _staying_away(crowd, people[~here], start.end_s[~here])
        if event.share == 1:
            absent = np.setdiff1d(np.arange(len(crowd.plan)), present)
            crowd = _staying_away(crowd, absent, np.full(len(absent), event.time_s))
        return crowd, len(people)

    def _set_off(self, event: Gather | Leave, crowd: Itinerary, among: Ints) -> tuple[Ints, Walks]:
        """Who answers the call, and when and where they do; NaN for anyone away by then."""
        people = np.sort(self.rng.permutation(among)[: round(event.share * len(among))])
        start_s, start_m = self._times_s(event, len(people)), np.full((len(people), 2), np.nan)
        still_here = crowd.at(start_s, people)
        start_m[np.searchsorted(people, still_here.person)] = still_here.xy_m
        return people, waypoint(start_s, start_m)

    def _there_and_back(
        self, event: Arrive | Gather, start: Walks, to_m: Floats, pace_m_s: Floats
    ) -> Walks:
        drawn_m = self.rng.normal(to_m, event.spread_m, start.end_m.shape)
        goal_m = self.walk.scattered_m(drawn_m, start.end_m)
        there = self.walk(start.end_m, goal_m, start.end_s, pace_m_s)
        stay = waypoint(there.end_s + event.stay_s, there.end_m)
        return chained(start, there, stay, self.walk(stay.end_m, start.end_m, stay.end_s, pace_m_s))

    def _times_s(self, event: Arrive | Gather | Leave, people: int) -> Floats:
        return event.time_s + event.within_s * self.rng.random(people)

    def _paces_m_s(self, crowd: Itinerary, people: Ints) -> Floats:
        own_m_s = crowd.plan.pace_m_s
        return paces_m_s(self.rng, len(people)) if own_m_s is None else own_m_s[people]


def _staying_away(crowd: Itinerary, people: Ints, from_s: Floats) -> Itinerary:
    return crowd.with_departures(people, waypoint(from_s, np.full((len(people), 2), np.nan)))
