"""Cut tracks to the time between `start_s` and `end_s`."""

from dataclasses import replace

import numpy as np

from uavsim.formats.reading import Reading
from uavsim.formats.tracks.fixes import Fixes


def cut_window(fixes: Fixes, reading: Reading) -> Fixes:
    """Cut sorted fixes. Afterwards `start_s` is time 0."""
    options = reading.options
    start_s, last_s = options.start_s or 0.0, float(fixes.time_s.max())
    end_s = last_s if options.end_s is None else min(options.end_s, last_s)
    if start_s >= last_s:
        raise reading.error(f"start_s = {start_s:g} is not before the last fix, at {last_s:g} s")
    outside = np.count_nonzero((fixes.time_s < start_s) | (fixes.time_s > end_s))
    if fixes.always_present:  # a node whose waypoints all lie to one side still stands somewhere
        starts = fixes.starts()
        late, early = starts[:-1], starts[1:] - 1
        late, early = late[fixes.time_s[late] > end_s], early[fixes.time_s[early] < start_s]
        time_s = fixes.time_s.copy()
        time_s[late], time_s[early] = end_s, start_s
        fixes = replace(fixes, time_s=time_s)
    for edge_s in (start_s, end_s):
        fixes = _with_fixes_at(fixes, edge_s, np.inf if fixes.always_present else options.max_gap_s)
    fixes = fixes.rows((fixes.time_s >= start_s) & (fixes.time_s <= end_s))
    if not fixes.time_s.size:
        raise reading.error(f"nobody is present from start_s = {start_s:g} to end_s = {end_s:g}")
    reading.count(outside, "fix", f"Left out {{}} outside {start_s:g} to {end_s:g} s.")
    return replace(fixes, time_s=fixes.time_s - start_s)


def _with_fixes_at(fixes: Fixes, edge_s: float, max_gap_s: float) -> Fixes:
    """Add a fix at `edge_s` for everyone who is between two fixes then."""
    time_s = fixes.time_s
    before = np.flatnonzero((time_s[:-1] < edge_s) & (time_s[1:] > edge_s) & fixes.same_person())
    before = before[time_s[before + 1] - time_s[before] <= max_gap_s]
    after = before + 1
    share = (edge_s - time_s[before]) / (time_s[after] - time_s[before])
    x_m, y_m = (
        np.insert(values, after, values[before] + share * (values[after] - values[before]))
        for values in (fixes.x_m, fixes.y_m)
    )
    person = np.insert(fixes.person, after, fixes.person[before])
    return replace(fixes, person=person, time_s=np.insert(time_s, after, edge_s), x_m=x_m, y_m=y_m)
