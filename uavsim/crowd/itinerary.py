"""A crowd's plan, with the detours and departures that events have added to it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from uavsim.crowd.paths import Paths, Present, Visits
from uavsim.crowd.walks import Walks
from uavsim.limits import MAX_FIXES, check_limit
from uavsim.units import Bools, Floats, Ints

# A delayed visit starts this much later still, so that rounding never finds its person absent.
_SLACK_S = 1e-6


class _Legs(NamedTuple):
    """A row a leg, by person and then time. A leg lasts until the person's next one begins.

    On a leg with a `plan_s`, the person follows their plan from that time of it. On any other they
    go straight to the next leg's place, and without a next leg they are gone.
    """

    person: Ints
    time_s: Floats
    xy_m: Floats  # (legs, 2)
    plan_s: Floats


@dataclass(frozen=True, eq=False)
class Itinerary:
    """The plan itself is never altered, so courses and gaps in tracks keep their meaning."""

    plan: Paths
    visits: Visits
    leaving: Bools  # (people,) who has been sent away
    _legs: _Legs | None = None  # None until the first change

    @classmethod
    def of(cls, plan: Paths) -> Self:
        return cls(plan, plan.visits(), np.zeros(len(plan), dtype=bool))

    def at(self, time_s: float | Floats, among: Ints | None = None) -> Present:
        """As `Paths.at`."""
        if self._legs is None:
            return self.plan.at(time_s, among)
        people = np.arange(len(self.plan)) if among is None else among
        now_s = np.broadcast_to(time_s, people.shape)
        legs, leg = self._legs, self._leg_at(people, now_s)
        plan_s = legs.plan_s[leg] + (now_s - legs.time_s[leg])
        on_plan = ~np.isnan(plan_s)
        planned = self.plan.at(plan_s[on_plan], people[on_plan])
        xy_m, along_m = np.full((len(people), 2), np.nan), np.full(len(people), np.nan)
        xy_m[~on_plan] = self._walked_m(leg[~on_plan], now_s[~on_plan])
        row = np.searchsorted(people, planned.person)
        xy_m[row], along_m[row] = planned.xy_m, planned.along_m
        here = ~np.isnan(xy_m[:, 0])
        return Present(people[here], xy_m[here], along_m[here])

    def with_detours(self, people: Ints, walks: Walks) -> Self:
        """These people take walks that end where they began, and then carry on."""
        legs, start_s, delay_s = self._all_legs, *np.zeros((2, len(self.plan)))
        start_s[people], delay_s[people] = walks.time_s[:, 0], walks.end_s - walks.time_s[:, 0]
        left = self._leg_at(people, start_s[people])
        plan_s = np.full(walks.time_s.shape, np.nan)
        plan_s[:, -1] = legs.plan_s[left] + (start_s[people] - legs.time_s[left])
        # Stretches of rows take turns: those that keep their times, then one person's later legs.
        edges = np.column_stack([left + 1, np.searchsorted(legs.person, people, "right")])
        rows = np.diff(edges.ravel(), prepend=0, append=len(legs.person))
        delays_s = np.zeros(len(rows))
        delays_s[1::2] = delay_s[people]
        delayed = legs._replace(time_s=legs.time_s + delays_s.repeat(rows))
        new = _legs_of(people, walks, plan_s)
        legs = _inserted(delayed, new, left[np.searchsorted(people, new.person)] + 1)

        person, come_s, go_s = self.visits
        since_s, by_s = start_s[person], delay_s[person]
        come_s = come_s + ((come_s > since_s) & (by_s > 0)) * (by_s + _SLACK_S)
        visits = Visits(person, come_s, np.maximum(go_s + (go_s >= since_s) * by_s, come_s))
        return replace(self, visits=visits, _legs=legs)

    def with_departures(self, people: Ints, walks: Walks) -> Self:
        """These people take walks, and are then gone for good. One from NaN is a going unseen."""
        legs, start_s, end_s = self._all_legs, *np.full((2, len(self.plan)), np.inf)
        start_s[people], end_s[people] = walks.time_s[:, 0], walks.end_s
        # Someone who has gone by then has no last leg to walk on from.
        last = np.searchsorted(legs.person, people, "right") - 1
        gone = np.isnan(legs.plan_s[last]) & (legs.time_s[last] < start_s[people])
        new = _legs_of(people, walks, np.full(walks.time_s.shape, np.nan))
        new = _rows(new, ~np.isin(new.person, people[gone]))
        kept = _rows(legs, legs.time_s <= start_s[legs.person])
        legs = _inserted(kept, new, np.searchsorted(kept.person, new.person, "right"))

        person, come_s, go_s = self.visits
        begun = come_s <= start_s[person]
        go_s = np.where(go_s >= start_s[person], end_s[person], go_s)
        visits = Visits(person[begun], come_s[begun], go_s[begun])
        leaving = self.leaving | np.isfinite(start_s)
        return replace(self, visits=visits, leaving=leaving, _legs=legs)

    @cached_property
    def _all_legs(self) -> _Legs:
        people = len(self.plan)
        as_planned = np.zeros(people), np.full((people, 2), np.nan), np.zeros(people)
        return self._legs or _Legs(np.arange(people), *as_planned)

    @cached_property
    def _keys(self) -> np.ndarray:
        return _sort_keys(self._all_legs.person, self._all_legs.time_s)

    def _leg_at(self, people: Ints, time_s: Floats) -> Ints:
        return np.searchsorted(self._keys, _sort_keys(people, time_s), "right") - 1

    def _walked_m(self, leg: Ints, now_s: Floats) -> Floats:
        """(legs, 2): where people are on these legs, or NaN once they have gone."""
        person, time_s, xy_m, _ = self._all_legs
        after = np.minimum(leg + 1, len(person) - 1)
        goes_on = (after > leg) & (person[after] == person[leg])
        done = (now_s - time_s[leg]) / np.where(goes_on, time_s[after] - time_s[leg], np.nan)
        on_the_way_m = xy_m[leg] + done[:, None] * (xy_m[after] - xy_m[leg])
        return np.where((now_s == time_s[leg])[:, None], xy_m[leg], on_the_way_m)


def _sort_keys(person: Ints, time_s: Floats) -> np.ndarray:
    """Complex numbers sort by their real part first, so one search serves all people."""
    keys = np.empty(len(person), complex)
    keys.real, keys.imag = person, time_s
    return keys


def _rows(legs: _Legs, chosen: Bools) -> _Legs:
    return _Legs._make(np.compress(chosen, column, axis=0) for column in legs)


def _legs_of(people: Ints, walks: Walks, plan_s: Floats) -> _Legs:
    row, time_s, xy_m = walks.rows()
    return _Legs(people[row], time_s, xy_m, plan_s[~np.isnan(walks.time_s)])


def _inserted(legs: _Legs, new: _Legs, before: Ints) -> _Legs:
    """With each new leg before the row that is given for it. Those rows are in rising order."""
    check_limit(len(legs.person) + len(before), MAX_FIXES, "waypoints", "events")
    order = np.insert(
        np.arange(len(legs.person)), before, len(legs.person) + np.arange(len(before))
    )
    return _Legs._make(
        np.concatenate(two).take(order, axis=0) for two in zip(legs, new, strict=True)
    )
