"""Settings from the command line's flags."""

import re
from pathlib import Path
from typing import Any

from uavsim.errors import InputError
from uavsim.formats.settings import TableOptions
from uavsim.placement.registry import GivenPlacer, check_placer, given_placer
from uavsim.scenario.files import (
    ScenarioSource,
    load_with_any_placer,
    name_from,
    validated,
    with_placer,
)
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import parse_value, parse_values, split_assignment


def overrides(assignments: list[str] | None, flags: dict[str, Any] | None = None) -> dict[str, Any]:
    """What `--set` says, and then those of `flags` that were given."""
    pairs = (split_assignment(assignment, "--set") for assignment in assignments or ())
    given = {key: value for key, value in (flags or {}).items() if value is not None}
    return {key: parse_value(text) for key, text in pairs} | given


def variations(assignments: list[str]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, text = split_assignment(assignment, "--vary")
        if key in varied:
            raise InputError(f"--vary names {key} twice; give all its values at once")
        varied[key] = parse_values(text)
    return varied


def baseline_values(given: list[str] | None) -> Any:
    """What `--baseline` says: one VALUE, or any number of KEY=VALUE."""
    if given and len(given) == 1 and not re.match(r"\s*[\w.]+\s*=", given[0]):
        return parse_value(given[0])
    pairs = [split_assignment(assignment, "--baseline") for assignment in given or ()]
    if len(dict(pairs)) < len(pairs):
        raise InputError("--baseline names a key twice; it takes one value of each")
    return {key: parse_value(text) for key, text in pairs}


def scenario_and_placer(
    source: ScenarioSource, settings: dict[str, Any], flag: str | None
) -> tuple[Scenario, GivenPlacer]:
    """`flag` is what `--placer` says, which overrules the scenario's."""
    scenario, placer = load_with_any_placer(source, settings), given_placer(flag)
    if placer is None:
        check_placer(scenario.controller.placer)
    return with_placer(scenario, placer), placer


def placing_settings(
    users: Path, stations: list[str], settings: dict[str, Any]
) -> tuple[dict[str, Any], TableOptions]:
    """For `place`, the keys that say how to read a table stand beside the scenario's."""
    reading = {key: value for key, value in settings.items() if key in TableOptions.model_fields}
    changes = {key: value for key, value in settings.items() if key not in reading}
    places = [number_pair(text, "--ground-station takes X,Y in metres") for text in stations]
    start = {"name": name_from(users), "ground_stations": places}
    return start | changes, validated(TableOptions, reading)


def number_pair(text: str, usage: str) -> list[float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(f"{usage}, not {text!r}") from None
    return [first, second]
