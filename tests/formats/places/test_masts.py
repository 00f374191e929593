"""Registers of masts: their rows, their antennas, and the columns that are left."""

import json
import re

import numpy as np
import pytest

from uavsim.errors import InputError
from uavsim.formats.places import read_sites
from uavsim.formats.settings import TableOptions
from uavsim.geometry.projection import MapFrame

REGISTER = """\
site,Operator,band,x,y
A,Red,800,500,0
A,Green,800,500,0
,,,,
B, red ,1800.0,900,0
C,Blue,0700,1300,0
"""


@pytest.fixture
def sites(write):
    def read(content, where=None, **settings):
        return read_sites(write(content), TableOptions(**settings), MapFrame(), where)

    return read


def said(sites):
    return " ".join(sites.notes)


@pytest.mark.parametrize(
    ("name", "cell", "key", "value"),
    [
        ("Azimuth", "90", "bearing_deg", 90),
        ("ORIENTATION", "90°", "bearing_deg", 90),
        ("Antenna azimut [°]", "12.5", "bearing_deg", 12.5),
        ("Tilt", "4", "tilt_deg", 4),
        ("downTilt (deg)", "4", "tilt_deg", 4),
        ("Height (m)", "42", "mast_height_m", 42),
        ("Mast Height M", "42 m", "mast_height_m", 42),
        ("antenna_height_ft", "100", "mast_height_m", 30.48),
        ("height", "100 ft", "mast_height_m", 30.48),
        ("Power (dBm)", "43", "power_dbm", 43),
        ("txPowerDBW", "13", "power_dbm", 43),
        ("tx_power_w", "10", "power_dbm", 40),
        ("power", "100 W", "power_dbm", 50),
    ],
)
def test_a_registers_own_names_are_read_with_a_note(sites, name, cell, key, value):
    found = sites(f"x,y,{name}\n500,0,{cell}\n")
    assert getattr(found, key) == pytest.approx([value])
    assert f"{name!r} was read as {key}" in said(found)
    assert "not used" not in said(found)


def test_a_unit_may_stand_under_the_name(sites):
    assert sites("x,y,height\nm,m,ft\n500,0,100\n").mast_height_m == pytest.approx([30.48])


@pytest.mark.parametrize(
    "names",
    [
        ["Power"],
        ["EIRP (dBm)"],
        ["Power (hp)"],
        ["elevation"],
        ["Height above sea level"],
        ["height_asl"],
        ["Azimuth (rad)"],
        ["Electrical tilt", "Mechanical tilt"],
        ["azimuth", "bearing"],
        ["Hauptstrahlrichtung", "częstotliwość", "status", "operator_id"],
    ],
)
def test_any_other_column_is_named_and_not_read(sites, names):
    found = sites(f"x,y,{','.join(names)}\n500,0{',20' * len(names)}\n")
    antennas = [found.bearing_deg, found.tilt_deg, found.mast_height_m, found.power_dbm]
    assert np.isnan(antennas).all()
    (note,) = (note for note in found.notes if "not used" in note)
    assert all(f"{name!r} ('20')" in note for name in names)


def test_cells_that_cannot_be_the_quantity_are_counted(sites):
    found = sites("x,y,azimuth,height\n500,0,omni,0\n600,0,999,\n700,0,0/120,30\n800,0,5,9 ft\n")
    np.testing.assert_array_equal(found.bearing_deg, [np.nan, np.nan, np.nan, 5])
    assert "3 cells of 'azimuth' that cannot be bearing_deg, such as 'omni'" in said(found)


def test_columns_can_skip_a_column_that_would_be_read(sites):
    found = sites("x,y,height\n500,0,420\n", columns=("x", "y", "-"))
    assert np.isnan(found.mast_height_m).all()


@pytest.mark.parametrize(
    ("where", "chosen"),
    [
        ({"operator": ["Red"]}, [1, 0, 1, 0]),
        ({"OPERATOR": ["green", "Blue"]}, [0, 1, 0, 1]),
        ({"operator": ["Red"], "band": ["1800"]}, [0, 0, 1, 0]),
        ({"band": ["700"]}, [0, 0, 0, 1]),
        ({"site": ["A"]}, [1, 1, 0, 0]),
    ],
)
def test_where_chooses_rows(sites, where, chosen):
    assert sites(REGISTER, where).chosen.tolist() == chosen


