"""One UAV's life: out to a hover point, on to the next, home, and a fresh battery."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import simpy

from uavsim.fleet.airframe import Airframe, Leg, Pose
from uavsim.fleet.status import NO_UAV, Corner, State, Status
from uavsim.sim.clock import Clock, Process, Turn


class Uav:
    def __init__(
        self,
        clock: Clock,
        airframe: Airframe,
        pads: Sequence[simpy.Resource],
        depot: Pose,
        report: Callable[["Uav"], None],
    ) -> None:
        """`report` is told when the UAV arrives, gives up its hover point or becomes ready."""
        self._clock, self._airframe, self._pads, self._report = clock, airframe, pads, report
        self.state = State.READY
        self.goal: Pose | None = None
        self.channel = 0
        self.leave_by_s = math.inf
        self.swaps = 0
        self._leg = airframe.stay(depot, 0.0, hovering=False)
        self._ahead: list[Pose] = []  # where the present leg ends, and the rest of its flight
        self._relieves = NO_UAV
        self._corners: list[Corner] = []
        self._flown_m = self._drawn_wh = 0.0  # before the present leg
        self._drawn_at_swap_wh = 0.0
        self._parked: Status | None = self._status(0.0)  # kept, as it does not change
        self._life = clock.process(self._live())

    @property
    def pose(self) -> Pose:
        return self._leg.pose(self._clock.now_s)

    @property
    def battery_wh(self) -> float:
        return self.status(self._clock.now_s).battery_wh

    @property
    def at_work(self) -> bool:
        return self.state in (State.HOVERING, State.MOVING)

    def status(self, now_s: float) -> Status:
        return self._parked or self._status(now_s)

    def _status(self, now_s: float) -> Status:
        leg, pose, flown_m = self._leg, self._leg.end, self._flown_m
        if leg.start is not leg.end:
            pose, flown_m = leg.pose(now_s), flown_m + leg.length_m * leg.done_share(now_s)
        drawn_wh = self._drawn_wh + leg.energy_wh(now_s)
        left_wh = self._airframe.fleet.battery_wh - (drawn_wh - self._drawn_at_swap_wh)
        # Not through `Status(...)`, which takes as long as all the rest.
        return tuple.__new__(Status, (*pose, self.channel, self.state, flown_m, drawn_wh, left_wh))

    def corners(self) -> list[Corner]:
        """Its route so far."""
        return [*self._corners, self._corner(self.pose)]

    def send_to(self, goal: Pose, channel: int, leave_by_s: float, relieves: int = NO_UAV) -> None:
        """Order it to a hover point, which its battery must let it hold until `leave_by_s`."""
        self.goal, self.channel, self.leave_by_s = goal, channel, leave_by_s
        self._relieves, self._parked = relieves, None
        self._life.interrupt()

    def put_on_station(self, pose: Pose) -> None:
        self._hold(pose, State.HOVERING)

    def send_home(self) -> None:
        if self.goal is not None:
            self.goal = None
            self._life.interrupt()

    def lose(self) -> None:
        if self.state is not State.LOST:
            self.goal = None
            self._hold(self.pose, State.LOST)
            self._life.interrupt()

    def _live(self) -> Process:
        while True:
            try:
                if self.goal is not None:
                    yield from self._serve(self.goal)
                if self.state <= State.RETURNING:
                    yield from self._go_home()
                yield self._clock.event()
            except simpy.Interrupt:
                continue  # a new order cuts the old one short, wherever the UAV is

    def _serve(self, goal: Pose) -> Process:
        state = State.MOVING if self.at_work else State.OUTBOUND
        yield from self._fly(self._airframe.route(self.pose, goal), state)
        self._hold(goal, State.HOVERING)
        self._report(self)
        yield self._clock.at(self.leave_by_s, Turn.FLIGHT)
        self.goal = None
        self._report(self)

    def _go_home(self) -> Process:
        fleet = self._airframe.fleet
        home = self._airframe.homeward(np.array([self.pose.place_m]))
        direct_wh = home.energy_wh.item()
        spent_wh = fleet.battery_wh - self.battery_wh
        if math.isinf(direct_wh) or spent_wh + direct_wh > self._airframe.usable_wh:
            # Power depends on speed, so turning back can cost more than the way that was checked.
            yield from self._fly(self._ahead, State.RETURNING)
            home = self._airframe.homeward(np.array([self.pose.place_m]))
        depot = home.depot.item()
        pad = Pose.on_pad(*self._airframe.depots_m[depot, :2].tolist())
        yield from self._fly(self._airframe.route(self.pose, pad), State.RETURNING)
        if math.isfinite(fleet.battery_wh):
            self._hold(pad, State.SWAPPING)
            with self._pads[depot].request() as turn:
                yield turn
                yield self._clock.at(self._clock.now_s + fleet.swap_s, Turn.FLIGHT)
            self._drawn_at_swap_wh = self._drawn_wh
            self.swaps += 1
        self._hold(pad, State.READY)
        self._parked = self._status(self._clock.now_s)
        self._report(self)

    def _fly(self, route: list[Pose], state: State) -> Process:
        for index, (start, end) in enumerate(pairwise([self.pose, *route])):
            self._ahead = route[index:]
            self._begin(self._airframe.leg(start, end, self._clock.now_s), state)
            yield self._clock.at(self._clock.now_s + self._leg.duration_s, Turn.FLIGHT)

    def _hold(self, pose: Pose, state: State) -> None:
        self._ahead, hovering = [pose], state is State.HOVERING
        self._begin(self._airframe.stay(pose, self._clock.now_s, hovering=hovering), state)

    def _begin(self, leg: Leg, state: State) -> None:
        status = self.status(self._clock.now_s)
        self._flown_m, self._drawn_wh = status.flown_m, status.drawn_wh
        self._leg, self.state, self._parked = leg, state, None
        self._corners.append(self._corner(leg.start))

    def _corner(self, pose: Pose) -> Corner:
        relieves = NO_UAV if self.state is State.HOVERING or not self.goal else self._relieves
        return Corner(self._clock.now_s, *pose.place_m, self.state, relieves)
