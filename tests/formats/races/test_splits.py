from datetime import time, timedelta
from math import inf, nan

import numpy as np
import pytest

from tests.formats.samples import CLEAN, GPX, SPLITS, noted, workbook
from uavsim.errors import InputError
from uavsim.formats.races import read_splits

HEADER = "5k,10k,half,finish\n"
SECONDS = "1500,3000,6300,13200\n1800,,7800,16200\n"
EXPECTED_S = [[1500, 3000, 6300, 13200], [1800, nan, 7800, 16200]]
CLOCKS = [
    ["5k", "10k", "half", "finish"],
    [time(0, 25), time(0, 50), time(1, 45), time(3, 40)],
    [time(0, 30), None, time(2, 10), time(4, 30)],
]
FORMS = {
    "h:mm:ss": SPLITS,
    "seconds": HEADER + SECONDS,
    "names with units": "t_5k_s,t_10k_s,t_half_s,t_finish_s\n" + SECONDS,
    "names in words": "5 km,10K Split,Half Marathon,Official Time\n" + SECONDS,
    "names in metres": "5000m,KM 10,HM,NetTime\n" + SECONDS,
    "mm:ss": HEADER + "25:00,50:00,1:45:00,3:40:00\n30:00,DNF,130:00,4:30:00\n",
    "mm:ss through a spreadsheet": HEADER + "25:00:00,50:00:00,1:45,3:40\n30:00:00,,2:10,4:30\n",
    "minutes": HEADER + "25.0,50.0,105.0,220.0\n30.0,-,130.0,270.0\n",
    "named minutes": "5k_min;10k_min;half (min);finish (h)\n25;50;105;3,6666667\n30;0;130;4,5\n",
    "minutes to three places": HEADER + "25.000,50.000,105.000,220.000\n30.000,,130.000,270.000\n",
    "thousands points": "5k;10k;half;finish\n1.500;3.000;6.300;13.200\n1.800;;7.800;16.200\n",
    "thousands commas": "5k|10k|half|finish\n1,500|3,000|6,300|13,200\n1,800||7,800|16,200\n",
    "title": "Spring 10k and half results\n\n" + SPLITS,
    "utf-16": SPLITS.replace(",", "\t").encode("utf-16"),
    "other columns": "Name,Finish,Gun Time,Half,10K,10K Pace,5K,5K Rank\n"
    '"Doe, J",13200,13300,6300,3000,5:00,1500,1\nRoe,16200,16900,7800,,,1800,2\n',
    "xlsx": workbook(Results=CLOCKS),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_splits(write, form):
    splits = read_splits(write(FORMS[form]))
    assert splits.mats_m.tolist() == [5000, 10_000, 21_097.5, inf]
    np.testing.assert_allclose(splits.time_s, EXPECTED_S, atol=0.01)


def test_miles_and_decimal_distances(write):
    splits = read_splits(write("1 mile,Mile 2,10M,21.1k\n480,960,4800,6300\n"))
    assert splits.mats_m == pytest.approx([1609.344, 3218.688, 16_093.44, 21_100])


def test_a_finish_time_alone_will_do(write):
    splits = read_splits(write("Name;Time\nAnn;3:40:00\nBob;4:30:00\n"))
    assert splits.time_s.tolist() == [[13_200], [16_200]]


def test_a_mat_on_the_finish_line_is_the_finish(write):
    splits = read_splits(write("5k,10k,finish\n1500,3000,3000\n"))
    assert (splits.mats_m.tolist(), splits.notes) == ([5000, inf], ())


@pytest.mark.parametrize(
    ("row", "kept"),
    [
        ("30000,3000,6300,13200", [nan, 3000, 6300, 13200]),
        ("1500,100,6300,13200", [1500, nan, 6300, 13200]),
        ("1500,7000,6300,13200", [1500, nan, 6300, 13200]),
        ("1500,3000,2900,13200", [1500, 3000, nan, 13200]),
        ("1500,3000,3000,13200", [1500, 3000, nan, 13200]),
        ("1500,3000,6300,4000", [1500, 3000, 6300, nan]),
    ],
)
def test_a_wild_split_costs_only_itself(write, row, kept):
    splits = read_splits(write(HEADER + SECONDS * 2 + row))
    np.testing.assert_array_equal(splits.time_s[-1], kept)
    assert splits.notes == ("Dropped 1 split that ran backwards.",)


def test_runners_with_no_time_are_dropped_and_counted(write):
    splits = read_splits(write(SPLITS + "3,-,-,-,DNS\n\n4,,,,\n"))
    assert len(splits.time_s) == 2
    assert noted(splits, "2 runners")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,age\nAnn,30\n", "no column of split times among 'name', 'age'"),
        (CLEAN, "no column of split times"),
        (GPX, "not a table"),
        (HEADER + "-,-,-,-\n", "no split column has a usable time"),
        (SPLITS.replace("0:30:00", "0:3x:00"), "line 3"),
        (HEADER + "10:25:00,10:50:00,11:45:00,13:40:00\n" * 3, "times of day"),
        ("5k,10k,15k,20k\n" + "1500,1510,1520,1530\n" * 3, "each leg"),
    ],
    ids=range(7),
)
def test_a_faulty_file_is_named(write, text, words):
    with pytest.raises(InputError, match=words):
        read_splits(write(text))


