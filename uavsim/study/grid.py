"""A sweep's settings and seeds, all checked before the first run."""

import itertools
import json
import logging
import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from uavsim.errors import InputError
from uavsim.frames import FrameFile, in_memory, is_frame
from uavsim.limits import MAX_RUNS, check_limit
from uavsim.placement.from_file import FilePlacer
from uavsim.placement.registry import given_placer, name_of
from uavsim.results.sweep import PLACER_KEY
from uavsim.scenario.files import load_scenario, with_placer
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain
from uavsim.world.notes.ranges import range_notes

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer


class Setting(NamedTuple):
    values: dict[str, Any]  # by varied key, as the tables show them
    scenario: Scenario
    placer: "Placer | str | None" = None  # if it is varied


class Grid(NamedTuple):
    settings: list[Setting]
    seeds: list[int]
    frames: tuple[FrameFile, ...] = ()  # among the varied values
    axes: Mapping[str, list[Any]] = MappingProxyType({})  # each key's values, as they were given


def expand(base: Scenario, vary: Mapping[str, Iterable[Any]], seeds: int | Iterable[int]) -> Grid:
    axes = {key: _axis(key, values) for key, values in vary.items()}
    given = range(base.seed, base.seed + seeds) if isinstance(seeds, int | np.integer) else seeds
    count = int(seeds) if isinstance(seeds, int | np.integer) else len(given := list(given))
    check_limit(math.prod(map(len, axes.values())) * count, MAX_RUNS, "runs", "the sweep")
    seed_list = plain(list(given))
    if not seed_list or len(set(seed_list)) < len(seed_list):
        raise InputError("seeds: a sweep needs at least one, and no seed twice")
    for seed in (min(seed_list), max(seed_list)):
        load_scenario(base, {"seed": seed})
    placers, frames = _labelled_placers(axes.get(PLACER_KEY, []), base), dict[FrameFile, str]()

    def shown(_: str, value: Any) -> Any:
        return frames.setdefault(value, value.name) if isinstance(value, FrameFile) else value

    settings, tried = [], axes | ({PLACER_KEY: list(placers)} if placers else {})
    for row in itertools.product(*tried.values()):
        changes = dict(zip(tried, row, strict=True))
        values, placer = _mapped(shown, "", changes), placers.get(changes.pop(PLACER_KEY, ""))
        settings.append(Setting(values, with_placer(load_scenario(base, changes), placer), placer))
    _read_inputs(settings)
    return Grid(settings, seed_list, tuple(frames), axes)


def _labelled_placers(given: list[Any], base: Scenario) -> "dict[str, Placer | str]":
    """Each by what the tables call it. Callables of one name, such as lambdas, are numbered."""
    default = load_scenario(base, {PLACER_KEY: None}).controller.placer
    placers = [given_placer(default if one is None else one) for one in given]
    names = [one.typed if isinstance(one, FilePlacer) else name_of(one) for one in placers]
    return {
        f"{name} {names[: place + 1].count(name)}" if names.count(name) > 1 else name: placer
        for place, (name, placer) in enumerate(zip(names, placers, strict=True))
    }


def described(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={as_typed(value)}" for key, value in values.items())


def as_typed(value: Any) -> str:
    """A value as `--set` takes it, so that a run can be repeated from its description."""
    if isinstance(value, list):
        return f"[{','.join(map(_inner, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={_inner(inner)}" for key, inner in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _inner(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else as_typed(value)


def _axis(key: str, values: Iterable[Any]) -> list[Any]:
    if key == "seed":
        raise InputError("seed cannot be varied like a setting; give the number of seeds instead")
    if is_frame(values):
        raise InputError(f"{key}: the values to try should be a list, not one DataFrame")
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key}: the values to try should be a list, not {values!r}")
    given = plain(list(itertools.islice(values, MAX_RUNS + 1)))
    axis = [_mapped(in_memory, f"{key}.{number}", one) for number, one in enumerate(given, 1)]
    if not axis or len(set(map(identity, axis))) < len(axis):
        raise InputError(f"{key}: give at least one value to try, and no value twice")
    return axis


def identity(value: Any) -> object:
    """Equal for two values only if they make the same setting."""
    if callable(value):  # a bound method is a new object each time that it is named
        return id(getattr(value, "__func__", value)), id(getattr(value, "__self__", None))
    value = _mapped(in_memory, "", plain(value))
    return repr(float(value) if type(value) is int and abs(value) < 2**53 else value)


def _mapped(change: Callable[[str, Any], Any], key: str, value: Any) -> Any:
    """After `change(dotted key, value)` of the value, or of all those in a list or a table."""
    if isinstance(value, list):
        return [_mapped(change, f"{key}.{index}", inner) for index, inner in enumerate(value)]
    if isinstance(value, dict):
        return {name: _mapped(change, f"{key}.{name}", inner) for name, inner in value.items()}
    return change(key, value)


def _read_inputs(settings: list[Setting]) -> None:
    """Build each different world once, so that a bad file stops the sweep now, not hours in."""
    # These are imported late, so that a mistyped key is told at once.
    from uavsim.world.network import build_network
    from uavsim.world.places.anchors import anchored_world

    seen, notes = set(), list[str]()
    for scenario in (setting.scenario for setting in settings):
        keys = scenario.model_dump(exclude={"name", "radio", "backhaul", "fleet", "controller"})
        files = [value for _, value in scenario.radio if isinstance(value, Path)]
        notes += range_notes(scenario)
        tethered = scenario.fleet if scenario.fleet.kind == "tethered" else None
        if (inputs := repr((keys, files, tethered))) not in seen:
            seen.add(inputs)
            world = anchored_world(scenario)
            notes += world.notes
            if files or any(mast.antenna_file for mast in scenario.ground_stations):
                build_network(world.scenario, world.site, notes)
    for note in dict.fromkeys(notes):
        logging.getLogger("uavsim").info(note)
