"""Where an anchor or a truck may stand. Places are (places, 2)."""

import numpy as np

from uavsim.errors import InputError
from uavsim.units import Bools, Floats, Geometries
from uavsim.world.build import World

_ROOM_M = 3.0  # from a wall or a bank


def may_stand(world: World, xy_m: Floats) -> Bools:
    """On open, dry ground inside the map, and off crowded ground."""
    import shapely

    if (site := world.site) is None:
        return np.ones(len(xy_m), bool)
    inside = site.edge.is_empty | shapely.contains_xy(site.edge, *xy_m.T)
    return np.asarray(inside & ~_near(np.append(site.buildings, site.water), xy_m, _ROOM_M))


def may_anchor(world: World, xy_m: Floats) -> Bools:
    """A UAV must also be able to rise straight from there to its lowest altitude."""
    allowed = may_stand(world, xy_m)
    if world.airspace is not None:
        allowed[allowed] = world.airspace.lowest_m(xy_m[allowed]) == 0
    return allowed


def check_anchors(world: World, xy_m: Floats) -> None:
    """A user's anchors stay where they are, so each needs dry ground and a way up."""
    if (airspace := world.airspace) is None:
        return
    site, clearance_m = world.site, world.scenario.fleet.clearance_m
    for index, lowest_m in enumerate(airspace.lowest_m(xy_m).tolist()):
        place_m = xy_m[index : index + 1]
        if lowest_m == np.inf:
            where = f"in the zone {airspace.zone_at(place_m[0]).name!r} or its margin"
        elif lowest_m > 0:
            where = f"under a roof, or within fleet.clearance_m ({clearance_m:g}) of a building"
        elif site and _near(site.water, place_m, 0) and not _near(site.decks, place_m, 0):
            where = "in the water"
        else:
            continue
        raise InputError(f"fleet.anchors.{index} is {where}; move it, or leave fleet.anchors out")


def _near(shapes: Geometries, xy_m: Floats, within_m: float) -> Bools:
    import shapely

    near = shapely.STRtree(shapes).query(shapely.points(xy_m), "dwithin", within_m)[0]
    return np.isin(np.arange(len(xy_m)), near)
