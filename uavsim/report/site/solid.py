"""A basemap in Matplotlib's 3D axes, with the buildings standing on it."""

from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_rgba_array
from mpl_toolkits.mplot3d import art3d

from uavsim.report.site import basemap as colours
from uavsim.report.site.basemap import Basemap
from uavsim.report.site.flat import site_patch, view_of, zone_patches
from uavsim.report.site.layers import Layer, frame_outlines, ground_layers, in_view, roof_grades
from uavsim.site.site import Site

_MOST_BUILDINGS = 8000  # the largest, since Matplotlib sorts and draws face by face


def draw_solid(axes: Any, basemap: Basemap) -> None:
    """On axes whose limits and viewpoint are set. It raises the top to the tallest roof."""
    view, pt_per_m = view_of(axes)
    detail_m = 0.4 / pt_per_m
    ground = ground_layers(basemap, view, detail_m)
    patches = [site_patch(layer, 0.6 * pt_per_m) for layer in ground if len(layer.shapes)]
    for patch in filter(None, [*patches, *zone_patches(basemap, view, detail_m)]):
        axes.add_artist(patch)
        art3d.pathpatch_2d_to_3d(patch)
    if basemap.site is not None:
        _draw_buildings(axes, basemap.site, view, detail_m)
        _draw_frames(axes, basemap.site, view, detail_m)
    if basemap.credit:
        axes.text2D(1, 0, basemap.credit, fontsize=7, ha="right", transform=axes.transAxes)


def _draw_buildings(axes: Any, site: Site, view: shapely.Polygon, detail_m: float) -> None:
    shapes, owner = in_view(site.buildings[site.solid], view, detail_m)
    height_m = site.height_m[site.solid][owner]
    rows = np.argsort(-shapely.area(shapes) * height_m)[:_MOST_BUILDINGS]
    if not len(rows):
        return
    shapes, height_m = shapes[rows], height_m[rows]
    roof_rgba = to_rgba_array(colours.ROOFS)[roof_grades(height_m)]
    xy_m, starts = Layer(shapes, "").paths()
    building = np.repeat(np.arange(len(shapes)), shapely.get_num_coordinates(shapes))
    tops_m = np.column_stack([xy_m, height_m[building]])
    roofs = np.split(tops_m, np.flatnonzero(np.diff(building)) + 1)

    # Outlines run clockwise, so a wall faces to its left. Only those that face us are drawn.
    first = np.setdiff1d(np.arange(len(xy_m) - 1), starts - 1)
    facing = np.angle((xy_m[first + 1] - xy_m[first]) @ [1j, -1]) - np.radians(axes.azim)
    first, facing = first[np.cos(facing) > -0.2], facing[np.cos(facing) > -0.2]
    walls_m = tops_m[first[:, None] + [0, 1, 1, 0]]
    walls_m[:, 2:, 2] = 0
    wall_rgba = roof_rgba[building[first]]
    wall_rgba[:, :3] *= 0.83 - 0.1 * np.sin(facing)[:, None]
    faces = art3d.Poly3DCollection(
        [*walls_m, *roofs], facecolors=np.vstack([wall_rgba, roof_rgba]), lw=0, zorder=0.7
    )
    _add(axes, faces, height_m.max())


def _draw_frames(axes: Any, site: Site, view: shapely.Polygon, detail_m: float) -> None:
    """The outline of each at its top, on one post."""
    lines, height_m = frame_outlines(site, view, detail_m)
    if not len(lines):
        return
    tops_m = [
        shapely.get_coordinates(top, include_z=True) for top in shapely.force_3d(lines, height_m)
    ]
    wires_m = [np.vstack([top_m[0] * (1, 1, 0), top_m]) for top_m in tops_m]
    wires = art3d.Line3DCollection(wires_m, colors=colours.FRAME, lw=0.6, zorder=0.8)
    _add(axes, wires, height_m.max())


def _add(axes: Any, collection: Any, tallest_m: float) -> None:
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    top_m = max(axes.get_zlim()[1], 1.05 * tallest_m)
    axes.add_collection3d(collection)
    axes.set(zlim=(0, top_m), **limits)
