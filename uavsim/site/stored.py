"""A site or zones as GeoJSON in metres, which reads back to exactly the same shapes."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import shapely

from uavsim.errors import InputError
from uavsim.formats.sites.read import Map
from uavsim.formats.sites.tags import Kind
from uavsim.site.build import assembled
from uavsim.site.obstacles import Obstacles
from uavsim.site.settings import SiteSettings
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Shape

_Properties = dict[str, Any]
_Feature = tuple[Shape, str, _Properties]  # with its name


def site_geojson(site: Site, settings: SiteSettings) -> Iterator[str]:
    """In pieces. A height that was the default stays open; the others are settled."""

    def building(height_m: float, is_known: bool) -> _Properties:
        is_estimate = not is_known and height_m != settings.default_height_m
        estimate = {"est_height": height_m} if is_estimate else {}
        return {"building": "yes", "height": height_m * is_known, **estimate}

    about = {"edge": site.edge.wkb_hex, "level_m": settings.level_m, "credit": site.credit}
    if settings.height_key is not None:
        about["height_key"] = settings.height_key
    if site.traits.any():
        about["traits"] = site.traits.tolist()
    bridges = set(shapely.to_wkb(site.bridges))
    tags: dict[str, Iterable[_Properties]] = {
        "buildings": map(building, site.height_m.tolist(), site.has_height.tolist()),
        "water": [{"natural": "water"}] * len(site.water),
        "parks": [{"leisure": "park"}] * len(site.parks),
        "streets": (
            {"highway": "yes", "width": width_m, "bridge": line.wkb in bridges}
            for line, width_m in zip(site.streets, site.street_width_m.tolist(), strict=True)
        ),
        "decks": [{"man_made": "pier"}] * len(site.decks),
        "passages": [{"highway": "footway", "tunnel": "building_passage"}] * len(site.passages),
    }
    layers = (zip(getattr(site, one), site.names[one], tags[one], strict=True) for one in tags)
    return _collection(chain.from_iterable(layers), about)


def stored_site(found: Map, settings: SiteSettings) -> Site:
    """From a copy, whose buildings are taken as they stand, since their parts are worked out."""
    about, rows = found.stored, found.kinds == Kind.BUILDING
    try:
        edge = shapely.from_wkb(about["edge"])
        traits = np.array(about.get("traits", np.zeros(rows.sum())), dtype=int)
    except (KeyError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{settings.path} is damaged: it has no edge") from None
    if traits.shape != (rows.sum(),):
        raise InputError(f"{settings.path} is damaged: buildings have been added or removed")
    top_m, least_m = found.heights["top_m"][rows], found.heights["least_m"][rows]
    obstacles = Obstacles(
        found.shapes[rows], found.names[rows], top_m, least_m, traits, np.arange(len(traits))
    )
    return assembled(found, obstacles, settings.default_height_m, edge)


def check_settled(about: Any, settings: SiteSettings) -> None:
    """Refuse a setting that only the original map could answer to."""
    for key in ("level_m", "height_key"):
        if (settled := about.get(key)) != getattr(settings, key):
            was = f"no {key}" if settled is None else f"{key} = {settled!r}"
            raise InputError(
                f"site.{key}: the heights in {settings.path.name} were settled with {was}; to "
                "change it, set site.path and site.unit to the original map's"
            )


def zones_geojson(zones: Sequence[Zone]) -> Iterator[str]:
    features = (
        (zone.area, zone.name, {"floor_m": zone.floor_m, "restriction": zone.restriction})
        for zone in zones
    )
    return _collection(features, {})


def _collection(features: Iterable[_Feature], about: _Properties) -> Iterator[str]:
    yield f'{{"type": "FeatureCollection", "uavsim": {json.dumps(about)}, "features": ['
    for index, (shape, name, tags) in enumerate(features):
        properties = json.dumps(tags | {"name": name} if name else tags)
        # GEOS writes each number with as many digits as it needs to be read back exactly.
        geometry = shapely.to_geojson(shape)
        comma = "," if index else ""
        yield f'{comma}\n{{"type": "Feature", "properties": {properties}, "geometry": {geometry}}}'
    yield "\n]}\n"
