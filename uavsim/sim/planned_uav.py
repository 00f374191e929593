"""A UAV that keeps apart: it flies only its reserved plan, and seeks a new one for each order."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Any

import simpy

from uavsim.fleet.airframe import Leg, Pose
from uavsim.fleet.legs import NO_UAV, State
from uavsim.fleet.planner import FlightPlan, FlightPlanner, Start
from uavsim.sim.clock import Process, Turn, ticks
from uavsim.sim.uav import Uav

# The first pause lets all the others take their orders of the same instant.
_PAUSES_S = (0.0, 1.0, 2.0, 4.0, 8.0, 16.0)
_WORTH_A_NOTE_S = 15.0


class PlannedUav(Uav):
    def __init__(self, planner: FlightPlanner, replanned: Callable[[], None], *parts: Any) -> None:
        """`replanned` is told when `leave_by_s` may have changed. The `parts` are a `Uav`'s."""
        super().__init__(*parts)
        self._planner, self._replanned = planner, replanned
        self._plan: FlightPlan | None = None
        self._follows_order = self._arrived = False
        self._blocked_since_s = math.inf
        self._flying: tuple[Leg, State] | None = None

    def send_to(self, goal: Pose, channel: int, leave_by_s: float, relieves: int = NO_UAV) -> None:
        super().send_to(goal, channel, leave_by_s, relieves)
        self._follows_order = self._arrived = False
        self._planner.announce(self.number, goal if relieves == NO_UAV else None)

    def send_home(self) -> None:
        super().send_home()
        self._planner.announce(self.number, None)

    def put_on_station(self, pose: Pose) -> None:
        """If there is no room for it there, it starts from its pad."""
        self._plan = plan = self._planner.on_station(self._start()._replace(pose=pose, aloft=True))
        if plan and plan.hover:
            self.goal = pose  # so that it heeds an order to go home
            super().put_on_station(plan.hover)

    def _live(self) -> Process:
        while True:
            try:
                if self.state > State.RETURNING:
                    self._forget_plan()
                if self.goal is not None or self._plan is not None:
                    yield from self._obey()
                else:
                    self._blocked_since_s = math.inf
                    self._planner.announce(self.number, None)
                    yield self._clock.event()
            except simpy.Interrupt:
                continue

    def _obey(self) -> Process:
        """Follow the plan to its end, and meanwhile try for a better one until the order is met."""
        retry_s, tries = self._clock.now_s, 0
        while True:
            if self._is_due(retry_s):
                pause_s = _PAUSES_S[min(tries, len(_PAUSES_S) - 1)]
                retry_s = math.inf if self._replan(tries) else self._clock.now_s + pause_s
                tries += 1
            plan, next_s = self._plan, math.inf
            if plan is not None:
                on_its_way = self.goal and self._follows_order and not self._arrived
                if on_its_way and self._is_due(plan.arrive_s):
                    self._arrive()
                    if plan.hover != self.goal:  # any holder is now leaving, so move in
                        retry_s, tries = self._clock.now_s, 1
                if self._is_due(plan.times_s[-1]):
                    break
                if self._is_due(plan.leave_s) and self.state is not State.RETURNING:
                    self._give_up()
                next_s = self._fly_on(plan)
            yield self._clock.at(min(next_s, retry_s), Turn.FLIGHT)
        self._give_up()
        self._forget_plan()
        yield from self._land(plan.legs[-1].end, plan.depot)

    def _replan(self, tries: int) -> bool:
        """Whether the UAV now has the plan that it wants."""
        start, goal, planner = self._start(), self.goal, self._planner
        if goal is None:
            self._blocked_since_s = math.inf
            assert self._plan is not None
            if not self._is_due(self._plan.leave_s):
                self._plan = planner.home(start) or self._plan
            return self._is_due(self._plan.leave_s)
        is_relief = self._relieves != NO_UAV
        plan = None if is_relief else planner.to_goal(start, goal)
        if plan is None and not self._follows_order and (tries or is_relief):
            plan = planner.near_goal(start, goal)
        if plan is not None:
            self._plan, self._follows_order = plan, True
        on_duty = plan is not None or self.state is not State.RETURNING
        if on_duty and self._plan is not None and self.leave_by_s != self._plan.leave_s:
            self.leave_by_s = self._plan.leave_s
            self._replanned()
        if plan is not None and (is_relief or plan.hover == goal):
            self._blocked_since_s = math.inf
            return True
        self._blocked_since_s = min(self._blocked_since_s, start.time_s)
        if tries and self._is_due(self._blocked_since_s + _WORTH_A_NOTE_S):
            planner.note_blocked(goal, self._blocked_since_s, beside=self._follows_order)
        return False

    def _fly_on(self, plan: FlightPlan) -> float:
        """Take up the leg of this moment, in the state that suits it. Returns when it ends."""
        index = bisect_right(plan.times_s[:-1], self._clock.now, key=ticks) - 1
        if index < 0:
            return plan.times_s[0]
        leg, (from_s, to_s) = plan.legs[index], plan.times_s[index : index + 2]
        if self.goal is None:
            state = State.RETURNING
        elif self.at_work or self._arrived:
            state = State.HOVERING if leg.start == leg.end else State.MOVING
        else:
            state = State.OUTBOUND if self._follows_order else self.state
        if self._flying is None or self._flying[0] is not leg or self._flying[1] is not state:
            self._flying = leg, state
            if ticks(from_s) < self._clock.now:
                leg = leg._replace(start=self.pose, duration_s=to_s - self._clock.now_s)
            self._begin(leg, state)
        return to_s

    def _arrive(self) -> None:
        self._arrived, self._relieves = True, NO_UAV
        self._planner.announce(self.number, self.goal)
        self._report(self)

    def _give_up(self) -> None:
        if self.goal is not None:
            self.goal = None
            self._planner.announce(self.number, None)
            self._report(self)

    def _forget_plan(self) -> None:
        self._plan = None
        self._planner.release(self.number)

    def _start(self) -> Start:
        aloft = self.state <= State.RETURNING
        return Start(self.number, self._clock.now_s, self.pose, self.battery_wh, aloft)

    def _is_due(self, time_s: float) -> bool:
        return time_s < math.inf and ticks(time_s) <= self._clock.now