def test_without_where_a_note_names_the_column_and_its_values(sites):
    notes = said(sites(REGISTER.replace(" red ", "Red")))
    assert "'Operator' ('Red', 'Green', 'Blue')" in notes
    assert 'where = { Operator = "Red" }' in notes
    notes = said(sites(REGISTER, {"operator": ["Red"]}))
    assert "Chose 2 of 4 rows, and left out those whose 'operator' is 'Green', 'Blue'" in notes
    assert "'Operator'" not in notes


def test_a_where_that_fits_nothing_says_what_there_is(sites):
    with pytest.raises(InputError, match=r"named 'owner'.*'site', 'Operator', 'band'"):
        sites(REGISTER, {"owner": ["Red"]})
    with pytest.raises(InputError, match=r"'Pink' in the column 'operator'.*'Green'"):
        sites(REGISTER, {"operator": ["Red", "Pink"]})


def test_a_bad_cell_in_a_row_that_is_left_out_is_no_fault(sites):
    text = "x,y,net,bearing_deg\n500,0,1,90\n500,0,2,999\n"
    assert sites(text, {"net": ["1"]}).chosen.tolist() == [True, False]


@pytest.mark.parametrize("crs", [None, "EPSG:32632"])
def test_the_properties_of_points_on_a_map_are_columns(sites, crs):
    place = [500_000, 5_500_000] if crs else [10, 50]
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": place}, "properties": own}
        for own in ({"live": True, "Azimuth": 90, "band": 800}, {"live": False, "Azimuth": 95})
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    found = sites(text, {"live": ["true"]}, crs=crs)
    assert found.bearing_deg[found.chosen].tolist() == [90]
    assert "not used: 'band' ('800')." in said(found)


def test_waypoints_have_no_columns(sites):
    text = '<gpx><wpt lat="50" lon="10"><name>A</name></wpt><wpt lat="50.1" lon="10"/></gpx>'
    assert sites(text).notes == ()
    with pytest.raises(InputError, match="where needs one column"):
        sites(text, {"operator": ["Red"]})


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("coordinates", "{lat},{lon}"),
        ("Geo Point", "{lat}, {lon}"),
        ("Standort", "({lat} {lon})"),
        ("lon/lat", "{lon}/{lat}"),
        ("WKT", "POINT ({lon} {lat})"),
        ("place", "{lon}E {lat}N"),
    ],
)
def test_a_position_in_one_cell(sites, name, form):
    places = [{"lat": 50.0009, "lon": 9.9979}, {"lat": 50.0031, "lon": 10.0052}]
    rows = "".join(f"{at};roof;{form.format(**place)}\n" for at, place in enumerate(places))
    found = sites(f"Masts;;\nsite;kind;{name}\n{rows}", {"kind": ["roof"]})
    # A degree is 71,696 m to the east here, and 111,229 m to the north.
    assert np.diff(found.xy_m, axis=0)[0] == pytest.approx([523.4, 244.7], abs=0.2)


def test_the_columns_suggested_for_cells_with_no_header_work(sites, inspect):
    random = np.random.default_rng(1)
    text = "".join(
        f"LTE,999,{1 + at % 2},{4100 + at // 8},{70211 + 13 * at},0,{lon:.4f},{lat:.4f},900,10,1,"
        f"{1_400_000_000 + 4000 * at},1700000000,0\n"
        for at, (lon, lat) in enumerate(random.uniform([9.99, 49.99], [10.01, 50.01], (24, 2)))
    )
    for read in (inspect, sites):
        with pytest.raises(InputError) as caught:
            read(text)
        columns = json.loads(re.search(r"columns = (\[.*\])", str(caught.value))[1])
        assert read(text, columns=columns).xy_m.shape == (24, 2)
    columns[2] = "net"
    assert sites(text, {"net": ["2"]}, columns=columns).chosen.sum() == 12


def test_in_a_long_register_only_kinds_have_their_values_shown(sites):
    rows = "".join(f"{at}0,0,street {at},{at % 15}\n" for at in range(200))
    assert "not used: 'address', 'owner' ('0', '1'," in said(sites(f"x,y,address,owner\n{rows}"))
