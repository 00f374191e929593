"""The `[site]` settings."""

from typing import Annotated, Literal

from pydantic import Field

from uavsim.settings import InputPath, Place, Positive, Settings

Outline = Annotated[tuple[Place, ...], Field(min_length=3)]
_Height = Annotated[Positive, Field(le=1000)]


class SiteSettings(Settings):
    """A map of buildings, water, parks and streets."""

    path: InputPath
    unit: Literal["degrees", "m"] | None = None
    crs: str | None = None
    layer: str | None = None
    default_height_m: _Height = 12.0
    level_m: _Height = 3.0
    height_key: Annotated[str, Field(min_length=1)] | None = None
    bounds: Outline | None = None
