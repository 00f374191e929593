"""Who and where: ids, and positions in metres or degrees."""

import pytest

from tests.formats.samples import CLEAN, EAST_M, NORTH_M, noted, rows_of


def walks(*ids):
    rows = (f"{name},{time},{100 * at},{time}\n" for at, name in enumerate(ids) for time in (0, 9))
    return "id,time,x,y\n" + "".join(rows)


def test_ids_stay_text(tracks):
    ids = ("7", "NA", "#12", "007", "7.0", "nan", "=1+1", "True", "調碧", "12345678901234567890")
    assert sorted(tracks(walks(*ids)).ids) == sorted(ids)


def test_a_long_id_far_down_the_file_is_not_cut(tracks):
    ids = [*map(str, range(150)), "visitor-1", "visitor-2"]
    assert tracks(walks(*ids)).ids == tuple(ids)


def test_an_accent_typed_in_two_ways_is_one_id(tracks):
    assert tracks("id,time,x,y\nZo\u00eb,0,0,0\n Zoe\u0308 ,1,5,5\n").ids == ("Zoë",)


def test_several_columns_that_could_be_the_id(tracks, refusal):
    text = "user_id,device,time,x,y\nu,p,0,0,0\nu,p,1,5,0\nu,q,2,9,0\nu,q,3,20,0\n"
    assert "id_column" in refusal(text)
    assert tracks(text, id_column="Device").ids == ("p", "q")
    assert tracks(text, id_column="user_id").ids == ("u",)
    assert "'device'" in refusal(text, id_column="phone")


def test_a_name_is_the_id_only_if_it_names_people(tracks):
    assert tracks(CLEAN.replace("id", "Name")).ids == ("ann", "bob")
    assert tracks("name,time,x,y\nTP1,0,0,0\nTP2,1,5,0\nTP3,2,9,0\n").ids == ("input",)
    assert tracks("name,time,x,y\n,0,0,0\ncafe,1,5,0\n,2,9,0\n").ids == ("input",)


def test_a_row_number_is_not_taken_for_people(tracks, refusal):
    text = "id,time,x,y\n1,0,0,0\n2,1,5,0\n3,2,9,0\n"
    assert 'id_column = ""' in refusal(text)
    assert rows_of(tracks(text, id_column="")) == {"input": [(0, 0, 0), (1, 5, 0), (2, 9, 0)]}


def test_a_loggers_export_is_one_person(tracks):
    result = tracks(
        "time,lat,lon,elevation,accuracy,speed,satellites,provider,timestamp_ms,annotation\n"
        "2024-03-15T10:00:00.000Z,0,0,,,,0,network,1710496800000,\n"
        "2024-03-15T10:00:10.000Z,45.000,7.0,240.1,4.0,1.1,7,gps,1710496810000,\n"
        "2024-03-15T10:01:10.000Z,45.001,7.0,240.3,4.0,1.2,8,gps,1710496870000,\n"
        "2024-03-15T10:02:10.000Z,45.002,7.0,240.3,4.0,1.2,7,network,1710496930000,\n"
    )
    assert rows_of(result) == {"input": [(0, 0, -NORTH_M), (60, 0, 0), (120, 0, NORTH_M)]}
    assert noted(result, "one person")
    assert noted(result, "1 row with no position")


def test_several_people_are_not_merged_for_want_of_an_id(tracks, refusal):
    text = walks("a", "b").replace("id", "gnome")
    assert 'id_column = "gnome"' in refusal(text)
    assert tracks(text, id_column="gnome").ids == ("a", "b")
    assert "far apart" in refusal("time,x,y\n0,0,0\n0,300,0\n9,0,5\n9,300,5\n")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("lat,lon", "-45.0,-7.0", "-45.001,-7.0"),
        ("Longitude (°),Latitude (°)", "-7.0,-45.0", "-7.0,-45.001"),
        ("Breitengrad,Längengrad", '"-45,000",-7', '"-45,001",-7'),
        ("latitudeE7,longitudeE7", "-450000000,-70000000", "-450010000,-70000000"),
        ("LATITUDE N/S,LONGITUDE E/W", "45.0S,7.0W", "45.001S,7.0W"),
        ("lat,N/S,lng,E/W", "45.0,S,7.0,W", "45.001,S,7.0,W"),
        ("lat,long", "45°0'0\"S,7°0'0\"W", "45°0'3.6\"S,7°0'0\"W"),
        ("x_deg,y_deg", "-7.0,-45.0", "-7.0,-45.001"),
    ],
)
def test_each_way_to_write_a_walk_south(tracks, header, first, second):
    result = tracks(f"time,{header}\n0,{first}\n60,{second}\n")
    assert rows_of(result) == {"input": [(0, 0, 0), (60, 0, -NORTH_M)]}


def test_x_and_y_that_look_like_degrees_are_asked_about(tracks, refusal):
    text = "id,time,x,y\n1,0,7.0,45.0\n1,60,7.001,45.0\n"
    assert 'unit = "degrees"' in refusal(text)
    assert "degrees" in refusal(text + "1,70,0,0\n")
    assert tracks(text, unit="degrees").x_m == pytest.approx([-EAST_M, 0], abs=1e-3)
    assert tracks(text, unit="m").x_m.tolist() == [7.0, 7.001]
    assert tracks(text.replace("x,y", "x_m,y_m")).x_m.tolist() == [7.0, 7.001]


@pytest.mark.parametrize("rows", ["1,0,10.123,20.456\n1,9,14.5,26.25", "1,0,50,50\n1,9,50,50"])
def test_a_small_field_in_metres_is_not_asked_about(tracks, rows):
    assert tracks("id,time,x,y\n" + rows).x_m[0] == float(rows.split(",")[2])


def test_swapped_degrees_are_refused(refusal):
    assert "line 2: lat 144.9" in refusal("time,lat,lon\n0,144.9,-37.8\n1,144.9,-37.8\n")


def test_pixels_are_refused(refusal):
    assert "unit of length" in refusal(CLEAN.replace("x,y", "x_px,y_px"))


def test_a_walk_across_the_date_line(tracks):
    x_m = tracks("time,lat,lon\n0,45,179.9995\n9,45,-179.9995\n").x_m
    assert x_m[1] - x_m[0] == pytest.approx(EAST_M, abs=1e-3)


def test_a_position_in_one_cell_may_stand_beside_words(tracks, refusal):
    rows = "".join(f'{second},"45.00{second}, 7.001",walking\n' for second in range(4))
    assert tracks("time,position,mode\n" + rows).time_s.tolist() == [0, 1, 2, 3]
    people = (("ann", "45.001"), ("bob", "45.009"))
    rows = "".join(
        f'{second},"{lat}, 7.00{second}",{who}\n' for second in range(4) for who, lat in people
    )
    assert "'who' seems to tell people apart" in refusal("time,position,who\n" + rows)
    numbered = "".join(f"{number},{row}\n" for number, row in enumerate(rows.splitlines()))
    assert tracks("id,time,position,name\n" + numbered).ids == ("ann", "bob")
