"""The layers of a GIS file, and their features as GeoJSON would give them."""

import json
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.gis.files import copy_datasets
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.sniff import named_gis_format, xml_root
from uavsim.units import Geometries

Json = dict[str, Any]
_SAMPLE = 200  # features, by which a layer is judged
_BATCH = 10_000
_LOCAL_ONLY = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
}
_PREFIXES = {"Esri JSON file": "ESRIJSON:", "TopoJSON file": "TopoJSON:"}
# A shapefile cuts the names of its columns to ten letters. These are the longer ones that count.
_WHOLE_NAMES = {
    name[:10]: name
    for name in (
        *("building_levels", "building_height", "building_part", "building_id", "roof_height"),
        *("roof_levels", "is_underground", "generator_source", "restriction", "applicability"),
        *("bearing_deg", "mast_height_m", "orientation"),
    )
}


@dataclass(frozen=True, eq=False)
class Layer:
    source: str  # what GDAL opens
    name: str
    crs: str | None
    count: int
    columns: int
    shapes: Geometries  # of its first features
    properties: list[Json]

    def has(self, dimension: int) -> bool:
        """Whether it has points (0), lines (1) or polygons (2)."""
        return dimension in shapely.get_dimensions(self.shapes)


def gdal_opens(reading: Reading) -> bool:
    """Whether a file that we cannot name has a layer of shapes."""
    if find_spec("pyogrio") is None:
        return False
    with suppress(_UnreadableError), open_layers(replace(reading, notes=[])):
        return True
    return False


class _UnreadableError(InputError):
    """GDAL finds no shapes in the file."""


@contextmanager
def open_layers(reading: Reading) -> Iterator[list[Layer]]:
    """The layers that have shapes, or the one that `layer` names. Read them inside the block."""
    form = named_gis_format(reading) or "GIS file"
    if find_spec("pyogrio") is None:
        raise reading.error(
            f'this {form} needs the extra "gis": run pip install ".[gis]" in uavsim\'s folder, or '
            "convert it with `ogr2ogr -f GeoJSON out.geojson FILE`"
        )
    with TemporaryDirectory() as folder:
        layers = [
            one for file in copy_datasets(reading, Path(folder)) for one in _layers(file, reading)
        ]
        if not layers:
            lack = "has no points, lines or polygons; 3D meshes are not read"
            raise _UnreadableError(f"{reading.path}: this {form} {lack}")
        if (name := reading.options.layer) is not None:
            named = [one for one in layers if one.name.casefold() == name.casefold()]
            if not named:
                raise reading.error(f"layer = {quoted(name)} is not one of {_names(layers)}")
            layers = named
        yield layers


def in_doubt(layers: Sequence[Layer], why: str, reading: Reading) -> InputError:
    example = json.dumps(layers[0].name[:60], ensure_ascii=False)
    advice = reading.advice(f"choose one, as with layer = {example}", "keep only one")
    return reading.error(f"the layers {_names(layers)} {why}; {advice}")


def features_of(
    chosen: Sequence[Layer], layers: Sequence[Layer], reading: Reading
) -> Iterator[Json]:
    """Those of the `chosen` among the `layers`. This puts their system in `reading.options`."""
    values = sum(one.count * (one.columns + 1) for one in chosen)
    reading.check_limit(values, limits.MAX_JSON_VALUES, "shapes and values of columns")
    if len(layers) > 1 and chosen:
        others = [one for one in layers if one not in chosen]
        left_out = f", and left out {_names(others)}" if others else ""
        reading.note(f"Of the file's layers, read {_names(chosen)}{left_out}.")
    if chosen and reading.options.crs is None:
        reading.options = reading.options.model_copy(update={"crs": _crs(chosen, reading)})
    return (feature for layer in chosen for feature in _features(layer, reading))


