"""What is drawn under a map, and in which colours. Importing this does not load Shapely."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from uavsim.report.drawing import style
from uavsim.results.backdrop import Backdrop
from uavsim.scenario.model import Scenario
from uavsim.site.site import Site, Trait
from uavsim.site.zones import Zone, zones_below
from uavsim.units import Bools, Floats, Shape

# All are pale, so that people and UAVs stand out.
LAND, STREET, WATER, PARK = "#f1efea", "#ffffff", "#cfe3f1", "#dcebd2"
NAMES, WATER_NAMES, PARK_NAMES = "#4d4a45", "#3d6a8a", "#46693a"
ZONE = "#b5179e"  # not a red, which would be lost among the unserved
ZONE_FILL, ZONE_ALPHA = "#ffc4f0", 0.55
_ZONE_TINT = "#f2d6e6"  # about what that makes of the ground
CROWDED = "#fbe3b8"
FRAME = "#3f6f6a"  # the outline of what stops only UAVs, such as a mast or a power line
COURSE = "#e8cf6a"  # which grey would not show among streets
HEIGHT_STEPS_M = (15, 30, 60, 120)
ROOFS = ("#d6d0c6", "#c4bcb0", "#b0a799", "#9a9083", "#82796d")
_ROOF_WORDS = (
    f"Buildings under {HEIGHT_STEPS_M[0]} m",
    *(f"{low}–{high} m" for low, high in pairwise(HEIGHT_STEPS_M)),
    f"{HEIGHT_STEPS_M[-1]} m or more",
)


@dataclass(frozen=True, eq=False)
class Basemap:
    """It is false if there is nothing to draw."""

    site: Site | None = None
    zones: tuple[Zone, ...] = ()
    crowded: Shape | None = None

    @staticmethod
    def of(scenario: Scenario, backdrop: Backdrop) -> "Basemap":
        """Zones that begin above the fleet are not drawn."""
        zones = zones_below(backdrop.zones, scenario.fleet.max_altitude_m)
        return Basemap(backdrop.site, zones, backdrop.crowded)

    def __bool__(self) -> bool:
        return self.site is not None or bool(self.zones) or self.crowded is not None

    @property
    def credit(self) -> str:
        return self.site.credit if self.site else ""

    @property
    def course_colour(self) -> str:
        return COURSE if self.site else style.PALE

    def preferred(self, places_m: Floats) -> Floats:
        """Those of (places, 2) that are on the site, or all if none is."""
        if self.site is None:
            return places_m
        from shapely import contains_xy

        on_site = contains_xy(self.site.edge, *places_m.T)
        return np.asarray(places_m[on_site] if on_site.any() else places_m)

    def indoors(self, places_m: Floats) -> Bools:
        """Which of (places, 2) are in a building."""
        if self.site is None:
            return np.zeros(len(places_m), bool)
        import shapely

        walls = shapely.STRtree(self.site.buildings[~self.site.has(Trait.RAISED)])
        return np.isin(np.arange(len(places_m)), walls.query(shapely.points(places_m), "within")[0])

    def plain(self) -> "Basemap":
        """For a map whose own colours must not be mixed with others."""
        nothing = np.empty(0, dtype=object)
        site = self.site and replace(self.site, parks=nothing, names={})
        return Basemap(site, self.zones)

    def key(self) -> dict[str, str]:
        """The colour of each kind of area that there is, by its words in a legend."""
        key = {"Crowded ground": CROWDED} if self.crowded else {}
        if self.site is None:
            return key
        tallest_m = self.site.height_m[self.site.solid].max(initial=-math.inf)
        roofs = zip(_ROOF_WORDS, ROOFS, (0, *HEIGHT_STEPS_M), strict=True)
        key |= {words: colour for words, colour, low_m in roofs if tallest_m >= low_m}
        key |= {} if self.site.solid.all() else {"Mast, cable or high roof": FRAME}
        key |= {"Water": WATER} if len(self.site.water) else {}
        return key | ({"Park": PARK} if len(self.site.parks) else {})

    def zone_key(self) -> dict[str, str]:
        """The style of each kind of outline, likewise."""
        grounded = [zone for zone in self.zones if not zone.floor_m]
        key = {"No-fly zone": "solid"} if grounded else {}
        margin = any(zone.has_margin for zone in grounded)
        if floors_m := {zone.floor_m for zone in self.zones} - {0}:
            floor = f"{min(floors_m):,.4g} m" if len(floors_m) == 1 else "a floor"
            return key | {
                f"{'Its margin, or closed' if margin else 'Closed'} above {floor}": "dashed"
            }
        return key | ({"Its margin": "dashed"} if margin else {})

    def legend(self) -> list[Artist]:
        zones = self.zone_key().items()
        return [
            *(Line2D([], [], lw=1, ls=line, color=ZONE, label=words) for words, line in zones),
            *(Patch(fc=colour, label=words) for words, colour in self.key().items()),
        ]

    def colours(self) -> list[str]:
        """For a picture with a palette."""
        areas = [*([LAND, COURSE] if self.site else []), *self.key().values()]
        return areas + ([ZONE, _ZONE_TINT] if self.zones else [])
