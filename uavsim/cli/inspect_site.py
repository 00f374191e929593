"""What `uavsim inspect` says of a map, or of a file of zones."""

import logging
from pathlib import Path
from typing import Any

from uavsim.cli.terminal import print_json, print_table
from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import input_files
from uavsim.formats.zones.detect import holds_zones
from uavsim.geometry.projection import MapFrame


def site_facts(path: Path, options: TrackOptions) -> dict[str, Any] | None:
    """None for any other file. Bare polygons beside points or lines do not make a site."""
    files = input_files(path)
    if len(files) > 1 or options.format is not None:
        return None
    path, frame = files[0], MapFrame()
    if holds_zones(Reading(path, options)):
        return _zone_facts(path, frame, options)
    from uavsim.site.facts import map_facts

    found = map_facts(path, frame, options.unit, crs=options.crs, layer=options.layer)
    return found and found[1] | _whereabouts([found[0].edge], frame)


def print_names(path: Path, options: TrackOptions, *, as_json: bool) -> None:
    from uavsim.formats.sites.names import read_places
    from uavsim.formats.sites.read import map_reading

    frame, unit, rows = MapFrame(), "m" if options.unit == "m" else None, []
    reading = map_reading(path, frame, unit, options.crs, options.layer)
    for place in read_places(reading):
        where = {"x_m": round(place.middle.x, 1), "y_m": round(place.middle.y, 1)}
        if frame.origin:
            lat, lon = frame.to_degrees(place.middle.x, place.middle.y)
            where = {"lat": round(float(lat), 6), "lon": round(float(lon), 6)}
        size = {"area_m2": round(place.shape.area)}
        rows.append({"name": place.name, "kind": place.kind, **where, **size})
    for note in reading.notes:
        logging.getLogger("uavsim").info(note)
    if as_json:
        print_json(rows)
    elif rows:
        print_table([tuple(rows[0]), *(tuple(map(str, row.values())) for row in rows)])
    else:
        print("Nothing on this map has a name.")


def _zone_facts(path: Path, frame: MapFrame, options: TrackOptions) -> dict[str, Any]:
    from uavsim.formats.zones.read import read_zones

    unit = "m" if options.unit == "m" else None
    zones = read_zones(path, frame, unit, crs=options.crs, layer=options.layer)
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
