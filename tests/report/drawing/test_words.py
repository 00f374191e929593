import pytest

from uavsim.report.drawing import words


@pytest.mark.parametrize(
    ("time_s", "clock", "duration"),
    [
        (0.25, "0:00:00.25", "0.25 s"),
        (90, "0:01:30", "90 s"),
        (3599.9999, "1:00:00", "1 h"),
        (122_340, "33:59:00", "33 h 59 min"),
    ],
)
def test_times_in_words(time_s, clock, duration):
    assert (words.clock(time_s), words.duration(time_s)) == (clock, duration)
