"""A scenario's no-fly zones, on its map. Shapely is loaded only if it has any."""

from collections.abc import Iterator

import numpy as np

from uavsim.formats.reading import quoted
from uavsim.geometry.projection import MapFrame
from uavsim.scenario.model import Scenario
from uavsim.site.zones import Zone, ZoneSettings, zones_below
from uavsim.units import Shape
from uavsim.world.site import CHECK_THE_MAP, Extent, outline_of
from uavsim.world.stations import places_m

_ZONES_NEAR_M = 10_000.0  # further than a site, since a depot may have to leave a wide zone
_ZONES_AT_M = 500.0  # a UAV seldom hovers further from the people and the masts
_MOST_NAMED = 20


def load_zones(scenario: Scenario, frame: MapFrame, notes: list[str]) -> tuple[Zone, ...]:
    """Those drawn in the scenario, and all those in its files, which may be a whole country's."""
    zones: list[Zone] = []
    for index, entry in enumerate(scenario.zones):
        from uavsim.formats.zones.read import read_zones
        from uavsim.formats.zones.rules import Rule
        from uavsim.geometry.polygons import grown, smoothed

        if entry.path is None:
            areas, rules = [_drawn_area(entry, frame, f"zones.{index}")], [Rule()]
        else:
            found = read_zones(entry.path, frame, entry.unit, crs=entry.crs, layer=entry.layer)
            notes += [f"{entry.path.name}: {note}" for note in found.notes]
            if entry.floor_m is not None:
                notes.append(f"{entry.path.name}: zones.{index}.floor_m replaces all its floors.")
            areas, rules = list(found.areas), list(found.rules)
        for area, rule in zip(areas, rules, strict=True):
            name = entry.name or rule.name or f"Zone {index}"
            closed, further_m = smoothed(grown(area, entry.margin_m))
            if further_m:
                notes.append(
                    f"the zone {quoted(name)} has very many corners, so it was simplified, and "
                    f"closes up to about {further_m:g} m more"
                )
            floor_m = rule.floor_m if entry.floor_m is None else entry.floor_m
            zones.append(Zone(name, area, closed, index, floor_m, rule.restriction))
    return tuple(zones)


def zones_near(zones: tuple[Zone, ...], scenario: Scenario, extent: Extent) -> tuple[Zone, ...]:
    """Of a file's zones, only those near the event are kept."""
    if not zones or not len(extent.people_m):
        return zones
    reach = extent.reach(_ZONES_NEAR_M)
    return tuple(
        zone
        for zone in zones
        if scenario.zones[zone.entry].path is None or reach.intersects(zone.closed)
    )


def zone_notes(
    zones: tuple[Zone, ...], kept: tuple[Zone, ...], scenario: Scenario, extent: Extent
) -> Iterator[str]:
    """For each file, how many of its zones were kept, and which of them limit the event."""
    for index, entry in enumerate(scenario.zones):
        if entry.path is None or not len(extent.people_m):
            continue
        own = [zone for zone in kept if zone.entry == index]
        if len(own) < (count := sum(zone.entry == index for zone in zones)):
            advice = "" if own else f"; {CHECK_THE_MAP}"
            yield (
                f"{entry.path.name}: Kept the {len(own):,} of {count:,} zones that are "
                f"within {_ZONES_NEAR_M / 1000:g} km of the event{advice}."
            )
        if limits := _limits(own, scenario.fleet.max_altitude_m, extent):
            more = f"; and {len(limits) - _MOST_NAMED:,} more" if limits[_MOST_NAMED:] else ""
            named = "; ".join(limits[:_MOST_NAMED])
            yield f"{entry.path.name}: These zones limit the event: {named}{more}."


def _limits(zones: list[Zone], max_altitude_m: float, extent: Extent) -> list[str]:
    """The zones that close some of the fleet's air at the event, in words, nearest first."""
    from shapely import Point

    reach, middle = extent.reach(_ZONES_AT_M), Point(np.median(extent.people_m, axis=0))
    zones = [one for one in zones_below(zones, max_altitude_m) if reach.intersects(one.closed)]
    words = []
    for zone in sorted(zones, key=lambda one: (one.closed.distance(middle), one.floor_m)):
        kind = quoted(zone.restriction)[1:-1] or "no type"
        floor = f"{zone.floor_m:,.4g} m" if zone.floor_m else "the ground"
        words.append(f"{quoted(zone.name)} ({kind}), closed from {floor} up")
    return list(dict.fromkeys(words))


def _drawn_area(entry: ZoneSettings, frame: MapFrame, key: str) -> Shape:
    from shapely import Point

    from uavsim.geometry.polygons import grown

    if entry.outline is not None:
        return outline_of(entry.outline, frame, f"{key}.outline")
    assert entry.radius_m is not None
    return grown(Point(places_m([entry], frame)[0]), entry.radius_m)
