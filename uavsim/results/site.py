"""A folder's copy of its site and zones, so that it can be drawn and scored without their files."""

import gzip
from pathlib import Path
from typing import Any

from uavsim.geometry.projection import MapFrame
from uavsim.results.crowded import CROWDED_FILE
from uavsim.scenario.files import frames_in, write_toml
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.world.site import load_site
from uavsim.world.zones import load_zones

_SITE = "site_m.geojson.gz"
_ZONES = "zones_{}_m.geojson"


def site_files(scenario: Scenario) -> list[str]:
    zones = [_ZONES.format(index) for index, entry in enumerate(scenario.zones) if entry.path]
    frames = [frame.name for frame in frames_in(scenario)]
    crowded = [CROWDED_FILE] if scenario.fleet.standoff_ratio else []
    return [*([_SITE] if scenario.site else []), *zones, *crowded, *frames]


def write_scenario(
    scenario: Scenario,
    site: Site | None,
    zones: tuple[Zone, ...],
    stage: Path,
    file: str = "scenario.toml",
) -> None:
    """A scenario file that names the copies beside it in place of the map and the zones' files."""
    settings = plain(scenario)
    if scenario.site is not None and site is not None:
        from uavsim.site.stored import site_geojson

        with gzip.GzipFile(stage / _SITE, "wb", compresslevel=4, mtime=0) as packed:
            packed.writelines(text.encode() for text in site_geojson(site, scenario.site))
        _name_copy(settings["site"], _SITE)
        settings["site"].pop("bounds", None)  # the copy has the edge
    for index, entry in enumerate(scenario.zones):
        if entry.path is not None:
            from uavsim.site.stored_zones import zones_geojson

            name, own = _ZONES.format(index), [zone for zone in zones if zone.entry == index]
            (stage / name).write_text("".join(zones_geojson(own)), encoding="utf-8")
            _name_copy(settings["zones"][index], name)
    write_toml(settings, stage, file)


def _name_copy(entry: dict[str, Any], name: str) -> None:
    """A copy is GeoJSON in metres, whatever its original was."""
    entry |= {"path": name, "unit": "m"}
    for key in ("crs", "layer"):
        entry.pop(key, None)


def read_site(saved: Scenario) -> tuple[Site | None, tuple[Zone, ...]]:
    """Of a folder's scenario, which has its origin spelt out."""
    frame = MapFrame((saved.origin.lat, saved.origin.lon) if saved.origin else None)
    return load_site(saved.site, frame, []), load_zones(saved, frame, [])
