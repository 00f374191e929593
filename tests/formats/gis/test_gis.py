"""Files that GDAL writes from shapes whose sizes and places are known."""

import gzip
import json
import shutil
import sqlite3
import struct
import sys
import zipfile
from contextlib import closing
from itertools import product

import numpy as np
import pyproj
import pytest
import shapely

import uavsim
from uavsim import limits
from uavsim.cli.inspect_site import site_facts
from uavsim.errors import InputError
from uavsim.formats.places import read_course, read_points, read_sites
from uavsim.formats.settings import TableOptions, TrackOptions
from uavsim.formats.sites.read import read_map
from uavsim.formats.zones.read import read_zones
from uavsim.geometry.projection import MapFrame
from uavsim.study.inputs import Parcel

raw = pytest.importorskip("pyogrio.raw", reason='needs the extra "gis"')
pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

ORIGIN = (50.0, 10.0)
HALL, SHED = shapely.box(0, 0, 40, 20), shapely.box(100, 0, 110, 10)
MASTS = [shapely.Point(0, 0), shapely.Point(300, 400)]


def save(path, shapes_m, crs="EPSG:25832", *, origin=ORIGIN, options=None, **columns):
    """Shapes in metres from `origin` go into `crs`. Bytes are WKB, and are kept as they are."""
    local = "+proj=aeqd +lat_0={} +lon_0={} +datum=WGS84".format(*origin)
    move = pyproj.Transformer.from_crs(local, crs or local, always_xy=True).transform
    wkb = [
        shapely.to_wkb(shapely.transform(one, move, include_z=None, interleaved=False))
        if isinstance(one, shapely.Geometry)
        else one
        for one in shapes_m
    ]
    values = [
        np.array(one, object if isinstance(one[0], str) else None) for one in columns.values()
    ]
    first = shapes_m[0]
    kind = (
        first.geom_type + " Z" * first.has_z if isinstance(first, shapely.Geometry) else "Unknown"
    )
    settings = {"geometry_type": kind, "crs": crs} | (options or {})
    raw.write(path, np.array(wkb, object), values, list(columns), **settings)
    return path


def zipped(path, folder, inside=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.rglob("*"):
            archive.write(file, inside + file.relative_to(folder).as_posix())
    return path


def mapped(path, **keys):
    return read_map(path, MapFrame(ORIGIN), **keys)


def zoned(path, **keys):
    return read_zones(path, MapFrame(ORIGIN), **keys)


def masts(path, where=None, **options):
    return read_sites(path, TableOptions(**options), MapFrame(ORIGIN), where)


def assert_hall_and_shed(found, heights_m=(30, 8)):
    order = np.argsort(-shapely.area(found.shapes))
    np.testing.assert_allclose(
        shapely.bounds(found.shapes[order]), [HALL.bounds, SHED.bounds], atol=0.02
    )
    assert found.heights["top_m"][order].tolist() == list(heights_m)


def says(found, words):
    return any(words in note for note in found.notes)


@pytest.fixture
def town(tmp_path):
    (tmp_path / "town").mkdir()
    return save(tmp_path / "town/town.shp", [HALL, SHED], height=[30.0, 8.0])


# Both of these systems list the northing first.
@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        *product(["shp", "gpkg", "fgb", "gml", "sqlite", "gdb"], ["EPSG:4326", "EPSG:31467"]),
        ("mif", "EPSG:32632"),
        ("tab", "EPSG:4326"),
    ],
)
def test_a_map_in_each_format(tmp_path, suffix, crs):
    # MapInfo keeps positions as whole steps across the bounds.
    options = {"tab": {"BOUNDS": "9,49,11,51"}, "gdb": {"driver": "OpenFileGDB"}}.get(suffix)
    path = save(tmp_path / f"a.{suffix}", [HALL, SHED], crs, options=options, height=[30.0, 8.0])
    before = sorted(tmp_path.rglob("*"))
    assert_hall_and_shed(mapped(path))
    assert sorted(tmp_path.rglob("*")) == before
    assert_hall_and_shed(mapped(Parcel.of(path).unpack(tmp_path / "worker")))


def test_a_format_that_only_gdal_knows(tmp_path):
    path = save(tmp_path / "town.jml", [HALL, SHED], height=[30.0, 8.0])
    path.write_text(path.read_text().replace("opengis.net/gml", "example.org/gml"))
    assert site_facts(path, TrackOptions(crs="EPSG:25832"))["buildings"] == 2


