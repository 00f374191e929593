"""A basemap for the replay's script, thinned to fit the page."""

from typing import Any

import numpy as np
import shapely

from uavsim.report.drawing.page import packed
from uavsim.report.site import basemap as colours
from uavsim.report.site.basemap import Basemap
from uavsim.report.site.labels import Label, site_labels, zone_labels
from uavsim.report.site.layers import Layer, site_layers, zone_layers
from uavsim.units import Floats

_MOST_VERTICES = 150_000  # at 8 bytes each
_MOST_ZONE_VERTICES = 10_000
_DETAIL_M = 0.4
_MOST_PLACES = 5_000


def packed_basemap(
    basemap: Basemap, middle_m: Floats, size_m: float, people_m: Floats
) -> dict[str, Any]:
    """What is within `size_m` of the middle, in metres from there."""
    view = shapely.box(*(middle_m - size_m), *(middle_m + size_m))
    whole = site_layers(basemap, view, _DETAIL_M)
    thinned = sum(map(_vertices, whole)) > _MOST_VERTICES
    layers = _nearest(whole, people_m if len(people_m) else middle_m[None]) if thinned else whole
    for detail_m in _DETAIL_M * 4.0 ** np.arange(6):
        zones = zone_layers(basemap, view, detail_m)
        if sum(map(_vertices, zones)) <= _MOST_ZONE_VERTICES:
            break
    mapped = view.intersection(basemap.site.edge) if basemap.site else shapely.Polygon()
    is_speck = 0 < mapped.area < (size_m / 4) ** 2
    return {
        "layers": [_packed(layer, middle_m) for layer in layers],
        "zones": _packed(zones[0], middle_m),
        "zone_fill": {"fillStyle": colours.ZONE_FILL, "globalAlpha": colours.ZONE_ALPHA},
        "margins": _packed(zones[1], middle_m),
        "labels": [_moved(one, middle_m) for one in site_labels(basemap.site, view)],
        "zone_labels": [_moved(one, middle_m) for one in zone_labels(basemap, view)],
        "mapped_m": (mapped.bounds - np.tile(middle_m, 2)).tolist() if is_speck else None,
        "thinned": thinned,  # of what is furthest from the people
    }


def _vertices(layer: Layer) -> int:
    return int(shapely.get_num_coordinates(layer.shapes).sum())


def _nearest(layers: list[Layer], people_m: Floats) -> list[Layer]:
    """What looks largest from where the people are, up to the limit."""
    from scipy.spatial import KDTree

    shapes = np.concatenate([layer.shapes for layer in layers])
    low, high = np.split(shapely.bounds(shapes), 2, axis=1)
    size_m = np.hypot(*(high - low).T)
    large = shapely.get_num_coordinates(shapes) > _MOST_VERTICES / 50
    shapes[large] = shapely.simplify(shapes[large], size_m[large] / 1000)
    apart_m = KDTree(people_m[:: len(people_m) // _MOST_PLACES + 1]).query((low + high) / 2)[0]
    order = np.argsort(apart_m - size_m, kind="stable")
    kept = np.empty(len(shapes), dtype=bool)
    kept[order] = np.cumsum(shapely.get_num_coordinates(shapes[order])) <= _MOST_VERTICES
    layer_of = np.repeat(np.arange(len(layers)), [len(layer.shapes) for layer in layers])
    return [one._replace(shapes=shapes[kept & (layer_of == at)]) for at, one in enumerate(layers)]


def _packed(layer: Layer, middle_m: Floats) -> dict[str, Any]:
    xy_m, starts = layer.paths()
    path = {"xy_m": packed(xy_m - middle_m), "starts": packed([*starts, len(xy_m)], "u4")}
    return path | {"colour": layer.colour, "width_m": layer.width_m}


def _moved(label: Label, middle_m: Floats) -> dict[str, Any]:
    fields = label._replace(x_m=label.x_m - middle_m[0], y_m=label.y_m - middle_m[1])._asdict()
    return {key: one if isinstance(one, str) else round(one, 1) for key, one in fields.items()}
