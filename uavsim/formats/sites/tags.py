"""What a feature is, by its OpenStreetMap tags. `properties.py` puts other keys into those."""

import re
from enum import IntEnum, auto

from uavsim.formats.sites import sizes
from uavsim.formats.sites.sizes import Tags, says


class Kind(IntEnum):
    BUILDING = 0
    PART = auto()  # of a building
    UNTAGGED = auto()  # a polygon that does not say what it is
    WATER = auto()
    PARK = auto()
    TOWER = auto()  # as solid as a building, as a chimney or a silo is
    FRAME = auto()  # tall, but open to radio and to people, as a pylon or a high canopy is
    STADIUM = auto()  # the buildings on it are stands
    DECK = auto()  # people can stand on it, though there is water below
    ARCADE = auto()  # a passage that is drawn as an area
    RIVER = auto()  # this and the rest are lines
    SHORE = auto()  # a coast, or what there is of a lake that the extract cut
    STREET = auto()
    BRIDGE = auto()  # a street too
    THIN_FRAME = auto()  # a power line, or with no length a mast
    THIN_DECK = auto()
    PASSAGE = auto()  # through a building


OBSTACLES = (Kind.BUILDING, Kind.PART, Kind.UNTAGGED, Kind.TOWER, Kind.FRAME, Kind.THIN_FRAME)


Sort = frozenset[tuple[str, str]]  # the tags, as key and value, of which a feature needs one


def _sort(**values: str) -> Sort:
    return frozenset((key, value) for key, words in values.items() for value in words.split())


# A polygon with one of these says what it is, so it is a building only if it says that too.
_TELLING_KEYS = {
    *("@id", "aeroway", "amenity", "barrier", "boundary", "building", "building:part", "highway"),
    *("landuse", "leisure", "man_made", "natural", "place", "power", "railway", "waterway"),
}
WATER = _sort(
    natural="water",
    waterway="riverbank dock",
    landuse="reservoir basin",
    subtype="water river canal lake pond reservoir ocean",
)
PARKS = _sort(
    leisure="park garden common pitch golf_course recreation_ground",
    landuse="grass meadow forest village_green recreation_ground cemetery",
    natural="wood grassland heath scrub",
    subtype="park",
)
STADIUMS = _sort(building="stadium grandstand", leisure="stadium bleachers")
DECKS = _sort(man_made="pier quay breakwater groyne bridge")
_NOT_STREETS = {"corridor", "elevator", "platform", "proposed", "construction", "street_lamp"}
# The height of land and of plants is not that of a structure.
_NOT_STRUCTURES = {"natural", "landuse", "place", "boundary", "waterway"}
_TALL_M = 15.0  # whatever else states this height or more is an obstacle to flight
_SEE_THROUGH = re.compile("lattice|guyed|mast|antenna|crane")


def area_kinds(tags: Tags) -> list[Kind]:
    """All that a polygon is. It may be several things, such as a building and a stadium."""
    kind = _area_kind(tags)
    kinds = [] if kind is None else [kind]
    if _is_among(tags, STADIUMS):
        kinds.append(Kind.STADIUM)
    if kind != Kind.BUILDING and _is_deck(tags, kind):
        kinds.append(Kind.DECK)
    if kind is None and _is_passage(tags):
        kinds.append(Kind.ARCADE)
    return kinds


def open_line_kinds(tags: Tags) -> list[Kind]:
    kinds = _line_kinds(tags)
    # A building's outline that does not close is still reported.
    is_cut = says(tags, "building") and set(kinds) <= {Kind.THIN_FRAME}
    return [Kind.BUILDING, *kinds] if is_cut and _area_kind(tags) == Kind.BUILDING else kinds


def closed_line_kinds(tags: Tags) -> list[Kind]:
    """A closed line may stand for the area inside it."""
    areas: list[Kind] = [kind for kind in area_kinds(tags) if kind != Kind.UNTAGGED]
    if areas and areas[0] <= Kind.PARK:
        return areas
    if sizes.is_cable(tags) or "barrier" in tags or tags.get("area") == "no":
        return _line_kinds(tags)
    if "highway" in tags and not says(tags, "area"):  # a street that goes round
        return _line_kinds(tags)
    return areas + [kind for kind in _line_kinds(tags) if kind < Kind.THIN_FRAME]