def test_esri_json(write):
    ring = [[10, 50], [10, 50.001], [10.001, 50.001], [10.001, 50], [10, 50]]
    feature = {"attributes": {"NAME": "Fair", "floor_m": 40}, "geometry": {"rings": [ring]}}
    about = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 4326}}
    types = {"NAME": "esriFieldTypeString", "floor_m": "esriFieldTypeDouble"}
    about["fields"] = [{"name": name, "type": kind} for name, kind in types.items()]
    found = zoned(write(json.dumps(about | {"features": [feature], "exceededTransferLimit": True})))
    assert says(found, "features are missing")
    assert (found.rules[0].name, found.rules[0].floor_m) == ("Fair", 40)
    assert found.areas[0].area == pytest.approx(71.7 * 111.2, rel=0.002)


def test_columns_still_make_esri_json_a_table(write):
    features = [{"geometry": {"x": 500, "y": y}} for y in (600, 900)]
    path = write(json.dumps({"geometryType": "esriGeometryPoint", "features": features}))
    assert masts(path, columns=("x", "y")).xy_m.tolist() == [[500, 600], [500, 900]]


def test_a_system_in_feet(tmp_path):
    new_york = (40.75, -73.98)
    path = save(tmp_path / "a.shp", [HALL, SHED], "EPSG:2263", origin=new_york, height=[30, 8])
    assert_hall_and_shed(read_map(path, MapFrame(new_york)))


def test_archives_folders_and_odd_names(town, tmp_path):
    assert_hall_and_shed(mapped(zipped(tmp_path / "download", town.parent, "../data!/v1/")))
    assert_hall_and_shed(mapped(town.parent))
    for file in list(town.parent.iterdir()):
        file.rename(file.with_name("Town v1.2!" + file.suffix.upper()))
    assert_hall_and_shed(mapped(town.with_name("Town v1.2!.SHP")))
    package = save(tmp_path / "a.gpkg", [HALL, SHED], height=[30, 8])
    (tmp_path / "b.gz").write_bytes(gzip.compress(package.read_bytes()))
    assert_hall_and_shed(mapped(tmp_path / "b.gz"))


def test_archives_and_folders_that_are_refused(town, tmp_path, inspect, write):
    with pytest.raises(InputError, match="zip data is damaged or cut short"):
        mapped(write(zipped(tmp_path / "a.zip", town.parent).read_bytes()[:-200]))
    save(town.with_name("other.shp"), [HALL])
    with pytest.raises(InputError, match="2 GIS files; give one"):
        inspect(town.parent)


def test_missing_sidecars(town):
    with pytest.raises(InputError, match=r"give its \.shp"):
        mapped(town.with_suffix(".shx"))
    town.with_suffix(".shx").unlink()
    assert_hall_and_shed(mapped(town))
    town.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"\.prj file; set crs"):
        mapped(town)
    town.with_suffix(".dbf").unlink()
    found = mapped(town, crs="EPSG:25832")
    assert_hall_and_shed(found, (0, 0))
    assert says(found, "no .dbf")


def test_no_system_is_degrees_or_the_unit(tmp_path):
    degrees = save(tmp_path / "a.shp", [HALL, SHED], "EPSG:4326", height=[30, 8])
    degrees.with_suffix(".prj").unlink()
    assert_hall_and_shed(mapped(degrees))
    assert says(mapped(degrees), "taken as degrees")
    metres = save(tmp_path / "b.gpkg", [HALL, SHED], None, height=[30, 8])
    assert_hall_and_shed(mapped(metres, unit="m"))
    found = masts(save(tmp_path / "c.shp", MASTS, None), unit="m")
    np.testing.assert_allclose(found.xy_m, [[0, 0], [300, 400]], atol=0.01)


@pytest.mark.parametrize("name", ["a.shp", "a.dbf", "a.shx", "a.gpkg", "a.fgb", "a.gml"])
def test_a_file_that_is_cut_short(tmp_path, name):
    main = name.replace("dbf", "shp").replace("shx", "shp")
    path = save(tmp_path / main, [HALL, SHED] * 150, height=[30, 8] * 150)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 9 // 10])
    with pytest.raises(InputError, match=r"cut short|damaged"):
        zoned(path)


