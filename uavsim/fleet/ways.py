"""Which way a UAV flies from one place to another: how high, and round which corners."""

from collections import defaultdict
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uavsim.fleet.power import straight_s
from uavsim.fleet.settings import FleetSettings
from uavsim.units import Floats

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_STRAIGHT = np.empty((0, 2))
_REMEMBERED = 20_000
_WORTH_A_SEARCH_S = 0.5


class Ways(NamedTuple):
    """A UAV below `level_m` first rises straight to it, and sinks straight from it at the end.

    In between, its altitude changes evenly with the distance. A way that steps up and down to pass
    under a ceiling costs as much as one whose level is its start plus all its rises.
    """

    across_m: Floats  # inf where there is no way
    level_m: Floats


class Way(NamedTuple):
    across_m: float
    level_m: float
    corners_xy_m: Floats
    steps_m: Floats | None = None  # (places, 3): the whole of a way that passes under a ceiling


def climbs(start_m: Floats, end_m: Floats, level_m: Floats) -> tuple[Floats, Floats, Floats]:
    """The rise at the start, the climb on the way (negative if it descends), and the last sink."""
    first_m, last_m = np.maximum(start_m[..., 2], level_m), np.maximum(end_m[..., 2], level_m)
    return first_m - start_m[..., 2], last_m - first_m, last_m - end_m[..., 2]


