"""Simulated time. It counts whole nanoseconds, so that instants which should meet do meet."""

import math
from collections.abc import Generator
from enum import IntEnum
from typing import Any

import simpy
from simpy.events import EventPriority

Process = Generator[simpy.Event, Any, None]
_TICKS_PER_S = 1_000_000_000


class Turn(IntEnum):
    """Who goes first within one instant. SimPy's own 0 and 1 let each turn's effects settle."""

    CROWD = 2
    EVENT = 3
    SCRIPT = 4
    CONTROLLER = 5
    FLIGHT = 6
    RELIEF = 7
    SAMPLE = 8
    END = 9


def ticks(time_s: float) -> int:
    return round(time_s * _TICKS_PER_S)


def sample_count(duration_s: float, interval_s: float) -> int:
    """How many whole multiples of the interval lie from 0 up to and including the end."""
    last = math.floor(duration_s / interval_s) + 1
    return last + (ticks(last * interval_s) <= ticks(duration_s))


class _Alarm(simpy.Event):
    """A timeout with a turn."""

    def __init__(self, env: simpy.Environment, delay: int, turn: Turn) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(turn), delay)


class Clock(simpy.Environment):
    @property
    def now_s(self) -> float:
        return self.now / _TICKS_PER_S

    def ago_s(self, delay_s: float) -> float:
        """The time `delay_s` ago, and 0 at the earliest."""
        return max(self.now - ticks(delay_s), 0) / _TICKS_PER_S

    def at(self, time_s: float, turn: Turn) -> simpy.Event:
        """An event at that time: now if it is past, and never if it is inf."""
        if time_s == math.inf:
            return self.event()
        return _Alarm(self, max(ticks(time_s) - int(self.now), 0), turn)

    def once_past(self, time_s: float, delay_s: float, turn: Turn) -> simpy.Event:
        """An event at the first instant when `ago_s(delay_s)` has reached `time_s`."""
        if time_s == math.inf:
            return self.event()
        tick = ticks(time_s)
        while tick / _TICKS_PER_S < time_s:
            tick += 1
        return _Alarm(self, max(tick + ticks(delay_s) - int(self.now), 0), turn)