@pytest.mark.filterwarnings("ignore:Normalized")
def test_names_that_a_shapefile_cuts(tmp_path):
    path = save(tmp_path / "a.shp", [HALL, SHED], **{"building:levels": [10, np.nan]})
    assert_hall_and_shed(mapped(path), (30, 0))
    limits_ = {
        "lowerLimit": [50, 0],
        "uomDimensions": ["M"] * 2,
        "lowerVerticalReference": ["AGL"] * 2,
    }
    path = save(
        tmp_path / "b.shp", [HALL, SHED], restriction=["PROHIBITED", "NO_RESTRICTION"], **limits_
    )
    assert [(one.restriction, one.floor_m) for one in zoned(path).rules] == [("PROHIBITED", 50)]
    path = save(tmp_path / "c.shp", MASTS, mast_height_m=[25, 40], bearing_deg=[0, 90])
    assert (masts(path).mast_height_m.tolist(), masts(path).bearing_deg[1]) == ([25, 40], 90)


@pytest.mark.parametrize(
    ("name", "encoding", "stated"),
    [
        ("Łódź", "cp1250", "1250"),
        ("Łódź", "utf-8", None),
        ("Köln", "cp1252", None),
        ("Köln", "cp1252", "UTF-8"),
    ],
)
def test_encodings(tmp_path, name, encoding, stated):
    path = save(tmp_path / "a.shp", [HALL], options={"encoding": encoding}, name=[name])
    path.with_suffix(".cpg").unlink()
    if stated:
        path.with_suffix(".cpg").write_text(stated)
    assert zoned(path).rules[0].name == name


def test_solids_give_their_footprints(tmp_path):
    wall = shapely.Polygon([(0, 0, 0), (40, 0, 0), (40, 0, 30), (0, 0, 30)])
    hall = shapely.MultiPolygon([shapely.force_3d(HALL, 0), shapely.force_3d(HALL, 30), wall])
    shed = shapely.MultiPolygon([shapely.force_3d(SHED, 8)])
    found = mapped(save(tmp_path / "a.gpkg", [hall, shed], height=[30, 8]))
    assert_hall_and_shed(found)
    assert shapely.area(found.shapes).sum() == pytest.approx(900, abs=1)
    assert says(found, "Z values")


def test_curves_and_missing_shapes(tmp_path):
    # A curve polygon whose one ring is a circular string, of radius 100.
    circle = struct.pack("<BII", 1, 10, 1) + struct.pack("<BII6d", 1, 8, 3, 100, 0, -100, 0, 100, 0)
    path = save(tmp_path / "a.gpkg", [circle, None, shapely.Polygon()], None, name=list("abc"))
    found = zoned(path, unit="m")
    assert shapely.area(found.areas).tolist() == [pytest.approx(np.pi * 100**2, rel=0.002)]
    assert says(found, "Skipped 2 features")


def test_layers(tmp_path):
    path = tmp_path / "event.gpkg"

    def add(layer, shapes, crs="EPSG:25832", **columns):
        save(path, shapes, crs, options={"layer": layer}, **columns)

    add("parcels", [shapely.box(-50, -50, 200, 200)])
    add("huts", [HALL, SHED])
    for read in (mapped, zoned):
        with pytest.raises(InputError, match=r"'parcels', 'huts' may each .* layer = "):
            read(path)
    assert_hall_and_shed(mapped(path, layer="huts"), (0, 0))
    with pytest.raises(InputError, match="'hut' is not one of 'parcels', 'huts'"):
        mapped(path, layer="hut")
    add("huts", [HALL, SHED], height=[30, 8])
    add("masts", MASTS)
    add("course", [shapely.LineString(MASTS)])
    assert_hall_and_shed(mapped(path))
    assert says(mapped(path), "left out 'parcels'")
    assert shapely.area(zoned(path).areas).tolist() == [pytest.approx(250**2, rel=1e-4)]
    assert len(masts(path).ids) == 2
    np.testing.assert_allclose(read_course(path, MapFrame(ORIGIN)).xy_m[1], (300, 400), atol=0.01)
    add("trees", MASTS, "EPSG:4326")
    with pytest.raises(InputError, match="'masts', 'trees' may each hold the points"):
        masts(path)
    with pytest.raises(InputError, match="different coordinate systems"):
        mapped(path)


