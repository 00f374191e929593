"""The controller: it watches the crowd, asks for a placement, and hands it to the dispatcher."""

import heapq
import math
from collections.abc import Generator
from typing import Any

import numpy as np
import simpy

from uavsim.crowd.paths import Present
from uavsim.placement.near_side import on_near_side
from uavsim.placement.problem import Plan, Problem
from uavsim.placement.settings import ControllerSettings
from uavsim.radio.cells import Cells
from uavsim.results.schema import Row, row
from uavsim.scenario.events import AnyEvent, Decide, Set
from uavsim.sim.clock import Clock, Process, Turn, ticks
from uavsim.sim.crowd import Crowds
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.events import Events
from uavsim.streams import Stream, stream
from uavsim.units import Floats
from uavsim.world.build import World
from uavsim.world.stations import pads_of

_VELOCITY_WINDOW_S = 10.0
_Waiting = Generator[simpy.Event, Any, str]


class Controller:
    """While `problem` is set, the clock must stand still until `answer` is called."""

    def __init__(
        self, clock: Clock, world: World, crowds: Crowds, events: Events, dispatcher: Dispatcher
    ) -> None:
        self._clock, self._world, self._scenario = clock, world, world.scenario
        self._crowds, self._events, self._dispatcher = crowds, events, dispatcher
        self._placer_rng = stream(world.scenario.seed, Stream.PLACER)
        self._error_rng = stream(world.scenario.seed, Stream.POSITION_ERROR)
        self._depots_m = pads_of(world.scenario)
        self._memory: dict[str, Any] = {}
        self._answer = clock.event()
        self._begun = self._asked = False
        self._found_empty_s: float | None = None  # the time of the last picture, if it had nobody
        self._reports: list[tuple[float, bool]] = []  # when each arrives, and whether it is bad
        self._promised_share: float | None = 0.0
        self._as_pointed = Cells()  # the last plan, with its UAVs' pointing errors
        self._target_missed = self._had_uavs = False
        self.problem: Problem | None = None
        self.decisions: list[Row] = []
        self.plans: list[Cells] = []  # a decision each
        self.last_problem: Problem | None = None
        self.decided_s = math.nan
        self.cells_dropped = 0
        self._life = clock.process(self._control())
        events.listeners.append(self._on_event)

    @property
    def _settings(self) -> ControllerSettings:
        return self._events.schedule.at(self._clock.now_s).controller

    def answer(self, cells: Cells) -> None:
        self.problem = None
        self._answer.succeed(cells)

    def _on_event(self, event: AnyEvent) -> None:
        self._asked |= isinstance(event, Decide)
        if isinstance(event, Set) and event.key == "controller.placer":
            self._memory.clear()
        if isinstance(event, Decide | Set):
            self._life.interrupt()

    def _control(self) -> Process:
        while True:
            trigger = yield from self._next_trigger()
            # A plan made at the last instant would serve nobody.
            if trigger != "first" and self._clock.now >= ticks(self._world.duration_s):
                return
            self._begun |= trigger == "first"
            self._asked, self._reports, self.decided_s = False, [], self._clock.now_s
            users_xy_m, velocity_m_s = self._observe()
            if len(users_xy_m):
                self._found_empty_s = None
                yield from self._place(trigger, users_xy_m, velocity_m_s)
            else:
                self._found_empty_s = self._clock.ago_s(self._settings.latency_s)
                self._dispatcher.recall()
                self._memory.clear()
                nobody = self._events.network_at(None).score(users_xy_m, Cells())
                self._record(trigger, Plan(Cells(), nobody, target_met=True))

    def _next_trigger(self) -> _Waiting:
        after = int(self._clock.now)
        while True:
            try:
                return (yield from self._wait(after))
            except simpy.Interrupt:
                after = int(self._clock.now) - 1  # an event comes first, so this instant is to come

    def _wait(self, after: int) -> _Waiting:
        """Until a decision is due after that tick, under the settings of the moment."""
        settings = self._settings
        if not self._begun and (not self._asked or ticks(settings.first_placement_s) <= after + 1):
            yield self._clock.at(settings.first_placement_s, Turn.CONTROLLER)
            return "first"
        if self._asked:
            yield self._clock.at(self._clock.now_s, Turn.CONTROLLER)
            return "event"
        if self._found_empty_s is not None:
            arrival_s = yield from self._crowds.arrival_after(self._found_empty_s)
            yield self._clock.once_past(arrival_s, settings.latency_s, Turn.CONTROLLER)
            return "arrival"
        if settings.trigger == "degradation":
            return (yield from self._degradation(after))
        self._reports.clear()
        yield self._clock.at(self._next_multiple_s(settings.interval_s, after), Turn.CONTROLLER)
        return "periodic"

    def _place(self, trigger: str, users_xy_m: Floats, velocity_m_s: Floats) -> Process:
        self._answer, tethers = self._clock.event(), self._world.tethers
        self.problem = self.last_problem = problem = Problem(
            users_xy_m=users_xy_m,
            velocity_m_s=velocity_m_s,
            max_uavs=self._dispatcher.available(),
            controller=self._settings,
            fleet=self._scenario.fleet,
            rng=self._placer_rng,
            time_s=self.decided_s,
            horizon_s=self._settings.interval_s,
            flying=self._dispatcher.flying(),
            memory=self._memory,
            _airspace=self._world.airspace,
            _tethers=tethers and tethers.only(self._dispatcher.at_hand()),
            _network=self._events.network_at(self.decided_s),
        )
        cells = yield self._answer
        plan = problem.evaluate(on_near_side(cells, problem, self._depots_m))
        taken = self._dispatcher.assign(plan.cells)
        self.cells_dropped += len(cells) - len(taken)
        if len(taken) < len(plan.cells):
            plan = problem.evaluate(plan.cells[taken])
        self._promised_share, self._as_pointed = None, self._dispatcher.as_pointed(plan.cells)
        self._target_missed, self._had_uavs = not plan.target_met, problem.max_uavs > 0
        self._record(trigger, plan)

    def _record(self, trigger: str, plan: Plan) -> None:
        decision = row(
            "placements",
            time_s=self.decided_s,
            trigger=trigger,
            users=len(plan.links.serving),
            uavs=len(plan.cells),
            planned_satisfied_share=plan.satisfied_share,
            planned_sumrate_mbps=plan.sumrate_mbps,
            target_met=plan.target_met,
        )
        self.decisions.append(decision)
        self.plans.append(plan.cells)

    def _degradation(self, after: int) -> _Waiting:
        """Measure the service at each check, and act on it once the latency has passed."""
        settings, reports = self._settings, self._reports
        check_s = self._next_multiple_s(settings.check_interval_s, after)
        while True:
            if reports and ticks(reports[0][0]) <= ticks(check_s):
                yield self._clock.at(reports[0][0], Turn.CONTROLLER)
                _, degraded = heapq.heappop(reports)
                if degraded and self._clock.now >= ticks(self.decided_s + settings.min_gap_s):
                    return "degradation"
            else:
                yield self._clock.at(check_s, Turn.CONTROLLER)
                outdated = self._has_recovered() or self._is_degraded()
                heapq.heappush(reports, (check_s + settings.latency_s, outdated))
                check_s = self._next_multiple_s(settings.check_interval_s, ticks(check_s))

    def _has_recovered(self) -> bool:
        """A plan made with a station down, or with no UAV, may be too poor ever to degrade."""
        if not self._target_missed:
            return False
        was_up = self._events.network_at(self.decided_s).ground_up
        is_up = self._events.network_at(self._clock.now_s).ground_up
        uavs_back = not self._had_uavs and self._dispatcher.available() > 0
        return uavs_back or bool((is_up & ~was_up).any())

    def _is_degraded(self) -> bool:
        now_s = self._clock.now_s
        fleet = self._dispatcher.snapshot()
        users_xy_m = self._crowds.at(now_s).xy_m
        share = self._events.network_at(now_s).score(users_xy_m, fleet.on_air).satisfied_share
        return share is None or share <= self._promised() - self._settings.degradation_share

    def _promised(self) -> float:
        """The plan's share when it was made, but on the real links and beams, as the checks are."""
        if self._promised_share is None:
            assert self.last_problem is not None
            network = self._events.network_at(self.last_problem.time_s)
            links = network.score(self.last_problem.users_xy_m, self._as_pointed)
            self._promised_share = links.satisfied_share
        return self._promised_share or 0.0

    def _next_multiple_s(self, interval_s: float, after: int) -> float:
        """The first time after that tick that is whole intervals from the first placement."""
        if math.isinf(interval_s):
            return math.inf
        first_s = self._settings.first_placement_s
        count = math.floor((self._clock.now_s - first_s) / interval_s) - 1
        while ticks(first_s + count * interval_s) <= after:
            count += 1
        return first_s + count * interval_s

    def _observe(self) -> tuple[Floats, Floats]:
        """Positions as they were a latency ago, and velocities over the seconds before that."""
        seen_s = self._clock.ago_s(self._settings.latency_s)
        earlier_s = self._clock.ago_s(self._settings.latency_s + _VELOCITY_WINDOW_S)
        seen = self._seen_at(seen_s)
        velocity_m_s = np.zeros_like(seen.xy_m)
        if earlier_s < seen_s:
            earlier = self._seen_at(earlier_s)
            _, now, then = np.intersect1d(seen.person, earlier.person, True, return_indices=True)
            velocity_m_s[now] = (seen.xy_m[now] - earlier.xy_m[then]) / (seen_s - earlier_s)
            # Position error alone looks like movement, so keep only the part beyond it.
            noise_m2_s2 = 2 * (self._settings.position_error_m / (seen_s - earlier_s)) ** 2
            if noise_m2_s2 and len(now):
                velocity_m_s *= max(1 - noise_m2_s2 / np.square(velocity_m_s[now]).mean(), 0)
        return seen.xy_m, velocity_m_s

    def _seen_at(self, time_s: float) -> Present:
        present = self._crowds.at(time_s)
        if not self._settings.position_error_m:
            return present
        xy_m = self._error_rng.normal(present.xy_m, self._settings.position_error_m)
        return present._replace(xy_m=xy_m)
