"""Whether a file is a map, and what `uavsim inspect` says of one."""

from pathlib import Path
from typing import Any

import numpy as np

from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.sites.gis import has_polygons
from uavsim.formats.sites.read import read_map, site_format
from uavsim.formats.source import count_in
from uavsim.geometry.projection import MapFrame
from uavsim.site.build import height_notes, site_of
from uavsim.site.settings import SiteSettings
from uavsim.site.site import Site, Trait
from uavsim.site.stored import stored_site

# A file of either format that never uses these words has no outline, and need not be parsed.
_OUTLINE_WORDS = {"geojson": (b'polygon"',), "overpass-json": (b'"way"', b'"relation"')}


def map_facts(
    path: Path,
    frame: MapFrame,
    unit: str | None,
    *,
    crs: str | None = None,
    layer: str | None = None,
) -> tuple[Site, dict[str, Any]] | None:
    """None if it is no map. Bare polygons beside points or lines do not make one."""
    form = site_format(Reading(path))
    if form is None or (form in _OUTLINE_WORDS and not count_in(path, _OUTLINE_WORDS[form], 1)):
        return None
    if form == "gis" and not has_polygons(Reading(path, TrackOptions(layer=layer))):
        return None
    settings = SiteSettings(path=path, unit="m" if unit == "m" else None)
    found = read_map(path, frame, settings.unit, crs=crs, layer=layer)
    if found.is_sketch and found.stored is None and form != "gis":
        return None
    notes = list(found.notes)
    if found.stored is None:
        site = site_of(found, settings.default_height_m, notes=notes)
    else:
        site = stored_site(found, settings)
    is_whole, is_building = ~site.has(Trait.PART), ~site.has(Trait.NO_BUILDING)
    return site, {
        "kind": "site",
        "format": found.format,
        "buildings": int(np.sum(is_whole & is_building)),
        "with_height": int(np.sum(is_whole & is_building & site.has_height)),
        "other_obstacles": int(np.sum(is_whole & ~is_building)),
        "tallest_m": float(site.height_m.max()) if len(site.buildings) else None,
        **{layer: len(getattr(site, layer)) for layer in ("water", "parks", "streets", "bridges")},
        "notes": [*notes, *height_notes(site, settings.default_height_m)],
    }
