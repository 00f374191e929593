import math
import re

import pytest

import uavsim
from tests.helpers import write_tracks
from uavsim.scenario.files import PRESETS, preset_text, to_toml
from uavsim.scenario.overrides import parse_value
from uavsim.world.build import build_world


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_survives_being_written_out(tmp_path, name):
    for text in (preset_text(name), to_toml(uavsim.load_scenario(name))):
        (tmp_path / "s.toml").write_text(text)
        assert uavsim.load_scenario(tmp_path / "s.toml") == uavsim.load_scenario(name)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (
            "controller.intervl_s",
            1,
            "unknown key controller.intervl_s; did you mean controller.interval_s?",
        ),
        ("controler.interval_s", 1, "unknown key controler.interval_s; did you mean controller?"),
        ("interval_s", 1, "did you mean controller.interval_s?"),
        ("fleet.speed", 1, "did you mean fleet.speed_m_s?"),
        ("crowds.0.peple", 1, "unknown key crowds.0.peple; did you mean crowds.0.people?"),
        ("output.zzz", 1, "the keys there are links"),
        ("controller.interval_s", -5, "controller.interval_s: should be greater than 0, not -5"),
        ("controller.interval_s", math.nan, "controller.interval_s"),
        ("duration_s", math.inf, "duration_s"),
        ("fleet.min_altitude_m", 500, "fleet.min_altitude_m (500) is above fleet.max_altitude_m"),
        ("fleet.size", True, "fleet.size: should be a number"),
        ("fleet.size", 2.5, "fleet.size"),
        ("fleet.size", 10**6, "fleet.size: should be less than or equal to 5000"),
        ("radio.antenna", "dish", "radio.antenna: should be 'cone', 'beam' or 'omni', not 'dish'"),
        ("controller.placer", "os:system", "controller.placer: 'os:system' is not one of"),
        ("crowds.0.kind", "mob", "crowds.0: kind should be one of"),
        (
            "crowds.0.programme.0.draw",
            {"fod": 1},
            "names 'fod', which is no area; did you mean food?",
        ),
        ("crowds.1", {"kind": "trace"}, "crowds.1.path: is required"),
        ("crowds.1", {"kind": "race"}, "needs the key course"),
        ("crowds.5.people", 1, "crowds has 1 items"),
        ("crowds.people", 1, "crowds is a list"),
        ("seed.x", 1, "seed is a single value"),
        ("ground_stations.0.lat", 1, "ground_stations.0: lat and lon go together"),
        ("failures", [{"time_s": 1, "uav": 50}], "failures.0.uav is 50"),
        ("sample_interval_s", 0.001, "samples is above the limit"),
        ("controller.interval_s", 1e-9, "decisions is above the limit"),
        ("crowds.0.people", 10**9, "crowds.0.people"),
        ("course", [[0, 0], [1]], "course.1"),
    ],
)
def test_a_bad_setting_is_named(key, value, message):
    with pytest.raises(uavsim.InputError, match=re.escape(message)):
        uavsim.load_scenario("concert", {key: value})


@pytest.mark.parametrize(
    ("text", "value"),
    [("3", 3), ("inf", math.inf), ("true", True), ("beam", "beam"), ("[1, 2]", [1, 2]),
     ('"7"', "7"), ("2024-05-01", "2024-05-01"), ("1 # a", "1 # a"), ("1\nb = 2", "1\nb = 2")],
)  # fmt: skip
def test_a_value_is_toml_or_else_text(text, value):
    assert parse_value(text) == value


def test_broken_toml_names_the_file_and_line(tmp_path):
    (tmp_path / "s.toml").write_text("seed = 1\nname = \n")
    with pytest.raises(uavsim.InputError, match=r"s\.toml.*line 2"):
        uavsim.load_scenario(tmp_path / "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_saved_on_windows_loads(tmp_path, encoding):
    (tmp_path / "s.toml").write_bytes('name = "Fête"\r\n[fleet]\r\nsize = 3\r\n'.encode(encoding))
    scenario = uavsim.load_scenario(tmp_path / "s.toml")
    assert (scenario.name, scenario.fleet.size) == ("Fête", 3)


@pytest.mark.parametrize(("name", "encoding"), [("Праздник", "cp1251"), ("音乐节", "gbk")])
def test_a_scenario_in_another_code_page_gets_a_note_with_the_cure(
    tmp_path, caplog, name, encoding
):
    path = tmp_path / "s.toml"
    path.write_text(f'name = "{name}"', encoding="utf-8")
    assert uavsim.load_scenario(path).name == name
    assert not caplog.messages
    path.write_text(f'name = "{name}"', encoding=encoding)
    uavsim.load_scenario(path)
    (note,) = caplog.messages
    assert re.match(r"s\.toml: .* read as Windows-1252.* save the file as UTF-8", note)


def test_paths_are_relative_to_the_file_or_with_an_override_to_the_working_folder(
    tmp_path, monkeypatch
):
    (tmp_path / "event").mkdir()
    (tmp_path / "event/s.toml").write_text('[[crowds]]\nkind = "trace"\npath = "t.csv"\n')
    monkeypatch.chdir(tmp_path)
    assert uavsim.load_scenario("event/s.toml").crowds[0].path == tmp_path / "event/t.csv"
    changed = uavsim.load_scenario("event/s.toml", {"crowds.0.path": "u.csv"})
    assert changed.crowds[0].path == tmp_path / "u.csv"


def test_tracks_alone_get_their_span_and_a_station_at_their_median(tmp_path):
    tracks = {"a": [(100, 0, 10), (170, 200, 30)], "b": [(130, 900, 500)]}
    scenario = build_world(
        uavsim.load_scenario(write_tracks(tmp_path / "walk.csv", tracks))
    ).scenario
    (station,) = scenario.ground_stations
    assert (scenario.name, scenario.duration_s, station.x_m, station.y_m) == ("walk", 70, 200, 30)


def test_everything_in_degrees_shares_one_map(tmp_path):
    (tmp_path / "t.csv").write_text("id,time,lat,lon\na,0,48.01,11\na,9,48.02,11\n")
    (tmp_path / "sites.csv").write_text("latitude,longitude\n48.01,11\n48.5,11.5\n")
    scenario = uavsim.Scenario(
        course=[{"lat": 48, "lon": 11}, {"lat": 48.01, "lon": 11}],
        crowds=[{"kind": "trace", "path": tmp_path / "t.csv"}],
        ground_stations=[{"path": tmp_path / "sites.csv"}, {"lat": 48.01, "lon": 11}],
    )
    world = build_world(scenario)
    finish_m = world.course.xy_m[1]
    site, _, station = world.scenario.ground_stations
    for place_m in (
        world.population.at(0).xy_m[0],
        (site.x_m, site.y_m),
        (station.x_m, station.y_m),
    ):
        assert place_m == pytest.approx(finish_m)
    assert world.course.length_m == pytest.approx(1111.9, abs=0.1)  # 0.01° of latitude at 48° N


def test_stations_are_spaced_along_a_course_without_doubling_on_a_loop():
    loop = [[0, 0], [1000, 0], [1000, 1000], [0, 1000], [0, 0]]
    scenario = uavsim.Scenario(course=loop, ground_stations=[{"spacing_m": 1100}])
    assert [[s.x_m, s.y_m] for s in build_world(scenario).scenario.ground_stations] == loop[:4]


def test_a_dict_is_a_scenario_and_a_list_is_not():
    assert uavsim.load_scenario({"fleet": {"size": 3}}).fleet.size == 3
    with pytest.raises(uavsim.InputError, match="not list"):
        uavsim.simulate([])