class Navigator:
    """Finds the quickest ways. Arrays of places end in an axis of x, y and altitude."""

    def __init__(self, fleet: FleetSettings, airspace: "Airspace | None") -> None:
        self._fleet, self._airspace = fleet, airspace
        # The dispatcher asks about the same trips again and again, and then a UAV flies one.
        self._known: dict[tuple[float, ...], Way] = {}

    def ways(self, start_m: Floats, end_m: Floats) -> Ways:
        start_m, end_m = np.broadcast_arrays(start_m, end_m)
        ways, _ = self._ways(start_m.reshape(-1, 3), end_m.reshape(-1, 3))
        return Ways(*(column.reshape(start_m.shape[:-1]) for column in ways))

    def places_m(self, start_m: Floats, end_m: Floats) -> Floats:
        """(places, 3): the start of one flight, where it turns, and its end."""
        (across_m, level_m), searched = self._ways(start_m[None], end_m[None])
        way = searched[0] if searched else Way(across_m[0], level_m[0], _STRAIGHT)
        assert way.across_m < np.inf
        if (aloft_m := way.steps_m) is None:
            xy_m = np.vstack([start_m[:2], way.corners_xy_m, end_m[:2]])
            along_m = np.append(0, np.hypot(*np.diff(xy_m, axis=0).T).cumsum())
            ends_m = np.maximum([start_m[2], end_m[2]], way.level_m)
            aloft_m = np.column_stack([xy_m, np.interp(along_m, along_m[[0, -1]], ends_m)])
        places_m = np.vstack([start_m, aloft_m, end_m])
        return places_m.compress(np.append(True, np.diff(places_m, axis=0).any(axis=1)), axis=0)

    def _ways(self, start_m: Floats, end_m: Floats) -> tuple[Ways, list[Way]]:
        """Also gives those of the ways that had something to get past."""
        across_m = np.hypot(*(end_m - start_m)[:, :2].T)
        level_m = np.where(across_m > 0, self._fleet.cruise_altitude_m, 0.0)
        if self._airspace is None:
            return Ways(across_m, level_m), []
        over_m = np.where(across_m > 0, self._airspace.lowest_along_m(start_m, end_m), 0.0)
        hindered = over_m > np.maximum(level_m, np.minimum(start_m[:, 2], end_m[:, 2]))
        level_m = np.maximum(level_m, over_m)
        under_m = self._airspace.highest_along_m(start_m, end_m)
        hindered |= (across_m > 0) & (under_m < np.max([level_m, start_m[:, 2], end_m[:, 2]], 0))
        searched = self._recalled(np.hstack([start_m, end_m])[hindered])
        if searched:
            across_m[hindered], level_m[hindered], *_ = zip(*searched, strict=True)
        return Ways(across_m, level_m), searched

    def _recalled(self, trips_m: Floats) -> list[Way]:
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        trips = list(map(tuple, trips_m.tolist()))
        if new := [trip for trip in dict.fromkeys(trips) if trip not in self._known]:
            starts_m, ends_m = np.hsplit(np.array(new), 2)
            ways = self._past_ceilings(starts_m, ends_m, self._search(starts_m, ends_m))
            self._known.update(zip(new, ways, strict=True))
        return [self._known[trip] for trip in trips]

    def _search(self, start_m: Floats, end_m: Floats) -> list[Way]:
        """Straight over everything, or round what stands above one of the airspace's levels."""
        assert self._airspace is not None
        least_m = np.hypot(*(end_m - start_m)[:, :2].T)
        over_m = self._airspace.lowest_along_m(start_m, end_m)
        over_m = np.maximum(over_m, self._fleet.cruise_altitude_m)
        can = over_m <= self._fleet.max_altitude_m
        best = Ways(np.where(can, least_m, np.inf), np.where(can, over_m, 0.0))
        best_s, corners_m = self._duration_s(start_m, end_m, best), [_STRAIGHT] * len(can)
        levels_m = self._airspace.levels_m
        levels_m = levels_m[levels_m >= self._fleet.cruise_altitude_m]
        # No level below the highest that takes no climb can do better than that one.
        free = np.searchsorted(levels_m, np.minimum(start_m[:, 2], end_m[:, 2]), "right") - 1
        # The top level goes first, as no other has a shorter way.
        for index in (len(levels_m) - 1, *range(len(levels_m) - 1)):
            level_m = np.full(len(can), levels_m[index])
            hope_s = self._duration_s(start_m, end_m, Ways(least_m, level_m)) + _WORTH_A_SEARCH_S
            wanted = (free <= index) & (level_m < over_m) & (hope_s < best_s)
            if not len(rows := np.flatnonzero(wanted if index < len(levels_m) - 1 else ~can)):
                continue
            routes = self._airspace.router(level_m[0]).routes(start_m[rows, :2], end_m[rows, :2])
            if index == len(levels_m) - 1:
                least_m[rows] = routes.length_m
            found = Ways(routes.length_m, level_m[rows])
            duration_s, ends = (
                self._duration_s(start_m[rows], end_m[rows], found),
                routes.turns.cumsum(),
            )
            quicker = duration_s < best_s[rows]
            won = rows[quicker]
            best_s[won], best.across_m[won] = duration_s[quicker], routes.length_m[quicker]
            best.level_m[won] = level_m[0]
            for row, end, turns in np.column_stack([rows, ends, routes.turns])[quicker].tolist():
                corners_m[row] = routes.corners_xy_m[end - turns : end]
        return list(map(Way, best.across_m.tolist(), best.level_m.tolist(), corners_m))

    def _past_ceilings(self, start_m: Floats, end_m: Floats, ways: list[Way]) -> list[Way]:
        """Each way itself if no ceiling is too low for it, or the quicker of under and round."""
        airspace = self._airspace
        assert airspace is not None
        if not len(airspace.capped[1]):
            return ways
        across_m, level_m = np.array([way[:2] for way in ways]).T
        top_m = np.max([start_m[:, 2], end_m[:, 2], level_m], axis=0)
        ceilings_m, levels_m = np.unique(airspace.capped[1]), airspace.levels_m
        # The way round is at the first level that is high enough, or any that takes no climb.
        free = np.searchsorted(levels_m, np.minimum(start_m[:, 2], end_m[:, 2]), "right") - 1
        round_m = levels_m[np.maximum(free, np.searchsorted(levels_m[:-1], level_m))]
        too_low = np.searchsorted(ceilings_m, np.maximum(top_m, round_m))
        batches = defaultdict[tuple[float, int], list[int]](list)  # of those that share a router
        tracks_m = [
            np.vstack([a[:2], way.corners_xy_m, b[:2]])
            for a, way, b in zip(start_m, ways, end_m, strict=True)
        ]
        for row in np.flatnonzero(airspace.highest_on_m(tracks_m) < top_m).tolist():
            if across_m[row] < np.inf:
                steps_m = airspace.level_flights_m(tracks_m[row], start_m[row, 2])
                altitudes_m = [start_m[row, 2], *steps_m[::2, 2].tolist(), end_m[row, 2]]
                level_m[row] = altitudes_m[0] + sum(max(b - a, 0) for a, b in pairwise(altitudes_m))
                across_m[row] = across_m[row] if len(steps_m) else np.inf
                ways[row] = Way(across_m[row], level_m[row], ways[row].corners_xy_m, steps_m)
                batches[round_m[row], too_low[row]].append(row)
        under_s = self._duration_s(start_m, end_m, Ways(across_m, level_m))
        for (at_m, _), rows in batches.items():
            router = airspace.router(at_m, max(top_m[rows[0]], at_m))
            routes = router.routes(start_m[rows, :2], end_m[rows, :2])
            around = Ways(routes.length_m, round_m[rows])
            quicker = self._duration_s(start_m[rows], end_m[rows], around) < under_s[rows]
            corners_m = np.split(routes.corners_xy_m, routes.turns.cumsum())
            for won in np.flatnonzero(quicker).tolist():
                ways[rows[won]] = Way(routes.length_m[won], at_m, corners_m[won])
        return ways

    def _duration_s(self, start_m: Floats, end_m: Floats, ways: Ways) -> Floats:
        rise_m, on_the_way_m, sink_m = climbs(start_m, end_m, ways.level_m)
        upright_s = straight_s(self._fleet, 0.0, rise_m + sink_m)
        return np.asarray(upright_s + straight_s(self._fleet, ways.across_m, on_the_way_m))
