"""Scenarios from presets, TOML files and tracks, and back to TOML."""

import logging
import os
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from uavsim.errors import InputError, suggestion
from uavsim.formats.reading import Reading
from uavsim.formats.source import read_utf8, stem
from uavsim.frames import FrameFile
from uavsim.placement.registry import OWN, GivenPlacer, check_placer, how_to_repeat, name_of
from uavsim.scenario.events import AnyEvent
from uavsim.scenario.messages import explain
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain, set_key
from uavsim.scenario.profile import FIELD
from uavsim.scenario.schedule import Schedule, check_event_count, check_placers
from uavsim.settings import map_inputs

PRESETS = ("concert", "festival", "marathon", "paper")
_PRESET_FOLDER = Path(__file__).parent / "presets"
_SHIPPED = "preset:"  # before the name of a file in that folder
ScenarioSource = Scenario | Mapping[str, Any] | str | os.PathLike[str]
_Model = TypeVar("_Model", bound=BaseModel)


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Load a preset by name, a TOML file or a file of tracks, or vary a `Scenario` or a dict.

    `overrides` maps dotted keys, such as "crowds.0.active_share", to values.
    """
    scenario = load_with_any_placer(source, overrides)
    if not (
        isinstance(source, Scenario) and source.controller.placer == scenario.controller.placer
    ):
        check_placer(scenario.controller.placer)
    return scenario


def load_with_any_placer(
    source: ScenarioSource, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """`load_scenario`, for a caller who may bring the placer. The name in it is not checked."""
    settings = _read(source)
    for key, value in (overrides or {}).items():
        set_key(settings, key, value)
    replace_paths(settings, lambda given: _located(given, Path()))
    in_file = isinstance(source, str | os.PathLike) and _is_toml(Path(source))
    try:
        scenario = validated(Scenario, settings)
        check_event_count(scenario)
        Schedule.of(scenario)
    except InputError as error:
        blame_file = in_file and not any(key in str(error) for key in overrides or ())
        raise InputError(f"{source}: {error}" if blame_file else str(error)) from None
    check_placers(scenario.events)
    return scenario


def as_scenario(source: ScenarioSource, placer: GivenPlacer = None) -> Scenario:
    """With a `placer`, the source may be the saved scenario of a run that had the user's own."""
    if not isinstance(source, Scenario):
        source = load_scenario(source) if placer is None else load_with_any_placer(source)
    return with_placer(source, placer)


def with_placer(scenario: Scenario, placer: GivenPlacer) -> Scenario:
    """The scenario as it should be recorded when `placer` is used."""
    if placer is None:
        return scenario
    controller = scenario.controller.model_copy(update={"placer": name_of(placer)})
    return scenario.model_copy(update={"controller": controller})


def validated(model: type[_Model], settings: Mapping[str, Any]) -> _Model:
    try:
        return model.model_validate(settings)
    except ValidationError as error:
        raise InputError(explain(error, model)) from None


def validated_event(keys: Mapping[str, Any]) -> AnyEvent:
    """One event on its own. A message names its keys after its kind."""
    try:
        return validated(Scenario, {"events": [plain(keys)]}).events[0]
    except InputError as error:
        raise InputError(str(error).replace("events.0", str(keys["kind"]))) from None


def preset_text(name: str) -> str:
    if name not in PRESETS:
        raise InputError(
            f"{name!r} is not one of the presets {', '.join(PRESETS)}{suggestion(name, PRESETS)}"
        )
    text = (_PRESET_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    # So that a copy of the text finds the preset's files from any folder.
    for file in set(_PRESET_FOLDER.iterdir()) - set(_PRESET_FOLDER.glob("*.toml")):
        text = text.replace(f'"{file.name}"', f'"{_SHIPPED}{file.name}"')
    return text


def settings_of(scenario: Scenario) -> dict[str, Any]:
    """Plain settings to change and validate again. What was left to the profile still is."""
    settings: dict[str, Any] = plain(scenario)
    for table, values in FIELD.items():  # it has every key that any profile changes
        for key in values.keys() - getattr(scenario, table).model_fields_set:
            settings[table].pop(key, None)
    return settings


def to_toml(scenario: Scenario | Mapping[str, Any]) -> str:
    """Every key, so that the file means the same under any later defaults."""
    settings = plain(scenario)
    replace_paths(settings, lambda frame: frame.name, FrameFile)
    return tomli_w.dumps(settings)


def write_toml(
    scenario: Scenario | Mapping[str, Any], folder: Path, name: str = "scenario.toml"
) -> None:
    """The file, and beside it a copy of each DataFrame."""
    for frame in frames_in(scenario):
        frame.copy_to(folder)
    placer = plain(scenario)["controller"]["placer"]
    comment = f"# {how_to_repeat(placer)}\n" if placer.startswith(OWN) else ""
    (folder / name).write_text(comment + to_toml(scenario), encoding="utf-8")


def read_toml(path: Path) -> dict[str, Any]:
    """A scenario file's settings, with its paths made relative to the file."""
    reading = Reading(path, has_settings=False)
    text = read_utf8(reading).decode()
    for note in reading.notes:  # at once, since garbled text may be why the next step fails
        logging.getLogger("uavsim").warning(f"{path.name}: {note}")
    try:
        settings = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    replace_paths(settings, lambda given: _located(given, path.parent))
    return settings


def _located(given: str, folder: Path) -> str:
    if given.startswith(_SHIPPED):
        return str(_PRESET_FOLDER / given.removeprefix(_SHIPPED))
    return str(folder / os.path.expanduser(given))  # noqa: PTH111


def replace_paths(settings: dict[str, Any], replace: Callable[[Any], Any], of: Any = str) -> None:
    """Pass every key that names an input file, and is `of` that type, through `replace`."""
    settings |= map_inputs(
        Scenario, settings, lambda _, value: replace(value) if isinstance(value, of) else value
    )


def frames_in(scenario: Scenario | Mapping[str, Any]) -> list[FrameFile]:
    frames: list[FrameFile] = []
    replace_paths(plain(scenario), frames.append, FrameFile)
    return frames


def _is_toml(path: Path) -> bool:
    return ".toml" in (suffix.lower() for suffix in path.suffixes[-2:])


def _read(source: ScenarioSource) -> dict[str, Any]:
    if isinstance(source, Scenario):
        return settings_of(source)
    if isinstance(source, Mapping):
        return dict(plain(source))
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise InputError(f"a scenario is a Scenario, a dict, a preset's name or a path, not {kind}")
    if isinstance(source, str) and source in PRESETS:
        return tomllib.loads(preset_text(source))
    path = Path(source)
    if _is_toml(path):
        return {"name": path.stem} | read_toml(path)
    is_pattern = any(mark in str(path) for mark in "*?[")
    if not is_pattern and not os.path.exists(path):  # noqa: PTH110 (it never raises)
        hint = suggestion(str(source), PRESETS)
        raise InputError(f"{source}: no such file, and no such preset ({', '.join(PRESETS)}){hint}")
    name = "tracks" if is_pattern and not path.exists() else name_from(path)
    return {"name": name, "crowds": [{"kind": "trace", "path": str(path)}]}


def name_from(path: Path) -> str:
    """A file's name without its endings."""
    return stem(Path(os.path.realpath(path)))