def results(header, *cells):
    """Three runners at 4, 5 and 6 minutes a kilometre. A number in `cells` is a split's km."""

    def cell(value, pace_s):
        if isinstance(value, str):
            return value.format(pace=f"{pace_s // 60}:00", place=pace_s * 7)
        return str(timedelta(seconds=value * pace_s))

    rows = (";".join(cell(value, pace_s) for value in cells) for pace_s in (240, 300, 360))
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        results("Temps 5 km;Temps 10 km;Temps final", 5, 10, 12),
        results("Tiempo km 5;Tiempo km 10;Meta", 5, 10, 12),
        results("5 км;10 км;Финиш", 5, 10, 12),
        results("5km通過;10km通過;記録", 5, 10, 12),
        results("Zwischenzeit 5km;10k;Brutto-Wert;Endwert", 5, 10, 12.2, 12),
        results("5 km Tempo;5 km Czas;10 km Tempo;10 km Czas;Czas", "{pace}", 5, "{pace}", 10, 12),
        results("5K Rang;5K Aika;10K Rang;10K Aika;Aika", "{place}", 5, "{place}", 10, 12),
        results("5K Diff;5K Passage;10K Diff;10K Passage;Net", 5, 5, 5, 10, 12),
        results(
            "Kat;Départ;5k;5-10 km;10k;Allure;Arrivée", "K20", "0:45:00", 5, 5, 10, "{pace}", 12
        ),
        "5 km Czas;10 km Czas;Time\n1200;2400;2880\n1500;3000;3600\n1800;3600;4320\n",
    ],
    ids=range(10),
)
def test_names_may_have_words_of_any_language(write, text):
    splits = read_splits(write(text))
    assert splits.mats_m.tolist() == [5000, 10_000, inf]
    assert splits.time_s.tolist() == [
        [5 * pace_s, 10 * pace_s, 12 * pace_s] for pace_s in (240, 300, 360)
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (results("5K Pace;Finish", "{pace}", 12), "not times from the start: '5K Pace'"),
        (results("5K Place;Finish", "{place}", 12), "not times from the start: '5K Place'"),
        (results("5K Leg;10K Leg;Finish", 5, 5, 12), "not times from the start"),
        (results("CP1;CP2;Finish", 5, 10, 12), "if 'CP1', 'CP2' are splits"),
    ],
    ids=range(4),
)
def test_a_column_that_may_be_a_split_is_not_skipped_in_silence(write, text, words):
    splits = read_splits(write(text))
    assert splits.mats_m.tolist() == [inf]
    assert noted(splits, words)
