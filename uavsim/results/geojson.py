"""Plans and flights as GeoJSON, for a GIS. A position's third number is its height above ground."""

import json
from typing import Any

import numpy as np
import pandas as pd

from uavsim.geometry.projection import MapFrame
from uavsim.scenario.model import Scenario
from uavsim.units import Floats

_CIRCLE_CORNERS = 48


def plan_geojson(cells: list[dict[str, Any]], scenario: Scenario) -> str:
    """A point and a circle for each cell, and a point for each ground station."""
    layer = _Layer(scenario)
    turn = np.linspace(0, 2 * np.pi, _CIRCLE_CORNERS, endpoint=False)
    for index, cell in enumerate(cells):
        x_m, y_m, radius_m = cell["x_m"], cell["y_m"], cell["radius_m"]
        about = {"name": f"uav-{index}", **cell}
        (point,) = layer.positions([x_m], [y_m], [cell["altitude_m"]])
        layer.add("Point", point, kind="uav", **about)
        ring = layer.positions(x_m + radius_m * np.cos(turn), y_m + radius_m * np.sin(turn))
        layer.add("Polygon", [[*ring, ring[0]]], kind="circle", **about)
    return layer.text()


def flights_geojson(uavs: pd.DataFrame, scenario: Scenario) -> str:
    """A line for each flight from take-off to landing, and a point for each ground station."""
    layer = _Layer(scenario)
    rows = uavs.sort_values(["uav", "time_s"])
    landed = rows.time_s.diff() > 1.5 * scenario.sample_interval_s
    for _, flight in rows.groupby((landed | (rows.uav.diff() != 0)).cumsum()):
        place_m = flight[["x_m", "y_m", "altitude_m"]].to_numpy()
        # A hover needs only its first and last sample.
        moves = np.diff(place_m, axis=0).any(axis=1)
        kept = np.append(True, moves) | np.append(moves, True)
        line, times_s = layer.positions(*place_m[kept].T), flight.time_s[kept].tolist()
        about = {"kind": "flight", "name": f"uav-{flight.uav.iloc[0]}", "times_s": times_s}
        layer.add(*(("LineString", line) if len(line) > 1 else ("Point", line[0])), **about)
    return layer.text()


class _Layer:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.origin is not None
        self._frame = MapFrame((scenario.origin.lat, scenario.origin.lon))
        self._features: list[dict[str, Any]] = []
        for index, station in enumerate(scenario.ground_stations):
            (point,) = self.positions([station.x_m], [station.y_m])
            self.add("Point", point, kind="ground_station", name=f"ground-{index}")

    def positions(self, x_m: Any, y_m: Any, height_m: Floats | list[float] | None = None) -> Any:
        lat, lon = self._frame.to_degrees(x_m, y_m)
        heights = [] if height_m is None else [np.round(height_m, 2)]
        return np.column_stack([lon.round(8), lat.round(8), *heights]).tolist()

    def add(self, shape: str, coordinates: Any, **properties: Any) -> None:
        geometry = {"type": shape, "coordinates": coordinates}
        self._features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    def text(self) -> str:
        return json.dumps({"type": "FeatureCollection", "features": self._features}) + "\n"
