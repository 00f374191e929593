"""A site, in metres on the scenario's map. Importing it does not load Shapely."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from uavsim.units import Bools, Floats, Geometries

if TYPE_CHECKING:
    from shapely import Polygon

LAYERS = ("buildings", "water", "parks", "streets", "bridges")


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
    has_height: Bools = field(default_factory=lambda: np.empty(0, bool))  # or took the default
    # The rest is only for drawing. The bridges are among the streets too.
    street_width_m: Floats = field(default_factory=lambda: np.empty(0))
    names: Mapping[str, Geometries] = field(default_factory=dict)  # by layer; "" for none
    credit: str = ""