def test_masts_and_users(tmp_path):
    path = save(tmp_path / "a.shp", MASTS, operator=["Red", "Blue"], Azimuth=[np.nan, 120])
    found = masts(path, {"operator": ["blue"]})
    np.testing.assert_allclose(found.xy_m[found.chosen], [[300, 400]], atol=0.01)
    np.testing.assert_array_equal(found.bearing_deg, [np.nan, 120])
    users = read_points(path, TableOptions(), MapFrame(ORIGIN))
    np.testing.assert_allclose(users.xy_m, [[0, 0], [300, 400]], atol=0.01)


def test_inspect_tells_the_kind(tmp_path, town, inspect):
    def kind(shape, crs="EPSG:25832", **columns):
        return site_facts(save(tmp_path / "a.gml", [shape], crs, **columns), TrackOptions())["kind"]

    assert [kind(HALL), kind(HALL, "EPSG:4326"), kind(HALL, floor_m=[5])] == [
        "site",
        "site",
        "zones",
    ]
    assert {kind(shapely.box(0, 0, 3000, 3000), crs) for crs in ("EPSG:4326", "EPSG:25832")} == {
        "zones"
    }
    points = save(tmp_path / "b.fgb", MASTS)
    assert site_facts(points, TrackOptions()) is None
    assert len(inspect(points).ids) == 2


def test_links_to_other_files_are_refused(town, tmp_path, write):
    layer = f'<OGRVRTLayer name="town"><SrcDataSource>{town}</SrcDataSource></OGRVRTLayer>'
    description = write(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", "a.vrt")
    disguised = write(f"<!-- opengis.net/gml -->{description.read_text()}", "in/a.gml")
    database = save(tmp_path / "a.sqlite", [HALL])
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute("pragma writable_schema = on")
        sql = f"CREATE VIRTUAL TABLE t USING VirtualShape('{town.with_suffix('')}', UTF-8, 25832)"
        connection.execute("insert into sqlite_master values ('table', 't', 't', 0, ?)", [sql])
    for path in (description, disguised, zipped(tmp_path / "a.zip", disguised.parent), database):
        with pytest.raises(InputError, match="never followed"):
            mapped(path)


@pytest.mark.parametrize(
    "limit", ["MAX_BUILDINGS", "MAX_MAP_VERTICES", "MAX_JSON_VALUES", "MAX_FILE_BYTES"]
)
def test_limits(town, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, town.stat().st_size if "BYTES" in limit else 1)
    with pytest.raises(InputError, match="above the limit"):
        mapped(town)


def test_without_the_extra(town, tmp_path, monkeypatch):
    files = {"shapefile": town, "zip archive": zipped(tmp_path / "a.zip", town.parent)}
    for name, suffix in {"GeoPackage": "gpkg", "FlatGeobuf": "fgb", "GML": "gml"}.items():
        files[name] = save(tmp_path / f"a.{suffix}", [HALL])
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    for name, path in files.items():
        for read in (mapped, zoned, masts, lambda path: site_facts(path, TrackOptions())):
            with pytest.raises(InputError, match=f'this {name}.* needs the extra "gis"'):
                read(path)


def test_keys_that_a_format_cannot_use(write):
    path = write('<osm version="0.6"></osm>')
    for key in ("crs", "layer"):
        with pytest.raises(InputError, match=f"leave out {key}"):
            mapped(path, **{key: "EPSG:25832"})


def test_a_result_repeats_without_its_files(town, tmp_path):
    zones = save(town.with_name("zones.shp"), [shapely.box(60, 60, 140, 140)], floor_m=[40])
    zones.with_suffix(".prj").unlink()
    register = save(town.with_name("masts.gpkg"), [shapely.Point(-150, 100)])
    scenario = tmp_path / "event.toml"
    scenario.write_text(
        f"""
        duration_s = 10
        origin = {{ lat = 50, lon = 10 }}
        site = {{ path = '{town}', layer = "town" }}
        zones = [{{ path = '{zones}', crs = "EPSG:25832" }}]
        ground_stations = [{{ path = '{register}', layer = "masts" }}]
        crowds = [{{ kind = "hotspots", people = 50 }}]
        controller = {{ uavs = 1 }}
        fleet = {{ size = 1, start = "on_station" }}
        """
    )
    first = uavsim.simulate(scenario)
    first.save(tmp_path / "out")
    shutil.rmtree(town.parent)
    again = uavsim.simulate(tmp_path / "out/scenario.toml")
    apart = {"notes": None, "wall_time_s": None}
    assert again.summary | apart == first.summary | apart
