"""Tell from a file's start whether it is a table or holds shapes, or else name what it is."""

import re
import tomllib
import zipfile
from contextlib import suppress

from uavsim.formats.reading import Reading
from uavsim.formats.source import ZIP_MARK, first_bytes, is_geodatabase, open_bytes, read_head

_GPSBABEL = "convert it to GPX, as with `gpsbabel -i {} -f FILE -o gpx -F out.gpx`"
_PANDAS = "convert it to CSV, as with pandas' `{}` and `to_csv`"
# What a file that cannot be read is, by its first bytes, and what to do about it.
_SIGNATURES = {
    rb".{8}\.FIT": "a FIT activity; " + _GPSBABEL.format("garmin_fit"),
    rb"([^\n]*\n){0,20}\$[A-Z]{5},|[^\n]*\$G[A-Z]{4},": "an NMEA log; " + _GPSBABEL.format("nmea"),
    rb"MATLAB 7\.3": "a MATLAB 7.3 file, which is HDF5; save it again with `save -v7`, or as CSV",
    rb"\x89HDF|CDF[\x01\x02\x05]": "HDF5 or NetCDF; export the positions as CSV or .npy, as with "
    "h5py or xarray",
    rb"SQLite format 3\0": "an SQLite database; export a table as CSV, as with "
    "`sqlite3 -header -csv FILE 'select * from TABLE'`",
    rb"PAR1[\0-\x1f]": "a Parquet table; " + _PANDAS.format("read_parquet"),
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather table; " + _PANDAS.format("read_feather"),
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save the data as CSV or .npy",
    rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0": "a dBASE table; of a shapefile, give the .shp file",
    rb"\xd0\xcf\x11\xe0": "an .xls or a locked workbook; save it as .xlsx or CSV",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a": "an archive; unpack it",
    rb"%PDF-": "a PDF; export its table as CSV",
}
# The GIS formats that can be named without GDAL, by their first bytes.
_GIS_SIGNATURES = {
    rb"\0\0\x27\x0a": "shapefile",
    rb"SQLite format 3\0.{52}GP": "GeoPackage",
    rb"SQLite format 3\0.*geometry_columns": "SpatiaLite database",
    rb"fgb.fgb": "FlatGeobuf file",
    rb"(?i)\s*(!table\s+!version|version\s+\d+\s+charset)": "MapInfo file",
    rb"\s*(999\s[^\n]*\n[^\n]*\n\s*)?0\s+SECTION\s": "DXF drawing",
    rb'(?=.*"type"\s*:\s*"Topology")(?=.*"arcs"\s*:)(\xef\xbb\xbf)?\s*\{': "TopoJSON file",
    rb'(?=.*"geometryType"\s*:\s*"esri)(?!.*"coordinates")(\xef\xbb\xbf)?\s*\{': "Esri JSON file",
}
GIS_ARCHIVE = "zip archive of GIS files"
_GIS_MEMBER = re.compile(r"(?i)\.(shp|shx|dbf|prj|cpg|gpkg|fgb|gml|tab|mif|dxf|gdbtable)$")
OWN_ROOTS = ("gpx", "kml", "osm", "fcd-export", "trainingcenterdatabase")
_GEOJSON_KEY = re.compile(r'"(coordinates|features|geometr(y|ies))"\s*:')
_GEOJSON_TYPE = re.compile(r'(?i)"type"\s*:\s*"\s*(feature|geometry|(multi)?(point|line|polygon))')
# Version 4 has no signature. A variable starts with its type and shape, whether it is complex, the
# length of its name, and that name, in either byte order.
_MATLAB = re.compile(rb"(?s)MATLAB 5.0 MAT|.{12}([\0\1]\0{3}.\0{3}|\0{3}[\0\1]\0{3}.)[A-Za-z]\w*\0")
# `[[crowds]]` starts a scenario, and no list of lists.
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*(?!\[ *[a-z_.]+ *\]\])[\[{\]])')
NOT_TEXT = "this is not text, nor any other format that uavsim reads; export it as CSV or GPX"


