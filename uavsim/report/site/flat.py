"""A basemap in Matplotlib, from above."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from uavsim.report.drawing.figures import literal, width_pt
from uavsim.report.site import basemap as colours
from uavsim.report.site.basemap import Basemap
from uavsim.report.site.labels import Label, site_labels, zone_labels
from uavsim.report.site.layers import Layer, site_layers, zone_layers

_FONT_PT = 6.0
_HALO = [withStroke(linewidth=1.6, foreground="white")]
_LEAST_LINE_PT = 0.15
_MOST_LABELS = 40
_UNDER, _OVER = 0.3, 2.5  # the people


def draw_flat(axes: Axes, basemap: Basemap) -> None:
    """On axes whose limits are set."""
    view, pt_per_m = view_of(axes)
    detail_m = 0.2 / pt_per_m
    for layer in site_layers(basemap, view, detail_m):
        if (patch := site_patch(layer, pt_per_m)) is not None:
            axes.add_artist(patch)
    # Wider than the view, whose frame must not look like the end of a zone.
    for patch in zone_patches(basemap, view.buffer(10 / pt_per_m).envelope, detail_m):
        axes.add_artist(patch)
    lift_m = 0.8 * _FONT_PT / pt_per_m
    zones = [label._replace(y_m=label.y_m + lift_m) for label in zone_labels(basemap, view)]
    for label in _fitting([*zones, *site_labels(basemap.site, view)], view, pt_per_m):
        text, options = literal(label.text)
        options |= {"color": label.colour, "fontsize": _FONT_PT, "rotation": label.angle_deg}
        options |= {"zorder": _OVER if label in zones else 0.6, "path_effects": _HALO}
        axes.text(label.x_m, label.y_m, text, ha="center", va="center", clip_on=True, **options)
    if basemap.credit:
        corner: dict[str, Any] = {
            "ha": "right",
            "va": "bottom",
            "transform": axes.transAxes,
            "zorder": 6,
        }
        axes.text(0.993, 0.008, basemap.credit, fontsize=_FONT_PT, path_effects=_HALO, **corner)


def view_of(axes: Axes) -> tuple[shapely.Polygon, float]:
    """The rectangle in view, and about how many points a metre will be once all is laid out."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    size_px = np.multiply(axes.get_position(original=True).size, axes.figure.bbox.size)
    px_per_m = (size_px / (east - west, north - south)).min()
    return shapely.box(west, south, east, north), px_per_m * 72 / axes.figure.dpi


def site_patch(layer: Layer, pt_per_m: float) -> PathPatch | None:
    """None for lines that would be too thin to see."""
    if not layer.width_m:
        return PathPatch(_path(layer), fc=layer.colour, lw=0, zorder=_UNDER)
    if (line_pt := layer.width_m * pt_per_m) < _LEAST_LINE_PT:
        return None
    ends: dict[str, Any] = {"capstyle": "round", "joinstyle": "round", "snap": False}
    return PathPatch(_path(layer), fill=False, ec=layer.colour, lw=line_pt, zorder=_UNDER, **ends)


def zone_patches(basemap: Basemap, view: shapely.Polygon, detail_m: float) -> Iterator[PathPatch]:
    given, margins = zone_layers(basemap, view, detail_m)
    if len(given.shapes):
        fill = (colours.ZONE_FILL, colours.ZONE_ALPHA)
        yield PathPatch(_path(given), fc=fill, lw=0, zorder=0.4)
        yield PathPatch(_path(given), fill=False, ec=colours.ZONE, lw=1, zorder=_OVER)
    if len(margins.shapes):
        yield PathPatch(_path(margins), fill=False, ec=colours.ZONE, lw=0.7, ls="--", zorder=_OVER)


def _path(layer: Layer) -> Path:
    xy_m, starts = layer.paths()
    codes = np.full(len(xy_m), Path.LINETO)
    codes[starts] = Path.MOVETO
    return Path(xy_m, codes)


def _fitting(labels: list[Label], view: shapely.Polygon, pt_per_m: float) -> list[Label]:
    """Those that suit the scale, lie in view and cover no earlier one. basemap.js does the same."""
    kept, taken = list[Label](), list[shapely.Polygon]()
    for label in labels:
        if len(kept) == _MOST_LABELS or label.size_m * pt_per_m < 4 * _FONT_PT:
            continue
        length_m = width_pt(label.text, _FONT_PT) / pt_per_m
        angle = math.radians(label.angle_deg)
        half_m = np.array([math.cos(angle), math.sin(angle)]) * length_m / 2
        middle_m = np.array([label.x_m, label.y_m])
        line = shapely.LineString([middle_m - half_m, middle_m + half_m])
        room = line.buffer(0.75 * _FONT_PT / pt_per_m, cap_style="square")
        is_free = view.contains(room) and not shapely.intersects(room, taken).any()
        if is_free and label.size_m > length_m / 2 and label.text not in (one.text for one in kept):
            kept.append(label)
            taken.append(room)
    return kept
