"""A scenario's airspace, and depots that UAVs can leave through it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uavsim.errors import InputError
from uavsim.fleet.settings import FleetSettings
from uavsim.scenario.model import Scenario
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Floats, Shape
from uavsim.world.site import Extent
from uavsim.world.standoff import depots_off_crowds_m
from uavsim.world.zones import zone_notes, zones_near

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_TRIAL_FLIGHTS = 50
_NOWHERE = np.empty((0, 2))


class Stands(NamedTuple):
    """Each is (places, 2)."""

    people_m: Floats  # a sample of where they go
    masts_m: Floats
    depots_m: Floats  # those that the user gave


def airspace_over(
    site: Site | None,
    zones: tuple[Zone, ...],
    fleet: FleetSettings,
    crowded: Shape | None = None,
    depots_m: Floats = _NOWHERE,
) -> "Airspace | None":
    """None where there is nothing to keep away from. `depots_m` are those that the user gave."""
    if site is None and not zones and crowded is None:
        return None
    from uavsim.site.airspace import Airspace, AltitudeLimits
    from uavsim.site.standoff import StandoffAirspace

    limits = AltitudeLimits(*(getattr(fleet, key) for key in AltitudeLimits._fields))
    plain = Airspace(site, zones, limits)
    if crowded is None:
        return plain
    pads_m = depots_m if fleet.kind == "free" else None
    return StandoffAirspace(plain, crowded, fleet.standoff_ratio, pads_m)


class Air(NamedTuple):
    zones: tuple[Zone, ...]
    airspace: "Airspace | None"
    depots_m: Floats  # empty if they stand at the masts
    notes: tuple[str, ...] = ()  # on the depots, and on people whom the zones cover


def air_near(
    scenario: Scenario,
    site: Site | None,
    zones: tuple[Zone, ...],
    crowded: Shape | None,
    stands: Stands,
    extent: Extent,
    notes: list[str],
) -> Air:
    """The airspace of the zones near the event, and depots in it.

    A wide zone sends depots and UAVs far off, so the zones near where they go are kept too.
    """
    kept, flown = zones_near(zones, scenario, extent), extent
    while True:
        own, depots_m = list[str](), stands.depots_m
        if airspace := airspace_over(site, kept, scenario.fleet, crowded, stands.depots_m):
            depots_m = _usable_depots_m(airspace, scenario.fleet, stands, own)
            if len(kept) < len(zones):
                flown = flown.with_outliers(_flown_m(airspace, extent, depots_m))
        if len(wider := zones_near(zones, scenario, flown)) <= len(kept):
            notes += zone_notes(zones, kept, scenario, flown)
            return Air(kept, airspace, depots_m, tuple(own))
        kept = wider


def _flown_m(airspace: "Airspace", extent: Extent, depots_m: Floats) -> Floats:
    """The depots, the open air nearest to some of the people, and the corners on the way there."""
    depots_m = depots_m if len(depots_m) else extent.others_m
    goals_m = airspace.nearest_open(extent.people_m[:: len(extent.people_m) // _TRIAL_FLIGHTS + 1])
    routes = airspace.router(airspace.levels_m[-1]).routes(
        np.resize(depots_m, goals_m.shape), goals_m
    )
    return np.vstack([depots_m, goals_m, routes.corners_xy_m])


def _usable_depots_m(
    airspace: "Airspace", fleet: FleetSettings, stands: Stands, notes: list[str]
) -> Floats:
    """The user's depots, once checked, or else those for the masts. Either may leave a crowd."""
    plain, depots_m = airspace.without_standoff, stands.depots_m
    notes += _covered_notes(stands.people_m, plain)
    if fleet.kind == "tethered":  # it has no use for them
        return depots_m
    if len(depots_m):
        _check_depots(depots_m, plain, fleet)
    else:
        depots_m = _default_depots_m(stands.masts_m, stands.people_m, plain, notes)
    if airspace is plain:
        return depots_m
    pads_m = depots_m if len(depots_m) else stands.masts_m
    moved_m = depots_off_crowds_m(pads_m, stands.people_m, airspace, notes)
    return depots_m if np.array_equal(moved_m, pads_m) else moved_m


def _check_depots(depots_xy_m: Floats, airspace: "Airspace", fleet: FleetSettings) -> None:
    """A user's depots stay where they are, so each needs a way up."""
    for index, lowest_m in enumerate(airspace.lowest_m(depots_xy_m).tolist()):
        if lowest_m == np.inf:
            zone, why = airspace.zone_at(depots_xy_m[index]), "where no UAV may be"
            if zone.floor_m:
                why = f"whose floor of {zone.floor_m:g} m leaves a UAV no room to rise there"
            raise InputError(
                f"fleet.depots.{index} is in the zone {zone.name!r} or its margin, {why}; "
                "move it, or leave fleet.depots out"
            )
        if lowest_m > fleet.max_altitude_m:
            raise InputError(
                f"fleet.depots.{index} is within fleet.clearance_m ({fleet.clearance_m:g}) of a "
                f"building {lowest_m - fleet.clearance_m:g} m high, which a UAV cannot clear below "
                f"fleet.max_altitude_m ({fleet.max_altitude_m:g}); move it"
            )


def _default_depots_m(
    masts_xy_m: Floats, people_xy_m: Floats, airspace: "Airspace", notes: list[str]
) -> Floats:
    """One for each mast. Empty if all can stand at their masts, as is the default."""
    depots_m = airspace.nearest_pads(masts_xy_m, people_xy_m)
    moved_m = np.hypot(*(depots_m - masts_xy_m).T)
    if not moved_m.any():
        return np.empty((0, 2))
    notes.append(
        f"{np.count_nonzero(moved_m):,} of {len(moved_m):,} depots moved from their masts to open "
        f"ground outside the zones, by up to {moved_m.max():,.0f} m; fleet.depots sets your own"
    )
    return depots_m


def _covered_notes(people_xy_m: Floats, airspace: "Airspace") -> list[str]:
    """A zone in the wrong place or of the wrong size would only show as a run with no service."""
    if not len(people_xy_m) or (airspace.lowest_m(people_xy_m) < np.inf).any():
        return []
    away_m = np.hypot(*(airspace.nearest_open(people_xy_m) - people_xy_m).T)
    return [
        "the zones cover everywhere that people go, so UAVs can serve them only from the side, "
        f"typically {np.median(away_m):,.0f} m away"
    ]
