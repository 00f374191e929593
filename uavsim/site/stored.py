"""A site as GeoJSON in metres, which reads back to exactly the same shapes."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import shapely

from uavsim.errors import InputError
from uavsim.site.settings import SiteSettings
from uavsim.site.site import Site
from uavsim.units import Geometries

_Properties = dict[str, Any]


def site_geojson(site: Site, settings: SiteSettings) -> Iterator[str]:
    """In pieces. A height that was the default stays open; those from levels are settled."""
    about = {"edge": site.edge.wkb_hex, "level_m": settings.level_m, "credit": site.credit}
    bridges = set(shapely.to_wkb(site.bridges))
    tags: dict[str, Iterable[_Properties]] = {
        "buildings": (
            {"building": "yes", "height": height_m}
            for height_m in (site.height_m * site.has_height).tolist()
        ),
        "water": [{"natural": "water"}] * len(site.water),
        "parks": [{"leisure": "park"}] * len(site.parks),
        "streets": (
            {"highway": "yes", "width": width_m, "bridge": line.wkb in bridges}
            for line, width_m in zip(site.streets, site.street_width_m.tolist(), strict=True)
        ),
    }
    features = (
        feature
        for layer in tags
        for feature in feature_texts(getattr(site, layer), site.names[layer], tags[layer])
    )
    return collection_text(features, about)


def stored_edge(about: Any, settings: SiteSettings) -> shapely.Polygon:
    """From the member "uavsim" of a stored site."""
    try:
        edge, level_m = shapely.from_wkb(about["edge"]), about["level_m"]
    except (KeyError, TypeError, shapely.errors.ShapelyError):
        raise InputError(f"{settings.path} is damaged: it has no edge") from None
    if level_m != settings.level_m:
        raise InputError(
            f"site.level_m: the heights in {settings.path.name} were settled with level_m = "
            f"{level_m}; to change it, set site.path and site.unit to the original map's"
        )
    return edge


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
