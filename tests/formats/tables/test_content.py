"""Columns whose names say little or nothing."""

import json
import re

import numpy as np
import pytest

from tests.formats.samples import noted, rows_of
from uavsim.errors import InputError
from uavsim.formats.types import Points, Tracks

ISO = [f"2024-03-15T10:0{minute}:00Z" for minute in range(4)]
UNIX = [1_710_496_800 + 60 * minute for minute in range(4)]


def walks(header, times, row="{who},{time},{x},{y}", people="ab"):
    """People who walk east, 300 m apart, in the order of time."""
    fixes = [(at, time, who) for at, time in enumerate(times) for who in people]
    rows = (
        row.format(n=n, who=who, time=time, x=500 + 10 * at, y=300 * people.index(who))
        for n, (at, time, who) in enumerate(fixes)
    )
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("captured_at", ISO),
        ("BaseDateTime", [time[:-1] for time in ISO]),
        ("location_timestamp_received", UNIX),
        ("tst", [f"{time:_}".replace("_", " ") for time in UNIX]),
        ("event_timestamp", [time * 1000 for time in UNIX]),
        ("Aikaleima", [f"15.3.2024 10:0{minute}" for minute in range(4)]),
        ("時刻", [f"10:0{minute}:00" for minute in range(4)]),
        ("stamp", [f"20240315100{minute}00" for minute in range(4)]),
        ("rel_time_ms", [0, 60_000, 120_000, 180_000]),
        ("Time of measurement (min)", [0, 1, 2, 3]),
    ],
)
@pytest.mark.parametrize("people", ["a", "ab"])
def test_a_time_shows_itself(inspect, name, times, people):
    result = inspect(walks(f"user,{name},x,y", times, people=people))
    assert rows_of(result)["a"] == [(60 * at, 500 + 10 * at, 0) for at in range(4)]
    assert noted(result, name)


def test_one_bad_time_does_not_turn_tracks_into_points(inspect):
    with pytest.raises(InputError, match="line 4: in column 'seen'"):
        inspect(walks("user,seen,x,y", [ISO[0], "2024-03-15T10:61:00Z", *ISO[2:]]))


def test_a_lone_logger_needs_no_id(inspect):
    assert inspect(walks("when,x,y", ISO, "{time},{x},{y}", "a")).time_s[-1] == 180


def test_dated_rows_may_be_shuffled(inspect):
    times = [ISO[2], ISO[0], ISO[3], ISO[1]]
    assert inspect(walks("user,seen,x,y", times)).time_s.max() == 180


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("user,uploaded,seen,x,y", [f"2024-03-15T11:00:0{at}Z" for at in range(4)]),
        ("user,trip_began,seen,x,y", ["2024-03-15T09:00:00Z"] * 4),
        ("user,created_at,seen,x,y", ["2024-04-01T09:00:00Z"] * 4),
        ("user,t,seen,x,y", [21.5, 21.1, 21.7, 21.2]),
    ],
)
def test_the_time_is_the_one_at_which_people_move(inspect, header, other):
    times = [f"{first},{second}" for first, second in zip(other, ISO, strict=True)]
    assert inspect(walks(header, times)).time_s.max() == 180


def test_a_date_under_an_unknown_name(inspect):
    days = ["2024-03-15,10:00:00", "2024-03-15,11:00:00", "2024-03-16,10:00:00"]
    assert inspect(walks("user,Data,Time,x,y", days)).time_s.max() == 86_400
    born = "user,born,time,x,y\na,1990-01-01,10:00:00,500,0\na,1990-01-01,10:01:00,510,0\n"
    assert inspect(born + "b,1985-05-05,10:00:30,500,9\n").time_s.max() == 60


