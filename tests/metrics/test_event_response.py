import math

import numpy as np
import pandas as pd
import pytest

from uavsim.metrics.events import events_table


def response(shares, *times_s, every_s=30):
    """For samples from time 0. None is a sample with nobody there."""
    share = np.array(shares, float)
    samples = {"time_s": every_s * np.arange(len(share)), "users": np.isfinite(share) * 100}
    events = [{"time_s": time_s, "kind": "decide", "name": "", "people": 0} for time_s in times_s]
    table = events_table(events, pd.DataFrame(samples | {"satisfied_share": share}))
    return table[["satisfied_before", "satisfied_lowest", "recovery_s"]].to_numpy()


@pytest.mark.parametrize(
    ("shares", "times_s", "expected"),
    [
        ([0.1, 0.8, 1.0, 0.9, 0.7, 0.89, 0.5, 0.87, 0.88], [90], [(0.9, 0.5, 150)]),
        ([0.9, 0.9, 0.89, 0.95], [60], [(0.9, 0.89, 0)]),
        ([0.9, 0.5, 0.6], [10], [(0.9, 0.5, math.nan)]),
        ([0.9, 0.5], [0], [(math.nan, 0.5, math.nan)]),
        ([0.9, None, None], [10], [(0.9, math.nan, math.nan)]),
        ([0.9, 0.5, None, 0.9], [10], [(0.9, 0.5, 80)]),
        ([0.9, 0.5, 0.2, 0.9], [30, 30, 60], [(0.9, 0.5, math.nan)] * 2 + [(0.7, 0.2, 30)]),
        ([0.9, *[0.5] * 60, 0.9, 0.1], [30], [(0.9, 0.5, 1800)]),
        ([0.9, *[0.5] * 61, 0.9], [30], [(0.9, 0.5, math.nan)]),
    ],
)
def test_how_the_service_took_an_event(shares, times_s, expected):
    assert response(shares, *times_s) == pytest.approx(np.array(expected), nan_ok=True)
