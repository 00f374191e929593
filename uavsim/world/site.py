"""A scenario's site, on its map. Shapely is loaded only if it has one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from uavsim.errors import InputError
from uavsim.geometry.projection import MapFrame
from uavsim.scenario.model import Scenario
from uavsim.settings import Place
from uavsim.site.settings import SiteSettings
from uavsim.site.site import Site
from uavsim.site.zones import ZoneSettings
from uavsim.units import Floats, Shape
from uavsim.world.stations import places_m

_OUTLIER_M = 1_000.0
CHECK_THE_MAP = "check the map, the order of lat and lon, and the origin"


@dataclass(frozen=True, eq=False)
class Extent:
    """Where the event is, as (places, 2)."""

    people_m: Floats  # and the course
    others_m: Floats  # masts and depots

    def reach(self, margin_m: float) -> Shape:
        from uavsim.site.edge import hull

        return hull(np.vstack([self.people_m, self.others_m]), margin_m)

    def with_outliers(self, places_m: Floats) -> "Extent":
        """Grown by those places that are far outside. The map round nearer ones is kept anyway,
        and so an event there, or a script, changes nothing about it."""
        import shapely

        near = shapely.contains_xy(self.reach(_OUTLIER_M), *places_m.T)
        people_m = places_m[~near] if len(self.people_m) else places_m[:0]
        return Extent(np.vstack([self.people_m, people_m]), self.others_m)


def in_degrees(scenario: Scenario) -> bool:
    """Whether the site or a zone needs an origin."""
    entries: list[SiteSettings | ZoneSettings] = [
        *([scenario.site] if scenario.site else []),
        *scenario.zones,
    ]
    places: list[Place] = [*scenario.zones, *(p for z in scenario.zones for p in z.outline or ())]
    places += (scenario.site.bounds or ()) if scenario.site else ()
    return any(entry.path and entry.unit != "m" for entry in entries) or any(
        place.lat is not None for place in places
    )


def load_site(settings: SiteSettings | None, frame: MapFrame, notes: list[str]) -> Site | None:
    """The whole map, less what is far beyond its edge."""
    if settings is None:
        return None
    from uavsim.formats.sites.read import read_map
    from uavsim.site.build import site_of
    from uavsim.site.stored import check_settled, stored_site

    found = read_map(
        settings.path,
        frame,
        settings.unit,
        settings.level_m,
        settings.height_key,
        crs=settings.crs,
        layer=settings.layer,
    )
    own = list(found.notes)
    edge = None if settings.bounds is None else outline_of(settings.bounds, frame, "site.bounds")
    if found.stored is None:
        site = site_of(found, settings.default_height_m, edge, own)
    else:
        site = stored_site(found, settings)
        check_settled(found.stored, settings)
        site = site if edge is None else replace(site, edge=edge)
    notes += [f"{settings.path.name}: {note}" for note in own]
    return site


def site_near(site: Site, settings: SiteSettings, extent: Extent, notes: list[str]) -> Site:
    """The part of the site that is near the event."""
    import shapely

    from uavsim.site.build import NEAR_M, height_notes, within
    from uavsim.site.edge import hull

    kept = within(site, extent.reach(NEAR_M)) if len(extent.people_m) else site
    own = height_notes(kept, settings.default_height_m)
    if not len(site.buildings):
        own.append("There are no buildings in this map.")
    elif len(extent.people_m):
        apart_m = shapely.distance(hull(extent.people_m, 1.0), site.buildings).min()
        if apart_m > NEAR_M:
            nearest = f"the nearest is {apart_m / 1000:,.1f} km away"
            own.append(f"There are no buildings near the event: {nearest}; {CHECK_THE_MAP}.")
    notes += [f"{settings.path.name}: {note}" for note in own]
    return kept


def outline_of(places: Sequence[Place], frame: MapFrame, key: str) -> Shape:
    from shapely import Polygon

    xy_m = places_m(places, frame)
    polygon = Polygon(np.vstack([xy_m, xy_m[:1]]))
    if not polygon.is_valid:
        raise InputError(
            f"{key}: the outline crosses itself or has no area; list its corners in order round it"
        )
    if np.ptp(xy_m, axis=0).max() < 0.5:
        raise InputError(
            f"{key}: the outline is under half a metre across; [x, y] is in metres, and degrees "
            "are given as { lat = ..., lon = ... }"
        )
    return polygon


def map_frame(scenario: Scenario) -> MapFrame:
    return MapFrame((scenario.origin.lat, scenario.origin.lon) if scenario.origin else None)
