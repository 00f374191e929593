"""The `race` crowd: corrals, wave starts, the run itself and a wait at the finish."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from uavsim.crowd.paths import Paths
from uavsim.crowd.settings import RaceCrowd
from uavsim.crowd.walks import WALK_M_S
from uavsim.errors import InputError
from uavsim.formats.types import Splits
from uavsim.geometry.course import Course
from uavsim.units import MARATHON_M, Floats, Ints

# A shifted log-normal through the median and the 5th and 95th percentiles of Boston 2014.
_FASTEST_SHARE_OF_MEDIAN = 0.505
_LOG_SPREAD = 0.4125
_SLOWEST_Z = 3.2  # Boston's last finisher
# There the second half took 7, 14 and 25% longer for the fast, middle and slow quarters.
_MEDIAN_SLOWDOWN = 0.14
_SLOWDOWN_GROWTH = 0.5
_SLOWDOWN_SPREAD = 0.3
_STRETCHES = 8
_SEEDING_NOISE = 0.06  # a runner's place in the corrals follows their time only roughly
_CORRAL_PEOPLE_PER_M2 = 1.5
_FINISH_AREA_M = 300.0
_USUAL_RACES_M = np.array([5000, 10_000, 15_000, 16_093.44, MARATHON_M / 2, MARATHON_M, 50_000])
_FINAL_SPURT = 1.5  # no field runs its last leg this many times as fast as the rest
_FINAL_FADE = 1.4  # nor does its whole race take this much longer than its splits foretell
_SURVEY_ERROR = 0.02  # a recorded course is often this much longer than the race
_USUAL_FIELD_M_S = (0.8, 5.0)  # the speed of its middle runner


class Field(NamedTuple):
    """The runners' times since their own start, (runners, marks), NaN for a missed mark."""

    marks_m: Floats
    time_s: Floats
    notes: tuple[str, ...] = ()
    finish_m: float | None = None  # if the race ends before the course does


def generated_field(crowd: RaceCrowd, length_m: float, rng: np.random.Generator) -> Field:
    # Even quantiles, so that a small field has the same shape as a large one.
    quantiles = (rng.permutation(crowd.people) + 0.5) / max(crowd.people, 1)
    z = np.minimum(np.vectorize(NormalDist().inv_cdf, otypes=[float])(quantiles), _SLOWEST_Z)
    of_median = _FASTEST_SHARE_OF_MEDIAN + (1 - _FASTEST_SHARE_OF_MEDIAN) * np.exp(_LOG_SPREAD * z)
    finish_s = crowd.median_marathon_s * length_m / MARATHON_M * of_median
    slowdown = _MEDIAN_SLOWDOWN * np.exp(rng.normal(_SLOWDOWN_GROWTH * z, _SLOWDOWN_SPREAD))
    # Pace falls steadily with distance, by as much as gives that slowdown.
    fade = (2 * slowdown / (2 + slowdown)).clip(max=0.5)[:, None]
    done = np.arange(1, _STRETCHES + 1) / _STRETCHES
    return Field(done * length_m, finish_s[:, None] * (done + fade * (done**2 - done)))


def replayed_field(splits: Splits, length_m: float) -> Field:
    """Fit recorded splits to a course. Runners stop at its end, or at their own finish if that
    comes first."""
    mats_m, notes = splits.mats_m, _fit_notes(splits, length_m)
    finish_m = _other_finish_m(splits, length_m)
    if finish_m is not None:
        mats_m = np.where(np.isinf(mats_m), finish_m, mats_m)
        if finish_m < length_m:
            note = (
                f"the splits are of a race of about {finish_m:,.0f} m, so runners finish there, "
                f"and not at the end of the course of {length_m:,.0f} m"
            )
            return Field(mats_m, splits.time_s, (note,), finish_m)
    inside = mats_m < length_m
    beyond_m = mats_m[~inside]
    if not np.isfinite(beyond_m).any():
        return Field(np.minimum(mats_m, length_m), splits.time_s, notes)
    marks_m = np.append(mats_m[inside], length_m)
    timed = np.isfinite(mats_m)
    recorded = Field(mats_m[timed], splits.time_s[:, timed])
    time_s = np.column_stack([splits.time_s[:, inside], _passing_s(recorded, length_m)])
    if np.isnan(time_s).all():
        raise InputError(f"none of the splits can be placed on a course of {length_m:,.0f} m")
    note = f"the splits reach {beyond_m[0]:,.0f} m or more, so runners stop at the course's end"
    return Field(marks_m, time_s[~np.isnan(time_s).all(axis=1)], (note,))


