"""The base of every settings class, and the value types that they share."""

import os
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from uavsim.limits import MAX_COORDINATE_M, MAX_DURATION_S


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


def _absolute(path: Path) -> Path:
    # Path's own methods raise for an unknown ~user or a loop of links; the reader explains those.
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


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
InputPath = Annotated[Path, AfterValidator(_absolute)]


class Settings(BaseModel):
    """Frozen, and strict about keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, coerce_numbers_to_str=True
    )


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
