"""Settings that say how to read a file. None leaves the matter to the file itself."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from uavsim.settings import Positive, PositiveOrInf, Seconds, Settings


def _as_name(value: object) -> object:
    # A sheet or a column may be called 2024, which `--set` reads as a number.
    return str(value) if type(value) is int else value


def _known_encoding(name: str) -> str:
    try:
        b"text".decode(name, errors="replace")
    except (LookupError, ValueError):
        raise ValueError('should name an encoding of text, such as "cp1250" or "gbk"') from None
    return name


Name = Annotated[str, BeforeValidator(_as_name)]
TrackFormat = Literal["table", "gpx", "ns2", "bonnmotion", "sumo", "juelich"]


class TableOptions(Settings):
    """How to read a table of points."""

    columns: tuple[str, ...] | None = None
    id_column: Name | None = None  # "" for none
    unit: Literal["m", "cm", "mm", "km", "ft", "degrees"] | None = None  # of x and y
    decimal: Literal["point", "comma"] | None = None
    sheet: Name | None = None
    layer: Name | None = None
    crs: Name | None = None
    encoding: Annotated[Name, AfterValidator(_known_encoding)] | None = None


class TrackOptions(TableOptions):
    """How to read a file of tracks, and which part of it to keep."""

    format: TrackFormat | None = None
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "days", "hhmmss", "hhmm"] | None = None
    day_first: bool | None = None
    frame_rate_hz: Positive | None = None
    dimensions: Literal[2, 3] | None = None
    max_speed_m_s: PositiveOrInf | None = None
    max_gap_s: PositiveOrInf = 600.0
    start_s: Seconds | None = None
    end_s: Seconds | None = None
    align_starts: bool = False

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.end_s is not None and self.end_s <= (self.start_s or 0.0):
            raise ValueError("end_s should be after start_s")
        return self
