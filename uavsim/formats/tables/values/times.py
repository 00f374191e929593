"""Times in seconds, from numbers, dates and clock times. NaN stands for a blank."""

import re
from dataclasses import replace

import numpy as np

from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.tables.headings import CLOCK_DIGITS, SECONDS_PER
from uavsim.formats.tables.values.numbers import CellError
from uavsim.formats.tables.values.timestamps import Timestamps
from uavsim.units import SECONDS_PER_HOUR, Bools, Floats, Ints

DAY_S = SECONDS_PER["days"]
_HALF_DAY_S = DAY_S / 2
_NIGHT_GAP_S = 16 * SECONDS_PER_HOUR  # with no fix for this long, the rest lie round midnight
# A Unix time of this size is in this unit: in the next larger, it would be after the year 5000.
_UNIX_UNITS = ((1e17, "ns", "nano"), (1e14, "us", "micro"), (1e11, "ms", "milli"))


def from_numbers(values: Floats, named: str | None, written: list[str], reading: Reading) -> Floats:
    """Scale times by the unit that is set, shown by their size, or `named` in the header.

    `written` are the first of them, as the file has them.
    """
    given = reading.options.time_unit
    sample = values[:: len(values) // 1000 + 1]
    sample = sample[np.isfinite(sample)]
    unit = given or named or "s"
    if given is None and unit == "s" and sample.size:
        typical = float(np.median(sample))
        for least, unix_unit, prefix in _UNIX_UNITS:
            if typical >= least:
                reading.note(f"Times were read as Unix {prefix}seconds.")
                return values * SECONDS_PER[unix_unit]
        if named is None and _are_clock_digits(values, sample, written, reading):
            reading.note('Times such as 101500 were read as hhmmss; if not, set time_unit = "s".')
            unit = "hhmmss"
        elif named is None and _like_spreadsheet_days(sample):
            raise reading.error(
                f"times such as {typical:.5f} may be a spreadsheet's days or seconds; "
                'set time_unit = "days" or time_unit = "s"'
            )
    if unit in CLOCK_DIGITS:
        digits = values.clip(-1, 1e6) * CLOCK_DIGITS[unit]
        if (bad := np.isfinite(digits) & ~_could_be_clock(digits)).any():
            raise CellError(int(bad.argmax()), f"{values[bad.argmax()]:g} is not a time as {unit}")
        clock_s = _clock_digits_s(digits)
        return clock_s + DAY_S * _after_midnight(clock_s) if sample.size else clock_s
    if unit == "days":  # kept to the millisecond, as a spreadsheet keeps them
        return np.round(values * DAY_S, 3)
    return values if unit == "s" else values * SECONDS_PER[unit]


def refuse_if_hhmm(values: Floats, reading: Reading) -> None:
    """Beside a date, 1015 is as likely a time of day as a count of seconds."""
    known = values[np.isfinite(values)].clip(-1, 1e6)
    if (
        known.size
        and known.min() >= 100
        and (_could_be_clock(known * 100) & (known % 1 == 0)).all()
    ):
        raise _clock_or_seconds(known.max(), "hhmm", reading)


def with_dates(clocks: Timestamps, dates: Timestamps) -> Timestamps:
    """Join a column of clock times to a column of dates. A row that lacks either has no time."""
    date = np.where(np.isnan(clocks.clock_s), 0, dates.date)
    clock_s = np.where(date > 0, clocks.clock_s, np.nan)
    return replace(clocks, texts=dates.texts, date=date, ambiguous=dates.ambiguous, clock_s=clock_s)


def from_dates(stamps: Timestamps, reading: Reading) -> Floats:
    """Unix seconds."""
    dated = stamps.date > 0
    if (undated := ~dated & ~np.isnan(stamps.clock_s)).any():
        raise stamps.error(undated, "has no date, though other rows have")
    date = stamps.date
    if stamps.ambiguous.any() and not _is_day_first(stamps, reading):
        date = np.where(stamps.ambiguous, _swapped(date), date)
    days = _days_since_1970(date)
    if (impossible := dated & np.isnan(days)).any():
        hint = "; check day_first" if stamps.ambiguous[impossible.argmax()] else ""
        raise stamps.error(impossible, f"is not a date{hint}")
    # A spreadsheet leaves the clock out at midnight.
    clock_s = np.where(np.isnan(stamps.clock_s), 0.0, stamps.clock_s)
    return days * DAY_S + clock_s - _offsets_s(stamps, dated)


def from_clocks(stamps: Timestamps, person: Ints, reading: Reading) -> Floats:
    """Seconds from the first midnight, for clock times that have no date."""
    timed = ~np.isnan(stamps.clock_s)
    clock_s = stamps.clock_s
    if not timed.any():
        return clock_s
    if stamps.two_parts.any() and _are_minutes_and_seconds(stamps, reading):
        return np.where(stamps.two_parts, clock_s / 60, clock_s)
    if clock_s[timed].max() > DAY_S:  # a stopwatch, which does not start again at midnight
        return clock_s
    clock_s = (clock_s - _offsets_s(stamps, timed)) % DAY_S
    days = _days_of_clocks(clock_s[timed], person[timed], reading)
    reading.count(np.count_nonzero(days), "clock time", "Took {} to be after midnight.")
    clock_s[timed] += days * DAY_S
    return clock_s


def _are_clock_digits(values: Floats, sample: Floats, written: list[str], reading: Reading) -> bool:
    """Seconds would now and then end in 60 to 99. A logger's hhmmss never does."""
    if not _could_be_clock(sample).all() and not _could_be_clock(sample.clip(-1, 1e6) * 100).all():
        return False
    whole = np.unique(np.floor(values[np.isfinite(values)]))
    padded = {len(cell) for text in written if (cell := re.split("[.,]", text)[0])[:1] == "0"}
    if len(whole) > 2 and whole[0] >= 100 and _could_be_clock(whole * 100).all():
        even_as_clock = np.ptp(np.diff(_clock_digits_s(whole * 100))) == 0 < np.ptp(np.diff(whole))
        if even_as_clock or padded == {4}:
            raise _clock_or_seconds(whole[-1], "hhmm", reading)
    if not _could_be_clock(whole).all() or whole[0] // 100 == whole[-1] // 100:
        return False  # within one minute, both readings agree
    varied = len(whole) >= 25 and len(np.unique(whole % 100)) >= 4
    if padded == {6} or (varied and whole[-1] > 10_000 and np.ptp(whole) > 100):
        return True
    if whole[0] < 10_000 and not (
        whole[-1] > 200_000 and _after_midnight(_clock_digits_s(whole)).any()
    ):
        return False  # counted from the start
    # Seconds of the day stay below 86,400, and do not leap where a clock's hour would turn.
    if whole[-1] > DAY_S or np.ptp(_clock_digits_s(whole)) < np.ptp(whole) / 2:
        raise _clock_or_seconds(whole[-1], "hhmmss", reading)
    reading.note(
        f'Times such as {whole[-1]:.0f} were read as seconds; if not, set time_unit = "hhmmss".'
    )
    return False


def _clock_or_seconds(example: float, unit: str, reading: Reading) -> InputError:
    return reading.error(
        f"times such as {example:.0f} may be a clock's {unit} or seconds; "
        f'set time_unit = "{unit}" or time_unit = "s"'
    )


def _could_be_clock(digits: Floats) -> Bools:
    digits = np.where((digits >= 0) & (digits <= 240_000), digits, 99)
    return (digits % 100 < 60) & (digits // 100 % 100 < 60)


def _clock_digits_s(digits: Floats) -> Floats:
    digits = np.where(np.isfinite(digits), digits, np.nan)
    return digits // 10_000 * SECONDS_PER_HOUR + digits // 100 % 100 * 60 + digits % 100


def _after_midnight(clock_s: Floats) -> Bools:
    gap_start_s, gap_s = _longest_gap(clock_s[np.isfinite(clock_s)])
    return (clock_s <= gap_start_s) & (gap_s > _NIGHT_GAP_S)


def _like_spreadsheet_days(sample: Floats) -> bool:
    """Between 1982 and 2064 as days, and as seconds over almost before they began."""
    steps = np.diff(np.unique(sample))
    in_range = sample.min() > 30_000 and sample.max() < 60_000 and np.ptp(sample) < 30
    return bool(in_range and steps.size and np.median(steps) < 0.03)


def _swapped(date: Ints) -> Ints:
    return date // 10_000 * 10_000 + date % 100 * 100 + date // 100 % 100


def _is_day_first(stamps: Timestamps, reading: Reading) -> bool:
    if reading.options.day_first is not None:
        return reading.options.day_first
    date = stamps.date[stamps.ambiguous]
    if np.ptp(date) > 0 and np.ptp(date % 10_000) == 0:  # only the last number ever changes
        raise stamps.error(
            stamps.ambiguous, "may start with its year; write years in full, or set day_first"
        )
    if (date % 100 > 12).any():
        return True
    if (date // 100 % 100 > 12).any():
        return False
    if np.ptp(stamps.date[stamps.date > 0]) == 0 and stamps.ambiguous[stamps.date > 0].all():
        reading.note("All fixes are on one date, so the order of day and month does not matter.")
        return True
    raise stamps.error(
        stamps.ambiguous,
        "may have the day or the month first; set day_first = true or day_first = false",
    )


def _days_since_1970(date: Ints) -> Floats:
    """NaN where there is no such date."""
    changes = np.flatnonzero(np.diff(date, prepend=-1))  # most rows repeat the date above
    year, month, day = date[changes] // 10_000, date[changes] // 100 % 100, date[changes] % 100
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    counts = np.diff(changes, append=len(date))
    return np.repeat(np.where(real, days.astype(np.int64), np.nan), counts)


def _offsets_s(stamps: Timestamps, timed: Bools) -> Floats | float:
    zoned = ~np.isnan(stamps.offset_s)
    if not zoned.any():
        return 0.0
    if (bare := timed & ~zoned).any():
        raise stamps.error(bare, "has no time zone, though other rows have; give it one")
    return stamps.offset_s


def _are_minutes_and_seconds(stamps: Timestamps, reading: Reading) -> bool:
    """Whether 10:15 is minutes and seconds. `time_unit` is that of its last number."""
    if (unit := reading.options.time_unit) in ("s", "min"):
        return unit == "s"
    short_s = stamps.clock_s[stamps.two_parts]
    past_a_day = short_s.max() >= DAY_S + SECONDS_PER_HOUR
    # Counting from 00:00 is what a stopwatch does, unless the evening before is there too.
    if not past_a_day and short_s.min() == 0 and not _after_midnight(short_s).any():
        raise stamps.error(
            stamps.two_parts,
            "may be hours and minutes, or minutes and seconds; "
            'set time_unit = "min" for the first or time_unit = "s" for the second',
        )
    taken, other = ("m:ss", "min") if past_a_day else ("h:mm", "s")
    reading.note(f'Times such as 10:15 were read as {taken}; if not, set time_unit = "{other}".')
    return bool(past_a_day)


def _longest_gap(clock_s: Floats) -> tuple[float, float]:
    """The start and the length of the longest time between two fixes within one day."""
    ordered_s = np.unique(clock_s)
    gaps_s = np.diff(ordered_s, append=ordered_s[-1])
    return float(ordered_s[gaps_s.argmax()]), float(gaps_s.max())


def _days_of_clocks(clock_s: Floats, person: Ints, reading: Reading) -> Ints:
    """How many midnights lie before each clock time."""
    same_day = np.zeros(len(clock_s), np.int64)
    if np.ptp(clock_s) <= _HALF_DAY_S:
        return same_day
    gap_start_s, gap_s = _longest_gap(clock_s)
    after_midnight = (clock_s <= gap_start_s).astype(np.int64)
    order = np.argsort(person, kind="stable")
    own = np.diff(person[order]) == 0
    steps_s = np.diff(clock_s[order])[own]
    if not (steps_s < -_HALF_DAY_S).any():
        return after_midnight if gap_s > _NIGHT_GAP_S else same_day
    if gap_s > _HALF_DAY_S:
        return after_midnight
    # The event is longer than half a day, so only the order of the rows can tell its days apart.
    if (np.diff((clock_s + after_midnight * DAY_S)[order])[own] >= 0).all():
        return after_midnight
    if (np.diff(clock_s) % DAY_S < _HALF_DAY_S).all():
        return np.cumsum(np.diff(clock_s, prepend=0.0) < 0)
    if DAY_S - np.ptp(clock_s) > max(gap_s, SECONDS_PER_HOUR):
        return same_day  # nobody is there at midnight, and the rows are merely out of order
    raise reading.error(
        "the clock times go round midnight, and do not show which day each is on; add a date column"
    )
