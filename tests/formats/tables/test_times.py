import pytest

from tests.formats.samples import noted, rows_of


def table(*times, header="time"):
    return f"id;{header};x;y\n" + "".join(f"a;{time};{at};500\n" for at, time in enumerate(times))


@pytest.mark.parametrize(
    "times",
    [
        ("100", "190"),
        ("1710496800", "1710496890"),
        ("1710496800000", "1710496890000"),
        ("1710496800000000", "1710496890000000"),
        ("1710496800000000000", "1710496890000000000"),
        ("2024-03-15T10:00:00", "2024-03-15T10:01:30"),
        ("2024-03-15 10:00:00.250Z", "2024-03-15T10:01:30,25+00:00"),
        ("2024-03-15T10:00:00Z", "2024-03-15T15:31:30+05:30"),
        ("2024-03-31T01:59:00+0100", "2024-03-31T03:00:30+0200"),
        ("2024-03-10 01:59:00 EST", "2024-03-10 03:00:30 EDT"),
        ("2024-02-29 23:59:00 UTC", "2024-03-01 00:00:30 UTC"),
        ("2024/03/15 10:00", "2024/03/15 10:01:30"),
        ("20240315100000", "20240315100130"),
        ("20240315T100000Z", "20240315T100130Z"),
        ("15.03.2024 23:59:00", "16.03.2024 00:00:30"),
        ("12/03/24 23:59:00", "13/03/24 0:00:30"),
        ("3/12/2024 11:59:00 PM", "3/13/2024 12:00:30\u202fAM"),
        ("01/02/2024 10:00:00", "01/02/2024 10:01:30"),
        ("Fri, 15 Mar 2024 10:00:00 GMT", "March 15, 2024 10:01:30 GMT"),
        ("2024-03-14 23:58:30", "2024-03-15"),
        ("9:59:00", "10:00:30"),
        ("23:59:00", "00:00:30"),
        ("11:59:00 am", "12:00:30 pm"),
        ("23:59:00", "24:00:30"),
        ("00:30.5", "02:00.5"),
        ("59:00", "1:00:30"),
    ],
)
def test_each_way_to_write_ninety_seconds(tracks, times):
    assert rows_of(tracks(table(*times))) == {"a": [(0, 0, 500), (90, 1, 500)]}


@pytest.mark.parametrize(
    "times",
    [
        ("2024-03-15;23:59:00", "2024-03-17;00:00:30"),
        ("15/03/2024;23:59:00", "17/03/2024;0:00:30"),
        ("2024-03-15 00:00:00;23:59", "2024-03-17 00:00:00;00:00:30"),
        ("20240315;235900", "20240317;000030"),
        ("2024-03-15;1710547140", "2024-03-17;1710633630"),
    ],
)
def test_separate_date_and_time_columns(tracks, times):
    assert tracks(table(*times, header="Date;Time")).time_s.tolist() == [0, 86_490]


def test_a_date_says_that_early_and_late_are_one_day(tracks):
    text = table("2024-03-15;00:30:00", "2024-03-15;23:30:00", header="date;time")
    assert tracks(text).time_s.tolist() == [0, 23 * 3600]


def test_a_date_and_a_time_under_one_name_between_spaces(tracks):
    text = "id time x y\na 2024-03-15 10:00:00 0 500\na 2024-03-16 10:00:00 9 500\n"
    assert rows_of(tracks(text)) == {"a": [(0, 0, 500), (86_400, 9, 500)]}


def test_day_or_month_first_is_asked_about(tracks, refusal):
    text = table("01/02/2024 10:00", "02/02/2024 10:00")
    assert "line 2" in refusal(text)
    assert "day_first" in refusal(text)
    assert tracks(text, day_first=True).time_s[-1] == 86_400
    assert tracks(text, day_first=False).time_s[-1] == 31 * 86_400


def test_a_spreadsheets_days_are_asked_about(tracks, refusal):
    text = table("45366.5", "45366.50104166667")
    assert 'time_unit = "days"' in refusal(text)
    assert tracks(text, time_unit="days").time_s.tolist() == [0, 90]


def test_two_part_times(tracks, refusal):
    evening = tracks(table("18:00", "18:30"))
    assert evening.time_s[-1] == 1800
    assert noted(evening, "h:mm")
    assert "time_unit" in refusal(table("00:00", "01:30"))
    assert tracks(table("00:00", "01:30"), time_unit="s").time_s[-1] == 90
    assert tracks(table("00:00", "01:30"), time_unit="min").time_s[-1] == 5400


def test_someone_may_arrive_after_midnight(tracks):
    text = "id,time,x,y\nb,00:10:00,0,9\nb,00:20:00,0,9\na,23:50:00,500,9\na,23:55:00,500,9\n"
    result = tracks(text)
    assert result.ids == ("a", "b")
    assert result.time_s.tolist() == [0, 300, 1200, 1800]
    assert noted(result, "2 clock times to be after midnight")


@pytest.mark.parametrize(
    ("hours", "elapsed_h"),
    [
        ((7, 12, 17, 22), [0, 5, 10, 15]),
        ((22, 7, 17, 12), [0, 5, 10, 15]),
        ((12, 18, 23, 4, 9), [0, 6, 11, 16, 21]),
        ((12, 20, 4, 12, 20, 4), [0, 8, 16, 24, 32, 40]),
    ],
)
def test_clock_times_of_a_long_event(tracks, hours, elapsed_h):
    result = tracks(table(*(f"{hour}:00:00" for hour in hours)))
    assert (result.time_s / 3600).tolist() == elapsed_h


def test_a_loggers_clock_digits(tracks):
    steps_s = list(range(0, 300, 5))
    clocks = [f"{235_800 + s // 60 * 100 + s % 60}" for s in steps_s[:24]]
    clocks += [f"{s // 60 * 100 + s % 60:06}" for s in steps_s[:36]]
    assert tracks(table(*clocks)).time_s.tolist() == steps_s
    assert tracks(table(*(101_500 + s for s in steps_s))).time_s.tolist() == steps_s


def test_a_short_year_in_front_is_not_taken_for_the_day(refusal):
    assert "start with its year" in refusal(table("24-03-15 23:59", "24-03-16 00:01"))


def test_frames_need_a_rate(tracks, refusal):
    assert "frame_rate_hz" in refusal(table(10, 60, header="frame"))
    assert tracks(table(10, 60, header="frame"), frame_rate_hz=25).time_s.tolist() == [0, 2]


def test_frames_must_be_numbers(refusal):
    message = refusal(table("10:00:00", "10:00:02", header="frame"), frame_rate_hz=25)
    assert "line 2: in column 'frame', '10:00:00' is not a number" in message


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (("2024-03-15T10:00:00Z", "2024-03-15T10:01:30"), "no time zone"),
        (("2024-03-15T10:00:00", "10:01:30"), "no date"),
        (("2023-02-28 10:00", "2023-02-29 10:00"), "not a date"),
        (("13/03/2024 10:00", "03/14/2024 10:00"), "day_first"),
        (("10:00:00", "10:61:00"), "not a time"),
        (("10:00:00", "ten past 10"), "not a time"),
        (("1710496800", "0", "1710496810"), "span more than"),
    ],
)
def test_a_time_that_cannot_be_trusted_is_named(refusal, times, words):
    message = refusal(table(*times))
    assert "line 3" in message
    assert words in message


def test_times_that_never_change_are_refused(refusal):
    assert "never change" in refusal(table(5, 5, 5))
