"""Places without times, such as users or sites: a table, GPX waypoints or GeoJSON points."""

from itertools import compress
from pathlib import Path

import numpy as np

from uavsim import limits
from uavsim.formats.geojson import Shapes, parse_geojson, positions_of
from uavsim.formats.gpx import Gpx, parse_gpx
from uavsim.formats.id_columns import id_candidates, people_of
from uavsim.formats.notes import Reading, quoted
from uavsim.formats.opening import open_positions
from uavsim.formats.place_columns import PlaceColumns
from uavsim.formats.positions import Positions, known_xy_m
from uavsim.formats.settings import TableOptions
from uavsim.formats.sniff import sniff
from uavsim.formats.source import input_files
from uavsim.formats.table import Table
from uavsim.formats.time_columns import TimeColumns
from uavsim.formats.types import Points
from uavsim.geometry.projection import MapFrame

_HOLDS_TRACKS = (
    "this holds tracks, where points are needed; run it with `uavsim run`, "
    "or take one moment of it with `uavsim inspect FILE --at SECONDS`"
)


def read_points(path: Path, options: TableOptions, frame: MapFrame) -> Points:
    files = input_files(path)
    if len(files) > 1:
        raise Reading(path).error(
            f"this stands for {len(files)} files, where one of points is needed"
        )
    reading = Reading(files[0])
    format = "table" if options.columns else sniff(reading.path)
    if format == "gpx":
        return gpx_points(parse_gpx(reading), frame, reading)
    if format == "geojson":
        return geojson_points(parse_geojson(reading), frame, reading)
    if format != "table":
        raise reading.error(_HOLDS_TRACKS)
    return table_points(open_positions(reading, options), options, frame)


def gpx_points(gpx: Gpx, frame: MapFrame, reading: Reading) -> Points:
    if any(gpx.tracks.texts):
        raise reading.error(_HOLDS_TRACKS)
    if not gpx.waypoints.lines:
        raise reading.error("there are no waypoints; a line can be a scenario's `course`")
    return _points(gpx.waypoints.texts, gpx.waypoints.positions(reading), frame, reading, "gpx")


def geojson_points(shapes: Shapes, frame: MapFrame, reading: Reading) -> Points:
    if not shapes.points:
        raise reading.error("there are no points; a line can be a scenario's `course`")
    positions = positions_of(shapes.points, reading)
    return _points(shapes.point_names, positions, frame, reading, "geojson")


def table_points(table: Table, options: TableOptions, frame: MapFrame) -> Points:
    reading = table.reading
    where, when = PlaceColumns.of(table), TimeColumns.of(table)
    labels = [at for at in id_candidates(table, options.id_column) if at not in where.kinds()][:1]
    others = labels + ([when.time.index] if when else [])
    cells = table.read({**dict.fromkeys(others, "label"), **where.kinds()})
    positions = where.positions(cells, options.unit)
    names = np.full(len(cells.filled), "", dtype=object)
    if labels:
        people = people_of(cells.columns[labels[0]], reading)
        names = np.array([*people.ids, ""], dtype=object)[people.person]
    known = positions.known()
    if when and len(set(cells.columns[when.time.index].codes[known])) > 1:
        if len(set(names[known])) < known.sum():
            raise reading.error(_HOLDS_TRACKS)
        reading.note(f"The times in the column {quoted(when.time.name)} were not used.")
    filled = cells.filled
    return _points(names[filled].tolist(), positions.rows(filled), frame, reading, table.format)


def _points(
    names: list[str], positions: Positions, frame: MapFrame, reading: Reading, format: str
) -> Points:
    known = positions.known()
    if not known.any():
        raise reading.error("there is no point with a position")
    limits.check_limit(int(known.sum()), limits.MAX_PEOPLE, "points", str(reading.path))
    reading.count(np.count_nonzero(~known), "row", "Skipped {} with no position.")
    # A point with no name is known by its place among the points, from 0.
    ids = tuple(name or str(number) for number, name in enumerate(compress(names, known)))
    reading.count(len(ids) - len(set(ids)), "point", "Kept {} with the id of an earlier one.")
    xy_m = known_xy_m(positions, frame, reading)
    return Points(ids, xy_m, format, tuple(reading.notes))
