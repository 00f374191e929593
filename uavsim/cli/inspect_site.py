"""What `uavsim inspect` says of a map, or of a file of zones."""

from pathlib import Path
from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.sniff import map_format
from uavsim.formats.source import count_in, input_files
from uavsim.geometry.projection import MapFrame

_ED_318 = (b'"lowerreference"', b'"upperreference"', b'"zoneauthority"')


def site_facts(path: Path, options: TrackOptions) -> dict[str, Any] | None:
    """None for any other file. Bare polygons beside points or lines do not make a site."""
    files = input_files(path)
    if len(files) > 1 or options.format is not None:
        return None
    path, frame = files[0], MapFrame()
    if map_format(Reading(path, options)) == "geojson" and count_in(path, _ED_318, 1):
        return _zone_facts(path, frame)
    from uavsim.site.facts import map_facts

    found = map_facts(path, frame, options.unit)
    return found and found[1] | _whereabouts([found[0].edge], frame)


def _zone_facts(path: Path, frame: MapFrame) -> dict[str, Any]:
    from uavsim.formats.sites.zones import read_zones

    zones = read_zones(path, frame)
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
