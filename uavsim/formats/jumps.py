"""Find the fixes that a person could not have reached."""

import math

import numpy as np

from uavsim.formats.fixes import Fixes
from uavsim.units import Bools


def plausible_rows(fixes: Fixes, max_speed_m_s: float) -> Bools:
    """Rows of sorted fixes to keep, so that no step between them is faster than the limit."""
    kept = np.ones(len(fixes.time_s), bool)
    if math.isinf(max_speed_m_s):
        return kept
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
    return kept


def _skip_jumps(
    fixes: Fixes, brinks: list[int], stop: int, step: int, max_speed_m_s: float, kept: Bools
) -> None:
    """From each row that a jump leaves, drop rows until one is within reach."""
    for brink in brinks:
        if not kept[brink]:
            continue
        for row in range(brink + step, stop, step):
            away_m = math.hypot(
                fixes.x_m[row] - fixes.x_m[brink], fixes.y_m[row] - fixes.y_m[brink]
            )
            if away_m <= max_speed_m_s * abs(fixes.time_s[row] - fixes.time_s[brink]):
                break
            kept[row] = False
