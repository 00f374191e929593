"""Where an anchor or a truck may stand. Places are (places, 2)."""

import numpy as np

from uavsim.errors import InputError
from uavsim.units import Bools, Floats, Geometries
from uavsim.world.build import World
from uavsim.world.standoff import crowded_ground

_ROOM_M = 3.0  # from a wall, a bank or a crowd


def may_stand(world: World, xy_m: Floats) -> Bools:
    """On open, dry ground inside the map, and off crowded ground, with or without a stand-off."""
    import shapely

    scenario, site = world.scenario, world.site
    wary = scenario.fleet.model_copy(update={"standoff_ratio": 1.0})
    taken = shapely.get_parts(world.crowded or crowded_ground(world.rehearsal.moments(), wary))
    if site is None:
        return ~_near(taken, xy_m, _ROOM_M)
    inside = site.edge.is_empty | shapely.contains_xy(site.edge, *xy_m.T)
    taken = np.concatenate([taken, site.buildings, site.water])
    return np.asarray(inside & ~_near(taken, xy_m, _ROOM_M))


def check_anchors(world: World, xy_m: Floats) -> None:
    """A user's anchors stay where they are, so each needs dry ground and a way up."""
    if (airspace := world.airspace) is None:
        return
    site, clearance_m = world.site, world.scenario.fleet.clearance_m
    for index, lowest_m in enumerate(airspace.without_standoff.lowest_m(xy_m).tolist()):
        place_m = xy_m[index : index + 1]
        if lowest_m == np.inf:
            where = (
                f"in the zone {airspace.without_standoff.zone_at(place_m[0]).name!r} or its margin"
            )
        elif lowest_m > 0:
            where = f"under a roof, or within fleet.clearance_m ({clearance_m:g}) of a building"
        elif site and _near(site.water, place_m, 0) and not _near(site.decks, place_m, 0):
            where = "in the water"
        elif airspace.lowest_m(place_m)[0] > 0:
            where = "too near crowded ground for a UAV to rise there and keep fleet.standoff_ratio"
        else:
            continue
        raise InputError(f"fleet.anchors.{index} is {where}; move it, or leave fleet.anchors out")


def _near(shapes: Geometries, xy_m: Floats, within_m: float) -> Bools:
    import shapely

    near = shapely.STRtree(shapes).query(shapely.points(xy_m), "dwithin", within_m)[0]
    return np.isin(np.arange(len(xy_m)), near)