@pytest.mark.parametrize(
    "header", ["cell,created,x,y", "user,arrival_time,x,y", "operator,seen,x,y"]
)
@pytest.mark.parametrize("in_order", [False, True])
def test_points_that_each_have_a_time_stay_points(inspect, header, in_order):
    rng = np.random.default_rng(1)
    times = rng.integers(1_500_000_000, 1_500_050_000, 300)
    xy = rng.integers(0, 5000, (300, 2))
    who = np.arange(300) % (3 if header.startswith("operator") else 300)
    rows = np.column_stack([who, np.sort(times) if in_order else times, xy])
    result = inspect("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    assert type(result) is Points
    assert result.xy_m.tolist() == xy.tolist()
    assert noted(result, "were not used")


def test_repeated_ids_with_no_known_time_are_noted(inspect):
    assert noted(inspect(walks("user,krok,x,y", range(4))), "for tracks, set `columns`")


def test_a_time_under_which_nobody_moves_is_named(refusal):
    assert "in step with 'seen'" in refusal(walks("user,seen,x,y", [ISO[0]] * 3))


@pytest.mark.parametrize(
    "header",
    [
        "id,time,stop_lat,stop_lon",
        "ID uczestnika,time,Szerokość (lat),Długość (lon)",
        "id,time,Latitude of the phone,Longitude of the phone",
    ],
)
def test_names_may_have_other_words(tracks, header):
    result = tracks(f"{header}\na,0,45,7\na,9,45.001,7\n")
    assert rows_of(result) == {"a": [(0, 0, -111.132), (9, 0, 0)]}


def test_other_words_do_not_make_just_anything_a_position(tracks, refusal):
    assert tracks(walks("id,time,Współrzędna X [cm],Współrzędna Y [cm]", [0, 9])).x_m[0] == 5
    assert (
        tracks(walks("id,time,x,y,home_lat,home_lon", [0, 9], "a,{time},{x},0,45,7")).x_m[0] == 500
    )
    assert "found no columns" in refusal(walks("id,time,gyro_x,gyro_y", [0, 9]))
    assert "found no columns" in refusal(walks("id,time,vel x (m/s),vel y (m/s)", [0, 9]))
    assert "could each be" in refusal("time,from_lat,from_lon,to_lat,to_lon\n0,45,7,46,8\n")


@pytest.mark.parametrize("header", ["id,MMSI", "OBJECTID,device", "uuid,tag_id", "id,Rider Name"])
def test_the_id_is_the_column_that_repeats(tracks, header):
    assert tracks(walks(f"{header},time,x,y", ISO, "{n},{who},{time},{x},{y}")).ids == ("a", "b")


def test_the_hint_names_the_column_that_repeats(refusal):
    text = walks("id,Fahrzeug,time,x,y", ISO, "{n},{who},{time},{x},{y}")
    assert 'id_column = "Fahrzeug"' in refusal(text)


@pytest.mark.parametrize(
    ("times", "settings", "elapsed_s"),
    [
        (["085959.50", "090000.50"], {}, 1),
        (["235900", "000100"], {}, 120),
        (["101500", "101600", "101700"], {"time_unit": "hhmmss"}, 120),
        (["958", "959", "1000"], {"time_unit": "hhmm"}, 120),
        (["101500", "101600", "101700"], {"time_unit": "s"}, 200),
        (["43200", "43500", "43800"], {}, 600),
        (["0", "10000", "20000"], {}, 20_000),
        (["000000", "000030", "000060", "000120"], {}, 120),
    ],
)
def test_clock_digits_or_seconds(tracks, times, settings, elapsed_s):
    assert tracks(walks("id,time,x,y", times), **settings).time_s.max() == elapsed_s


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        (["101500", "101600", "101700"], "hhmmss"),
        (["75900", "80000", "80100"], "hhmmss"),
        (["235900", "0", "100"], "hhmmss"),
        (["958", "959", "1000", "1001"], "hhmm"),
        (["0930", "0945", "1020"], "hhmm"),
    ],
)
def test_digits_that_may_be_either_are_asked_about(refusal, times, unit):
    assert f'time_unit = "{unit}"' in refusal(walks("id,time,x,y", times))


def test_four_digits_beside_a_date_are_asked_about(tracks, refusal):
    text = walks("id,date,time,x,y", [f"2024-03-15,{time}" for time in (1000, 1001, 1002)])
    assert 'time_unit = "hhmm"' in refusal(text)
    assert tracks(text, time_unit="hhmm").time_s.max() == 120


def test_a_name_may_say_that_digits_are_a_clock(tracks, refusal):
    assert tracks(walks("id,UTC (hhmmss),x,y", [101_500, 101_600])).time_s.max() == 60
    assert "line 4" in refusal(walks("id,time_hhmm,x,y", [1015, 1075]))


def test_one_frozen_clock_among_others_is_noted(tracks):
    result = tracks("id,time,x,y\na,0,500,0\na,9,510,0\nb,5,500,50\nb,5,600,50\n")
    assert noted(result, "1 track whose position changes while its time does not")


def test_a_country_in_x_and_y_is_noted_and_a_room_is_not(inspect):
    assert noted(inspect("X,Y\n13.405,52.52\n11.582,48.135\n6.96,50.938\n"), "may be degrees")
    assert inspect("X,Y\n0.405,2.52\n11.582,8.135\n6.96,0.938\n").notes == ()


@pytest.mark.parametrize(
    ("text", "columns", "count"),
    [
        ("0,1\n100.5,200\n150,260\n", None, 2),
        ('"","1","2"\n"1",100,200\n"2",150,260\n', ["id", "x", "y"], 2),
        ("0,1,2\n100,200,5\n150,260,7\n", ["x", "y", "-"], 2),
        (",0.0,1.0,\n0,100,200,\n1,150,260,\n", ["-", "x", "y"], 2),
        ("nan,200\n150,260\n", None, 1),
        ("0,1\n20,30\n40,1\n", None, 3),
        ("1.0e+02 2.0e+02 1.5\n1.5e+02 2.6e+02 1.5\n", None, 2),
        ("100,5;200\n150;260,5\n", None, 2),
    ],
)
def test_bare_numbers(inspect, text, columns, count):
    assert len(inspect(text, columns=columns).ids) == count


@pytest.mark.parametrize(
    ("text", "columns", "kind"),
    [
        ("1,100,200\n2,400,260\n3,150,90\n", "- x y", Points),
        ("100,200,1\n400,260,30\n150,90,2\n", "x y -", Points),
        ("7,0,100,200\n7,5,110,210\n", "id time x y", Tracks),
        (
            "1,2008-02-02 15:36:08,116.51172,39.92123\n1,2008-02-02 15:46:08,116.51135,39.93883\n",
            "id time lon lat",
            Tracks,
        ),
        (
            "37.75134 -122.39488 0 1213084687\n37.75136 -122.39527 0 1213084659\n",
            "lat lon - time",
            Tracks,
        ),
        (
            "Geolife trajectory\nWGS 84\n0,2,255,My Track,0,0,2,8421376\n0\n"
            + "".join(
                f"39.98470{s},116.31841{s},0,492,39744.12,2008-10-23,02:53:0{s}\n" for s in range(9)
            ),
            "lat lon - - - date time",
            Tracks,
        ),
    ],
    ids=range(6),
)
def test_the_columns_that_are_suggested_fit_the_file(inspect, text, columns, kind):
    with pytest.raises(InputError) as caught:
        inspect(text)
    suggested = json.loads(re.search(r"columns = (\[.*\])", str(caught.value))[1])
    assert suggested == columns.split()
    assert type(inspect(text, columns=suggested)) is kind
