"""`uavsim init --site`: a scenario for a named place on a map."""

import logging
import math
import re
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import shapely
import tomli_w

from uavsim.errors import InputError
from uavsim.formats.sites.names import places_named, read_places
from uavsim.formats.sites.read import map_reading
from uavsim.geometry.projection import MapFrame
from uavsim.limits import MAX_PEOPLE
from uavsim.scenario.files import validated
from uavsim.scenario.model import Origin
from uavsim.site.layout import Layout, layout_at
from uavsim.site.settings import SiteSettings
from uavsim.units import Floats
from uavsim.world.site import load_site

_LAT_LON = re.compile(r"\s*([-+]?\d+\.?\d*)\s*,\s*([-+]?\d+\.?\d*)\s*")
_SAME_MAP_DEG = 10
_ENTRY_S = 900  # in which the gates could let everyone in


def scenario_at(path: Path, at: str, people: int, settings: dict[str, Any]) -> str:
    """`settings` are keys of `[site]`, with or without the table's name."""
    if not 1 <= people <= MAX_PEOPLE:
        raise InputError(f"--people takes a number from 1 to {MAX_PEOPLE:,}, not {people:,}")
    keys = {key.removeprefix("site."): value for key, value in settings.items()}
    # The path is in full, since the text may be saved in any folder.
    keys = {"path": str(path.absolute())} | keys
    own, notes = validated(SiteSettings, keys), list[str]()
    site = load_site(own, frame := MapFrame(), [])
    assert site is not None
    title, place = _place(at, own, frame, notes)
    if not site.edge.is_empty and not site.edge.intersects(place):
        raise InputError(
            f"{title} is {site.edge.distance(place) / 1000:,.1f} km beyond the edge of "
            f"{path.name}; check the order of LAT,LON, or export a larger map"
        )
    layout = layout_at(place, people, site)
    if layout.beyond_m and place.area:
        notes.append(
            f"{title} has too little open ground, and nobody is indoors in this model, so people "
            f"stand up to {layout.beyond_m} m round it."
        )
    for note in notes:
        logging.getLogger("uavsim").info(note)
    source = Path(__file__).with_name("starter.toml.jinja").read_text(encoding="utf-8")
    template = jinja2.Template(source, trim_blocks=True, keep_trailing_newline=True)
    text = template.render(
        title=title,
        people=people,
        notes=notes,
        site=keys,
        toml=_toml,
        gate_people_per_s=max(round(people / len(layout.gates_m) / _ENTRY_S, 1), 0.5),
        **_spelt(layout, frame),
    )
    # Plain ASCII survives any shell's redirection, and TOML reads these escapes.
    return re.sub(r"[^\0-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", text)


def _place(
    at: str, site: SiteSettings, frame: MapFrame, notes: list[str]
) -> tuple[str, shapely.Geometry]:
    if given := _LAT_LON.fullmatch(at):
        spot = validated(Origin, {"lat": float(given[1]), "lon": float(given[2])})
        if frame.origin is None:
            raise InputError(f"{site.path.name} is in metres, so --at needs a name and not LAT,LON")
        if abs((spot.lon - frame.origin[1] + 180) % 360 - 180) > _SAME_MAP_DEG:
            raise InputError(f"{at} is far from {site.path.name}; check the order of LAT,LON")
        return f"{spot.lat}, {spot.lon}", shapely.Point(*frame.to_metres(spot.lat, spot.lon))
    reading = map_reading(site.path, frame, site.unit, site.crs, site.layer)
    largest, *others = places_named(at, read_places(reading), reading)
    if others:
        notes.append(
            f"{len(others) + 1} places have that name, and this is the largest. For another, give "
            "--at its LAT,LON from `uavsim inspect MAP --names`."
        )
    return largest.name, largest.shape


def _spelt(layout: Layout, frame: MapFrame) -> dict[str, Any]:
    def keys_of(xy_m: Floats) -> list[str]:
        if frame.origin is None:
            return [f"x_m = {xy_m[0]:.1f}", f"y_m = {xy_m[1]:.1f}"]
        lat, lon = frame.to_degrees(*xy_m)
        return [f"lat = {lat:.6f}", f"lon = {lon:.6f}"]

    shares = layout.radii_m**2 / (layout.radii_m**2).sum()
    return {
        "origin": frame.origin and np.round(frame.to_degrees(*layout.areas_m[0]), 6).tolist(),
        "mast": keys_of(layout.mast_m),
        "mast_away_m": round(math.dist(shares @ layout.areas_m, layout.mast_m)),
        "gates": list(map(keys_of, layout.gates_m)),
        # People who are spread evenly over a disc have half its radius as their deviation.
        "areas": [
            {"place": keys_of(xy_m), "spread_m": round(radius_m / 2, 1), "weight": round(share, 3)}
            for xy_m, radius_m, share in zip(layout.areas_m, layout.radii_m, shares, strict=True)
        ],
    }


def _toml(value: object) -> str:
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
