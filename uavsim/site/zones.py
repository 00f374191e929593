"""No-fly zones: the `[[zones]]` settings, and a zone in metres. This does not load Shapely."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from uavsim.settings import InputPath, Metres, Place
from uavsim.site.settings import Outline
from uavsim.units import Shape


class ZoneSettings(Place):
    """Where no UAV may be: an outline, a circle round a place, or every zone in a file."""

    name: str | None = None
    outline: Outline | None = None
    radius_m: Annotated[Metres, Field(gt=0)] | None = None
    path: InputPath | None = None
    unit: Literal["degrees", "m"] | None = None
    crs: str | None = None
    layer: str | None = None
    margin_m: Metres = 0.0
    floor_m: Metres | None = None  # in place of the ground, or of the floors in a file

    def _ways_given(self) -> dict[str, bool]:
        shapes = {"outline": self.outline is not None, "path": self.path is not None}
        return shapes | super()._ways_given()

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if (self.radius_m is None) == (self.outline is None and self.path is None):
            raise ValueError("radius_m and one place go together, and make a circle")
        for key in ("unit", "crs", "layer"):
            if getattr(self, key) is not None and self.path is None:
                raise ValueError(f"{key} says how to read a file, so it needs path")
        return self


@dataclass(frozen=True, eq=False)
class Zone:
    """No UAV may be higher than `floor_m` over `closed`, which is `area` with its margin."""

    name: str
    area: Shape
    closed: Shape
    entry: int = 0  # which of the scenario's `zones` it is from
    floor_m: float = 0.0
    restriction: str = ""  # its type in its file, such as PROHIBITED

    @property
    def has_margin(self) -> bool:
        return bool(self.closed.area > self.area.area)


def zones_below(zones: Iterable[Zone], altitude_m: float) -> tuple[Zone, ...]:
    """Those that close some of the air up to an altitude. A zone's floor itself is open."""
    return tuple(zone for zone in zones if zone.floor_m < altitude_m)
