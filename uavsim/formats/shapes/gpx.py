"""GPX 1.0 and 1.1: the points of its tracks, routes and waypoints."""

from xml.sax.xmlreader import AttributesImpl

from uavsim.formats.reading import Reading
from uavsim.formats.shapes.sax import Handler
from uavsim.formats.shapes.vertices import Shapes, Vertices


def parse_gpx(reading: Reading) -> Shapes:
    return _GpxHandler(reading).parse().gpx


class _GpxHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.gpx = Shapes(reading)
        self._kinds = {
            "trkpt": self.gpx.tracks,
            "rtept": self.gpx.routes,
            "wpt": self.gpx.waypoints,
        }
        self._part = self._depth = self._point_depth = 0
        self._points: Vertices | None = None  # where the open point went

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._depth += 1
        name = name.rpartition(":")[2]
        if self._points is not None:
            wanted = "name" if self._points is self.gpx.waypoints else "time"
            if name == wanted and self._depth == self._point_depth + 1:
                self.text = []
        elif name in ("trk", "rte"):
            self._part += 1
        elif name in self._kinds:
            self._points, self._point_depth = self._kinds[name], self._depth
            lon, lat = self.number(attrs.get("lon"), "lon"), self.number(attrs.get("lat"), "lat")
            self._points.add(lon, lat, self._part, self.line)

    def endElement(self, name: str) -> None:
        if self._points is not None and self.text is not None:
            self._points.texts[-1] = self.end_text()
        if self._depth == self._point_depth:
            self._points = None
        self._depth -= 1
