"""One reading of a file: how to read it, the notes on its repairs, and the error that stops it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import SupportsInt

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.settings import TrackOptions
from uavsim.frames import FrameFile
from uavsim.geometry.projection import MapFrame


@dataclass
class Reading:
    path: Path
    options: TrackOptions = field(default_factory=TrackOptions)
    frame: MapFrame = field(default_factory=MapFrame)  # where positions in degrees go
    format: str = ""  # once it is known
    has_settings: bool = True
    notes: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def count(self, count: SupportsInt, noun: str, sentence: str) -> None:
        """Note a repair, unless there was none. `{}` in `sentence` becomes, say, "3 rows"."""
        if int(count):
            plural = "" if count == 1 else "es" if noun.endswith("x") else "s"
            self.note(sentence.replace("{}", f"{int(count):,} {noun}{plural}", 1))

    def error(self, message: str, line: int | str | None = None) -> InputError:
        """`line` is a line's number, or else words such as "row 3"."""
        if isinstance(self.path, FrameFile) and isinstance(line, int) and line > 1:
            line = f"iloc[{line - 2}]"
        where = f", {line}" if isinstance(line, str) else f", line {line}" if line else ""
        return InputError(f"{self.path}{where}: {message}")

    def advice(self, with_setting: str, without: str) -> str:
        """What to do about a fault. A course and splits have no settings to mend it with."""
        return with_setting if self.has_settings else without

    def check_gis_keys(self) -> None:
        """A map or zones take `crs` and `layer` only in the formats that can use them."""
        if self.options.layer is not None and self.format != "gis":
            raise self.error("this format has no layers, so leave out layer")
        if self.options.crs is not None and self.format not in ("gis", "geojson"):
            raise self.error("this format is always in degrees, so leave out crs")

    def check_limit(self, count: float, limit: float, what: str) -> None:
        limits.check_limit(count, limit, what, str(self.path))

    def check_size(self, fixes: int, people: int = 0) -> None:
        self.check_limit(fixes, limits.MAX_FIXES, "fixes")
        self.check_limit(people, limits.MAX_PEOPLE, "people")


def quoted(*texts: str) -> str:
    """Show text from a file in a message: short, on one line, with no control characters."""
    shown = [repr(text if len(text) <= 40 else text[:40] + "...") for text in texts[:12]]
    return ", ".join(shown + ["..."] * (len(texts) > 12))
