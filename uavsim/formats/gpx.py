"""GPX 1.0 and 1.1: the points of its tracks, routes and waypoints."""

from array import array
from dataclasses import dataclass, field
from xml.sax.xmlreader import AttributesImpl

import numpy as np

from uavsim.formats.fixes import check_size
from uavsim.formats.markup import Handler
from uavsim.formats.notes import Reading
from uavsim.formats.positions import Positions, check_positions


@dataclass
class GpxPoints:
    """Points of one kind, in file order."""

    lon: "array[float]" = field(default_factory=lambda: array("d"))
    lat: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    parts: "array[int]" = field(default_factory=lambda: array("q"))  # which track or route
    texts: list[str] = field(default_factory=list)  # a waypoint's name, or else the time

    def positions(self, reading: Reading) -> Positions:
        lon, lat = np.array(self.lon), np.array(self.lat)
        return check_positions(lon, lat, "degrees", reading, self.lines.__getitem__)


@dataclass(frozen=True)
class Gpx:
    tracks: GpxPoints = field(default_factory=GpxPoints)
    routes: GpxPoints = field(default_factory=GpxPoints)
    waypoints: GpxPoints = field(default_factory=GpxPoints)


def parse_gpx(reading: Reading) -> Gpx:
    handler = _GpxHandler(reading)
    handler.parse()
    return handler.gpx


class _GpxHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.gpx = Gpx()
        self._kinds = {
            "trkpt": self.gpx.tracks,
            "rtept": self.gpx.routes,
            "wpt": self.gpx.waypoints,
        }
        self._part = self._depth = self._point_depth = 0
        self._points: GpxPoints | None = None  # where the open point went
        self._text: list[str] | None = None

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._depth += 1
        name = name.rpartition(":")[2]
        if self._points is not None:
            wanted = "name" if self._points is self.gpx.waypoints else "time"
            if name == wanted and self._depth == self._point_depth + 1:
                self._text = []
        elif name in ("trk", "rte"):
            self._part += 1
        elif name in self._kinds:
            self._open_point(self._kinds[name], attrs)

    def characters(self, content: str) -> None:
        if self._text is not None:
            self._text.append(content)

    def endElement(self, name: str) -> None:
        if self._points is not None and self._text is not None:
            self._points.texts[-1], self._text = "".join(self._text).strip(), None
        if self._depth == self._point_depth:
            self._points = None
        self._depth -= 1

    def _open_point(self, points: GpxPoints, attrs: AttributesImpl) -> None:
        self._points, self._point_depth = points, self._depth
        points.lon.append(self.number(attrs.get("lon"), "lon"))
        points.lat.append(self.number(attrs.get("lat"), "lat"))
        points.lines.append(self.line)
        points.parts.append(self._part)
        points.texts.append("")
        check_size(len(points.texts), 0, self.reading)
