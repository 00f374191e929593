"""SUMO floating car data: persons and vehicles, step by step."""

import math
import re
from array import array
from collections import Counter
from dataclasses import replace
from xml.sax.xmlreader import AttributesImpl

import numpy as np

from uavsim.formats.fixes import Fixes, check_size, place_fixes, usable_rows
from uavsim.formats.markup import Handler
from uavsim.formats.notes import Reading, quoted
from uavsim.formats.positions import check_positions
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import read_head
from uavsim.geometry.projection import MapFrame

_GEO = re.compile(r"""(?i)<fcd-output\.geo\s+value=["'](?:true|1|yes|on)["']""")
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d\d):(\d\d(?:\.\d+)?)")


def sumo_fixes(reading: Reading, options: TrackOptions, frame: MapFrame) -> Fixes:
    steps = _FcdHandler(reading)
    steps.parse()
    if not steps.people:
        raise reading.error("no time step holds a person or a vehicle")
    person, time_s, x, y, lines = np.frombuffer(steps.rows).reshape(-1, 5).T
    unit = options.unit or _stated_unit(read_head(reading.path))
    positions = check_positions(x.copy(), y.copy(), unit, reading, lambda row: int(lines[row]))
    who = person.astype(np.int64)
    usable = usable_rows(who, time_s, positions, np.ones(len(x), bool), reading, "element")
    # Persons and vehicles are named apart, so both may be "0".
    uses = Counter(name for _, name in steps.people)
    ids = [name if uses[name] == 1 else f"{kind} {name}" for kind, name in steps.people]
    fixes = place_fixes(ids, who, time_s.copy(), positions, usable, frame, reading, "sumo")
    return replace(fixes, own_clock=True)


def _stated_unit(head: str) -> str | None:
    """SUMO lists its options in a comment. Without that list, the unit is not known."""
    if _GEO.search(head):
        return "degrees"
    return "m" if "<fcd-output " in head else None


class _FcdHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.people: dict[tuple[str, str], int] = {}
        self.rows = array("d")  # person, time, x, y, line
        self._time_s = math.nan
        self._vehicle_xy = (math.nan, math.nan)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if name == "timestep":
            self._time_s = self._seconds(attrs.get("time", ""))
            check_size(len(self.rows) // 5, len(self.people), self.reading)
        elif name in ("person", "vehicle"):
            xy = self.number(attrs.get("x"), "x"), self.number(attrs.get("y"), "y")
            if name == "vehicle":
                self._vehicle_xy = xy
            elif "x" not in attrs:  # a passenger, inside its vehicle's element
                xy = self._vehicle_xy
            key = (name, attrs.get("id", "").strip())
            person = self.people.setdefault(key, len(self.people)) if key[1] else -1
            self.rows.extend((person, self._time_s, *xy, self.line))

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
