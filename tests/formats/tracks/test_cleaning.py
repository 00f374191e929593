import numpy as np
import pytest
from pydantic import ValidationError

from tests.formats.samples import BONNMOTION, CLEAN, noted, rows_of
from uavsim.formats.settings import TrackOptions


def line(*fixes, name="a"):
    """A walk along y = 500, as (time, x)."""
    return "".join(f"{name},{time},{x},500\n" for time, x in fixes)


HEADER = "id,time,x,y\n"


def test_each_repair_is_made_and_counted(tracks):
    result = tracks(
        HEADER
        + line((-5, "n/a"), (20, 8), (10, 2), (10, 4), (0, 0), (30, ""), (35, "#DIV/0!"), ("", 1))
        + line((40, 9), name="")
    )
    assert rows_of(result) == {"a": [(0, 0, 500), (10, 3, 500), (20, 8, 500)]}
    assert result.notes == (
        "Skipped 3 rows with no position.",
        "Skipped 1 row with no time.",
        "Skipped 1 row with no id.",
        "Sorted the fixes to undo 2 backward steps in time.",
        "Merged 1 repeated time into the mean position at that time.",
    )


def test_people_are_ordered_by_first_time_then_by_id(tracks):
    people = [("late", 5), ("10", 0), ("2", 0)]
    for order in (people, people[::-1]):
        text = HEADER + "".join(line((first, 0), (9, 1), name=name) for name, first in order)
        assert tracks(text).ids == ("2", "10", "late")


@pytest.mark.parametrize("wild", [[0], [3], [6], [2, 3], [0, 5]])
def test_only_the_wild_fixes_are_dropped(tracks, wild):
    text = HEADER + line(*((time, 900 if time in wild else time) for time in range(7)))
    result = tracks(text, max_speed_m_s=2)
    assert result.x_m.tolist() == [time for time in range(7) if time not in wild]
    assert noted(result, f"Dropped {len(wild)} fix")


def test_no_step_is_left_too_fast(tracks):
    places = np.random.default_rng(1).normal(0, 10, 500).round(1)
    result = tracks(HEADER + line(*enumerate(places)), max_speed_m_s=5)
    assert (abs(np.diff(result.x_m)) <= 5 * np.diff(result.time_s)).all()
    assert len(result.x_m) > 100


def test_a_window_has_fixes_on_its_edges_and_starts_at_zero(tracks):
    text = HEADER + line((1000, 0), (1100, 100)) + line((1000, 7), (1010, 7), name="gone")
    result = tracks(text, start_s=20, end_s=50)
    assert rows_of(result) == {"a": [(0, 20, 500), (30, 50, 500)]}


def test_a_window_does_not_bridge_a_long_gap(tracks, refusal):
    text = HEADER + line((0, 0), (1000, 100), (1010, 110))
    assert tracks(text, start_s=500).time_s.tolist() == [500, 510]
    assert tracks(text, start_s=500, max_gap_s=np.inf).x_m.tolist() == [50, 100, 110]
    assert "nobody is present" in refusal(text, start_s=100, end_s=200)
    assert "last fix, at 1010 s" in refusal(text, start_s=2000)


def test_a_window_keeps_every_node(tracks):
    result = tracks(BONNMOTION, start_s=15, max_gap_s=1)
    assert rows_of(result) == {"0": [(0, 15, 20), (5, 30, 40)], "1": [(0, 7, 8)]}


def test_a_window_must_be_open():
    with pytest.raises(ValidationError, match="after start_s"):
        TrackOptions(start_s=10, end_s=10)


def test_aligned_starts(tracks):
    assert tracks(CLEAN, align_starts=True).time_s.tolist() == [0, 10, 0, 15]
    assert tracks(CLEAN, align_starts=True, end_s=8).time_s.tolist() == [0, 8, 0, 3]
