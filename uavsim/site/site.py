"""A site, in metres on the scenario's map. Importing it does not load Shapely."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntFlag

import numpy as np

from uavsim.units import Bools, Floats, Geometries, Ints, Shape

LAYERS = ("buildings", "water", "parks", "streets", "bridges", "decks", "passages")


class Trait(IntFlag):
    """How an obstacle differs from a plain building. Result folders store these numbers."""

    PART = 1  # it belongs to the same building as the row before it
    RAISED = 2  # it does not stop people
    OPEN = 4  # it does not stop radio
    NO_BUILDING = 8  # it is a tower, a mast, a cable or the like


def _none() -> Geometries:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class Site:
    """Flat roofs on flat ground. Every polygon is valid and in one piece, and may have holes.

    `buildings` are all the obstacles to flight: buildings, their parts, towers and cables. They may
    touch or overlap, and any of the arrays may be empty.
    """

    buildings: Geometries  # polygons
    height_m: Floats  # of each building
    edge: Shape  # nothing is known of the ground beyond it, which may be all of the ground
    water: Geometries = field(default_factory=_none)  # polygons
    parks: Geometries = field(default_factory=_none)  # polygons
    streets: Geometries = field(default_factory=_none)  # lines
    bridges: Geometries = field(default_factory=_none)  # lines along which people cross water
    decks: Geometries = field(default_factory=_none)  # polygons on which people stand over water
    passages: Geometries = field(default_factory=_none)  # polygons that lead through buildings
    has_height: Bools = field(default_factory=lambda: np.empty(0, bool))  # or else it is a guess
    traits: Ints = field(default_factory=lambda: np.empty(0, int))  # of each building, if any has
    # The rest is only for drawing. The bridges are among the streets too.
    street_width_m: Floats = field(default_factory=lambda: np.empty(0))
    names: Mapping[str, Geometries] = field(default_factory=dict)  # by layer; "" for none
    credit: str = ""

    def has(self, trait: Trait) -> Bools:
        """Which of the `buildings` have it."""
        return self.traits & trait != 0 if len(self.traits) else np.zeros(len(self.buildings), bool)

    @property
    def structure(self) -> Ints:
        """A number for each of the `buildings`, which a building shares with its parts."""
        return np.cumsum(~self.has(Trait.PART)) - 1

    @property
    def solid(self) -> Bools:
        """Which of the `buildings` block radio."""
        return ~self.has(Trait.OPEN)
