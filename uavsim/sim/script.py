"""Scripts: users' own SimPy processes, which watch a run and raise events in it."""

import math
from collections.abc import Callable, Generator
from numbers import Real
from typing import Any

import simpy

from uavsim.errors import InputError
from uavsim.limits import MAX_SAMPLES, check_limit
from uavsim.radio.cells import Cells
from uavsim.radio.links import Links
from uavsim.scenario.events import AnyEvent, blaming, label_of
from uavsim.scenario.files import validated_event
from uavsim.scenario.schedule import check_placers
from uavsim.sim.clock import Clock, Process, Turn
from uavsim.sim.crowd import Crowds
from uavsim.sim.dispatcher import Dispatcher
from uavsim.sim.events import Events
from uavsim.units import Floats
from uavsim.world.build import World

_Steps = Generator[simpy.Event, Any, Any]
Script = Callable[["Live"], _Steps | None]
_MOST_WAITS_AT_ONCE = 100_000


class Live:
    """A run as its script sees it. `simulate` and `sweep` make one; see docs/events.md."""

    def __init__(
        self, clock: Clock, world: World, crowds: Crowds, events: Events, dispatcher: Dispatcher
    ) -> None:
        self._clock, self._world, self._crowds = clock, world, crowds
        self._events, self._dispatcher = events, dispatcher
        self._done: list[AnyEvent] = []
        self._instant, self._waits, self._tests = -1.0, 0, set[object]()

    @property
    def time_s(self) -> float:
        return self._clock.now_s

    @property
    def users_xy_m(self) -> Floats:
        """(users, 2): where those who are present really are, with no latency and no error."""
        return self._crowds.at(self.time_s).xy_m

    @property
    def cells(self) -> Cells:
        """The UAVs whose radios are on."""
        return self._dispatcher.snapshot().cells

    @property
    def links(self) -> Links:
        """`users_xy_m` under `cells`, scored afresh and with no handover margin."""
        return self._events.network_at(self.time_s).score(self.users_xy_m, self.cells)

    def at(self, time_s: float) -> simpy.Event:
        """An event at that time: now if it is past, and never if it is after the end."""
        _check_seconds("at", time_s, least_s=-math.inf)
        self._count_wait()
        never = time_s > self._world.duration_s + 1
        return self._clock.at(math.inf if never else max(float(time_s), 0.0), Turn.SCRIPT)

    def after(self, delay_s: float) -> simpy.Event:
        _check_seconds("after", delay_s, least_s=0)
        return self.at(self.time_s + delay_s)

    def until(self, test: Callable[[], object], every_s: float = 5) -> simpy.Event:
        """An event when `test()` is first true. It is tried now, and then every `every_s`.

        A loop that comes back to the same test within one instant waits `every_s` first, so that
        the run goes on and can answer what the loop did.
        """
        if not callable(test):
            raise InputError(f"until takes a function, such as lambda: ..., not {test!r:.80}")
        _check_seconds("until's every_s", every_s, least_s=1e-6)
        check_limit(self._world.duration_s / every_s, MAX_SAMPLES, "tests", "until's every_s")
        self._count_wait()
        key = self._clock.active_process, getattr(test, "__code__", id(test))
        first_s = self.time_s + (every_s if key in self._tests else 0)

        def watch() -> Process:
            yield self.at(first_s)
            while not test():
                yield self.after(every_s)
            self._count_wait()
            self._tests.add(key)

        return self.process(watch())

    def process(self, generator: _Steps) -> simpy.Process:
        """Start another process. The event that this gives happens when it returns."""
        if not isinstance(generator, Generator):
            raise InputError(
                "a process is what a function with yield returns when it is called, "
                f"not {type(generator).__name__}"
            )
        process = self._clock.process(generator)
        callbacks = process.callbacks
        # This runs first, and so can queue the check behind whoever comes to wait for the process.
        callbacks.append(lambda _: callbacks.append(_raise_unhandled))
        return process

    def do(self, kind: str, **keys: Any) -> None:
        """Raise an event now. One that is refused raises `InputError`, and changes nothing."""
        if self._clock.active_process is None:
            raise InputError("do works only from a script's own processes, while the run is on")
        if "time_s" in keys:
            raise InputError("do acts now, and takes no time_s; first yield live.at(time_s)")
        event = validated_event(keys | {"kind": kind, "time_s": self.time_s})
        with blaming(f"{label_of(event)}: "):
            event = self._world.settled(event)
            check_placers((event,))
            self._events.happen(event)
        self._done.append(event)

    def _count_wait(self) -> None:
        if self._instant != self._clock.now:
            self._instant, self._waits, self._tests = self._clock.now, 0, set()
        self._waits += 1
        if self._waits > _MOST_WAITS_AT_ONCE:
            raise InputError(
                f"the script has waited {_MOST_WAITS_AT_ONCE:,} times at {self.time_s:g} s "
                "without letting time pass; give its loop a yield live.after(...)"
            )


def start(script: Script, live: Live) -> list[AnyEvent]:
    """Gives the list in which the script's events will gather."""

    def main() -> Process:
        yield live.at(0)  # after the scenario's own events of that instant
        if (steps := script(live)) is not None:
            live.process(steps)

    live.process(main())
    return live._done


def check_script(script: object) -> None:
    if script is not None and not callable(script):
        raise InputError(f"a script is a function that takes a Live, not {type(script).__name__}")


def _raise_unhandled(process: simpy.Event) -> None:
    """SimPy would raise a copy, which lacks the traceback and any attributes."""
    if not process.ok and not process.defused:
        assert isinstance(process.value, BaseException)
        raise process.value


def _check_seconds(what: str, time_s: object, least_s: float) -> None:
    if not isinstance(time_s, Real) or not float(time_s) >= least_s:
        least = f" from {least_s:g} up" if math.isfinite(least_s) else ""
        raise InputError(f"{what} takes a number of seconds{least}, not {time_s!r:.80}")
