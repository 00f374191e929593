"""What a column's name says about it: its role and its unit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from uavsim.formats.positions import METRES_PER

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
SECONDS_PER["days"] = 86_400.0
CLOCK_DIGITS = {"hhmmss": 1, "hhmm": 100}  # what turns each into hhmmss
# Optional columns of a table of sites, with the range of each.
SITE_COLUMNS = {
    "bearing_deg": (-360, 360),
    "tilt_deg": (-90, 90),
    "mast_height_m": (0, 10_000),
    "power_dbm": (-300, 300),
}

_UNITS = {
    "m": "m meter meters metre metres",
    "cm": "cm centimeters centimetres",
    "mm": "mm millimeters millimetres",
    "km": "km kilometers kilometres",
    "ft": "ft foot feet",
    "px": "px pixel pixels",
    "degrees": "deg degree degrees dd grad",
    "e7": "e7",
    "s": "s sec secs second seconds sek sekunden",
    "ms": "ms msec millis millisecond milliseconds",
    "us": "us μs usec micros microseconds",
    "ns": "ns nanos nanoseconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "days": "days",
    "hhmmss": "hhmmss",
    "hhmm": "hhmm",
}
_PEOPLE = (
    "user person pers ped pedestrian participant subject visitor attendee runner athlete walker "
    "device phone tracker track trajectory traj trace agent node ue vehicle veh taxi object "
    "individual player entity client site station benutzer nutzer teilnehmer usuario utilisateur"
)
# Within a role, an earlier spelling is preferred to a later one.
_SPELLINGS = {
    "lat": "lat latitude lattitude latitud latitudine breite breitengrad breedtegraad",
    "lon": "lon lng long longitude longtitude longitud longitudine lange laenge langengrad "
    "laengengrad lengtegraad",
    "x": "x easting east xpos posx xcoord coordx xposition positionx",
    "y": "y northing north ypos posy ycoord coordy yposition positiony",
    "north_south": "ns",
    "east_west": "ew",
    "time": "datetime timestamp zeitstempel horodatage fechahora dateheure dateandtime datumzeit "
    "datumuhrzeit zeitpunkt "
    "unixtime unixtimestamp epochtime time t ts zeit uhrzeit heure hora ora tijd temps tiempo "
    "tempo clock clocktime timeofday recordedat createdat elapsedtime timeelapsed simtime",
    "date": "date datum fecha day",
    "frame": "frame fr timestep frameid frameno framenumber frameindex",
    "id": f"id idno idnr idnumber uid pid uuid identifier imei mmsi bib {_PEOPLE}",
    "name": "name username nickname label nom nombre",
}
# Words that may stand beside a spelling without changing what it means.
_FILLERS = (
    "gps gnss location loc position pos coord coords coordinate coordinates koordinate point utm "
    "wgs wgs84 decimal utc gmt local iso iso8601 8601 unix epoch posix elapsed logging fix geo "
    "in of"
)
LOOSE_RANK = 200  # of a column that only has the right word somewhere in its name
_CLOCK_WORDS = {"utc", "gmt", "unix", "epoch", "elapsed"}
# As in "date (dd/mm/yyyy)" and "time hh:mm:ss".
_PICTURE = re.compile(r"\b(?:yy(?:yy)?|dd|mm|hh?|tt)(?:[-/.: ](?:[yj]{2,4}|dd|mm|hh|ss))+\b", re.I)


@dataclass(frozen=True)
class Heading:
    """A column whose name is understood. Of two with one role, the lower rank is the likelier."""

    index: int
    name: str
    role: str
    unit: str | None = None
    rank: int = 0


def find_headings(names: Sequence[str]) -> list[Heading]:
    """The columns that have a role, the likeliest first."""
    found = [heading for item in enumerate(names) if (heading := _heading(*item))]
    return sorted(found, key=lambda heading: heading.rank)


def with_role(headings: Sequence[Heading], role: str) -> list[Heading]:
    return [heading for heading in headings if heading.role == role]


def with_word(names: Sequence[str], role: str) -> list[Heading]:
    """The columns that have a word for `role` among other words, which may be of any language."""
    found = []
    for index, name in enumerate(names):
        words = words_of(name)
        unit = next(filter(None, map(unit_named, reversed(words))), None)
        spellings = ["id"] if role == "id" else _SPELLINGS[role].split()
        # Without a unit of length, "gyro x" would be a position.
        sure = role not in ("x", "y") or unit is not None
        if sure and set(words).intersection(spellings) and _suits(unit, role):
            found.append(Heading(index, name, role, unit, LOOSE_RANK))
    return found


def position_headings(names: Sequence[str], *, loosely: bool = False) -> list[list[Heading]]:
    """The columns that may be x and those that may be y, or nothing unless both are there."""
    headings = find_headings(names)
    for by_word in (False, True) if loosely else (False,):
        for pair in (("lon", "lat"), ("x", "y")):
            xs, ys = (
                with_role(headings, role) or (with_word(names, role) if by_word else [])
                for role in pair
            )
            if xs and ys and xs[0].index != ys[0].index:
                return [xs, ys]
    return []


def position_columns(names: Sequence[str], *, loosely: bool = False) -> list[int]:
    return [half[0].index for half in position_headings(names, loosely=loosely)]


def unit_named(word: str) -> str | None:
    word = word.strip("()[] ").lower()
    return next((unit for unit, spelt in _UNITS.items() if word in spelt.split()), None)


def words_of(name: str) -> list[str]:
    """Split "timeStamp (ms)" or "Länge_deg" into plain lower-case words."""
    name = unicodedata.normalize("NFKD", _PICTURE.sub(" ", name[:80]))
    name = "".join(letter for letter in name if not unicodedata.combining(letter))
    # Only after two small letters, so that "lAt" and "tImE" stay whole.
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return re.findall(r"\d+[.,]\d+[^\W_]*|[^\W_]+", name.lower().replace("°", " deg "))


def _heading(index: int, name: str) -> Heading | None:
    words = words_of(re.sub(r"(?i)(?<=utc|gmt) ?[-+][\d:]+|(?<=[ _])since[ _][a-z\d]+", "", name))
    for doubt, (spelling, unit) in enumerate(_readings(words)):
        for role, spellings in _SPELLINGS.items():
            # "location id" is no person's id, though "location time" is a time.
            literal_enough = doubt == 0 or role not in ("id", "name")
            if spelling in spellings.split() and _suits(unit, role) and literal_enough:
                return Heading(index, name, role, unit, spellings.split().index(spelling))
    if re.fullmatch(f"({_PEOPLE.replace(' ', '|')})(id|no|nr|num|number|uuid)", "".join(words)):
        return Heading(index, name, "id", rank=1)
    if len(words) == 2 and words[0] == "id" and words[1] in _PEOPLE.split():
        return Heading(index, name, "id", rank=1)
    if len(words) > 1 and words[-1] in ("id", "name", "identifier"):
        return Heading(index, name, "name", rank=99)
    if len(words) > 1 and words[0] in (*_PEOPLE.split(), "timestep"):  # "vehicle_x", "deviceTime"
        rest = _heading(index, " ".join(words[1:]))
        return rest and replace(rest, name=name, rank=rest.rank + 50)
    return _bare_time(index, name, words)


def _readings(words: list[str]) -> list[tuple[str, str | None]]:
    """Each way to take the words as a spelling and a unit, the most literal first."""
    # Brackets often hold a type or a hemisphere: "latitude (WGS84)", "time (txt)", "lat N/S".
    words = words[:1] + [word for word in words[1:] if word not in ("txt", "z")]
    if words[1:] in (["n", "s"], ["e", "w"], ["n"], ["e"], ["deg", "n"], ["deg", "e"]):
        words = words[:1]
    core = [word for word in words if word not in _FILLERS.split()]
    if words[-1:] == ["in"]:  # inches, unlike "x in m"
        return []
    readings: list[tuple[str, str | None]] = [("".join(words), None), ("".join(core), None)]
    if len(core) > 1 and (unit := unit_named(core[-1])):
        readings.append(("".join(core[:-1]), unit))
    # With no break between name and unit: "LATITUDEE7", "timestampms", "xm".
    if glued := re.fullmatch(r"(l[a-z]+)(e7)|(time|timestamp)(ms|ns|s)|(x|y)(c?m)", "".join(core)):
        spelling, unit = (part for part in glued.groups() if part)
        readings.append((spelling, unit))
    return readings


def _suits(unit: str | None, role: str) -> bool:
    if unit is None:
        return True
    if role in ("lat", "lon"):
        return unit in ("degrees", "e7")
    if role in ("x", "y"):
        return unit in (*METRES_PER, "degrees", "px")
    return role == "time" and unit in (*SECONDS_PER, *CLOCK_DIGITS)


def _bare_time(index: int, name: str, words: list[str]) -> Heading | None:
    """A time named by its unit or its clock alone: "seconds", "epoch_ms", "UTC"."""
    core = [word for word in words if word not in _FILLERS.split()]
    unit = unit_named(core[0]) if len(core) == 1 else None
    on_a_clock = bool(_CLOCK_WORDS.intersection(words))
    if unit in CLOCK_DIGITS:
        return Heading(index, name, "time", unit, rank=99)
    if unit in SECONDS_PER and (on_a_clock or (len(core[0]) > 2 and unit in ("s", "ms"))):
        return Heading(index, name, "time", unit, rank=99)
    return Heading(index, name, "time", rank=99) if on_a_clock and not core else None
