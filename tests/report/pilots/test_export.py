"""The files for the field, read back with other people's parsers and set beside routes.csv."""

import json
import shutil
import struct
import warnings
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from fastkml import KML, Placemark
from fastkml.utils import find_all
from fastkml.validator import validate
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw import MissionRaw
from pyproj import Proj

import uavsim
from tests.helpers import hover_at, standing
from uavsim.cli.main import main

STORED = Path(__file__).parents[2] / "results" / "stored"
ORIGIN = {"lat": 48.2, "lon": 16.4}
PROJECTION = Proj(proj="tmerc", lat_0=48.2, lon_0=16.4, ellps="WGS84")
NAME = '=1+1 <b>&"Fest"'
ZONES = [
    {"name": "<img src=x> & stage\x07", "x_m": 450, "y_m": 600, "radius_m": 40},
    {"name": "High", "x_m": 330, "y_m": 600, "radius_m": 60, "floor_m": 100},
]
TRUCK = {"kind": "truck", "x_m": 100, "y_m": 0, "sectors_deg": [50, 80], "tilt_deg": [8, 5]}
PLACE = ["x_m", "y_m", "altitude_m"]


def metres(lat, lon):
    return np.column_stack(PROJECTION(np.atleast_1d(lon), np.atleast_1d(lat)))


