"""The table of stations. A station is a UAV, or one sector of a mast, and each has one row.

A row says all that the radio needs to know of its station, so no code goes by a row's number.
Masts come first, sector by sector, and then the UAVs' cells.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.cells import NOBODY
from uavsim.radio.masts import MODEL_HEIGHTS_M, equipped, sector_records
from uavsim.radio.settings import BackhaulSettings, MastSettings, RadioSettings
from uavsim.site.site import Site
from uavsim.units import Floats, Records, from_db

AIR, POWER_LAW, UMA, UMI = range(4)
OMNI, CONE, BEAM, SECTOR, PATTERN = range(5)
MAST_BAND = -1  # the masts' whole band. The UAVs' channels count from 0.
USER_HEIGHT_M = 1.5

STATION = np.dtype(
    [
        ("platform", int),  # the mast or UAV that carries it, counting masts first
        ("sector", int),  # its number on that platform
        ("x_m", float),
        ("y_m", float),
        ("altitude_m", float),
        ("power_mw", float),
        ("path_model", int),  # AIR, POWER_LAW, UMA or UMI
        ("channel", int),
        ("antenna", int),  # OMNI, CONE, BEAM, SECTOR or PATTERN
        ("beamwidth_deg", float),  # of a beam, or 0 if it follows the circle
        ("pattern", int),  # its place among the makers' patterns
        ("aim_x_m", float),  # a UAV's antenna points at this circle on the ground
        ("aim_y_m", float),
        ("radius_m", float),
        ("bearing_deg", float),  # a sector points this way
        ("tilt_deg", float),
        ("retilted", bool),  # false if the mast's sector before it has the same tilt
        ("max_users", float),
        ("backhaul_mbps", float),  # shared by all of a platform's sectors
        ("feed_height_m", float),  # from which a wired station feeds UAVs
        ("feeder", int),  # the row that its backhaul comes from, or NOBODY
        ("hops", int),  # from a wired station
        ("wired", bool),  # it needs no feeder
        ("tethered", bool),  # a UAV that is fed through its tether, and so is its own feeder
        ("on_air", bool),  # false for a mast that has failed, and for a UAV with no backhaul
    ],
    align=True,
)
Station = Any  # one record of that type

_PATH_MODELS = {"power_law": POWER_LAW, "uma": UMA, "umi": UMI}
_ANTENNAS = {"omni": OMNI, "cone": CONE, "beam": BEAM}
_ABOVE_ROOF_M = 3.0


def mast_rows(
    masts: Sequence[MastSettings],
    xy_m: Floats,
    radio: RadioSettings,
    backhaul: BackhaulSettings,
    antenna_files: list[Path],
) -> Records:
    masts = [equipped(one, radio) for one in masts]
    sectors = sector_records(masts, radio)
    mast = sectors["mast"]

    def own(key: str, default: float) -> Floats:
        values = (getattr(one, key) for one in masts)
        return np.take([float(default if value is None else value) for value in values], mast)

    rows = np.zeros(len(sectors), STATION)
    rows["platform"], rows["sector"] = mast, np.arange(len(mast)) - np.searchsorted(mast, mast)
    rows["x_m"], rows["y_m"] = xy_m[mast].T
    rows["altitude_m"] = own("height_m", MODEL_HEIGHTS_M.get(radio.ground_model, 25.0))
    rows["power_mw"] = 10 ** (own("power_dbm", radio.ground_power_dbm) / 10)
    rows["path_model"] = _PATH_MODELS[radio.ground_model]
    on_truck = np.take([one.kind == "truck" for one in masts], mast)
    rows["max_users"] = np.where(on_truck, radio.uav_max_users, radio.ground_max_users)
    on_uav_band = np.take([one.band == "uav" for one in masts], mast)
    rows["channel"] = np.where(on_uav_band, rows["sector"] % radio.channels, MAST_BAND)
    rows["bearing_deg"], rows["tilt_deg"] = sectors["bearing_deg"], sectors["tilt_deg"]
    rows["retilted"] = (rows["sector"] == 0) | (rows["tilt_deg"] != np.roll(rows["tilt_deg"], 1))
    rows["beamwidth_deg"] = own("beamwidth_deg", 0.0)
    rows["pattern"] = np.take([_pattern(one.antenna_file, antenna_files) for one in masts], mast)
    kinds = np.isnan(rows["bearing_deg"]), rows["pattern"] >= 0, rows["beamwidth_deg"] > 0
    rows["antenna"] = np.select(kinds, [OMNI, PATTERN, BEAM], SECTOR)
    rows["backhaul_mbps"], rows["feeder"] = radio.ground_capacity_mbps, NOBODY
    rows["feed_height_m"] = own("height_m", backhaul.station_height_m)
    rows["wired"] = rows["on_air"] = True
    return rows


def uav_row(radio: RadioSettings, antenna_files: list[Path], tethered: bool) -> Records:
    """One row with what all UAVs have in common. A cell supplies the rest."""
    row = np.zeros(1, STATION)
    row["power_mw"], row["path_model"] = from_db(radio.uav_power_dbm), AIR
    row["antenna"] = PATTERN if radio.antenna_file else _ANTENNAS[radio.antenna]
    row["beamwidth_deg"] = 0.0 if radio.beamwidth_deg == "circle" else radio.beamwidth_deg
    row["pattern"] = _pattern(radio.antenna_file, antenna_files)
    row["max_users"], row["tethered"] = radio.uav_max_users, tethered
    return row


def _pattern(file: Path | None, antenna_files: list[Path]) -> int:
    return -1 if file is None else antenna_files.index(file)


@kernel
def drop_m(station: Station) -> float:
    """From the antenna down to the users. The air-to-ground model has them at a height of 0."""
    return float(station.altitude_m - (0.0 if station.path_model == AIR else USER_HEIGHT_M))


@kernel
def axis_of(station: Station) -> tuple[float, float, float]:
    """Where the antenna points, as a vector of length 1: east, north and down."""
    if station.path_model != AIR:
        bearing, tilt = math.radians(station.bearing_deg), math.radians(station.tilt_deg)
        level = math.cos(tilt)
        return level * math.sin(bearing), level * math.cos(bearing), math.sin(tilt)
    east_m, north_m = station.aim_x_m - station.x_m, station.aim_y_m - station.y_m
    range_m = math.sqrt(east_m**2 + north_m**2 + station.altitude_m**2)
    return east_m / range_m, north_m / range_m, station.altitude_m / range_m


def lift_onto_roofs(rows: Records, site: Site) -> None:
    """A mast inside a footprint stands on that building."""
    import shapely

    places = shapely.points(rows["x_m"], rows["y_m"])
    row, building = shapely.STRtree(site.buildings[site.solid]).query(places, "intersects")
    for height in ("altitude_m", "feed_height_m"):
        np.maximum.at(rows[height], row, site.height_m[site.solid][building] + _ABOVE_ROOF_M)


def appended(masts: Records, more: Records) -> Records:
    """The rows of more masts, numbered on from the first."""
    rows = np.concatenate([masts, more], dtype=STATION)
    rows["platform"] = np.cumsum(rows["sector"] == 0) - 1
    return rows


@compiled
def joined(masts: Records, uav: Records, cells: Records) -> Records:
    """The masts' rows, and then a UAV's row for each cell. Backhaul is still to be connected."""
    stations = np.empty(len(masts) + len(cells), masts.dtype)
    for index in range(len(masts)):
        stations[index] = masts[index]
    for index, cell in enumerate(cells):
        stations[len(masts) + index] = uav[0]
        row = stations[len(masts) + index]
        row.platform, row.channel = masts[-1].platform + 1 + index, int(cell.channel)
        row.x_m, row.y_m, row.altitude_m = cell.x_m, cell.y_m, cell.altitude_m
        row.aim_x_m, row.aim_y_m, row.radius_m = cell.aim_x_m, cell.aim_y_m, cell.radius_m
    return stations
