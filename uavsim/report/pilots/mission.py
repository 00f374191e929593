"""One flight as a plan for QGroundControl."""

import math
from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import Any

import pandas as pd
import shapely

from uavsim.geometry.projection import MapFrame
from uavsim.report.drawing.words import clock
from uavsim.report.pilots.deployment import WARNING, Deployment


class _Command(IntEnum):
    """MAVLink's MAV_CMD."""

    WAYPOINT = 16
    TIMED_HOVER = 19
    LAND = 21
    TAKE_OFF = 22
    CHANGE_SPEED = 178
    LOOK_AT = 195
    STOP_LOOKING = 197


_ABOVE_HOME, _NO_PLACE = 3, 2  # MAV_FRAME
_ANY_AUTOPILOT, _QUADROTOR = 0, 2
_GROUND_SPEED, _SAME_THROTTLE = 1, -1
_SAME_PLACE_M = 0.01
_Place = tuple[float, float, float]
_Step = tuple[_Command, tuple[float, ...], _Place | None]  # with its first parameters


def mission_of(flight: pd.DataFrame, deployment: Deployment, frame: MapFrame) -> dict[str, Any]:
    first, fleet, origin = flight.iloc[0], deployment.scenario.fleet, deployment.scenario.origin
    note = f"{WARNING} It takes off {clock(round(first.time_s))} into the event."
    if first.altitude_m > 0:
        note += " No take-off was simulated, so it starts and ends under its first hover point."
    if flight.altitude_m.iloc[-1] > 0:
        note += " No landing was simulated, so it goes back the way that it came."
    steps = _steps(flight, fleet.speed_m_s, fleet.min_altitude_m)
    home = [*_degrees(first.x_m, first.y_m, frame), origin.height_m if origin else 0.0]
    return {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "uavsim",
        "note": note,
        "mission": {
            "version": 2,
            "firmwareType": _ANY_AUTOPILOT,
            "vehicleType": _QUADROTOR,
            "cruiseSpeed": fleet.speed_m_s,
            "hoverSpeed": fleet.speed_m_s,
            "plannedHomePosition": home,
            "items": [_item(number, step, frame) for number, step in enumerate(steps, 1)],
        },
        "geoFence": {"version": 2, "circles": [], "polygons": _fence(flight, deployment, frame)},
        "rallyPoints": {"version": 2, "points": []},
    }


def _steps(flight: pd.DataFrame, full_speed_m_s: float, lowest_m: float) -> Iterator[_Step]:
    rows = flight.to_dict("records")
    places = [(row["x_m"], row["y_m"], row["altitude_m"]) for row in rows]
    yield _Command.TAKE_OFF, (), (*places[0][:2], _take_off_m(places, lowest_m))
    speed_m_s = math.nan
    for (row, after), (start, end) in zip(pairwise(rows), pairwise(places), strict=True):
        duration_s, across_m = after["time_s"] - row["time_s"], math.dist(start[:2], end[:2])
        if math.dist(start, end) < _SAME_PLACE_M:
            yield from _hover(row, start, duration_s) if start[2] > 0 and duration_s else ()
            continue
        # A leg that climbs steeply is flown at less than the full speed.
        if across_m > _SAME_PLACE_M and (own_m_s := round(across_m / duration_s, 3)) != speed_m_s:
            yield _speed(speed_m_s := own_m_s)
        if end[2] > 0:
            yield _Command.WAYPOINT, (), end
    if places[-1][2] > 0:
        yield _speed(full_speed_m_s)
        yield from ((_Command.WAYPOINT, (), one) for one in _way_back(places) if one[2] > 0)
    yield _Command.LAND, (), (*places[0 if places[-1][2] > 0 else -1][:2], 0.0)


def _take_off_m(places: list[_Place], lowest_m: float) -> float:
    """The top of the first climb if that is straight up. A slanting one begins with a short hop."""
    aloft = next((place for place in places if place[2] > 0), (math.inf, math.inf, lowest_m))
    is_overhead = math.dist(aloft[:2], places[0][:2]) < _SAME_PLACE_M
    return aloft[2] if is_overhead else min(aloft[2], lowest_m / 10)


def _speed(speed_m_s: float) -> _Step:
    return _Command.CHANGE_SPEED, (_GROUND_SPEED, speed_m_s, _SAME_THROTTLE), None


def _hover(row: dict[Any, Any], place: _Place, duration_s: float) -> Iterator[_Step]:
    """A UAV that only waits for its way to clear has nothing to look at."""
    if aims := row["state"] == "hovering" and not math.isnan(row["aim_x_m"]):
        yield _Command.LOOK_AT, (), (row["aim_x_m"], row["aim_y_m"], 0.0)
    yield _Command.TIMED_HOVER, (round(duration_s, 2),), place
    if aims:
        yield _Command.STOP_LOOKING, (), None


def _way_back(places: list[_Place]) -> list[_Place]:
    """It is known to be in allowed air. A place that was passed twice closes a loop to skip."""
    way, index = [], places.index(places[-1])
    while index:
        way.append(places[index - 1])
        index = places.index(way[-1])
    return way


def _item(number: int, step: _Step, frame: MapFrame) -> dict[str, Any]:
    command, given, place = step
    # The fourth parameter of a move is its heading, and null leaves that to the autopilot.
    is_move = command < _Command.CHANGE_SPEED
    parameters = [*(*given, 0, 0, 0)[:3], None if is_move else 0]
    where = [*_degrees(*place[:2], frame), round(place[2], 2)] if place else [0, 0, 0]
    item = {"type": "SimpleItem", "doJumpId": number, "command": command, "autoContinue": True}
    item |= {"frame": _ABOVE_HOME if place else _NO_PLACE, "params": parameters + where}
    return item | (
        {"Altitude": where[2], "AltitudeMode": 1, "AMSLAltAboveTerrain": None} if place else {}
    )


def _fence(flight: pd.DataFrame, deployment: Deployment, frame: MapFrame) -> list[dict[str, Any]]:
    """A fence has no floor, so a zone that this flight passes under is left out."""
    corners_m = flight[["x_m", "y_m"]].to_numpy()
    track = shapely.LineString([*corners_m, corners_m[-1]])
    zones = [z.area for z in deployment.zones if not (z.floor_m and z.area.intersects(track))]
    rings = [ring for area in zones for ring in _outlines(area)]
    return [
        {"version": 1, "inclusion": False, "polygon": [_degrees(*xy_m, frame) for xy_m in ring]}
        for ring in rings
    ]


def _outlines(area: shapely.Geometry) -> Iterator[list[tuple[float, float]]]:
    """A fence has no holes either, so a polygon is cut in two through each."""
    for part in shapely.get_parts(area):
        if isinstance(part, shapely.Polygon) and part.interiors:
            west, south, east, north = part.bounds
            middle = shapely.Polygon(part.interiors[0]).point_on_surface().x
            for low, high in ((west - 1, middle), (middle, east + 1)):
                yield from _outlines(
                    part.intersection(shapely.box(low, south - 1, high, north + 1))
                )
        elif part.area:
            yield part.exterior.coords[:-1]


def _degrees(x_m: float, y_m: float, frame: MapFrame) -> list[float]:
    return [round(float(one), 7) for one in frame.to_degrees(x_m, y_m)]
