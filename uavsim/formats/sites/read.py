"""A map from a file in any format that has one."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from uavsim import limits
from uavsim.formats.gis.detect import is_gis
from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.sites import geojson, gis, osm
from uavsim.formats.sites.features import Features, too_large
from uavsim.formats.sites.sizes import HEIGHTS
from uavsim.formats.sites.tags import OBSTACLES, Kind
from uavsim.formats.sniff import map_format
from uavsim.formats.source import count_in, only_file, read_head
from uavsim.geometry.projection import MapFrame
from uavsim.units import Bools, Floats, Geometries, Ints, Records

OSM_CREDIT = "© OpenStreetMap contributors"
_FROM_OSM = (b"openstreetmap", b'"@id"', b'"osm_id"', b'"osm_way_id"', b'"osmid"')
_ONE_A_BUILDING = {
    "osm": (b'k="building"', b"k='building'"),
    "overpass-json": (b'"building"',),
    "geojson": (b'polygon"',),
}
_OVERPASS_JSON = re.compile(r'"elements"\s*:\s*\[\s*[{\]]')
_BROKEN = {
    Kind.BUILDING: ("building", "Skipped {} whose outline has a gap, missing nodes or no area."),
    Kind.PART: ("building part", "Skipped {} whose outline is cut or broken."),
    Kind.TOWER: ("tower", "Skipped {} whose outline is cut or broken."),
    Kind.FRAME: ("tall structure", "Skipped {} whose outline is cut or broken."),
    Kind.PARK: ("park", "Skipped {} whose outline is cut or broken."),
    Kind.WATER: ("outline", "Found {} of water cut or broken; a side with no town on it is water."),
}


@dataclass(frozen=True, eq=False)
class Map:
    """A row a feature. An area may be in several pieces."""

    kinds: Ints  # of `Kind`, without untagged polygons
    shapes: Geometries
    names: Geometries
    heights: Records  # with the fields of `Heights`
    width_m: Floats  # of a line
    format: str
    credit: str
    notes: tuple[str, ...]
    is_sketch: bool = False  # points or lines, and no polygon that says it is a building
    stored: Any = None  # the member "uavsim" of a result folder's copy


def site_format(reading: Reading) -> str | None:
    """Which of "osm.pbf", "osm", "overpass-json", "geojson" and "gis" a file may be."""
    if is_gis(reading):
        return "gis"
    form = map_format(reading)
    if form in ("osm", "osm.pbf"):
        return form
    head = read_head(reading)
    if form and _OVERPASS_JSON.search(head) and '"coordinates"' not in head:
        return "overpass-json"
    return "geojson" if head.startswith(geojson.RECORD_MARK) else form


def read_map(
    path: Path,
    frame: MapFrame,
    unit: str | None = None,
    level_m: float = 3.0,
    height_key: str | None = None,
    *,
    crs: str | None = None,
    layer: str | None = None,
) -> Map:
    features = Features(map_reading(path, frame, unit, crs, layer), level_m, height_key)
    credit, stored = parse(features)
    return map_of(features, credit, stored)


def map_reading(
    path: Path, frame: MapFrame, unit: str | None, crs: str | None, layer: str | None
) -> Reading:
    options = TrackOptions.model_validate({"unit": unit, "crs": crs, "layer": layer})
    reading = Reading(only_file(path), options, frame)
    reading.format = site_format(reading) or ""
    if not reading.format:
        raise reading.error(
            "this is empty, or not a map in .osm, .osm.pbf, GeoJSON or a GIS format"
        )
    reading.check_gis_keys()
    return reading


def parse(features: Features) -> tuple[str, Any]:
    """Returns the map's credit, and what a result folder's copy says of itself."""
    reading, most = features.reading, limits.MAX_BUILDINGS
    if reading.options.unit == "m" and features.is_osm:
        raise reading.error('OpenStreetMap is always in degrees, so leave out unit = "m"')
    if reading.format == "gis":
        return OSM_CREDIT if gis.parse_gis(features) else "", None
    # Counting words takes a hundredth of the time of parsing.
    words = _ONE_A_BUILDING.get(reading.format)
    if words and count_in(reading.path, words, most + 1) > most:
        raise too_large(reading)
    if reading.format == "geojson":
        document = geojson.parse_geojson(features)
        osm.check_remark(document, reading)
        return OSM_CREDIT if count_in(reading.path, _FROM_OSM, 1) else "", document.get("uavsim")
    if reading.format == "osm":
        osm.parse_xml(features)
    elif reading.format == "overpass-json":
        osm.parse_overpass_json(features)
    else:
        from uavsim.formats.sites.pbf import parse_pbf

        parse_pbf(features)
    return OSM_CREDIT, None


def map_of(features: Features, credit: str = "", stored: Any = None) -> Map:
    """Finish what a reader took."""
    reading, heights = features.reading, np.array(features.heights, dtype=HEIGHTS)
    is_sketch = features.has_points_or_lines and min(features.kinds, default=Kind.PARK) > Kind.PART
    kinds, shaped = _kinds(features), features.shaped()
    present = ~shapely.is_missing(shaped.shapes)
    rows = present & (kinds != Kind.UNTAGGED) & ~_repeats(features, kinds, shaped.shapes)
    reading.count((shaped.mended & rows).sum(), "outline", "Mended {} that crossed itself.")
    for kind, (noun, sentence) in _BROKEN.items():
        reading.count((shaped.broken & (kinds == kind)).sum(), noun, sentence)
    far = ~present & ~shaped.broken
    reading.count(far.sum(), "feature", "Skipped {} on another side of the Earth.")
    faulty = heights["is_faulty"] & rows & np.isin(kinds, OBSTACLES)
    sentence = "Ignored a height or levels that could not be read, or be true, on {}."
    reading.count(faulty.sum(), "building", sentence)
    if stored is None:
        is_flat = not (features.is_osm or heights["top_m"].any())
        features.height_key.report(reading, any_number=is_flat)
    shores = len(shaped.shores)
    return Map(
        kinds=np.append(kinds[rows], np.full(shores, Kind.SHORE)),
        shapes=np.append(shaped.shapes[rows], shaped.shores),
        names=np.append(np.array(features.names, dtype=object)[rows], np.full(shores, "", object)),
        heights=np.append(heights[rows], np.zeros(shores, HEIGHTS)),
        width_m=np.append(np.array(features.width_m)[rows], np.zeros(shores)),
        format=reading.format,
        credit=credit,
        notes=tuple(reading.notes),
        is_sketch=is_sketch,
        stored=stored,
    )


def _kinds(features: Features) -> Ints:
    """An untagged polygon is a building, unless the file tags its buildings."""
    kinds = np.array(features.kinds, dtype=np.int64)
    untagged: Bools = kinds == Kind.UNTAGGED
    if features.names_buildings:
        sentence = "Skipped {} with neither a building tag nor a height."
        features.reading.count(untagged.sum(), "polygon", sentence)
        return kinds
    return np.where(untagged, Kind.BUILDING, kinds)


def _repeats(features: Features, kinds: Ints, shapes: Geometries) -> Bools:
    """The closed lines that are given as polygons too, as `osmium export` gives every one."""
    repeats = np.zeros(len(kinds), dtype=bool)
    if features.rings and not features.is_osm:
        rings = np.array(features.rings)
        others = np.setdiff1d(np.flatnonzero(kinds < Kind.RIVER), rings)
        sizes = np.column_stack([kinds, shapely.bounds(shapes), shapely.area(shapes).round(1)])
        polygons = set(map(tuple, sizes[others].tolist()))
        repeats[rings] = [tuple(size) in polygons for size in sizes[rings].tolist()]
    return repeats