def _layers(file: Path, reading: Reading) -> Iterator[Layer]:
    import pyogrio

    form = named_gis_format(replace(reading, path=file)) or ""
    source = _PREFIXES.get(form, "") + str(file)
    if form == "GML file":
        _check_gml(file, reading)
    if file.suffix == ".shp":
        _check_shapefile(file, reading)
    elif source.startswith("ESRIJSON") and re.search(
        rb'TransferLimit"\s*:\s*true', file.read_bytes()
    ):
        reading.note(
            "The server cut this answer short (exceededTransferLimit), so features are missing."
        )
    with _gdal(source, reading):
        names = [name for name, geometry in pyogrio.list_layers(source) if geometry]
    for name in names:
        with _gdal(source, reading):
            encoding = "ISO-8859-1" if file.suffix == ".shp" else None  # which cannot fail
            info = pyogrio.read_info(source, name, encoding, force_feature_count=True)
        quiet = replace(reading, notes=[])
        wkb, columns = _read(source, name, quiet, _SAMPLE)
        shapes = _shapes(wkb, quiet)
        if len(wkb) == _SAMPLE or not shapely.is_missing(shapes).all():
            rows = [_row(columns, at) for at in range(len(wkb))]
            yield Layer(source, name, info["crs"], info["features"], len(columns), shapes, rows)
        elif len(wkb):
            reading.note(
                f"Left out the layer {quoted(name)}, which has no points, lines or polygons."
            )


def _check_shapefile(file: Path, reading: Reading) -> None:
    """GDAL reads the shapes of a file that was cut short as empty ones."""
    with file.open("rb") as stream:
        stated_bytes = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if file.stat().st_size < stated_bytes:
        raise reading.error(f"the shapefile {quoted(file.name)} is cut short")
    if not file.with_suffix(".dbf").exists():
        reading.note(f"There is no .dbf file beside {quoted(file.name)}, so it has no columns.")


def _check_gml(file: Path, reading: Reading) -> None:
    """GDAL stops without a word where the XML breaks off."""
    with file.open("rb") as stream:
        root = xml_root(stream.read(64 * 1024).decode("utf-8-sig", errors="replace")) or ""
        stream.seek(max(file.stat().st_size - 4096, 0))
        if not re.search(rf"[/:]{re.escape(root)}\s*>".encode(), stream.read()):
            raise reading.error("this GML is cut short, or empty")


@contextmanager
def _gdal(source: str, reading: Reading) -> Iterator[None]:
    """Keep GDAL to the local file, and make notes of its warnings and errors of its failures."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    def worded(complaint: object) -> str:
        text = re.sub(r"\S*" + re.escape(Path(source).parent.name) + "[/\\\\]", "", str(complaint))
        return repr(text.partition("; It might help")[0][:160])

    lacks_index = source.endswith(".shp") and not Path(source).with_suffix(".shx").exists()
    options = _LOCAL_ONLY | {"SHAPE_RESTORE_SHX": "YES" if lacks_index else "NO"}
    before = {key: pyogrio.get_gdal_config_option(key) for key in options}
    pyogrio.set_gdal_config_options(options)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            yield
    except (DataSourceError, DataLayerError, ValueError, IndexError, LookupError) as error:
        message = f"this file is damaged, or in no format that GDAL reads ({worded(error)})"
        raise _UnreadableError(f"{reading.path}: {message}") from error
    finally:
        pyogrio.set_gdal_config_options(before)
    for warning in [one for one in caught if one.category is RuntimeWarning][:1]:
        reading.note(f"GDAL warned: {worded(warning.message)}.")


def _read(
    source: str, name: str, reading: Reading, most: int | None = None
) -> tuple[Geometries, dict[str, Any]]:
    """A layer's shapes as WKB, in which GDAL has made curves into lines, and its columns."""
    from pyogrio import raw

    def read(encoding: str | None) -> Any:
        return raw.read(source, name, encoding, max_features=most, datetime_as_string=True)

    is_shapefile = source.endswith(".shp")
    with _gdal(source, reading):
        try:
            about, _, wkb, columns = read(reading.options.encoding if is_shapefile else None)
        except UnicodeDecodeError:
            reading.note("Text that is not in the file's own encoding was read as Latin-1.")
            about, _, wkb, columns = read("ISO-8859-1")
    names = [_mended(name) for name in about["fields"]]
    for at, cut in enumerate(names if is_shapefile else []):
        if whole := _WHOLE_NAMES.get(cut.lower().replace(":", "_")):
            reading.note(f"The column {quoted(cut)} was taken to be short for {quoted(whole)}.")
            names[at] = whole
    # GML's box round a feature comes as two columns, which would pass for a zone's limits.
    named = zip(names, columns, strict=True)
    return wkb, {key: one for key, one in named if key not in ("lowerCorner", "upperCorner")}


