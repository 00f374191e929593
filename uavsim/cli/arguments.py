"""Settings from the command line's flags."""

from pathlib import Path
from typing import Any

from uavsim.errors import InputError
from uavsim.formats.settings import TableOptions
from uavsim.scenario.files import load_scenario, name_from, validated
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


def placing_scenario(
    users: Path, stations: list[str], settings: dict[str, Any]
) -> tuple[Scenario, TableOptions]:
    """For `place`, the keys that say how to read a table stand beside the scenario's."""
    reading = {key: value for key, value in settings.items() if key in TableOptions.model_fields}
    changes = {key: value for key, value in settings.items() if key not in reading}
    start = {"name": name_from(users), "ground_stations": [_xy(text) for text in stations]}
    return load_scenario(Scenario(), start | changes), validated(TableOptions, reading)


def _xy(text: str) -> list[float]:
    try:
        x_m, y_m = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--ground-station takes X,Y in metres, not {text!r}") from None
    return [x_m, y_m]
