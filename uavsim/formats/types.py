"""What the readers return. `notes` says what was repaired or assumed, a sentence each."""

from dataclasses import dataclass

from uavsim.units import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Tracks:
    """Timed fixes. Person i owns rows `starts[i]:starts[i + 1]`, at least one, in time order."""

    ids: tuple[str, ...]
    starts: Ints
    time_s: Floats
    x_m: Floats
    y_m: Floats
    format: str
    # The rows are waypoints of nodes that stand still before the first and after the last.
    always_present: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Points:
    """Places without times, such as users or sites. `xy_m` is (points, 2)."""

    ids: tuple[str, ...]
    xy_m: Floats
    format: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites(Points):
    """The rows of a table of sites. A blank, or a column that the table lacks, is NaN."""

    chosen: Bools  # by `where`
    bearing_deg: Floats
    tilt_deg: Floats
    mast_height_m: Floats
    power_dbm: Floats


@dataclass(frozen=True, eq=False)
class Route:
    """A course's points in running order, at least two of them distinct. `xy_m` is (points, 2)."""

    xy_m: Floats
    format: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Splits:
    """Times since each runner's own start, (runners, mats), rising, NaN for a missed mat.

    `mats_m` rises, and is inf for the finish, whose distance `finish_m` is seldom known.
    """

    mats_m: Floats
    time_s: Floats
    notes: tuple[str, ...] = ()
    finish_m: float | None = None