def sniff(head: str, reading: Reading) -> str:
    """One of "table", "gpx", "kml" and "geojson". Whatever is plainly none of them is refused."""
    start = first_bytes(reading.path)
    if container(start, head) not in (None, "json"):
        return "table"
    if map_format(reading) in ("osm", "osm.pbf"):
        raise reading.error("this is an OpenStreetMap file, which a scenario takes as site.path")
    if _is_toml(head, reading):
        raise reading.error("this is a scenario, not a file of data; give it to `uavsim run`")
    for signature, what in _SIGNATURES.items():
        if any(re.match(signature, one, re.DOTALL) for one in (start, head[:1000].encode())):
            raise reading.error(f"this is {what}")
    if is_binary(head):
        raise reading.error(NOT_TEXT)
    if (root := xml_root(head)) is None:
        is_geojson = _GEOJSON_KEY.search(head) and _GEOJSON_TYPE.search(head)
        return "geojson" if is_geojson and container(start, head) else "table"
    if root.lower() in ("gpx", "kml"):
        return root.lower()
    if root == "TrainingCenterDatabase":
        raise reading.error(f"this is a TCX activity; {_GPSBABEL.format('gtrnctr')}")
    found = f" (it starts with <{root}>)" if root else ""
    raise reading.error(f"this XML is not GPX, KML or SUMO FCD{found}; export it as GPX or CSV")


def map_format(reading: Reading) -> str | None:
    """Which of "osm.pbf", "osm" and "geojson" a file may be. Any JSON passes for the last."""
    if b"OSMHeader" in first_bytes(reading.path)[:32]:
        return "osm.pbf"
    head = read_head(reading)
    if xml_root(head) == "osm":
        return "osm"
    return "geojson" if container(b"", head) else None


def named_gis_format(reading: Reading) -> str | None:
    if is_geodatabase(reading.path):
        return "File Geodatabase"
    with open_bytes(reading.path) as stream:
        start = stream.read(64 * 1024)
        if start.startswith(ZIP_MARK):
            # Of an archive that is cut short, only the first name is at hand.
            names = [start[30 : 30 + int.from_bytes(start[26:28], "little")].decode("latin-1")]
            with suppress(zipfile.BadZipFile, NotImplementedError, ValueError):
                names = zipfile.ZipFile(stream).namelist()
            return GIS_ARCHIVE if any(map(_GIS_MEMBER.search, names)) else None
    for signature, name in _GIS_SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return name
    root = xml_root(start.decode("utf-8-sig", errors="replace")) or "osm"
    return "GML file" if b"opengis.net/gml" in start and root.lower() not in OWN_ROOTS else None


def container(start: bytes, head: str) -> str | None:
    """What a table is kept in, unless that is plain text: "xlsx", "npy", "mat" or "json"."""
    if start.startswith(ZIP_MARK):  # an .npz archive has the name of its first array here
        return "npy" if re.match(rb"(?s).{30}[^\0]*\.npy", start) else "xlsx"
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    if _MATLAB.match(start):
        return "mat"
    return "json" if _JSON.match(head) else None


def xml_root(head: str) -> str | None:
    """The first element's name, "" if it is further down, or None if this is not XML."""
    if not re.match(r"\s*(<[?!]|<[\w:.-]+(\s|>\s*<))", head):
        return None
    markup = re.sub(r"(?s)<!--.*?(-->|\Z)", "", head)
    match = re.search(r"<(?:[\w.-]{1,40}:)?([\w.-]{1,40})", markup)
    return match[1] if match else ""


def is_binary(head: str) -> bool:
    return len(re.findall(r"[\x01-\x08\x0e-\x19]", head[:2000])) > len(head[:2000]) / 50 + 2


def _is_toml(head: str, reading: Reading) -> bool:
    try:
        return "=" in head and bool(tomllib.loads(head))
    except (ValueError, RecursionError):  # as a long or faulty scenario does
        return reading.path.suffix.lower() == ".toml"
