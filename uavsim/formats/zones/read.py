"""The zones of a file in any format that has them."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import only_file
from uavsim.formats.zones.areas import Feature, mended, on_map, outlines
from uavsim.formats.zones.detect import zone_format
from uavsim.formats.zones.geojson import ed269_features, geojson_features
from uavsim.formats.zones.gis import gis_features
from uavsim.formats.zones.kml import kml_features
from uavsim.formats.zones.rules import Interpreter, Rule
from uavsim.geometry.polygons import POLYGON, grown, pieces
from uavsim.geometry.projection import MapFrame
from uavsim.units import Geometries, Ints

_SMALLEST_M2 = 0.01
_PARSERS = {
    "geojson": geojson_features,
    "ed-269": ed269_features,
    "kml": kml_features,
    "gis": gis_features,
}


@dataclass(frozen=True, eq=False)
class Zones:
    """A row for each volume of each zone that restricts flight."""

    areas: Geometries
    rules: tuple[Rule, ...]
    format: str
    notes: tuple[str, ...]


def read_zones(
    path: Path,
    frame: MapFrame,
    unit: str | None = None,
    *,
    crs: str | None = None,
    layer: str | None = None,
) -> Zones:
    options = TrackOptions.model_validate({"unit": unit, "crs": crs, "layer": layer})
    reading = Reading(only_file(path), options, frame)
    reading.format = zone_format(reading)
    if not reading.format:
        raise reading.error(
            "this is empty, or not zones in GeoJSON, ED-318, ED-269, KML or a GIS format"
        )
    reading.check_gis_keys()
    return _zones_of(_PARSERS[reading.format](reading), reading)


def _zones_of(features: list[Feature], reading: Reading) -> Zones:
    """Positions are in `reading.options.crs`, or else in its `unit`, or else in degrees."""
    interpreter, skipped = Interpreter(reading), 0
    rules, shapes, owner = list[Rule](), list[shapely.Geometry](), list[int]()
    for feature in features:
        centres = [shape for shape in feature.shapes if isinstance(shape, shapely.Point)]
        own = outlines(feature.shapes, reading)
        rule = interpreter.rule(feature.properties, is_circle=bool(centres))
        own += centres if rule.radius_m else []
        if rule.restricts and own:
            shapes += own
            owner += [len(rules)] * len(own)
            rules.append(rule)
        skipped += not own and rule.restricts
    interpreter.write_notes()
    reading.count(skipped, "shape", "Skipped {} with neither a closed outline nor a radius.")
    if skipped == len(features) and reading.format != "empty copy":
        raise reading.error("there is no polygon or circle in it to make a zone of")
    areas = _areas(np.array(shapes, object), np.array(owner, int), rules, reading)
    present = ~shapely.is_missing(areas)
    reading.count((~present).sum(), "zone", "Skipped {} on another side of the Earth.")
    in_metres = reading.options.unit == "m"
    if in_metres and present.any() and np.median(shapely.area(areas[present])) < _SMALLEST_M2:
        raise reading.error('the positions look like degrees, so leave out unit = "m"')
    kept = tuple(rule for rule, here in zip(rules, present, strict=True) if here)
    return Zones(areas[present], kept, reading.format, tuple(reading.notes))


def _areas(shapes: Geometries, owner: Ints, rules: list[Rule], reading: Reading) -> Geometries:
    """For each rule, the union of the shapes that it owns, or None if they are too far away."""

    def check(broken: Ints) -> None:
        # To fly through a zone that could not be read would be worse than to stop.
        for index in broken[:1]:
            name = rules[index].name or str(index)
            raise reading.error(f"the zone {quoted(name)} has a broken outline")

    areas = np.full(len(rules), None, object)
    if not rules:
        return areas
    check(owner[~np.isfinite(shapely.bounds(shapes)).all(axis=1)])
    shapes, source = on_map(shapes, reading)
    crossed = ~shapely.is_valid(shapes)
    shapes[crossed] = [mended(shape) for shape in shapes[crossed]]
    reading.count(crossed.sum(), "outline", "Mended {} that crossed itself.")
    parts = defaultdict(list)
    for shape, index in zip(shapes, owner[source], strict=True):
        is_centre = isinstance(shape, shapely.Point)
        parts[index].append(grown(shape, rules[index].radius_m) if is_centre else shape)
    for index, own in parts.items():
        areas[index] = own[0] if len(own) == 1 else _joined(own)
    check(np.flatnonzero(shapely.is_empty(areas)))
    return areas


def _joined(areas: list[shapely.Geometry]) -> shapely.Geometry:
    """Parts that do not meet are left as they are, so that a stored copy reads back exactly."""
    whole = shapely.MultiPolygon(list(pieces(np.array(areas, object), POLYGON)[0]))
    return whole if whole.is_valid else shapely.union_all(areas)
