"""A whole run, with its progress and Ctrl-C."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from uavsim.errors import Interrupted
from uavsim.placement.from_file import FilePlacer
from uavsim.placement.problem import Placer
from uavsim.placement.registry import find_placer, given_placer, how_to_repeat
from uavsim.results.run import Result
from uavsim.scenario.files import ScenarioSource, as_scenario
from uavsim.sim.script import Script, check_script
from uavsim.sim.simulation import Simulation


def simulate(
    scenario: ScenarioSource,
    placer: Placer | str | None = None,
    *,
    script: Script | None = None,
    progress: Callable[[float], None] | None = None,
    scratch: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a scenario, with its own placer unless another is given.

    `placer` is a name, a callable or "FILE.py:FUNCTION".
    `script` is a SimPy process that takes part, and is given a `Live`. `progress` is told the share
    of the run that is done. `scratch` is the folder in which links.csv grows, by default the
    system's. Ctrl-C raises `Interrupted`, with the result so far.
    """
    check_script(script)
    placer = given_placer(placer)
    scenario = as_scenario(scenario, placer)
    place = find_placer(scenario.controller.placer if placer is None else placer)
    simulation = Simulation(scenario, None if scratch is None else Path(scratch), script=script)
    for note in simulation.notes():
        logging.getLogger("uavsim").info(note)
    told_tick = -1.0

    def keep_going() -> bool:
        nonlocal told_tick
        if progress is not None and simulation.clock.now > told_tick:
            told_tick = simulation.clock.now
            progress(simulation.clock.now_s / (simulation.world.duration_s or 1))
        return not asked_to_stop.is_set()

    with _ctrl_c_between_events() as asked_to_stop:
        try:
            simulation.run(place, keep_going)
        except KeyboardInterrupt:
            asked_to_stop.set()
        result = simulation.result()
    if isinstance(placer, FilePlacer):
        result.summary["notes"].append(how_to_repeat(scenario.controller.placer))
    if asked_to_stop.is_set():
        raise Interrupted(result)
    return result


@contextmanager
def _ctrl_c_between_events() -> Iterator[threading.Event]:
    """Make the first Ctrl-C a request, so that no sample is half recorded. A second one acts."""
    asked = threading.Event()
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield asked
        return

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, ask)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
