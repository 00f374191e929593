"""The sheet for crews: a row for each beam of a truck, each anchor and each spell of hovering."""

import math

import numpy as np
import pandas as pd

from uavsim.geometry.projection import MapFrame
from uavsim.radio.gains.antennas import half_beam_deg
from uavsim.radio.masts import equipped, sector_records
from uavsim.radio.stations import STATION
from uavsim.report.pilots.deployment import POSE, WARNING, Deployment
from uavsim.scenario.model import Scenario
from uavsim.units import Floats
from uavsim.world.stations import anchors_of

_DECIMALS = {"from_s": 1, "until_s": 1, "lat": 7, "lon": 7, "height_m": 1}
_DECIMALS |= {"bearing_deg": 1, "tilt_deg": 1, "beamwidth_deg": 1}


def sheet_of(deployment: Deployment, frame: MapFrame) -> pd.DataFrame:
    anchors = pd.DataFrame(anchors_of(deployment.scenario), columns=["x_m", "y_m"])
    anchors = anchors.assign(unit=[f"anchor-{uav}" for uav in anchors.index], height_m=0.0)
    parts = {
        "truck": truck_beams(deployment.scenario),
        "anchor": anchors,
        "hover": _hovers(deployment),
    }
    rows = [row | {"kind": kind} for kind, part in parts.items() for row in part.to_dict("records")]
    table = pd.DataFrame(rows, columns=["unit", "kind", "x_m", "y_m", *_DECIMALS])
    table["lat"], table["lon"] = frame.to_degrees(*table[["x_m", "y_m"]].to_numpy(float).T)
    figures = table[list(_DECIMALS)].astype(float).round(_DECIMALS)
    return table[["unit", "kind"]].join(figures).assign(note=f"{deployment.title}. {WARNING}")


def truck_beams(scenario: Scenario) -> pd.DataFrame:
    """The width is NaN for a maker's pattern, and for an antenna with no sectors."""
    stations, rows = [equipped(one, scenario.radio) for one in scenario.ground_stations], []
    trucks = [one for one in stations if one.kind == "truck"]
    for number, bearing_deg, tilt_deg in sector_records(trucks, scenario.radio).tolist():
        truck = trucks[number]
        beam = math.nan, math.nan
        if not math.isnan(bearing_deg):
            beam = tilt_deg, truck.beamwidth_deg or math.nan
        rows.append((f"truck-{number}", truck.x_m, truck.y_m, truck.height_m, bearing_deg, *beam))
    names = ["unit", "x_m", "y_m", "height_m", "bearing_deg", "tilt_deg", "beamwidth_deg"]
    return pd.DataFrame(rows, columns=names)


def _hovers(deployment: Deployment) -> pd.DataFrame:
    hovers = deployment.hovers
    east_m, north_m = hovers.aim_x_m - hovers.x_m, hovers.aim_y_m - hovers.y_m
    return hovers.assign(
        unit=[f"uav-{int(uav)}" for uav in hovers.uav],
        height_m=hovers.altitude_m,
        bearing_deg=np.degrees(np.arctan2(east_m, north_m)).round(1) % 360,
        tilt_deg=np.degrees(np.arctan2(hovers.altitude_m, np.hypot(east_m, north_m))),
        beamwidth_deg=_beamwidths_deg(deployment),
    )


def _beamwidths_deg(deployment: Deployment) -> Floats | float:
    if deployment.backdrop.beam_edge_deg is not None:
        return float(np.ptp(deployment.backdrop.beam_edge_deg[:, 0]))
    if deployment.scenario.radio.antenna == "omni":
        return math.nan
    stations = np.zeros(len(deployment.hovers), STATION).view(np.recarray)
    for name in POSE:
        stations[name] = deployment.hovers[name]
    return np.array([2 * half_beam_deg(station) for station in stations])
