"""The part of a basemap that is in view, as layers of one colour each, from the bottom up."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from uavsim.geometry.polygons import LINE, POLYGON, pieces
from uavsim.report.site import basemap as colours
from uavsim.report.site.basemap import Basemap
from uavsim.site.site import Site
from uavsim.units import Floats, Geometries, Ints

_STREET_WIDTHS_M = (2.0, 5.0, 9.0, 12.0)
_FRAME_LINE_M = 1.5


class Layer(NamedTuple):
    shapes: Geometries
    colour: str
    width_m: float = 0.0  # of lines; areas have none

    def paths(self) -> tuple[Floats, Ints]:
        """The vertices, and where each line or ring starts. Holes run the other way round."""
        lines = self.shapes if self.width_m else shapely.get_rings(shapely.normalize(self.shapes))
        sizes = shapely.get_num_coordinates(lines)
        return shapely.get_coordinates(lines), np.cumsum(sizes) - sizes


def in_view(
    shapes: Geometries, view: shapely.Polygon, detail_m: float, *, lines: bool = False
) -> tuple[Geometries, Ints]:
    """Cut to a rectangle, without what is finer than `detail_m`; and the shape each piece is of."""
    low, high = np.split(shapely.bounds(shapes).reshape(-1, 4), 2, axis=1)
    corner, opposite = np.reshape(view.bounds, (2, 2))
    rows = np.flatnonzero(((high > corner) & (low < opposite)).all(axis=1))
    shapes, cut = shapes[rows], ((low < corner) | (high > opposite)).any(axis=1)[rows]
    shapes[cut] = shapely.intersection(shapes[cut], view)
    detailed = shapely.get_num_coordinates(shapes) > 5
    shapes[detailed] = shapely.simplify(shapes[detailed], detail_m)
    parts, owner = pieces(shapes, LINE if lines else POLYGON)
    return parts, rows[owner]


def ground_layers(basemap: Basemap, view: shapely.Polygon, detail_m: float) -> Iterator[Layer]:
    """All but the buildings. Beyond the map's edge the ground stays white."""
    site = basemap.site
    for shapes, colour in _areas(site) if site else ():
        yield Layer(in_view(shapes, view, detail_m)[0], colour)
    if basemap.crowded:
        yield Layer(in_view(shapely.get_parts(basemap.crowded), view, detail_m)[0], colours.CROWDED)
    if site:
        streets, owner = in_view(site.streets, view, detail_m, lines=True)
        grade = np.searchsorted(_STREET_WIDTHS_M[:-1], site.street_width_m[owner])
        for index, width_m in enumerate(_STREET_WIDTHS_M):
            yield Layer(streets[grade == index], colours.STREET, width_m)


def _areas(site: Site) -> list[tuple[Geometries, str]]:
    on_water = np.unique(shapely.STRtree(site.decks).query(site.water, "intersects")[1])
    return [
        (np.array([site.edge]), colours.LAND),
        (site.parks, colours.PARK),
        (site.water, colours.WATER),
        (site.decks[on_water], colours.LAND),
    ]


def site_layers(basemap: Basemap, view: shapely.Polygon, detail_m: float) -> list[Layer]:
    layers = list(ground_layers(basemap, view, detail_m))
    if site := basemap.site:
        buildings, owner = in_view(site.buildings[site.solid], view, detail_m)
        grade = roof_grades(site.height_m[site.solid][owner])
        layers += [Layer(buildings[grade == at], roof) for at, roof in enumerate(colours.ROOFS)]
        layers.append(Layer(frame_outlines(site, view, detail_m)[0], colours.FRAME, _FRAME_LINE_M))
    return [one for one in layers if len(one.shapes)]


def frame_outlines(site: Site, view: shapely.Polygon, detail_m: float) -> tuple[Geometries, Floats]:
    """The lines round the obstacles that can be seen through, and the height of each."""
    outlines = shapely.boundary(site.buildings[~site.solid])
    lines, owner = in_view(outlines, view, detail_m, lines=True)
    return lines, site.height_m[~site.solid][owner]


def roof_grades(height_m: Floats) -> Ints:
    return np.searchsorted(colours.HEIGHT_STEPS_M, height_m, side="right")


def zone_layers(basemap: Basemap, view: shapely.Polygon, detail_m: float) -> tuple[Layer, Layer]:
    """The zones that reach the ground, and what is only outlined: margins, and higher zones."""
    areas = [zone.area for zone in basemap.zones if not zone.floor_m]
    margins = [one.closed for one in basemap.zones if one.floor_m or one.has_margin]
    given, closed = (
        Layer(in_view(np.array(shapes, dtype=object), view, detail_m)[0], colours.ZONE)
        for shapes in (areas, margins)
    )
    return given, closed
