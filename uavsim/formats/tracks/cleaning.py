"""From fixes as found to tracks: sorted, merged, rid of jumps, cut to a window and aligned."""

from dataclasses import replace

import numpy as np

from uavsim import limits
from uavsim.formats.reading import Reading
from uavsim.formats.tracks.fixes import Fixes
from uavsim.formats.tracks.outliers import drop_outliers
from uavsim.formats.tracks.window import cut_window
from uavsim.formats.types import Tracks
from uavsim.units import Ints


def clean(fixes: Fixes, reading: Reading, *, keeps_time_zero: bool = False) -> Tracks:
    """Time 0 is that of the first fix, unless the file's own is kept, as a simulator's is."""
    options = reading.options
    reading.check_size(len(fixes.time_s), len(fixes.ids))
    # Step by step, so that each step frees the arrays that it replaces.
    fixes = _from_time_zero(fixes, reading, keeps_time_zero)
    fixes = _by_first_appearance(fixes)
    fixes = _sorted(fixes, reading)
    if not fixes.always_present:  # for a simulator's node, two rows at one time are a jump
        _check_clocks_run(fixes, reading)
        fixes = _merge_repeats(fixes, reading)
    if options.max_speed_m_s is not None:
        fixes = drop_outliers(fixes, options.max_speed_m_s, reading)
    if options.start_s is not None or options.end_s is not None:
        fixes = cut_window(fixes, reading)
    if options.max_speed_m_s or options.start_s:  # either may have taken someone's first fix
        fixes = _by_first_appearance(fixes)
        fixes = fixes.rows(_grouping_order(fixes.person))
    starts, time_s = fixes.starts(), fixes.time_s
    if options.align_starts:
        time_s = time_s - np.repeat(time_s[starts[:-1]], np.diff(starts))
    return Tracks(
        ids=tuple(fixes.ids[person] for person in fixes.person[starts[:-1]].tolist()),
        starts=starts,
        time_s=time_s,
        x_m=fixes.x_m,
        y_m=fixes.y_m,
        format=reading.format,
        always_present=fixes.always_present,
        notes=tuple(reading.notes),
    )


def _from_time_zero(fixes: Fixes, reading: Reading, keeps_time_zero: bool) -> Fixes:
    first_s, last_s = float(fixes.time_s.min()), float(fixes.time_s.max())
    if first_s == last_s:
        raise reading.error(
            "the times never change, so there are no tracks; "
            "for people who stand still, give a table of points to `uavsim place`"
        )
    zero_s = min(first_s, 0.0) if keeps_time_zero else first_s
    reading.check_limit(last_s - zero_s, limits.MAX_DURATION_S, "seconds")
    if zero_s == 0:
        return fixes
    if keeps_time_zero:
        reading.note(f"The file's clock starts at {first_s:g} s, which became time 0.")
    # Below a microsecond, Unix times differ by how they were written.
    time_s = fixes.time_s - zero_s
    return replace(fixes, time_s=time_s.round(6, out=time_s))


def _by_first_appearance(fixes: Fixes) -> Fixes:
    """Number people by their first time, then by id, shorter first so that 2 comes before 10."""
    first_s = np.full(len(fixes.ids), np.inf)
    np.minimum.at(first_s, fixes.person, fixes.time_s)
    keys = list(zip(first_s.tolist(), map(len, fixes.ids), fixes.ids, strict=True))
    order = sorted(range(len(keys)), key=keys.__getitem__)
    ids = [fixes.ids[person] for person in order]
    return replace(fixes, ids=ids, person=np.argsort(order)[fixes.person])


def _grouping_order(person: Ints) -> Ints:
    """A stable argsort. Sorting values with the row in their low bits is several times faster."""
    keys = person << 32
    keys |= np.arange(len(person), dtype=np.uint32)
    keys.sort()
    keys &= 0xFFFF_FFFF
    return keys


def _sorted(fixes: Fixes, reading: Reading) -> Fixes:
    """By person, then by time. Any ids that have no rows come last."""
    order = _grouping_order(fixes.person)
    counts = np.bincount(fixes.person)
    ends, time_s = np.cumsum(counts), fixes.time_s[order]
    backward = np.append(time_s[1:] < time_s[:-1], False)
    backward[ends - 1] = False  # from one person to the next
    reading.count(
        np.count_nonzero(backward), "backward step", "Sorted the fixes to undo {} in time."
    )
    # Many small sorts stay in the processor's cache, where one large one would not.
    for unsorted in np.flatnonzero(np.logical_or.reduceat(backward, ends - counts)).tolist():
        rows = slice(ends[unsorted] - counts[unsorted], ends[unsorted])
        by_time = time_s[rows].argsort()  # a node's waypoints, where ties matter, come sorted
        order[rows], time_s[rows] = order[rows][by_time], time_s[rows][by_time]
    x_m, y_m = fixes.x_m[order], fixes.y_m[order]
    del order  # this is the peak of memory
    person = np.repeat(np.arange(len(counts)), counts)
    return replace(fixes, person=person, time_s=time_s, x_m=x_m, y_m=y_m)


def _check_clocks_run(fixes: Fixes, reading: Reading) -> None:
    """An export may give every fix of a track the time at which that track began."""
    starts = fixes.starts()
    first, last = starts[:-1], starts[1:] - 1
    frozen = fixes.time_s[first] == fixes.time_s[last]
    if frozen.all():
        raise reading.error(
            "nobody's time ever changes, so there are no tracks; each fix needs a time of its own"
        )
    moved = (fixes.x_m[first] != fixes.x_m[last]) | (fixes.y_m[first] != fixes.y_m[last])
    note = "Kept only one instant of {} whose position changes while its time does not."
    reading.count(np.count_nonzero(frozen & moved), "track", note)


def _merge_repeats(fixes: Fixes, reading: Reading) -> Fixes:
    repeats = (fixes.time_s[1:] == fixes.time_s[:-1]) & fixes.same_person()
    if not repeats.any():
        return fixes
    reading.count(repeats.sum(), "repeated time", "Merged {} into the mean position at that time.")
    firsts = np.flatnonzero(np.append(True, ~repeats))
    counts = np.diff(firsts, append=len(fixes.time_s))
    x_m, y_m = (np.add.reduceat(axis_m, firsts) / counts for axis_m in (fixes.x_m, fixes.y_m))
    return replace(fixes.rows(firsts), x_m=x_m, y_m=y_m)
