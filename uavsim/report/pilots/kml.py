"""The event in KML 2.2, for Google Earth."""

import re
from datetime import UTC, datetime, timedelta
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd
import shapely

from uavsim.geometry.projection import MapFrame
from uavsim.radio.masts import feeder_names
from uavsim.report.drawing import style
from uavsim.report.maps.scene import XY
from uavsim.report.pilots.deployment import WARNING, Deployment
from uavsim.report.pilots.sheet import truck_beams
from uavsim.report.site.basemap import ZONE
from uavsim.results.beam import outlines_m
from uavsim.units import Floats
from uavsim.world.beam import round_edge_deg
from uavsim.world.stations import anchors_of, pads_of, places_m

_NAMESPACES = {
    "xmlns": "http://www.opengis.net/kml/2.2",
    "xmlns:gx": "http://www.google.com/kml/ext/2.2",
}
_START = datetime(2000, 1, 1, tzinfo=UTC)  # a scenario has no date, and a track needs one
_NOT_XML = re.compile(r"[\0-\x1f\ud800-\udfff\ufffe\uffff]")
_COLOURS = {"zone": ZONE, "crowded": style.ORANGE, "beam": style.SKY, "flight": style.VERMILION}
_PLACE = [*XY, "altitude_m"]


def event_kml(name: str, deployments: list[Deployment], frame: MapFrame) -> str:
    """Several deployments are the options for one event, so they share its ground."""
    kml, first = _Kml(frame), deployments[0]
    document = _named(root := Element("kml", _NAMESPACES), "Document", name)
    _add(document, "description", f"{WARNING} The event begins at {_when(0)}, a made-up date.")
    for kind, colour in _COLOURS.items():
        look, blue_green_red = (
            SubElement(document, "Style", id=kind),
            colour[5:] + colour[3:5] + colour[1:3],
        )
        _add(SubElement(look, "LineStyle"), "color", f"ff{blue_green_red}")
        _add(SubElement(look, "PolyStyle"), "color", f"40{blue_green_red}")
    folder = _named(document, "Folder", "No-fly zones")
    for zone in first.zones:
        floor = f", above {zone.floor_m:,.4g} m" if zone.floor_m else ""
        kml.area(_placemark(folder, zone.name + floor, "zone"), zone.closed)
    if first.backdrop.crowded:
        kml.area(_placemark(document, "Crowded ground", "crowded"), first.backdrop.crowded)
    folder, stations = _named(document, "Folder", "Masts"), first.scenario.ground_stations
    for label, station in zip(feeder_names(len(stations), 0), stations, strict=False):
        if station.kind == "mast":
            kml.point(_placemark(folder, label), np.append(places_m([station]), 0))
    for deployment in deployments:
        folder = _named(document, "Folder", deployment.title)
        _add_trucks(kml, folder, deployment)
        _add_uavs(kml, folder, deployment)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _add_trucks(kml: "_Kml", folder: Element, deployment: Deployment) -> None:
    for unit, beams in truck_beams(deployment.scenario).groupby("unit", sort=False):
        kml.point(_placemark(folder, str(unit)), np.append(beams[XY].iloc[0], 0))
        beams = beams.dropna()
        # A beam that points at the horizon or above it is drawn as if just below.
        reach_m = beams.height_m / np.tan(np.radians(beams.tilt_deg.clip(lower=0.1)))
        cells = beams.assign(
            altitude_m=beams.height_m,
            radius_m=0.0,
            aim_x_m=beams.x_m + reach_m * np.sin(np.radians(beams.bearing_deg)),
            aim_y_m=beams.y_m + reach_m * np.cos(np.radians(beams.bearing_deg)),
        )
        for width_deg in cells.beamwidth_deg.unique():
            for ring_m in outlines_m(cells, round_edge_deg(width_deg)):
                kml.area(_placemark(folder, f"{unit}, beam", "beam"), shapely.Polygon(ring_m))


