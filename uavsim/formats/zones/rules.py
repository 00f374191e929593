"""What a zone's properties say: its name, its type, its floor and a circle's radius.

Every publisher has its own keys, so a key is matched by its words, in any case and with any
separators. What is in doubt closes the air, and has a note.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from uavsim.formats.positions import METRES_PER
from uavsim.formats.reading import Reading, quoted

_LARGEST_RADIUS_M = 1e6
# Flight levels begin at the transition altitude, which ICAO puts this far above an aerodrome.
_LOWEST_FLIGHT_LEVEL_M = 900.0
_METRES_PER = {
    r"m|met(er|re)s?": 1.0,
    r"ft|f[eo]+t|'": METRES_PER["ft"],
    r"km": METRES_PER["km"],
    r"nm": 1852.0,
}
_UNIT = "|".join(_METRES_PER)
_GROUND = r"agl|gnd|ground|sfc|surface|asfc|height|aboveground(level)?|relativetoground"
_SEA = r"a?msl|asl|wgs|qnh|sea|absolute"
_LOWER = r"(lower|floor|min(imum)?alt(itude)?)(limit|lim|alt|altitude|height|val|value|vertical)*"
# The role of a key that, in lower case and with only its letters and digits, matches a pattern.
_ROLES = {
    "name": r"(zone)?name|identifier",
    "restriction": r"restriction(type)?",
    "type": r"(zone|local)?type(code)?|class",
    "floor": rf"{_LOWER}(?P<unit>{_UNIT}|fl)?({_GROUND}|{_SEA})?",
    "floor unit": rf"{_LOWER}(units?|uom)",
    "reference": rf"({_LOWER}|vertical|alt|altitude|height)(ref[a-z]*|datum|code|verti)",
    "unit": r"(alt|altitude|height|vertical)?(units?|uom(dim[a-z]*)?)",
    "ceiling": r"ceiling",
    "top": r"(upper|ceiling|max(imum)?(alt|height)).*",
    "radius": rf"radius(?P<unit>{_UNIT})?",
    "radius unit": r"radius(units?|uom)",
    "times": r"(limited)?applicability.*|permanent|schedule.*|(start|end)(date|time)+|timesofuse",
}
_MAY_MATTER = re.compile(
    r"^alt|altitude|height|floor|lower|limit|bottom|base$|elev|level|restrict|prohibit|allow|radius"
    r"|buffer|active|status|valid|expir|hours"
)
_HEIGHT_IN_TEXT = re.compile(r"(?i)\b(floor|ceiling|lower|upper|a?msl|agl|fl ?\d+)\b")
_AMOUNT = re.compile(
    r"(?P<level>fl)? ?(?P<number>-?\d+(\.\d*|,\d\d?(?!\d))?(e[-+]?\d+)?) ?(?P<rest>.*)"
)


class Rule(NamedTuple):
    name: str = ""
    restriction: str = ""  # its type, as the file spells it
    floor_m: float = 0.0  # above the ground
    radius_m: float = 0.0  # of a circle

    @property
    def restricts(self) -> bool:
        return _squashed(self.restriction) != "norestriction"


class _Property(NamedTuple):
    key: str
    text: str


_Roles = dict[str, list[_Property]]


class Interpreter:
    """Reads the properties of each zone of a file, and then notes what it assumed or left out."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._counts = Counter[str]()  # of zones, by the sentence of their note
        self._unused: dict[str, None] = {}  # keys, in order

    def rule(self, properties: Mapping[str, Any], *, is_circle: bool) -> Rule:
        roles = _roles(properties)
        names = sorted(roles["name"], key=lambda one: _squashed(one.key) == "identifier")
        rule = Rule(names[0].text if names else "", _restriction(roles))
        if not rule.restricts:
            self._counts["Skipped {} of type NO_RESTRICTION."] += 1
            return rule
        if _is_facility_map(roles):
            self._counts[
                "Took the ceiling of {} for the height up to which flight is allowed."
            ] += 1
            roles["floor"], roles["ceiling"] = roles["ceiling"], []
            roles["reference"] = roles["reference"] or [_Property("", "AGL")]
        if tops := roles["top"] + roles["ceiling"]:
            self._counts[f"Kept {{}} closed above the top given in {quoted(tops[0].key)}."] += 1
        if any(not re.fullmatch("yes|true", one.text.lower()) for one in roles["times"]):
            self._counts["Kept {} with limited dates or hours closed at all times."] += 1
        unused = roles["other"] + ([] if is_circle else roles["radius"])
        self._unused |= {one.key: None for one in unused if _may_matter(one)}
        # Of several floors, as in metres and in feet, the lowest counts.
        floor_m = min((self._floor_m(floor, roles) for floor in roles["floor"]), default=0.0)
        radius_m = self._radius_m(roles, rule.name) if is_circle else 0.0
        return rule._replace(floor_m=floor_m, radius_m=radius_m)

    def write_notes(self) -> None:
        for sentence, count in self._counts.items():
            self._reading.count(count, "zone", sentence)
        if self._unused:
            self._reading.note(f"These properties were not used: {quoted(*self._unused)}.")

    def _floor_m(self, floor: _Property, roles: _Roles) -> float:
        text = floor.text.lower()
        amount = _AMOUNT.fullmatch(text)
        if re.fullmatch(_GROUND, text) or (amount and not _number(amount)):
            return 0.0
        if amount is None or not 0 < _number(amount) < math.inf:
            return self._closed(f"whose floor ({quoted(floor.key)}) could not be read")
        # The words after the number, and the properties beside it, give a unit and a reference.
        words = re.findall(r"[a-z]+\d*|\S", amount["rest"])
        units = [word for word in words if re.fullmatch(f"{_UNIT}|fl", word)]
        references = ["".join(word for word in words if word not in units)]
        references += [_squashed(one.text) for one in roles["reference"]]
        stated = [amount["level"], *units, _unit_in(floor.key, "floor")]
        stated += [one.text.lower() for one in roles["floor unit"] + roles["unit"]]
        unit = next(filter(None, stated), "")
        if unit == "fl" and 100 * _number(amount) * METRES_PER["ft"] >= _LOWEST_FLIGHT_LEVEL_M:
            above = f"{_LOWEST_FLIGHT_LEVEL_M:g} m above the ground"
            self._counts[f"Took the floor of {{}}, a flight level, to be {above}."] += 1
            return _LOWEST_FLIGHT_LEVEL_M
        beside = [one.text for one in roles["other"] if re.match(_LOWER, _squashed(one.key))]
        if unit == "fl" or re.search(_SEA, " ".join([floor.key, *references, *beside]).lower()):
            return self._closed("with a floor above sea level")
        # In aviation a bare height is above the sea, but a key with a unit is like our floor_m.
        is_ours = _unit_in(floor.key, "floor") or re.search(f"({_GROUND})$", _squashed(floor.key))
        references = list(filter(None, references)) or ["agl" if is_ours else "unknown"]
        if not all(re.fullmatch(_GROUND, one) for one in references):
            return self._closed(f"whose floor ({quoted(floor.key)}) may not be above the ground")
        if not unit:
            self._counts["Took the floor of {} to be in feet, as no unit is given."] += 1
        if not (metres := _metres_per(unit or "ft")):
            return self._closed(f"whose floor ({quoted(floor.key)}) has an unknown unit")
        return _number(amount) * metres

    def _closed(self, which: str) -> float:
        self._counts[f"Closed {{}} {which} from the ground up."] += 1
        return 0.0

    def _radius_m(self, roles: _Roles, name: str) -> float:
        radii_m = [0.0]
        for radius in roles["radius"]:
            if amount := _AMOUNT.fullmatch(radius.text.lower()):
                stated = [amount["rest"], _unit_in(radius.key, "radius")]
                stated += [one.text.lower() for one in roles["radius unit"]]
                radii_m.append(_number(amount) * _metres_per(next(filter(None, stated), "m")))
            if not amount or not 0 < radii_m[-1] < _LARGEST_RADIUS_M:
                message = f"the circle {quoted(name)} needs a radius above 0, in metres"
                raise self._reading.error(message)
        return max(radii_m)


