"""The base of every settings class, and the value types that they share."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from operator import is_
from pathlib import Path
from typing import Annotated, Any, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WrapValidator, model_validator

from uavsim.frames import FrameFile, in_memory, is_frame
from uavsim.limits import MAX_COORDINATE_M, MAX_DURATION_S

_EACH_ITEM = "*"


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


def _file(value: Any, as_path: Callable[[Any], Path]) -> Path:
    if isinstance(value, FrameFile) or is_frame(value):
        raise ValueError("should be a file's path; only a key for a table takes a DataFrame")
    # Path's own methods raise for an unknown ~user or a loop of links; the reader explains those.
    return Path(os.path.realpath(os.path.expanduser(as_path(value))))  # noqa: PTH111


def _table(value: Any, as_path: Callable[[Any], Path]) -> Path:
    table = value if isinstance(value, FrameFile) else in_memory("table", value)
    return table if isinstance(table, FrameFile) else _file(value, as_path)


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag), Field(ge=0)]
Positive = Annotated[Number, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[Number, Field(ge=0, allow_inf_nan=False)]
PositiveOrInf = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Decibels = Annotated[Number, Field(ge=-300, le=300)]
Seconds = Annotated[Number, Field(ge=0, le=MAX_DURATION_S)]
Metres = Annotated[Number, Field(ge=0, le=MAX_COORDINATE_M)]
Coordinate = Annotated[Number, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Xy = tuple[Coordinate, Coordinate]
# Absolute, so that a scenario means the same wherever it is saved and run.
InputPath = Annotated[Path, WrapValidator(_file)]
# A table's path, or a DataFrame, which becomes a `FrameFile`.
TablePath = Annotated[Path, WrapValidator(_table)]


class Settings(BaseModel):
    """Frozen, and strict about keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, coerce_numbers_to_str=True
    )


def map_inputs(model: type[BaseModel], settings: Any, change: Callable[[str, Any], Any]) -> Any:
    """The settings, after `change(dotted key, value)` of every key that takes a path in `model`.

    They may be dicts, lists and models in any mixture, and are not changed in place.
    """

    def changed(holder: Any, steps: tuple[str, ...], key: str) -> Any:
        if not steps:
            return change(key[1:], holder)
        step, rest = steps[0], steps[1:]
        if step == _EACH_ITEM and isinstance(holder, list | tuple):
            items = [changed(item, rest, f"{key}.{index}") for index, item in enumerate(holder)]
            return holder if all(map(is_, items, holder)) else items
        values = vars(holder) if isinstance(holder, BaseModel) else holder
        if not isinstance(values, Mapping) or (old := values.get(step)) is None:
            return holder
        if (new := changed(old, rest, f"{key}.{step}")) is old:
            return holder
        if isinstance(holder, BaseModel):
            return holder.model_copy(update={step: new})
        return {**holder, step: new}

    for steps in _input_keys(model):
        settings = changed(settings, steps, "")
    return settings


@cache
def _input_keys(model: type[BaseModel]) -> tuple[tuple[str, ...], ...]:
    def within(annotation: Any, steps: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        if annotation is Path:
            yield steps
        elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
            for name, field in annotation.model_fields.items():
                yield from within(field.annotation, (*steps, name))
        for inner in get_args(annotation):
            is_list = get_origin(annotation) is tuple
            yield from within(inner, (*steps, _EACH_ITEM) if is_list else steps)

    return tuple(dict.fromkeys(within(model, ())))


class Memo(dict[Any, Any]):
    """Keeps what was built from some settings. It is no part of them, and is never copied."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Memo)

    def __reduce__(self) -> tuple[type[Self], tuple[()]]:
        return type(self), ()


class Event(Settings):
    """Something that happens in a run. One with a name is marked on the charts."""

    kind: str
    time_s: Seconds
    name: str = ""


class Place(Settings):
    """A place on the ground, in metres or in degrees. A bare [x, y] is in metres."""

    x_m: Coordinate | None = None
    y_m: Coordinate | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and len(value) == 2:
            return {"x_m": value[0], "y_m": value[1]}
        return value

    def _ways_given(self) -> dict[str, bool]:
        """Each way to say where this is, and whether it was used."""
        for first, second in (("x_m", "y_m"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"{first} and {second} go together")
        return {"x_m and y_m": self.x_m is not None, "lat and lon": self.lat is not None}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = self._ways_given()
        if sum(ways.values()) != 1:
            raise ValueError(f"needs exactly one of: {'; '.join(ways)}")
        return self
