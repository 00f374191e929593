"""The `venue` crowd. Everyone takes their next walk in one round of array arithmetic."""

import math
from collections.abc import Iterator

import numpy as np

from uavsim.crowd.hotspots import fold_into
from uavsim.crowd.paths import Paths
from uavsim.crowd.settings import VenueCrowd
from uavsim.crowd.walks import Walker, Walks, chained, paces_m_s, waypoint
from uavsim.limits import MAX_FIXES, check_limit
from uavsim.units import Floats

_TO_BLAME = "a venue's people and stay_s"


def venue_paths(
    crowd: VenueCrowd, rng: np.random.Generator, duration_s: float | None, walk: Walker
) -> Paths:
    """Without `leave_s`, people stay for at least `duration_s`."""
    venue = _Venue(crowd, rng)
    arrive_s = venue.arrival_times_s()
    gate = rng.integers(len(crowd.gates_m), size=crowd.people)
    gate_m = np.array(crowd.gates_m)[gate]
    queue_m = walk.scattered_m(venue.scatter(gate_m, crowd.queue_spread_m), gate_m)
    first_leave_s = math.inf if crowd.leave_s is None else crowd.leave_s
    end_s = (duration_s or 0.0) if crowd.leave_s is None else math.inf
    leave_s = rng.random(crowd.people) * crowd.leave_spread_s + first_leave_s
    last_walk_s = min(end_s, first_leave_s + crowd.leave_spread_s)
    stays = last_walk_s / crowd.stay_s + len(crowd.programme)
    check_limit(2 * stays * crowd.people, MAX_FIXES, "waypoints", _TO_BLAME)

    free_s = venue.entry_times_s(arrive_s, gate)
    legs = [chained(waypoint(arrive_s, queue_m), waypoint(free_s, queue_m)).rows()]
    place_m = queue_m
    while (kept := (free_s < leave_s) & (free_s <= end_s)).any():
        # Routes are shared, so those past the end walk too: a longer run must start as this one.
        walking, act = free_s < leave_s, venue.act_at(free_s)
        goal_m = place_m.copy()
        goal_m[walking] = walk.scattered_m(venue.choose_places(act)[walking], place_m[walking])
        there = walk(place_m, goal_m, free_s, venue.pace_m_s)
        move_on_s = np.minimum(venue.moving_on_s(there.end_s, act), leave_s)
        free_s = np.where(walking, np.maximum(there.end_s, move_on_s), free_s)
        place_m = there.end_m
        time_s, xy_m = chained(there, waypoint(free_s, place_m))
        legs.append(Walks(np.where(kept[:, None], time_s, np.nan), xy_m).rows())
        check_limit(sum(len(leg.time_s) for leg in legs), MAX_FIXES, "waypoints", _TO_BLAME)
    if crowd.leave_s is not None:
        legs.append(walk(place_m, queue_m, free_s, venue.pace_m_s).rows())
    return Paths.from_waypoints(legs, venue.pace_m_s)


def out_of_reach_notes(crowd: VenueCrowd, walk: Walker) -> Iterator[str]:
    """Of areas that are deep in a building or in water, or cut off from a gate."""
    gates_m = np.array(crowd.gates_m)
    for area in crowd.areas:
        centre_m = np.tile([area.x_m or 0.0, area.y_m or 0.0], (len(gates_m), 1))
        short_m = np.hypot(*(walk.nearest_m(centre_m, gates_m) - centre_m).T)
        if short_m.max() > area.spread_m:
            yield (
                f"people from gate {short_m.argmax()} can come no nearer than "
                f"{short_m.max():,.0f} m to the area {area.name!r} for buildings or water"
            )


class _Venue:
    """The draws. Each is made for everyone, so a longer run starts as a shorter one does."""

    def __init__(self, crowd: VenueCrowd, rng: np.random.Generator) -> None:
        self.crowd = crowd
        self.rng = rng
        self.pace_m_s = paces_m_s(rng, crowd.people, crowd.walk_m_s)
        self.changes_s = np.array([*(act.time_s for act in crowd.programme[1:]), math.inf])
        draws = np.array(
            [[act.draw.get(area.name, 0) for area in crowd.areas] for act in crowd.programme]
        ).cumsum(axis=1)
        self.cumulative_draw = draws / draws[:, -1:]
        self.areas_m = np.array([(area.x_m, area.y_m, area.spread_m) for area in crowd.areas])

    def arrival_times_s(self) -> Floats:
        """Rising. The queue is there at time 0, and the rest follow the arrival curve."""
        late = self.crowd.people - round(self.crowd.people * self.crowd.queue_share)
        arrive_s = np.zeros(self.crowd.people)
        if late:
            curve_s, weights = np.array([(a.time_s, a.weight) for a in self.crowd.arrivals]).T
            fine_s = np.unique(np.linspace(curve_s[:-1], curve_s[1:], 100))
            middle_weights = np.interp((fine_s[1:] + fine_s[:-1]) / 2, curve_s, weights)
            arrived = np.append(0, np.cumsum(middle_weights * np.diff(fine_s)))
            arrive_s[-late:] = np.interp(self.rng.random(late) * arrived[-1], arrived, fine_s)
        return np.sort(arrive_s)

    def entry_times_s(self, arrive_s: Floats, gate: np.ndarray) -> Floats:
        """Each gate lets people in, first come first served, at its own rate."""
        entry_s = np.maximum(arrive_s, self.crowd.doors_open_s)
        for index in range(len(self.crowd.gates_m)):
            line = gate == index
            ahead_s = np.arange(np.count_nonzero(line)) / self.crowd.gate_people_per_s
            turn_s = np.maximum.accumulate(entry_s[line] - ahead_s) + ahead_s
            entry_s[line] = np.maximum(entry_s[line], turn_s)
        return entry_s

    def act_at(self, time_s: Floats) -> np.ndarray:
        return np.searchsorted(self.changes_s, time_s, side="right")

    def choose_places(self, act: np.ndarray) -> Floats:
        area = (self.rng.random((len(act), 1)) >= self.cumulative_draw[act]).sum(axis=1)
        return self.scatter(self.areas_m[area, :2], self.areas_m[area, 2:])

    def scatter(self, centres_m: Floats, spread_m: Floats | float) -> Floats:
        size_m = np.array([self.crowd.width_m, self.crowd.height_m])
        xy_m = self.rng.normal(centres_m, spread_m)
        return fold_into(xy_m, size_m) if np.isfinite(size_m).all() else xy_m

    def moving_on_s(self, there_s: Floats, act: np.ndarray) -> Floats:
        """People move on when they have had enough, or soon after the programme changes."""
        restless_s = there_s + self.rng.exponential(self.crowd.stay_s, len(act))
        drawn_s = self.changes_s[act] + self.rng.random(len(act)) * self.crowd.reaction_s
        return np.asarray(np.minimum(restless_s, drawn_s))
