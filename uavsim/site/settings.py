"""The `[site]` and `[[zones]]` settings."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from uavsim.settings import InputPath, Metres, Place, Positive, Settings

_Outline = Annotated[tuple[Place, ...], Field(min_length=3)]
_Height = Annotated[Positive, Field(le=1000)]


class SiteSettings(Settings):
    """A map of buildings, water, parks and streets."""

    path: InputPath
    unit: Literal["degrees", "m"] | None = None
    default_height_m: _Height = 12.0
    level_m: _Height = 3.0
    bounds: _Outline | None = None


class ZoneSettings(Place):
    """Where no UAV may be: an outline, a circle round a place, or every zone in a file."""

    name: str | None = None
    outline: _Outline | None = None
    radius_m: Annotated[Metres, Field(gt=0)] | None = None
    path: InputPath | None = None
    unit: Literal["degrees", "m"] | None = None
    margin_m: Metres = 0.0

    def _ways_given(self) -> dict[str, bool]:
        shapes = {"outline": self.outline is not None, "path": self.path is not None}
        return shapes | super()._ways_given()

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if (self.radius_m is None) == (self.outline is None and self.path is None):
            raise ValueError("radius_m and one place go together, and make a circle")
        if self.unit is not None and self.path is None:
            raise ValueError("unit says how to read a file, so it needs path")
        return self
