"""A venue's gates and areas, on the scenario's map, and how people walk there."""

import math

from uavsim.crowd.settings import Area, CrowdSettings, VenueCrowd
from uavsim.crowd.walks import Walker
from uavsim.geometry.projection import MapFrame
from uavsim.scenario.model import Scenario
from uavsim.site.site import Site
from uavsim.world.stations import places_m


def crowds_on_map(scenario: Scenario, frame: MapFrame) -> tuple[CrowdSettings, ...]:
    """Each venue has `gates_m`, and areas in metres. One with no fence is infinitely wide."""
    return tuple(
        _on_map(crowd, frame, scenario.site is not None) if crowd.kind == "venue" else crowd
        for crowd in scenario.crowds
    )


def walker_on(site: Site | None) -> Walker:
    if site is None:
        return Walker()
    from uavsim.crowd.site_walks import SiteWalker  # which loads Shapely

    return SiteWalker(site)


def _on_map(venue: VenueCrowd, frame: MapFrame, on_site: bool) -> VenueCrowd:
    xy_m = places_m(venue.places(), frame).tolist()
    areas = tuple(
        Area(name=area.name, x_m=x_m, y_m=y_m, spread_m=area.spread_m)
        for area, (x_m, y_m) in zip(venue.areas, xy_m, strict=False)
    )
    changes = {"areas": areas, "gates": None, "gates_m": tuple(map(tuple, xy_m[len(areas) :]))}
    fence = {"width_m": math.inf, "height_m": math.inf} if on_site or venue.has_degrees() else {}
    return venue.model_copy(update=changes | fence)
