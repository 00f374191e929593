"""Small maps, written in each format."""

import json
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from uavsim.formats.sites.read import read_map
from uavsim.geometry.projection import MapFrame
from uavsim.site.build import height_notes, site_of

CASES = Path(__file__).with_name("cases")
LAT, LON = 48.0, 11.0
# Metres a degree there, on WGS 84.
NORTH_M, EAST_M = 111_190.3, 74_625.4


def read_site(path, unit=None, origin=(LAT, LON), height_key=None):
    """The site, and all its notes as one text."""
    found = read_map(path, MapFrame(origin), unit, height_key=height_key)
    site = site_of(found, 12.0, notes=(notes := list(found.notes)))
    return site, " ".join([*notes, *height_notes(site, 12.0)])


def box(x_m, y_m, width_m=20, depth_m=10):
    east, north = x_m + width_m, y_m + depth_m
    return [[x_m, y_m], [east, y_m], [east, north], [x_m, north], [x_m, y_m]]


def degrees(xy_m):
    return (np.array(xy_m) / (EAST_M, NORTH_M) + (LON, LAT)).round(7).tolist()


def feature(coordinates, kind="Polygon", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_geojson(path, features, **members):
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return path


def osm_xml(ways, relations=(), missing=(), sign=1):
    """`ways` are (places in metres, tags), numbered from 1. Ways come first, as from Overpass."""
    nodes, lines = {}, []

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    for number, (xy_m, tags) in enumerate(ways, 1):
        refs = [nodes.setdefault(tuple(xy), sign * (len(nodes) + 1)) for xy in xy_m]
        inside = "".join(f'<nd ref="{ref}"/>' for ref in refs) + tagged(tags)
        lines.append(f'<way id="{sign * number}">{inside}</way>')
    for number, (roles, tags) in enumerate(relations, 1):
        members = (f'<member type="way" ref="{sign * w}" role="{r}"/>' for w, r in roles.items())
        inside = "".join(members) + tagged({"type": "multipolygon", **tags})
        lines.append(f'<relation id="{sign * number}">{inside}</relation>')
    for xy_m, ref in nodes.items():
        lon, lat = degrees(xy_m)
        lines += [] if xy_m in missing else [f'<node id="{ref}" lat="{lat}" lon="{lon}"/>']
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"


def as_pbf(xml_path, pbf_path):
    import osmium

    writer = osmium.SimpleWriter(str(pbf_path))
    for one in osmium.FileProcessor(str(xml_path)):
        writer.add(one)
    writer.close()
    return pbf_path


def town(path):
    """In metres: a tower, a low block with a courtyard, a pond, a park and a street."""
    return write_geojson(
        path,
        [
            feature([box(-200, 0, 100, 100)], building="yes", height=130, name="</script>$Tower"),
            feature([box(100, 0, 100, 100), box(140, 40, 20, 20)], building="yes"),
            feature([box(-200, -200, 100, 100)], natural="water"),
            feature([box(100, -200, 100, 100)], leisure="park", name="<b>Green</b>"),
            feature([[-200, -50], [200, -50]], "LineString", highway="primary", bridge="yes"),
        ],
        copyright="openstreetmap.org",
    )
