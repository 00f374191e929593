import pytest

from uavsim.report.drawing import words


@pytest.mark.parametrize(
    ("rate_mbps", "demand_mbps", "told"),
    [
        (0.04, 0.08, "0.0400 of 0.0800 Mbit/s"),
        (25.8, 26.2, "25.8 of 26.2 Mbit/s"),
        (950, 1200, "0.95 of 1.20 Gbit/s"),
        (0, 0, "0 of 0 Mbit/s"),
        (3.14, float("nan"), "3.1 Mbit/s"),
    ],
)
def test_traffic_is_told_against_the_demand(rate_mbps, demand_mbps, told):
    assert words.rate(rate_mbps, demand_mbps) == told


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