def name(tags: Tags) -> str:
    """On one line, with no control characters, nor the half characters that JSON can spell."""
    text = tags.get("name", "")[:80]
    return text and " ".join(re.sub(r"[\0-\x1f\x7f\ud800-\udfff]", " ", text).split())


def _area_kind(tags: Tags) -> Kind | None:
    if not _is_out_of_sight(tags) and tags.get("building") != "roof":
        if says(tags, "building"):
            return Kind.BUILDING
        if says(tags, "building:part"):
            return Kind.PART
        if _is_among(tags, WATER):
            return None if _is_covered(tags) else Kind.WATER
        if _is_among(tags, PARKS):
            return Kind.PARK
        if _TELLING_KEYS.isdisjoint(tags):
            return Kind.BUILDING if sizes.states_height(tags) else Kind.UNTAGGED
    if not is_obstacle(tags):
        return None
    is_solid = "man_made" in tags and not (sizes.is_on_roof(tags) or _is_among(tags, DECKS))
    made_of = tags.get("tower:construction", "") + tags.get("man_made", "")
    return Kind.TOWER if is_solid and not _SEE_THROUGH.search(made_of) else Kind.FRAME


def _line_kinds(tags: Tags) -> list[Kind]:
    kind = _line_kind(tags)
    kinds = [] if kind is None else [kind]
    if is_obstacle(tags):
        kinds.append(Kind.THIN_FRAME)
    if _is_among(tags, DECKS):
        kinds.append(Kind.THIN_DECK)
    if _is_passage(tags):
        kinds.append(Kind.PASSAGE)
    return kinds


def _line_kind(tags: Tags) -> Kind | None:
    if _is_out_of_sight(tags):
        return None
    if tags.get("natural") == "coastline":
        return Kind.SHORE
    if tags.get("waterway") in ("river", "canal"):
        return None if _is_covered(tags) else Kind.RIVER
    street = tags.get("highway", "")
    if street in _NOT_STREETS or ("railway" in tags and not street):
        return None
    if says(tags, "bridge") and not street.startswith("motorway"):
        return Kind.BRIDGE
    return Kind.STREET if street else None


def is_obstacle(tags: Tags) -> bool:
    if sizes.OBSTACLE_KEYS.isdisjoint(tags):
        return False
    if _is_underground(tags) or tags.get("location") == "indoor":
        return False
    if sizes.typical(tags) is not None:
        return True
    return sizes.stated_height_m(tags) >= _TALL_M and _NOT_STRUCTURES.isdisjoint(tags)


def _is_deck(tags: Tags, kind: Kind | None) -> bool:
    """A pier, or a park or a square that is laid over something else."""
    is_lid = says(tags, "bridge") or sizes.storey(tags, "layer") > 0
    is_for_people = kind == Kind.PARK or tags.get("highway") in ("pedestrian", "footway")
    return (is_lid and is_for_people) or _is_among(tags, DECKS)


def _is_passage(tags: Tags) -> bool:
    """A way for people that has something over it, and is on the ground."""
    if "tunnel" not in tags and "covered" not in tags:
        return False
    street = tags.get("highway", "")
    if not street or street in _NOT_STREETS or street.startswith("motorway"):
        return False
    if sizes.storey(tags, "level") or says(tags, "bridge") or _is_underground(tags):
        return False
    if tags.get("tunnel") == "building_passage":  # its layer is only that of its building
        return True
    return (says(tags, "tunnel") or says(tags, "covered")) and not sizes.storey(tags, "layer")


def _is_among(tags: Tags, sort: Sort) -> bool:
    return not sort.isdisjoint(tags.items())


def _is_covered(water: Tags) -> bool:
    return says(water, "covered") or says(water, "tunnel") or "covered" in water.get("man_made", "")


def _is_underground(tags: Tags) -> bool:
    return tags.get("location") in ("underground", "underwater")


def _is_out_of_sight(tags: Tags) -> bool:
    if _is_underground(tags):
        return True
    if "building" not in tags:
        covered = says(tags, "tunnel") and tags["tunnel"] != "building_passage"
        on_roof = tags.get("location") == "roof" and not says(tags, "building:part")
        return covered or on_roof or tags.get("location") == "indoor"
    # A negative layer only says that something else is on top, which may be a bridge.
    is_below = tags.get("layer", "").startswith("-")
    return is_below and not ("location" in tags or sizes.states_height(tags))
