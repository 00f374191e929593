"""A scenario's site and zones, on its map. Shapely is loaded only if it has either."""

import json

import numpy as np

from uavsim.errors import InputError
from uavsim.formats.source import read_text
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.scenario.model import Scenario
from uavsim.scenario.stations import places_m
from uavsim.site.settings import ZoneSettings
from uavsim.site.site import Site, Zone


def load_site(
    scenario: Scenario, course: Course | None, frame: MapFrame, notes: list[str]
) -> Site | None:
    if (settings := scenario.site) is None:
        return None
    import shapely
    from shapely.geometry import shape

    if settings.unit != "m":
        raise InputError('site: only GeoJSON in metres is read, with unit = "m"')
    features = json.loads(read_text(settings.path))["features"]
    shapes = shapely.make_valid(np.array([shape(each["geometry"]) for each in features]))
    parts, owner = shapely.get_parts(shapes, return_index=True)
    tags = [features[index]["properties"] for index in owner]
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    water = is_polygon & [each.get("natural") == "water" for each in tags]
    built = is_polygon & ~water
    height_m = np.array([float(each.get("height") or settings.default_height_m) for each in tags])
    corners_m = places_m(settings.bounds, frame) if settings.bounds else None
    hull = shapely.multipoints(shapely.get_coordinates(parts)).convex_hull
    edge = shapely.Polygon(hull if corners_m is None else corners_m)
    bridges = parts[~is_polygon & ["bridge" in each for each in tags]]
    return Site(parts[built], height_m[built], edge, parts[water], bridges=bridges)


def in_metres(entry: ZoneSettings) -> bool:
    if entry.path is not None:
        return entry.unit == "m"
    return all(place.lat is None for place in entry.outline or [entry])


def load_zones(scenario: Scenario, frame: MapFrame, notes: list[str]) -> tuple[Zone, ...]:
    if not scenario.zones:
        return ()
    import shapely

    from uavsim.site.outlines import grown

    zones = []
    for index, entry in enumerate(scenario.zones):
        if entry.path is not None:
            raise InputError(f"zones.{index}: only outlines and circles are read")
        xy_m = places_m(entry.outline or [entry], frame)
        area = grown(shapely.Point(xy_m[0]), entry.radius_m) if entry.radius_m else None
        area = area or shapely.Polygon(xy_m)
        zones.append(Zone(entry.name or f"Zone {index}", area, grown(area, entry.margin_m)))
    return tuple(zones)
