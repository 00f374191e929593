"""A scenario's crowded ground, and depots off it. Shapely is loaded only under a stand-off."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from uavsim.crowd.density import SQUARE_M, crowded_squares_m
from uavsim.fleet.settings import FleetSettings
from uavsim.units import Floats, Shape
from uavsim.world.rehearsal import Moment

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_NO_ROOM_M = 300.0  # from further off, a beam barely tells one part of a crowd from another
_KEYS = "a lower fleet.standoff_ratio or a higher fleet.crowded_people_per_m2"


def crowded_ground(moments: Iterable[Moment], fleet: FleetSettings) -> Shape | None:
    """All that is crowded at any of the moments. None if there is none, or no stand-off."""
    if not fleet.standoff_ratio:
        return None
    from uavsim.site.standoff import ground_of

    centres = set[complex]()
    for moment in moments:
        centres_m = crowded_squares_m(moment.users_xy_m, moment.people, fleet.crowded_people_per_m2)
        centres.update(centres_m.view(complex).ravel().tolist())
    in_order = np.sort(np.array(list(centres), complex))
    return ground_of(in_order.view(float).reshape(-1, 2), SQUARE_M) if centres else None


def depots_off_crowds_m(
    depots_m: Floats, people_m: Floats, airspace: "Airspace", notes: list[str]
) -> Floats:
    """The depots, each moved if it must be for a UAV to rise from it."""
    moved_m, too_near = depots_m.copy(), np.isinf(airspace.lowest_m(depots_m))
    if too_near.any():
        moved_m[too_near] = airspace.nearest_pads(depots_m[too_near], people_m)
        _gather_on_one_side(moved_m, depots_m, people_m, airspace)
        notes.append(
            f"{too_near.sum():,} of {len(depots_m):,} depots moved, by up to "
            f"{np.hypot(*(moved_m - depots_m).T).max():,.0f} m, to where UAVs can rise and keep "
            "their stand-off from crowded ground"
        )
    notes += _room_notes(moved_m, people_m, airspace)
    return moved_m


def _gather_on_one_side(
    moved_m: Floats, depots_m: Floats, people_m: Floats, airspace: "Airspace"
) -> None:
    """Those that moved off a course to both sides of it would split the fleet in two."""
    from uavsim.site.standoff import on_near_side_m

    settled = (moved_m == depots_m).all(axis=1)
    settled[0] |= not settled.any()
    away_m = np.linalg.norm(depots_m - depots_m[settled.argmax()], axis=1)
    for row in sorted(np.flatnonzero(~settled), key=away_m.__getitem__):
        over_m = np.append(moved_m[row], airspace.levels_m[0])[None]
        side_m = on_near_side_m(airspace, over_m, depots_m[[row]], moved_m[settled])
        if not np.array_equal(side_m, over_m):
            moved_m[row] = airspace.nearest_pads(side_m[:, :2], people_m)[0]
        settled[row] = True


def _room_notes(depots_m: Floats, people_m: Floats, airspace: "Airspace") -> Iterator[str]:
    """Either fault would only show as a run with poor service."""
    aloft = airspace.router(airspace.levels_m[-1])
    if len(enclosed := np.flatnonzero(aloft.region(depots_m) > 0)):
        yield (
            f"crowded ground cuts off {', '.join(f'fleet.depots.{row}' for row in enclosed)}: "
            f"UAVs there reach only the air that it encloses; add a depot outside, or set {_KEYS}"
        )
    away_m = np.hypot(*(aloft.nearest_open(people_m) - people_m).T)
    if len(away_m) and np.median(away_m) > _NO_ROOM_M:
        yield (
            "crowded ground leaves no room to fly near the people: UAVs can serve them only from "
            f"the side, typically {np.median(away_m):,.0f} m away; {_KEYS} would let them nearer"
        )
