"""Which sectors the masts have, and what files call each station."""

import math
from collections.abc import Sequence

import numpy as np

from uavsim.radio.settings import MastSettings, RadioSettings, TruckSettings
from uavsim.units import Records

# The bearing is NaN for a mast that radiates evenly.
_SECTOR = np.dtype([("mast", int), ("bearing_deg", float), ("tilt_deg", float)])
MODEL_HEIGHTS_M = {"uma": 25.0, "umi": 10.0}  # 3GPP TR 38.901, table 7.4.1-1
_TRUCK_BEAM_DEG = 30.0  # where the UAVs' beams have no one width for it to take


def equipped(mast: MastSettings, radio: RadioSettings) -> MastSettings:
    """A truck has a UAV's radio, but for what it sets itself. A mast is left as it is."""
    if mast.kind != "truck":
        return mast
    usual = {"height_m": TruckSettings().height_m, "power_dbm": radio.uav_power_dbm, "band": "uav"}
    if mast.beamwidth_deg is None and radio.antenna_file:
        usual["antenna_file"] = radio.antenna_file
    elif mast.antenna_file is None:
        is_fixed = radio.antenna == "beam" and radio.beamwidth_deg != "circle"
        usual["beamwidth_deg"] = radio.beamwidth_deg if is_fixed else _TRUCK_BEAM_DEG
    return mast.model_copy(update={key: usual[key] for key in usual if getattr(mast, key) is None})


def bearings_deg(mast: MastSettings, radio: RadioSettings) -> tuple[float, ...]:
    return radio.sectors_deg if mast.sectors_deg is None else mast.sectors_deg


def sector_records(masts: Sequence[MastSettings], radio: RadioSettings) -> Records:
    rows = []
    for index, mast in enumerate(masts):
        tilt_deg = radio.tilt_deg if mast.tilt_deg is None else mast.tilt_deg
        for sector, bearing_deg in enumerate(bearings_deg(mast, radio) or (math.nan,)):
            own_tilt_deg = tilt_deg[sector] if isinstance(tilt_deg, tuple) else tilt_deg
            rows.append((index, bearing_deg % 360, own_tilt_deg))
    return np.array(rows, _SECTOR)


def station_names(sectors: Records, uavs: int) -> list[str]:
    """How files spell each station in `serving`. The last name is empty, so index -1 finds it."""
    own = np.arange(len(sectors)) - np.searchsorted(sectors["mast"], sectors["mast"])
    ground = [
        f"ground-{mast}" if math.isnan(bearing_deg) else f"ground-{mast}-{sector}"
        for (mast, bearing_deg, _), sector in zip(sectors.tolist(), own.tolist(), strict=True)
    ]
    return [*ground, *feeder_names(0, uavs)]


def feeder_names(masts: int, uavs: int, kind: str = "free") -> list[str]:
    """The same for a `feeder`, which counts masts and not their sectors.

    A tethered UAV is its own feeder, and files name its anchor.
    """
    own = "anchor" if kind == "tethered" else "uav"
    return [*(f"ground-{i}" for i in range(masts)), *(f"{own}-{i}" for i in range(uavs)), ""]
