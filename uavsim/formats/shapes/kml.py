"""KML: its lines, its points with their data, and its `gx:Track`s. Links are not followed."""

from xml.sax.xmlreader import AttributesImpl

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.sax import Handler
from uavsim.formats.shapes.vertices import Shapes


def parse_kml(reading: Reading) -> Shapes:
    return _KmlHandler(reading).parse().shapes


def split_positions(coordinates: str) -> list[str]:
    """Spaces part positions, unless they stand beside a comma."""
    return " ".join(coordinates.split()).replace(" ,", ",").replace(", ", ",").split()


class _KmlHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.shapes = Shapes(reading)
        self._open = [""]  # the elements that are open, outermost first
        self._key = ""  # of the open `Data` or `SimpleData`
        self._properties: dict[str, str] = {}  # of the open placemark
        self._whens: list[str] = []  # of the open track
        self._part = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        name = name.rpartition(":")[2]
        self._open.append(name)
        self.text = []
        if name == "Placemark":
            self._properties = {}
        elif name in ("Data", "SimpleData"):
            self._key = attrs.get("name", "")
        elif name == "Track":
            self._whens, self._part = [], len(self.shapes.tracks)
        elif name == "NetworkLink":
            self.reading.note("Links to other KML files were not followed.")

    def endElement(self, name: str) -> None:
        name, text = self._open.pop(), self.end_text()
        self.text = []
        match self._open[-1], name:
            case ("Placemark", "name"):
                self._properties["name"] = text
            case ("TimeStamp", "when") if "Placemark" in self._open:
                self._properties["time"] = text
            case ("Data", "value") | (_, "SimpleData") if "Placemark" in self._open:
                self._properties[self._key] = text
            case ("Track", "when"):
                self._whens.append(text)
            case ("Track", "coord"):
                self.shapes.tracks.add(*self._lon_lat(text), self._part, self.line)
            case (_, "Track") if self._whens:
                if len(self._whens) != len(self.shapes.tracks) - self._part:
                    raise self.error("a track should have one <when> for each <gx:coord>")
                self.shapes.tracks.texts[self._part :] = self._whens
            case (_, "Placemark"):  # its name may stand after its point
                for at in reversed(range(len(self.shapes.properties))):
                    if self.shapes.properties[at] is not self._properties:
                        break
                    self.shapes.waypoints.texts[at] = self._properties.get("name", "")
            case (shape, "coordinates"):
                self._add(shape, split_positions(text))

    def _add(self, shape: str, positions: list[str]) -> None:
        if shape == "Point":
            self.shapes.waypoints.add(*self._lon_lat(" ".join(positions)), line=self.line)
            self.shapes.properties.append(self._properties)
        elif shape == "LineString":
            part = len(self.shapes.routes)
            for position in positions:
                self.shapes.routes.add(*self._lon_lat(position), part, self.line)
        else:
            self.reading.note("Skipped shapes that are neither lines nor points.")

    def _lon_lat(self, position: str) -> tuple[float, float]:
        numbers = position.replace(",", " ").split() or ["", ""]
        if len(numbers) not in (2, 3):
            raise self.error(
                f"{quoted(position)} is not a longitude, a latitude and maybe a height"
            )
        return self.number(numbers[0], "longitude"), self.number(numbers[1], "latitude")