def tell_of_a_zone(properties: Mapping[str, Any]) -> bool:
    """Whether these could only be a zone's properties, and not a building's or a person's."""
    roles = _roles(properties)
    if any(_squashed(one.key) == "building" for one in roles["other"]):
        return False
    limits = [_squashed(one.key) for one in roles["floor"] + roles["top"] + roles["radius"]]
    types = [_squashed(one.text) for one in roles["restriction"] + roles["type"]]
    return (
        any(re.match("lower|upper|floor.|m..alt|radiusm", key) for key in limits)
        or any(re.match("prohibited|reqauthori|conditional|norestriction|uspace", t) for t in types)
        or _is_facility_map(roles)
    )


def _roles(properties: Mapping[str, Any]) -> _Roles:
    roles: _Roles = {role: [] for role in (*_ROLES, "other")}
    for one in _flattened(properties):
        role = _role(one.key)
        # Whatever its key is called, such a value can only be a height's reference.
        is_reference = role == "other" and one.text.upper() in ("AGL", "AMSL", "MSL", "ASL")
        roles["reference" if is_reference else role].append(one)
    return roles


@lru_cache(maxsize=1024)
def _role(key: str) -> str:
    """A nested key is tried whole, as in lowerLimit.unit, and then without its outer names."""
    whole = _squashed(key)
    if found := next(
        (role for role, pattern in _ROLES.items() if re.fullmatch(pattern, whole)), ""
    ):
        return found
    inner = _role(key.partition(".")[2]) if "." in key else "other"
    return "other" if inner in ("name", "type") else inner  # those would be an authority's, say


