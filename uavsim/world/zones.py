"""A scenario's no-fly zones, on its map. Shapely is loaded only if it has any."""

from typing import TYPE_CHECKING

from uavsim.geometry.projection import MapFrame
from uavsim.scenario.model import Scenario
from uavsim.site.zones import Zone, ZoneSettings
from uavsim.world.site import CHECK_THE_MAP, Extent, outline_of
from uavsim.world.stations import places_m

if TYPE_CHECKING:
    from shapely import Geometry

_ZONES_NEAR_M = 10_000.0  # further than a site, since a depot may have to leave a wide zone


def load_zones(
    scenario: Scenario, frame: MapFrame, notes: list[str], extent: Extent | None = None
) -> tuple[Zone, ...]:
    """Of a file's zones, which may be a whole country's, only those near `extent` are kept."""
    zones: list[Zone] = []
    for index, entry in enumerate(scenario.zones):
        from uavsim.geometry.polygons import grown

        if entry.path is None:
            areas = [("", _drawn_area(entry, frame, f"zones.{index}"))]
        else:
            areas = _file_areas(entry, frame, scenario.fleet.max_altitude_m, notes)
        own = [
            Zone(entry.name or name or f"Zone {index}", area, grown(area, entry.margin_m), index)
            for name, area in areas
        ]
        if entry.path is not None and extent is not None and len(extent.people_m):
            reach = extent.reach(_ZONES_NEAR_M)
            own = [zone for zone in own if reach.intersects(zone.closed)]
            if len(own) < len(areas):
                advice = "" if own else f"; {CHECK_THE_MAP}"
                notes.append(
                    f"{entry.path.name}: Kept the {len(own):,} of {len(areas):,} zones that are "
                    f"within {_ZONES_NEAR_M / 1000:g} km of the event{advice}."
                )
        zones += own
    return tuple(zones)


def _drawn_area(entry: ZoneSettings, frame: MapFrame, key: str) -> "Geometry":
    from shapely import Point

    from uavsim.geometry.polygons import grown

    if entry.outline is not None:
        return outline_of(entry.outline, frame, f"{key}.outline")
    assert entry.radius_m is not None
    return grown(Point(places_m([entry], frame)[0]), entry.radius_m)


def _file_areas(
    entry: ZoneSettings, frame: MapFrame, ceiling_m: float, notes: list[str]
) -> list[tuple[str, "Geometry"]]:
    from uavsim.formats.sites.zones import read_zones

    assert entry.path is not None
    found = read_zones(entry.path, frame, entry.unit, ceiling_m)
    notes += [f"{entry.path.name}: {note}" for note in found.notes]
    return list(zip(found.names, found.areas, strict=True))
