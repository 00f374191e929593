"""Drop the fixes that a person could not have reached."""

import math

import numpy as np

from uavsim.formats.reading import Reading
from uavsim.formats.tracks.fixes import Fixes
from uavsim.units import Bools


def drop_outliers(fixes: Fixes, max_speed_m_s: float, reading: Reading) -> Fixes:
    """Leave no step between sorted fixes that is faster than the limit."""
    if math.isinf(max_speed_m_s):
        return fixes
    kept = np.ones(len(fixes.time_s), bool)
    steps_m = np.hypot(np.diff(fixes.x_m), np.diff(fixes.y_m))
    too_fast = (steps_m > max_speed_m_s * np.diff(fixes.time_s)) & fixes.same_person()
    starts = fixes.starts()
    for person in np.unique(np.searchsorted(starts, np.flatnonzero(too_fast), side="right") - 1):
        start, end = int(starts[person]), int(starts[person + 1])
        jumps = np.flatnonzero(too_fast[start : end - 1]) + start
        # Work outwards from the longest stretch with no jump, since the very first fix may be wild.
        edges = np.concatenate([[start - 1], jumps, [end - 1]])
        anchor = int(edges[np.diff(edges).argmax()]) + 1
        _skip_jumps(fixes, jumps[jumps >= anchor].tolist(), end, 1, max_speed_m_s, kept)
        before = (jumps[jumps < anchor][::-1] + 1).tolist()
        _skip_jumps(fixes, before, start - 1, -1, max_speed_m_s, kept)
    note = f"Dropped {{}} that meant moving at over {max_speed_m_s:g} m/s."
    reading.count((~kept).sum(), "fix", note)
    return fixes.rows(kept)


def _skip_jumps(
    fixes: Fixes, departures: list[int], stop: int, step: int, max_speed_m_s: float, kept: Bools
) -> None:
    """From each row that a jump leaves, drop rows until one is within reach."""
    for departure in departures:
        if not kept[departure]:
            continue
        for row in range(departure + step, stop, step):
            away_m = math.hypot(
                fixes.x_m[row] - fixes.x_m[departure], fixes.y_m[row] - fixes.y_m[departure]
            )
            if away_m <= max_speed_m_s * abs(fixes.time_s[row] - fixes.time_s[departure]):
                break
            kept[row] = False
