"""Zones in KML: each placemark's shapes, with its name and its extended data as properties."""

from xml.sax.xmlreader import AttributesImpl

import shapely

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.kml import split_positions
from uavsim.formats.shapes.sax import Handler
from uavsim.formats.zones.areas import Feature, line_of, polygon_of
from uavsim.limits import MAX_MAP_VERTICES, MAX_ZONES


def kml_features(reading: Reading) -> list[Feature]:
    return _PlacemarkHandler(reading).parse().features


class _PlacemarkHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.features: list[Feature] = []
        self._open = [("", ""), ("", "")]  # each open element, and its `name` attribute
        self._shapes: list[shapely.Geometry] = []  # of the open placemark
        self._properties: dict[str, str] = {}
        self._rings: list[list[float]] = []  # of the open polygon, its outline first
        self._vertices = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._open.append((name := name.rpartition(":")[2], attrs.get("name", "")))
        self.text = []
        if name == "Placemark":
            self._shapes, self._properties = [], {}
        elif name == "Polygon":
            self._rings = [[]]
        elif name in ("NetworkLink", "GroundOverlay"):
            self.reading.note("Linked files and pictures were not read, nor any zones in them.")

    def endElement(self, name: str) -> None:
        (name, key), text = self._open.pop(), self.end_text()
        self.text = []
        (outer, _), (parent, parent_key) = self._open[-2:]
        match parent, name:
            case ("Placemark", "name" | "description") | ("ExtendedData", _) if text:
                self._properties[name] = text
            case ("Data", "value") | (_, "SimpleData") if text:
                self._properties[key or parent_key] = text
            case ("Placemark", "TimeSpan"):
                self._properties["permanent"] = "no"
            case ("Polygon", "altitudeMode") if not text.startswith("clamp"):
                self.reading.note("The heights at which polygons are drawn were not used.")
            case ("Point" | "LineString" | "LinearRing", "coordinates"):
                self._add(outer, parent, self._path(text))
            case (_, "Polygon"):
                self._shapes.append(polygon_of(self._rings))
            case (_, "Placemark"):
                self.features.append(Feature(self._shapes, self._properties))
                self._shapes, self._properties = [], {}
                self.reading.check_limit(len(self.features), MAX_ZONES, "zones")

    def _add(self, outer: str, kind: str, path: list[float]) -> None:
        if outer == "innerBoundaryIs":
            self._rings.append(path)
        elif outer in ("outerBoundaryIs", "Polygon") and self._rings and not self._rings[0]:
            self._rings[0] = path
        elif kind == "LinearRing":
            self._shapes.append(polygon_of([path]))
        elif kind == "LineString":
            self._shapes.append(line_of(path))
        else:
            self._shapes.append(shapely.Point(path[:2]))

    def _path(self, text: str) -> list[float]:
        """Longitude, latitude, longitude and so on."""
        path: list[float] = []
        for position in split_positions(text):
            if len(numbers := position.split(",")) not in (2, 3):
                raise self.error(f"{quoted(position)} should be lon,lat or lon,lat,height")
            path += self.number(numbers[0], "longitude"), self.number(numbers[1], "latitude")
        self._vertices += len(path) // 2
        self.reading.check_limit(self._vertices, MAX_MAP_VERTICES, "vertices")
        return path