def _other_finish_m(splits: Splits, length_m: float) -> float | None:
    """Where the finish is, if the field's pace shows that it is not at the course's end."""
    mats_m, time_s = splits.mats_m, splits.time_s
    last_m = float(mats_m[np.isfinite(mats_m)].max(initial=0))
    if np.isfinite(mats_m[-1]) or last_m >= length_m:
        return None
    if splits.finish_m is not None:
        return splits.finish_m if abs(splits.finish_m / length_m - 1) > 2 * _SURVEY_ERROR else None
    growth = time_s[:, -1] / time_s[:, -2] if last_m else np.array([np.nan])
    if np.isnan(growth).all():
        return None
    paced_m = last_m * float(np.nanmedian(growth))
    needs_spurt = length_m - last_m > _FINAL_SPURT * (paced_m - last_m)
    is_shorter = needs_spurt and paced_m < length_m * (1 - _SURVEY_ERROR)
    if not is_shorter and paced_m < length_m * _FINAL_FADE:
        return None
    # The further the finish is from the last mat, the less its pace says.
    usual_m = float(_USUAL_RACES_M[abs(_USUAL_RACES_M - paced_m).argmin()])
    return usual_m if abs(usual_m - paced_m) < 0.2 * (paced_m - last_m) else paced_m


def _fit_notes(splits: Splits, length_m: float) -> tuple[str, ...]:
    """What is odd about splits that give no distance for their finish, or have no finish."""
    last_m = splits.mats_m[-1]
    if last_m < length_m * (1 - _SURVEY_ERROR):
        return (f"the splits end at {last_m:,.0f} m of {length_m:,.0f}, so runners leave there",)
    if len(splits.mats_m) == 1 and np.isinf(last_m):
        speed_m_s = length_m / np.median(splits.time_s)
        if not _USUAL_FIELD_M_S[0] < speed_m_s < _USUAL_FIELD_M_S[1]:
            return (
                f"the middle runner covers the course's {length_m:,.0f} m at {speed_m_s:.1f} m/s; "
                "if the times are of another distance, head their column with it, as in 10k",
            )
    return ()


def _passing_s(field: Field, along_m: float) -> Floats:
    """Each runner's time at a distance, NaN for those who were never timed beyond it."""
    marks_m = np.append(0.0, field.marks_m)
    time_s = np.column_stack([np.zeros(len(field.time_s)), field.time_s])
    known, runners = ~np.isnan(time_s), np.arange(len(time_s))
    before = np.where(known & (marks_m < along_m), marks_m, -1).argmax(axis=1)
    after = np.where(known & (marks_m >= along_m), marks_m, np.inf).argmin(axis=1)
    span_m = np.where(after > before, marks_m[after] - marks_m[before], np.nan)
    done = (along_m - marks_m[before]) / span_m
    passing_s: Floats = (1 - done) * time_s[runners, before] + done * time_s[runners, after]
    return passing_s


def race_paths(crowd: RaceCrowd, field: Field, course: Course, rng: np.random.Generator) -> Paths:
    runners = len(field.time_s)
    last = np.where(np.isnan(field.time_s), -1, field.marks_m).argmax(axis=1)
    end_m, race_s = field.marks_m[last], field.time_s[np.arange(runners), last]
    seeding = race_s / end_m * rng.lognormal(0, _SEEDING_NOISE, runners)
    rank = np.argsort(np.argsort(seeding))
    start_s = _start_times_s(crowd, rank)

    corral_m = -(rank + 1) / (_CORRAL_PEOPLE_PER_M2 * crowd.road_width_m)
    walk_up_s = start_s + corral_m / WALK_M_S
    arrive_s = walk_up_s - rng.random(runners) * crowd.gather_s
    # Only finishers wait. Those who drop out leave at their last mat.
    wait_s = crowd.finish_wait_s * rng.uniform(0.5, 1.5, runners)
    rest_m = np.minimum(rng.random(runners) * _FINISH_AREA_M, wait_s * WALK_M_S)
    finish_s = np.where(end_m == (field.finish_m or course.length_m), start_s + race_s, np.nan)

    before_s = [arrive_s, walk_up_s, start_s]
    after_s = [finish_s + rest_m / WALK_M_S, finish_s + wait_s]
    time_s = np.column_stack([*before_s, start_s[:, None] + field.time_s, *after_s])
    marks_m = np.tile(np.append(0.0, field.marks_m), (runners, 1))
    along_m = np.column_stack([corral_m, corral_m, marks_m, end_m + rest_m, end_m + rest_m])
    left_m = rng.uniform(-0.5, 0.5, (runners, 1)) * crowd.road_width_m
    return Paths.from_grid(time_s, along_m, left_m, course)


def _start_times_s(crowd: RaceCrowd, rank: Ints) -> Floats:
    """When each runner crosses the line: after their wave's gun, and after those ahead."""
    place = np.arange(len(rank))
    gun_s = crowd.start_s + place * crowd.waves // max(len(rank), 1) * crowd.wave_gap_s
    ahead_s = place / crowd.start_people_per_s
    cross_s: Floats = np.maximum.accumulate(gun_s - ahead_s) + ahead_s
    return cross_s[rank]
