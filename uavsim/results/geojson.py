"""Plans and flights as GeoJSON (RFC 7946), for a GIS.

Heights are above the WGS 84 ellipsoid, and shapes are cut where they cross 180°.
"""

import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from uavsim.radio.masts import sector_records, station_names
from uavsim.results.beam import outlines_m
from uavsim.scenario.model import Scenario
from uavsim.units import Floats
from uavsim.world.site import map_frame

_SECTOR_M = 50.0  # its line shows a direction, and not a reach


def plan_geojson(
    cells: list[dict[str, Any]], scenario: Scenario, beam_edge_deg: Floats | None = None
) -> str:
    """Each cell's point, its circle or footprint and any line to its aim, and the masts."""
    layer, kind = _Layer(scenario), "circle" if beam_edge_deg is None else "footprint"
    for index, cell in enumerate(cells):
        x_m, y_m = cell["aim_x_m"], cell["aim_y_m"]
        about = {"name": f"uav-{index}", **cell}
        (point,) = layer.positions([cell["x_m"]], [cell["y_m"]], [cell["altitude_m"]]).tolist()
        layer.add("Point", [point], kind="uav", **about)
        ring = layer.positions(*outlines_m(pd.DataFrame([cell]), beam_edge_deg)[0].T)
        layer.add("Polygon", [[part.tolist()] for part in _cut_ring(ring)], kind=kind, **about)
        if (x_m, y_m) != (cell["x_m"], cell["y_m"]):
            tie = layer.positions([cell["x_m"], x_m], [cell["y_m"], y_m], [cell["altitude_m"], 0])
            layer.add_line(tie, kind="aim", name=about["name"])
    return layer.text()


def flights_geojson(flights: list[pd.DataFrame], scenario: Scenario) -> str:
    """A line for each flight, besides the masts and sectors."""
    layer = _Layer(scenario)
    for flight in flights:
        place_m = flight[["x_m", "y_m", "altitude_m"]].to_numpy()
        # A hover needs only its first and last sample.
        moves = np.diff(place_m, axis=0).any(axis=1)
        kept = np.append(True, moves) | np.append(moves, True)
        line = layer.positions(*place_m[kept].T)
        parts = _cut_line(np.column_stack([line, flight.time_s[kept]]))
        lines = [part[:, :-1].tolist() for part in parts]
        times_s = [part[:, -1].tolist() for part in parts]
        about = {"kind": "flight", "name": f"uav-{flight.uav.iloc[0]}"}
        shape = ("LineString", lines) if len(line) > 1 else ("Point", line.tolist())
        layer.add(*shape, **about, times_s=times_s if len(parts) > 1 else times_s[0])
    return layer.text()


def _cut_line(line: Floats) -> list[Floats]:
    """The parts between crossings of 180°. Rows start with the longitude."""
    parts, rest = [], line
    while len(leaps := np.flatnonzero(np.abs(np.diff(rest[:, 0])) > 180)):
        before, after = np.split(rest, [leaps[0] + 1])
        edge = np.copysign(180, before[-1, 0])
        near, far = abs(edge - before[-1, 0]), abs(edge + after[0, 0])
        _, *crossing = (before[-1] + near / (near + far or 1) * (after[0] - before[-1])).round(8)
        parts.append(np.vstack([before, [edge, *crossing]]))
        rest = np.vstack([[-edge, *crossing], after])
    return [*parts, rest]


def _cut_ring(ring: Floats) -> list[Floats]:
    """A convex ring crosses twice or not at all, and ends on the side on which it began."""
    parts = _cut_line(ring)
    if len(parts) != 3:
        return [ring]
    start, beyond, end = parts
    # Where it only touches the line, one side has no area.
    rings = np.vstack([start, end]), np.vstack([beyond, beyond[0]])
    return [one for one in rings if np.ptp(one[:, 0])] or [rings[0]]


class _Layer:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.origin is not None
        self._frame = map_frame(scenario)
        self._ground_m = scenario.origin.height_m
        self._features: list[dict[str, Any]] = []
        for index, station in enumerate(scenario.ground_stations):
            points = self.positions([station.x_m], [station.y_m]).tolist()
            self.add("Point", points, kind="ground_station", name=f"ground-{index}")
        sectors = sector_records(scenario.ground_stations, scenario.radio)
        for (mast, bearing_deg, _), name in zip(
            sectors.tolist(), station_names(sectors, 0), strict=False
        ):
            if not np.isnan(bearing_deg):
                own, along_m = scenario.ground_stations[mast], np.array([0, _SECTOR_M])
                east, north = np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))
                line = self.positions(own.x_m + east * along_m, own.y_m + north * along_m)
                self.add_line(line, kind="sector", name=name, bearing_deg=bearing_deg)

    def positions(self, x_m: Any, y_m: Any, altitude_m: ArrayLike | None = None) -> Floats:
        lat, lon = self._frame.to_degrees(x_m, y_m)
        heights_m = [] if altitude_m is None else [np.add(altitude_m, self._ground_m).round(2)]
        return np.column_stack([lon.round(8), lat.round(8), *heights_m])

    def add(self, shape: str, parts: list[Any], /, **properties: Any) -> None:
        shape, coordinates = (f"Multi{shape}", parts) if len(parts) > 1 else (shape, parts[0])
        geometry = {"type": shape, "coordinates": coordinates}
        self._features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    def add_line(self, line: Floats, **properties: Any) -> None:
        self.add("LineString", [part.tolist() for part in _cut_line(line)], **properties)

    def text(self) -> str:
        return json.dumps({"type": "FeatureCollection", "features": self._features}) + "\n"
