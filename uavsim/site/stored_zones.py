"""Zones as GeoJSON in metres, which reads back to exactly the same shapes."""

from collections.abc import Iterator, Sequence

import numpy as np

from uavsim.site.stored import collection_text, feature_texts
from uavsim.site.zones import Zone


def zones_geojson(zones: Sequence[Zone]) -> Iterator[str]:
    areas, names = np.array([zone.area for zone in zones]), [zone.name for zone in zones]
    rules = ({"floor_m": zone.floor_m, "restriction": zone.restriction} for zone in zones)
    return collection_text(feature_texts(areas, names, rules), {})