def _flattened(value: Any, key: str = "", depth: int = 0) -> Iterator[_Property]:
    """Values that are not empty, as text. Of a text in several languages, English or the first."""
    if isinstance(value, Mapping) and depth < 8:
        for name, inner in value.items():
            yield from _flattened(inner, f"{key}.{name}" if key else str(name), depth + 1)
    elif isinstance(value, list) and depth < 8:
        if texts := [one for one in value if isinstance(one, dict) and "text" in one]:
            english = (one for one in texts if str(one.get("lang")).startswith("en"))
            value = [next(english, texts[0])["text"]]
        for inner in value:
            yield from _flattened(inner, key, depth + 1)
    elif value is not None and (text := str(value).strip()):
        yield _Property(key, text.encode(errors="replace").decode())


def _restriction(roles: _Roles) -> str:
    """ED-269 has both keys, and there `type` is not the restriction. A prohibition always holds."""
    types = [one.text for one in roles["restriction"] + roles["type"]]
    return min(types, key=lambda text: not text.lower().startswith("prohibit"), default="")


def _is_facility_map(roles: _Roles) -> bool:
    """The FAA's squares have a ceiling and its unit, and no type or other limit.

    Anywhere else, a ceiling may be the top of the zone itself.
    """
    is_typed = roles["floor"] or roles["top"] or roles["restriction"] or roles["type"]
    return bool(roles["ceiling"] and roles["unit"] and not is_typed)


def _may_matter(one: _Property) -> bool:
    key = _squashed(one.key)
    return bool(_MAY_MATTER.search(key) or _HEIGHT_IN_TEXT.search(one.text)) or "ceiling" in key


def _unit_in(key: str, role: str) -> str:
    named = re.search(f"(?:{_ROLES[role]})$", _squashed(key))
    return (named and named["unit"]) or ""


def _metres_per(unit: str) -> float:
    """0 for an unknown unit."""
    return next((m for pattern, m in _METRES_PER.items() if re.fullmatch(pattern, unit)), 0.0)


def _number(amount: re.Match[str]) -> float:
    return float(amount["number"].replace(",", "."))


def _squashed(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text[:80].lower())