def aimed(problem):
    """50 m up, and 50 m east of its aim until it turns to the north at 60 s."""
    aim_m = (250, 600) if problem.time_s < 60 else (300, 700)
    return uavsim.Cells(300, 600, 50, 30, aim_x_m=aim_m[0], aim_y_m=aim_m[1])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A UAV flies round a zone and is relieved, and its relief is still up at the end."""
    folder = tmp_path_factory.mktemp("export")
    fleet = {"size": 2, "battery_wh": 14, "cruise_altitude_m": 30, "depots": [[600, 600]]}
    own = {"name": NAME, "origin": ORIGIN, "zones": ZONES, "fleet": fleet}
    own |= {"ground_stations": [[600, 600], TRUCK], "radio__antenna": "beam"}
    scenario = standing(folder, [[250, 600]], 330, **own, radio__pointing_error_deg=5)
    result = uavsim.simulate(scenario, aimed)
    return result, uavsim.export(result.save(folder / "run"))


@pytest.fixture(scope="module")
def importer():
    """MAVSDK wants to have heard an autopilot, so it is handed one heartbeat, with no socket."""
    heartbeat = struct.pack("<5BIBBBBB", 9, 0, 1, 1, 0, 0, 2, 12, 0, 3, 3)
    crc = 0xFFFF
    for byte in heartbeat + bytes([50]):  # CRC-16/MCRF4XX, with the heartbeat's extra byte
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection("raw://")
        sdk.pass_received_raw_bytes(b"\xfe" + heartbeat + struct.pack("<H", crc))
        missions = MissionRaw(sdk.first_autopilot(10))
        yield lambda path: missions.import_qgroundcontrol_mission(str(path))


def placemarks(out):
    validate(file_to_validate=out / "event.kml")
    with warnings.catch_warnings(action="ignore"):
        return list(find_all(KML.parse(out / "event.kml"), of_type=Placemark))


def flown(items, climb_m_s=5):
    """The time and place at which an autopilot would end each move, from the items alone."""
    (first, *_), rows = items, []
    now_s, at_m, speed_m_s = 0.0, [*metres(first.x / 1e7, first.y / 1e7)[0], 0], np.nan
    for item in items:
        if item.command == 178:
            speed_m_s = item.param2
        elif item.frame == 3 and item.command != 195:
            to_m = np.array([*metres(item.x / 1e7, item.y / 1e7)[0], item.z])
            across_m, up_m = np.hypot(*(to_m - at_m)[:2]), abs(to_m[2] - at_m[2])
            now_s += max(across_m / speed_m_s if across_m > 0.05 else 0, up_m / climb_m_s)
            now_s, at_m = now_s + item.param1 * (item.command == 19), to_m
            rows.append([now_s, *at_m])
    return np.array(rows)


def along(flight, time_s):
    since_s = flight.time_s - flight.time_s.iloc[0]
    return np.column_stack([np.interp(time_s, since_s, flight[key]) for key in PLACE])


def first_flight(result, uav):
    rows = result.routes[result.routes.uav == uav]
    return rows[~rows.state.shift().isin(["swapping", "ready"]).cummax()]


def test_the_kml_is_valid_and_its_tracks_are_the_routes(run):
    result, out = run
    marks = {mark.name: mark for mark in placemarks(out)}
    assert {"<img src=x> & stage", "High, above 100 m", "ground-0", "truck-0"} <= set(marks)
    for uav in (0, 1):
        items, flight = marks[f"uav-{uav}-1"].kml_geometry.track_items, first_flight(result, uav)
        lon, lat, height_m = np.array([item.coord.coords[0] for item in items]).T
        time_s = [(one.when.dt - datetime(2000, 1, 1, tzinfo=UTC)).total_seconds() for one in items]
        assert time_s[-1] == pytest.approx(flight.time_s.iloc[-1], abs=0.001)
        kept = flight.iloc[abs(flight.time_s.to_numpy()[:, None] - time_s).argmin(axis=0)]
        assert time_s == pytest.approx(kept.time_s.tolist(), abs=0.001)
        places_m = np.column_stack([metres(lat, lon), height_m])
        assert places_m == pytest.approx(kept[PLACE].to_numpy(), abs=0.02)
        assert len(np.unique(kept[PLACE], axis=0)) == len(np.unique(flight[PLACE], axis=0))


def test_a_mission_flies_the_route_in_its_time(run, importer):
    result, out = run
    mission, flight = importer(out / "missions/uav-0-1.plan"), first_flight(result, 0)
    commands = [item.command for item in mission.mission_items]
    assert (commands[0], commands[-1]) == (22, 21)
    moves = flown(mission.mission_items)
    assert moves[-1, 0] == pytest.approx(np.ptp(flight.time_s), abs=0.1)
    assert moves[:, 1:] == pytest.approx(along(flight, moves[:, 0]), abs=0.5)
    looks = [
        metres(one.x / 1e7, one.y / 1e7)[0] for one in mission.mission_items if one.command == 195
    ]
    assert np.array(looks) == pytest.approx(np.array([[250, 600], [300, 700]]), abs=0.05)


def test_the_fence_has_the_zones_that_the_flight_does_not_pass_under(run, importer):
    corners = importer(run[1] / "missions/uav-0-1.plan").geofence_items
    assert {corner.command for corner in corners} == {5002}  # keep out
    xy_m = np.vstack([metres(corner.x / 1e7, corner.y / 1e7) for corner in corners])
    assert np.hypot(*(xy_m - [450, 600]).T) == pytest.approx(40, abs=1)


def test_a_flight_that_the_run_cut_short_goes_back_round_the_zone(run, importer):
    path = run[1] / "missions/uav-1-1.plan"
    moves = flown(importer(path).mission_items)
    assert moves[-1, 1:] == pytest.approx([600, 600, 0], abs=0.05)
    assert shapely.LineString(moves[:, 1:3]).distance(shapely.Point(450, 600)) > 39.9
    assert "No landing was simulated" in json.loads(path.read_text())["note"]


def test_the_sheet_has_each_beam_as_it_was_meant(run):
    result, out = run
    sheet = pd.read_csv(out / "deployment.csv")
    beams = ["height_m", "bearing_deg", "tilt_deg", "beamwidth_deg"]
    assert sheet.kind.tolist() == ["truck", "truck", "hover", "hover", "hover"]
    # atan(50 / 100) is 26.6°, and a circle of 30 m seen from 70.7 m is 46.0° wide.
    expected = [[20, 50, 8, 30], [20, 80, 5, 30], [50, 270, 45, 46.0], [50, 0, 26.6, 30.0]]
    assert sheet[beams][:4].to_numpy().tolist() == expected
    assert metres(sheet.lat, sheet.lon)[1:3] == pytest.approx(
        np.array([[100, 0], [300, 600]]), abs=0.02
    )
    arrival_s = result.routes.time_s[result.routes.state == "hovering"].iloc[0]
    assert (sheet.from_s[2], sheet.until_s[2], sheet.from_s[3]) == (round(arrival_s, 1), 60, 60)
    assert sheet.note.str.startswith(f"'{NAME}").all()


def test_every_file_says_that_it_is_simulated(run):
    files = [path for path in run[1].rglob("*.*") if path.name != "manifest.json"]
    assert len(files) == 5
    assert all("Check them before anything flies" in path.read_text() for path in files)


def test_a_zone_with_a_hole_leaves_the_hole_open(tmp_path):
    ring = shapely.box(0, 0, 1200, 1200).difference(shapely.box(200, 200, 1000, 1000))
    (path := tmp_path / "ring.geojson").write_text(shapely.to_geojson(ring))
    scenario = standing(
        tmp_path, [[500, 600]], 60, origin=ORIGIN, zones=[{"path": path, "unit": "m"}]
    )
    out = uavsim.export(uavsim.simulate(scenario, hover_at(500, 600)).save(tmp_path / "run"))
    fence = json.loads((out / "missions/uav-0-1.plan").read_text())["geoFence"]["polygons"]
    parts = [shapely.Polygon(metres(*np.transpose(one["polygon"]))) for one in fence]
    assert shapely.union_all(parts).symmetric_difference(ring).area < 1e-4 * ring.area


@pytest.mark.parametrize("kind", ["free", "tethered"])
def test_a_placement_is_flown_from_its_pad_or_anchor(tmp_path, importer, kind):
    (users := tmp_path / "users.csv").write_text("x_m,y_m\n0,0\n10,0\n0,10\n")
    fleet = f'fleet={{kind="{kind}", size=2, anchors=[[900, 900], [20, 20]]}}'
    words = [
        "--uavs",
        "1",
        "--ground-station",
        "300,0",
        "--set",
        fleet,
        "--out",
        str(tmp_path / "p"),
    ]
    for command in (["place", str(users), *words], ["export", words[-1], "--origin", "48.2,16.4"]):
        with pytest.raises(SystemExit, match="0"):
            main(command)
    (cell,) = json.loads((tmp_path / "p/summary.json").read_text())["cells"]
    name, start_m = ("uav-0-1", [300, 0]) if kind == "free" else ("uav-1-1", [20, 20])
    moves = flown(importer(tmp_path / f"p/export/missions/{name}.plan").mission_items)
    assert moves[[0, -1], 1:3] == pytest.approx(np.array([start_m] * 2), abs=0.05)
    assert moves[moves[:, 3].argmax(), 1:] == pytest.approx([cell[key] for key in PLACE], abs=0.05)
    assert pd.read_csv(tmp_path / "p/export/deployment.csv").kind.eq("anchor").sum() == 2 * (
        kind != "free"
    )
    marks = {mark.name: mark.geometry for mark in placemarks(tmp_path / "p/export")}
    assert ("pad-0" in marks) == (kind == "free")
    start = marks["pad-0" if kind == "free" else "anchor-1"]
    assert metres(start.y, start.x).ravel() == pytest.approx(start_m, abs=0.05)


@pytest.mark.parametrize("name", ["run-1", "run-2", "run-3", "plan-1", "plan-3", "size-3"])
def test_stored_folders_can_be_exported(name, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    has_origin = "[origin]" in (folder / "scenario.toml").read_text()
    out = uavsim.export(folder, origin=None if has_origin else (48.2, 16.4))
    hovers = pd.read_csv(out / "deployment.csv").query("kind == 'hover'")
    assert hovers.tilt_deg.notna().any()
    assert placemarks(out)
    assert (out / "missions").exists() != name.startswith("size")


def test_a_second_export_leaves_no_old_mission_and_no_file_of_the_users_is_lost(run, tmp_path):
    folder = shutil.copytree(run[1].parent, tmp_path / "run")
    (own := folder / "export/missions/mine.plan").write_text("{}")
    uavsim.simulate(run[0].scenario, "none").save(folder)
    uavsim.export(folder)
    assert list(own.parent.glob("*.plan")) == [own]


@pytest.mark.parametrize(
    ("name", "origin", "cause"),
    [
        ("bare", None, "--origin LAT,LON"),
        ("bare", (95, 0), "lat"),
        ("bare", "48,16", "should be .lat, lon."),
        ("placed", (10, 10), "already has the origin 48.2,16.4"),
        ("sweep-2", (10, 10), "holds a sweep"),
        ("size-2", (10, 10), "earlier release"),
    ],
)
def test_a_bad_export_is_refused_and_writes_nothing(name, origin, cause, tmp_path):
    if (STORED / name).exists():
        shutil.copytree(STORED / name, tmp_path / name)
    else:
        scenario = standing(tmp_path, [[0, 0]], 5, origin=ORIGIN if name == "placed" else None)
        uavsim.simulate(scenario, "none").save(tmp_path / name)
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.export(tmp_path / name, origin=origin)
    assert not (tmp_path / name / "export").exists()


def test_the_timetable_has_each_take_off_and_bare_zones_get_a_note(run, caplog):
    with caplog.at_level("INFO", "uavsim"):
        out = uavsim.export(run[1].parent)
    assert "2 of the zones have no margin" in caplog.text
    routes = pd.read_csv(out.parent / "routes.csv")
    start_s = round(routes.time_s[(routes.uav == 1) & (routes.state == "outbound")].min())
    last = (out / "missions/README.txt").read_text().splitlines()[-1]
    assert last.startswith(f"0:{start_s // 60:02}:{start_s % 60:02} to ")
    assert last.endswith("uav-1-1.plan")


def test_an_empty_sheet_is_explained(tmp_path, caplog):
    result = uavsim.simulate(standing(tmp_path, [[250, 600]], origin=ORIGIN), "none")
    with caplog.at_level("INFO", "uavsim"):
        uavsim.export(result.save(tmp_path / "run"))
    assert "the sheet is empty" in caplog.text