def _features(layer: Layer, reading: Reading) -> Iterator[Json]:
    wkb, columns = _read(layer.source, layer.name, reading)
    # A shapefile counts its deleted rows too.
    if len(wkb) < layer.count and not layer.source.endswith(".shp"):
        raise reading.error(f"the layer {quoted(layer.name)} is cut short")
    vertices = sum(len(one) for one in wkb if one) / (
        24 if shapely.has_z(layer.shapes).any() else 16
    )
    reading.check_limit(vertices, limits.MAX_MAP_VERTICES, "vertices")
    skipped = 0
    for start in range(0, len(wkb), _BATCH):
        shapes = _shapes(wkb[start : start + _BATCH], reading)
        for at, text in enumerate(shapely.to_geojson(shapes), start):
            if text is None:
                skipped += 1
            else:
                geometry = json.loads(text)
                yield {"type": "Feature", "geometry": geometry, "properties": _row(columns, at)}
    reading.count(skipped, "feature", f"Skipped {{}} of {quoted(layer.name)} with no shape.")


def _shapes(wkb: Geometries, reading: Reading) -> Geometries:
    """Flat, and None for an empty one."""
    with np.errstate(invalid="ignore"):
        shapes: Geometries = shapely.from_wkb(wkb, on_invalid="fix")
    if (shapely.is_missing(shapes) & wkb.astype(bool)).any():
        reading.note("Some shapes are broken, or are 3D meshes, which are not read.")
    shapes[shapely.is_empty(shapes)] = None
    if np.nan_to_num(shapely.get_coordinates(shapes, include_z=True)[:, 2]).any():
        reading.note("The shapes have Z values, which were not used; heights come from columns.")
    return np.asarray(shapely.force_2d(shapes))


def _row(columns: dict[str, Any], at: int) -> Json:
    row = {}
    for name, column in columns.items():
        value = column[at]
        value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        if isinstance(value, float):  # as whole numbers are too, in a column with a blank
            value = None if math.isnan(value) else int(value) if value.is_integer() else value
        if not isinstance(value, bytes):
            row[name] = _mended(value) if isinstance(value, str) else value
    return row


def _mended(text: str) -> str:
    """GDAL takes a shapefile with no .cpg file to be in Latin-1, though most are in UTF-8."""
    if not text.isascii():
        with suppress(UnicodeError):
            return text.encode("latin-1").decode()
    return text


def _crs(layers: Sequence[Layer], reading: Reading) -> str | None:
    """None for WGS 84, and for a file that names no system."""
    import pyproj

    systems = []
    for layer in layers:
        system = None
        with suppress(pyproj.exceptions.CRSError):
            system = pyproj.CRS(layer.crs).to_2d()
        is_known = system and (system.is_projected or system.is_geographic)
        systems.append(
            system if is_known and "undefined" not in str(system and system.name).lower() else None
        )
    first = systems[0]
    for other in systems[1:]:
        if not (first.equals(other, ignore_axis_order=True) if first and other else first is other):
            raise in_doubt(layers, "are in different coordinate systems", reading)
    if first and first.equals("EPSG:4326", ignore_axis_order=True):
        reading.options = reading.options.model_copy(update={"unit": None})
    elif first:
        reading.note(f"The positions are in the file's own system, {quoted(first.name)}.")
        return first.to_string()
    elif reading.options.unit is None:
        lack = "names no coordinate system, as a shapefile does in its .prj file"
        xy = np.vstack([shapely.get_coordinates(one.shapes) for one in layers])
        if (abs(xy) > (360, 90)).any():
            advice = 'set crs, as in "EPSG:25832", or unit = "m" for metres from the origin'
            raise reading.error(f"this {lack}; {reading.advice(advice, 'save it with one')}")
        reading.note(f"The file {lack}, so its positions were taken as degrees.")
    return None


def _names(layers: Sequence[Layer]) -> str:
    return quoted(*(one.name for one in layers))
