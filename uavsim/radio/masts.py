"""Masts and their sectors, as records for compiled code."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from uavsim.radio.settings import BackhaulSettings, MastSettings, RadioSettings
from uavsim.site.site import Site
from uavsim.units import Floats, Records, from_db

USER_HEIGHT_M = 1.5
_ABOVE_ROOF_M = 3.0
MAST = np.dtype(
    [(name, float) for name in ("x_m", "y_m", "height_m", "feed_height_m", "power_mw", "tilt_deg")]
    + [("first_sector", int), ("end_sector", int), ("up", bool)],
    align=True,
)
Mast = Any  # one record of that type
SECTOR = np.dtype([("mast", int), ("bearing_deg", float)])  # NaN for a mast that radiates evenly


def bearings_deg(mast: MastSettings, radio: RadioSettings) -> tuple[float, ...]:
    return radio.sectors_deg if mast.sectors_deg is None else mast.sectors_deg


def sector_records(masts: Sequence[MastSettings], radio: RadioSettings) -> Records:
    rows = [
        (index, bearing_deg % 360)
        for index, mast in enumerate(masts)
        for bearing_deg in bearings_deg(mast, radio) or (math.nan,)
    ]
    return np.array(rows, SECTOR)


def mast_records(
    masts: Sequence[MastSettings], xy_m: Floats, radio: RadioSettings, backhaul: BackhaulSettings
) -> Records:
    def own(key: str, default: float) -> list[float]:
        return [default if getattr(mast, key) is None else getattr(mast, key) for mast in masts]

    records = np.zeros(len(masts), MAST)
    records["x_m"], records["y_m"], records["up"] = *xy_m.T, True
    records["height_m"] = own("height_m", 10.0 if radio.ground_model == "umi" else 25.0)
    records["feed_height_m"] = own("height_m", backhaul.station_height_m)
    records["power_mw"] = list(map(from_db, own("power_dbm", radio.ground_power_dbm)))
    records["tilt_deg"] = own("tilt_deg", radio.tilt_deg)
    sectors = [len(bearings_deg(mast, radio)) or 1 for mast in masts]
    records["end_sector"] = np.cumsum(sectors)
    records["first_sector"] = records["end_sector"] - sectors
    return records


def lift_onto_roofs(masts: Records, site: Site) -> None:
    """A mast inside a footprint stands on that building."""
    import shapely

    places = shapely.points(masts["x_m"], masts["y_m"])
    mast, building = shapely.STRtree(site.buildings).query(places, "intersects")
    for height in ("height_m", "feed_height_m"):
        np.maximum.at(masts[height], mast, site.height_m[building] + _ABOVE_ROOF_M)


def station_names(sectors: Records, uavs: int) -> list[str]:
    """How files spell each station in `serving`. The last name is empty, so index -1 finds it."""
    own = np.arange(len(sectors)) - np.searchsorted(sectors["mast"], sectors["mast"])
    ground = [
        f"ground-{mast}" if math.isnan(bearing_deg) else f"ground-{mast}-{sector}"
        for (mast, bearing_deg), sector in zip(sectors.tolist(), own.tolist(), strict=True)
    ]
    return [*ground, *feeder_names(0, uavs)]


def feeder_names(masts: int, uavs: int) -> list[str]:
    """The same for a `feeder`, which counts masts and not their sectors."""
    return [*(f"ground-{i}" for i in range(masts)), *(f"uav-{i}" for i in range(uavs)), ""]
