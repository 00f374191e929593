"""One UAV's life: out to a hover point, on to the next, home, and a fresh battery."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import simpy

from uavsim.fleet.airframe import Airframe, Leg, Pose
from uavsim.fleet.legs import NO_UAV, Legs, State
from uavsim.sim.clock import Clock, Process, Turn


class Uav:
    def __init__(
        self,
        clock: Clock,
        airframe: Airframe,
        legs: Legs,
        number: int,
        pads: Sequence[simpy.Resource],
        report: Callable[["Uav"], None],
    ) -> None:
        """`report` is told when the UAV arrives, gives up its hover point or becomes ready."""
        self._clock, self._airframe, self._pads, self._report = clock, airframe, pads, report
        self._legs, self.number = legs, number
        self.state = State.READY
        self.goal: Pose | None = None
        self.leave_by_s = math.inf
        self.swaps = 0
        self._ahead: list[Pose] = []  # where the present leg ends, and the rest of its flight
        self._relieves = NO_UAV
        self._life = clock.process(self._live())

    @property
    def pose(self) -> Pose:
        return self._legs.pose(self._clock.now_s, self.number)

    @property
    def battery_wh(self) -> float:
        return float(self._legs.at(self._clock.now_s, self.number)["battery_wh"][0])

    @property
    def at_work(self) -> bool:
        return self.state in (State.HOVERING, State.MOVING)

    def send_to(self, goal: Pose, channel: int, leave_by_s: float, relieves: int = NO_UAV) -> None:
        """Order it to a hover point, which its battery must let it hold until `leave_by_s`."""
        self.goal, self.leave_by_s, self._relieves = goal, leave_by_s, relieves
        self._legs.table["channel"][self.number] = channel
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
        home = self._airframe.homeward(np.array([self.pose.place_m]))
        direct_wh = home.energy_wh.item()
        spent_wh = self._airframe.fleet.battery_wh - self.battery_wh
        if math.isinf(direct_wh) or spent_wh + direct_wh > self._airframe.usable_wh:
            # Power depends on speed, so turning back can cost more than the way that was checked.
            yield from self._fly(self._ahead, State.RETURNING)
            home = self._airframe.homeward(np.array([self.pose.place_m]))
        depot = home.depot.item()
        pad = Pose.on_pad(*self._airframe.depots_m[depot, :2].tolist())
        yield from self._fly(self._airframe.route(self.pose, pad), State.RETURNING)
        yield from self._land(pad, depot)

    def _land(self, pad: Pose, depot: int) -> Process:
        fleet = self._airframe.fleet
        if math.isfinite(fleet.battery_wh):
            self._hold(pad, State.SWAPPING)
            with self._pads[depot].request() as turn:
                yield turn
                yield self._clock.at(self._clock.now_s + fleet.swap_s, Turn.FLIGHT)
            self._legs.swap_battery(self.number)
            self.swaps += 1
        self._hold(pad, State.READY)
        self._report(self)

    def _fly(self, route: list[Pose], state: State) -> Process:
        for index, (start, end) in enumerate(pairwise([self.pose, *route])):
            self._ahead = route[index:]
            self._begin(leg := self._airframe.leg(start, end), state)
            yield self._clock.at(self._clock.now_s + leg.duration_s, Turn.FLIGHT)

    def _hold(self, pose: Pose, state: State) -> None:
        self._ahead = [pose]
        power_w = self._airframe.hover_w if state is State.HOVERING else 0.0
        self._begin(Leg(pose, pose, duration_s=0.0, power_w=power_w), state)

    def _begin(self, leg: Leg, state: State) -> None:
        self.state = state
        relieves = NO_UAV if state is State.HOVERING or not self.goal else self._relieves
        self._legs.begin(self._clock.now_s, self.number, leg, state, relieves)
