"""The map formats, each of which may hold tracks, points or a course."""

from uavsim.formats.shapes.geojson import parse_geojson
from uavsim.formats.shapes.gis import parse_gis
from uavsim.formats.shapes.gpx import parse_gpx
from uavsim.formats.shapes.kml import parse_kml

SHAPE_PARSERS = {"gpx": parse_gpx, "kml": parse_kml, "geojson": parse_geojson, "gis": parse_gis}
