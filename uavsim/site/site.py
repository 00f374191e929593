"""A site and its zones, in metres on the scenario's map. Importing them does not load Shapely."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from uavsim.units import Floats, Geometries

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon


def _none() -> Geometries:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class Site:
    """Flat roofs on flat ground. Every polygon is valid and in one piece, and may have holes.

    Buildings may touch or overlap, and any of the arrays may be empty.
    """

    buildings: Geometries  # polygons
    height_m: Floats  # of each building
    edge: "Polygon"  # nothing is known of the ground beyond it, which may be all of the ground
    water: Geometries = field(default_factory=_none)  # polygons
    parks: Geometries = field(default_factory=_none)  # polygons
    streets: Geometries = field(default_factory=_none)  # lines
    bridges: Geometries = field(default_factory=_none)  # lines along which people cross water


@dataclass(frozen=True, eq=False)
class Zone:
    """No UAV may be above `closed`, which is `area` with its margin."""

    name: str
    area: "Polygon | MultiPolygon"
    closed: "Polygon | MultiPolygon"
