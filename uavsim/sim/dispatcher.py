"""Keeps a UAV at each hover point of the plan: matches orders to UAVs, and sends reliefs."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np
import simpy
from scipy.optimize import linear_sum_assignment

from uavsim.fleet.airframe import Airframe, Pose
from uavsim.fleet.legs import NO_UAV, Legs, State
from uavsim.fleet.planner import ALLOWANCE_S, FlightPlanner
from uavsim.fleet.power import straight_s
from uavsim.fleet.rota import OUT_OF_RANGE_S, Offers, offers, relief_gap_s, takeover_times_s
from uavsim.fleet.settings import plannable
from uavsim.metrics.losses import Vacancy
from uavsim.metrics.sample import FleetSnapshot
from uavsim.radio.cells import CELL, Cells, cells_of, records_of
from uavsim.radio.pointing import Pointing
from uavsim.sim.clock import Clock, Process, Turn
from uavsim.sim.planned_uav import PlannedUav
from uavsim.sim.uav import Uav
from uavsim.units import Bools, Floats, Ints

# A UAV on its way home is turned round only if it has this much of a battery's use left.
_WORTH_RECALLING_SHARE = 0.5
_NOW_S = 1e-6


@dataclass(eq=False)
class _Post:
    pose: Pose
    channel: int
    holder: Uav | None = None
    relief: Uav | None = None


class Dispatcher:
    def __init__(
        self, clock: Clock, airframe: Airframe, pointing: Pointing, planner: FlightPlanner | None
    ) -> None:
        """With a `planner`, the UAVs keep apart."""
        self._pointing, self._planner = pointing, planner
        self._clock, self._airframe, self._fleet = clock, airframe, airframe.fleet
        depots = [Pose.on_pad(x_m, y_m) for x_m, y_m, _ in airframe.depots_m.tolist()]
        self._pads = pads = [simpy.Resource(clock, self._fleet.pads) for _ in depots]
        # Spread evenly over the depots, also when there are more depots than UAVs.
        size = self._fleet.size
        homes = [depots[uav * len(depots) // size] for uav in range(size)]
        self.legs = legs = Legs(homes, self._fleet.battery_wh)
        kind = Uav if planner is None else partial(PlannedUav, planner, self._wake)
        self.uavs = [
            kind(clock, airframe.of(uav), legs, uav, pads, self._on_report) for uav in range(size)
        ]
        self._posts: list[_Post] = []
        self._post_of: dict[Uav, _Post] = {}
        self._on_station = self._fleet.start == "on_station"
        self._change = clock.event()
        self.vacancies: list[Vacancy] = []
        self.unreached, self.detours_s = 0, list[float]()  # counted only under a stand-off
        if math.isfinite(self._fleet.battery_wh):
            clock.process(self._keep_posts_held())

    @property
    def posts(self) -> int:
        return len(self._posts)

    @property
    def has_queue(self) -> bool:
        """Whether a UAV is waiting for a pad, at any depot."""
        return any(pads.queue for pads in self._pads)

    def snapshot(self) -> FleetSnapshot:
        return FleetSnapshot(
            self.legs.at(self._clock.now_s), self._pointing, self._fleet.serve_in_flight
        )

    def available(self) -> int:
        """How many UAVs a plan may count on now."""
        return min(plannable(self._alive(), self._fleet), len(self._post_of) + len(self._free()))

    def at_hand(self) -> list[int]:
        """The numbers of the UAVs that would take an order now."""
        return sorted(uav.number for uav in (*self._post_of, *self._free()))

    def flying(self) -> Cells:
        """Where the UAVs at work are. One that is still on its way out counts as at its goal."""
        held = [(post, post.holder) for post in self._posts if post.holder is not None]
        poses = [holder.pose if holder.at_work else post.pose for post, holder in held]
        columns = {name: [getattr(pose, name) for pose in poses] for name in Pose._fields}
        return Cells(**columns, channel=[post.channel for post, _ in held])

    def as_pointed(self, cells: Cells) -> Cells:
        """The cells that were just taken, with the aims that their UAVs will really have."""
        holders = [post.holder.number for post in self._posts if post.holder is not None]
        whole_fleet = np.zeros(len(self.uavs), CELL)
        whole_fleet[holders] = records_of(cells)
        return cells_of(self._pointing.real(whole_fleet)[holders])

    def assign(self, cells: Cells) -> Ints:
        """Send UAVs to a new plan for the least total flight time. Returns the cells taken."""
        poses = map(Pose._make, records_of(cells)[list(Pose._fields)].tolist())
        posts = list(map(_Post, poses, cells.channel.tolist()))
        reliefs = {post.holder: post.relief for post in self._posts if post.relief is not None}
        uavs = [uav for uav in self.uavs if uav in self._post_of] + self._free()
        if self._on_station:
            self._put_on_station(uavs, posts)
        self._post_of = {}
        offer = self._offers(uavs, posts)
        cost_s = np.where(offer.stay_s >= 0, offer.flight_s, OUT_OF_RANGE_S)
        matched = zip(*linear_sum_assignment(cost_s), strict=True)
        pairs = [pair for pair in matched if offer.stay_s[pair] >= 0]
        if self._fleet.standoff_ratio:
            self.unreached += min(len(uavs), len(posts)) - len(pairs)
            self.detours_s += [self._detour_s(uavs[r], posts[c], cost_s[r, c]) for r, c in pairs]
        for row, column in pairs:
            self._send(uavs[row], posts[column], offer, (row, column))
        for row, column in pairs:  # a relief already in the air follows its holder
            relief = reliefs.get(uavs[row])
            if relief is not None and relief not in self._post_of:
                pair = (uavs.index(relief), column)
                if offer.stay_s[pair] > 0:
                    self._send(relief, posts[column], offer, pair)
        for uav in uavs:
            if uav not in self._post_of:
                uav.send_home()
        self._posts = [post for post in posts if post.holder is not None]
        self._wake()
        return np.sort(np.array([column for _, column in pairs], dtype=np.int64))

    def recall(self) -> None:
        """Send the whole fleet home."""
        for uav in self._post_of:
            uav.send_home()
        self._posts, self._post_of = [], {}

    def lose(self, uav: Uav) -> None:
        """Unless a relief is on its way, the UAV's post stays empty until the next decision."""
        post = self._post_of.get(uav)
        uav.lose()
        self._on_report(uav)
        if post is not None and post.holder is None:
            self._posts.remove(post)

    def _put_on_station(self, uavs: list[Uav], posts: list[_Post]) -> None:
        self._on_station = False
        home_wh = self._airframe.homeward(_places_m(posts)).energy_wh
        in_range = list(compress(posts, home_wh < self._airframe.usable_wh))
        rows, columns = linear_sum_assignment(self._offers(uavs, in_range).flight_s)
        if self._planner is not None:
            for row, column in zip(rows, columns, strict=True):
                self._planner.announce(uavs[row].number, in_range[column].pose)
        for row, column in zip(rows, columns, strict=True):
            uavs[row].put_on_station(in_range[column].pose)

    def _detour_s(self, uav: Uav, post: _Post, flight_s: float) -> float:
        east_m, north_m, up_m = np.subtract(post.pose.place_m, uav.pose.place_m)
        return float(flight_s - straight_s(self._fleet, math.hypot(east_m, north_m), up_m))

    def _alive(self) -> int:
        return sum(uav.state is not State.LOST for uav in self.uavs)

    def _free(self) -> list[Uav]:
        spent_wh = self._airframe.usable_wh * (1 - _WORTH_RECALLING_SHARE)
        least_wh = self._fleet.battery_wh - spent_wh if math.isfinite(spent_wh) else 0.0

        def fit(uav: Uav) -> bool:
            recallable = uav.state is State.RETURNING and uav.battery_wh >= least_wh
            return uav.state is State.READY or recallable

        return [uav for uav in self.uavs if uav.goal is None and fit(uav)]

    def _offers(self, uavs: list[Uav], posts: list[_Post]) -> Offers:
        now = self.legs.at(self._clock.now_s).take(numbers := [uav.number for uav in uavs])
        uavs_m = np.column_stack([now["x_m"], now["y_m"], now["altitude_m"]])
        offer = offers(self._airframe, numbers, uavs_m, now["battery_wh"], _places_m(posts))
        return offer._replace(stay_s=offer.stay_s - ALLOWANCE_S) if self._planner else offer

    def _send(self, uav: Uav, post: _Post, offer: Offers, pair: tuple[int, int]) -> None:
        if post.holder is None:
            post.holder, relieves = uav, NO_UAV
        else:
            post.relief, relieves = uav, post.holder.number
        self._post_of[uav] = post
        leave_by_s = self._clock.now_s + float(offer.flight_s[pair] + offer.stay_s[pair])
        uav.send_to(post.pose, post.channel, leave_by_s, relieves)

    def _on_report(self, uav: Uav) -> None:
        """A UAV has arrived, given up its post, or become ready."""
        post = self._post_of.get(uav)
        if post is not None and uav.goal is None:
            del self._post_of[uav]
            if post.holder is uav:
                lost = uav.state is State.LOST
                self.vacancies.append(Vacancy(self._clock.now_s, post.pose.place_m, lost))
            post.holder, post.relief = post.relief if post.holder is uav else post.holder, None
        elif post is not None and post.relief is uav and post.holder is not None:
            # The radios change over at one instant: two at one spot would jam each other.
            post.holder.send_home()
            del self._post_of[post.holder]
            post.holder, post.relief = uav, None
        elif post is not None:
            return
        self._wake()

    def _wake(self) -> None:
        if not self._change.triggered:
            self._change.succeed()

    def _keep_posts_held(self) -> Process:
        while True:
            self._change = self._clock.event()
            yield self._change | self._clock.at(self._launch_reliefs(), Turn.RELIEF)
            yield self._clock.at(self._clock.now_s, Turn.RELIEF)

    def _launch_reliefs(self) -> float:
        """Launch those that are due, most urgent first. Returns when the next one is."""
        now_s, free = self._clock.now_s, self._free()
        waiting = sorted((post for post in self._posts if post.relief is None), key=_deadline_s)
        if not free or not waiting:
            return math.inf
        spares = self._alive() - len(self._posts)
        gap_s = relief_gap_s(self._airframe, _places_m(self._posts), spares)
        deadline_s = np.array([max(_deadline_s(post), now_s) for post in waiting])
        offer = self._offers(free, waiting)
        launch_s = np.maximum(takeover_times_s(deadline_s, gap_s) - offer.flight_s, now_s)
        due = launch_s <= now_s + _NOW_S
        parked: Bools = np.array([[uav.state is State.READY] for uav in free])
        outlasts = launch_s + offer.flight_s + offer.stay_s > deadline_s + 1
        cost_s = np.where((offer.stay_s > 0) & outlasts & (parked | due), offer.flight_s, np.inf)
        next_s, left = math.inf, len(free)
        for column, post in enumerate(waiting):
            row = int(cost_s[:, column].argmin())
            if cost_s[row, column] == np.inf:
                continue
            if not due[row, column]:
                next_s = min(next_s, float(launch_s[row, column]))
            else:
                if post.holder is None:  # its new holder will need a relief in turn
                    next_s = now_s
                self._send(free[row], post, offer, (row, column))
            cost_s[row], left = np.inf, left - 1
            if not left:
                break
        return next_s


def _places_m(posts: list[_Post]) -> Floats:
    return np.reshape([post.pose.place_m for post in posts], (-1, 3))


def _deadline_s(post: _Post) -> float:
    return -math.inf if post.holder is None else post.holder.leave_by_s
