"""Notes on the users for whom a site's map cannot say whether a link is clear."""

from collections.abc import Iterable, Iterator

import numpy as np

from uavsim.site.site import Site
from uavsim.units import Floats

_MOST_PLACES = 20_000
_STRAY_SHARE = 0.001  # so few beyond the edge cannot show in a result


def sight_notes(site: Site, whereabouts: Iterable[Floats]) -> Iterator[str]:
    """`whereabouts` has the users' (users, 2) positions at even times."""
    import shapely

    xy_m = np.vstack([np.empty((0, 2)), *whereabouts])
    places = shapely.points(xy_m[:: len(xy_m) // _MOST_PLACES + 1])
    indoors = np.zeros(len(places), dtype=bool)
    indoors[shapely.STRtree(site.buildings[site.solid]).query(places, "within")[0]] = True
    unmapped = ~(indoors | shapely.intersects(site.edge, places))
    if unmapped.sum() > _STRAY_SHARE * len(places):
        yield (
            f"users are beyond the edge of the site's map for {_percent(unmapped.mean())} of their "
            "time, and there the line of sight is random; site.bounds says where the edge is"
        )
    if indoors.any():
        yield (
            f"users are inside buildings for {_percent(indoors.mean())} of their time, and the "
            "building that a user is in does not block them"
        )


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
