"""A map from a file in any format that has one."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from uavsim import limits
from uavsim.formats.reading import Reading
from uavsim.formats.sites import osm
from uavsim.formats.sites.features import Features
from uavsim.formats.sites.geojson import parse_geojson
from uavsim.formats.sites.tags import Kind
from uavsim.formats.sniff import map_format
from uavsim.formats.source import count_in, only_file
from uavsim.geometry.projection import MapFrame
from uavsim.units import Bools, Floats, Geometries, Ints

OSM_CREDIT = "© OpenStreetMap contributors"
_FROM_OSM = (b"openstreetmap", b'"@id"', b'"osm_id"', b'"osm_way_id"', b'"osmid"')
_ONE_A_BUILDING = {"osm": (b'k="building"', b"k='building'"), "geojson": (b'polygon"',)}
_BROKEN = {
    Kind.BUILDING: ("building", "Skipped {} whose outline has a gap, missing nodes or no area."),
    Kind.PARK: ("park", "Skipped {} whose outline is cut or broken."),
    Kind.WATER: ("outline", "Found {} of water cut or broken; a side with no town on it is water."),
}


@dataclass(frozen=True, eq=False)
class Map:
    """A row a feature. A building may be in several pieces, and its height 0 for unknown."""

    kinds: Ints  # of `Kind`, without parts and untagged polygons
    shapes: Geometries
    names: Geometries
    size_m: Floats  # a building's height, or a line's width
    format: str
    credit: str
    notes: tuple[str, ...]
    all_untagged: bool = False
    stored: Any = None  # the member "uavsim" of a result folder's copy


def read_map(path: Path, frame: MapFrame, unit: str | None = None, level_m: float = 3.0) -> Map:
    reading = Reading(only_file(path), frame=frame)
    reading.format = map_format(reading) or ""
    if not reading.format:
        raise reading.error("this is empty, or not a map in .osm, .osm.pbf or GeoJSON")
    if unit == "m" and reading.format != "geojson":
        raise reading.error('OpenStreetMap is always in degrees, so leave out unit = "m"')
    features, credit, stored = _parse(reading)
    kinds, all_untagged = _kinds(features)
    shaped = features.shaped(None if reading.options.crs else unit or "degrees")
    is_area = (kinds < Kind.RIVER) & (kinds != Kind.PART) & (kinds != Kind.UNTAGGED)
    reading.count((shaped.mended & is_area).sum(), "outline", "Mended {} that crossed itself.")
    for kind, (noun, sentence) in _BROKEN.items():
        reading.count((shaped.broken & (kinds == kind)).sum(), noun, sentence)
    present = ~shapely.is_missing(shaped.shapes)
    far = ~present & ~shaped.broken
    reading.count(far.sum(), "feature", "Skipped {} on another side of the Earth.")
    size_m = _sizes_m(features, shaped.shapes, np.where(present, kinds, -1), level_m)
    rows = present & (is_area | (kinds >= Kind.RIVER))
    shores = len(shaped.shores)
    return Map(
        kinds=np.append(kinds[rows], np.full(shores, Kind.SHORE)),
        shapes=np.append(shaped.shapes[rows], shaped.shores),
        names=np.append(np.array(features.names, dtype=object)[rows], np.full(shores, "", object)),
        size_m=np.append(size_m[rows], np.zeros(shores)),
        format=reading.format,
        credit=credit,
        notes=tuple(reading.notes),
        all_untagged=all_untagged,
        stored=stored,
    )


def _parse(reading: Reading) -> tuple[Features, str, Any]:
    if reading.format == "osm.pbf":
        return osm.parse_pbf(reading), OSM_CREDIT, None
    # Counting words takes a hundredth of the time of parsing.
    most = limits.MAX_BUILDINGS
    if count_in(reading.path, _ONE_A_BUILDING[reading.format], most + 1) > most:
        raise osm.too_large(reading)
    if reading.format == "osm":
        return osm.parse_xml(reading), OSM_CREDIT, None
    features, document = parse_geojson(reading)
    if re.search("error", str(document.get("remark"))):
        raise reading.error("the export says that it was cut short; export a smaller area")
    credit = OSM_CREDIT if count_in(reading.path, _FROM_OSM, 1) else ""
    return features, credit, document.get("uavsim")


def _kinds(features: Features) -> tuple[Ints, bool]:
    """An untagged polygon is a building, unless the file tags its buildings."""
    kinds = np.array(features.kinds, dtype=np.int64)
    untagged: Bools = kinds == Kind.UNTAGGED
    if features.names_buildings:
        sentence = "Skipped {} with neither a building tag nor a height."
        features.reading.count(untagged.sum(), "polygon", sentence)
        return kinds, False
    return np.where(untagged, Kind.BUILDING, kinds), not (kinds == Kind.BUILDING).any()


def _sizes_m(features: Features, shapes: Geometries, kinds: Ints, level_m: float) -> Floats:
    """A building takes its own height, or else its tallest part's, or else goes by levels."""
    stated = np.array([features.size_m, features.levels]).reshape(2, -1)
    unusable = np.isnan(stated).any(axis=0) & (kinds == Kind.BUILDING)
    sentence = "Ignored a height or levels that could not be read, or be true, on {}."
    features.reading.count(unusable.sum(), "building", sentence)
    size_m, levels = np.nan_to_num(stated)
    parts = np.flatnonzero(kinds == Kind.PART)
    unknown = np.flatnonzero((kinds == Kind.BUILDING) & (size_m == 0))
    middles = shapely.STRtree(shapely.point_on_surface(shapes[parts]))
    building, part = middles.query(shapes[unknown], predicate="contains").reshape(2, -1)
    for column in (size_m, levels):
        np.maximum.at(column, unknown[building], column[parts[part]])
    return np.asarray(np.where(size_m > 0, size_m, levels * level_m))
