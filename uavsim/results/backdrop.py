"""What a folder keeps of its world, so that it can be drawn without the inputs or a rehearsal."""

import gzip
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from uavsim.errors import InputError
from uavsim.results.tables import read_table, write_table
from uavsim.scenario.files import frames_in, write_toml
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Floats, Shape
from uavsim.world.site import load_site, map_frame
from uavsim.world.zones import load_zones

_SITE, _ZONES, _CROWDED = "site_m.geojson.gz", "zones_{}_m.geojson", "crowded_m.geojson"
_BEAM, _BEAM_COLUMNS = "beam.csv", ["right_deg", "below_deg"]


class Backdrop(NamedTuple):
    site: Site | None = None
    zones: tuple[Zone, ...] = ()
    crowded: Shape | None = None  # the ground that UAVs keep off
    beam_edge_deg: Floats | None = None  # None if the beam follows the circle


def backdrop_files(scenario: Scenario) -> list[str]:
    zones = [_ZONES.format(index) for index, entry in enumerate(scenario.zones) if entry.path]
    wanted: dict[str, object] = {_SITE: scenario.site, _CROWDED: scenario.fleet.standoff_ratio}
    wanted |= {_BEAM: _has_fixed_beam(scenario)}
    return [*filter(wanted.get, wanted), *zones, *(frame.name for frame in frames_in(scenario))]


def write_scenario(
    scenario: Scenario, backdrop: Backdrop, stage: Path, file: str = "scenario.toml"
) -> None:
    """A scenario file that names the copies beside it in place of the map and the zones' files."""
    settings, (site, zones, crowded, beam_edge_deg) = plain(scenario), backdrop
    if scenario.site is not None and site is not None:
        from uavsim.site.stored import site_geojson

        with gzip.GzipFile(stage / _SITE, "wb", compresslevel=4, mtime=0) as packed:
            packed.writelines(text.encode() for text in site_geojson(site, scenario.site))
        _name_copy(settings["site"], _SITE)
        settings["site"].pop("bounds", None)  # the copy has the edge
    for index, entry in enumerate(scenario.zones):
        if entry.path is not None:
            from uavsim.site.stored import zones_geojson

            name, own = _ZONES.format(index), [zone for zone in zones if zone.entry == index]
            (stage / name).write_text("".join(zones_geojson(own)), encoding="utf-8")
            _name_copy(settings["zones"][index], name)
    if crowded is not None:
        from shapely import to_geojson

        (stage / _CROWDED).write_text(to_geojson(crowded) + "\n", encoding="utf-8")
    if beam_edge_deg is not None:
        write_table(pd.DataFrame(beam_edge_deg, columns=_BEAM_COLUMNS), stage / _BEAM)
    write_toml(settings, stage, file)


def _name_copy(entry: dict[str, Any], name: str) -> None:
    """A copy is GeoJSON in metres, whatever its original was."""
    entry |= {"path": name, "unit": "m"}
    for key in ("crs", "layer"):
        entry.pop(key, None)


def read_backdrop(saved: Scenario, folder: Path) -> Backdrop:
    """For the folder's own scenario, which has its origin spelt out."""
    frame, crowded = map_frame(saved), folder / _CROWDED
    return Backdrop(
        load_site(saved.site, frame, []),
        load_zones(saved, frame, []),
        _read_crowded(crowded) if crowded.is_file() else None,
        _read_beam(folder / _BEAM) if _has_fixed_beam(saved) else None,
    )


def _read_crowded(path: Path) -> Shape:
    import shapely

    crowded = shapely.from_geojson(path.read_text("utf-8-sig", "replace"), on_invalid="ignore")
    if not isinstance(crowded, shapely.MultiPolygon) or not crowded.is_valid:
        raise InputError(f"{path} is damaged: it should be one MultiPolygon")
    return crowded


def _read_beam(path: Path) -> Floats:
    table = read_table(path, _BEAM_COLUMNS, [])[_BEAM_COLUMNS]
    edge_deg: Floats = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if len(edge_deg) < 3 or not np.isfinite(edge_deg).all():
        raise InputError(f"{path} is damaged: it needs three rows or more of two angles")
    return edge_deg


def _has_fixed_beam(scenario: Scenario) -> bool:
    radio = scenario.radio
    return bool(radio.antenna_file or (radio.antenna == "beam" and radio.beamwidth_deg != "circle"))
