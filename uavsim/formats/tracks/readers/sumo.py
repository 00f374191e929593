"""SUMO floating car data: persons and vehicles, step by step."""

import math
import re
from array import array
from collections import Counter
from xml.sax.xmlreader import AttributesImpl

import numpy as np

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.sax import Handler
from uavsim.formats.shapes.vertices import Vertices
from uavsim.formats.sniff import xml_root
from uavsim.formats.source import read_head
from uavsim.formats.tables.columns.ids import People
from uavsim.formats.tracks.fixes import Fixes, place_fixes, usable_rows

_GEO = re.compile(r"""(?i)<fcd-output\.geo\s+value=["'](?:true|1|yes|on)["']""")
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d\d):(\d\d(?:\.\d+)?)")


def recognises(head: str, name: str) -> bool:
    return (xml_root(head) or "").lower() == "fcd-export"


def read(reading: Reading) -> Fixes:
    steps = _FcdHandler(reading).parse()
    if not steps.people:
        raise reading.error("no time step holds a person or a vehicle")
    positions = steps.vertices.positions()
    person, time_s = np.array(steps.vertices.parts), np.array(steps.time_s)
    usable = usable_rows(person, time_s, positions, np.ones(len(person), bool), reading, "element")
    # Persons and vehicles are named apart, so both may be "0".
    uses = Counter(name for _, name in steps.people)
    ids = [name if uses[name] == 1 else f"{kind} {name}" for kind, name in steps.people]
    return place_fixes(People(ids, person), time_s, positions, usable, reading)


def _stated_unit(head: str) -> str | None:
    """SUMO lists its options in a comment. Without that list, the unit is not known."""
    if _GEO.search(head):
        return "degrees"
    return "m" if "<fcd-output " in head else None


class _FcdHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.people: dict[tuple[str, str], int] = {}
        self.vertices = Vertices(reading, reading.options.unit or _stated_unit(read_head(reading)))
        self.time_s = array("d")
        self._step_s = math.nan
        self._vehicle_xy = (math.nan, math.nan)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if name == "timestep":
            self._step_s = self._seconds(attrs.get("time", ""))
            self.reading.check_size(len(self.time_s), len(self.people))
        elif name in ("person", "vehicle"):
            xy = self.number(attrs.get("x"), "x"), self.number(attrs.get("y"), "y")
            if name == "vehicle":
                self._vehicle_xy = xy
            elif "x" not in attrs:  # a passenger, inside its vehicle's element
                xy = self._vehicle_xy
            key = (name, attrs.get("id", "").strip())
            person = self.people.setdefault(key, len(self.people)) if key[1] else -1
            self.vertices.add(*xy, person, self.line)
            self.time_s.append(self._step_s)

    def endElement(self, name: str) -> None:
        if name == "vehicle":
            self._vehicle_xy = (math.nan, math.nan)

    def _seconds(self, text: str) -> float:
        if ":" not in text:
            return self.number(text, "time")
        if not (match := _CLOCK.fullmatch(text.strip())):  # with --human-readable-time
            raise self.error(f"time {quoted(text)} is neither seconds nor h:mm:ss")
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
