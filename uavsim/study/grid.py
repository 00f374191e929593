"""A sweep's settings and seeds, all checked before the first run."""

import itertools
import json
import logging
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from uavsim.errors import InputError
from uavsim.limits import MAX_RUNS, check_limit
from uavsim.scenario.files import load_scenario
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain
from uavsim.world.notes.ranges import range_notes


class Setting(NamedTuple):
    values: dict[str, Any]  # by varied key
    scenario: Scenario


class Grid(NamedTuple):
    settings: list[Setting]
    seeds: list[int]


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
    combinations = [dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values())]
    settings = [Setting(values, load_scenario(base, values)) for values in combinations]
    _read_inputs(settings)
    return Grid(settings, seed_list)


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
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key}: the values to try should be a list, not {values!r}")
    axis = list(itertools.islice(values, MAX_RUNS + 1))
    spelt = [repr(float(v) if type(v) is int and abs(v) < 2**53 else v) for v in plain(axis)]
    if not axis or len(set(spelt)) < len(spelt):
        raise InputError(f"{key}: give at least one value to try, and no value twice")
    return list(plain(axis))


def _read_inputs(settings: list[Setting]) -> None:
    """Build each different world once, so that a bad file stops the sweep now, not hours in."""
    from uavsim.world.build import build_world  # late, so a mistyped key is told at once

    seen, notes = set(), dict[str, None]()
    for _, scenario in settings:
        world = scenario.model_dump_json(
            exclude={"name", "radio", "backhaul", "fleet", "controller"}
        )
        notes |= dict.fromkeys(range_notes(scenario))
        if world not in seen:
            seen.add(world)
            notes |= dict.fromkeys(build_world(scenario).notes)
    for note in notes:
        logging.getLogger("uavsim").info(note)