def _add_uavs(kml: "_Kml", folder: Element, deployment: Deployment) -> None:
    for uav, anchor_m in enumerate(anchors_of(deployment.scenario)):
        kml.point(_placemark(folder, f"anchor-{uav}"), np.append(anchor_m, 0))
    is_free = deployment.scenario.fleet.kind == "free" and len(deployment.hovers)
    for pad, pad_m in enumerate(pads_of(deployment.scenario) if is_free else ()):
        kml.point(_placemark(folder, f"pad-{pad}"), np.append(pad_m, 0))
    hovers = deployment.hovers[deployment.hovers.aim_x_m.notna()]
    beams, rings_m = (
        _named(folder, "Folder", "Beams"),
        outlines_m(hovers, deployment.backdrop.beam_edge_deg),
    )
    for hover, ring_m in zip(hovers.to_dict("records"), rings_m, strict=True):
        unit, span_s = f"uav-{int(hover['uav'])}", (hover["from_s"], hover["until_s"])
        kml.area(_placemark(beams, f"{unit}, beam", "beam", span_s), shapely.Polygon(ring_m))
        if not deployment.flights:
            kml.point(_placemark(folder, unit), np.array([hover[key] for key in _PLACE]))
    for label, flight in deployment.flights.items():
        kml.track(_placemark(folder, label, "flight"), flight)


class _Kml:
    """Adds shapes that are given in metres."""

    def __init__(self, frame: MapFrame) -> None:
        self._frame = frame

    def point(self, parent: Element, place_m: Floats) -> None:
        _add(point := SubElement(parent, "Point"), "altitudeMode", "relativeToGround")
        _add(point, "coordinates", *self._positions(place_m[None], ","))

    def area(self, parent: Element, shape: shapely.Geometry) -> None:
        parts = shapely.get_parts(shape)
        parent = SubElement(parent, "MultiGeometry") if len(parts) > 1 else parent
        for part in shapely.orient_polygons(parts):
            polygon = SubElement(parent, "Polygon")
            for index, ring in enumerate(shapely.get_rings(part)):
                side = SubElement(polygon, "innerBoundaryIs" if index else "outerBoundaryIs")
                positions = self._positions(shapely.get_coordinates(ring), ",")
                _add(SubElement(side, "LinearRing"), "coordinates", " ".join(positions))

    def track(self, parent: Element, flight: pd.DataFrame) -> None:
        _add(track := SubElement(parent, "gx:Track"), "altitudeMode", "relativeToGround")
        for time_s in flight.time_s:
            _add(track, "when", _when(time_s))
        for position in self._positions(flight[_PLACE].to_numpy(), " "):
            _add(track, "gx:coord", position)

    def _positions(self, places_m: Floats, between: str) -> list[str]:
        lat, lon = self._frame.to_degrees(places_m[:, 0], places_m[:, 1])
        return [
            between.join([f"{east:.7f}", f"{north:.7f}", *(f"{up_m:.2f}" for up_m in heights_m)])
            for east, north, heights_m in zip(lon, lat, places_m[:, 2:], strict=True)
        ]


def _placemark(
    parent: Element, name: str, look: str = "", span_s: tuple[float, float] = (np.nan, np.nan)
) -> Element:
    placemark = _named(parent, "Placemark", name)
    if np.isfinite(span_s).all():
        span = SubElement(placemark, "TimeSpan")
        for end, time_s in zip(("begin", "end"), span_s, strict=True):
            _add(span, end, _when(time_s))
    if look:
        _add(placemark, "styleUrl", f"#{look}")
    return placemark


def _named(parent: Element, tag: str, name: str) -> Element:
    _add(element := SubElement(parent, tag), "name", name)
    return element


def _add(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = _NOT_XML.sub(" ", text)


def _when(time_s: float) -> str:
    instant = _START + timedelta(milliseconds=round(1000 * time_s))
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")
