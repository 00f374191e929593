"""A site or zones as GeoJSON in metres, which reads back to exactly the same shapes."""

import json
from collections.abc import Iterable, Iterator, Sequence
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
from uavsim.units import Geometries

_Properties = dict[str, Any]


def site_geojson(site: Site, settings: SiteSettings) -> Iterator[str]:
    """In pieces. A height that was the default stays open; the others are settled."""
    about = {"edge": site.edge.wkb_hex, "level_m": settings.level_m, "credit": site.credit}
    if settings.height_key is not None:
        about["height_key"] = settings.height_key
    if site.traits.any():
        about["traits"] = site.traits.tolist()
    bridges = set(shapely.to_wkb(site.bridges))
    tags: dict[str, Iterable[_Properties]] = {
        "buildings": (
            {"building": "yes", "height": height_m * is_known}
            | (
                {}
                if is_known or height_m == settings.default_height_m
                else {"est_height": height_m}
            )
            for height_m, is_known in zip(
                site.height_m.tolist(), site.has_height.tolist(), strict=True
            )
        ),
        "water": [{"natural": "water"}] * len(site.water),
        "parks": [{"leisure": "park"}] * len(site.parks),
        "streets": (
            {"highway": "yes", "width": width_m, "bridge": line.wkb in bridges}
            for line, width_m in zip(site.streets, site.street_width_m.tolist(), strict=True)
        ),
        "decks": [{"man_made": "pier"}] * len(site.decks),
        "passages": [{"highway": "footway", "tunnel": "building_passage"}] * len(site.passages),
    }
    features = (
        feature
        for layer in tags
        for feature in feature_texts(getattr(site, layer), site.names[layer], tags[layer])
    )
    return collection_text(features, about)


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


def feature_texts(
    shapes: Geometries, names: Iterable[str], tags: Iterable[_Properties]
) -> Iterator[str]:
    # GEOS writes each number with as many digits as it needs to be read back exactly.
    for shape, name, own in zip(shapes, names, tags, strict=True):
        properties = json.dumps(own | {"name": name} if name else own)
        geometry = shapely.to_geojson(shape)
        yield f'{{"type": "Feature", "properties": {properties}, "geometry": {geometry}}}'


def collection_text(features: Iterable[str], about: _Properties) -> Iterator[str]:
    yield f'{{"type": "FeatureCollection", "uavsim": {json.dumps(about)}, "features": ['
    for index, feature in enumerate(features):
        yield f"{',' if index else ''}\n{feature}"
    yield "\n]}\n"


def zones_geojson(zones: Sequence[Zone]) -> Iterator[str]:
    areas, names = np.array([zone.area for zone in zones]), [zone.name for zone in zones]
    rules = ({"floor_m": zone.floor_m, "restriction": zone.restriction} for zone in zones)
    return collection_text(feature_texts(areas, names, rules), {})
