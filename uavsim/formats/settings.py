"""Settings that say how to read a file."""

from uavsim.settings import Settings


class TableOptions(Settings):
    """How to read a table of points."""

    columns: tuple[str, ...] | None = None


class TrackOptions(TableOptions):
    """How to read a file of tracks."""

    align_starts: bool = False
