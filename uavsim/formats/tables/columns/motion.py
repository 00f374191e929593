"""Find a table's time by what its rows show: that somebody moves as that column advances."""

import numpy as np

from uavsim.formats.tables.columns import ids
from uavsim.formats.tables.columns.content import are_tracks, moments, unnamed_moments
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.columns.time import TimeColumns
from uavsim.formats.tables.headings import LOOSE_RANK, Heading, with_word, words_of
from uavsim.formats.tables.table import Kind, Table

# These may as well be a temperature or a type, and the time of an upload.
_WEAK_NAMES = (["t"], ["created", "at"])


def find_time(table: Table) -> TimeColumns | None:
    """The time of a table of tracks, or None for a table of points."""
    named, unnamed = TimeColumns.of(table), possible_times(table)
    reading = table.reading
    # Points on a map often have a time that says when each was made.
    if named and reading.format in ("geojson", "kml"):
        unnamed, named = [named.time, *unnamed], None
    if named and unnamed and table.layout.cells(named.time.index):
        in_frames = named.time.role == "frame" and reading.options.frame_rate_hz is None
        is_weak = words_of(named.time.name) in _WEAK_NAMES
        if not in_frames and (not is_weak or shows_motion(table, [named.time])):
            return named
    time = shows_motion(table, unnamed) if unnamed else None
    return TimeColumns.of(table, time) if time else named


def possible_times(table: Table) -> list[Heading]:
    """Columns of no known role that hold times of day, or numbers under a word for time."""
    names = table.layout.names
    worded = {heading.index: heading for heading in with_word(names, "time")}
    return [
        worded.get(at, Heading(at, names[at], "time", rank=LOOSE_RANK))
        for at, found in unnamed_moments(table.layout).items()
        if found.has_clock or (at in worded and not found.is_text)
    ]


def shows_motion(table: Table, times: list[Heading]) -> Heading | None:
    """The one of `times` under which the rows make tracks. A fix is made before it is stored, so
    of several it is the earliest."""
    where = PlaceColumns(table)
    named = ids.id_candidates(table)
    labels: dict[int, Kind] = dict.fromkeys([*named, *ids.unknown_labels(table)], "label")
    texts: dict[int, Kind] = {time.index: "text" for time in times}
    kinds = labels | texts | where.kinds()
    cells = table.read(kinds)
    xy = np.column_stack([cells.columns[where.x.index], cells.columns[where.y.index]])
    sure = {heading.index for heading in table.layout.with_role("id")}
    sure |= set(named) if table.reading.options.id_column else set()
    # Each way to tell people apart, and whether it is known to be one.
    ways = [(cells.columns[at].codes, at in sure) for at in labels if kinds[at] == "label"]
    ways.append((cells.file_numbers(), bool(cells.files) or table.reading.options.id_column == ""))
    ranks = {}
    for time in times:
        if found := moments(cells.columns[time.index]):
            rows = np.isfinite(found.time_s) & np.isfinite(xy).all(axis=1) & xy.any(axis=1)
            own = found._replace(time_s=found.time_s[rows])
            if any(are_tracks(person[rows], own, xy[rows], is_id) for person, is_id in ways):
                ranks[time] = (time.rank, not found.has_date, float(np.median(own.time_s)))
    return min(ranks, key=ranks.__getitem__, default=None)
