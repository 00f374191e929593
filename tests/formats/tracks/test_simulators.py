import gzip
from typing import get_args

import pytest

from tests.formats.samples import BONNMOTION, JUELICH, NORTH_M, NS2, SUMO, rows_of
from uavsim.formats.settings import TrackFormat
from uavsim.formats.tracks.read import TRACE_FORMATS

WAYPOINTS = {"0": [(0, 0, 0), (10, 0, 0), (20, 30, 40)], "1": [(0, 7, 8)]}


@pytest.mark.parametrize(
    ("text", "format"),
    [(NS2, "ns2"), (BONNMOTION, "bonnmotion"), (SUMO, "sumo"), (JUELICH, "juelich")],
)
def test_a_format_is_told_by_content_however_it_was_saved(tracks, text, format):
    expected = rows_of(tracks(text, format=format))
    for data in (gzip.compress(text.encode()), text.replace("\n", "\r\n").encode("utf-16")):
        result = tracks(data)
        assert (result.format, rows_of(result)) == (format, expected)


@pytest.mark.parametrize("text", [NS2, BONNMOTION])
def test_nodes_wait_travel_and_stay(tracks, text):
    result = tracks(text)
    assert rows_of(result) == WAYPOINTS
    assert result.always_present


@pytest.mark.parametrize(
    ("orders", "rest"),
    [
        (["setdest 15 0 2"], [(15, 15, 20), (25, 15, 0)]),
        (["setdest 99 99 0"], [(15, 15, 20)]),
        (["set X_ 100", "set Y_ 200"], [(15, 15, 20), (15, 100, 200)]),
        (["set X_ 100", "setdest 100 30 1"], [(15, 15, 20), (15, 100, 20), (25, 100, 30)]),
    ],
)
def test_an_ns2_order_in_mid_leg_starts_from_the_point_reached(tracks, orders, rest):
    later = "".join(f'$ns_ at 15 "$node_(0) {order}"\n' for order in orders)
    assert rows_of(tracks(later + NS2))["0"] == [(0, 0, 0), (10, 0, 0), *rest]


def test_an_ns2_setdest_with_four_numbers(tracks, refusal):
    text = NS2.replace("40.0 5.0", "40.0 0.0 5.0")
    assert "line 4" in refusal(text)
    assert "dimensions = 3" in refusal(text)
    assert rows_of(tracks(text, dimensions=3)) == WAYPOINTS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (NS2.replace("$node_(0) set Y_ 0.0", ""), "line 2: node 0 has no starting position"),
        (NS2.replace("30.0", "$far"), "line 4: '$far'"),
        (NS2.replace("5.0", "-5.0"), "line 4: a speed"),
        (NS2.replace('5.0"', "5"), "line 4: cannot follow"),
        (SUMO.replace("110.00", "far"), "line 8: x 'far'"),
        (SUMO[:-20], "cut short"),
        ("<fcd-export><timestep time='0'/></fcd-export>", "no time step holds"),
    ],
)
def test_a_fault_is_named(refusal, text, words):
    assert words in refusal(text)


def test_bonnmotion_in_three_dimensions(tracks, refusal):
    assert rows_of(tracks("0 0 0 2 10 0 0 2 20 30 40 2\n0 7 8 2\n")) == WAYPOINTS
    either = "0 1 1 1 2 2 2 2 3 3 3 3\n"
    assert "dimensions = 2" in refusal(either)
    assert tracks(either, dimensions=2).time_s.tolist() == [0, 1, 2, 3]
    assert tracks(either, dimensions=3).time_s.tolist() == [0, 2, 3]
    assert tracks("#3D\n" + either).time_s.tolist() == [0, 2, 3]


def test_a_cut_bonnmotion_line_is_named(refusal):
    assert "line 3" in refusal(BONNMOTION + "0.0 1.0\n")


def test_a_table_of_six_numbers_is_not_taken_for_bonnmotion(refusal):
    assert "columns = " in refusal("0 0 10 20 1 1\n0 1 11 21 1 1\n1 0 30 40 1 1\n1 1 31 41 1 1\n")


def test_sumo_keeps_its_clock_and_its_passengers(tracks):
    expected = {"bus": [(5, 100, 200), (6, 110, 200)], "rider": [(5, 100, 200), (6, 110, 202)]}
    assert rows_of(tracks(SUMO)) == expected
    assert rows_of(tracks(SUMO.replace('time="', 'time="00:00:0'))) == expected


def test_a_sumo_person_and_vehicle_may_share_an_id(tracks):
    assert tracks(SUMO.replace("rider", "bus")).ids == ("person bus", "vehicle bus")


def test_sumo_in_degrees(tracks, refusal):
    steps = "".join(
        f'<timestep time="{time}"><person id="p" x="7.0" y="{lat}"/></timestep>'
        for time, lat in ((0, 45.0), (60, 45.001))
    )
    bare = f"<fcd-export>{steps}</fcd-export>"
    expected = {"p": [(0, 0, -NORTH_M), (60, 0, 0)]}
    assert rows_of(tracks('<!-- <fcd-output.geo value="true"/> -->\n' + bare)) == expected
    assert 'unit = "degrees"' in refusal(bare)
    assert rows_of(tracks(bare, unit="degrees")) == expected


def test_juelich_states_its_unit_and_rate_or_is_asked(tracks, refusal):
    expected = {"1": [(2, 1, 2), (3, 1.5, 2)], "2": [(2, -3, 0)]}
    assert rows_of(tracks(JUELICH)) == expected
    no_unit, no_rate = JUELICH.replace("/cm", ""), JUELICH.partition("\n")[2]
    assert 'unit = "m"' in refusal(no_unit)
    assert "frame_rate_hz" in refusal(no_rate)
    assert rows_of(tracks(no_unit, unit="cm")) == expected
    assert rows_of(tracks("# X, Y, Z: the coordinates (in cm)\n" + no_unit)) == expected
    assert rows_of(tracks(no_rate, frame_rate_hz=25)) == expected


def test_columns_in_another_order_are_a_table_not_juelich(tracks):
    result = tracks("# framerate: 25\n# frame id x y\n50 1 300 0\n75 1 310 0\n", frame_rate_hz=25)
    assert rows_of(result) == {"1": [(0, 300, 0), (1, 310, 0)]}


def test_every_trace_format_can_be_set():
    assert set(get_args(TrackFormat)) == {"table", "gpx", *TRACE_FORMATS}
