"""No-fly zones from GeoJSON, and from ED-318, which is GeoJSON with heights and circles."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from uavsim.formats.positions import METRES_PER
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.geojson import feature_properties, lon_lat
from uavsim.formats.sites.features import Features
from uavsim.formats.sites.geojson import Json, each_feature, geometries, rings_of, type_of
from uavsim.formats.sites.tags import Kind
from uavsim.formats.sniff import map_format
from uavsim.formats.source import only_file
from uavsim.geometry.polygons import grown
from uavsim.geometry.projection import MapFrame
from uavsim.limits import MAX_ZONES
from uavsim.units import Geometries

_LARGEST_RADIUS_M = 1e6
_SMALLEST_M2 = 0.01


@dataclass(frozen=True, eq=False)
class Zones:
    areas: Geometries
    names: tuple[str, ...]  # "" for none
    format: str
    notes: tuple[str, ...]


def read_zones(
    path: Path, frame: MapFrame, unit: str | None = None, ceiling_m: float = math.inf
) -> Zones:
    """The zones that restrict flight at some height up to `ceiling_m`."""
    reading = Reading(only_file(path), frame=frame, format="zones")
    if map_format(reading) != "geojson":
        raise reading.error("this is empty, or not zones in GeoJSON or ED-318")
    found = _Collector(reading, ceiling_m)
    stored = "uavsim" in each_feature(reading, found.take)
    for sentence, count in found.counts.items():
        reading.count(count, "zone", sentence)
    if not (found.features or found.counts or stored):
        raise reading.error("there is no polygon or circle in it to make a zone of")
    names, radius_m = found.features.names, np.array(found.radius_m)
    shaped = found.features.shaped(None if reading.options.crs else unit or "degrees")
    # To fly through a zone that could not be read would be worse than to stop.
    for index in np.flatnonzero(shaped.broken)[:1]:
        raise reading.error(f"the zone {quoted(names[index] or str(index))} has a broken outline")
    reading.count(shaped.mended.sum(), "outline", "Mended {} that crossed itself.")
    areas, present = shaped.shapes, ~shapely.is_missing(shaped.shapes)
    reading.count((~present).sum(), "zone", "Skipped {} on another side of the Earth.")
    for index in np.flatnonzero(present & (radius_m > 0)):
        areas[index] = grown(shapely.get_point(areas[index], 0), radius_m[index])
    if unit == "m" and (shapely.area(areas[present]) < _SMALLEST_M2).any():
        raise reading.error('the positions look like degrees, so leave out unit = "m"')
    kept = tuple(name for name, here in zip(names, present, strict=True) if here)
    kind = "ed-318" if found.has_layers else "geojson"
    return Zones(areas[present], kept, kind, tuple(reading.notes))


class _Collector:
    def __init__(self, reading: Reading, ceiling_m: float) -> None:
        self.reading, self._ceiling_m = reading, ceiling_m
        self.features = Features(reading)
        self.radius_m: list[float] = []  # 0 for a polygon
        self.counts: dict[str, int] = {}  # by the sentence of their note
        self.has_layers = False

    def take(self, feature: Json) -> None:
        properties = feature_properties(feature)
        for geometry in geometries(feature["geometry"], self.reading):
            self.has_layers |= "layer" in geometry
            if str(properties.get("type")).strip().upper() == "NO_RESTRICTION":
                self._count("Skipped {} of type NO_RESTRICTION.")
            elif self._floor_m(geometry.get("layer")) > self._ceiling_m:
                self._count(f"Skipped {{}} above the fleet's ceiling of {self._ceiling_m:g} m.")
            else:
                self._add(geometry, properties)
        self.reading.check_limit(len(self.features), MAX_ZONES, "zones")

    def _add(self, geometry: Json, properties: Json) -> None:
        tags, radius_m = {"name": _name(properties)}, 0.0
        if type_of(geometry).endswith("polygon"):
            self.features.add(Kind.PARK, tags, *rings_of(geometry, self.reading))
        elif type_of(geometry) == "point" and (radius_m := self._radius_m(geometry, properties)):
            centre = lon_lat(geometry.get("coordinates"), self.reading)
            self.features.add(Kind.STREET, tags, [centre * 2])
        else:
            self.reading.note("Skipped shapes that are neither polygons nor points with a radius.")
            return
        self.radius_m.append(radius_m)
        if properties.get("limitedApplicability"):
            self._count("Kept {} with limited dates or hours closed at all times.")

    def _radius_m(self, geometry: Json, properties: Json) -> float:
        extent = geometry.get("extent")
        given = properties.get("radius_m", properties.get("radius"))
        if isinstance(extent, dict):
            given = extent.get("radius", math.nan)
        if given is not None and not 0 < _number(given) < _LARGEST_RADIUS_M:
            name = quoted(_name(properties))
            raise self.reading.error(f"the circle {name} needs a radius above 0, in metres")
        return 0.0 if given is None else _number(given)

    def _floor_m(self, layer: Any) -> float:
        """Above the ground. A floor that cannot be told is the ground."""
        if not isinstance(layer, dict) or not _number(layer.get("lower")) > 0:
            return 0.0
        if str(layer.get("lowerReference", "AGL")).strip().upper() != "AGL":
            self._count("Closed {} with a floor above sea level from the ground up.")
            return 0.0
        in_feet = str(layer.get("uom")).strip().lower() == "ft"
        return _number(layer["lower"]) * METRES_PER["ft" if in_feet else "m"]

    def _count(self, sentence: str) -> None:
        self.counts[sentence] = self.counts.get(sentence, 0) + 1


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _name(properties: Json) -> str:
    """ED-318 gives a name in several languages. English is taken, or else the first."""
    name = properties.get("name") or properties.get("identifier") or ""
    if isinstance(name, list):
        texts = [one for one in name if isinstance(one, dict)] or [{}]
        english = (one for one in texts if str(one.get("lang")).startswith("en"))
        name = next(english, texts[0]).get("text", "")
    return str(name)
