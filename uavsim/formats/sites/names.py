"""The named places of a map, of any kind: stadiums and parks, but also streets and cafés."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import shapely

from uavsim.formats.reading import Reading
from uavsim.formats.sites.features import Features, Path, is_closed
from uavsim.formats.sites.read import parse
from uavsim.formats.sites.sizes import Tags, says
from uavsim.formats.sites.tags import Kind, name

_NAME_KEYS = ("name", "name:en", "alt_name", "short_name", "official_name")
_KIND_KEYS = (
    *("leisure", "amenity", "tourism", "historic", "shop", "place", "natural", "landuse"),
    *("waterway", "aeroway", "railway", "highway", "man_made", "building", "fclass", "class"),
)
_LINE_KEYS = ("highway", "railway", "barrier", "waterway")  # closed, these still go round
_SAME_PLACE_M = 30.0
_NEAREST = 5


class NamedPlace(NamedTuple):
    name: str
    kind: str  # as the map has it, such as "leisure=stadium"
    shape: shapely.Geometry  # in metres
    spellings: frozenset[str]  # of all its names, as `_folded` has them

    @property
    def middle(self) -> shapely.Point:
        return self.shape.point_on_surface()


class _Named(Features):
    """Takes whatever has a name, as an area or a line. A point is a line of no length."""

    point_keys = frozenset(_NAME_KEYS)

    def clear(self) -> None:
        super().clear()
        self.tags: list[Tags] = []

    def take_area(self, tags: Tags, outer: Sequence[Path], holes: Sequence[Path] = ()) -> None:
        self._take(Kind.PARK, tags, outer, holes)

    def take_line(self, tags: Tags, path: Path) -> bool:
        goes_round = any(key in tags for key in _LINE_KEYS) and "leisure" not in tags
        is_area = is_closed(path) and (says(tags, "area") or not goes_round)
        self._take(Kind.PARK if is_area else Kind.STREET, tags, [path])
        return True

    def take_point(self, tags: Tags, xy: Path) -> None:
        self._take(Kind.STREET, tags, [[*xy, *xy]])

    def _take(
        self, kind: Kind, tags: Tags, paths: Sequence[Path], holes: Sequence[Path] = ()
    ) -> None:
        if paths and _names(tags):
            self.add(kind, {}, paths, holes)
            self.tags.append(tags)


def read_places(reading: Reading) -> list[NamedPlace]:
    """In order of name, and then the largest first. The pieces of a street are one place."""
    parse(features := _Named(reading))
    if not len(features):
        return []
    shapes = features.shaped().shapes
    reading.count(
        shapely.is_missing(shapes).sum(), "named place", "Skipped {} with no usable outline."
    )
    by_name = defaultdict(list)
    for tags, shape in zip(features.tags, shapes, strict=True):
        if shape is not None:
            names, shape = _names(tags), shape if shape.length else shape.centroid
            spellings = frozenset(map(_folded, names))
            by_name[names[0]].append(NamedPlace(names[0], _kind(tags), shape, spellings))
    return [place for name in sorted(by_name, key=_folded) for place in _joined(by_name[name])]


def places_named(asked: str, places: list[NamedPlace], reading: Reading) -> list[NamedPlace]:
    """The largest first. Case, accents and punctuation do not matter."""
    if found := [place for place in places if _folded(asked) in place.spellings]:
        return sorted(found, key=_size, reverse=True)
    if not places:
        raise reading.error("nothing on this map has a name; give the place as LAT,LON")
    word, names = _folded(asked), {one: p.name for p in places for one in sorted(p.spellings)}
    close = get_close_matches(word, names, len(names), cutoff=0)
    close.sort(key=lambda one: word not in one)
    nearest = ", ".join(map(repr, list(dict.fromkeys(names[one] for one in close))[:_NEAREST]))
    raise reading.error(
        f"no place is named {asked!r}. The nearest names are {nearest}, and "
        "`uavsim inspect MAP --names` lists them all"
    )


def _joined(namesakes: list[NamedPlace]) -> list[NamedPlace]:
    """Those that lie together are one place, which is its areas if it has any."""
    if len(namesakes) == 1:
        return namesakes
    shapes, joined = [place.shape for place in namesakes], []
    for patch in shapely.get_parts(shapely.union_all(shapely.buffer(shapes, _SAME_PLACE_M / 2))):
        own = [p for p, on in zip(namesakes, shapely.intersects(patch, shapes), strict=True) if on]
        largest = max(own, key=_size)
        dimensions = shapely.get_dimensions(largest.shape)
        alike = [one.shape for one in own if shapely.get_dimensions(one.shape) == dimensions]
        spellings = frozenset().union(*(place.spellings for place in own))
        joined.append(largest._replace(shape=shapely.union_all(alike), spellings=spellings))
    return sorted(joined, key=_size, reverse=True)


def _size(place: NamedPlace) -> tuple[float, float]:
    return place.shape.area, place.shape.length


def _names(tags: Tags) -> list[str]:
    return [one for key in _NAME_KEYS if key in tags and (one := name({"name": tags[key]}))]


def _kind(tags: Tags) -> str:
    return next((name({"name": f"{key}={tags[key]}"}) for key in _KIND_KEYS if key in tags), "")


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(filter(str.isalnum, letters)) or text
