"""What `uavsim inspect` says of a map, or of a file of zones."""

from pathlib import Path
from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.sniff import map_format
from uavsim.formats.source import count_in, input_files
from uavsim.formats.zones.detect import holds_zones
from uavsim.geometry.projection import MapFrame
from uavsim.site.settings import SiteSettings

_NOT_AREAS = (b'point"', b'linestring"')


def site_facts(path: Path, options: TrackOptions) -> dict[str, Any] | None:
    """None for any other file. Bare polygons beside points or lines do not make a site."""
    files = input_files(path)
    if len(files) > 1 or options.format is not None:
        return None
    path, frame, unit = files[0], MapFrame(), "m" if options.unit == "m" else None
    if holds_zones(Reading(path, options)):
        return _zone_facts(path, frame, unit)
    form = map_format(Reading(path, options))
    if form is None or (form == "geojson" and not count_in(path, (b'polygon"',), 1)):
        return None
    from uavsim.formats.sites.read import read_map
    from uavsim.formats.sites.tags import Kind
    from uavsim.site.build import height_notes, site_of

    settings = SiteSettings.model_validate({"path": path, "unit": unit})
    found = read_map(path, frame, settings.unit, settings.level_m)
    has_buildings = (found.kinds == Kind.BUILDING).any() and not found.all_untagged
    if form == "geojson" and not has_buildings and count_in(path, _NOT_AREAS, 1):
        return None
    site = site_of(found, settings.default_height_m)
    return {
        "kind": "site",
        "format": found.format,
        "buildings": len(site.buildings),
        "with_height": int(site.has_height.sum()),
        "tallest_m": float(site.height_m.max()) if len(site.buildings) else None,
        **{layer: len(getattr(site, layer)) for layer in ("water", "parks", "streets", "bridges")},
        **_whereabouts([site.edge], frame),
        "notes": [*found.notes, *height_notes(site)],
    }


def _zone_facts(path: Path, frame: MapFrame, unit: str | None) -> dict[str, Any]:
    from uavsim.formats.zones.read import read_zones

    zones = read_zones(path, frame, unit)
    return {
        "kind": "zones",
        "format": zones.format,
        "zones": len(zones.areas),
        **_whereabouts(list(zones.areas), frame),
        "notes": list(zones.notes),
    }


def _whereabouts(shapes: list[Any], frame: MapFrame) -> dict[str, Any]:
    import numpy as np
    import shapely

    xy_m = shapely.get_coordinates(shapes)
    width_m, height_m = np.ptp(xy_m, axis=0).tolist() if len(xy_m) else (0.0, 0.0)
    origin = "{}, {}".format(*frame.origin) if frame.origin else None
    return {"width_m": width_m, "height_m": height_m, "origin": origin}
