"""What every map format is parsed into."""

from array import array
from typing import Any

import numpy as np

from uavsim.formats.positions import Positions, check_positions
from uavsim.formats.reading import Reading


class Vertices:
    """Positions of one kind, in file order."""

    def __init__(self, reading: Reading, unit: str | None) -> None:
        self.reading, self.unit = reading, unit
        self._x, self._y = array("d"), array("d")
        self.lines = array("q")  # of the file, or 0
        self.parts = array("q")  # which track, route or person
        self.texts: list[str] = []  # a waypoint's name, or else the time

    def __len__(self) -> int:
        return len(self.texts)

    def add(self, x: float, y: float, part: int = 0, line: int = 0, text: str = "") -> None:
        self._x.append(x)
        self._y.append(y)
        self.parts.append(part)
        self.lines.append(line)
        self.texts.append(text)
        self.reading.check_size(len(self.texts))

    def positions(self) -> Positions:
        x, y = np.array(self._x), np.array(self._y)
        return check_positions(x, y, self.unit, self.reading, self.lines.__getitem__)


class Shapes:
    """As in GPX, tracks were recorded and may have times, and routes were drawn."""

    def __init__(self, reading: Reading, unit: str | None = "degrees") -> None:
        self.tracks, self.routes, self.waypoints = (Vertices(reading, unit) for _ in range(3))
        self.properties: list[dict[str, Any]] = []  # of each waypoint, where the format has them
